"""The annealing's inner loop: choose a move, and keep or undo it. A new move is called from here."""

import math
from typing import NamedTuple

from cpp_gis.arrays import Floats
from cpp_gis.solver.fleet.annealing.exchanges import exchange
from cpp_gis.solver.fleet.annealing.penalties import adapt_penalties, charge_imbalance
from cpp_gis.solver.fleet.annealing.ranking import Best, Goal, keep_if_best
from cpp_gis.solver.fleet.annealing.ruin_recreate import ruin_and_recreate
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.solution import Solution, begin_step, draw, undo_step
from cpp_gis.solver.fleet.jit.by_reference import by_reference
from cpp_gis.solver.fleet.jit.decorators import compiled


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


@compiled
def anneal(
    instance: Instance, solution: Solution, goal: Goal, balance: bool, stage: Stage, best: Best
) -> None:
    """Do one stage's work, and keep the best plan that turns up."""
    instance = by_reference(instance)
    solution = by_reference(solution)
    terms = solution.terms[0]
    terms.work = exchanged = next_review = next_look = 0
    while terms.work < stage.work:
        if terms.work >= next_review:
            next_review = terms.work + instance.moves.work_per_review * (4 + len(solution.routes))
            adapt_penalties(instance, solution, stage.tolerance, stage.least_penalty)
            if balance:
                charge_imbalance(instance, solution)
        begin_step(solution)
        # The rise that is allowed is drawn first, so that a move can give up as soon as it exceeds that.
        allowed = 0.5 - stage.temperature * math.log((1 + draw(solution, 2**30)) / 2**30)
        if exchanged < stage.exchanging * terms.work:
            began = terms.work
            change = exchange(instance, solution, allowed)
            exchanged += terms.work - began
        else:
            change = ruin_and_recreate(instance, solution, allowed)
            terms.work += 1
        if not change < allowed:
            undo_step(solution)
        elif terms.work >= next_look:
            # Ranking takes time in step with the routes, and copying the best plan with the tasks.
            is_best = keep_if_best(instance, solution, goal, best)
            next_look = terms.work + (2 * len(instance.tasks) if is_best else 4 * len(solution.routes))
    keep_if_best(instance, solution, goal, best)
