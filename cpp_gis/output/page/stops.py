"""The stops as the page reads them: the user's own rows, and when and on which side a route passes each."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Ints
from cpp_gis.files.addresses import address_columns
from cpp_gis.files.columns import plain_name
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.files.points import position_columns
from cpp_gis.output.language import Language
from cpp_gis.output.language.reasons import reason_text
from cpp_gis.output.page.columns import lines, texts
from cpp_gis.output.text import duration_text
from cpp_gis.planning.itinerary import Itinerary

# What planning adds to the user's rows, and the page shows in its own way or not at all.
_ADDED = ("route", "trip", "order", "arrival_s", "problem", "found_lat", "found_lon")
_FOUND = ["found_as", "found_by"]
# A stop this near the middle of the street lies on neither side.
ON_THE_STREET_M = 1.0


def stop_data(itinerary: Itinerary, plane: LocalProjection, language: Language) -> dict[str, Any]:
    """Return the user's columns, and all stops in visiting order. One without a position has no point."""
    if itinerary.stops is None or itinerary.stop_points is None or itinerary.stop_rows is None:
        return {"stopColumns": [], "stops": {"lines": lines([], plane)}}
    added = itinerary.stops.reindex(columns=_ADDED)
    own = _cells(itinerary.stops)
    positions, addresses = position_columns(own.columns), address_columns(own)[:1]
    points = np.array(itinerary.stop_points, dtype=object)
    points[~np.isfinite(shapely.bounds(points)).all(axis=1)] = None
    arrivals = (
        "" if pd.isna(seconds) else duration_text(seconds, language) for seconds in added["arrival_s"]
    )
    return {
        "stopColumns": [
            {"name": name, "isPosition": name in positions, "isAddress": name in addresses} for name in own
        ],
        "stops": {
            "lines": lines(points, plane),
            "passage": itinerary.stop_rows.tolist(),
            "side": _sides(itinerary, points, itinerary.stop_rows, plane).tolist(),
            "order": added["order"].fillna(0).astype(int).tolist(),
            "arrival": texts(arrivals),
            "problem": texts(reason_text(problem, language) for problem in added["problem"].fillna("")),
            "key": itinerary.stop_keys,
            "row": own.to_numpy().tolist(),
        },
    }


def _cells(stops: pd.DataFrame) -> pd.DataFrame:
    """Return the user's cells as text, and what an address was taken for unless that is just what it says."""
    cells = stops.drop(columns=list(_ADDED), errors="ignore").rename(columns=str).astype("string").fillna("")
    if set(_FOUND) <= set(cells):
        typed = cells.drop(columns=_FOUND).agg(" ".join, axis="columns").map(plain_name)
        is_as_typed = [plain_name(found) in row for found, row in zip(cells["found_as"], typed, strict=True)]
        cells.loc[(cells["found_by"] == "house") & np.array(is_as_typed, bool), _FOUND] = ""
    return cells


def _sides(itinerary: Itinerary, points: Geometries, rows: Ints, plane: LocalProjection) -> Ints:
    """Return 1 for each stop that its route passes on the right, -1 on the left, and else 0."""
    sides = np.zeros(len(rows), np.int64)
    visited = np.flatnonzero((rows >= 0) & ~shapely.is_missing(points))
    if not len(visited):
        return sides
    streets = plane.to_metres(itinerary.passages.geometry.to_numpy()[rows[visited]])
    doors = plane.to_metres(points[visited])
    along_m = shapely.line_locate_point(streets, doors)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(streets, np.maximum(along_m + shift_m, 0)))
        for shift_m in (-1, 1)
    )
    heading = ahead - behind
    offset = shapely.get_coordinates(doors) - behind
    length_m = np.maximum(np.hypot(*heading.T), 1e-9)
    to_the_right_m = (offset[:, 0] * heading[:, 1] - offset[:, 1] * heading[:, 0]) / length_m
    sides[visited] = np.sign(to_the_right_m) * (np.abs(to_the_right_m) >= ON_THE_STREET_M)
    return sides
