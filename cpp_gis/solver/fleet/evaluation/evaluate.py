"""The cost, length, time and loads of any legal routes, and each limit that they break."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.evaluation.legality import TrafficRules, passages_of
from cpp_gis.solver.fleet.model import FREE, FleetProblem, Measure
from cpp_gis.solver.result import Route

# A limit is kept if it is exceeded by no more than this share, which covers the rounding of long sums.
TOLERANCE = 1e-8


class Breach(NamedTuple):
    """A limit that a route breaks.

    Attributes
    ----------
    limit
        The `Vehicle`'s field, or the field of `Tasks` that is not obeyed.
    amount
        By how much, in the limit's unit. For a field of the tasks: how many are out of their order or route.
    trip
        For the capacity, the trip that is overloaded, from 1. Otherwise None.
    """

    limit: Literal["capacity", "max_length", "max_time", "priority", "position", "vehicle"]
    amount: float
    trip: int | None = None


@dataclass(frozen=True)
class Evaluation:
    """What one route takes.

    Attributes
    ----------
    cost, length, time
        Its total of each of `FleetProblem.measures`.
    loads
        The demand that each trip serves: one before each visit to a facility, and one after the last.
    violations
        The limits that it breaks.
    """

    cost: float = 0.0
    length: float = 0.0
    time: float = 0.0
    loads: tuple[float, ...] = (0.0,)
    violations: tuple[Breach, ...] = ()


def evaluate_routes(fleet: FleetProblem, routes: Iterable[Route]) -> list[Evaluation]:
    """Walk each route passage by passage. Raises `IllegalRouteError` for one that cannot be driven."""
    rules = TrafficRules(fleet)
    return [_evaluate(fleet, rules, route) if len(route.links) else Evaluation() for route in routes]


def _evaluate(fleet: FleetProblem, rules: TrafficRules, route: Route) -> Evaluation:
    rules.check(route)
    listed_turns, penalties = rules.turns(route)
    cost, length, time = (
        _total(fleet, measure, route, listed_turns, penalties) for measure in fleet.measures
    )
    demand = fleet.tasks.demand[route.tasks[route.serves]]
    loads = np.bincount(route.trips[route.serves] - 1, demand, len(route.visits) + 1).astype(float).tolist()
    violations = _violations(fleet, route, length, time, loads)
    return Evaluation(cost, length, time, tuple(loads), tuple(violations))


def _total(
    fleet: FleetProblem, measure: Measure, route: Route, listed_turns: Ints, penalties: Floats
) -> float:
    """What a route takes of one measure."""
    passages = passages_of(route)
    deadhead = measure.travel.ravel()[passages[~route.serves]].sum()
    service = measure.service[route.tasks[route.serves], passages[route.serves] % 2].sum()
    if measure is fleet.measures[0]:
        turns = penalties.sum()
    elif measure.turn is None:
        turns = 0.0
    else:
        turns = measure.turn[listed_turns[listed_turns >= 0]].sum()
    return float(deadhead + service + turns + measure.visit * len(route.visits))


def _violations(
    fleet: FleetProblem, route: Route, length: float, time: float, loads: list[float]
) -> list[Breach]:
    vehicle = fleet.vehicles[route.vehicle]
    violations = []
    for trip, load in enumerate(loads, 1):
        if _exceeds(load, vehicle.capacity):
            violations.append(Breach("capacity", load - vehicle.capacity, trip))
    if _exceeds(length, vehicle.max_length):
        violations.append(Breach("max_length", length - vehicle.max_length))
    if _exceeds(time, vehicle.max_time):
        violations.append(Breach("max_time", time - vehicle.max_time))
    tasks = route.tasks[route.serves]
    if late := _out_of_order(fleet.tasks.priority[tasks]):
        violations.append(Breach("priority", late))
    if late := _out_of_order(fleet.tasks.position[tasks]):
        violations.append(Breach("position", late))
    if taken := np.count_nonzero(~np.isin(fleet.tasks.vehicle[tasks], (FREE, route.vehicle))):
        violations.append(Breach("vehicle", float(taken)))
    return violations


def _out_of_order(ranks: Ints | Floats) -> float:
    """How many follow a higher one. NaN fits anywhere."""
    return float(np.count_nonzero(ranks < np.fmax.accumulate(ranks)))


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)
