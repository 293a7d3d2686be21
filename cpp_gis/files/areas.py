"""Areas, as valid polygons in longitude and latitude that are cut at 180 degrees."""

import difflib
import os
import re
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.affinity import translate

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import cell_text, column_named, composed, listing
from cpp_gis.files.geodesy import LON_LAT, LocalProjection
from cpp_gis.files.layers import read_layer, simple_parts
from cpp_gis.units import parse_coordinate, parse_length, parse_point

Area: TypeAlias = Polygon | MultiPolygon

# With this many corners a circle falls short of its radius by 0.03%.
CIRCLE_CORNERS = 128
MAX_RADIUS_M = 5_000_000

_NUMBERS_ONLY = re.compile(r"[-+\u2212\d\s.,;()\[\]°NSEWnsew]*\d[-+\u2212\d\s.,;()\[\]°NSEWnsew]*")
_LOOKS_LIKE_NO_FILE = re.compile(r"(?!.*\.[A-Za-z]\w*$)[^/\\|]{1,60}")


def read_area(area: Any, where: str | None = None) -> Area:
    """Return an area as polygons in longitude and latitude.

    Parameters
    ----------
    area
        A file, a GeoDataFrame, a Shapely geometry in degrees, or a box as ``"W,S,E,N"`` or four numbers.
    where
        ``key=value[,value…]``: take only the features with such an attribute.
    """
    is_file = isinstance(area, os.PathLike) or (isinstance(area, str) and not _NUMBERS_ONLY.fullmatch(area))
    if is_file and _LOOKS_LIKE_NO_FILE.fullmatch(str(area)) and not Path(area).exists():
        raise InputError(
            f"There is no file {area}. For a place's name use {spelled('place')}. {_point_advice()}"
        )
    if is_file or isinstance(area, gpd.GeoDataFrame | gpd.GeoSeries):
        source = str(area) if is_file else "The area"
        layer = read_layer(area, "polygons")
        return _polygons((_pick(layer, where, source) if where else layer).geometry, source)
    if where:
        raise InputError(
            f"{spelled('area_where')} picks polygons from a file, so {spelled('area')} must name one."
        )
    if isinstance(area, shapely.Geometry):
        return _polygons(read_layer(gpd.GeoSeries([area], crs=LON_LAT)).geometry, "The area")
    return _box(area)


def circle(lat: float, lon: float, radius_m: float) -> Area:
    """Return the area within a distance in metres of a point given in degrees."""
    if not 0 < radius_m <= MAX_RADIUS_M:
        raise InputError(f"The radius must be above 0 and at most {MAX_RADIUS_M // 1000:,} km, such as 800m.")
    disc = shapely.Point(0, 0).buffer(radius_m, quad_segs=CIRCLE_CORNERS // 4)
    return area_in_degrees(disc, LocalProjection(lon, lat))


def read_around(around: Any) -> Area:
    """Return the circle for ``"LAT,LON,DISTANCE"``, or for those three values."""
    if isinstance(around, str):
        values: list[Any] = _split(around, 3)
    else:
        values = list(around) if hasattr(around, "__iter__") else []
    if len(values) != 3:
        raise InputError(
            f"{around!r} is not a circle. Write it as LAT,LON,DISTANCE, such as 48.137,11.575,800m."
        )
    return circle(*parse_point(values[:2]), parse_length(values[2]))


def area_in_degrees(area: Area, projection: LocalProjection) -> Area:
    """Bring projected polygons back to longitude and latitude."""
    # Near a pole a straight edge bends in degrees, so it needs points along it.
    dense = shapely.segmentize(area, area.length / (2 * CIRCLE_CORNERS)) if abs(projection.lat) > 80 else area
    return _polygons(projection.to_degrees(dense), "The area")


def _split(text: str, count: int) -> list[str]:
    splits = (re.split(separator, text.strip("()[] \t")) for separator in (";", r",\s+", ",", r"\s+"))
    return next((parts for parts in splits if len(parts) == count), [])


def _box(box: Any) -> Area:
    values = (_split(box, 4) or _split(box, 2)) if isinstance(box, str) else box
    count = len(values) if isinstance(values, list | tuple | np.ndarray) else 0
    if count != 4:
        advice = _point_advice() if count == 2 else "Give a file of polygons, or a box as W,S,E,N in degrees."
        raise InputError(f"{str(box)[:80]!r} is not an area. {advice}")
    west, east = (parse_coordinate(value, "longitude") for value in values[::2])
    south, north = (parse_coordinate(value, "latitude") for value in values[1::2])
    # A box from 179 to -179 crosses 180 degrees; one from 12 to 11 is a slip.
    if south >= north or 0 <= west - east <= 180 or west - east == 360:
        raise InputError(f"The box {box} is empty. Give its sides in the order west, south, east, north.")
    if west < east:
        return shapely.box(west, south, east, north)
    return _cut_at_180(shapely.box(west, south, east + 360, north))


def _pick(layer: gpd.GeoDataFrame, where: str, source: str) -> gpd.GeoDataFrame:
    key, equals, wanted = (part.strip() for part in composed(where).partition("="))
    attributes = layer.columns.drop("geometry")
    column = column_named(attributes, key)
    if not equals or column is None:
        raise InputError(
            f"{spelled('area_where')} needs KEY=VALUE with a column of {source}, not {where!r}. "
            f"Its columns are: {listing(attributes) or 'none'}."
        )
    values = [cell_text(value).strip() for value in layer[column]]
    folded = [value.casefold() for value in values]
    choices = [wanted] if wanted.casefold() in folded else [part.strip() for part in wanted.split(",")]
    for choice in choices:
        if choice.casefold() not in folded:
            nearest = difflib.get_close_matches(choice, set(values) - {""}, len(values) or 1, cutoff=0)
            known = listing(nearest) or "none"
            raise InputError(f"No feature of {source} has {column}={choice}. It has: {known}.")
    return layer[np.isin(folded, [choice.casefold() for choice in choices])]


def _polygons(geometries: Any, source: str) -> Area:
    polygons = list(simple_parts(geometries, "polygons")[0])
    if not polygons:
        # An outline is often drawn with the line tool.
        outlines = (shapely.get_coordinates(line) for line in simple_parts(geometries, "lines")[0])
        polygons = [Polygon(ring) for ring in outlines if len(ring) > 3 and (ring[0] == ring[-1]).all()]
    area = _join([_mend(polygon) for polygon in polygons])
    if area.is_empty:
        if len(simple_parts(geometries, "points")[0]):
            raise InputError(f"{source} holds points, not polygons. {_point_advice()}")
        raise InputError(f"{source} holds no polygon. Draw the area as a closed shape.")
    return area


def _join(geometries: Any) -> Area:
    return shapely.union_all(simple_parts(geometries, "polygons")[0]) if len(geometries) else Polygon()


def _mend(polygon: Polygon) -> Area:
    outer, *holes = (_inside(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
    return outer.difference(_join(holes)) if holes else outer


def _inside(ring: Floats) -> Area:
    """Return all that a ring encloses, even if it crosses itself or 180 degrees, or goes round a pole."""
    lon, lat = ring.T
    steps = np.diff(lon)
    # An edge from -180 to 180 is one that was drawn along the rim of the map.
    jumps = np.where((np.abs(steps) > 180) & (np.abs(steps) < 360), -np.sign(steps), 0)
    if jumps.any():
        jumps = np.round(-steps / 360)
    points = np.column_stack([lon + 360 * np.concatenate([[0], np.cumsum(jumps)]), lat])
    if jumps.sum():
        pole = np.copysign(90, lat.mean())
        points = np.vstack([points, (points[-1, 0], pole), (points[0, 0], pole)])
    return _cut_at_180(shapely.make_valid(Polygon(points), method="structure", keep_collapsed=False))


def _cut_at_180(area: Area) -> Area:
    if area.is_empty or (area.bounds[0] >= -180 and area.bounds[2] <= 180):
        return area
    world = shapely.box(-180, -90, 180, 90)
    shifted = (shapely.make_valid(translate(area, shift)) for shift in (-360, 0, 360))
    return _join([part.intersection(world) for part in shifted])


def _point_advice() -> str:
    return f"For the streets near a point use {spelled('around', 'LAT,LON,DISTANCE')}."
