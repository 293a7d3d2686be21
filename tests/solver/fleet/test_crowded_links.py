"""Links with very many tasks, as for many passes or many stops at one address."""

from dataclasses import replace

import numpy as np
import pytest

from cpp_gis import Problem, Turns
from cpp_gis.solver.fleet import parallel_links
from cpp_gis.solver.fleet.model import Tasks, Vehicle
from cpp_gis.solver.fleet.solve import find_routes
from cpp_gis.solver.graph.graphs import matching_pairs, nearby_pairs
from cpp_gis.solver.search import Search
from tests.solver.exhaustive import grid_problem
from tests.solver.fleet.oracle import is_best, plain_fleet, random_fleet, walk_routes


def crowded_grid(link, vehicle):
    passage = np.arange(2 * 24)
    problem = grid_problem(4, one_way=0, start=0, turns=Turns(passage, passage ^ 1, np.full(48, 30.0)))
    ones = np.ones(len(link))
    return plain_fleet(problem, vehicle, tasks=Tasks(link, problem.service[link], ones, 0 * link, ones))


def test_the_turn_rules_of_the_relaxation_do_not_grow_with_the_square_of_the_tasks():
    fleet = crowded_grid(np.full(5000, 7), Vehicle(capacity=1))
    copied = parallel_links.Laps(fleet, np.arange(5000)).copied
    assert 1 < len(parallel_links.ParallelLinks(fleet, copied).turns().cost) <= parallel_links.MOST_RULES


def test_many_passes_are_served_lap_by_lap(monkeypatch):
    monkeypatch.setattr(parallel_links, "MOST_RULES", 0)
    fleet = crowded_grid(np.repeat(np.arange(24), 20), Vehicle())
    routes = find_routes(fleet, Search())
    assert len(walk_routes(fleet, routes)) == 480
    assert fleet.tasks.cost[:, 0].sum() <= routes.lower_bound and routes.gap < 0.02


def test_the_bound_on_many_passes_counts_each_way_back(monkeypatch):
    monkeypatch.setattr(parallel_links, "MOST_RULES", 0)
    # A one-way link of 3 is served 50 times, and the way back costs 4 and two penalties of 1.
    turns = Turns(np.array([0]), np.array([2]), np.array([1.0]), penalised_sequences=(((0, 2, 0), 1.0),))
    problem = Problem([0, 1], [1, 0], [3, 4], np.inf, turns=turns)
    link = np.zeros(50, np.int64)
    tasks = Tasks(link, problem.service[link], 0.0 * link, link, 1.0 + link)
    routes = find_routes(plain_fleet(problem, Vehicle(), tasks=tasks), Search())
    assert routes.lower_bound == routes.cost == 50 * (3 + 4 + 1 + 1)


@pytest.mark.parametrize("kind", ["turns, passes", "turns, passes, no depot", "turns, passes, loads, dumps"])
def test_the_bound_is_true_if_tasks_are_not_copied(monkeypatch, kind):
    monkeypatch.setattr(parallel_links, "MOST_RULES", 0)
    monkeypatch.setattr(parallel_links, "MOST_GROWTH", 1)
    fleets = [random_fleet(seed, *kind.split(", ")) for seed in range(8)]
    # Serving that is cheaper than travelling is what could make the bound false.
    fleets = [
        replace(fleet, tasks=replace(fleet.tasks, cost=np.floor(fleet.tasks.cost / 2))) for fleet in fleets
    ]
    assert sum(map(is_best, fleets)) >= 7


def test_nearby_pairs_are_all_pairs_but_in_a_crowd():
    keys = np.array([3, 1, 3, 3, 1, 2, 3])
    assert np.array_equal(nearby_pairs(keys, 3), matching_pairs(keys, keys))
    one, other = nearby_pairs(keys, 1)
    assert other[one == 3].tolist() == [2, 3, 6]
