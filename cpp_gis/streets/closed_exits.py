"""The exits of roundabouts that a vehicle may not take. They are no links, yet its driver counts them."""

from collections.abc import Collection, Iterator

import numpy as np

from cpp_gis.files.geodesy import GEOD
from cpp_gis.files.osm.data import OsmData, Way
from cpp_gis.streets import profiles
from cpp_gis.streets.model import ClosedExit

# What looks like a way out. A road under construction does not, nor does a pedestrian zone.
_EXIT_CLASSES = {*profiles.highway_classes("drive"), "cycleway", "path"} - {"pedestrian"}


def closed_exits(data: OsmData, open_ways: Collection[int]) -> tuple[ClosedExit, ...]:
    """Build `Streets.closed_exits`: where the other ways leave a roundabout or a mini-roundabout."""
    ring_nodes = {node for node, tags in data.node_tags.items() if tags.get("highway") == "mini_roundabout"}
    for way_id in open_ways:
        if profiles.is_roundabout(data.ways[way_id].tags):
            ring_nodes.update(data.ways[way_id].nodes)
    if not ring_nodes:
        return ()
    closed = [data.ways[way_id] for way_id in sorted(data.ways.keys() - set(open_ways))]
    exits = []
    for way in filter(_looks_like_exit, closed):
        for segment in _leaving_segments(way, ring_nodes):
            start, end = data.locate(np.array(segment)).tolist()
            if np.isfinite([start, end]).all():
                bearing = GEOD.inv(*start, *end)[0] % 360
                exits.append(ClosedExit(start[0], start[1], round(bearing, 1), way.tags["highway"]))
    return tuple(exits)


def _looks_like_exit(way: Way) -> bool:
    tags = way.tags
    is_ring_or_square = profiles.is_roundabout(tags) or tags.get("area") == "yes"
    return tags.get("highway") in _EXIT_CLASSES and not is_ring_or_square


def _leaving_segments(way: Way, ring_nodes: set[int]) -> Iterator[tuple[int, int]]:
    """Yield the nodes of each segment by which a way leads off a ring, for those who may use it."""
    if ring_nodes.isdisjoint(way.nodes):
        return
    without_access = {key: value for key, value in way.tags.items() if key in ("highway", "oneway")}
    forward, backward = profiles.directions(without_access, "drive")
    for tail, head in zip(way.nodes, way.nodes[1:], strict=False):
        if forward and tail in ring_nodes and head not in ring_nodes:
            yield tail, head
        if backward and head in ring_nodes and tail not in ring_nodes:
            yield head, tail
