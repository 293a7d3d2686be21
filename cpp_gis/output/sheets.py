"""CSV files that open correctly in a spreadsheet."""

import re
from pathlib import Path

import pandas as pd

# What a spreadsheet would run as a formula, unless it is just a number.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def write_sheet(table: pd.DataFrame, path: Path) -> None:
    """Write a table as CSV, with the byte-order mark from which Excel knows UTF-8."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(_as_text)
    )
    header = [_as_text(name) for name in table.columns]
    safe.to_csv(
        path, header=header, index=False, encoding="utf-8-sig", errors="replace", lineterminator="\r\n"
    )


def _as_text(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
