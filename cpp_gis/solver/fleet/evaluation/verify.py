"""The check that every answer passes before it leaves the solver."""

import math

import numpy as np

from cpp_gis.solver.fleet.evaluation.evaluate import TOLERANCE, Evaluation, evaluate_routes
from cpp_gis.solver.fleet.evaluation.legality import IllegalRouteError, require
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.result import Route, Routes


def verify_answer(fleet: FleetProblem, answer: Routes) -> None:
    """Raise an internal error unless the routes are legal, complete, within limits and rightly priced."""
    try:
        evaluations = evaluate_routes(fleet, answer)
        for route, evaluation in zip(answer, evaluations, strict=True):
            _verify_route(fleet, route, evaluation)
        _verify_plan(fleet, answer)
    except IllegalRouteError as error:
        raise RuntimeError(
            f"Internal error: the search found a wrong plan ({error}). Please report this, with the input."
        ) from error


def _verify_route(fleet: FleetProblem, route: Route, evaluation: Evaluation) -> None:
    require(_agree(route.cost, evaluation.cost), f"it costs {evaluation.cost!r}, not {route.cost!r}")
    for visit, load in zip(route.visits, evaluation.loads, strict=False):
        require(_agree(visit.load, load), f"a trip's load is {load!r}, not {visit.load!r}")
    is_assigned = (fleet.tasks.vehicle[route.tasks[route.serves]] == route.vehicle).any()
    for violation in evaluation.violations:
        is_forced = is_assigned and violation.limit in ("max_length", "max_time")
        require(is_forced, f"it breaks its {violation.limit} by {violation.amount!r}")


def _verify_plan(fleet: FleetProblem, answer: Routes) -> None:
    unserved = np.array([*answer.too_far, *answer.left_out], np.int64)
    named = np.concatenate([unserved, *(route.tasks[route.serves] for route in answer)])
    times_named = np.bincount(named, minlength=len(fleet.tasks))
    require(times_named >= 1, "a task is neither served nor reported")
    require(times_named <= 1, "a task is served twice")
    vehicles = np.array([route.vehicle for route in answer], np.int64)
    driven = np.bincount(vehicles, minlength=len(fleet.vehicles))
    available = [vehicle.count or math.inf for vehicle in fleet.vehicles]
    require(driven <= available, "it has more routes than vehicles")
    costs = [route.cost for route in answer]
    cost = max(costs, default=0.0) if fleet.objective == "longest" else sum(costs)
    require(_agree(answer.cost, cost), f"its routes cost {cost!r}, not {answer.cost!r}")


def _agree(stated: float, found: float) -> bool:
    return math.isclose(stated, found, rel_tol=TOLERANCE)
