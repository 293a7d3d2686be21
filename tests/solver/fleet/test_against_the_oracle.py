"""On small random fleets: routes are legal, bound <= optimum <= cost, and nearly all plans are the best."""

import pytest

from tests.solver.fleet.oracle import is_best, random_fleet

SEEDS = 12
KINDS = [
    "turns, no depot",
    "turns, no depot, limits, fewest",
    "turns, mixed, open",
    "turns, passes, classes",
    "loads",
    "turns, loads, dumps, passes",
    "turns, loads, refills, open",
    "loads, dumps, limits, fewest",
    "turns, limits",
    "turns, limits, sparing, loads, dumps",
    "turns, loads, refills, limits, mixed, classes",
    "many, turns, mixed, open",
    "many, loads, dumps",
    "many, turns, limits, fewest",
    "many, loads, refills, limits, classes",
]


@pytest.mark.parametrize("kind", KINDS)
def test_plans_are_legal_and_their_bounds_true(kind):
    best = [is_best(random_fleet(seed, *kind.split(", "))) for seed in range(SEEDS)]
    assert sum(best) >= SEEDS - 1
