"""CSV files that open correctly in a spreadsheet."""

import csv
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import pandas as pd

# What a spreadsheet would run as a formula, unless it is just a number.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def write_sheet(table: pd.DataFrame, path: Path) -> None:
    """Write a table as CSV."""
    write_rows(table.columns, sheet_rows(table), path)


def sheet_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    """Return the cells of a table as they are to be written."""
    return list(zip(*(_cells(column) for _, column in table.items()), strict=True))


def write_rows(header: Iterable[object], rows: Iterable[tuple[str, ...]], path: Path) -> None:
    """Write `sheet_rows` as CSV, with the byte-order mark from which Excel knows UTF-8."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows([[_as_text(str(name)) for name in header], *rows])


def _cells(column: pd.Series) -> list[str]:
    is_text = pd.api.types.is_string_dtype(column.dtype)
    values = (column if is_text else column.astype(str)).astype(object).where(column.notna(), "")
    cells = map(str, values.tolist())
    return list(cells if pd.api.types.is_numeric_dtype(column) else map(cache(_as_text), cells))


def _as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
