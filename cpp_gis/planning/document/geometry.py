"""Geometries as JSON, without the loss of a digit."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping, shape

from cpp_gis.files.geodesy import Geometries
from cpp_gis.planning.document.model import DamageError

# An area across the 180th meridian may have longitudes beyond it.
_LARGEST_LON_LAT = (360, 90)
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, shapely.errors.ShapelyError)


def encode_geometries(geometries: Geometries) -> dict[str, Any]:
    """Write lines as one list of coordinates, and any other geometries as GeoJSON."""
    is_line = shapely.get_type_id(geometries) == shapely.GeometryType.LINESTRING
    if (is_line & ~shapely.is_empty(geometries)).all():
        return {
            "type": "lines",
            "sizes": shapely.get_num_coordinates(geometries).tolist(),
            "coordinates": shapely.get_coordinates(geometries).ravel().tolist(),
        }
    return {"type": "geojson", "values": [encode_geometry(geometry) for geometry in geometries]}


def encode_geometry(geometry: shapely.Geometry | None) -> Any:
    """Write one geometry as GeoJSON. A point without a position is an empty one."""
    if isinstance(geometry, shapely.Point) and not np.isfinite(geometry.bounds).all():
        return mapping(shapely.Point())
    return None if geometry is None else mapping(geometry)


def decode_geometries(data: Any, where: str) -> Geometries:
    """Undo `encode_geometries`."""
    try:
        if data["type"] == "lines":
            return _lines(data["sizes"], data["coordinates"], where)
        if data["type"] == "geojson" and isinstance(data["values"], list):
            shapes = [None if value is None else decode_geometry(value, where) for value in data["values"]]
            return np.array(shapes, object)
    except _MALFORMED as error:
        raise DamageError(f"{where} holds no geometries") from error
    raise DamageError(f"{where} holds no geometries")


def decode_geometry(data: Any, where: str) -> shapely.Geometry:
    """Undo `encode_geometry`."""
    try:
        geometry = shape(data)
    except _MALFORMED as error:
        raise DamageError(f"{where} has a geometry that is not GeoJSON") from error
    _check_on_earth(shapely.get_coordinates(geometry), where)
    return geometry


def _lines(sizes: list[int], coordinates: list[float], where: str) -> Geometries:
    are_numbers = set(map(type, sizes)) <= {int} and set(map(type, coordinates)) <= {int, float}
    if not are_numbers or min(sizes, default=2) < 2 or 2 * sum(sizes) != len(coordinates):
        raise DamageError(f"{where} has coordinates that do not fit its lines")
    if not sizes:
        return np.empty(0, object)
    points = np.array(coordinates, float).reshape(-1, 2)
    _check_on_earth(points, where)
    lines: Geometries = shapely.linestrings(points, indices=np.repeat(np.arange(len(sizes)), sizes))
    return lines


def _check_on_earth(points: Any, where: str) -> None:
    if not (np.abs(points) <= _LARGEST_LON_LAT).all():
        raise DamageError(f"{where} has a point that is not on Earth")
