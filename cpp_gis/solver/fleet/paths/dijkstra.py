"""The parts of Dijkstra's algorithm, for compiled searches that stop early or prune."""

from typing import NamedTuple, Self

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.jit.decorators import Indices, inlined, inner

# Costs are scaled so that every path stays below this, and fits in half a word beside its node.
UNREACHABLE = 2**31 - 1
LOW_HALF = 2**32 - 1
# In place of a node, for the depot of a route that is a cycle of its own.
FLOATING = -1
# A search starts from one node, or from both ends of a link.
MOST_SOURCES = 2


class Adjacency(NamedTuple):
    """The edges of node ``v`` are the rows from ``first[v]`` to ``first[v + 1]`` of the other arrays."""

    first: Ints
    head: Ints
    cost: Ints
    edge: Ints

    @classmethod
    def of(cls, nodes: int, tails: Ints, heads: Ints, costs: Ints) -> Self:
        """Sort the edges by their tails."""
        edge = np.argsort(tails, kind="stable")
        return cls(np.searchsorted(tails[edge], np.arange(nodes + 1)), heads[edge], costs[edge], edge)


class Frontier(NamedTuple):
    """A search's scratch space. The first entries of ``heap`` and ``reached`` hold their lengths."""

    distance: Ints
    via: Indices
    heap: Ints
    reached: Indices

    @classmethod
    def of(cls, graph: Adjacency) -> Self:
        """Room for any search of this graph."""
        nodes = len(graph.first) - 1
        return cls(
            distance=np.full(nodes, UNREACHABLE),
            via=np.zeros(nodes, np.int32),
            # Its length, and an entry for each source and each edge, since a node is expanded only once.
            heap=np.zeros(1 + MOST_SOURCES + len(graph.head), np.int64),
            # Its length, and each node once.
            reached=np.zeros(1 + nodes, np.int32),
        )


@inlined
def reach(frontier: Frontier, node: int, distance: int, via: int) -> None:
    """Note a way to the node, if it is the cheapest so far."""
    if distance >= frontier.distance[node]:
        return
    if frontier.distance[node] == UNREACHABLE:
        frontier.reached[0] += 1
        frontier.reached[frontier.reached[0]] = node
    frontier.distance[node] = distance
    frontier.via[node] = via
    heap = frontier.heap
    key = distance << 32 | node
    heap[0] += 1
    place = heap[0]
    while place > 1 and heap[place >> 1] > key:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = key


@inlined
def expand(frontier: Frontier, graph: Adjacency, node: int) -> None:
    """Reach the neighbours of a settled node."""
    for row in range(graph.first[node], graph.first[node + 1]):
        reach(frontier, graph.head[row], frontier.distance[node] + graph.cost[row], graph.edge[row])


@inner
def settle(frontier: Frontier) -> int:
    """The nearest node that is not yet settled, or -1."""
    heap = frontier.heap
    while heap[0]:
        top = heap[1]
        last = heap[heap[0]]
        size = heap[0] - 1
        place = 1
        while 2 * place <= size:
            child = 2 * place + (heap[2 * place + 1] < heap[2 * place])
            if heap[child] >= last:
                break
            heap[place] = heap[child]
            place = child
        heap[place] = last
        heap[0] = size
        if top >> 32 == frontier.distance[top & LOW_HALF]:
            return int(top & LOW_HALF)
    return -1


@inner
def reset(frontier: Frontier) -> None:
    """Forget the last search."""
    for index in range(1, frontier.reached[0] + 1):
        frontier.distance[frontier.reached[index]] = UNREACHABLE
    frontier.reached[0] = frontier.heap[0] = 0
