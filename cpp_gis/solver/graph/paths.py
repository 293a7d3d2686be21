"""Shortest legal deadheads between arcs."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.graph.flows import cheapest_flow
from cpp_gis.solver.graph.graphs import weighted_graph
from cpp_gis.solver.graph.network import Network

# Keeps the distances of one batch of searches to a few MB.
DISTANCES_PER_BATCH = 500_000


class Paths:
    """The graph of states in which a walk can be.

    A state is a junction without turn rules, or else the ``entry`` to or ``exit`` from one arc.
    The edges are the arcs, followed by the turns.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        turns, own = network.turns, network.junctions + 2 * np.arange(network.arcs)
        entry = np.where(turns.ruled[network.tail], own, network.tail)
        exit_ = np.where(turns.ruled[network.head], own + 1, network.head)
        names, states = np.unique(np.r_[entry, exit_], return_inverse=True)
        self.states = len(names)
        self.entry: Ints = states[: network.arcs]
        self.exit: Ints = states[network.arcs :]
        self.tail: Ints = np.r_[self.entry, self.exit[turns.before]]
        self.head: Ints = np.r_[self.exit, self.entry[turns.after]]
        self.cost: Floats = np.r_[network.travel, turns.cost]

    @cached_property
    def _indexed(self) -> tuple[csr_array, Ints, Ints]:
        graph, edges = weighted_graph(self.states, self.tail, self.head, self.cost)
        return graph, edges, self.tail[edges] * self.states + self.head[edges]

    @property
    def graph(self) -> csr_array:
        """The edges as a matrix."""
        return self._indexed[0]

    @cached_property
    def reverse(self) -> csr_array:
        """The matrix for searching against the traffic."""
        return self.graph.T.tocsr()

    def edges(self, tails: Ints, heads: Ints) -> Ints:
        """The cheapest edge from each tail state to its head state."""
        _, edges, keys = self._indexed
        return edges[np.searchsorted(keys, tails.astype(np.int64) * self.states + heads)]

    def arcs_along(self, states: Sequence[int]) -> Ints:
        """The arcs of a path of states."""
        steps = np.array(list(pairwise(states)), np.int64).reshape(-1, 2)
        edges = self.edges(steps[:, 0], steps[:, 1])
        return edges[edges < self.network.arcs]

    def deadhead(self, before: int, after: int, at_most: float = np.inf) -> tuple[Ints, float]:
        """The arcs and cost of the cheapest way between two arcs; infinite if it exceeds ``at_most``."""
        source, target = self.exit[before], self.entry[after]
        if source == target:
            return np.zeros(0, np.int64), 0.0
        limit = at_most * (1 + 1e-9)
        distance, previous = csgraph.dijkstra(
            self.graph, indices=source, return_predecessors=True, limit=limit
        )
        return self.arcs_along(trace(previous, int(target))[::-1]), float(distance[target])

    def through(self, served: Ints) -> Ints:
        """The closed walk that serves these arcs in this order."""
        steps = zip(served, np.roll(served, -1), strict=True)
        return np.concatenate([np.r_[arc, self.deadhead(arc, after)[0]] for arc, after in steps])

    def matrix(self, arcs: Ints) -> Floats:
        """The cost of the cheapest deadhead from each of these arcs to each."""
        sources, row = np.unique(self.exit[arcs], return_inverse=True)
        batches = np.array_split(
            sources, min(len(sources), 1 + len(sources) * self.states // DISTANCES_PER_BATCH)
        )
        rows = [csgraph.dijkstra(self.graph, indices=batch)[:, self.entry[arcs]] for batch in batches]
        matrix: Floats = np.concatenate(rows)[row]
        return matrix

    def balance(self, served: Ints) -> Ints:
        """The assignment as a flow: the least deadhead on each arc that gives each served arc a successor."""
        leaving, entering = (
            np.bincount(end[served], minlength=self.states) for end in (self.exit, self.entry)
        )
        return cheapest_flow(self.tail, self.head, self.cost, leaving - entering)[: self.network.arcs]


def trace(previous: Ints, node: int) -> list[int]:
    """The nodes from this one back to the source of a shortest-path tree."""
    path = [node]
    while previous[path[-1]] >= 0:
        path.append(int(previous[path[-1]]))
    return path
