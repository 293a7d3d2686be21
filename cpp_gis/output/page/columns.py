"""Columns of lines and of texts in the compact form that ``static/tour.js`` reads."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from cpp_gis.files.geodesy import LocalProjection

# Millionths of a degree: a tenth of a metre.
UNITS_PER_DEGREE = 1_000_000


def lines(geometries: Any, plane: LocalProjection) -> dict[str, list[int]]:
    """Return how many points each geometry has, and each point as a step from the one before."""
    geometries = np.asarray(geometries, dtype=object)
    lon, lat = shapely.get_coordinates(geometries).T
    # Longitudes run on past 180 degrees, so that a district on that meridian stays in one piece.
    lon = (lon - plane.lon + 180) % 360 - 180 + plane.lon
    lon, lat = (np.diff(np.rint(d * UNITS_PER_DEGREE).astype(int), prepend=0) for d in (lon, lat))
    return {
        "points": shapely.get_num_coordinates(geometries).tolist(),
        "lon": lon.tolist(),
        "lat": lat.tolist(),
    }


def texts(column: Iterable[str]) -> dict[str, list[Any]]:
    """Return each text once, and for each row the index of its text."""
    known: dict[str, int] = {}
    index = [known.setdefault(text, len(known)) for text in column]
    return {"texts": list(known), "index": index}
