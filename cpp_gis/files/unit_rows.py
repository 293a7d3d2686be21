"""A row under a table's header that gives the unit of each column."""

import re

import pandas as pd

from cpp_gis.files.columns import distinct_names, plain_name
from cpp_gis.options.loads import unit_named

THINGS = re.compile(
    r"(bin|bag|box|cart|container|crate|item|package|pallet|parcel|piece|stop|unit|vehicle)(e?s)?|pcs",
    re.IGNORECASE,
)
"""What is counted. A number of these is a bare number."""

_LENGTH_OR_TIME = re.compile(r"m|km|mi|miles?|s|sec|seconds?|mins?|minutes?|h|hrs?|hours?")
# These say how a column is written, and do not change what its cells mean.
_NOTATION = re.compile(r"(dec|decimal)?(deg|degrees?|grad|dd)?[nsew]?|wgs84|h?hmm(ss)?|latlo?ng?|number|no")
_NUMBER = re.compile(r"\W*[NSEW]?\s*\d")


def without_unit_row(rows: pd.DataFrame) -> pd.DataFrame:
    """Take off a first row of units. One that tells what the numbers mean joins its name: ``weight (kg)``."""
    if rows.empty or not _has_unit_row(rows):
        return rows
    names = [_with_unit(name, cell) for name, cell in rows.iloc[0].items()]
    return rows.iloc[1:].set_axis(distinct_names(names), axis="columns")


def _has_unit_row(rows: pd.DataFrame) -> bool:
    """A unit stands above numbers, which tells it from a vehicle that is called L."""
    filled = {name: plain_name(cell) for name, cell in rows.iloc[0].items() if plain_name(cell)}
    units = {name: unit for name, unit in filled.items() if unit != "text"}
    if not all(_is_measure(unit) or _NOTATION.fullmatch(unit) for unit in units.values()):
        return False
    if len(rows) == 1 or not units:
        return len(filled) > 1
    filled_below = [[cell for cell in rows[name].iloc[1:] if cell.strip()] for name in units]
    return any(filled_below) and all(not cells or any(map(_NUMBER.match, cells)) for cells in filled_below)


def _is_measure(unit: str) -> bool:
    return bool(unit_named(unit) or _LENGTH_OR_TIME.fullmatch(unit) or THINGS.fullmatch(unit))


def _with_unit(name: str, cell: str) -> str:
    unit = plain_name(cell)
    has_note = name.endswith((")", "]"))
    return f"{name} ({unit})" if _is_measure(unit) and not has_note else name
