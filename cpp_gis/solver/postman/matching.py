"""Minimum T-joins by PyMatching's sparse blossom algorithm, which cannot be interrupted.

On a large graph nearly all its time goes to the last few augmenting paths, which cross the whole map.
A few *free* nodes, whose parity does not count, end those early. That is a relaxation, so its weight is
still a bound, and it is exact if no path ends at one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import cheapest_per_key, totals, xor_below
from cpp_gis.solver.postman.blossom import lightest_join

# PyMatching is exact for whole weights up to this.
MAX_WEIGHT = 2**24 - 1


@dataclass(frozen=True)
class Matching:
    """Find the lightest set of edges that has odd degree at just the ``odd`` nodes. Weights are whole."""

    tails: Ints
    heads: Ints
    weights: Floats
    odd: Bools

    def solve(self, free: Ints | None = None) -> Bools:
        """Which edges are in the set, if the degree of these nodes may be odd or even.

        Edges that weigh nothing slow the blossom algorithm down threefold. So they are contracted first,
        and a spanning forest of them mends the parity afterwards.
        """
        free, light = np.zeros(0, np.int64) if free is None else free, np.flatnonzero(self.weights == 0)
        if not len(light):
            return self._by_blossoms(free)
        node = components(len(self.odd), self.tails[light], self.heads[light])
        contracted = Matching(
            node[self.tails], node[self.heads], self.weights, totals(node, self.odd, 0) % 2 == 1
        )
        chosen = contracted._by_blossoms(np.unique(node[free]))
        forest, is_needed = xor_below(self.tails[light], self.heads[light], self.wrong(chosen), free)
        chosen[light[forest]] = is_needed
        return chosen

    def _by_blossoms(self, free: Ints) -> Bools:
        chosen = np.zeros(len(self.weights), bool)
        if self.odd.any():
            # The lightest of parallel edges, no loops, and a column with a single end for each free node.
            low, high = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
            edges = cheapest_per_key(low * len(self.odd) + high, self.weights)
            edges = edges[low[edges] != high[edges]]
            rows = np.r_[np.c_[low[edges], high[edges]].ravel(), free]
            starts = np.r_[np.arange(0, 2 * len(edges), 2), np.arange(2 * len(edges), len(rows) + 1)]
            incidence = csc_matrix(
                (np.ones(len(rows), np.uint8), rows, starts), (len(self.odd), len(starts) - 1)
            )
            weights = np.r_[self.weights[edges], 0.0 * free]
            chosen[edges] = lightest_join(incidence, weights, self.odd)[: len(edges)]
        return chosen

    def wrong(self, chosen: Bools) -> Bools:
        """The nodes at which this set has the wrong parity."""
        return self.odd ^ odd_nodes(len(self.odd), self.tails[chosen], self.heads[chosen])


def odd_nodes(size: int, tails: Ints, heads: Ints) -> Bools:
    """Which nodes an odd number of these edges' ends meet at."""
    odd: Bools = np.bincount(np.r_[tails, heads], minlength=size) % 2 == 1
    return odd
