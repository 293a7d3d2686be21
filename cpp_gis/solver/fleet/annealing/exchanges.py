"""Moves of whole strings, which removing and inserting a few tasks cannot make.

Each joins a task to one of its neighbours: 2-opt within a trip, 2-opt* between two, or the move of a
loop to where it touches another part of a route. Where every street is served, most of them cost nothing,
and give the next removals another order to work on.
"""

import numpy as np

from cpp_gis.solver.fleet.encoding.instance import FLOATING, Instance
from cpp_gis.solver.fleet.encoding.solution import (
    Solution,
    chance,
    close_if_empty,
    draw,
    insert_string,
    leg,
    remove_string,
)
from cpp_gis.solver.fleet.jit.decorators import inlined, inner
from cpp_gis.solver.fleet.paths.deadheads import deadhead

# A task is joined to one of so many neighbours, and a loop is spliced in beside one of fewer.
PARTNERS, SPLICE_BESIDE = 12, 6
# A move takes time in step with its string, so one that gains nothing is kept to this many tasks.
LONGEST_IDLE_STRING = 60


@inner
def exchange(instance: Instance, solution: Solution, allowed: float) -> float:
    """Try a move at a random task. Return the change in price: infinite if there is no move to make."""
    items, task = solution.items, int(solution.tasks[draw(solution, len(solution.tasks))])
    other = int(instance.near[task, draw(solution, min(PARTNERS, instance.near.shape[1]))])
    solution.terms[0].work += 2
    if other < 0 or other == task or min(items[task].trip, items[other].trip) < 0:
        return np.inf
    crosswise = chance(solution, 0.5)
    if items[task].trip != items[other].trip:
        return _swap_tails(instance, solution, task, other, crosswise, allowed)
    if crosswise:
        return _reverse(instance, solution, items[task].next, other, allowed)
    return _move_loop(instance, solution, task, other, allowed)


@inlined
def _turned(instance: Instance, solution: Solution, item: int) -> tuple[int, int]:
    """The entry and exit of an item when its string is reversed."""
    record = solution.items[item]
    if item >= len(instance.tasks):
        return record.entry, record.exit
    turned = instance.orientations[instance.orientations[record.orientation].reverse]
    return turned.entry, turned.exit


@inner
def _reverse(instance: Instance, solution: Solution, first: int, last: int, allowed: float) -> float:
    """2-opt: serve a string backwards."""
    items, deadheads, tasks = solution.items, instance.deadheads, len(instance.tasks)
    if first >= tasks:
        return np.inf
    before, after = items[first].previous, items[last].next
    change = deadhead(deadheads, 0, items[before].exit, _turned(instance, solution, last)[0])
    change += deadhead(deadheads, 0, _turned(instance, solution, first)[1], items[after].entry)
    change -= leg(instance, solution, before, first) + leg(instance, solution, last, after)
    item, steps = first, len(items) if change < 0 else LONGEST_IDLE_STRING
    while item != last and change < allowed:
        following, steps = items[item].next, steps - 1
        if following >= tasks or not steps:
            return np.inf
        back = _turned(instance, solution, following)[1], _turned(instance, solution, item)[0]
        change += deadhead(deadheads, 0, back[0], back[1]) - leg(instance, solution, item, following)
        item, solution.terms[0].work = following, solution.terms[0].work + 1
    if change >= allowed:
        return np.inf
    price = remove_string(instance, solution, first, last)
    return price + insert_string(instance, solution, before, 0, solution.terms[0].queued, True)


@inner
def _swap_tails(
    instance: Instance, solution: Solution, task: int, other: int, crosswise: bool, allowed: float
) -> float:
    """2-opt*: go on from the task with the other's trip, to its end or, ``crosswise``, to its beginning."""
    items = solution.items
    terms = solution.terms[0]
    deadheads = instance.deadheads
    tasks = len(instance.tasks)
    trip, other_trip, tail = items[task].trip, items[other].trip, items[task].next
    in_districts = instance.stray.shape[1] > 0 and items[trip].route != items[other_trip].route
    if in_districts or instance.orientations[items[trip].orientation].entry == FLOATING:
        return np.inf
    if crosswise:
        before, first, last = other_trip, items[other_trip].next, other
        change = deadhead(deadheads, 0, items[task].exit, _turned(instance, solution, other)[0])
        source = _turned(instance, solution, tail)[1] if tail < tasks else items[other_trip].exit
        change += deadhead(deadheads, 0, source, items[items[other].next].entry)
        change -= leg(instance, solution, other, items[other].next)
    else:
        before, first, last = items[other].previous, other, items[items[other_trip].closer].previous
        change = leg(instance, solution, task, other) + leg(instance, solution, before, tail)
        change -= leg(instance, solution, before, other)
    if change - leg(instance, solution, task, tail) >= allowed:
        return np.inf
    price = remove_string(instance, solution, first, last)
    middle = terms.queued
    if tail < tasks:
        price += remove_string(instance, solution, tail, items[items[trip].closer].previous)
    price += insert_string(instance, solution, task, 0, middle, crosswise)
    price += insert_string(instance, solution, before, middle, terms.queued, crosswise)
    return price + close_if_empty(instance, solution, other_trip)


@inner
def _move_loop(instance: Instance, solution: Solution, task: int, other: int, allowed: float) -> float:
    """Go straight from the task to the other, and splice in elsewhere the loop that this cuts off."""
    items, terms = solution.items, solution.terms[0]
    following, preceding = items[task].next, items[other].previous
    if following == other:
        return np.inf
    change = leg(instance, solution, task, other) + leg(instance, solution, preceding, following)
    change -= leg(instance, solution, task, following) + leg(instance, solution, preceding, other)
    terms.mark += 1
    if change >= allowed and (
        following >= len(instance.tasks)
        or _splice(instance, solution, preceding, following, True, allowed - change) < 0
    ):
        return np.inf
    longest = LONGEST_IDLE_STRING if 0 <= change < allowed else len(items)
    first, last = following, preceding
    size = _mark_string(instance, solution, first, last, longest)
    if not size:
        first, last = other, task
        size = _mark_string(instance, solution, first, last, longest)
    end, start, trip = last, first, items[task].trip
    for cut in range(size if change < allowed else min(size, 1)):
        before = _splice(instance, solution, end, start, size > LONGEST_IDLE_STRING, allowed - change)
        if before >= 0:
            price = remove_string(instance, solution, first, last)
            price += insert_string(instance, solution, before, 0, cut, False)
            price += insert_string(instance, solution, before, cut, size, False)
            return price + close_if_empty(instance, solution, trip)
        end, start = start, items[start].next
    return np.inf


@inner
def _mark_string(instance: Instance, solution: Solution, first: int, last: int, longest: int) -> int:
    """Mark the tasks from first to last and return their number; 0 if they are no string that short."""
    items, terms = solution.items, solution.terms[0]
    terms.mark += 1
    for size in range(1, longest + 1):
        if first >= len(instance.tasks):
            break
        items[first].marked_at, terms.work = terms.mark, terms.work + (size % 4 == 0)
        if first == last:
            return size
        first = items[first].next
    return 0


@inner
def _splice(
    instance: Instance, solution: Solution, end: int, start: int, same_trip: bool, allowed: float
) -> int:
    """An item after which the marked loop, opened between two tasks, costs less than allowed; or -1."""
    items, mark = solution.items, solution.terms[0].mark
    for index in range(1, min(SPLICE_BESIDE + 1, instance.near.shape[1])):
        before = instance.near[start, index]
        if before < 0 or items[before].trip < 0 or (same_trip and items[before].trip != items[start].trip):
            continue
        after = items[before].next
        if mark in (items[before].marked_at, items[after].marked_at) or after == start:
            continue
        solution.terms[0].work += 1
        change = leg(instance, solution, before, start) + leg(instance, solution, end, after)
        if change - leg(instance, solution, before, after) - leg(instance, solution, end, start) < allowed:
            return int(before)
    return -1
