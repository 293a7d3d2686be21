"""Finds the sentences in the package, and brings the catalogues up to date with them.

Run ``python -m cpp_gis.output.language.extract``. Name a locale, such as ``nl``, to begin its catalogue.
"""

import ast
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from cpp_gis.output.language.catalogue import CATALOGUES, is_translated, read_catalogue
from cpp_gis.output.language.markup import markup_messages

PACKAGE = Path(__file__).parents[2]
_PAGE = PACKAGE / "output" / "page"
# How many of each function's first arguments are plain strings.
_FUNCTIONS = {"gettext": 1, "msgid": 1, "pgettext": 2, "ngettext": 2}
# Babel's own extractor passes over a call inside another's arguments, which is how slots are filled.
_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
SCRIPT_CALL = re.compile(
    rf"(?<!function )\b([np]?gettext)\((?:\s*({_STRING})\s*(?:,\s*({_STRING})\s*)?(?=[,)]))?"
)

Call = tuple[str, list[str]]


def source_files() -> list[Path]:
    """List the files that may ask for sentences."""
    return sorted([*PACKAGE.rglob("*.py"), *_PAGE.rglob("*.js"), *_PAGE.rglob("*.html")])


def find_sentences() -> Catalog:
    """Return a catalogue without translations, of all that the Python code and the page ask for."""
    template = Catalog()
    for path in source_files():
        location = [(path.relative_to(PACKAGE).as_posix(), 0)]
        for function, strings in calls_in(path):
            if function == "pgettext":
                template.add(strings[1], context=strings[0], locations=location)
            else:
                template.add(tuple(strings) if function == "ngettext" else strings[0], locations=location)
    return template


def calls_in(path: Path) -> Iterator[Call]:
    """Yield each function that asks for a sentence in a file, with its context, message and plural."""
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".html":
        yield from (("gettext", [message]) for message in markup_messages(source))
    elif path.suffix == ".js":
        yield from _script_calls(source, path.name)
    elif any(function in source for function in _FUNCTIONS):
        yield from _python_calls(source, path.name)


def _python_calls(source: str, file_name: str) -> Iterator[Call]:
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        function = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
        if function not in _FUNCTIONS:
            continue
        arguments = call.args[: _FUNCTIONS[function]]
        if any(map(_hides_sentence, arguments)):
            raise ValueError(f"{file_name}, line {call.lineno}: give {function} a whole sentence with slots.")
        # A variable holds a sentence that `msgid` has marked.
        strings = [str(argument.value) for argument in arguments if isinstance(argument, ast.Constant)]
        if len(strings) == len(arguments):
            yield function, strings


def _hides_sentence(argument: ast.expr) -> bool:
    """Tell whether a sentence is put together or chosen in the call, where it would not be found."""
    if isinstance(argument, ast.IfExp):
        return isinstance(argument.body, ast.Constant) or isinstance(argument.orelse, ast.Constant)
    return isinstance(argument, ast.JoinedStr | ast.BinOp)


def _script_calls(source: str, file_name: str) -> Iterator[Call]:
    for call in SCRIPT_CALL.finditer(source):
        function = call[1]
        literals = call.groups()[1 : 1 + _FUNCTIONS[function]]
        if not all(literals):
            line = source.count("\n", 0, call.start()) + 1
            raise ValueError(f"{file_name}, line {line}: give {function} a whole sentence with slots.")
        yield function, [ast.literal_eval(literal) for literal in literals]


def update_catalogue(path: Path, template: Catalog, locale: str | None = None) -> Catalog:
    """Add the new sentences to a catalogue and drop the unused. ``locale`` is that of a new one."""
    catalogue = read_catalogue(path) if path.exists() else Catalog(locale, project="cpp-gis", fuzzy=False)
    catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for entry in catalogue:
        # Babel takes "% a" in a sentence for a placeholder of Python's % operator.
        entry.flags &= {"fuzzy"}
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
    return catalogue


def main(new_locales: Sequence[str]) -> None:
    """Update every catalogue, and say how much of each is left to translate."""
    template = find_sentences()
    locales = {path.stem: path.stem for path in sorted(CATALOGUES.glob("*.po"))}
    locales |= {locale.partition("_")[0]: locale for locale in new_locales}
    for code, locale in locales.items():
        catalogue = update_catalogue(CATALOGUES / f"{code}.po", template, locale)
        empty = sum(not is_translated(entry) for entry in catalogue if entry.id)
        print(f"{code}.po: {empty} of {len(catalogue)} entries to translate")


if __name__ == "__main__":
    main(sys.argv[1:])
