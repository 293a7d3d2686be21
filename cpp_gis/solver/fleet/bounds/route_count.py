"""A lower bound on the number of routes: so many must have room for the least time and length of any plan.

That least time is a bound on the cost of the same problem with time for its cost, and likewise the length.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.bounds.depot_cuts import FULL
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.bounds.trip_network import least_service
from cpp_gis.solver.fleet.model import FleetProblem, Measure
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.search import Search


def fewest_routes(fleet: FleetProblem, tasks: Ints, search: Search) -> int:
    """No plan that serves these tasks has fewer routes."""
    vehicles = fleet.vehicles
    counts = [min(vehicle.count or len(tasks), len(tasks)) for vehicle in vehicles]

    def room(limits: list[float]) -> Floats:
        """What the largest one, two, and so on vehicles take together."""
        return np.cumsum(np.sort(np.repeat(limits, counts))[::-1])[: len(tasks)]

    loads = [math.inf if fleet.facilities_of(vehicle) else vehicle.capacity for vehicle in vehicles]
    fewest = _first_with_room(room(loads), 1, lambda _: fleet.tasks.demand[tasks].sum())
    limits = [vehicle.max_length for vehicle in vehicles], [vehicle.max_time for vehicle in vehicles]
    for index in fleet.limited:
        fewest = _fewest_for(fleet, tasks, fleet.measures[1 + index], room(limits[index]), fewest, search)
    return fewest


def _fewest_for(
    fleet: FleetProblem, tasks: Ints, measure: Measure, room: Floats, fewest: int, search: Search
) -> int:
    """The fewest routes, from a number that is known to be needed, that have room for one measure."""
    service = least_service(fleet, measure, tasks).sum()
    fewest = _first_with_room(room, fewest, lambda _: service)
    if search.over() or fewest >= len(room) or math.isinf(room[0]):
        return fewest
    measured = _with_cost(fleet, measure)
    relaxation = Relaxation(measured, RoutingGraph(measured), tasks)
    relaxation.fewest_routes = fewest
    relaxation.bound_quickly(search)
    return _first_with_room(room, fewest, lambda routes: relaxation.total(routes, exactly=True))


def _first_with_room(room: Floats, routes: int, needed: Callable[[int], float]) -> int:
    """The first number from these ``routes`` on that has the room which it needs, or else the last."""
    while routes < len(room) and needed(routes) * FULL > room[routes - 1]:
        routes += 1
    return routes


def _with_cost(fleet: FleetProblem, measure: Measure) -> FleetProblem:
    """The same problem, with the total of a measure for its cost."""
    cost, length, time = fleet.measures
    if measure is cost:
        return replace(fleet, objective="total")
    problem = fleet.problem
    travel = np.where(np.isinf(fleet.travel), np.inf, measure.travel)
    turn_cost = np.where(np.isinf(problem.turns.cost), np.inf, 0.0 if measure.turn is None else measure.turn)
    turns = replace(problem.turns, cost=turn_cost, penalised_sequences=())
    columns = problem.tails, problem.heads, travel[:, 0], travel[:, 1], problem.required
    return replace(
        fleet,
        problem=Problem(*columns, turns=turns, start=problem.start, end=problem.end),
        tasks=replace(fleet.tasks, cost=np.where(np.isinf(fleet.tasks.cost), np.inf, measure.service)),
        facilities=replace(fleet.facilities, cost=measure.visit),
        length=length,
        time=time,
        objective="total",
    )
