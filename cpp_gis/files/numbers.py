"""Numbers in tables, with a decimal point or comma and any grouping of thousands."""

import math
import re
from collections.abc import Sequence

from cpp_gis.files.tables import Table

_SPACES = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
# East Asian keyboards type these in place of digits, signs and letters.
FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_INFINITE = ("inf", "infinity", "∞")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:e[-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def read_numbers(table: Table, fields: Sequence[str]) -> list[list[float]]:
    """Return each field's numbers, NaN for an empty cell.

    ``1,234`` and ``1.234`` can each be read two ways. The table's other numbers settle that if they can,
    and otherwise its delimiter: programs write semicolons where the comma is the decimal mark.
    """
    columns = [[(row, cell, _readings(cell)) for row, cell in table.cells(field)] for field in fields]
    shown = {mark for column in columns for *_, readings in column if len(readings) == 1 for mark in readings}
    numbers: list[list[float]] = []
    for field, column in zip(fields, columns, strict=True):
        numbers.append([])
        for row, cell, readings in column:
            if not readings:
                raise table.bad_cell(row, field, f"{cell!r} is not a number. Write it without a unit.")
            usual = "," if table.delimiter == ";" else "."
            if len(readings) == 1 or readings["."] is readings[","] or readings["."] == readings[","]:
                numbers[-1].append(next(iter(readings.values())))
            elif len(shown) == 1 or (usual in cell and (not shown or not table.delimiter)):
                numbers[-1].append(readings[min(shown) if len(shown) == 1 else usual])
            else:
                either = " or ".join(f"{value:g}" for value in sorted(readings.values()))
                raise table.bad_cell(row, field, f"{cell!r} could mean {either}. Write it without grouping.")
    return numbers


def _readings(cell: str) -> dict[str, float]:
    """Return what a cell means under each decimal mark that makes sense of it."""
    text = _SPACES.sub("", cell.translate(FULL_WIDTH)).replace("\u2212", "-").lower()
    if not text or text in _INFINITE:
        return dict.fromkeys(_FORMS, math.inf if text else math.nan)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
