"""Assigned tasks, a given order and an earlier plan, held against the exhaustive search."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cpp_gis.solver.fleet.model import EarlierPlan
from cpp_gis.solver.fleet.solve import find_routes
from cpp_gis.solver.search import Search
from tests.solver.fleet.oracle import all_plans, cheapest_by_set, is_best, random_fleet, walk_routes

SEEDS = range(20)


@pytest.mark.parametrize(
    "features",
    [
        "mixed assigned turns",
        "mixed assigned loads dumps",
        "mixed assigned classes open",
        "mixed assigned ordered loads",
        "ordered turns passes",
        "ordered loads refills",
        "ordered fewest limits",
    ],
)
def test_the_plan_obeys_what_is_given_and_is_nearly_always_the_best(features):
    best = [is_best(random_fleet(seed, *features.split())) for seed in SEEDS]
    assert sum(best) >= len(best) - 1


@pytest.mark.parametrize("seed", SEEDS)
def test_assigned_tasks_are_served_whatever_limit_that_breaks(seed):
    fleet = random_fleet(seed, "mixed", "assigned", "limits")
    unlimited = tuple(replace(own, max_length=math.inf, max_time=math.inf) for own in fleet.vehicles)
    free = replace(fleet, vehicles=unlimited)
    routes = find_routes(fleet, Search())
    served = walk_routes(fleet, routes)
    for number in range(len(fleet.vehicles)):
        assigned = np.flatnonzero(fleet.tasks.vehicle == number).tolist()
        if sum(1 << task for task in assigned) in cheapest_by_set(free, number):
            assert served >= set(assigned)
    assert routes.lower_bound <= min(cost for tasks, _, cost in all_plans(free) if tasks == served)


def as_earlier(fleet, routes):
    count = len(fleet.tasks)
    earlier = EarlierPlan(np.full(count, -1), np.ones(count, int), np.zeros(count, int), np.zeros(count))
    for route in routes:
        lengths = fleet.length.travel[route.links, 1 * ~route.forward]
        tasks = route.tasks[route.serves]
        earlier.vehicle[tasks] = route.vehicle
        earlier.trip[tasks] = route.trips[route.serves]
        earlier.side[tasks] = ~route.forward[route.serves]
        earlier.along[tasks] = (lengths.cumsum() - lengths / 2)[route.serves]
    return earlier


def services(routes):
    return [route.tasks[route.serves].tolist() for route in routes]


@pytest.mark.parametrize(
    "features", ["mixed many turns", "mixed many loads dumps", "mixed many limits classes"]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_an_earlier_plan_comes_back_and_takes_in_a_new_task(features, seed):
    fleet = replace(random_fleet(seed, *features.split()), objective="total")
    fresh = find_routes(fleet, Search())
    served = walk_routes(fleet, fresh)
    earlier = as_earlier(fleet, fresh)
    again = find_routes(replace(fleet, earlier=earlier), Search())
    assert walk_routes(fleet, again) == served
    assert again.cost == fresh.cost
    assert services(again) == services(fresh)

    earlier.vehicle[0] = -1
    assert walk_routes(fleet, find_routes(replace(fleet, earlier=earlier), Search())) == served
