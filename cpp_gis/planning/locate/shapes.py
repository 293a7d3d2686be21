"""Which links some polygons or lines, in longitude and latitude, stand for."""

from typing import Any

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats
from cpp_gis.files.geodesy import Geometries
from cpp_gis.planning.locate.coverage import covered_m, stretches_along
from cpp_gis.planning.locate.link_index import LinkIndex

# An area is grown by this much, so that the streets on its boundary count.
BOUNDARY_M = 15.0
# A link counts with more than half of it, or more than this, in an area or under a line.
ENOUGH_M = 50.0
# A link that only touches a polygon, to within the rounding of coordinates, does not enter it.
TOUCH_M = 0.1
# A line drawn by hand strays this far from its street, and is followed in pieces of this length.
DRAWN_WITHIN_M = 20.0
DRAWN_PIECE_M = 4.0
# A line to avoid closes a link if it runs further along it than a line's end may overshoot.
OVERSHOOT_M = 15.0


def in_area(index: LinkIndex, polygons: Any, grown_m: float = BOUNDARY_M) -> Bools:
    """Find the links that lie in an area."""
    region = index.region(polygons).buffer(grown_m)
    shapely.prepare(region)
    inside = shapely.contains(region, index.lines)
    crossing = ~inside & shapely.intersects(region, index.lines)
    inside_m = np.zeros(len(inside))
    inside_m[crossing] = shapely.length(shapely.intersection(index.lines[crossing], region))
    return np.asarray(inside | _enough(index, inside_m, ENOUGH_M))


def entering(index: LinkIndex, polygons: Geometries) -> Bools:
    """Find the links of which any part lies in the polygons."""
    region = index.region(polygons).buffer(-TOUCH_M)
    shapely.prepare(region)
    return np.asarray(shapely.intersects(region, index.lines))


def along(index: LinkIndex, lines: Geometries, enough_m: float = ENOUGH_M) -> Bools:
    """Find the links along which the lines are drawn."""
    stretches = stretches_along(index, index.projection.to_metres(lines), DRAWN_WITHIN_M, DRAWN_PIECE_M)
    return _enough(index, covered_m(index, stretches)[:, 0], enough_m)


def barred(index: LinkIndex, lines: Geometries) -> Bools:
    """Find the links along which the lines are drawn, and those crossed by a line that follows none."""
    links = along(index, lines, OVERSHOOT_M)
    projected = index.projection.to_metres(lines)
    followed = shapely.STRtree(index.lines[links])
    line, _ = followed.query(
        shapely.line_interpolate_point(projected, 0.5, normalized=True), "dwithin", DRAWN_WITHIN_M
    )
    across = np.delete(projected, line)
    links[shapely.STRtree(index.lines).query(across, "intersects")[1]] = True
    return links


def _enough(index: LinkIndex, metres: Floats, enough_m: float) -> Bools:
    return metres > np.minimum(index.length_m / 2, enough_m)
