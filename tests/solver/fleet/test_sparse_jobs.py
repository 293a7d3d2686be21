"""Tasks that lie far apart: the bound on their sequence, and the tour."""

import numpy as np
import pytest

from cpp_gis.solver.fleet.bounds.sequence_cuts import Pairing, crossing, violated_sets
from cpp_gis.solver.fleet.search.run import search_tour
from cpp_gis.solver.fleet.solve import find_routes
from cpp_gis.solver.postman.auto import quick_tour
from cpp_gis.solver.search import Search
from tests.solver.exhaustive import grid_problem, walk
from tests.solver.fleet.oracle import is_best, random_fleet


@pytest.mark.parametrize(
    "kind",
    ["turns, no depot", "turns, mixed, open", "turns, loads, dumps, passes", "loads, refills, open, limits"],
)
def test_the_bound_on_a_sequence_is_true(monkeypatch, kind):
    monkeypatch.setattr(
        "cpp_gis.solver.fleet.bounds.relaxation.is_sparse", lambda problem, links: len(links) > 1
    )
    monkeypatch.setattr("cpp_gis.solver.fleet.solve._is_one_tour", lambda fleet: False)
    assert sum(is_best(random_fleet(seed, *kind.split(", "))) for seed in range(8)) >= 7


def test_the_search_and_the_bound_count_a_direction_that_is_too_far_to_serve_alone(monkeypatch):
    monkeypatch.setattr("cpp_gis.solver.fleet.bounds.relaxation.is_sparse", lambda problem, links: True)
    fleet = random_fleet(113, "limits", "sparing", "loads", "dumps", "fewest")
    # One route serves both links forward, for 15 + 3 and a dump.
    routes = find_routes(fleet, Search())
    assert routes.lower_bound <= routes.cost == 19


@pytest.mark.parametrize("ends", [{}, {"start": 0, "end": "anywhere"}])
def test_a_few_links_on_a_large_network_are_solved_as_a_sequence(ends):
    problem = grid_problem(14, optional=0.95, **ends)
    tour, postman = search_tour(problem, Search()), quick_tour(problem, Search(), 4)
    assert walk(problem, tour) == np.flatnonzero(problem.required).tolist()
    assert max(tour.lower_bound, postman.lower_bound) <= tour.cost <= postman.cost
    assert tour.gap < 0.03


def pairs_of(ends):
    """The pairs that a cycle through these ends makes, two ends to a task."""
    return ends[1::2], np.roll(ends, -1)[1::2]


def random_ends(rng, tasks):
    entry = 2 * np.array(tasks) + rng.integers(2, size=len(tasks))
    return np.c_[entry, entry ^ 1].ravel()


@pytest.mark.parametrize("seed", range(8))
def test_cuts_rule_out_subtours_and_no_tour(seed):
    rng = np.random.default_rng(seed)
    # Two ways to pass the same three groups of tasks, each in a cycle of its own, taken half each.
    groups = np.split(rng.permutation(12), [3, 8])
    pairs = [pairs_of(random_ends(rng, rng.permutation(group))) for group in groups * 2]
    one, other = np.concatenate(pairs, axis=1)
    sets, least = violated_sets(Pairing(one, other, np.full(24, 0.5)), random_ends(rng, rng.permutation(12)))
    assert len(least) >= 3 and (crossing(sets, one, other).sum(axis=1) / 2 < least).all()
    for _ in range(200):
        assert (crossing(sets, *pairs_of(random_ends(rng, rng.permutation(12)))).sum(axis=1) >= least).all()
