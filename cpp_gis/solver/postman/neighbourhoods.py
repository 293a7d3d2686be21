"""Divide balanced passages into compact parts, each of which is balanced too."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import cheapest_flow, totals

# A neighbourhood of about an hour's driving is not divided further.
MOST_PASSAGES = 400
# A detached piece smaller than this share of a part goes to the side that surrounds it.
FRAGMENT_SHARE = 0.15


def ever_smaller_neighbourhoods(tails: Ints, heads: Ints) -> Iterator[Ints]:
    """Each passage's neighbourhood, as they are halved across their longest extent again and again."""
    label = np.zeros(len(tails), np.int64)
    while len(large := np.flatnonzero(np.bincount(label) > MOST_PASSAGES)):
        halved = 2 * label
        for part in (np.flatnonzero(label == number) for number in large):
            halved[part] += _half(tails[part], heads[part])
        halved = np.unique(halved, return_inverse=True)[1]
        if halved.max() == label.max():
            return
        yield (label := halved)


def most_profitable_cycles(tails: Ints, heads: Ints, profit: Floats, load: Floats, size: float) -> Bools:
    """The whole cycles among balanced passages of most profit for their load, for a part of about this size.

    Those not taken are balanced too. A passage with a profit of minus infinity is not considered.
    """
    junctions = int(max(tails.max(), heads.max())) + 1
    taken = cheapest_flow(tails, heads, -profit * load, np.zeros(junctions, np.int64), capacity=1) > 0
    for side in (True, False):
        on_side = taken == side
        piece = components(junctions, tails[on_side], heads[on_side])[tails]
        taken[
            on_side & (totals(piece[on_side], load[on_side], junctions)[piece] < FRAGMENT_SHARE * size)
        ] = not side
    return taken


def _half(tails: Ints, heads: Ints) -> Bools:
    junctions, ends = np.unique(np.r_[tails, heads], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(len(junctions),) * 2)

    def steps_from(junction: np.intp) -> Floats:
        steps: Floats = csgraph.dijkstra(graph, directed=False, indices=junction, unweighted=True)
        return np.where(np.isinf(steps), -1, steps)

    from_one_end = steps_from(steps_from(np.intp(0)).argmax())
    side = from_one_end - steps_from(from_one_end.argmax())
    profit = side[tails] + side[heads]
    return most_profitable_cycles(
        tails, heads, profit - np.median(profit) + 0.5, np.ones(len(tails)), len(tails) / 2
    )
