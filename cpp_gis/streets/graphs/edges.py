"""The edges of the user's own graph that each link consists of, so that a tour can be given back in them.

They are kept as JSON text in a column of the links, which is thus copied and stored like any other.
"""

import json
import logging
from collections.abc import Hashable, Iterable, Iterator
from numbers import Integral, Real
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError
from cpp_gis.files.geodesy import distances_along_m
from cpp_gis.streets.model import Streets

log = logging.getLogger(__name__)

EDGES_COLUMN = "graph_edges"
# A link that is cut this near to a node, as a share of its length, is cut at that node.
AT_NODE = 1e-6


class GraphEdge(NamedTuple):
    """The stretch between two nodes, with the keys of the graph's edge that way and back, or None.

    It ``begin``s and ``end``s at shares of its link's length, beyond 0 or 1 if the link was cut within it.
    """

    tail: Hashable
    head: Hashable
    key: Hashable
    back_key: Hashable
    begin: float = 0.0
    end: float = 1.0

    def turned(self) -> "GraphEdge":
        """Give the same stretch for the other direction of its link."""
        return GraphEdge(self.head, self.tail, self.back_key, self.key, 1 - self.end, 1 - self.begin)


def as_cell(edges: Iterable[GraphEdge]) -> str:
    """Write a link's edges, from its tail to its head."""
    return _as_json(list(edges))


def with_edges_cut(links: gpd.GeoDataFrame, span: Floats) -> gpd.GeoDataFrame:
    """Give each piece of a link its own edges. ``span`` has the two shares of the link that each covers."""
    if EDGES_COLUMN not in links:
        return links
    cells = links[EDGES_COLUMN].tolist()
    for piece in np.flatnonzero((span != (0, 1)).any(axis=1)):
        cells[piece] = _cell_of_piece(cells[piece], *span[piece].tolist())
    return links.assign(**{EDGES_COLUMN: cells})


def _cell_of_piece(cell: str, begin: float, end: float) -> str:
    def on_piece(share: float) -> float:
        if abs(share - begin) <= AT_NODE:
            return 0.0
        return 1.0 if abs(share - end) <= AT_NODE else (share - begin) / (end - begin)

    edges = (edge._replace(begin=on_piece(edge.begin), end=on_piece(edge.end)) for edge in _edges_in(cell))
    # An edge of no length at a cut goes to the piece before it.
    return as_cell(
        edge for edge in edges if (edge.end > 0 or not begin) and (edge.begin < 1 or edge.end == 1)
    )


def node_routes(streets: Streets, passages: pd.DataFrame, numbers: Iterable[int]) -> list[list[Any]]:
    """List the nodes of each of these routes. An edge in which one starts, ends or turns counts whole."""
    if EDGES_COLUMN not in streets.links:
        raise InputError("These streets did not come from a graph, so they have no nodes to give.")
    routes: dict[int, list[Any]] = {number: [] for number in numbers}
    passed = list(_passed_edges(streets, passages))
    if any(edge.key is None for edges in passed for edge in edges):
        log.warning(
            "The tour takes some edges against their direction, as a walker may. "
            "To draw it, use a graph of both directions, such as osmnx.convert.to_undirected gives."
        )
    for route, edges in zip(passages["route"], passed, strict=True):
        nodes = routes[route]
        for edge in edges:
            goes_on = edge.begin < 0 and nodes[-2:] == [edge.tail, edge.head]
            if not nodes:
                nodes.append(edge.tail)
            if not goes_on:
                nodes.append(edge.head)
    return list(routes.values())


def edge_columns(streets: Streets, passages: pd.DataFrame) -> pd.DataFrame:
    """Give the ``u``, ``v`` and ``key`` of each passage. Without a graph there are no columns."""
    if EDGES_COLUMN not in streets.links:
        return pd.DataFrame()
    table = pd.DataFrame(
        map(_as_in_graph, _passed_edges(streets, passages)), columns=["u", "v", "key"], dtype=object
    )
    # A column with a gap stays as it is, so that its whole numbers do.
    return table.apply(lambda column: column if column.isna().any() else column.infer_objects())


def place_of_node(streets: Streets, node: Any) -> tuple[float, float] | None:
    """Return the latitude and longitude of a node of the graph, or None if no link has it."""
    if EDGES_COLUMN not in streets.links:
        return None
    links = streets.links[streets.links[EDGES_COLUMN].str.contains(_as_json(node), regex=False)]
    for cell, line in zip(links[EDGES_COLUMN], links.geometry, strict=True):
        for edge in _edges_in(cell):
            for own, share in ((edge.tail, edge.begin), (edge.head, edge.end)):
                if own == node:
                    points = shapely.get_coordinates(line)
                    along_m = distances_along_m(points)
                    lon, lat = points[abs(along_m - share * along_m[-1]).argmin()].tolist()
                    return lat, lon
    return None


def _as_in_graph(edges: list[GraphEdge]) -> tuple[Hashable, Hashable, Hashable]:
    first, last = edges[0], edges[-1]
    if len(edges) > 1:
        return first.tail, last.head, None
    if first.key is None:
        return first.head, first.tail, first.back_key
    return first.tail, first.head, first.key


def _passed_edges(streets: Streets, passages: pd.DataFrame) -> Iterator[list[GraphEdge]]:
    cells = streets.links[EDGES_COLUMN].to_numpy(object)[passages["link"].to_numpy(int)]
    for cell, is_forward in zip(cells, passages["forward"], strict=True):
        edges = _edges_in(cell)
        yield edges if is_forward else [edge.turned() for edge in reversed(edges)]


def _edges_in(cell: str) -> list[GraphEdge]:
    try:
        return [GraphEdge._make(map(_hashable, edge)) for edge in json.loads(cell)]
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The column {EDGES_COLUMN} of the streets is damaged. Read the graph again."
        ) from error


def _as_json(value: object) -> str:
    return json.dumps(value, default=_plain, separators=(",", ":"))


def _plain(label: object) -> object:
    """Make JSON of NumPy's numbers. Any stranger label comes back as text."""
    if isinstance(label, Integral):
        return int(label)
    return float(label) if isinstance(label, Real) else str(label)


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value
