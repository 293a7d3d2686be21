"""Simulated annealing over those moves, with loads and limits kept by penalties that adapt."""

import math
from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.exchanges import exchange
from cpp_gis.solver.fleet.annealing.ruin_recreate import ruin_and_recreate
from cpp_gis.solver.fleet.encoding.instance import LOAD, Instance
from cpp_gis.solver.fleet.encoding.solution import Solution, begin_step, draw, undo_step, write_plan
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import compiled, inner

# At each review all penalties move by up to the first share, and that of a route which breaks its
# constraint by the second. Slower steps leave too few feasible plans, and faster ones oscillate.
COMMON_STEP, OWN_STEP = 0.02, 0.03
# Reviews take time in step with the routes, so there is this much work between them for each route.
WORK_PER_REVIEW = 500
RANK_SIZE = 6


class Goal(NamedTuple):
    """What makes one plan better than another."""

    longest: bool
    fewest: bool


class Stage(NamedTuple):
    """The terms of a stretch of annealing.

    ``exchanging`` is the share of the ``work`` that goes to exchanges, and ``tolerance`` about how many
    routes in twenty may break a constraint. ``least_penalty`` is by constraint.
    """

    work: int
    temperature: float
    exchanging: float
    tolerance: float
    least_penalty: Floats


class Best(NamedTuple):
    """The best plan that keeps every constraint: its rank, and its length followed by itself."""

    rank: Floats
    plan: Ints
    trial: Floats


@compiled
def anneal(
    instance: Instance, solution: Solution, goal: Goal, balance: bool, stage: Stage, best: Best
) -> None:
    """Do one stage's work, and keep the best plan that turns up."""
    instance, solution = by_reference(instance), by_reference(solution)
    terms, size = solution.terms[0], len(instance.tasks)
    terms.work = exchanged = next_review = next_look = 0
    while terms.work < stage.work:
        if terms.work >= next_review:
            next_review = terms.work + WORK_PER_REVIEW * (4 + len(solution.routes))
            _adapt_penalties(instance, solution, stage)
            if balance:
                _set_target(instance, solution)
        begin_step(solution)
        allowed, began = -stage.temperature * math.log((1 + draw(solution, 2**30)) / 2**30), terms.work
        if exchanged < stage.exchanging * terms.work:
            change = exchange(instance, solution, allowed + 0.5)
            exchanged += terms.work - began
        else:
            change = ruin_and_recreate(instance, solution, allowed + 0.5)
            terms.work += 1
        if not change < allowed + 0.5:
            undo_step(solution)
        elif terms.work >= next_look:
            next_look = terms.work + (
                2 * size if _keep_if_best(instance, solution, goal, best) else 4 * len(solution.routes)
            )
    _keep_if_best(instance, solution, goal, best)


@compiled
def rank(instance: Instance, solution: Solution, goal: Goal, best: Best) -> None:
    """Put the solution's rank in ``best.trial``."""
    _keep_if_best(by_reference(instance), by_reference(solution), goal, best)


@inner
def _keep_if_best(instance: Instance, solution: Solution, goal: Goal, best: Best) -> bool:
    """Rank the solution in ``best.trial``, and keep it if it is the best. Say whether it is.

    The rank is: constraints broken, value not served, vehicles if they are to be few, the objective with the
    charges for straying, vehicles that are idle, and the total cost.
    """
    items, trial = solution.items, best.trial
    broken = value = used = longest = total = stray = 0
    for route in solution.routes:
        depot = items[len(instance.tasks) + route]
        if depot.value:
            value, used, stray = value + depot.value, used + 1, stray + depot.stray
            longest, total = max(longest, depot.used[0]), total + depot.used[0]
            for constraint in range(len(instance.deadheads.memo)):
                broken += _is_broken(instance, solution, route, constraint)
    trial[0], trial[1], trial[2] = broken, -value, used * goal.fewest
    trial[3] = longest + stray / max(used, 1) if goal.longest else total + stray
    trial[4], trial[5] = -used * goal.longest, total
    place = 0
    while place < RANK_SIZE - 1 and trial[place] == best.rank[place]:
        place += 1
    if broken or trial[place] >= best.rank[place]:
        return False
    for place in range(RANK_SIZE):
        best.rank[place] = trial[place]
    best.plan[0] = write_plan(instance, solution, best.plan[1:])
    return True


@inner
def _is_broken(instance: Instance, solution: Solution, route: int, constraint: int) -> bool:
    items, limit = solution.items, instance.vehicles[route].limit[constraint]
    trip = depot = len(instance.tasks) + route
    if constraint != LOAD:
        return bool(items[depot].value and items[depot].used[constraint] > limit)
    while items[trip].load <= limit:
        trip = items[trip].closer
        if trip == depot:
            return False
    return True


@inner
def _adapt_penalties(instance: Instance, solution: Solution, stage: Stage) -> None:
    """Raise all penalties of a constraint if too many routes break it, and those routes' own further."""
    penalty, tolerated = solution.penalty, stage.tolerance * (1 + len(solution.routes) / 20)
    for constraint in range(len(instance.deadheads.memo)):
        broken, common, least = 0, np.inf, stage.least_penalty[constraint]
        for route in solution.routes:
            common = min(common, penalty[route, constraint])
        for route in solution.routes:
            is_broken = _is_broken(instance, solution, route, constraint)
            own = penalty[route, constraint] * (1 + OWN_STEP if is_broken else 1 - OWN_STEP)
            penalty[route, constraint], broken = max(own, common), broken + is_broken
        factor = 1 + COMMON_STEP * min(broken / tolerated - 1, 1)
        for route in solution.routes:
            penalty[route, constraint] = min(max(penalty[route, constraint] * factor, least), 1e6 * least)


@inner
def _set_target(instance: Instance, solution: Solution) -> None:
    """Charge extra for the routes that are above the mean, or only for the longest if it stands out."""
    terms, longest, total = solution.terms[0], 0, 0
    for route in solution.routes:
        depot = solution.items[len(instance.tasks) + route]
        cost = depot.used[0] if depot.value else 0
        longest, total = max(longest, cost), total + cost
    mean = total / len(solution.routes)
    softness = max(terms.softness, terms.spread * (longest - mean))
    terms.steepness, terms.target = 0.5 / softness, max(mean - softness, longest - 4 * softness)


def no_best(solution: Solution) -> Best:
    """Room for the best plan: its length, and each item at most once."""
    return Best(np.full(RANK_SIZE, np.inf), np.zeros(len(solution.items) + 1, np.int64), np.zeros(RANK_SIZE))
