"""Which links to pass once more, so that every junction is left as often as it is reached."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix, csgraph

from cpp_gis.solver.graphs import cheapest_per_key, components, totals, weighted_graph, whole_scale
from cpp_gis.solver.matching import MAX_WEIGHT, Matching
from cpp_gis.solver.problem import Bools, Floats, Ints


@dataclass(frozen=True)
class Join:
    """A set of links to repeat (a T-join), and a weight that no such set undercuts."""

    repeats: Bools
    least_weight: float


class Parity:
    """Finds minimum T-joins on one graph.

    Two T-joins differ by cycles. So a bridge is in all or in none, and links that lie on just the
    same cycles, as those in series do, change together and count as one edge. What is left is far
    quicker to match.
    """

    def __init__(self, junctions: int, tails: Ints, heads: Ints, free: Bools) -> None:
        signature = np.zeros(len(tails), np.uint64)
        signature[free] = _cycle_signatures(junctions, tails[free], heads[free])
        self.on_cycle: Bools = signature != 0
        self._links = np.flatnonzero(self.on_cycle)
        _, first, self._edge = np.unique(signature[self._links], return_index=True, return_inverse=True)
        kept, merged = self._links[first], np.delete(self._links, first)
        node = components(junctions, tails[merged], heads[merged])
        self._tails, self._heads = node[tails[kept]], node[heads[kept]]

    @property
    def edges(self) -> int:
        """The size of the graph that is matched."""
        return len(self._tails)

    def lightest(self, weights: Floats, known: Bools) -> Join:
        """The lightest set with the same odd junctions as a known one."""
        return self.task(weights, known).solve()

    def task(self, weights: Floats, known: Bools) -> "ParityTask":
        """The matching that ``lightest`` solves, for a caller who wants to solve it elsewhere."""
        change = totals(self._edge, np.where(known, -weights, weights)[self._links], self.edges)
        # Start from the cheaper state of every edge; the matching mends the parity that this breaks.
        flipped = change < 0
        start = known.copy()
        start[self._links] ^= flipped[self._edge]
        size = int(max(self._tails.max(initial=0), self._heads.max(initial=0))) + 1
        odd = np.bincount(np.r_[self._tails[flipped], self._heads[flipped]], minlength=size) % 2
        # Going back to the known set mends it all, so a heavier edge is never needed.
        weight = np.minimum(np.abs(change), np.ceil(-change[flipped].sum()) + 1)
        low, high = np.minimum(self._tails, self._heads), np.maximum(self._tails, self._heads)
        edges = cheapest_per_key(low * size + high, weight)
        edges = edges[low[edges] != high[edges]]
        scale = whole_scale(weight[edges], MAX_WEIGHT)
        ends = np.c_[low[edges], high[edges]].ravel()
        incidence = csc_matrix(
            (np.ones(len(ends), np.uint8), ends, 2 * np.arange(len(edges) + 1)), shape=(size, len(edges))
        )
        matching = Matching(incidence, np.floor(weight[edges] * scale), odd.astype(np.uint8))
        column = np.full(self.edges, -1)
        column[edges] = np.arange(len(edges))
        link_column = np.full(len(known), -1)
        link_column[self._links] = column[self._edge]
        return ParityTask(matching, Join(start, float(weights[start].sum())), link_column, scale)


@dataclass(frozen=True)
class ParityTask:
    """A matching, and how its answer changes a starting set: each link follows its column, if any."""

    matching: Matching
    start: Join
    link_column: Ints
    scale: float

    def solve(self) -> Join:
        """Match in this process."""
        return self.join(self.matching.solve()) if self.matching.odd.any() else self.start

    def join(self, chosen: NDArray[np.uint8]) -> Join:
        """The T-join that the matching's answer stands for."""
        changed = np.r_[chosen.astype(bool), False][self.link_column]
        weight = float(self.matching.weights @ chosen) / self.scale
        return Join(self.start.repeats ^ changed, self.start.least_weight + weight)


def _cycle_signatures(junctions: int, tails: Ints, heads: Ints) -> NDArray[np.uint64]:
    """A number per link that is 0 for bridges, and equal for links that lie on the same cycles.

    Each link outside a spanning forest draws 64 random bits, and each link within it gets the XOR
    of those whose cycle runs over it.
    """
    roots = np.unique(components(junctions, tails, heads), return_index=True)[1]
    above = np.full(len(roots), junctions)
    size, links = junctions + 1, len(tails)
    graph, _ = weighted_graph(size, np.r_[tails, above], np.r_[heads, roots], np.ones(links + len(roots)))
    order, parent = csgraph.breadth_first_order(graph, junctions, directed=False)
    child = np.where(parent[heads] == tails, heads, np.where(parent[tails] == heads, tails, junctions))
    children, in_forest = np.unique(child, return_index=True)
    in_forest = in_forest[children < junctions]

    signature = np.random.default_rng(0).integers(1, 2**64, links, dtype=np.uint64)
    signature[in_forest] = 0
    at_junction = np.zeros(size, np.uint64)
    np.bitwise_xor.at(at_junction, np.r_[tails, heads], np.r_[signature, signature])
    below, parents = at_junction.tolist(), parent.tolist()
    for junction in order[:0:-1].tolist():
        below[parents[junction]] ^= below[junction]
    signature[in_forest] = np.array(below, np.uint64)[child[in_forest]]
    return signature
