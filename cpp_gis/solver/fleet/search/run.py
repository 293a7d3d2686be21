"""Answer a fleet problem by the compiled search. Importing this loads Numba."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from cpp_gis.solver.fleet.annealing.incumbent import Incumbent
from cpp_gis.solver.fleet.annealing.ranking import Goal
from cpp_gis.solver.fleet.bounds.raising import raise_bounds
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.encoding.decode import chain, decode
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.plans import services_of
from cpp_gis.solver.fleet.encoding.servable import find_servable
from cpp_gis.solver.fleet.evaluation.verify import verify_answer
from cpp_gis.solver.fleet.given.search import GivenRouteSearch
from cpp_gis.solver.fleet.model import Constraint, Facilities, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.parameters import DEFAULTS, Parameters
from cpp_gis.solver.fleet.paths.labelled_graph import LabelledGraph
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.search.giant_tour import giant_tour
from cpp_gis.solver.fleet.search.improvement import FleetSearch
from cpp_gis.solver.fleet.search.optimality import Optimality
from cpp_gis.solver.fleet.search.warm_up import announcing, compile_search
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.result import Needs, Routes, Tour
from cpp_gis.solver.search import Search


def search_routes(fleet: FleetProblem, search: Search, parameters: Parameters = DEFAULTS) -> Routes:
    """The routes that have work, with their cost and bound."""
    search = compile_search(fleet, search)
    pooled = _as_single_trips(fleet)
    encoding, relaxation = _prepare(fleet, pooled, search, parameters)
    if relaxation is None:
        return Routes((), 0.0, 0.0, optimal=False, too_far=encoding.too_far)
    optimality = Optimality(fleet.without_forced_limits(), encoding, relaxation, search)
    several = len(encoding.kind) > 1 and not pooled
    goal = Goal(
        longest=several and fleet.objective == "longest",
        fewest=several and (fleet.fewest or fleet.open_ended),
    )
    incumbent = Incumbent(encoding.instance, goal, optimality.hear)
    tour = giant_tour(encoding, relaxation, search.seed)
    with ThreadPoolExecutor(1) as pool, closing(search.part()) as refining:
        bound = pool.submit(raise_bounds, relaxation, encoding, tour, refining)
        steps = GivenRouteSearch if fleet.has_given_routes else FleetSearch
        steps(encoding, incumbent, tour, search.seed, is_sparse=relaxation.is_sparse).run(search)
        if len(incumbent.figures.left_out):  # The answer needs a bound for other tasks.
            refining.close()
        bound.result()
    routes = decode(encoding, incumbent.plan)
    if pooled:
        routes = [chain(routes, last_visit=fleet.facilities.dump, visit_cost=fleet.facilities.cost)]
    answer = optimality.answer(routes, services_of(encoding.instance, incumbent.plan))
    verify_answer(fleet, answer)
    return answer


def search_tour(problem: Problem, search: Search) -> Tour | None:
    """One tour of a sparse job, or None if the search finds none that serves every required link."""
    routes = search_routes(FleetProblem(problem, Tasks.of(problem), (Vehicle(),)), search)
    if routes.too_far or routes.left_out:
        return None
    [route] = routes
    return Tour(
        route.links,
        route.forward,
        route.serves,
        route.cost,
        route.deadhead_cost,
        routes.lower_bound,
        routes.optimal,
    )


def unable_vehicles(fleet: FleetProblem) -> dict[int, Needs]:
    """The vehicles that can serve no task at all, each with what its easiest task would need."""
    with announcing():
        return find_servable(LabelledGraph(fleet, RoutingGraph(fleet), lone_only=True)).unable


def _prepare(
    fleet: FleetProblem, pooled: FleetProblem | None, search: Search, parameters: Parameters
) -> tuple[Encoding, Relaxation | None]:
    """Label the graph and solve the relaxation, side by side as far as they do not need each other."""
    graph = RoutingGraph(fleet)
    with ThreadPoolExecutor(1) as pool:
        cheapest = pool.submit(LabelledGraph, pooled or fleet, graph)
        # From a depot, a few searches tell which tasks can be served, long before the labels are done.
        servable = find_servable(
            LabelledGraph(fleet, graph, lone_only=True) if fleet.has_starts else cheapest.result()
        )
        labelling = pool.submit(
            lambda: Encoding(cheapest.result(), servable, parameters, single_trips=pooled is not None)
        )
        tasks = servable.tasks
        if not len(tasks):
            return labelling.result(), None
        relaxation = Relaxation(fleet.without_forced_limits(), graph, tasks)
        is_long = not relaxation.is_sparse or len(tasks) > parameters.first_plans.most_tasks_without_tour
        if is_long and fleet.earlier is None:
            relaxation.solve_as_tour(search.part(parameters.effort.tour_share).untimed())
        relaxation.count_cycles(labelling.result())
        return labelling.result(), relaxation


def _as_single_trips(fleet: FleetProblem) -> FleetProblem | None:
    """If the order of one vehicle's trips cannot matter, the same problem with a vehicle for each trip."""
    if fleet.order_matters(beyond=Constraint.CAPACITY | Constraint.FACILITIES):
        return None
    vehicle = fleet.vehicles[0]
    start, end = fleet.terminals(vehicle)
    is_alone = len(fleet.vehicles) == 1 and (vehicle.count in (1, None) or fleet.fewest)
    reloads_at_home = fleet.facilities_of(vehicle) == (start,) == (end,)
    if not (is_alone and reloads_at_home and Constraint.CAPACITY in fleet.constraints):
        return None
    return replace(
        fleet,
        vehicles=(replace(vehicle, start=start, end=end, count=None),),
        facilities=Facilities(fleet.facilities_of(vehicle), dump=True, cost=fleet.facilities.cost),
    )
