"""Minimum T-joins against all sets of edges, with many edges that weigh nothing."""

import subprocess
import sys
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


def test_a_tour_loads_no_heavy_library_and_pymatching_still_imports_afterwards():
    program = """
import sys, cpp_gis
# Eight passages meet at node 0.
assert cpp_gis.solve(cpp_gis.Problem([0] * 8, range(1, 9), 1, 1)).cost == 16
print(*sorted({"networkx", "matplotlib", "scipy.optimize", "numba"} & set(sys.modules)))
import pymatching
assert pymatching.Matching.from_check_matrix([[1, 1]], [1, 2]).decode([1]).tolist() == [1, 0]
"""
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout.strip() == b""
    )
