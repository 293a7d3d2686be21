"""Drawn lines become a network: cut and joined where they meet, or nearly do."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cpp_gis.files.geodesy import Floats, Geometries, Ints, LocalProjection
from cpp_gis.streets.links import Lines

# Half a metre, and a little for the rounding of coordinates.
JOIN_M = 0.51
# A line that passes one junction twice within this length has only brushed it, and makes no loop.
SHORTEST_LOOP_M = 4 * JOIN_M
SAME_SPOT_M = 1e-4


class _Vertices(NamedTuple):
    """All vertices, line after line. ``along_m`` grows throughout, with a gap from one line to the next."""

    line: Ints
    lon_lat: Floats
    xy: Floats
    along_m: Floats

    @property
    def segments(self) -> Ints:
        """The vertices at which a segment starts."""
        return np.flatnonzero(self.line[:-1] == self.line[1:])

    @property
    def ends(self) -> Ints:
        """The first and last vertex of each line."""
        return np.flatnonzero(np.diff(self.line, prepend=-1) | np.diff(self.line, append=-1))


class _Cuts(NamedTuple):
    """Places where a line meets a junction, which lies ``off_m`` to its side."""

    line: Ints
    along_m: Floats
    junction: Ints
    off_m: Floats

    def take(self, rows: Ints) -> "_Cuts":
        return _Cuts(self.line[rows], self.along_m[rows], self.junction[rows], self.off_m[rows])


def node_lines(geometry: Geometries, join_crossings: bool) -> Lines:
    """Cut lines at junctions. A line too short to leave its junction gives no link.

    A junction is the end of a line, a vertex that lines share, or with ``join_crossings`` any crossing.
    """
    projection = LocalProjection.around(geometry)
    vertices = _vertices(geometry, projection)
    starts = vertices.segments
    tree = shapely.STRtree(shapely.linestrings(np.stack([vertices.xy[starts], vertices.xy[starts + 1]], 1)))

    spot = np.unique(vertices.lon_lat, axis=0, return_inverse=True)[1]
    # A line that is drawn twice shares every vertex with its copy, and none is a junction for that.
    is_original = ~pd.Series(shapely.to_wkb(shapely.normalize(geometry))).duplicated().to_numpy()
    uses = np.bincount(spot, is_original[vertices.line])
    joints = np.union1d(vertices.ends, np.flatnonzero(uses[spot] > 1))
    # The spot that most lines share comes first, and so places its junction.
    joints = joints[np.argsort(-uses[spot[joints]], kind="stable")]
    crossings = _crossings(tree, starts) if join_crossings else np.empty((0, 2))
    xy = np.vstack([vertices.xy[joints], crossings])
    lon_lat = np.vstack([vertices.lon_lat[joints], projection.unproject(crossings)])
    junction = _clusters(xy)
    first_joint = np.unique(junction, return_index=True)[1]

    cuts = _cuts(vertices, tree, xy, junction, xy[first_joint])
    return _links(vertices, cuts, lon_lat[first_joint])


def _vertices(geometry: Geometries, projection: LocalProjection) -> _Vertices:
    lon_lat, line = shapely.get_coordinates(geometry, return_index=True)
    is_new = np.concatenate([[True], (np.diff(line) != 0) | np.diff(lon_lat, axis=0).any(axis=1)])
    lon_lat, line = lon_lat[is_new], line[is_new]
    xy = projection.project(lon_lat)
    steps = np.where(np.diff(line), 2 * SHORTEST_LOOP_M, np.hypot(*np.diff(xy, axis=0).T))
    return _Vertices(line, lon_lat, xy, np.concatenate([[0], np.cumsum(steps)]))


def _crossings(tree: shapely.STRtree, starts: Ints) -> Floats:
    one, other = tree.query(tree.geometries, "crosses")
    apart = starts[one] + 1 < starts[other]
    crossings: Floats = shapely.get_coordinates(
        shapely.intersection(tree.geometries[one[apart]], tree.geometries[other[apart]])
    )
    return crossings


def _clusters(xy: Floats) -> Ints:
    """Number the groups of points that lie within joining distance of each other."""
    spots, spot = np.unique(xy, axis=0, return_inverse=True)
    pairs = KDTree(spots).query_pairs(JOIN_M, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(spots), len(spots)))
    clusters: Ints = connected_components(graph, directed=False)[1][spot]
    return clusters


def _cuts(vertices: _Vertices, tree: shapely.STRtree, xy: Floats, junction: Ints, places: Floats) -> _Cuts:
    """Find each line's junctions in order along it, with one cut each time that it passes one."""
    distinct = np.unique(xy, axis=0, return_index=True)[1]
    points = shapely.points(xy[distinct])
    point, segment = tree.query(points, "dwithin", JOIN_M)
    start = vertices.segments[segment]
    met = junction[distinct[point]]
    centres = shapely.points(places[met])
    along = vertices.along_m[start] + shapely.line_locate_point(tree.geometries[segment], centres)
    off = shapely.distance(tree.geometries[segment], centres)

    order = np.lexsort((along, met))
    cuts = _Cuts(vertices.line[start], along, met, off).take(order)
    is_new_pass = (np.diff(cuts.junction) != 0) | (np.diff(cuts.along_m) > SHORTEST_LOOP_M)
    passes = np.concatenate([[0], np.cumsum(is_new_pass)])
    by_nearness = np.lexsort((cuts.off_m, passes))
    nearest = by_nearness[np.unique(passes[by_nearness], return_index=True)[1]]
    return cuts.take(nearest[np.argsort(cuts.along_m[nearest], kind="stable")])


def _links(vertices: _Vertices, cuts: _Cuts, places: Floats) -> Lines:
    """Draw a link from each cut to the next on its line: junction, the vertices between, junction."""
    before = np.flatnonzero(cuts.line[:-1] == cuts.line[1:])
    after = before + 1
    # A vertex right beside a junction that lies off the line would make a spike.
    clear_m = cuts.off_m + SAME_SPOT_M
    first = np.searchsorted(vertices.along_m, cuts.along_m[before] + clear_m[before])
    stop = np.maximum(first, np.searchsorted(vertices.along_m, cuts.along_m[after] - clear_m[after]))
    tail, head = cuts.junction[before], cuts.junction[after]
    geometry = [
        shapely.linestrings(np.vstack([places[start], vertices.lon_lat[low:high], places[end]]))
        for start, low, high, end in zip(tail, first, stop, head, strict=True)
    ]
    return Lines(cuts.line[before], tail, head, np.array(geometry, object))
