"""Remove a few strings of tasks that lie close together, and insert each task again where it adds least.

This follows Christiaens and Vanden Berghe's slack induction by string removals.
"""

import numpy as np

from cpp_gis.solver.fleet.annealing.insertion import insert_task
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.solution import (
    LEFT_OUT,
    Solution,
    close_if_empty,
    draw,
    last_draw_was_low,
    remove_string,
)
from cpp_gis.solver.fleet.jit.decorators import inlined, inner
from cpp_gis.solver.fleet.paths.deadheads import deadhead
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING


@inner
def ruin_and_recreate(instance: Instance, solution: Solution, allowed: float) -> float:
    """Return the change in price. Once that exceeds what is ``allowed``, the step is left half done."""
    terms = solution.terms[0]
    centre = solution.tasks[draw(solution, len(solution.tasks))]
    # If tasks are left out, the centre should be one that is served.
    for _ in range(100 if terms.value_price > 0 else 0):
        if solution.items[centre].trip == LEFT_OUT:
            centre = solution.tasks[draw(solution, len(solution.tasks))]
    change = _ruin(instance, solution, centre)
    removed = terms.queued
    if terms.value_price > 0:
        change -= terms.value_price * _queue_left_out(instance, solution, centre)
    _sort_queue(instance, solution)
    for index in range(terms.queued):
        if change >= allowed and (terms.value_price == 0 or change == np.inf):
            return np.inf
        task = instance.orientations[solution.queue[index]].item
        change += insert_task(instance, solution, index, terms.value_price == 0)
        if solution.items[task].trip == LEFT_OUT:
            change += terms.value_price * instance.tasks[task].value if terms.value_price else np.inf
    terms.work += removed
    return change


@inner
def _ruin(instance: Instance, solution: Solution, centre: int) -> float:
    """Remove strings round the centre's neighbours. Return the change in price."""
    items = solution.items
    tasks = len(instance.tasks)
    change = 0.0
    wanted = 2 + draw(solution, instance.moves.most_removed - 1)
    for task in instance.near[centre]:
        if task < 0 or solution.terms[0].queued >= wanted:
            break
        # Half the neighbours are skipped, so that the same centre gives other strings.
        if items[task].trip < 0 or (task != centre and last_draw_was_low(solution)):
            continue
        first = task
        last = task
        trip = items[task].trip
        length = draw(solution, instance.moves.longest_string)
        backward = draw(solution, length + 1)
        for step in range(length):
            if step < backward and items[first].previous < tasks:
                first = items[first].previous
            elif items[last].next < tasks:
                last = items[last].next
        change += remove_string(instance, solution, first, last)
        change += close_if_empty(instance, solution, trip)
    return change


@inner
def _queue_left_out(instance: Instance, solution: Solution, centre: int) -> int:
    """Queue some tasks that no route serves, from near the centre or from elsewhere. Return their value."""
    items = solution.items
    terms = solution.terms[0]
    value = 0
    most = terms.queued + 1 + draw(solution, instance.moves.second_chances)
    terms.mark += 1
    for index in range(terms.queued):
        items[instance.orientations[solution.queue[index]].item].marked_at = terms.mark
    for attempt in range(3):
        if attempt or last_draw_was_low(solution):
            centre = solution.tasks[draw(solution, len(solution.tasks))]
        for task in instance.near[centre]:
            if task < 0 or terms.queued == most:
                break
            if items[task].trip == LEFT_OUT and items[task].marked_at != terms.mark:
                solution.queue[terms.queued] = instance.tasks[task].first
                items[task].marked_at = terms.mark
                terms.queued += 1
                value += instance.tasks[task].value
    return value


@inner
def _sort_queue(instance: Instance, solution: Solution) -> None:
    """Shuffle the queue, and at times sort it: by falling demand, or by distance from a depot either way."""
    queue = solution.queue
    rule = draw(solution, 11)
    for index in range(1, solution.terms[0].queued):
        other = draw(solution, index + 1)
        queue[index], queue[other] = queue[other], queue[index]
    for index in range(1, solution.terms[0].queued * (rule >= 4)):
        moved = queue[index]
        place = index
        key = _sort_key(instance, solution, moved, rule)
        while place and _sort_key(instance, solution, queue[place - 1], rule) > key:
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = moved


@inlined
def _sort_key(instance: Instance, solution: Solution, orientation: int, rule: int) -> int:
    served = instance.orientations[orientation]
    start = solution.items[len(instance.tasks) + solution.routes[0]].exit
    if rule < 8 or start == FLOATING:
        return -int(instance.tasks[served.item].demand)
    return deadhead(instance.deadheads, 0, start, served.entry) * (1 if rule == 10 else -1)
