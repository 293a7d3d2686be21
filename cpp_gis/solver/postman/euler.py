"""From a circulation to an Euler tour that costs least and, among those, is easy to follow.

An assignment at each junction gives every passage a successor. The subtours that result are then merged.
"""

from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.graph.assignments import cheapest_assignments
from cpp_gis.solver.graph.graphs import cheapest_per_key, totals
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.graph.walks import penalties, serving
from cpp_gis.solver.postman.circulation import Circulation, Cuts
from cpp_gis.solver.postman.cuts import subtour_cuts
from cpp_gis.solver.postman.neighbourhoods import ever_smaller_neighbourhoods
from cpp_gis.solver.postman.subtours import Subtours, merge_by_detour, merge_by_swaps, reverse_subtours

# Each border of a neighbourhood costs turns. They may come to this multiple of the fewest.
MOST_EFFORT = 1.035
# Each round reverses most of the subtours that can be, so few are left after these.
REVERSALS = 4
# A detour goes round a block, so a swap that costs less than this many links is as good.
DETOUR_LINKS = 6


def euler_tour(paths: Paths, circulation: Circulation) -> tuple[Ints | None, Cuts]:
    """A closed walk that makes these passages, and cuts against the subtours that cost something to merge."""
    cycles = _paired(_passages(circulation), circulation, np.ones(paths.network.junctions, bool))
    _merge_for_free(cycles)
    cuts = subtour_cuts(paths, cycles.arc, cycles.serves, cycles.labels())
    return _merged(paths, cycles), cuts


def easy_order(network: Network, walk: Ints) -> Ints:
    """The same passages at no more cost, neighbourhood by neighbourhood and otherwise straight on.

    Where the easiest pairing costs more or leaves a subtour, the junctions keep the walk's own turns.
    """
    circulation, held = Circulation.of_walk(network, walk), np.zeros(network.junctions, bool)
    cycles = _paired(_passages(circulation), circulation, held)
    most_effort, reaches = MOST_EFFORT * cycles.effort(), network.head[cycles.arc]
    for label in ever_smaller_neighbourhoods(network.tail[cycles.arc], reaches):
        finer = _paired(replace(cycles, neighbourhood=label), circulation, held)
        if finer.effort() > most_effort:
            break
        cycles = finer
    paid = totals(network.head[walk], penalties(network, walk), network.junctions)
    while True:
        merge_by_swaps(cycles, 0)
        label, costs = cycles.labels(), cycles.turn_costs(np.arange(len(walk)), cycles.successor)[0]
        faulty = totals(reaches, costs, network.junctions) > paid + cycles.negligible
        faulty[reaches[label != np.bincount(label).argmax()]] = True
        if not (faulty & ~held).any():
            return walk if faulty.any() else cycles.arc[cycles.follow(int(cycles.serves.argmax()))]
        held |= faulty
        cycles = _paired(cycles, circulation, held)


def merge_walks(paths: Paths, walks: list[Ints]) -> Ints | None:
    """One closed walk that serves what these do."""
    arc, ends = np.concatenate(walks), np.cumsum([len(walk) for walk in walks])
    successor = np.arange(1, len(arc) + 1)
    successor[ends - 1] = np.r_[0, ends[:-1]]
    cycles = Subtours(paths.network, arc, serving(paths.network, arc), 0 * arc, successor)
    _merge_for_free(cycles)
    return _merged(paths, cycles)


def any_walk(paths: Paths, preferred: Ints | None = None) -> Ints:
    """A tour that cannot fail: each link is served on a home arc, the preferred one or else the cheapest."""
    network = paths.network
    arcs = np.flatnonzero((network.stage >= 0) & network.required[network.link])
    price = np.where(np.isin(arcs, [] if preferred is None else preferred), -1, network.service[arcs])
    served = arcs[cheapest_per_key(network.link[arcs], price)]
    serve, turns = np.bincount(served, minlength=network.arcs), np.zeros_like(network.turns.before)
    walk = euler_tour(paths, Circulation(network, np.r_[serve, paths.balance(served), turns]))[0]
    return paths.through(served[np.argsort(network.stage[served], kind="stable")]) if walk is None else walk


def _passages(circulation: Circulation) -> Subtours:
    network = circulation.network
    arc = np.repeat(np.arange(network.arcs), network.passes(circulation.counts).astype(np.int64))
    serves = (np.diff(arc, prepend=-1) != 0) & (circulation.counts[arc] > 0)
    return Subtours(network, arc, serves, np.zeros_like(arc), np.zeros_like(arc))


def _paired(cycles: Subtours, circulation: Circulation, held: Bools) -> Subtours:
    """Pair the passages at each junction: as the circulation does where ``held``, or else most cheaply."""
    network, count = cycles.network, len(cycles.arc)
    reaches, leaves = network.head[cycles.arc], network.tail[cycles.arc]
    arriving, leaving = (np.lexsort((cycles.neighbourhood, ends)) for ends in (reaches, leaves))
    successor = np.zeros(count, np.int64)
    successor[arriving] = leaving

    junction = network.head[network.turns.before]
    turns = np.repeat(np.arange(len(junction)), circulation.counts[2 * network.arcs :] * held[junction])
    held = np.bincount(junction[turns], minlength=network.junctions) > 0
    # Passages are in the order of their arcs, so turns in that order find theirs.
    before, after = (
        np.argsort(np.argsort(arcs[turns], kind="stable"))
        for arcs in (network.turns.before, network.turns.after)
    )
    successor[np.flatnonzero(held[reaches])[before]] = np.flatnonzero(held[leaves])[after]

    size = (np.bincount(reaches, minlength=network.junctions) * (network.turns.ruled & ~held))[
        reaches[arriving]
    ]
    for passages in np.unique(size[size > 1]):
        before, after = (ends[size == passages].reshape(-1, passages) for ends in (arriving, leaving))
        costs = cycles.turn_costs(np.repeat(before, passages), np.tile(after, passages).ravel()).sum(axis=0)
        successor[before] = np.take_along_axis(
            after, cheapest_assignments(costs.reshape(-1, passages, passages)), 1
        )
    return replace(cycles, successor=successor)


def _merge_for_free(cycles: Subtours) -> None:
    rng = np.random.default_rng(0)
    merge_by_swaps(cycles, 0)
    for _ in range(REVERSALS):
        if not reverse_subtours(cycles, rng):
            break
        merge_by_swaps(cycles, 0)


def _merged(paths: Paths, cycles: Subtours) -> Ints | None:
    """Merge by swaps that cost a penalty, and last by detours."""
    merge_by_swaps(cycles, DETOUR_LINKS * paths.network.service[cycles.arc].mean())
    while len(np.unique(cycles.labels()[cycles.serves])) > 1:
        if not merge_by_detour(paths, cycles):
            return None
    return cycles.arc[cycles.follow(int(cycles.serves.argmax()))]
