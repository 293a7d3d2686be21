"""Divide balanced passages into compact parts, each of which is balanced too."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.flows import cheapest_flow
from cpp_gis.solver.graph.graphs import totals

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


def most_profitable_cycles(steps: Ints, on_rim: Bools, profit: Floats, work: Floats, size: float) -> Bools:
    """The circulation of most profit for its work, without small fragments, and with small holes filled.

    ``steps`` has the tail and head of each passage. A piece that touches a node ``on_rim`` is no hole.
    """
    (tails, heads), nodes = steps, len(on_rim)
    taken = cheapest_flow(tails, heads, -profit * work, np.zeros(nodes, np.int64), capacity=1) > 0
    for side in (True, False):
        on_side = taken == side
        piece = components(nodes, tails[on_side], heads[on_side])
        is_small = totals(piece[tails[on_side]], work[on_side], nodes) < FRAGMENT_SHARE * size
        if not side:
            is_small[piece[on_rim]] = False
        taken[on_side & is_small[piece[tails]]] = not side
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
    no_rim, work = np.zeros(len(junctions), bool), np.ones(len(tails))
    return most_profitable_cycles(
        ends.reshape(2, -1), no_rim, profit - np.median(profit) + 0.5, work, len(tails) / 2
    )
