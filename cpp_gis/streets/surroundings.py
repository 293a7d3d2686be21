"""How much of the map around an area is fetched, so that a tour can leave the area and come back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats
from cpp_gis.files.areas import Area, area_in_degrees
from cpp_gis.files.geodesy import EDGE_DEGREES, LocalProjection
from cpp_gis.units import parse_point

Points = Iterable[str | Sequence[float]]


@dataclass(frozen=True)
class Surroundings:
    """A convex outline of few corners, in degrees, and its size."""

    outline: Area
    size_km2: float

    @classmethod
    def of(cls, area: Area, reach: Points, margin_m: float) -> "Surroundings":
        """Enclose an area and the points to be reached from it, with at least the margin to spare."""
        return cls._drawn(area, reach, margin_m, _to_millimetres)

    @classmethod
    def as_formerly_drawn(cls, area: Area, reach: Points, margin_m: float) -> "Surroundings":
        """Draw the outline after which the first two releases named their downloads. It must never change."""
        return cls._drawn(area, reach, margin_m, lambda shape: shape)

    @classmethod
    def _drawn(
        cls, area: Area, reach: Points, margin_m: float, rounded: Callable[[Any], Any]
    ) -> "Surroundings":
        points = [parse_point(point)[::-1] for point in reach]
        corners = np.vstack([shapely.get_coordinates(shapely.segmentize(area, EDGE_DEGREES)), *points])
        projection = LocalProjection.around(area)
        hull = rounded(shapely.multipoints(projection.project(corners))).convex_hull
        # The outline is grown by more than the two roundings take away.
        grown = rounded(hull.buffer(1.15 * margin_m, quad_segs=4)).simplify(0.1 * margin_m)
        outline = area_in_degrees(grown, projection)
        shapely.prepare(outline)
        return cls(outline, grown.area / 1e6)

    def holds(self, lon_lat: Floats) -> Bools:
        """Tell which rows of longitude and latitude lie within the outline."""
        inside: Bools = shapely.intersects_xy(self.outline, *lon_lat.T)
        return inside


def _to_millimetres(shape: Any) -> Any:
    """Drop the last bits, which differ between processors and would decide which corners of an arc stay."""
    return shapely.transform(shape, lambda xy: xy.round(3))
