"""From passages to one walk: give each a successor, follow the cycles, and merge them."""

import heapq
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph

from cpp_gis.solver.graphs import cheapest_flow, cheapest_per_key, components, matching_pairs
from cpp_gis.solver.paths import Paths
from cpp_gis.solver.problem import Bools, Floats, Ints
from cpp_gis.solver.walks import serving

# The effort of a turn counts for this share of the smallest penalty, so it only breaks ties.
EFFORT_WEIGHT = 1e-3

# How many of the most promising places for a detour are priced exactly.
DETOUR_TRIALS = 3


@dataclass
class Cycles:
    """Passages, each with its arc, whether it serves, and the passage that follows it."""

    arc: Ints
    serves: Bools
    successor: Ints

    def labels(self) -> Ints:
        """The cycle that each passage is on."""
        return components(len(self.arc), np.arange(len(self.arc)), self.successor)

    def follow(self, first: int) -> Ints:
        """The passages of one cycle in order."""
        successor, order = self.successor.tolist(), [first]
        while (following := successor[order[-1]]) != first:
            order.append(following)
        return np.array(order)


def order_passages(paths: Paths, serve: Ints, travel: Ints) -> Ints | None:
    """A closed walk of arcs that makes these balanced passages, with detours if they do not join up."""
    price = _turn_prices(paths)
    return _merged(paths, price, _pair(paths, price, serve, travel))


def merge_walks(paths: Paths, walks: list[Ints]) -> Ints | None:
    """One closed walk that serves what these do."""
    arc, ends = np.concatenate(walks), np.cumsum([len(walk) for walk in walks])
    successor = np.arange(1, len(arc) + 1)
    successor[ends - 1] = np.r_[0, ends[:-1]]
    return _merged(paths, _turn_prices(paths), Cycles(arc, serving(paths.network, arc), successor))


def any_walk(paths: Paths) -> Ints | None:
    """A tour with no care for directions, which cannot fail: each link is served on its cheapest home arc."""
    network = paths.network
    arcs = np.flatnonzero(network.home & network.required[network.link])
    served = arcs[cheapest_per_key(network.link[arcs], network.service[arcs])]
    return order_passages(paths, np.bincount(served, minlength=network.arcs), paths.balance(served))


def _merged(paths: Paths, price: Floats, cycles: Cycles) -> Ints | None:
    _merge_at_junctions(paths, price, cycles)
    while len(np.unique(cycles.labels()[cycles.serves])) > 1:
        if not _merge_by_detour(paths, cycles):
            return None
    return cycles.arc[cycles.follow(int(cycles.serves.argmax()))]


def _turn_prices(paths: Paths) -> Floats:
    """Each turn's penalty with its effort as a tie-break, and last the price of an unlisted turn."""
    turns = paths.network.turns
    penalties = turns.cost[turns.cost > 0]
    tie_break = EFFORT_WEIGHT * (penalties.min() if len(penalties) else 1.0)
    return np.r_[turns.cost + tie_break * turns.effort, np.inf]


def _pair(paths: Paths, price: Floats, serve: Ints, travel: Ints) -> Cycles:
    """Pair the passages that reach and leave each junction in the cheapest way."""
    network, passes = paths.network, serve + travel
    turns, arc = network.turns, np.repeat(np.arange(network.arcs), passes)
    possible = np.flatnonzero((passes[turns.before] > 0) & (passes[turns.after] > 0))
    leaving, entering = paths.exit[turns.before[possible]], paths.entry[turns.after[possible]]
    supply = np.bincount(paths.exit[arc], minlength=paths.states)
    supply -= np.bincount(paths.entry[arc], minlength=paths.states)
    flow = cheapest_flow(leaving, entering, price[possible], supply)

    # Turns take passages on from exits to entries; there, and at free junctions, they pair in order.
    arrival = paths.exit[arc]
    turning = np.flatnonzero(turns.ruled[network.head[arc]])
    taken = np.repeat(np.arange(len(flow)), flow)
    arrival[turning[np.argsort(arrival[turning], kind="stable")]] = entering[
        taken[np.argsort(leaving[taken], kind="stable")]
    ]
    successor = np.empty(len(arc), np.int64)
    successor[np.argsort(arrival, kind="stable")] = np.argsort(paths.entry[arc], kind="stable")
    return Cycles(arc, (np.diff(arc, prepend=-1) != 0) & (serve[arc] > 0), successor)


def _merge_at_junctions(paths: Paths, price: Floats, cycles: Cycles) -> None:
    """Let passages of different cycles swap successors where they meet, the cheapest swap first."""
    network, arc, successor = paths.network, cycles.arc, cycles.successor
    junction, label = network.head[arc], cycles.labels()
    ruled = network.turns.ruled[junction]

    def swap_prices(a: Ints, b: Ints) -> Floats:
        before, after = np.r_[a, b, a, b], successor[np.r_[b, a, a, b]]
        prices = np.where(ruled[before], price[network.turns.find(arc[before], arc[after])], 0).reshape(4, -1)
        change: Floats = prices[0] + prices[1] - prices[2] - prices[3]
        return change

    # At a free junction it is enough to compare every passage with the first.
    leads = ruled.copy()
    leads[np.unique(junction, return_index=True)[1]] = True
    a, b = matching_pairs(np.where(leads, junction, -1), junction)
    apart = (a < b) & (label[a] != label[b])
    a, b = a[apart], b[apart]
    queue = sorted(zip(swap_prices(a, b).tolist(), a.tolist(), b.tolist(), strict=True))
    merged, touched = DisjointSet(range(label.max() + 1)), set()
    cycle = label.tolist()
    while queue and merged.n_subsets > 1:
        expected, first, second = heapq.heappop(queue)
        ours, theirs = merged[cycle[first]], merged[cycle[second]]
        if ours == theirs:
            continue
        now = (
            float(swap_prices(np.array([first]), np.array([second]))[0])
            if touched & {first, second}
            else expected
        )
        if now > expected:
            heapq.heappush(queue, (now, first, second))
        elif now < np.inf:
            successor[[first, second]] = successor[[second, first]]
            merged.merge(ours, theirs)
            touched |= {first, second}


def _merge_by_detour(paths: Paths, cycles: Cycles) -> bool:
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
        source, target = before[leave], after[reach]
        way = paths.deadhead(cycles.arc[source], cycles.arc[target], cost[row, column])[0]
        _replace_deadhead(cycles, source, way, target)
    return True


def _deadheads(paths: Paths, cycles: Cycles) -> tuple[Ints, Ints, Floats]:
    """Each serving passage, the next serving passage, and the cost of the way between them."""
    network, arc = paths.network, cycles.arc
    turn_cost = np.r_[network.turns.cost, 0.0][network.turns.find(arc, arc[cycles.successor])]
    before = np.flatnonzero(cycles.serves)
    after, gap = cycles.successor[before], turn_cost[before]
    while len(moving := np.flatnonzero(~cycles.serves[after])):
        gap[moving] += network.travel[arc[after[moving]]] + turn_cost[after[moving]]
        after[moving] = cycles.successor[after[moving]]
    return before, after, gap


def _replace_deadhead(cycles: Cycles, source: int, way: Ints, target: int) -> None:
    dropped = cycles.successor[source]
    while not cycles.serves[dropped]:
        cycles.successor[dropped], dropped = dropped, cycles.successor[dropped]
    chain = np.r_[len(cycles.arc) + np.arange(len(way)), target]
    cycles.successor[source] = chain[0]
    cycles.successor = np.r_[cycles.successor, chain[1:]]
    cycles.arc, cycles.serves = np.r_[cycles.arc, way], np.r_[cycles.serves, np.zeros(len(way), bool)]
