"""Where the user's rows lie: at their coordinates, or where the map has their address."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Ints
from cpp_gis.errors import CppGisError, spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.geodesy import Geometries
from cpp_gis.files.points import Sheet
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.warnings import warn
from cpp_gis.streets.model import Streets

FOUND_COLUMNS = ("found_lat", "found_lon", "found_as", "found_by")
ROWS_NAMED = 5

NO_LINKS = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Sites:
    """Rows that each stand for one point.

    Attributes
    ----------
    rows, points
        The user's own rows, and where each lies in longitude and latitude, or None.
    named
        For each, the links of the street that it names.
    problem
        Why a row has no point, or empty.
    found
        The `FOUND_COLUMNS`, if any address was looked up.
    whole
        The links of the streets that rows name without a house.
    delimiter
        That of the sheet.
    """

    rows: pd.DataFrame
    points: Geometries
    named: list[Ints]
    problem: NDArray[np.object_]
    found: pd.DataFrame | None
    whole: Ints
    delimiter: str = ""


def locate(index: LinkIndex, option: str, sheet: Sheet) -> Sites:
    """Look up the rows that have only an address, and find the street that each of the others names."""
    points = sheet.geometry.copy()
    problem = np.array(sheet.problems, object)
    named = [NO_LINKS] * len(points)
    asked = {}
    for row, address in enumerate(sheet.addresses):
        if address and points[row] is not None:
            named[row] = index.gazetteer.links_named(address)
        elif address:
            asked[row] = address
    try:
        answers = {address: index.gazetteer.find(address) for address in dict.fromkeys(asked.values())}
    except CppGisError as error:
        if shapely.is_missing(points).all():
            raise
        problem[list(asked)] = f"The map's addresses could not be had: {error}"
        asked = {}
    if not asked:
        return Sites(sheet.rows, points, named, problem, None, NO_LINKS, sheet.delimiter)

    places = np.full((len(points), 2), np.nan)
    texts = np.full((len(points), 2), "", object)
    whole = [NO_LINKS]
    doubted = defaultdict(list)
    for row, address in asked.items():
        found = answers[address]
        named[row] = found.links
        texts[row] = found.spelling, found.by
        problem[row] = found.problem and f"{problem[row]} {found.problem}".strip()
        if found.house:
            places[row] = found.house.x, found.house.y
        elif found.by:
            whole.append(_to_serve(index.streets, found.links))
            places[row] = _middle(index.lines[whole[-1]])
        for doubt in found.doubts:
            doubted[doubt.value].append(f"{address.text} {address.number}".strip())

    placed = ~np.isnan(places[:, 0])
    places[placed] = index.projection.unproject(places[placed]).round(7)
    points[placed] = shapely.points(places[placed])
    columns = pd.DataFrame(dict(zip(FOUND_COLUMNS, (*places.T[::-1], *texts.T), strict=True)))
    for reason, typed in doubted.items():
        rows = listing(map(repr, typed), ROWS_NAMED)
        warn(f"{spelled(option)}: check {counted(len(typed), 'row')} with {reason}: {rows}.")
    return Sites(sheet.rows, points, named, problem, columns, np.concatenate(whole), sheet.delimiter)


def _to_serve(streets: Streets, links: Ints) -> Ints:
    """Narrow a street down to its part in the area, and to the links that are served, if it has such."""
    role = streets.links["role"].to_numpy()[links]
    inside = shapely.intersects(streets.area, streets.links.geometry.array[links]) if streets.area else True
    choices = ((role == "served") & inside, (role != "on_request") & inside, role != "on_request")
    return next((links[choice] for choice in choices if choice.any()), links)


def _middle(lines: Geometries) -> tuple[float, float]:
    halfway = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    nearest = halfway[shapely.distance(halfway, shapely.multilinestrings(lines).centroid).argmin()]
    return nearest.x, nearest.y
