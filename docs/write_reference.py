"""Write the tables of options into reference.md: ``python docs/write_reference.py``."""

import re
from pathlib import Path

from cpp_gis.cli.options import FOLDER, JSON, QUIET
from cpp_gis.options.graphs import SolveOptions
from cpp_gis.options.option import Option
from cpp_gis.options.table import OPTIONS

REFERENCE = Path(__file__).with_name("reference.md")
TABLE = re.compile(r"(<!-- options: (.+) -->\n)(?:\|.*\n)*")


def _row(option: Option) -> str:
    usage = ", ".join(f"`{flag} {option.kind.placeholder}".strip() + "`" for flag in option.all_flags)
    cells = usage, option.help + " Repeatable." * option.kind.many, option.kind.unit
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"


def _table(heading: str) -> str:
    of_plan = [option for option in (FOLDER, *OPTIONS.values(), JSON, QUIET) if option.group.value == heading]
    options = of_plan if heading != "solve" else [*SolveOptions.options().values(), JSON, QUIET]
    return "| option | meaning | a bare number is |\n| --- | --- | --- |\n" + "".join(map(_row, options))


def with_tables(page: str) -> str:
    """Put the current table under each ``<!-- options: HEADING -->``."""
    return TABLE.sub(lambda found: found[1] + _table(found[2]), page)


if __name__ == "__main__":
    REFERENCE.write_text(with_tables(REFERENCE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
