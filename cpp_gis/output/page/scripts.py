"""The page's scripts, inlined as an import map: a page that is opened from a file may load no other file."""

import json
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

_PAGE = files("cpp_gis.output.page")
_SCOPE = "cpp-gis"
_IMPORTED = re.compile(r'(?<=from ")\.[^"]+')
_DECLARED = re.compile(r"^export (?:function|const|class) (\w+)", re.MULTILINE)
# No script has a string of several lines, so whatever begins a line like this is a comment or an indent.
_FOR_READERS = re.compile(r"^[ ]*(?:/\*\*.*?\*/\n|//[^\n]*\n|\n)|^[ ]+", re.MULTILINE | re.DOTALL)
# What a data URL, or the element that holds it, would take for something else.
_URL_ESCAPES = {ord(character): f"%{ord(character):02X}" for character in "%#?<\n"}


def module_name(path: str) -> str:
    """Return the name under which the page imports a file of ``modules/``."""
    return f"{_SCOPE}/{path}"


@cache
def import_map() -> str:
    """Return the element that holds every module."""
    sources = dict(_modules(_PAGE / "modules")) | {"classic.js": classic_module()}
    imports = {module_name(path): _data_url(path, source) for path, source in sources.items()}
    return f'<script type="importmap">{json.dumps({"imports": imports}, ensure_ascii=False)}</script>'


def classic_module() -> str:
    """Join the scripts of ``static/``, which share one scope, into what ``classic.d.ts`` describes."""
    # No script runs another's code while it loads, so their order is free.
    scripts = sorted((_PAGE / "static").iterdir(), key=lambda file: file.name)
    code = [_read(file) for file in scripts if file.name.endswith(".js") and file.name != "polar.js"]
    names = _DECLARED.findall(_read(_PAGE / "modules" / "classic.d.ts"))
    imports = [
        'import { changeLegendItems, paintChanges } from "./changes.js";',
        'import { gettext, ngettext, numberText, pgettext } from "./language.js";',
    ]
    return "\n".join([*imports, *code, f"export {{ {', '.join(names)} }};"])


def _modules(folder: Traversable, prefix: str = "") -> Iterator[tuple[str, str]]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _modules(entry, f"{prefix}{entry.name}/")
        elif entry.name.endswith(".js"):
            yield prefix + entry.name, _read(entry)


def _data_url(path: str, source: str) -> str:
    def absolute(relative: re.Match[str]) -> str:
        return module_name(posixpath.normpath(posixpath.join(posixpath.dirname(path), relative[0])))

    # A data URL has no folder that a relative import could start from.
    code = _IMPORTED.sub(absolute, _FOR_READERS.sub("", source))
    named = f"{code}\n//# sourceURL={module_name(path)}"
    return f"data:text/javascript;charset=utf-8,{named.translate(_URL_ESCAPES)}"


def _read(file: Traversable) -> str:
    return file.read_text(encoding="utf-8")
