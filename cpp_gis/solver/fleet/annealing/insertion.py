"""Insert a task where it adds least.

It is tried in each of its orientations, but as a rule only beside its nearest neighbours. So an insertion
takes as long in a city as in a village.
"""

from typing import NamedTuple

import numpy as np

from cpp_gis.solver.fleet.encoding.instance import LOAD, Instance
from cpp_gis.solver.fleet.encoding.solution import (
    Solution,
    chance,
    choose_facility,
    cost_price,
    draw,
    insert_string,
    may_follow,
    open_trip,
    stray_charge,
)
from cpp_gis.solver.fleet.jit.decorators import Records, inlined, inner
from cpp_gis.solver.fleet.paths.deadheads import deadhead
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE


class Insertion(NamedTuple):
    """A task in an ``orientation`` after an item, and after a visit to a ``facility`` unless that is -1."""

    price: float
    before: int
    orientation: int
    facility: int


@inner
def insert_task(instance: Instance, solution: Solution, index: int, thorough: bool) -> float:
    """Insert a task of the queue where it adds least, or leave it out. Return the change in price.

    If it is ``thorough``, it tries every place before it gives up.
    """
    task = instance.orientations[solution.queue[index]].item
    best = Insertion(solution.terms[0].refusal, -1, -1, -1)
    places = solution.places
    count = _list_places(instance, solution, task)
    # With the likeliest place tried first, the estimates rule out most of the others.
    likeliest = _estimate(instance, solution, task, count)
    for turn in range(-1 if count else 0, count):
        place = places[likeliest if turn < 0 else turn]
        if place.estimate < best.price:
            best = _try_after(instance, solution, task, place.before, -1, place.charge, best)
            place.estimate = np.inf
    # With classes, the right place may be where one ends and the next begins, far from any neighbour.
    everywhere = (thorough and best.before < 0) or (
        instance.has_classes and chance(solution, 5 / len(instance.tasks))
    )
    if (
        everywhere
        or chance(solution, instance.moves.far_chance)
        or len(instance.tasks) <= instance.moves.insert_beside
    ):
        best = _try_routes(instance, solution, task, everywhere, best)
    return _carry_out(instance, solution, index, best) if best.before >= 0 else 0.0


@inlined
def _list_places(instance: Instance, solution: Solution, task: int) -> int:
    """List the places beside the task's neighbours and at the ends of short trips. Return their number."""
    items = solution.items
    places = solution.places
    count = 0
    tried = 0
    last_trip = -1
    charge = 0.0
    solution.terms[0].mark += 1
    mark = solution.terms[0].mark
    for other in instance.near[task]:
        if other < 0 or tried == instance.moves.insert_beside:
            break
        trip = items[other].trip
        if trip < 0:
            continue
        if trip != last_trip:
            charge = _charge(instance, solution, task, trip, items[trip].load)
            last_trip = trip
            if solution.terms[0].short_trips:
                count += _list_once(items, places[count], trip, charge, mark)
                count += _list_once(items, places[count], items[items[trip].closer].previous, charge, mark)
        count += _list_once(items, places[count], items[other].previous, charge, mark)
        count += _list_once(items, places[count], other, charge, mark)
        tried += 1
    solution.terms[0].work += count
    return count


@inlined
def _list_once(items: Records, place: Records, before: int, charge: float, mark: int) -> bool:
    """Fill in a place, and say whether it is new. A branch here would be guessed wrongly half the time."""
    is_new: bool = items[before].marked_at != mark
    place.before = before
    place.charge = charge
    items[before].marked_at = mark
    return is_new


@inlined
def _estimate(instance: Instance, solution: Solution, task: int, count: int) -> int:
    """Give each listed place the task's charge and detour there, which is seldom above its price.

    Return the place with the least.
    """
    items = solution.items
    deadheads = instance.deadheads
    least = np.inf
    likeliest = 0
    one = instance.orientations[instance.tasks[task].first]
    other = instance.orientations[instance.tasks[task].last - 1]
    # The arcs that remember a sequence of turns are too rare to be worth estimating.
    unknown = np.inf if instance.tasks[task].last - instance.tasks[task].first > 2 else 0.0
    for index in range(count):
        place = solution.places[index]
        source = items[place.before].exit
        target = items[items[place.before].next].entry
        forward = deadhead(deadheads, 0, source, one.entry) + deadhead(deadheads, 0, one.exit, target)
        backward = deadhead(deadheads, 0, source, other.entry) + deadhead(deadheads, 0, other.exit, target)
        direct = deadhead(deadheads, 0, source, target)
        detour = min(forward + one.takes[0], backward + other.takes[0]) - direct
        place.estimate = place.charge + detour - unknown
        likeliest = index if place.estimate < least else likeliest
        least = min(least, place.estimate)
    return likeliest


@inner
def _carry_out(instance: Instance, solution: Solution, index: int, best: Insertion) -> float:
    """Make an insertion, and choose anew the facilities beside it. Return the change in price."""
    items = solution.items
    before = best.before
    change = best.price
    if best.facility >= 0:
        before = open_trip(instance, solution, before, best.facility)
    solution.queue[index] = best.orientation
    insert_string(instance, solution, before, index, index + 1, False)
    task = items[items[before].next]
    for neighbour in (task.previous, task.next):
        if neighbour >= len(instance.tasks) + len(instance.vehicles):
            change += choose_facility(instance, solution, neighbour)
    return change


@inner
def _try_routes(
    instance: Instance, solution: Solution, task: int, everywhere: bool, best: Insertion
) -> Insertion:
    """Try the ends of each trip or all its places, a new trip after it, and an idle vehicle of each kind."""
    items = solution.items
    count = len(solution.routes)
    idle_kind = -1
    offset = draw(solution, count)
    for index in range(count if everywhere else min(count, instance.moves.far_routes)):
        route = solution.routes[(offset + index) % count]
        vehicle = instance.vehicles[route]
        trip = len(instance.tasks) + route
        depot = trip
        if not items[depot].value:
            if vehicle.kind == idle_kind and not (instance.stray.shape[1] or instance.has_homes):
                continue
            idle_kind = vehicle.kind
        while True:
            before = trip
            last = items[items[trip].closer].previous
            charge = _charge(instance, solution, task, trip, items[trip].load)
            while charge < best.price:
                best = _try_after(instance, solution, task, before, -1, charge, best)
                if before == last:
                    break
                before = items[before].next if everywhere else last
            charge = _charge(instance, solution, task, trip, 0)
            if last != trip and charge < best.price:
                for facility in range(vehicle.first_facility, vehicle.last_facility):
                    best = _try_after(instance, solution, task, last, facility, charge, best)
            trip = items[trip].closer
            if trip == depot:
                break
    return best


@inlined
def _charge(instance: Instance, solution: Solution, task: int, trip: int, load: int) -> float:
    """What the task adds for overload and for straying, wherever it goes in a trip with this load."""
    route = solution.items[trip].route
    demand = instance.tasks[task].demand
    overload = min(max(load + demand - instance.vehicles[route].limit[LOAD], 0), demand)
    return float(solution.penalty[route, LOAD] * overload + stray_charge(instance, task, route))


@inner
def _try_after(
    instance: Instance,
    solution: Solution,
    task: int,
    before: int,
    facility: int,
    charge: float,
    best: Insertion,
) -> Insertion:
    """The better of the best insertion so far and those after this item."""
    items = solution.items
    route = solution.items[solution.items[before].trip].route
    source = items[before].exit
    target = items[items[before].next].entry
    depot = items[len(instance.tasks) + route]
    if not may_follow(instance, solution, before, task):
        # In a given order, nearly all places are refused.
        solution.terms[0].work += instance.has_homes
        return best
    solution.terms[0].work += 1
    charge -= cost_price(solution, depot.used[0]) if depot.value else 0.0
    for orientation in range(instance.tasks[task].first, instance.tasks[task].last):
        detour = _detour(instance, 0, source, target, orientation, facility)
        price = charge + cost_price(solution, depot.used[0] + detour)
        if price < best.price:
            for measure in range(1, len(instance.deadheads.memo)):
                excess = depot.used[measure] - instance.vehicles[route].limit[measure]
                added = _detour(instance, measure, source, target, orientation, facility)
                added = max(excess + added, 0) - max(excess, 0) * (depot.value > 0)
                price += solution.penalty[route, measure] * added
            if price < best.price and (best.before < 0 or not chance(solution, instance.moves.blink)):
                best = Insertion(price, before, orientation, facility)
    return best


@inner
def _detour(
    instance: Instance, measure: int, source: int, target: int, orientation: int, facility: int
) -> float:
    """What a task takes between two nodes, beyond the direct way."""
    deadheads = instance.deadheads
    served = instance.orientations[orientation]
    if source == FLOATING:
        worst = total = deadhead(deadheads, measure, served.exit, served.entry)
    else:
        worst = deadhead(deadheads, measure, served.exit, target)
        total = worst - deadhead(deadheads, measure, source, target)
        if facility >= 0:
            visit = instance.orientations[facility]
            step = deadhead(deadheads, measure, source, visit.entry)
            source = visit.exit
            total = total + step + visit.takes[measure]
            worst = max(worst, step)
        step = deadhead(deadheads, measure, source, served.entry)
        total += step
        worst = max(worst, step)
    return np.inf if worst == UNREACHABLE else float(total + served.takes[measure])
