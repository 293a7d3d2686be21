"""Put a part of the tour's tasks in order again.

The part falls into fragments where the tour left it. An assignment gives each fragment its successor, and
the cycles that this forms are patched together where they come closest.
"""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.optimize import linear_sum_assignment

from cpp_gis.arrays import Bools, Ints, components
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING

# The assignment takes the square of this in memory. Beyond it, fragments are joined a group at a time.
MOST_FRAGMENTS = 700
# Cycles are patched between a task and one of so many neighbours.
PATCH_PARTNERS = 8


def reorder(instance: Instance, tour: Ints, places: Ints, route: int, breaks: Bools) -> Ints:
    """The orientations at these places of the tour, class by class, in an order for this vehicle.

    A fragment also begins at each place that has one of the ``breaks``.
    """
    depot = instance.orientations[instance.vehicles["depot"][route]]
    priority = instance.tasks["priority"][instance.orientations["item"][tour[places]]]
    stretches = [tour[:0]]
    node = int(depot["exit"])
    for number in np.unique(priority):
        own = places[priority == number]
        successor = _assigned(
            instance, tour[own], np.flatnonzero((np.diff(own, prepend=-2) != 1) | breaks[own])
        )
        cycle = _patched(instance, tour[own], successor)
        end = int(depot["entry"]) if number == priority.max() else FLOATING
        stretches.append(_opened(instance, cycle, node, end))
        node = int(instance.orientations["exit"][stretches[-1][-1]])
    return np.concatenate(stretches)


def _cost(instance: Instance, before: Ints, after: Ints) -> Ints:
    return instance.deadheads.between(
        instance.orientations["exit"][before], instance.orientations["entry"][after]
    )[..., 0]


def _assigned(instance: Instance, services: Ints, firsts: Ints) -> Ints:
    """Each service's successor. Only the last of a fragment may get another than the next."""
    successor = np.arange(1, len(services) + 1)
    lasts = np.r_[firsts[1:], len(services)] - 1
    for group in np.array_split(np.arange(len(firsts)), 1 + len(firsts) // MOST_FRAGMENTS):
        cost = _cost(instance, services[lasts[group], None], services[firsts[group]])
        successor[lasts[group]] = firsts[group[linear_sum_assignment(cost)[1]]]
    return successor


def _patched(instance: Instance, services: Ints, successor: Ints) -> Ints:
    """One sequence: services of different cycles swap their successors, the cheapest swaps first."""
    task = instance.orientations["item"][services]
    count = len(services)
    cycle = components(count, np.arange(count), successor)
    place = np.full(len(instance.tasks) + 1, -1)
    place[task] = np.arange(count)
    partners = place[instance.near[task, 1 : 1 + PATCH_PARTNERS]]
    one, column = np.nonzero((partners >= 0) & (cycle[partners] != cycle[:, None]))
    other = np.argsort(successor)[partners[one, column]]
    now = _cost(instance, services, services[successor])
    rise = sum(
        _cost(instance, services[a], services[successor[b]]) - now[a] for a, b in ((one, other), (other, one))
    )
    joined = DisjointSet(range(count))
    swapped = set[int]()
    following = successor.tolist()
    for a, b in np.c_[one, other][np.argsort(rise, kind="stable")].tolist():
        if swapped.isdisjoint((a, b)) and joined.merge(cycle[a], cycle[b]):
            following[a], following[b] = following[b], following[a]
            swapped.update((a, b))
    order: dict[int, None] = {}
    for index in range(count):  # Cycles that nothing joined follow each other as the tour met them.
        while index not in order:
            order[index] = None
            index = following[index]
    return services[list(order)]


def _opened(instance: Instance, cycle: Ints, start: int, end: int) -> Ints:
    """The cycle begun where that costs least, coming from one node and going on to another."""
    before = np.roll(cycle, 1)
    cost = -_cost(instance, before, cycle)
    if start != FLOATING:
        cost += instance.deadheads.between(np.array(start), instance.orientations["entry"][cycle])[:, 0]
    if end != FLOATING:
        cost += instance.deadheads.between(instance.orientations["exit"][before], np.array(end))[:, 0]
    return np.roll(cycle, -cost.argmin())
