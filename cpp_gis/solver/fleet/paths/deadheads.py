"""The cheapest legal way between any two tasks, looked up in hub labels and remembered.

A matrix between all the arcs of a city would not fit in memory. Labels do, and give the same exact answers.
"""

from typing import NamedTuple, Self

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import compiled, inlined, inner
from cpp_gis.solver.fleet.paths.dijkstra import LOW_HALF, UNREACHABLE
from cpp_gis.solver.fleet.paths.hub_labels import COST, EDGE, RANK, Labels, label_graph

# 128 MB at most. Districts get a place for every pair, and cities a few hundred for each task.
MEMO_ENTRIES = 2**24
# With so few terminals, a search from each is quicker than labelling the whole graph.
FEW_TERMINALS = 100


class Deadheads(NamedTuple):
    """Labels, and a memo of their answers between the terminals, which are the first nodes.

    Where a node is an arc, the way from it to itself is a cycle. ``loop`` has that cycle's measures
    and then its first edge, which is -1 for the other nodes. The measures begin at the labels' ``column``.
    """

    to_hubs: Labels
    from_hubs: Labels
    loop: Ints
    memo: Ints
    column: int

    @classmethod
    def of(cls, nodes: int, ends: Ints, usage: Ints, terminals: int, places: Ints, measures: int) -> Self:
        """Label a graph. Its ``places`` are the first hubs, since they are asked about from everywhere.

        Ways are chosen by the first column of ``usage``, and report its last ``measures`` columns.
        """
        few = terminals <= FEW_TERMINALS
        hubs = np.r_[places, np.setdiff1d(np.arange(terminals * few), places)]
        labels = label_graph(nodes, ends, usage, hubs, complete=not few)
        loop = np.c_[np.zeros((nodes, measures), np.int64), np.full(nodes, -1)]
        width = min(2 * terminals, MEMO_ENTRIES // (terminals * measures))
        memo = np.zeros((measures, terminals, 2 ** int(np.log2(max(width, 1)))), np.int64)
        return cls(*labels, loop, memo, COST + usage.shape[1] - measures)

    def close_loops(self, ends: Ints, usage: Ints, arcs: Ints) -> None:
        """Let the way from each of these nodes to itself be its cheapest cycle."""
        edges = np.flatnonzero(np.isin(ends[0], arcs))
        tails, heads = ends[:, edges]
        cycles = usage[edges, -len(self.memo) :] + self.between(heads, tails)
        self.loop[arcs, :-1] = UNREACHABLE
        order = np.lexsort((cycles[:, 0], tails))
        order = order[(np.diff(tails[order], prepend=-1) != 0) & (cycles[order, 0] < UNREACHABLE)]
        self.loop[tails[order]] = np.c_[cycles[order], edges[order]]

    def between(self, sources: Ints, targets: Ints) -> Ints:
        """By pair and measure, what the cheapest way from each source to its target takes."""
        sources, targets = (np.array(nodes, np.int64) for nodes in np.broadcast_arrays(sources, targets))
        usage = np.zeros((sources.size, len(self.memo)), np.int64)
        _between(self, sources.ravel(), targets.ravel(), usage)
        return usage.reshape(*sources.shape, len(self.memo))

    def table(self, sources: Ints, targets: Ints) -> Ints:
        """The cost from each source to each target, or 0 if they are one. Quicker than pair by pair."""
        costs = np.zeros((len(sources), len(targets)), np.int64)
        known = np.full(len(self.loop), UNREACHABLE)
        _tabulate(
            self.to_hubs,
            self.from_hubs,
            np.array(sources, np.int64),
            np.array(targets, np.int64),
            known,
            costs,
        )
        return costs

    def paths(self, ends: Ints, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The edges of those ways, one after the other, and the index of the pair that each belongs to."""
        edges = np.zeros((2 * len(sources) + 1024, 2), np.int64)
        while (
            count := _trace(self, ends, np.array(sources, np.int64), np.array(targets, np.int64), edges)
        ) > len(edges):
            edges = np.zeros((count, 2), np.int64)
        return edges[:count, 0], edges[:count, 1]


@inlined
def deadhead(deadheads: Deadheads, measure: int, source: int, target: int) -> int:
    """What the cheapest way between two terminals takes of a measure, or `UNREACHABLE`."""
    slot = target & (deadheads.memo.shape[2] - 1)
    # The target and the answer share one word, so two threads can share the memo without a lock.
    word = deadheads.memo[measure, np.uint64(source), np.uint64(slot)]
    if word >> 32 != target + 1:
        word = (target + 1) << 32 | _look_up(deadheads, measure, source, target)
        deadheads.memo[measure, source, slot] = word
    return int(word & LOW_HALF)


@inner
def _look_up(deadheads: Deadheads, measure: int, source: int, target: int) -> int:
    if source == target:
        return int(deadheads.loop[source, measure])
    up, down = _best_hub(deadheads.to_hubs, deadheads.from_hubs, source, target)
    if up < 0:
        return UNREACHABLE
    column = deadheads.column + measure
    return int(deadheads.to_hubs.entries[up, column] + deadheads.from_hubs.entries[down, column])


@inlined
def _best_hub(to_hubs: Labels, from_hubs: Labels, source: int, target: int) -> tuple[int, int]:
    """The two entries of the hub through which the way is cheapest, or -1."""
    up = to_hubs.first[source]
    down = from_hubs.first[target]
    least = UNREACHABLE
    best = (-1, -1)
    while up < to_hubs.end[source] and down < from_hubs.end[target]:
        rank = to_hubs.entries[up, RANK]
        other = from_hubs.entries[down, RANK]
        cost = to_hubs.entries[up, COST] + from_hubs.entries[down, COST]
        if (rank == other) & (cost < least):
            least = cost
            best = (up, down)
        up = up + (rank <= other)
        down = down + (other <= rank)
    return best


@compiled
def _between(deadheads: Deadheads, sources: Ints, targets: Ints, usage: Ints) -> None:
    deadheads = by_reference(deadheads)
    for pair in range(len(sources)):
        for measure in range(usage.shape[1]):
            usage[pair, measure] = _look_up(deadheads, measure, sources[pair], targets[pair])


@compiled
def _tabulate(
    to_hubs: Labels, from_hubs: Labels, sources: Ints, targets: Ints, known: Ints, costs: Ints
) -> None:
    for row, source in enumerate(sources):
        for up in range(to_hubs.first[source], to_hubs.end[source]):
            known[to_hubs.entries[up, RANK]] = to_hubs.entries[up, COST]
        for column, target in enumerate(targets):
            least = UNREACHABLE
            for down in range(np.uint64(from_hubs.first[target]), np.uint64(from_hubs.end[target])):
                least = min(
                    least, known[np.uint32(from_hubs.entries[down, RANK])] + from_hubs.entries[down, COST]
                )
            costs[row, column] = least
        for up in range(to_hubs.first[source], to_hubs.end[source]):
            known[to_hubs.entries[up, RANK]] = UNREACHABLE


@compiled
def _trace(deadheads: Deadheads, ends: Ints, sources: Ints, targets: Ints, edges: Ints) -> int:
    """Write as many of the edges as there is room for, each beside its pair. Return the number of all."""
    count = 0
    for pair in range(len(sources)):
        source = sources[pair]
        target = targets[pair]
        first = count
        edge = deadheads.loop[source, -1]
        if source == target and edge >= 0:
            edges[min(count, len(edges) - 1), 0] = edge
            source = ends[1, edge]
            count += 1
        if source != target:
            up, _ = _best_hub(deadheads.to_hubs, deadheads.from_hubs, source, target)
            assert up >= 0, "A route has a step that no way makes."
            rank = deadheads.to_hubs.entries[up, RANK]
            middle = _climb(deadheads.to_hubs, ends[1], source, rank, edges, count)
            count = _climb(deadheads.from_hubs, ends[0], target, rank, edges, middle)
            for step in range((count - middle) // 2 * (count <= len(edges))):
                low = middle + step
                high = count - 1 - step
                edges[low, 0], edges[high, 0] = edges[high, 0], edges[low, 0]
        for row in range(first, min(count, len(edges))):
            edges[row, 1] = pair
    return count


@inner
def _climb(labels: Labels, far_end: Ints, node: int, rank: int, edges: Ints, count: int) -> int:
    """Append the edges between a node and one of its hubs, beginning at the node."""
    while True:
        entry = labels.first[node]
        while labels.entries[entry, RANK] != rank:
            entry += 1
        edge = labels.entries[entry, EDGE]
        if edge < 0:
            return count
        edges[min(count, len(edges) - 1), 0] = edge
        node = far_end[edge]
        count += 1
