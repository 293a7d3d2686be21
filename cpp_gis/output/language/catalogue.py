"""A language other than English: a gettext catalogue, and CLDR's rules for numbers through Babel."""

from functools import lru_cache
from gettext import c2py
from pathlib import Path
from typing import Any

from babel import Locale
from babel.messages import Catalog, Message
from babel.messages.pofile import read_po
from babel.numbers import format_decimal

from cpp_gis.output.language.english import Language

CATALOGUES = Path(__file__).with_name("catalogues")
# What joins a context to its message, in gettext's own files too.
_CONTEXT_END = "\x04"
# Every plural form that counts of things take has an example below this.
_PLURAL_EXAMPLES = 200


def read_catalogue(path: Path) -> Catalog:
    """Read a ``.po`` file as it is, so that there is nothing to compile."""
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def is_translated(entry: Message) -> bool:
    """Tell whether an entry has all its forms, and is not marked as fuzzy."""
    forms = [entry.string] if isinstance(entry.string, str) else entry.string or [""]
    return all(forms) and not entry.fuzzy


class Translation(Language):
    """The language of a catalogue. Empty and fuzzy entries are passed over, as gettext does."""

    def __init__(self, catalogue: Catalog) -> None:
        self._locale = Locale.parse(catalogue.locale)
        self.tag = "-".join(filter(None, [self._locale.language, self._locale.territory]))
        self._plural_index = c2py(catalogue.plural_expr)
        self._messages: dict[str, str] = {}
        self._plurals: dict[str, tuple[str, ...]] = {}
        for entry in catalogue:
            if not entry.id or not is_translated(entry):
                continue
            if isinstance(entry.id, str):
                key = entry.context + _CONTEXT_END + entry.id if entry.context else entry.id
                self._messages[key] = str(entry.string)
            else:
                self._plurals[entry.id[0]] = tuple(entry.string or ())

    def gettext(self, message: str, /, **slots: object) -> str:
        """Return a sentence."""
        return self._messages.get(message, message).format_map(slots)

    def pgettext(self, context: str, message: str, /, **slots: object) -> str:
        """Return a sentence in the meaning that ``context`` names."""
        return self._messages.get(context + _CONTEXT_END + message, message).format_map(slots)

    def ngettext(self, singular: str, plural: str, count: int, /, **slots: object) -> str:
        """Return the form of a sentence that suits ``count``."""
        if singular not in self._plurals:
            return super().ngettext(singular, plural, count, **slots)
        return self._plurals[singular][self._plural_index(count)].format_map({"count": count} | slots)

    def number(self, value: float, decimals: int = 0) -> str:
        """Write a number with the language's own marks. It is rounded as in English."""
        return _number_text(round(float(value), decimals), decimals, self._locale)

    def for_scripts(self) -> dict[str, Any]:
        """Return the catalogue, with each plural form under the name that ``Intl.PluralRules`` gives it."""
        # Fractions are "other" in languages where no whole number is.
        indexes = {"other": -1}
        for count in range(_PLURAL_EXAMPLES):
            indexes[self._locale.plural_form(count)] = self._plural_index(count)
        plurals = {
            singular: {name: forms[index] for name, index in indexes.items()}
            for singular, forms in self._plurals.items()
        }
        return {"tag": self.tag, "messages": self._messages, "plurals": plurals}


@lru_cache(maxsize=4096)
def _number_text(value: float, decimals: int, locale: Locale) -> str:
    pattern = f"#,##0.{'0' * decimals}" if decimals else "#,##0"
    return format_decimal(value, pattern, locale)
