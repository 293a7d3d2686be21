"""Drawn lines become a network: cut and joined where they meet, or nearly do."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from cpp_gis.arrays import Floats, Ints, components
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.links import Lines

# Degrees with seven decimals are exact to about this.
ROUNDING_M = 0.01
SAME_SPOT_M = 1e-4


class Joining(NamedTuple):
    """Where lines meet.

    Ends within ``snap_m`` of a line join it. With ``only_loose_ends``, those that already meet a line exactly
    join no other. With ``crossings``, lines also meet wherever they cross.
    """

    snap_m: float
    crossings: bool = False
    only_loose_ends: bool = False

    @property
    def reach_m(self) -> float:
        """The distance within which points count as one."""
        return self.snap_m + ROUNDING_M

    @property
    def shortest_loop_m(self) -> float:
        """A line that passes one junction twice within this length has only brushed it, and makes no loop."""
        return 4 * self.reach_m


class _Vertices(NamedTuple):
    """All vertices, line after line. ``along_m`` grows throughout, with a gap from one line to the next."""

    line: Ints
    lon_lat: Floats
    xy: Floats
    along_m: Floats
    end_levels: Ints
    middle_m: Floats

    def level(self, line: Ints, along_m: Floats) -> Ints:
        """Return the level at places on lines. Each half of a line is at the level of its end."""
        return np.asarray(self.end_levels[line, (along_m > self.middle_m[line] + SAME_SPOT_M).astype(int)])

    @property
    def segments(self) -> Ints:
        """The vertices at which a segment starts."""
        return np.flatnonzero(self.line[:-1] == self.line[1:])

    @property
    def ends(self) -> Ints:
        """The first and last vertex of each line."""
        return np.flatnonzero(np.diff(self.line, prepend=-1) | np.diff(self.line, append=-1))


class _Joints(NamedTuple):
    """Distinct points that make a junction with whatever lies on their level within their reach."""

    xy: Floats
    lon_lat: Floats
    level: Ints
    reach_m: Floats


class _Cuts(NamedTuple):
    """Places where a line meets a junction, which lies ``off_m`` to its side."""

    line: Ints
    along_m: Floats
    junction: Ints
    off_m: Floats

    def take(self, rows: Ints) -> "_Cuts":
        return _Cuts(self.line[rows], self.along_m[rows], self.junction[rows], self.off_m[rows])


def node_lines(geometry: Geometries, end_levels: Ints, joining: Joining) -> Lines:
    """Cut lines at junctions. A line too short to leave its junction gives no link.

    A junction is the end of a line, a vertex that lines share, or if so wished any crossing. Lines meet only
    on one level; ``end_levels`` has a row for each, with the levels of its start and end.
    """
    projection = LocalProjection.around(geometry)
    vertices = _vertices(geometry, end_levels, projection, 2 * joining.shortest_loop_m)
    starts = vertices.segments
    tree = shapely.STRtree(shapely.linestrings(np.stack([vertices.xy[starts], vertices.xy[starts + 1]], 1)))

    joints = _vertex_joints(geometry, vertices, joining)
    if joining.crossings:
        xy, level = _crossings(tree, vertices)
        crossings = (xy, projection.unproject(xy), level, np.full(len(xy), joining.reach_m))
        joints = _Joints._make(map(np.concatenate, zip(joints, crossings, strict=True)))
    junction = _clusters(joints, joining.reach_m)
    first_joint = np.unique(junction, return_index=True)[1]

    cuts = _near_passes(vertices, tree, joints, junction, joints.xy[first_joint])
    return _links(vertices, _one_cut_a_pass(cuts, joining.shortest_loop_m), joints.lon_lat[first_joint])


def _vertices(geometry: Geometries, end_levels: Ints, projection: LocalProjection, gap_m: float) -> _Vertices:
    lon_lat, line = shapely.get_coordinates(geometry, return_index=True)
    is_new = np.concatenate([[True], (np.diff(line) != 0) | np.diff(lon_lat, axis=0).any(axis=1)])
    lon_lat, line = lon_lat[is_new], line[is_new]
    xy = projection.project(lon_lat)
    steps = np.where(np.diff(line), gap_m, np.hypot(*np.diff(xy, axis=0).T))
    along_m = np.concatenate([[0], np.cumsum(steps)])
    first, last = np.flatnonzero(np.diff(line, prepend=-1)), np.flatnonzero(np.diff(line, append=-1))
    return _Vertices(line, lon_lat, xy, along_m, end_levels, (along_m[first] + along_m[last]) / 2)


def _vertex_joints(geometry: Geometries, vertices: _Vertices, joining: Joining) -> _Joints:
    level = vertices.level(vertices.line, vertices.along_m)
    places = pd.DataFrame(vertices.lon_lat).assign(level=level)
    spot = places.groupby(list(places.columns), sort=False).ngroup().to_numpy()
    # A line that is drawn twice shares every vertex with its copy, and none is a junction for that.
    is_original = ~pd.Series(shapely.to_wkb(shapely.normalize(geometry))).duplicated().to_numpy()
    uses = np.bincount(spot, is_original[vertices.line])[spot]
    joints = np.union1d(vertices.ends, np.flatnonzero(uses > 1))
    joints = np.sort(joints[np.unique(spot[joints], return_index=True)[1]])
    # The spot that most lines share comes first, and so places its junction.
    joints = joints[np.argsort(-uses[joints], kind="stable")]
    reach_m = np.where(joining.only_loose_ends & (uses[joints] > 1), SAME_SPOT_M, joining.reach_m)
    return _Joints(vertices.xy[joints], vertices.lon_lat[joints], level[joints], reach_m)


def _crossings(tree: shapely.STRtree, vertices: _Vertices) -> tuple[Floats, Ints]:
    """Find the points where lines cross on one level, and that level."""
    starts = vertices.segments
    pairs = tree.query(tree.geometries, "crosses")
    pairs = pairs[:, starts[pairs[0]] + 1 < starts[pairs[1]]]
    xy, pair = shapely.get_coordinates(shapely.intersection(*tree.geometries[pairs]), return_index=True)
    one, other = (
        vertices.level(vertices.line[start], vertices.along_m[start] + np.hypot(*(xy - vertices.xy[start]).T))
        for start in starts[pairs[:, pair]]
    )
    return xy[one == other], one[one == other]


def _clusters(joints: _Joints, reach_m: float) -> Ints:
    """Number the groups of joints that reach each other."""
    one, other = KDTree(joints.xy).query_pairs(reach_m, output_type="ndarray").T
    apart_m = np.hypot(*(joints.xy[one] - joints.xy[other]).T)
    meet = (joints.level[one] == joints.level[other]) & (apart_m <= np.maximum(*joints.reach_m[[one, other]]))
    return components(len(joints.xy), one[meet], other[meet])


def _near_passes(
    vertices: _Vertices, tree: shapely.STRtree, joints: _Joints, junction: Ints, places: Floats
) -> _Cuts:
    """Find every segment that comes within reach of a junction, on its level."""
    joint, segment = tree.query(shapely.points(joints.xy), "dwithin", joints.reach_m)
    start = vertices.segments[segment]
    centres = shapely.points(places[junction[joint]])
    along = vertices.along_m[start] + shapely.line_locate_point(tree.geometries[segment], centres)
    off = shapely.distance(tree.geometries[segment], centres)
    # Taking the level beside the joint itself lets the end of a short ramp meet its own junction.
    beside_m = vertices.along_m[start] + shapely.line_locate_point(
        tree.geometries[segment], shapely.points(joints.xy[joint])
    )
    is_level = vertices.level(vertices.line[start], beside_m) == joints.level[joint]
    return _Cuts(vertices.line[start], along, junction[joint], off).take(np.flatnonzero(is_level))


def _one_cut_a_pass(cuts: _Cuts, shortest_loop_m: float) -> _Cuts:
    """Order each line's junctions along it, with one cut each time that it passes one."""
    cuts = cuts.take(np.lexsort((cuts.along_m, cuts.junction)))
    is_new_pass = (np.diff(cuts.junction) != 0) | (np.diff(cuts.along_m) > shortest_loop_m)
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
    # Each link takes its vertices and a slot at either end, which its junctions then fill.
    sizes = stop - first + 2
    link = np.repeat(np.arange(len(sizes)), sizes)
    starts = np.cumsum(sizes) - sizes
    points = vertices.lon_lat.take(np.arange(len(link)) + (first - 1 - starts)[link], axis=0, mode="clip")
    points[starts], points[starts + sizes - 1] = places[tail], places[head]
    geometry = shapely.linestrings(points, indices=link) if len(link) else np.empty(0, object)
    return Lines(cuts.line[before], tail, head, geometry)
