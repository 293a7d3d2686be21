"""The links in metres, indexed for finding those near a point or along a line."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.geodesy import EDGE_DEGREES, Geometries, LocalProjection
from cpp_gis.files.layers import simple_parts
from cpp_gis.streets.model import Streets

if TYPE_CHECKING:
    from cpp_gis.addresses.gazetteer import Gazetteer


@dataclass(frozen=True, eq=False)
class Segments:
    """The straight pieces of some lines: each one's line, start, direction, length and way along."""

    line: Ints
    origin: Floats
    direction: Floats
    length_m: Floats
    along_m: Floats

    @classmethod
    def of(cls, lines: Geometries) -> "Segments":
        """Cut projected lines at their points, leaving out pieces of no length."""
        points, line = shapely.get_coordinates(lines, return_index=True)
        vectors = np.diff(points, axis=0)
        length = np.hypot(*vectors.T)
        real = (line[:-1] == line[1:]) & (length > 0)
        line, length = line[:-1][real], length[real]
        before = np.cumsum(length) - length
        along = before - before[np.searchsorted(line, line)]
        return cls(line, points[:-1][real], vectors[real] / length[:, None], length, along)

    def points_at(self, share: float) -> Floats:
        """Return the point at this share of each piece."""
        return self.origin + self.direction * self.length_m[:, None] * share


class LinkIndex:
    """A local projection of the links. Each part is worked out when it is first needed."""

    def __init__(self, streets: Streets) -> None:
        self.streets = streets

    @cached_property
    def projection(self) -> LocalProjection:
        """The projection, centred on the links."""
        return LocalProjection.around(self.streets.links.geometry.to_numpy())

    @cached_property
    def lines(self) -> Geometries:
        """The links in metres."""
        return np.asarray(self.projection.to_metres(self.streets.links.geometry.to_numpy()))

    @cached_property
    def length_m(self) -> Floats:
        """The length of each projected link."""
        return np.asarray(shapely.length(self.lines))

    @cached_property
    def gazetteer(self) -> "Gazetteer":
        """The map's street names and addresses."""
        from cpp_gis.addresses.gazetteer import Gazetteer

        return Gazetteer(self.streets, self.lines, self.projection)

    def region(self, polygons: Any) -> shapely.Geometry:
        """Project the part of some polygons that lies near the links, as one geometry."""
        west, south, east, north = self.streets.links.total_bounds
        margin = EDGE_DEGREES / max(np.cos(np.radians(max(abs(south), abs(north)))), 1e-4)
        near = shapely.box(west - margin, south - EDGE_DEGREES, east + margin, north + EDGE_DEGREES)
        clipped = shapely.intersection(shapely.union_all(shapely.make_valid(polygons)), near)
        return self.projection.area_to_metres(
            shapely.MultiPolygon(list(simple_parts(clipped, "polygons")[0]))
        )

    def near(self, points: Floats, radius_m: float) -> pd.DataFrame:
        """List the straight pieces of links within a radius of projected points, nearest first.

        The columns are the ``point`` and the ``link``, the ``distance_m`` between them, how far
        ``along_m`` the link that is, and the link's direction there as ``east`` and ``north``.
        """
        segments = self._segments
        point, piece = self._tree.query(shapely.box(*(points - radius_m).T, *(points + radius_m).T))
        offset, direction = points[point] - segments.origin[piece], segments.direction[piece]
        into = np.clip((offset * direction).sum(axis=1), 0, segments.length_m[piece])
        pairs = pd.DataFrame(
            {
                "point": point,
                "link": segments.line[piece],
                "distance_m": np.hypot(*(offset - direction * into[:, None]).T),
                "along_m": segments.along_m[piece] + into,
                "east": direction[:, 0],
                "north": direction[:, 1],
            }
        )
        return pairs[pairs["distance_m"] <= radius_m].sort_values("distance_m", kind="stable")

    @cached_property
    def _segments(self) -> Segments:
        return Segments.of(self.lines)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        ends = np.stack([self._segments.origin, self._segments.points_at(1)], axis=1)
        return shapely.STRtree(shapely.linestrings(ends))
