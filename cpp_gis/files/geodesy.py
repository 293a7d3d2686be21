"""Lengths and flat maps that hold anywhere on Earth, also at the poles and across 180 degrees."""

from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from cpp_gis.arrays import Floats

Geometries: TypeAlias = NDArray[np.object_]
Shape = TypeVar("Shape")

LON_LAT = "EPSG:4326"
GEOD = pyproj.Geod(ellps="WGS84")
# Edges this short, in degrees, keep their course to a few centimetres when they are projected.
EDGE_DEGREES = 0.01
# Rounding to this closes the seam between the two sides of 180 degrees.
SEAM_M = 0.001


def distances_m(lon1: ArrayLike, lat1: ArrayLike, lon2: ArrayLike, lat2: ArrayLike) -> Floats:
    """Return the geodesic distances in metres between points given in degrees."""
    ends = np.broadcast_arrays(*(np.asarray(values, float) for values in (lon1, lat1, lon2, lat2)))
    columns = _columns(np.column_stack([end.ravel() for end in ends]))
    return np.asarray(GEOD.inv(*columns)[2], np.float64).reshape(ends[0].shape)


def distances_along_m(lon_lat: Floats) -> Floats:
    """Return how many metres along a line each of its rows of longitude and latitude lies."""
    return np.append(0.0, np.cumsum(distances_m(*lon_lat[:-1].T, *lon_lat[1:].T)))


def lengths_m(lines: ArrayLike) -> Floats:
    """Return the geodesic length in metres of each LineString in longitude and latitude."""
    lines = np.atleast_1d(np.asarray(lines, object))
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = distances_m(*points[:-1].T, *points[1:].T)
    within = line[:-1] == line[1:]
    return np.bincount(line[1:][within], steps[within], len(lines)).astype(float)


@dataclass(frozen=True)
class LocalProjection:
    """A flat map in metres, x to the east and y to the north of a centre given in degrees.

    It is azimuthal equidistant: within 100 km of the centre, lengths hold to 0.005%.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, geometry: Any) -> "LocalProjection":
        """Centre a projection on a Shapely geometry, or an array of them, in longitude and latitude."""
        lon, lat = np.radians(shapely.get_coordinates(geometry)).T
        # Summing unit vectors, not degrees, puts the centre of 179 and -179 at 180.
        x, y, z = (np.cos(lat) * np.cos(lon)).sum(), (np.cos(lat) * np.sin(lon)).sum(), np.sin(lat).sum()
        return cls(float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y)))))

    @property
    def crs(self) -> pyproj.CRS:
        """The projection as a coordinate reference system."""
        return pyproj.CRS(proj="aeqd", lon_0=self.lon, lat_0=self.lat, datum="WGS84")

    def to_metres(self, geometry: Shape) -> Shape:
        """Project a geometry, or an array of them, from longitude and latitude."""
        projected: Shape = shapely.transform(geometry, self.project)
        return projected

    def area_to_metres(self, area: BaseGeometry) -> BaseGeometry:
        """Project polygons with edges of any length, and rejoin those that were cut at 180 degrees."""
        parts = self.to_metres(shapely.segmentize(shapely.get_parts(area), EDGE_DEGREES))
        valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
        return shapely.union_all(valid, grid_size=SEAM_M)

    def to_degrees(self, geometry: Shape) -> Shape:
        """Bring a projected geometry, or an array of them, back to longitude and latitude."""
        restored: Shape = shapely.transform(geometry, self.unproject)
        return restored

    def project(self, lon_lat: Floats) -> Floats:
        """Turn rows of longitude and latitude into rows of x and y in metres."""
        bearing, _, distance = GEOD.inv(*self._centres(len(lon_lat)), *_columns(lon_lat))
        angle = np.radians(bearing)
        return np.column_stack([np.sin(angle) * distance, np.cos(angle) * distance])

    def unproject(self, xy: Floats) -> Floats:
        """Turn rows of x and y in metres into rows of longitude and latitude."""
        polar = np.column_stack([np.degrees(np.arctan2(*xy.T)), np.hypot(*xy.T)])
        return np.column_stack(GEOD.fwd(*self._centres(len(xy)), *_columns(polar))[:2])

    def _centres(self, count: int) -> list[Any]:
        return _columns(np.tile([self.lon, self.lat], (count, 1)))


def _columns(rows: Floats) -> list[Any]:
    # pyproj takes an array of one value for a scalar, which NumPy warns about.
    return [column.tolist() if len(rows) == 1 else column for column in np.asarray(rows, float).T]
