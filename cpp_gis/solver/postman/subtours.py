"""Merge subtours: by swapping successors where they meet, by reversing them, and last by detours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import matching_pairs, spanning_forest, totals
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.graph.paths import Paths

# The effort of a turn counts for this share of the smallest penalty, so it only breaks ties.
EFFORT_WEIGHT = 1e-3
# Going on into another neighbourhood is worse than two sharp turns.
LEAVING_EFFORT = 2.5

# How many of the most promising places for a detour are priced exactly.
DETOUR_TRIALS = 3


@dataclass
class Subtours:
    """Passages, each with its arc, whether it serves, its neighbourhood, and the passage that follows it."""

    network: Network
    arc: Ints
    serves: Bools
    neighbourhood: Ints
    successor: Ints

    @cached_property
    def negligible(self) -> float:
        """A difference between turn costs that is only rounding."""
        return 1e-12 * float(self.network.turns.cost.max(initial=0))

    @cached_property
    def _turn_table(self) -> Floats:
        turns = self.network.turns
        unit = EFFORT_WEIGHT * (turns.cost[turns.cost > 0].min() if turns.cost.any() else 1.0)
        return np.array([np.r_[turns.cost, np.inf], unit * np.r_[turns.effort, 1]])

    def turn_costs(self, before: Ints, after: Ints) -> Floats:
        """The penalty for each of these passages to follow the other, and its effort as a tiny cost."""
        network, arcs, table = self.network, self.arc[before], self._turn_table
        costs = np.where(
            network.turns.ruled[network.head[arcs]], table[:, network.turns.find(arcs, self.arc[after])], 0
        )
        costs[1] += (self.neighbourhood[before] != self.neighbourhood[after]) * LEAVING_EFFORT * table[1, -1]
        return costs

    def effort(self) -> float:
        """How awkward all the turns are together."""
        turns = self.network.turns
        return float(np.append(turns.effort, 0)[turns.find(self.arc, self.arc[self.successor])].sum())

    def labels(self) -> Ints:
        """The cycle that each passage is on."""
        return components(len(self.arc), np.arange(len(self.arc)), self.successor)

    def follow(self, first: int) -> Ints:
        """The passages of one cycle in order."""
        successor, order = self.successor.tolist(), [first]
        while (following := successor[order[-1]]) != first:
            order.append(following)
        return np.array(order)


def merge_by_swaps(cycles: Subtours, most: float) -> None:
    """Make the swaps between different cycles that add at most this cost, the cheapest first.

    The swaps of a minimum spanning forest are made at once, but for those that share a passage.
    """
    successor, junction = cycles.successor, cycles.network.head[cycles.arc]
    # At a junction without rules it is enough to compare every passage with the first.
    leads = cycles.network.turns.ruled[junction]
    leads[np.unique(junction, return_index=True)[1]] = True
    a, b = matching_pairs(np.where(leads, junction, -1), junction)
    a, b = a[a < b], b[a < b]
    while (label := cycles.labels()).any():
        a, b = a[label[a] != label[b]], b[label[a] != label[b]]
        turns = cycles.turn_costs(np.r_[a, b, a, b], successor[np.r_[b, a, a, b]]).reshape(2, 4, -1)
        cost, effort = turns[:, :2].sum(axis=1) - turns[:, 2:].sum(axis=1)
        allowed = np.flatnonzero(cost <= most + cycles.negligible)
        if not len(allowed):
            return
        ranked = allowed[np.argsort((cost + effort)[allowed], kind="stable")]
        forest = ranked[spanning_forest(label.max() + 1, label[a[ranked]], label[b[ranked]])]
        ends = np.c_[a[forest], b[forest]]
        first_use = np.zeros(ends.size, bool)
        first_use[np.unique(ends, return_index=True)[1]] = True
        ends = ends[first_use.reshape(-1, 2).all(axis=1)]
        successor[ends] = successor[ends[:, ::-1]]


def reverse_subtours(cycles: Subtours, rng: np.random.Generator) -> bool:
    """Turn round some of the cycles that cost no more that way. Say whether there are any such.

    Two cycles that share a street in opposite directions merge only by a U-turn, but for free once
    one of them is turned round.
    """
    network, arc, label = cycles.network, cycles.arc, cycles.labels()
    if not label.any():
        return False
    opposite = np.minimum(np.searchsorted(network.passage, network.passage[arc] ^ 1), network.arcs - 1)
    predecessor = np.argsort(cycles.successor)

    def costs(arcs: Ints, successor: Ints) -> Floats:
        turn = np.r_[network.turns.cost, np.inf][network.turns.find(arcs, arcs[successor])]
        passing = np.where(cycles.serves, network.service[arcs], network.travel[arcs])
        return passing + np.where(network.turns.ruled[network.head[arcs]], turn, 0)

    backwards = np.where(
        network.passage[opposite] == network.passage[arc] ^ 1, costs(opposite, predecessor), np.inf
    )
    forwards, count = costs(arc, cycles.successor), label.max() + 1
    reversible = totals(label, backwards, count) <= totals(label, forwards, count) * (1 + 1e-12)
    reversible[np.bincount(label).argmax()] = False
    # Neighbours that are both turned round are as far apart as before.
    chosen = (reversible & (rng.random(count) < 0.7))[label]
    cycles.arc = np.where(chosen, opposite, arc)
    cycles.successor = np.where(chosen, predecessor, cycles.successor)
    return bool(reversible.any())


def merge_by_detour(paths: Paths, cycles: Subtours) -> bool:
    """Join the smallest cycle to another by exchanging the deadheads that follow a service on each."""
    label = cycles.labels()
    before, after, gap = _deadheads(paths, cycles)
    sizes = np.bincount(label[before]).astype(float)
    inside = label[before] == np.where(sizes > 0, sizes, np.inf).argmin()
    ours, theirs = np.flatnonzero(inside), np.flatnonzero(~inside)
    exits, entries = paths.exit[cycles.arc[before]], paths.entry[cycles.arc[after]]

    # From the whole cycle at once to find where the others come near, then exactly from there.
    out = csgraph.dijkstra(paths.graph, indices=exits[ours], min_only=True)
    back = csgraph.dijkstra(paths.reverse, indices=entries[ours], min_only=True)
    near = theirs[np.argsort(out[entries[theirs]] + back[exits[theirs]] - gap[theirs])[:DETOUR_TRIALS]]
    out = csgraph.dijkstra(paths.reverse, indices=entries[near])[:, exits[ours]]
    back = csgraph.dijkstra(paths.graph, indices=exits[near])[:, entries[ours]]
    extra = out + back - gap[near][:, None] - gap[ours]
    row, column = np.unravel_index(extra.argmin(), extra.shape)
    if np.isinf(extra[row, column]):
        return False
    for leave, reach, cost in ((ours[column], near[row], out), (near[row], ours[column], back)):
        source, target = int(before[leave]), int(after[reach])
        way = paths.deadhead(cycles.arc[source], cycles.arc[target], cost[row, column])[0]
        _replace_deadhead(cycles, source, way, target)
    return True


def _deadheads(paths: Paths, cycles: Subtours) -> tuple[Ints, Ints, Floats]:
    """Each serving passage, the next serving passage, and the cost of the way between them."""
    network, arc = paths.network, cycles.arc
    turn_cost = np.r_[network.turns.cost, 0.0][network.turns.find(arc, arc[cycles.successor])]
    before = np.flatnonzero(cycles.serves)
    after, gap = cycles.successor[before], turn_cost[before]
    while len(moving := np.flatnonzero(~cycles.serves[after])):
        gap[moving] += network.travel[arc[after[moving]]] + turn_cost[after[moving]]
        after[moving] = cycles.successor[after[moving]]
    return before, after, gap


def _replace_deadhead(cycles: Subtours, source: int, way: Ints, target: int) -> None:
    dropped = cycles.successor[source]
    while not cycles.serves[dropped]:
        cycles.successor[dropped], dropped = dropped, cycles.successor[dropped]
    chain = np.r_[len(cycles.arc) + np.arange(len(way)), target]
    cycles.successor[source] = chain[0]
    cycles.successor = np.r_[cycles.successor, chain[1:]]
    cycles.arc, cycles.serves = np.r_[cycles.arc, way], np.r_[cycles.serves, np.zeros(len(way), bool)]
    cycles.neighbourhood = np.r_[cycles.neighbourhood, np.full(len(way), cycles.neighbourhood[source])]
