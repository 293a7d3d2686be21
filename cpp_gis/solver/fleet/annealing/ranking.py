"""What makes one plan better than another, and the best that compiled code has met."""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.penalties import is_broken
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.solution import Solution, write_plan
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import compiled, inner

# The places of a rank, the weightiest first: constraints broken, value served (negated), vehicles if they are
# to be few, the objective with the charges for straying, vehicles at work (negated), and the total cost.
RANK_SIZE = 6
BROKEN, VALUE, VEHICLES, OBJECTIVE, BUSY, TOTAL = range(RANK_SIZE)


class Goal(NamedTuple):
    """Whether the ``longest`` route counts rather than the total, and whether the ``fewest`` are wanted."""

    longest: bool
    fewest: bool


class Best(NamedTuple):
    """The best plan that keeps every constraint: its rank, and its length followed by itself.

    ``trial`` is the rank of the plan that was last compared with it.
    """

    rank: Floats
    plan: Ints
    trial: Floats


def no_best(solution: Solution) -> Best:
    """Room for the best plan: its length, and each item at most once."""
    return Best(np.full(RANK_SIZE, np.inf), np.zeros(len(solution.items) + 1, np.int64), np.zeros(RANK_SIZE))


@compiled
def rank(instance: Instance, solution: Solution, goal: Goal, best: Best) -> None:
    """Put the solution's rank in ``best.trial``."""
    keep_if_best(by_reference(instance), by_reference(solution), goal, best)


@inner
def keep_if_best(instance: Instance, solution: Solution, goal: Goal, best: Best) -> bool:
    """Rank the solution in ``best.trial``, and keep it if it is the best. Say whether it is."""
    broken = value = used = longest = total = stray = 0
    for route in solution.routes:
        depot = solution.items[len(instance.tasks) + route]
        if depot.value:
            value += depot.value
            used += 1
            stray += depot.stray
            longest = max(longest, depot.used[0])
            total += depot.used[0]
            for constraint in range(len(instance.deadheads.memo)):
                broken += is_broken(instance, solution, route, constraint)
    trial = best.trial
    trial[BROKEN] = broken
    trial[VALUE] = -value
    trial[VEHICLES] = used if goal.fewest else 0
    trial[OBJECTIVE] = longest + stray / max(used, 1) if goal.longest else total + stray
    trial[BUSY] = -used if goal.longest else 0
    trial[TOTAL] = total
    place = 0
    while place < RANK_SIZE - 1 and trial[place] == best.rank[place]:
        place += 1
    if broken or trial[place] >= best.rank[place]:
        return False
    for place in range(RANK_SIZE):
        best.rank[place] = trial[place]
    best.plan[0] = write_plan(instance, solution, best.plan[1:])
    return True
