"""Minimum T-joins: which links to pass once more, so that every junction is even.

On an undirected network that solves the postman problem (Edmonds and Johnson, "Matching, Euler tours and
the Chinese postman", 1973).

Two T-joins differ by cycles. So a bridge is in all or in none, and links that lie on just the same
cycles, as those in series do, change together and count as one edge. Only what is left is matched.
"""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import integer_scale, totals, xor_below
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.postman.matching import MAX_WEIGHT, Matching, odd_nodes
from cpp_gis.solver.search import Search
from cpp_gis.solver.worker import run_in_subprocess

# With a free node for so many edges, the time of a matching grows about in step with its size.
EDGES_PER_FREE_NODE = 2_500


class TJoins:
    """Finds T-joins for one set of weights after another.

    Attributes
    ----------
    toll, tolls_paid
        A tour passes one link to each free start or end, but a T-join might use those as shortcuts.
        So each gets a toll, and ``tolls_paid`` is what any tour would pay.
    """

    def __init__(self, paths: Paths, rng: np.random.Generator) -> None:
        self._network = network = paths.network
        self._usable = usable = np.isfinite(network.per_link(network.travel))
        self._known: Bools = network.required & usable
        self.toll, self.tolls_paid = np.zeros(network.links), 0.0
        if (closing := network.closing_arc) is not None and np.isinf(network.travel[closing]):
            way = network.link[paths.deadhead(closing, closing)[0]]
            self._known ^= np.bincount(way, minlength=network.links) % 2 == 1
            self.toll[network.link[~network.real]] = self._radius()
            self.tolls_paid = float(self.toll[way].sum())

        tails, heads, signature = network.link_tail, network.link_head, np.zeros(network.links, np.uint64)
        signature[usable] = _cycle_signatures(network.junctions, tails[usable], heads[usable])
        self._links = np.flatnonzero(signature)
        _, first, self._edge = np.unique(signature[self._links], return_index=True, return_inverse=True)
        kept, merged = self._links[first], np.delete(self._links, first)
        node = components(network.junctions, tails[merged], heads[merged])
        nodes, ends = np.unique(node[np.r_[tails[kept], heads[kept]]], return_inverse=True)
        self._nodes, (self._tails, self._heads) = len(nodes), ends.reshape(2, -1)
        self._rng, self._free = rng, rng.permutation(len(nodes))[: len(kept) // EDGES_PER_FREE_NODE]

    @property
    def relaxed(self) -> bool:
        """Whether the graph is so large that a T-join may fall short of the lightest."""
        return len(self._free) > 1

    def fork(self, rng: np.random.Generator) -> Self:
        """A copy for another series of weights, or another thread."""
        other = copy(self)
        other._rng = rng
        return other

    def weights(self, travel: Floats) -> Floats:
        """Each link's weight, from the cost of travelling each arc."""
        return np.where(self._usable, self._network.per_link(travel) + self.toll, 0)

    def lightest(self, weights: Floats, exactly: Search | None = None) -> tuple[Bools, float]:
        """Light repeats, even at all but a few junctions, and a weight that no T-join undercuts.

        With a search in which to do it ``exactly``, they are the lightest T-join unless that ends first.
        """
        start, matching, scale = self._matching(weights, self._known)
        chosen = run_in_subprocess(matching.solve, exactly) if exactly else None
        chosen = self._relaxed(matching) if chosen is None else chosen
        repeats = self._flip(start, chosen)
        if not matching.wrong(chosen).any():
            self._known = repeats  # The lighter the known set, the finer the next weights are rounded.
        return repeats, float(weights[start].sum() + matching.weights[chosen].sum() / scale)

    def light(self, weights: Floats, also_required: Bools) -> Bools:
        """A light T-join for the required links and these."""
        start, matching, _ = self._matching(weights, self._known ^ also_required)
        chosen = self._relaxed(matching)
        # Join up the paths that end at free nodes. Dropping an edge on the way costs next to nothing.
        weights = np.where(chosen, 1, np.maximum(matching.weights, 1))
        return self._flip(
            start, chosen ^ replace(matching, weights=weights, odd=matching.wrong(chosen)).solve()
        )

    def _matching(self, weights: Floats, known: Bools) -> tuple[Bools, Matching, float]:
        """A set with every edge in its cheaper state, the matching that mends its parity, and its scale."""
        change = totals(self._edge, np.where(known, -weights, weights)[self._links], len(self._tails))
        flipped = change < 0
        # Going back to the known set mends it all, so a heavier edge is never needed.
        weight = np.minimum(np.abs(change), -2 * change[flipped].sum())
        scale = integer_scale(weight, MAX_WEIGHT)
        odd = odd_nodes(self._nodes, self._tails[flipped], self._heads[flipped])
        return (
            self._flip(known, flipped),
            Matching(self._tails, self._heads, np.floor(weight * scale), odd),
            scale,
        )

    def _relaxed(self, matching: Matching) -> Bools:
        """Solve with the free nodes, and for next time replace those at which a path ends."""
        chosen = matching.solve(self._free)
        if (used := matching.wrong(chosen)[self._free]).any():
            self._free = np.unique(
                np.where(used, self._rng.integers(self._nodes, size=len(used)), self._free)
            )
        return chosen

    def _flip(self, links: Bools, edges: Bools) -> Bools:
        flipped = links.copy()
        flipped[self._links] ^= edges[self._edge]
        return flipped

    def _radius(self) -> float:
        """At least half the longest way between two junctions."""
        network = self._network
        graph = network.undirected(network.per_link(network.travel))[0]
        distance = csgraph.dijkstra(graph, indices=network.tail[0])
        return float(distance[np.isfinite(distance)].max())


def _cycle_signatures(junctions: int, tails: Ints, heads: Ints) -> NDArray[np.uint64]:
    """A number per link that is 0 for bridges, and equal for links that lie on the same cycles.

    Each link outside a spanning forest draws 64 random bits, and each link within it gets the XOR
    of those whose cycle runs over it.
    """
    signature = np.random.default_rng(0).integers(1, 2**64, len(tails), dtype=np.uint64)
    at_junction = np.zeros(junctions, np.uint64)
    np.bitwise_xor.at(at_junction, np.r_[tails, heads], np.r_[signature, signature])
    forest, crossing = xor_below(tails, heads, at_junction, tails[:0])
    signature[forest] ^= crossing
    return signature
