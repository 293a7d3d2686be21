"""Moves of whole strings, which removing and inserting a few tasks cannot make.

Each joins a task to one of its neighbours: 2-opt within a trip, 2-opt* between two, or the move of a
loop to where it touches another part of a route. Where every street is served, most of them cost nothing,
and give the next removals another order to work on.
"""

import numpy as np

from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.solution import (
    Solution,
    close_if_empty,
    draw,
    insert_string,
    last_draw_was_low,
    leg,
    remove_string,
)
from cpp_gis.solver.fleet.jit.decorators import inlined, inner
from cpp_gis.solver.fleet.paths.deadheads import deadhead
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING


@inner
def exchange(instance: Instance, solution: Solution, allowed: float) -> float:
    """Try a move at a random task. Return the change in price: infinite if there is no move to make."""
    items = solution.items
    task = int(solution.tasks[draw(solution, len(solution.tasks))])
    other = int(instance.near[task, draw(solution, min(instance.moves.partners, instance.near.shape[1]))])
    solution.terms[0].work += 2
    if other < 0 or other == task or min(items[task].trip, items[other].trip) < 0:
        return np.inf
    # So the nearer partners are joined crosswise.
    crosswise = last_draw_was_low(solution)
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
    items = solution.items
    deadheads = instance.deadheads
    tasks = len(instance.tasks)
    if first >= tasks:
        return np.inf
    before = items[first].previous
    after = items[last].next
    change = deadhead(deadheads, 0, items[before].exit, _turned(instance, solution, last)[0])
    change += deadhead(deadheads, 0, _turned(instance, solution, first)[1], items[after].entry)
    change -= leg(instance, solution, before, first) + leg(instance, solution, last, after)
    item = first
    steps = len(items) if change < 0 else instance.moves.longest_idle_string
    while item != last and change < allowed:
        following = items[item].next
        steps -= 1
        if following >= tasks or not steps:
            return np.inf
        back = _turned(instance, solution, following)[1], _turned(instance, solution, item)[0]
        change += deadhead(deadheads, 0, back[0], back[1]) - leg(instance, solution, item, following)
        item = following
        solution.terms[0].work += 1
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
    trip = items[task].trip
    other_trip = items[other].trip
    tail = items[task].next
    in_districts = instance.stray.shape[1] > 0 and items[trip].route != items[other_trip].route
    if in_districts or instance.orientations[items[trip].orientation].entry == FLOATING:
        return np.inf
    if crosswise:
        before = other_trip
        first = items[other_trip].next
        last = other
        change = deadhead(deadheads, 0, items[task].exit, _turned(instance, solution, other)[0])
        source = _turned(instance, solution, tail)[1] if tail < tasks else items[other_trip].exit
        change += deadhead(deadheads, 0, source, items[items[other].next].entry)
        change -= leg(instance, solution, other, items[other].next)
    else:
        before = items[other].previous
        first = other
        last = items[items[other_trip].closer].previous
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
    items = solution.items
    terms = solution.terms[0]
    following = items[task].next
    preceding = items[other].previous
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
    longest = instance.moves.longest_idle_string if 0 <= change < allowed else len(items)
    first = following
    last = preceding
    size = _mark_string(instance, solution, first, last, longest)
    if not size:
        first = other
        last = task
        size = _mark_string(instance, solution, first, last, longest)
    end = last
    start = first
    trip = items[task].trip
    for cut in range(size if change < allowed else min(size, 1)):
        before = _splice(
            instance, solution, end, start, size > instance.moves.longest_idle_string, allowed - change
        )
        if before >= 0:
            price = remove_string(instance, solution, first, last)
            price += insert_string(instance, solution, before, 0, cut, False)
            price += insert_string(instance, solution, before, cut, size, False)
            return price + close_if_empty(instance, solution, trip)
        end = start
        start = items[start].next
    return np.inf


@inner
def _mark_string(instance: Instance, solution: Solution, first: int, last: int, longest: int) -> int:
    """Mark the tasks from first to last and return their number; 0 if they are no string that short."""
    items = solution.items
    terms = solution.terms[0]
    terms.mark += 1
    for size in range(1, longest + 1):
        if first >= len(instance.tasks):
            break
        items[first].marked_at = terms.mark
        terms.work += size % 4 == 0
        if first == last:
            return size
        first = items[first].next
    return 0


@inner
def _splice(
    instance: Instance, solution: Solution, end: int, start: int, same_trip: bool, allowed: float
) -> int:
    """An item after which the marked loop, opened between two tasks, costs less than allowed; or -1."""
    items = solution.items
    mark = solution.terms[0].mark
    for index in range(1, min(instance.moves.splice_beside + 1, instance.near.shape[1])):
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
