"""Share tasks among vehicles."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpp_gis.errors import InputError
from cpp_gis.solver.fleet.evaluation.verify import verify_answer
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Objective, Tasks, Vehicle
from cpp_gis.solver.fleet.parallel_links import Laps, ParallelLinks
from cpp_gis.solver.methods import find_tour
from cpp_gis.solver.problem import Problem, Terminal, name_links
from cpp_gis.solver.result import EMPTY_TOUR, Route, Routes
from cpp_gis.solver.search import Search


def solve_routes(
    problem: Problem,
    routes: int | Vehicle | Sequence[Vehicle],
    *,
    depot: Terminal = None,
    time_limit: float | None = None,
    seed: int = 0,
    objective: Objective = "longest",
    dumps: Sequence[int | str] = (),
    refills: Sequence[int | str] = (),
    facility_cost: float = 0.0,
) -> Routes:
    """Share the required links among routes, so that the longest, or their total, is short.

    Parameters
    ----------
    routes
        How many, or the vehicles that drive them. One with a capacity makes as many trips as it needs.
    depot
        The node at which every route begins and ends, unless its vehicle has its own. By default the
        problem's start and end hold, and without those each route is a round trip of its own.
    time_limit, seed
        As for `solve`.
    objective
        ``"longest"`` or ``"total"``.
    dumps, refills
        The nodes at which a vehicle begins another trip; by default, its start. The last load is dumped
        too, whereas a vehicle need not refill before going home.
    facility_cost
        The cost of each visit to one of those.
    """
    if len(dumps) and len(refills):
        raise InputError("A vehicle either collects or delivers. Give dumps or refills, not both.")
    vehicles = tuple(routes) if isinstance(routes, Sequence) and not isinstance(routes, str) else (routes,)
    vehicles = tuple(given if isinstance(given, Vehicle) else Vehicle(count=given or 0) for given in vehicles)
    if depot is not None:
        vehicles = tuple(replace(given, start=depot) if given.start is None else given for given in vehicles)
    facilities = Facilities((*dumps, *refills), len(dumps) > 0, facility_cost)
    fleet = FleetProblem(problem, Tasks.of(problem), vehicles, facilities, objective=objective)
    return find_link_routes(fleet, Search(time_limit, seed))


def find_link_routes(fleet: FleetProblem, search: Search) -> Routes:
    """`find_routes` for one task a link, with links in place of tasks. One that is cut off is an error."""
    found = find_routes(fleet, search)
    link = fleet.tasks.link
    cut_off = [task for task, needs in found.too_far.items() if math.isinf(needs.capacity)]
    if not any(min(v.capacity, v.max_length, v.max_time) < math.inf for v in fleet.vehicles):
        cut_off += found.left_out
    if cut_off:
        links = name_links(fleet.problem, link[cut_off])
        raise InputError(
            f"No round trip can join these required links to the rest: {links}. "
            "Make them optional, or add links that lead there and back."
        )
    return with_links_for_tasks(found, fleet)


def with_links_for_tasks(found: Routes, fleet: FleetProblem) -> Routes:
    """The same routes, with each task named by its link."""
    link = fleet.tasks.link
    return replace(
        found,
        tours=tuple(replace(route, tasks=np.where(route.serves, route.links, -1)) for route in found),
        too_far={int(link[task]): needs for task, needs in found.too_far.items()},
        left_out=tuple(int(link[task]) for task in found.left_out),
    )


def find_routes(fleet: FleetProblem, search: Search) -> Routes:
    """Solve under the terms of a search. The result's ``too_far`` and ``left_out`` are tasks."""
    if not len(fleet.tasks):
        found = Routes((), 0.0, 0.0, optimal=True)
    elif _is_one_tour(fleet):
        found = _one_tour(fleet, search)
    else:
        from cpp_gis.solver.fleet.search.run import search_routes  # A plain tour must not wait for Numba.

        found = search_routes(fleet, search)
    routes: list[Route] = []
    for index, vehicle in enumerate(fleet.vehicles):
        own = [route for route in found if route.vehicle == index]
        routes += own + [Route.of(EMPTY_TOUR, EMPTY_TOUR.links, index)] * ((vehicle.count or 0) - len(own))
    return replace(found, tours=tuple(routes))


def _is_one_tour(fleet: FleetProblem) -> bool:
    """Whether there is one vehicle, and nothing constrains it that the postman solver cannot see."""
    tasks = fleet.tasks
    if not fleet.is_one_route or fleet.order_matters():
        return False
    if Laps(fleet, np.arange(len(tasks))).count > 1:
        return False
    can_be_served = np.isfinite(tasks.cost) & np.isfinite(fleet.travel[tasks.link])
    return bool(can_be_served.any(axis=1).all())


def _one_tour(fleet: FleetProblem, search: Search) -> Routes:
    problem = fleet.problem
    links = ParallelLinks(fleet, np.arange(len(fleet.tasks)))
    start, end = fleet.terminals(fleet.vehicles[0])
    columns = (
        problem.tails[links.original],
        problem.heads[links.original],
        links.travel[:, 0],
        links.travel[:, 1],
    )
    turns = links.turns() if len(links.task) > len(fleet.travel) else problem.turns
    single = Problem(*columns, links.task >= 0, service_cost=links.service, turns=turns, start=start, end=end)
    tour = find_tour(single, search)
    route = Route.of(
        replace(tour, links=links.original[tour.links]), np.where(tour.serves, links.task[tour.links], -1)
    )
    answer = Routes((route,), tour.cost, tour.lower_bound, tour.optimal)
    verify_answer(fleet, answer)
    return answer
