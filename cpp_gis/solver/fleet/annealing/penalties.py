"""The prices that steer the annealing: for breaking a constraint, and for a route above the others."""

import numpy as np

from cpp_gis.arrays import Floats
from cpp_gis.solver.fleet.encoding.instance import LOAD, Instance
from cpp_gis.solver.fleet.encoding.solution import Solution
from cpp_gis.solver.fleet.jit.decorators import inner


@inner
def is_broken(instance: Instance, solution: Solution, route: int, constraint: int) -> bool:
    """Whether a route is over its limit on a measure or, for `LOAD`, whether any of its trips is."""
    items = solution.items
    limit = instance.vehicles[route].limit[constraint]
    trip = depot = len(instance.tasks) + route
    if constraint != LOAD:
        return bool(items[depot].value and items[depot].used[constraint] > limit)
    while items[trip].load <= limit:
        trip = items[trip].closer
        if trip == depot:
            return False
    return True


@inner
def adapt_penalties(instance: Instance, solution: Solution, tolerance: float, least_penalty: Floats) -> None:
    """Raise all penalties of a constraint if too many routes break it, and those routes' own further."""
    penalty = solution.penalty
    own_step = instance.moves.own_penalty_step
    tolerated = tolerance * (1 + len(solution.routes) / 20)
    for constraint in range(len(instance.deadheads.memo)):
        common = np.inf
        for route in solution.routes:
            common = min(common, penalty[route, constraint])
        broken = 0
        for route in solution.routes:
            breaks = is_broken(instance, solution, route, constraint)
            own = penalty[route, constraint] * (1 + own_step if breaks else 1 - own_step)
            penalty[route, constraint] = max(own, common)
            broken += breaks
        factor = 1 + instance.moves.common_penalty_step * min(broken / tolerated - 1, 1)
        least = least_penalty[constraint]
        for route in solution.routes:
            penalty[route, constraint] = min(max(penalty[route, constraint] * factor, least), 1e6 * least)


@inner
def charge_imbalance(instance: Instance, solution: Solution) -> None:
    """Charge extra for the routes that are above the mean, or only for the longest if it stands out."""
    longest = total = 0
    for route in solution.routes:
        depot = solution.items[len(instance.tasks) + route]
        cost = depot.used[0] if depot.value else 0
        longest = max(longest, cost)
        total += cost
    mean = total / len(solution.routes)
    terms = solution.terms[0]
    softness = max(terms.softness, terms.spread * (longest - mean))
    terms.steepness = 0.5 / softness
    terms.target = max(mean - softness, longest - 4 * softness)
