"""Which passes of one plan are which of another. Only their lines count, so the maps may differ."""

from typing import NamedTuple

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.planning.locate.coverage import ALONG_DEGREES

# A street stays within this distance when the map is redrawn.
REDRAWN_M = 5.0
# Lines that are nearest to within this are passes of one link.
SAME_LINK_M = 0.1
# A line's direction is taken over this distance to either side of a point.
HEADING_M = 0.5


class Passes(NamedTuple):
    """The ``lines`` of some passes in longitude and latitude, and their ``route`` or 0.

    A line runs in driving direction if its pass ``is_directed``.
    """

    lines: Geometries
    route: Ints
    is_directed: Bools


class Partners(NamedTuple):
    """Each pass's ``partner`` or -1, the ``share`` of that by its middle, and if it ``is_reversed``."""

    partner: Ints
    share: Floats
    is_reversed: Bools


def find_partners(own: Passes, others: Passes) -> Partners:
    """Find the other pass that runs by the middle of each. The passes of one link get different partners."""
    count = len(own.lines)
    found = Partners(np.full(count, -1), np.zeros(count), np.zeros(count, bool))
    if not count or not len(others.lines):
        return found
    projection = LocalProjection.around(own.lines)
    lines = np.asarray(projection.to_metres(own.lines))
    other_lines = np.asarray(projection.to_metres(others.lines))
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    mine, other = shapely.STRtree(other_lines).query(middles, "dwithin", REDRAWN_M)

    other_m = shapely.length(other_lines[other])
    along_m = shapely.line_locate_point(other_lines[other], middles[mine])
    distance_m = shapely.distance(other_lines[other], middles[mine])
    cosine = (_headings(lines, shapely.length(lines) / 2)[mine] * _headings(other_lines[other], along_m)).sum(
        axis=1
    )
    # The next link of a street is near too, but only with its end.
    is_beside = ((along_m > 0) & (along_m < other_m)) | (distance_m < SAME_LINK_M)
    is_beside &= np.abs(cosine) > np.cos(np.radians(ALONG_DEGREES))
    nearest_m = np.full(count, np.inf)
    np.minimum.at(nearest_m, mine[is_beside], distance_m[is_beside])
    pairs = np.flatnonzero(is_beside & (distance_m < nearest_m[mine] + SAME_LINK_M))

    is_reversed = cosine < 0
    is_other_route = own.route[mine] != others.route[other]
    is_other_line = np.abs(other_m - shapely.length(lines)[mine]) > SAME_LINK_M
    unlikeness = (is_other_route, is_reversed & own.is_directed[mine], is_other_line)
    link = shapely.get_coordinates(middles).round(2).tolist()
    taken: set[tuple[float, ...]] = set()
    for pair in pairs[np.lexsort([column[pairs] for column in unlikeness])].tolist():
        index = mine[pair]
        claim = (*link[index], other[pair])
        if found.partner[index] < 0 and claim not in taken:
            taken.add(claim)
            found.partner[index] = other[pair]
            found.share[index] = along_m[pair] / other_m[pair]
            found.is_reversed[index] = is_reversed[pair]
    return found


def _headings(lines: Geometries, along_m: Floats) -> Floats:
    """Return the unit vector of each line at a distance along it."""
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, (along_m + step).clip(0)))
        for step in (-HEADING_M, HEADING_M)
    )
    vectors = ahead - behind
    return np.asarray(vectors / np.hypot(*vectors.T).clip(1e-9)[:, None])
