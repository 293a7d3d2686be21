"""Routes as linked lists, in which strings of tasks are removed and inserted, and changes are undone.

The items are the tasks, then a depot for each vehicle, then facility visits. A route is a ring through
its depot. The depot and each visit open a trip, and hold its load.
"""

from typing import NamedTuple, Self

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN, LOAD, MEASURES, NEIGHBOURS, Instance
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import Indices, Records, compiled, inlined, inner
from cpp_gis.solver.fleet.paths.deadheads import deadhead
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE

# In place of a trip: a task that no route serves or a visit not in use, and a task of the other thread.
LEFT_OUT = -1
ABSENT = -2

ITEM = np.dtype(
    # An index without a sign spares Numba the test for one that counts from the end.
    [(name, np.uint32) for name in ("next", "previous", "orientation", "route", "closer")]
    + [(name, np.int32) for name in ("trip", "entry", "exit")]
    + [(name, np.int64) for name in ("saved_at", "marked_at", "load", "value", "stray")]
    + [("used", np.int64, MEASURES)],
    align=True,
)
"""A trip's opener has its ``route``, ``load`` and ``closer``, which opens the next trip. A depot has the
``value`` that its route serves, its charges for ``stray`` tasks, and what it has ``used`` of each measure."""

PLACE = np.dtype([("before", np.uint32), ("charge", np.float64), ("estimate", np.float64)], align=True)
"""A place at which to insert a task: after an item."""

TERMS = np.dtype(
    [("random", np.uint64)]
    + [(name, np.int64) for name in ("step", "saved", "queued", "mark", "spare_visit", "work", "short_trips")]
    + [(name, np.float64) for name in ("target", "steepness", "softness", "spread")]
    + [(name, np.float64) for name in ("route_price", "value_price", "refusal")]
)
"""Counters, and the prices that the search works with.

A route's cost above the ``target`` is charged its square times the ``steepness``, so that it counts double at
the ``softness`` above it, or at a ``spread`` of the routes' imbalance if that is more. A task is left out, at
the ``value_price``, if inserting it would cost the ``refusal``.
"""


class Solution(NamedTuple):
    """The items with their journal, the ``routes`` and ``tasks`` being worked on, and a ``queue`` of
    orientations that were removed. ``penalty`` is the price of excess, by vehicle and constraint.
    """

    items: Records
    journal: Records
    journalled: Indices
    queue: Indices
    places: Records
    routes: Ints
    tasks: Ints
    penalty: Floats
    terms: Records

    @classmethod
    def of(cls, instance: Instance, plan: Ints, penalty: Floats, seed: int, *, partial: bool = False) -> Self:
        """Link up a plan. The tasks that it lacks are left out or, if it is ``partial``, ignored."""
        tasks = len(instance.tasks)
        vehicles = len(instance.vehicles)
        # Each visit ends a trip that has a task, but for one that has just been opened.
        items = np.zeros(tasks + vehicles + tasks + 2, ITEM)
        items["trip"] = LEFT_OUT
        items["trip"][:tasks] = ABSENT if partial else LEFT_OUT
        terms = np.zeros(1, TERMS)
        terms[["random", "target", "softness", "refusal"]] = seed, np.inf, 1, np.inf
        item = instance.orientations["item"][plan].astype(np.int64)
        own = item[(item >= 0) & (item < tasks)] if partial else np.arange(tasks)
        _check_plan(item, tasks)
        # A step saves or queues each item at most once. Linking queues the whole plan.
        journalled, queue = np.zeros((2, len(items)), np.int32)
        # Both sides of each neighbour and both ends of its trip, and one to be overwritten.
        places = np.zeros(4 * NEIGHBOURS + 1, PLACE)
        routes = item[item >= tasks] - tasks
        solution = cls(items, np.empty_like(items), journalled, queue, places, routes, own, penalty, terms)
        _link_plan(instance, solution, plan)
        return solution

    def plan(self, instance: Instance) -> Ints:
        """The routes as they are now."""
        plan = np.zeros(len(self.items), np.int64)  # It has each item at most once.
        return plan[: _write_plan(instance, self, plan)]


def _check_plan(items: Ints, tasks: int) -> None:
    """Compiled code would link a malformed plan into lists without end, or beyond their arrays."""
    is_visit = items < 0
    opens_with_depot = not len(items) or items[0] >= tasks
    repeats = np.bincount(items[~is_visit]).max(initial=0) > 1
    if repeats or not opens_with_depot or np.count_nonzero(is_visit) > tasks:
        raise RuntimeError(
            "Internal error: the search made a malformed plan. Please report this, with the input."
        )


@inlined
def draw(solution: Solution, below: int) -> int:
    """A random whole number, from a linear congruential generator that is the same on every machine."""
    terms = solution.terms[0]
    # The arithmetic has no sign, since the compiler may assume that a signed product never overflows.
    terms.random = terms.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(terms.random >> np.uint64(33)) * below >> 31)


@inlined
def last_draw_was_low(solution: Solution) -> bool:
    """True half the time: if the last draw fell in its lower half. It draws anew for the next call."""
    was_low = solution.terms[0].random < np.uint64(2**63)
    draw(solution, 1)
    return bool(was_low)


@inlined
def chance(solution: Solution, probability: float) -> bool:
    """True with this probability."""
    return draw(solution, 2**20) < probability * 2**20


@inlined
def begin_step(solution: Solution) -> None:
    """Keep all changes so far."""
    terms = solution.terms[0]
    terms.step += 1
    terms.saved = 0
    terms.queued = 0


@inlined
def undo_step(solution: Solution) -> None:
    """Take back all changes since `begin_step`."""
    for index in range(solution.terms[0].saved):
        solution.items[solution.journalled[index]] = solution.journal[index]


@inlined
def edit(solution: Solution, item: int) -> Records:
    """The item, saved so that it can be changed."""
    terms = solution.terms[0]
    record = solution.items[item]
    if record.saved_at != terms.step:
        solution.journal[terms.saved] = record
        solution.journalled[terms.saved] = item
        terms.saved += 1
        record.saved_at = terms.step
    return record


@inlined
def leg(instance: Instance, solution: Solution, before: int, after: int) -> int:
    """The cost of the way from one item to another."""
    return deadhead(instance.deadheads, 0, solution.items[before].exit, solution.items[after].entry)


@inlined
def cost_price(solution: Solution, cost: float) -> float:
    """What a route of this cost counts for."""
    terms = solution.terms[0]
    above = max(cost - terms.target, 0.0)
    return float(terms.route_price + cost + above * above * terms.steepness)


@inner
def price(instance: Instance, solution: Solution, trip: int) -> float:
    """What a trip's overload and its route count for."""
    route = solution.items[trip].route
    depot = solution.items[len(instance.tasks) + route]
    limit = instance.vehicles[route].limit
    if not depot.value:
        return 0.0
    total = cost_price(solution, depot.used[0]) + depot.stray
    total += solution.penalty[route, LOAD] * max(solution.items[trip].load - limit[LOAD], 0)
    for measure in range(1, len(instance.deadheads.memo)):
        total += solution.penalty[route, measure] * max(depot.used[measure] - limit[measure], 0)
    return float(total)


@inlined
def stray_charge(instance: Instance, task: int, route: int) -> int:
    """What the route is charged for serving a task outside its district, or one that is at home elsewhere."""
    if instance.has_homes:
        return 0 if instance.tasks[task].home == route else max(int(instance.tasks[task].leaving), 0)
    return int(instance.stray[task, route]) if route < instance.stray.shape[1] else 0


@inlined
def may_follow(instance: Instance, solution: Solution, before: int, task: int) -> bool:
    """Whether a task may be served after that item, in its route and at that place in the order."""
    if instance.has_homes and instance.tasks[task].leaving == FORBIDDEN:  # noqa: SIM102
        if instance.tasks[task].home != solution.items[solution.items[before].trip].route:
            return False
    return not instance.has_classes or _in_order(instance, solution, before, instance.tasks[task].priority)


@inner
def _in_order(instance: Instance, solution: Solution, before: int, priority: int) -> bool:
    if priority < 0:
        return True
    tasks = len(instance.tasks)
    items = solution.items
    after = solution.items[before].next
    visits = tasks + len(instance.vehicles)
    while before >= visits or (before < tasks and instance.tasks[before].priority < 0):
        solution.terms[0].work += before < tasks
        before = items[before].previous
    while after >= visits or (after < tasks and instance.tasks[after].priority < 0):
        solution.terms[0].work += after < tasks
        after = items[after].next
    return bool(
        (before >= tasks or instance.tasks[before].priority <= priority)
        and (after >= tasks or priority <= instance.tasks[after].priority)
    )


@inlined
def _join(solution: Solution, before: int, after: int) -> None:
    edit(solution, before).next = after
    edit(solution, after).previous = before


@inner
def _account(instance: Instance, solution: Solution, first: int, last: int, sign: int) -> bool:
    """Add a string that is linked in to the totals, or subtract it. Say whether all its steps can be made."""
    items = solution.items
    tasks = len(instance.tasks)
    deadheads = instance.deadheads
    before = items[first].previous
    after = items[last].next
    trip = edit(solution, items[before].trip)
    depot = edit(solution, tasks + trip.route)
    possible = True
    source = items[before].exit
    target = items[after].entry
    # A cycle of its own has nothing between the string's end and its beginning.
    alone = before == after and instance.orientations[depot.orientation].entry == FLOATING
    for measure in range(len(deadheads.memo)):
        item = first
        node = items[last].exit if alone else source
        total = 0 if alone else -deadhead(deadheads, measure, source, target)
        while True:
            step = deadhead(deadheads, measure, node, target if item == after else items[item].entry)
            total += step
            possible = possible and step < UNREACHABLE
            if item == after:
                break
            total += instance.orientations[items[item].orientation].takes[measure]
            if measure == 0 and item < tasks:
                trip.load += sign * instance.tasks[item].demand
                depot.value += sign * instance.tasks[item].value
                depot.stray += sign * stray_charge(instance, item, trip.route)
            node = items[item].exit
            item = items[item].next
            solution.terms[0].work += 1
            if alone and item == after:
                break
        depot.used[measure] += sign * total
    return possible


@inlined
def _mirror(instance: Instance, solution: Solution, trip: int) -> None:
    """Let the depot of a route without a start stand for its neighbours, so that ways pass it by."""
    items = solution.items
    depot = solution.items[trip]
    if instance.orientations[depot.orientation].entry == FLOATING:
        depot.entry = FLOATING if depot.next == trip else items[depot.next].entry
        depot.exit = FLOATING if depot.next == trip else items[depot.previous].exit


@inner
def remove_string(instance: Instance, solution: Solution, first: int, last: int) -> float:
    """Move consecutive tasks of one trip to the queue. Return the change in price."""
    items = solution.items
    terms = solution.terms[0]
    trip = solution.items[first].trip
    before = items[first].previous
    after = items[last].next
    old = price(instance, solution, trip)
    edit(solution, trip)
    _join(solution, before, after)
    _mirror(instance, solution, trip)
    _account(instance, solution, first, last, -1)
    while first != after:
        record = edit(solution, first)
        solution.queue[terms.queued] = record.orientation
        record.trip = LEFT_OUT
        first = record.next
        terms.queued += 1
    return price(instance, solution, trip) - old


@inlined
def _place(instance: Instance, solution: Solution, item: int, orientation: int, before: int) -> None:
    record = edit(solution, item)
    chosen = instance.orientations[orientation]
    record.orientation = orientation
    record.entry = chosen.entry
    record.exit = chosen.exit
    record.trip = solution.items[before].trip
    _join(solution, item, solution.items[before].next)
    _join(solution, before, item)


@inner
def insert_string(
    instance: Instance, solution: Solution, before: int, start: int, stop: int, reverse: bool
) -> float:
    """Put part of the queue after an item. Return the change in price: infinite if that breaks a rule."""
    if start == stop:
        return 0.0
    trip = solution.items[before].trip
    last = before
    old = price(instance, solution, trip)
    allowed = True
    for index in range(start, stop):
        orientation = solution.queue[start + stop - 1 - index if reverse else index]
        orientation = instance.orientations[orientation].reverse if reverse else orientation
        task = instance.orientations[orientation].item
        allowed &= may_follow(instance, solution, last, task)
        _place(instance, solution, task, orientation, last)
        last = task
    allowed &= _account(instance, solution, solution.items[before].next, last, 1)
    _mirror(instance, solution, trip)
    return price(instance, solution, trip) - old if allowed else np.inf


@inner
def open_trip(instance: Instance, solution: Solution, before: int, facility: int) -> int:
    """Visit a facility after the last task of a trip, and return that visit. The caller counts its price."""
    items = solution.items
    terms = solution.terms[0]
    visits = len(instance.tasks) + len(instance.vehicles)
    first_tried = terms.spare_visit
    while items[visits + terms.spare_visit].trip != LEFT_OUT:
        terms.spare_visit = (terms.spare_visit + 1) % (len(items) - visits)
        assert terms.spare_visit != first_tried, "A plan has more visits than tasks."
    visit = visits + terms.spare_visit
    earlier = edit(solution, items[before].trip)
    _place(instance, solution, visit, facility, before)
    _account(instance, solution, visit, visit, 1)
    trip = items[visit]
    trip.trip = visit
    trip.route = earlier.route
    trip.load = 0
    trip.closer = earlier.closer
    earlier.closer = visit
    return int(visit)


@inner
def close_if_empty(instance: Instance, solution: Solution, trip: int) -> float:
    """Drop the visit that an empty trip makes needless. Return the change in price."""
    items = solution.items
    tasks = len(instance.tasks)
    if items[trip].trip != trip or items[trip].next < tasks or items[trip].next == trip:
        return 0.0
    visit = trip if trip >= tasks + len(instance.vehicles) else items[trip].next
    kept = items[items[visit].previous].trip
    before = items[visit].previous
    after = items[visit].next
    # The visit may have been the only place at which to turn round.
    if leg(instance, solution, before, after) == UNREACHABLE:
        return np.inf
    old = price(instance, solution, kept if visit == trip else visit)
    _join(solution, before, after)
    _account(instance, solution, visit, visit, -1)
    while after < tasks:
        edit(solution, after).trip = kept
        after = items[after].next
    items[kept].load += items[visit].load
    items[kept].closer = items[visit].closer
    edit(solution, visit).trip = LEFT_OUT
    return price(instance, solution, kept) - old


@inner
def choose_facility(instance: Instance, solution: Solution, visit: int) -> float:
    """Make a visit at the facility that is least out of the way. Return the change in price."""
    items = solution.items
    deadheads = instance.deadheads
    record = solution.items[visit]
    vehicle = instance.vehicles[record.route]
    best = record.orientation
    least = UNREACHABLE
    for orientation in range(vehicle.first_facility, vehicle.last_facility):
        facility = instance.orientations[orientation]
        cost = deadhead(deadheads, 0, items[record.previous].exit, facility.entry)
        cost += deadhead(deadheads, 0, facility.exit, items[record.next].entry)
        if cost < least:
            best = orientation
            least = cost
    if best == record.orientation:
        return 0.0
    old = price(instance, solution, visit)
    facility = instance.orientations[best]
    _account(instance, solution, visit, visit, -1)
    record = edit(solution, visit)
    record.orientation = best
    record.entry = facility.entry
    record.exit = facility.exit
    _account(instance, solution, visit, visit, 1)
    return price(instance, solution, visit) - old


@compiled
def _link_plan(instance: Instance, solution: Solution, plan: Ints) -> None:
    instance = by_reference(instance)
    solution = by_reference(solution)
    items = solution.items
    tasks = len(instance.tasks)
    trip = 0
    start = 0
    for index in range(len(plan) + 1):
        if index < len(plan) and 0 <= instance.orientations[plan[index]].item < tasks:
            solution.queue[index] = plan[index]
            continue
        begin_step(solution)
        insert_string(instance, solution, trip, start, index, False)
        if index == len(plan):
            return
        orientation = instance.orientations[plan[index]]
        start = index + 1
        if orientation.item < 0:
            trip = open_trip(instance, solution, items[items[trip].closer].previous, plan[index])
            continue
        trip = orientation.item
        depot = items[orientation.item]
        depot.next = depot.previous = depot.trip = depot.closer = trip
        depot.route = trip - tasks
        depot.orientation = plan[index]
        depot.entry = orientation.entry
        depot.exit = orientation.exit
        for measure in range(len(instance.deadheads.memo) * (depot.entry != FLOATING)):
            depot.used[measure] = deadhead(instance.deadheads, measure, depot.exit, depot.entry)


@compiled
def _write_plan(instance: Instance, solution: Solution, plan: Ints) -> int:
    return write_plan(by_reference(instance), by_reference(solution), plan)


@inner
def write_plan(instance: Instance, solution: Solution, plan: Ints) -> int:
    """Write the solution out, and return the plan's length."""
    size = 0
    for route in solution.routes:
        depot = item = len(instance.tasks) + route
        while True:
            plan[size] = solution.items[item].orientation
            size += 1
            item = solution.items[item].next
            if item == depot:
                break
    return size
