"""The edges of an OSMnx graph become links. All are served, but for fast roads on foot or by bike."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files.columns import NO, YES, cell_text
from cpp_gis.files.geodesy import distances_along_m
from cpp_gis.files.layers import read_layer
from cpp_gis.files.osm.data import CREDIT
from cpp_gis.streets.graphs.edges import EDGES_COLUMN, GraphEdge, as_cell, place_of_node
from cpp_gis.streets.links import (
    Lines,
    Street,
    check_link_count,
    fast_roads_warning,
    is_turning_place,
    link_table,
    real_links,
    tag_table,
    turning_places,
)
from cpp_gis.streets.model import MOTOR, Profile, Streets
from cpp_gis.streets.profiles import PATHS, Role, is_for_motors_only, is_roundabout, last_resort
from cpp_gis.streets.waits import LinkNodes, waits_s

Position: TypeAlias = tuple[float, ...]

# These differ between the edges of one street.
_NOT_TAGS = {"geometry", "length", "reversed", "from", "to", "bearing", "travel_time", "grade", "grade_abs"}


class _Edge(NamedTuple):
    tail: int
    head: int
    points: tuple[Position, ...]
    tags: dict[str, str]
    two_way: bool
    parts: tuple[GraphEdge, ...]
    """The graph's own edges that it was joined from."""
    part_sizes: tuple[int, ...]
    """How many segments of its course each of those has."""
    is_reversed: bool = False
    """Whether it runs against its OSM way, whose direction is the one that ``maxheight:forward`` means."""

    def turned(self) -> "_Edge":
        return self._replace(
            tail=self.head,
            head=self.tail,
            points=self.points[::-1],
            parts=tuple(part.turned() for part in reversed(self.parts)),
            part_sizes=self.part_sizes[::-1],
        )

    def with_opposite(self, other: "_Edge") -> "_Edge":
        part = self.parts[0]._replace(back_key=other.parts[0].key)
        return self._replace(two_way=True, parts=(part,))

    @property
    def is_tagged_oneway(self) -> bool:
        return self.tags.get("oneway", "").lower() in YES

    @property
    def is_tagged_two_way(self) -> bool:
        return self.tags.get("oneway", "yes" if is_roundabout(self.tags) else "no").lower() in NO


def streets_from_graph(graph: Any, profile: Profile, source: str) -> Streets:
    """Convert a graph, simplified or not and in any reference system. ``source`` names it in messages."""
    kinds = (cell_text(kind) for _, kind in graph.nodes(data="highway", default=""))
    node_tags = {node: {"highway": kind} for node, kind in enumerate(kinds) if kind}
    turning = {node for node, tags in node_tags.items() if is_turning_place(tags, profile)}
    edges = _pair_opposites(_edges(graph, source))
    # A simplified graph keeps its edges, so that each passage has a key.
    if str(graph.graph.get("simplified")) != "True":
        edges = _join_series(edges, turning)
    if not edges:
        raise InputError(f"{source} has no edges, so there are no streets to plan on.")
    check_link_count(len(edges))
    streets = [_street(edge, number, profile) for number, edge in enumerate(edges)]
    tails, heads = np.array([(edge.tail, edge.head) for edge in edges]).T
    lines = Lines(np.arange(len(edges)), tails, heads, _geometry(edges, graph, source))
    lines = lines.take(real_links(lines))
    if not len(lines.street):
        raise InputError(f"{source} has no edge of any length. Check the coordinates of its nodes.")
    links = link_table(streets, lines, profile)
    links[EDGES_COLUMN] = list(map(_edges_cell, (edges[street] for street in lines.street), lines.geometry))
    ends = shapely.get_coordinates(shapely.get_point(lines.geometry[:, None], [0, -1]))
    nodes = LinkNodes(np.repeat(np.arange(len(links)), 2), np.c_[lines.tail, lines.head].ravel(), ends)
    links[["forward_wait_s", "backward_wait_s"]] = waits_s(
        nodes, node_tags, profile, links["highway"].isin(PATHS).to_numpy()
    )
    places = turning_places(lines, links, node_tags, profile)
    return Streets(
        links,
        tag_table(streets, lines),
        profile=profile,
        credit=CREDIT,
        warnings=tuple(fast_roads_warning(links, profile)),
        turning_places=places,
    )


def node_as_point(source: Any, value: Any) -> Any:
    """Turn a node of a graph, or of `Streets` from one, into latitude and longitude. Leave other values."""
    is_graph = hasattr(source, "is_multigraph")
    if value is None or not (is_graph or isinstance(source, Streets)):
        return value
    if is_graph and value in source:
        position = _position(value, source.nodes[value], "The graph")
        place = _in_degrees(shapely.points([position]), source, "The graph")[0]
        return place.y, place.x
    if not is_graph and (point := place_of_node(source, value)):
        return point
    if isinstance(value, Integral):
        raise InputError(
            f"The streets have no node {value}. Give a node of their graph, or (latitude, longitude)."
        )
    return value


def _edges_cell(edge: _Edge, line: shapely.LineString) -> str:
    if len(edge.parts) == 1:
        return as_cell(edge.parts)
    along_m = distances_along_m(shapely.get_coordinates(line))[np.cumsum([0, *edge.part_sizes])]
    shares = along_m / along_m[-1] if along_m[-1] else np.linspace(0, 1, len(along_m))
    spans = zip(edge.parts, pairwise(shares.round(9).tolist()), strict=True)
    return as_cell(part._replace(begin=begin, end=end) for part, (begin, end) in spans)


def _street(edge: _Edge, number: int, profile: Profile) -> Street:
    # An edge that OSMnx merged from several ways has all their classes, and the most dangerous one counts.
    parts = [edge.tags | {"highway": highway} for highway in edge.tags.get("highway", "").split(";")]
    reasons = {last_resort(tags, profile) for tags in parts}
    reason = "trunk" if "trunk" in reasons else max(reasons)
    role: Role = "usable" if reason == "trunk" else "served"
    if profile not in MOTOR and any(map(is_for_motors_only, parts)):
        role = "on_request"
    return Street(
        source_id=edge.tags.get("osmid", str(number)),
        tags=edge.tags,
        name=edge.tags.get("name", "").replace(";", " / "),
        forward=True,
        backward=edge.two_way or profile == "walk",
        role=role,
        last_resort=reason,
    )


def _edges(graph: Any, source: str) -> Iterator[_Edge]:
    index = {node: number for number, node in enumerate(graph)}
    places = [_position(node, attributes, source) for node, attributes in graph.nodes(data=True)]
    is_directed = graph.is_directed()
    has_each_direction = is_directed and not _is_all_oneway(graph)
    for tail, head, key, attributes in _keyed_edges(graph):
        # An undirected graph from OSMnx keeps each edge's direction in "from" and "to".
        if not is_directed and str(attributes.get("from")) == str(head):
            tail, head = head, tail
        texts = {str(name): cell_text(value) for name, value in attributes.items() if name not in _NOT_TAGS}
        tags = {name: text for name, text in texts.items() if text}
        points = _course(attributes.get("geometry"), places[index[tail]], places[index[head]])
        edge = _Edge(
            index[tail],
            index[head],
            points,
            tags,
            two_way=False,
            parts=(GraphEdge(tail, head, key, back_key=None if is_directed else key),),
            part_sizes=(len(points) - 1,),
            is_reversed=str(attributes.get("reversed")) == "True",
        )
        yield edge._replace(two_way=not has_each_direction and edge.is_tagged_two_way)


def _keyed_edges(graph: Any) -> Iterable[tuple[Any, Any, Any, dict[str, Any]]]:
    """Give each edge's nodes, key and attributes. In a graph without keys it is 0, as in OSMnx."""
    if graph.is_multigraph():
        return list(graph.edges(keys=True, data=True))
    return [(tail, head, 0, attributes) for tail, head, attributes in graph.edges(data=True)]


def _is_all_oneway(graph: Any) -> bool:
    """Tell whether OSMnx's ``all_oneway`` was set, which gives a two-way street one edge and raw tags."""
    return all(
        "reversed" in attributes and str(attributes.get("oneway")) not in ("True", "False")
        for *_, attributes in graph.edges(data=True)
    )


def _position(node: Any, attributes: dict[str, Any], source: str) -> Position:
    try:
        return float(attributes["x"]), float(attributes["y"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{source} has no coordinates x and y for node {node}. Use a graph from OSMnx, "
            "or solve one without geometry with cpp_gis.solve."
        ) from None


def _course(geometry: Any, start: Position, end: Position) -> tuple[Position, ...]:
    """Return an edge's points from its tail to its head, whichever way its geometry runs."""
    points = shapely.get_coordinates(geometry) if isinstance(geometry, shapely.Geometry) else np.empty((0, 2))
    if len(points) and np.hypot(*(points[0] - start)) > np.hypot(*(points[-1] - start)):
        points = points[::-1]
    return (start, *map(tuple, points[1:-1].tolist()), end)


def _pair_opposites(edges: Iterator[_Edge]) -> list[_Edge]:
    """Make one two-way edge of each two that run opposite ways along the same course."""

    def key(edge: _Edge) -> tuple[Any, ...]:
        # Two one-way streets may share a course, as on the decks of a bridge.
        return edge.tail, edge.head, edge.points, edge.is_tagged_oneway and edge.tags.get("osmid")

    links: list[_Edge] = []
    unpaired: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for edge in edges:
        if not edge.two_way and (waiting := unpaired.get(key(edge.turned()))):
            twin = waiting.pop(0)
            along, against = (edge, links[twin]) if links[twin].is_reversed else (links[twin], edge)
            links[twin] = along.with_opposite(against)
            continue
        if not edge.two_way:
            unpaired[key(edge)].append(len(links))
        links.append(edge)
    return links


def _join_series(edges: list[_Edge], apart_at: set[int]) -> list[_Edge]:
    """Join edges of one street where no other meets them. An unsimplified graph has an edge per bend."""
    at_node: dict[int, list[int]] = defaultdict(list)
    for number, edge in enumerate(edges):
        at_node[edge.tail].append(number)
        at_node[edge.head].append(number)
    is_taken = [False] * len(edges)

    def extend(edge: _Edge, with_traffic: bool) -> _Edge:
        head = edge.head
        points, parts, sizes = list(edge.points), list(edge.parts), list(edge.part_sizes)
        while len(at_node[head]) == 2 and (free := [n for n in at_node[head] if not is_taken[n]]):
            other = edges[free[0]]
            leaves = other.tail == head
            same_way = edge.two_way == other.two_way and (edge.two_way or leaves == with_traffic)
            if not same_way or other.tags != edge.tags or head in apart_at:
                break
            is_taken[free[0]] = True
            onward = other if leaves else other.turned()
            head = onward.head
            points += onward.points[1:]
            parts += onward.parts
            sizes += onward.part_sizes
        return edge._replace(head=head, points=tuple(points), parts=tuple(parts), part_sizes=tuple(sizes))

    joined = []
    for number, edge in enumerate(edges):
        if not is_taken[number]:
            is_taken[number] = True
            joined.append(extend(extend(edge, True).turned(), False).turned())
    return joined


def _geometry(edges: list[_Edge], graph: Any, source: str) -> Any:
    points = np.array([point for edge in edges for point in edge.points])
    if not np.isfinite(points).all():
        raise InputError(f"{source} has coordinates that are not numbers. Build it again with OSMnx.")
    edge_of_point = np.repeat(np.arange(len(edges)), [len(edge.points) for edge in edges])
    return _in_degrees(shapely.linestrings(points, indices=edge_of_point), graph, source)


def _in_degrees(shapes: Any, graph: Any, source: str) -> Any:
    crs = graph.graph.get("crs")
    try:
        layer = gpd.GeoSeries(shapes, crs=crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{source} has the unknown reference system {crs!r}. Set its crs.") from error
    return np.asarray(read_layer(layer).geometry, object)
