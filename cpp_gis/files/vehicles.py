"""The table of a fleet, with a row for each vehicle."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import listing, plain_name, unit_in_name
from cpp_gis.files.error_cells import is_error
from cpp_gis.files.numbers import FULL_WIDTH, read_numbers
from cpp_gis.files.opening import FilePath
from cpp_gis.files.points import is_total_label
from cpp_gis.files.tables import Layout, Table, read_table
from cpp_gis.files.unit_rows import THINGS
from cpp_gis.options import kinds
from cpp_gis.options.loads import Amount, unit_named
from cpp_gis.units import parse_point

Value = TypeVar("Value")

_LATITUDE, _LONGITUDE = "lat(itude)?", "(lon|lng|long|longitude)"
_SPELLINGS = {
    "name": ("name", "vehicle(name)?"),
    "start": ("start", "depot", "yard"),
    "start_lat": (f"(start|depot|yard)?{_LATITUDE}",),
    "start_lon": (f"(start|depot|yard)?{_LONGITUDE}",),
    "end": ("end",),
    "end_lat": (f"end{_LATITUDE}",),
    "end_lon": (f"end{_LONGITUDE}",),
    "capacity": ("capacity(kg|t|tonnes|lbs?|l|litres|liters|m3|bins|parcels|stops)?",),
    "max_time": ("maxtime(s|min|minutes|h|hours)?",),
    "max_length": ("maxlength(m|km|mi|miles)?",),
    "count": ("count",),
}
_COLUMNS = "name, start, end, capacity, max_time, max_length and count"
_LAYOUT = Layout(
    _SPELLINGS,
    needs=[[field] for field in _SPELLINGS],
    advice=f"is no table of vehicles. It needs some of the columns {_COLUMNS}.",
)
_QUANTITY = re.compile(r"([\d.,\s'\u2019]*\d(?:[eE][-+]?\d+)?)\s*([^\W\d_]+3?)?")
# A spreadsheet turns 7:30 into a time of day.
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class VehicleRow:
    """What a row says. None stands for an empty cell, and ``label`` names the row in messages."""

    name: str = ""
    label: str = ""
    start: kinds.Point | str | None = None
    end: kinds.Point | str | None = None
    capacity: Amount | None = None
    max_length_m: float | None = None
    max_time_s: float | None = None
    count: int | None = 1


def read_vehicles(source: FilePath | pd.DataFrame) -> tuple[list[VehicleRow], list[str]]:
    """Return the rows whose count is not 0, and warnings of what was assumed or not read."""
    if not isinstance(source, str | os.PathLike | pd.DataFrame):
        raise InputError(f"{spelled('fleet')} takes a path or a DataFrame, not a {type(source).__name__}.")
    table = _without_totals(read_table(source, _LAYOUT))
    table = _with_plain_numbers(_with_points(_with_points(table, "start"), "end"))
    columns: list[Any] = [
        [name for _, name in table.cells("name")],
        [repr(name) if name else f"the vehicle in row {row}" for row, name in table.cells("name")],
        _parsed(table, "start", kinds.POINT.parse),
        _parsed(table, "end", kinds.END.parse),
        _parsed(table, "capacity", kinds.CAPACITY.parse),
        _parsed(table, "max_length", kinds.LENGTH.parse),
        _parsed(table, "max_time", _shift),
        [1 if count is None else count for count in _parsed(table, "count", _count)],
    ]
    rows = [VehicleRow(*cells) for cells in zip(*columns, strict=True) if cells[-1]]
    if not rows:
        raise InputError(f"{table.source} has no vehicle: every count is 0.")
    return rows, list(_warnings(table))


def _warnings(table: Table) -> Iterator[str]:
    if unread := listing(column for column in table.rows if column not in table.columns.values()):
        yield f"{table.source}: the columns read are {_COLUMNS}. Left out: {unread}."
    own_unit = _own_unit(table)
    if own_unit and not THINGS.fullmatch(own_unit):
        yield (
            f"{table.source}: {own_unit!r} is none of the units kg, t, lb, l and m3, so the capacities are "
            f"bare numbers. {spelled('demand')} must count the same thing."
        )


def _own_unit(table: Table) -> str:
    """Return the word in a header such as ``Capacity (bins)``, unless it is a weight or a volume."""
    word = unit_in_name(table.columns.get("capacity", ""), "capacity")
    is_word = re.fullmatch(r"[^\W\d][\w .]*", word) and not re.search(r"\d\d", word)
    return word if is_word and not any(map(unit_named, word.split())) else ""


def _without_totals(table: Table) -> Table:
    """Leave out a row of sums, and a line of mere signs such as a rule."""

    def is_vehicle(row: pd.Series) -> bool:
        name = row[table.columns["name"]] if "name" in table.columns else ""
        return not is_total_label(name) and any(plain_name(cell) or is_error(cell) for cell in row)

    return replace(table, rows=table.rows[[is_vehicle(row) for _, row in table.rows.iterrows()]])


def _with_plain_numbers(table: Table) -> Table:
    """Write the quantities with a decimal point and their unit, which may be in the column's name."""
    fields = [field for field in ("capacity", "max_length", "max_time", "count") if field in table.columns]
    found = {
        field: [_QUANTITY.fullmatch(cell.translate(FULL_WIDTH)) for _, cell in table.cells(field)]
        for field in fields
    }
    digits = {table.columns[field]: [own[1] if own else "" for own in found[field]] for field in fields}
    numbers = read_numbers(replace(table, rows=table.rows.assign(**digits)), fields)
    plain = {}
    for field, values in zip(fields, numbers, strict=True):
        cells = zip(table.cells(field), found[field], values, strict=True)
        plain[table.columns[field]] = [
            f"{value:.15g} {_unit(table, field, own[2])}".strip() if own else cell
            for (_, cell), own, value in cells
        ]
    return replace(table, rows=table.rows.assign(**plain))


def _unit(table: Table, field: str, written: str | None) -> str:
    """Return the unit of a quantity: the one written in its cell, or else that of its column."""
    in_name = "" if field == "count" else unit_in_name(table.columns[field], field)
    unit = written or in_name
    is_bare = field == "capacity" and (THINGS.fullmatch(unit) or unit.lower() == _own_unit(table).lower())
    return "" if is_bare else unit


def _with_points(table: Table, field: str) -> Table:
    """Join a latitude and a longitude in columns of their own, for the rows that give no other place."""
    axes = [table.columns[axis] for axis in (f"{field}_lat", f"{field}_lon") if axis in table.columns]
    if len(axes) == 1:
        raise InputError(f"{table.source} has only one coordinate of the {field}: {axes[0]!r}.")
    if not axes:
        return table
    cells = zip(table.cells(f"{field}_lat"), table.cells(f"{field}_lon"), table.cells(field), strict=True)
    points = [f"{lat};{lon}" if lat or lon else other for (_, lat), (_, lon), (_, other) in cells]
    column = table.columns.get(field, " and ".join(axes))
    joined = replace(
        table, rows=table.rows.assign(**{column: points}), columns=table.columns | {field: column}
    )
    if field not in table.columns:
        _parsed(joined, field, parse_point)  # Faulty coordinates must not pass for an address.
    return joined


def _parsed(table: Table, field: str, parse: Callable[[str], Value]) -> list[Value | None]:
    values: list[Value | None] = []
    for row, cell in table.cells(field):
        try:
            values.append(parse(cell) if cell else None)
        except InputError as error:
            raise table.bad_cell(row, field, error) from error
    return values


def _shift(cell: str) -> float:
    clock = _CLOCK.fullmatch(cell)
    return float(kinds.SHIFT.parse("{}h{}min{}s".format(*clock.groups("0")) if clock else cell))


def _count(cell: str) -> int:
    return int(kinds.whole_number("N", 0).parse(cell))
