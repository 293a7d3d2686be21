"""Graph routines on plain arrays, as thin layers over SciPy."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components

Bits = TypeVar("Bits", Bools, NDArray[np.uint64])


def cheapest_per_key(keys: Ints, costs: Floats) -> Ints:
    """For each distinct key in rising order, the index of its cheapest entry (the first of equals)."""
    order = np.lexsort((costs, keys))
    cheapest: Ints = order[np.diff(keys[order], prepend=-1) != 0]
    return cheapest


def weighted_graph(size: int, tails: Ints, heads: Ints, costs: Floats) -> tuple[csr_array, Ints]:
    """A matrix for SciPy that keeps the cheapest of parallel edges, and the edge behind each entry."""
    kept = cheapest_per_key(tails * size + heads, costs)
    kept = kept[np.isfinite(costs[kept])]
    starts = np.searchsorted(tails[kept], np.arange(size + 1)).astype(np.int32)
    return csr_array((costs[kept], heads[kept].astype(np.int32), starts), shape=(size, size)), kept


def spanning_forest(size: int, tails: Ints, heads: Ints) -> Ints:
    """The edges of the minimum spanning forest, given and returned from the lightest to the heaviest."""
    # Ranks stand in for lengths: SciPy would drop an edge of length 0, and they identify the edge.
    ranks = np.arange(1, len(tails) + 1, dtype=np.float64)
    graph = weighted_graph(size, np.minimum(tails, heads), np.maximum(tails, heads), ranks)[0]
    forest: Ints = np.sort(csgraph.minimum_spanning_tree(graph).data.astype(np.int64)) - 1
    return forest


def xor_below(tails: Ints, heads: Ints, at_node: Bits, roots: Ints) -> tuple[Ints, Bits]:
    """The edges of a breadth-first forest, and for each the XOR of the values at the nodes below it.

    Each tree grows from the first of the ``roots`` that it holds, or else from its first node.
    """
    top = len(at_node)
    roots = np.r_[roots, np.arange(top)]
    roots = roots[np.unique(components(top, tails, heads)[roots], return_index=True)[1]]
    ends = np.r_[tails, np.full(len(roots), top)], np.r_[heads, roots]
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(top + 1, top + 1))
    order, parent = csgraph.breadth_first_order(graph, top, directed=False)
    child = np.where(parent[heads] == tails, heads, np.where(parent[tails] == heads, tails, top))
    children, forest = np.unique(child, return_index=True)
    below, parents = at_node.tolist(), parent.tolist()
    for node in order[: len(roots) : -1].tolist():
        below[parents[node]] ^= below[node]
    return forest[children < top], np.array(below, at_node.dtype)[children[children < top]]


def matching_pairs(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All pairs of indices i, j with ``left[i] == right[j]``, ordered by i."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    return _pairs_in_ranges(order, first, last)


def nearby_pairs(keys: Ints, reach: int) -> tuple[Ints, Ints]:
    """Like ``matching_pairs(keys, keys)``, but only of entries at most ``reach`` apart among their equals."""
    order = np.argsort(keys, kind="stable")
    place = np.argsort(order)
    first = np.maximum(np.searchsorted(keys[order], keys, "left"), place - reach)
    last = np.minimum(np.searchsorted(keys[order], keys, "right"), place + reach + 1)
    return _pairs_in_ranges(order, first, last)


def _pairs_in_ranges(order: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Each index i, paired with each of ``order[first[i]:last[i]]``."""
    count = last - first
    within = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    return np.repeat(np.arange(len(first)), count), order[np.repeat(first, count) + within]


def totals(index: Ints, values: Floats | Ints | Bools, size: int) -> Floats:
    """Sum the values that share an index."""
    return np.bincount(index, values, size).astype(float, copy=False)


def integer_scale(costs: Floats, limit: float) -> float:
    """A power of two that brings the costs up or down to the limit; 1 if they are whole and fit."""
    largest = costs.max(initial=0.0)
    if largest <= limit and (costs == np.floor(costs)).all():
        return 1.0
    return float(2.0 ** min(np.floor(np.log2(limit) - np.log2(largest)), 1000))
