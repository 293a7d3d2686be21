"""The bounds for plans of many trips, and on the number of routes: true, and as strong as they should be."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cpp_gis import Problem, Vehicle, solve_routes
from cpp_gis.solver.fleet.bounds.route_count import fewest_routes
from cpp_gis.solver.fleet.bounds.trip_bound import bound_trips
from cpp_gis.solver.fleet.model import Facilities, Tasks
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.sparse_jobs import is_sparse
from cpp_gis.solver.search import Search
from tests.solver.exhaustive import grid_problem
from tests.solver.fleet.oracle import all_plans, plain_fleet, random_fleet


def street(links, **options):
    """Links of cost 10 in a row, from node 0."""
    return Problem(np.arange(links), np.arange(links) + 1, 10, 10, **options)


def trip_bound(fleet, fewest=1, most=99):
    tasks = np.arange(len(fleet.tasks))
    return bound_trips(fleet, RoutingGraph(fleet), tasks, fewest, Search()).value(fewest, most)


def test_each_load_is_fetched_from_its_own_distance():
    fleet = plain_fleet(street(4, demand=1), Vehicle(0, capacity=1))
    assert trip_bound(fleet) == pytest.approx(20 + 40 + 60 + 80)


def test_loads_are_rounded_up_to_whole_trips():
    # The last three links need two trips, although their demand would fill only one and a half.
    fleet = plain_fleet(street(5, required=[0, 0, 1, 1, 1], demand=1), Vehicle(0, capacity=2))
    assert trip_bound(fleet) == pytest.approx(60 + 100)


def test_the_way_to_a_dump_and_home_from_there_counts():
    problem = street(5, required=[1, 1, 0, 0, 0], demand=1)
    fleet = plain_fleet(problem, Vehicle(0, capacity=1), facilities=Facilities((5,), dump=True))
    # To the dump with the first link's load, back for the second's, and home.
    assert trip_bound(fleet) == pytest.approx(50 + 80 + 50)


def test_one_ways_count_beside_the_loads():
    # Two loads lie at the end of a street of 10, and a third on a ring that can be driven only one way.
    links = [0, 1, 1, 0, 4], [1, 2, 3, 4, 0], [10, 1, 1, 5, 50], [10, 1, 1, math.inf, math.inf]
    problem = Problem(*links, [0, 1, 1, 1, 0], demand=1)
    assert trip_bound(plain_fleet(problem, Vehicle(0, capacity=1))) == pytest.approx(22 + 22 + 55)


def test_shifts_count_their_way_from_the_depot():
    # Four dead ends of 10 lie beyond a link of 40, so a shift of 120 can serve two.
    problem = Problem([0, 1, 1, 1, 1], [1, 2, 3, 4, 5], *[[40, 10, 10, 10, 10]] * 2, [0, 1, 1, 1, 1])
    routes = solve_routes(problem, Vehicle(0, max_time=120, count=None), objective="total")
    assert (len(routes), routes.routes_lower_bound) == (2, 2)
    assert routes.cost == routes.lower_bound == 240 and routes.optimal


def test_vehicles_that_cannot_reload_are_counted_by_their_capacities():
    vehicles = Vehicle(capacity=2, count=None), Vehicle(capacity=5)
    assert fewest_routes(plain_fleet(street(8, demand=1), *vehicles), np.arange(8), Search()) == 3


def test_routes_without_a_depot_are_counted_with_their_deadhead():
    fleet = plain_fleet(street(9), Vehicle(max_length=60, count=None))
    assert fewest_routes(fleet, np.arange(9), Search()) == 3


def test_the_number_of_routes_is_bounded_only_where_the_fewest_are_wanted():
    assert solve_routes(street(4), 2, depot=0).routes_lower_bound is None


def test_the_total_has_a_gap_where_the_longest_route_counts():
    # Both routes must pass the first link, which one tour would not.
    routes = solve_routes(Problem([0, 1, 1], [1, 2, 3], 10, 10), 2, depot=0)
    assert [route.cost for route in routes] == [40, 40]
    assert 0 <= routes.total_gap <= 80 / 60 - 1
    assert solve_routes(street(4), 2, depot=0, objective="total").total_gap is None


def test_scattered_loads_have_a_small_gap():
    grid = grid_problem(16, optional=0.92)
    problem = Problem(grid.tails, grid.heads, grid.forward_cost, grid.forward_cost, grid.required, demand=1)
    assert is_sparse(problem, np.flatnonzero(problem.required))
    assert solve_routes(problem, Vehicle(0, capacity=5)).gap < 0.12


def test_a_grid_of_many_trips_has_a_small_gap():
    problem = grid_problem(10)
    tasks = Tasks.of(problem)
    loaded = Problem(problem.tails, problem.heads, problem.forward_cost, problem.backward_cost, demand=1)
    routes = solve_routes(loaded, Vehicle(44, capacity=len(tasks) // 9))
    assert routes.gap < 0.08


@pytest.mark.parametrize(
    "kind",
    [
        "loads",
        "turns, loads, dumps, passes",
        "turns, loads, dumps, open",
        "loads, refills, mixed",
        "turns, limits, fewest",
        "many, turns, limits, mixed",
        "turns, no depot, limits, fewest",
        "many, loads, dumps, limits, fewest",
        "many, loads, refills, limits, fewest",
    ],
)
def test_no_plan_of_any_number_of_routes_undercuts_the_bounds(kind):
    assert sum(has_true_bounds(tight_fleet(seed, kind)) for seed in range(20)) >= 3


def tight_fleet(seed, kind):
    """A random fleet of many small vehicles, so that it needs several trips."""
    fleet = random_fleet(seed, *kind.split(", "))
    vehicles = tuple(
        replace(
            vehicle,
            capacity=vehicle.capacity if math.isinf(vehicle.capacity) else min(vehicle.capacity, 4),
            max_length=0.6 * vehicle.max_length,
            max_time=0.7 * vehicle.max_time,
            count=vehicle.count and 3,
        )
        for vehicle in fleet.vehicles
    )
    return replace(fleet, vehicles=vehicles, objective="total")


def has_true_bounds(fleet):
    """Hold both bounds against all plans for the most tasks. Say whether they had anything to prove."""
    plans = list(all_plans(fleet))
    served = max((tasks for tasks, _, _ in plans), key=len)
    if not served:
        return False
    costs = {routes: cost for tasks, routes, cost in plans if tasks == served}
    tasks = np.array(sorted(served))
    fewest = fewest_routes(fleet, tasks, Search())
    assert fewest <= min(costs)
    bound = bound_trips(fleet, RoutingGraph(fleet), tasks, fewest, Search())
    for routes, cost in costs.items():
        assert bound.value(routes, routes) <= cost * (1 + 1e-9)
    return fewest > 1 or bool(bound.splits)
