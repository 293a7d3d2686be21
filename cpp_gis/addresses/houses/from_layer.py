"""The number ranges in a street layer's columns: the first and last number on each side of a line."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
import shapely

from cpp_gis.addresses.houses.model import Addresses, NumberRange, from_to
from cpp_gis.files.columns import matching_columns
from cpp_gis.files.geodesy import Geometries
from cpp_gis.streets.model import Streets

# A layer's numbers are put this far from the centre line: enough to tell the side, and short of any alley.
SETBACK_M = 8.0

# Regular expressions for the parts of column names.
_NUMBER = "(add|addr|address|hn|hnum|num|no)?"
_FIRST = "(f|fr|from|low|lo)"
_LAST = "(t|to|high|hi)"
_TOWN = "(city|town|muni|incmuni|postcomm|placenam|wpsnaam)"
_POSTCODE = "(zip|zipcode|postcode|postal)"


class _Side(NamedTuple):
    """A side of the line: its word in column names, that in the Dutch NWB, and its offset to the left."""

    word: str
    dutch_word: str
    offset_m: float


_SIDES = (_Side("l(eft)?", "lnks", SETBACK_M), _Side("r(ight)?", "rhts", -SETBACK_M))


def addresses_from_layer(streets: Streets, lines: Geometries) -> Addresses:
    """Collect the ranges on both sides of a layer's features. ``lines`` are its links in metres."""
    return Addresses([], [found for side in _SIDES for found in _ranges_on(side, streets, lines)])


def _ranges_on(side: _Side, streets: Streets, lines: Geometries) -> Iterator[NumberRange]:
    columns = _columns(streets.tags, side)
    if not (columns["first"] and columns["last"]):
        return
    cells = pd.DataFrame({field: streets.tags.get(name) for field, name in columns.items()}, dtype=object)
    cells = cells.fillna("").assign(name=streets.links["name"], feature=streets.links["source_id"])
    # A feature is cut into links at its junctions, and its numbers run along them all.
    features = cells.groupby(list(cells), sort=False).indices
    for (first, last, town, postcode, name, _), links in features.items():
        numbers = _numbers(first, last)
        if name and numbers:
            line = _joined(lines[links])
            yield NumberRange(name, numbers, town, postcode, line, side.offset_m, is_block=True)


def _columns(tags: pd.DataFrame, side: _Side) -> dict[str, str | None]:
    """Name one side's columns of first number, last number, town and postcode."""

    def number_spellings(end: str) -> tuple[str, str]:
        return f"{side.word}{_NUMBER}{end}{_NUMBER}", f"{_NUMBER}{end}{_NUMBER}{side.word}{_NUMBER}"

    # The Dutch NWB and Canada's NRN have words of their own.
    spellings = {
        "first": (*number_spellings(_FIRST), f"ehnr{side.dutch_word}", f"{side.word}hnumf"),
        "last": (*number_spellings(_LAST), f"lhnr{side.dutch_word}", f"{side.word}hnuml"),
        "town": (f"{side.word}{_TOWN}", f"{_TOWN}{side.word}", _TOWN),
        "postcode": (f"{side.word}{_POSTCODE}", f"{_POSTCODE}{side.word}", _POSTCODE),
    }
    return {
        field: next(iter(matching_columns(tags.columns, patterns)), None)
        for field, patterns in spellings.items()
    }


def _numbers(first_cell: str, last_cell: str) -> range:
    """List the numbers from one cell to the other. They keep to odd or even if both ends do."""
    cells = (first_cell.strip(), last_cell.strip())
    ends = [int(cell) for cell in cells if re.fullmatch(r"\d{1,6}", cell) and int(cell) > 0]
    if not ends:
        return range(0)
    step = 1 if (ends[-1] - ends[0]) % 2 else 2
    return from_to(ends[0], ends[-1], step)


def _joined(lines: Geometries) -> shapely.LineString:
    if len(lines) == 1:
        return lines[0]
    merged = shapely.line_merge(shapely.multilinestrings(lines), directed=True)
    return shapely.LineString(shapely.get_coordinates(merged))
