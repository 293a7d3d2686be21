"""First plans: cut a sequence of tasks into trips and routes, and insert what is left over."""

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.insertion import insert_task
from cpp_gis.solver.fleet.encoding.instance import LOAD, MEASURES, Instance
from cpp_gis.solver.fleet.encoding.solution import (
    LEFT_OUT,
    Solution,
    begin_step,
    choose_facility,
    insert_string,
    leg,
    open_trip,
    price,
    undo_step,
)
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import compiled, inner
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE

# At this penalty for the least excess, and this refusal, a constraint cannot be broken at all.
PROHIBITIVE = 2.0**60
REFUSAL = 2.0**50
# Trying every place for each task takes time in step with the square of their number.
MOST_PLACES_TRIED = 2_000_000
# A metre counts double in a route that is 1% above its even share.
EVEN_STEEPNESS = 50.0


def strict_penalties(instance: Instance) -> Floats:
    """Penalties under which no constraint is broken."""
    return np.full((len(instance.vehicles), MEASURES), PROHIBITIVE)


def cut_sequence(instance: Instance, sequence: Ints, routes: Ints, most_cost: float = np.inf) -> Ints:
    """A plan that gives each route in turn as much of the orientations as fits. The rest is left out."""
    solution = _empty(instance, routes, strict_penalties(instance))
    solution.terms[["target", "steepness"]] = most_cost, PROHIBITIVE
    _fill(instance, solution, sequence, np.tile([0, len(sequence)], (len(routes), 1)))
    return solution.plan(instance)


def share_sequence(instance: Instance, shares: list[Ints], routes: Ints, *, strict: bool) -> Ints:
    """A plan with a share for each route. Unless it is ``strict``, that may break the limits on a route."""
    penalty = strict_penalties(instance)
    if not strict:
        reloads = instance.vehicles["last_facility"] > instance.vehicles["first_facility"]
        penalty[:, LOAD + 1 :] = penalty[~reloads, LOAD] = 0
    solution = _empty(instance, routes, penalty)
    stops = np.cumsum([len(share) for share in shares])
    _fill(instance, solution, np.concatenate(shares), np.c_[np.r_[0, stops[:-1]], stops].copy())
    return solution.plan(instance)


def complete(
    instance: Instance, plan: Ints, penalty: Floats, tasks: Ints | None = None, even_cost: float = np.inf
) -> Ints:
    """Insert the tasks that a plan leaves out, or only those among ``tasks``, as far as the penalties allow.

    A route that costs more than the ``even_cost`` is less and less willing to take one.
    """
    solution = Solution.of(instance, plan, penalty, 0)
    solution.terms["refusal"] = REFUSAL
    solution.terms[["target", "steepness"]] = even_cost, EVEN_STEEPNESS / even_cost
    tasks = np.arange(len(instance.tasks)) if tasks is None else tasks
    waiting = tasks[solution.items["trip"][tasks] == LEFT_OUT]
    _insert_all(instance, solution, waiting, len(waiting) * len(plan) <= MOST_PLACES_TRIED)
    return solution.plan(instance)


def _empty(instance: Instance, routes: Ints, penalty: Floats) -> Solution:
    solution = Solution.of(instance, instance.vehicles["depot"][routes], penalty, 0)
    solution.terms["refusal"] = REFUSAL
    return solution


@compiled
def _fill(instance: Instance, solution: Solution, sequence: Ints, spans: Ints) -> None:
    """Append to each route what fits of its span of the sequence, from where the last route stopped."""
    instance = by_reference(instance)
    solution = by_reference(solution)
    position = 0
    for index, route in enumerate(solution.routes):
        position = max(position, spans[index, 0])
        depot = len(instance.tasks) + route
        while position < spans[index, 1]:
            fits = _append(instance, solution, route, sequence[position])
            if not fits and solution.items[depot].value and spans[index, 0] == spans[-1, 0]:
                break
            position += 1


@inner
def _append(instance: Instance, solution: Solution, route: int, orientation: int) -> bool:
    """Serve a task last, in a new trip if need be. Say whether it fits."""
    vehicle = instance.vehicles[route]
    last = solution.items[len(instance.tasks) + route].previous
    for facility in range(vehicle.first_facility - 1, vehicle.last_facility):
        begin_step(solution)
        reloads = facility >= vehicle.first_facility
        if reloads and last >= len(instance.tasks):
            break
        solution.queue[0] = orientation
        before = open_trip(instance, solution, last, facility) if reloads else last
        change = insert_string(instance, solution, before, 0, 1, False)
        if reloads:
            change += choose_facility(instance, solution, before)
            change += np.inf if leg(instance, solution, last, before) == UNREACHABLE else 0.0
        if change < np.inf and price(instance, solution, solution.items[before].trip) < REFUSAL:
            return True
        undo_step(solution)
    return False


@compiled
def _insert_all(instance: Instance, solution: Solution, tasks: Ints, thorough: bool) -> None:
    instance = by_reference(instance)
    solution = by_reference(solution)
    for task in tasks:
        begin_step(solution)
        solution.queue[0] = instance.tasks[task].first
        if insert_task(instance, solution, 0, thorough) >= REFUSAL:
            undo_step(solution)
