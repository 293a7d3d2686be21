"""Answer a fleet problem by the compiled search. Importing this loads Numba."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.annealing.anneal import Goal
from cpp_gis.solver.fleet.annealing.cooling import rough_tour
from cpp_gis.solver.fleet.annealing.incumbent import Incumbent, services_of
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.encoding.decode import chain, decode
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.servable import find_servable
from cpp_gis.solver.fleet.evaluation.verify import verify_answer
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.paths.labelled_graph import Ways
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.search.improvement import FleetSearch
from cpp_gis.solver.fleet.search.optimality import Judge
from cpp_gis.solver.fleet.search.warm_up import announcing, compile_search
from cpp_gis.solver.graph.graphs import cheapest_per_key
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.result import Needs, Routes, Tour
from cpp_gis.solver.search import Search

# Of a time limit, the postman tour may take this share once it has a first answer.
TOUR_SHARE = 0.1
# So few scattered tasks are annealed into a good order sooner than the postman solver finds one.
MOST_TASKS_WITHOUT_TOUR = 400


def search_routes(fleet: FleetProblem, search: Search) -> Routes:
    """The routes that have work, with their cost and bound."""
    search, pooled = compile_search(search), _as_single_trips(fleet)
    encoding, relaxation = _prepare(fleet, pooled, search)
    if relaxation is None:
        return Routes((), 0.0, 0.0, optimal=False, too_far=encoding.too_far)
    judge, several = Judge(fleet, encoding, relaxation, search), len(encoding.kind) > 1 and not pooled
    goal = Goal(several and fleet.objective == "longest", several and (fleet.fewest or fleet.open_ended))
    incumbent = Incumbent(encoding.instance, goal, judge.hear)
    tour = _tour(encoding, relaxation, search.seed)
    with ThreadPoolExecutor(1) as pool, closing(search.part()) as refining:
        bound = pool.submit(relaxation.refine, encoding, tour, refining)
        FleetSearch(encoding, incumbent, tour, search.seed, is_sparse=relaxation.is_sparse).run(search)
        bound.result()
    routes = decode(encoding, incumbent.plan)
    if pooled:
        routes = [chain(routes, last_visit=fleet.facilities.dump, visit_cost=fleet.facilities.cost)]
    answer = judge.answer(routes, services_of(encoding.instance, incumbent.plan))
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
        return find_servable(Ways(fleet, RoutingGraph(fleet), lone_only=True)).unable


def _prepare(
    fleet: FleetProblem, pooled: FleetProblem | None, search: Search
) -> tuple[Encoding, Relaxation | None]:
    """Label the graph and solve the relaxation, side by side as far as they do not need each other."""
    graph = RoutingGraph(fleet)
    with ThreadPoolExecutor(1) as pool:
        cheapest = pool.submit(Ways, pooled or fleet, graph)
        # From a depot, a few searches tell which tasks can be served, long before the labels are done.
        servable = find_servable(
            Ways(fleet, graph, lone_only=True) if fleet.has_starts else cheapest.result()
        )
        labelling = pool.submit(
            lambda: Encoding(cheapest.result(), servable, single_trips=pooled is not None)
        )
        tasks = servable.tasks
        if not len(tasks):
            return labelling.result(), None
        relaxation = Relaxation(fleet, graph, tasks)
        if not relaxation.is_sparse or len(tasks) > MOST_TASKS_WITHOUT_TOUR:
            relaxation.solve_as_tour(search.part(TOUR_SHARE).untimed())
        relaxation.count_cycles(labelling.result())
        return labelling.result(), relaxation


def _as_single_trips(fleet: FleetProblem) -> FleetProblem | None:
    """If the order of one vehicle's trips cannot matter, the same problem with a vehicle for each trip."""
    vehicle, (start, end) = fleet.vehicles[0], fleet.terminals(fleet.vehicles[0])
    alone = len(fleet.vehicles) == 1 and (vehicle.count in (1, None) or fleet.fewest)
    unlimited = vehicle.max_length == vehicle.max_time == np.inf > vehicle.capacity
    if (
        alone
        and unlimited
        and fleet.facilities_of(vehicle) == (start,) == (end,)
        and not np.ptp(fleet.tasks.priority)
    ):
        facilities = Facilities(fleet.facilities_of(vehicle), dump=True, cost=fleet.facilities.cost)
        return replace(
            fleet, vehicles=(replace(vehicle, start=start, end=end, count=None),), facilities=facilities
        )
    return None


def _tour(encoding: Encoding, relaxation: Relaxation, seed: int) -> Ints:
    """One orientation of each task, in the relaxation's order or, if it has none, in a rough one."""
    instance = encoding.instance
    services = instance.orientations[: len(encoding.orientation)]
    task, side = services["item"].astype(np.int64), np.zeros(len(encoding.tasks), np.int64)
    side[relaxation.order] = relaxation.side
    is_other_side = encoding.graph.passage[encoding.orientation] % 2 != side[task]
    chosen = cheapest_per_key(task, np.where(encoding.fits_alone, is_other_side, 2.0))
    if len(relaxation.order):
        return chosen[relaxation.order]
    # Nodes are numbered neighbour by neighbour.
    tour: Ints = chosen[np.argsort(services["entry"][chosen])]
    return rough_tour(instance, tour, seed) if len(tour) > 1 else tour
