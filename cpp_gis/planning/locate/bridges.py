"""Tell a door beneath a bridge from a stop on it."""

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Ints
from cpp_gis.files.geodesy import Geometries
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.tags import tag_column, tag_is
from cpp_gis.streets.model import Streets

# A point this near to a bridge's centre line is on it, as a litter bin may be. None is on a viaduct.
ON_THE_BRIDGE_M = 3.0
# A door is no further than this from the street beneath.
BENEATH_M = 50.0

# Geofabrik's Shapefiles write F.
_NO_BRIDGE = ("", "no", "n", "f", "false", "0")


def off_bridges(index: LinkIndex, points: Geometries, link: Ints, named: list[Ints], allowed: Bools) -> Ints:
    """Move each point whose link is a bridge above it to the street beneath.

    A point that names the bridge's street stays on that street, and one whose nearest other link leads onto
    the bridge stays where it is.
    """
    is_bridge = _is_bridge(index.streets)
    asking = np.flatnonzero((link >= 0) & is_bridge[link])
    if not len(asking):
        return link
    is_viaduct = tag_is(index.streets, "bridge", ["viaduct"])
    ends = index.streets.links[["tail", "head"]].to_numpy()
    ground = np.flatnonzero(allowed & ~is_bridge)
    tree = shapely.STRtree(index.lines[ground])

    moved = link.copy()
    for row in asking:
        point = points[row]
        bridge = link[row]
        if not is_viaduct[bridge] and point.distance(index.lines[bridge]) <= ON_THE_BRIDGE_M:
            continue
        near = np.sort(ground[tree.query(point, "dwithin", BENEATH_M)])
        if bridge in named[row]:
            near = np.intersect1d(near, named[row])
        if not len(near):
            continue
        nearest = near[shapely.distance(point, index.lines[near]).argmin()]
        if not np.isin(ends[nearest], ends[bridge]).any():
            moved[row] = nearest
    return moved


def _is_bridge(streets: Streets) -> Bools:
    column = tag_column(streets, "bridge")
    if column is None:
        return np.zeros(len(streets.links), bool)
    return np.asarray(column.notna() & ~column.astype(str).str.lower().isin(_NO_BRIDGE))
