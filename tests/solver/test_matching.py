"""Minimum T-joins against all sets of edges, with many edges that weigh nothing."""

from itertools import product

import numpy as np
import pytest

from cpp_gis.solver.postman.matching import Matching, odd_nodes

NODES, EDGES = 8, 11


@pytest.mark.parametrize("free", [[], [2], [0, 5]])
@pytest.mark.parametrize("seed", range(10))
def test_the_set_is_the_lightest_with_the_right_parity_at_all_but_the_free_nodes(seed, free):
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(NODES, size=(2, EDGES))
    weights, some = 1.0 * rng.integers(9, size=EDGES) * (rng.random(EDGES) < 0.6), rng.random(EDGES) < 0.5
    matching = Matching(tails, heads, weights, odd_nodes(NODES, tails[some], heads[some]))

    def is_right(chosen):
        return not np.delete(matching.wrong(chosen), free).any()

    chosen = matching.solve(np.array(free, np.int64))
    every_set = np.array(list(product([False, True], repeat=EDGES)))
    lighter = every_set[every_set @ weights < weights[chosen].sum()]
    assert is_right(chosen) and not any(map(is_right, lighter))
