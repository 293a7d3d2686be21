"""The edges of a NetworkX graph as the columns of a `Problem`. NetworkX itself is not needed for that."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpp_gis.errors import InputError


class Links(NamedTuple):
    """One entry for each edge, in the order of ``graph.edges``."""

    tails: NDArray[Any]
    heads: NDArray[Any]
    forward_cost: list[Any]
    backward_cost: list[Any]
    required: list[Any] | None


def links_of(graph: Any, weight: str | None, required: str | Iterable[Sequence[Any]] | None) -> Links:
    """Read a graph as `Problem.from_networkx` describes."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"Give a NetworkX graph, not a {type(graph).__name__}.")
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    tails, heads = _node_column([*(edge[0] for edge in edges), *(edge[1] for edge in edges)]).reshape(2, -1)
    forward = [edge[-1].get(weight, 1) for edge in edges]
    backward = [math.inf] * len(edges) if graph.is_directed() else forward
    if required is None:
        return Links(tails, heads, forward, backward, None)
    if not isinstance(required, str):
        return Links(tails, heads, forward, backward, _are_listed(graph, edges, required))
    if not any(required in edge[-1] for edge in edges):
        raise InputError(f"No edge has the attribute {required!r}, which was to say whether it is required.")
    return Links(tails, heads, forward, backward, [edge[-1].get(required, False) for edge in edges])


def _node_column(nodes: list[Any]) -> NDArray[Any]:
    """Keep the labels as they are. NumPy would take a pair for a row, and a number among names for text."""
    if all(isinstance(node, Integral) for node in nodes) or all(isinstance(node, str) for node in nodes):
        return np.array(nodes)
    try:
        ordered = sorted(set(nodes))
        is_ordered = all(one < other for one, other in pairwise(ordered))
    except TypeError:
        is_ordered = False
    if not is_ordered:
        raise InputError(
            "The graph's nodes cannot be sorted, as when some are numbers and some are names. "
            "Number them with networkx.convert_node_labels_to_integers."
        )
    return np.fromiter(nodes, object, len(nodes))


def _are_listed(graph: Any, edges: list[tuple[Any, ...]], listed: Iterable[Sequence[Any]]) -> list[bool]:
    """Mark the edges that are listed. Two nodes without a key stand for all edges between them."""
    wanted = set()
    for edge in listed:
        sizes = (2, 3) if graph.is_multigraph() else (2,)
        if not (isinstance(edge, tuple | list) and len(edge) in sizes and graph.has_edge(*edge)):
            raise InputError(f"The required edge {edge!r} is not in the graph.")
        wanted.add(tuple(edge))
        if not graph.is_directed():
            wanted.add((edge[1], edge[0], *edge[2:]))
    return [edge[:2] in wanted or edge[:-1] in wanted for edge in edges]
