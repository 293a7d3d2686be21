"""What every language can do, as English does it: with the sentences in the code."""

from typing import Any


class Language:
    """Fills the slots of sentences, and writes numbers. A slot's value is never read as a template."""

    tag = "en"

    def gettext(self, message: str, /, **slots: object) -> str:
        """Return a sentence."""
        return message.format_map(slots)

    def pgettext(self, context: str, message: str, /, **slots: object) -> str:
        """Return a sentence whose English has several meanings, in the one that ``context`` names."""
        return message.format_map(slots)

    def ngettext(self, singular: str, plural: str, count: int, /, **slots: object) -> str:
        """Return the form of a sentence that suits ``count``, which fills the slot of that name."""
        return (singular if count == 1 else plural).format_map({"count": count} | slots)

    def number(self, value: float, decimals: int = 0) -> str:
        """Write a number with so many decimals, and with its thousands marked."""
        return f"{value:,.{decimals}f}"

    def for_scripts(self) -> dict[str, Any]:
        """Return what the page's ``language.js`` reads, ready for JSON."""
        return {"tag": self.tag, "messages": {}, "plurals": {}}


ENGLISH = Language()


def msgid(message: str) -> str:
    """Mark a sentence in a table for the catalogues. `Language.gettext` translates it where it is used."""
    return message
