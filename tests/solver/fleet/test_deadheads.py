"""Hub labels, against Dijkstra's algorithm; and that only the fleet search loads Numba."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.sparse import csgraph

from cpp_gis.solver.fleet.deadheads import Deadheads
from cpp_gis.solver.fleet.dijkstra import UNREACHABLE
from cpp_gis.solver.graph.graphs import weighted_graph

NODES = 400


@pytest.mark.parametrize("terminals", [20, NODES])
def test_labels_give_the_cheapest_ways_and_what_else_they_take(terminals):
    # Sparse enough that some nodes are cut off, with free and parallel edges and many ties.
    rng = np.random.default_rng(0)
    ends, usage = rng.integers(NODES, size=(2, 3 * NODES)), rng.integers(5, size=(3 * NODES, 2))
    deadheads = Deadheads.of(NODES, ends, usage, terminals, np.zeros(0, np.int64), usage.shape[1])
    expected = csgraph.dijkstra(weighted_graph(NODES, *ends, 1.0 * usage[:, 0])[0])[:terminals, :terminals]
    nodes = np.arange(terminals)
    found = deadheads.between(nodes[:, None], nodes)
    assert np.isinf(expected).any() and (found[..., 0] == np.minimum(expected, UNREACHABLE)).all()
    assert (deadheads.table(nodes, nodes) == found[..., 0]).all()

    sources, targets = np.nonzero(np.isfinite(expected[:20]))
    edges, pair = deadheads.paths(ends, sources, targets)
    for measure in range(2):
        assert (
            np.bincount(pair, usage[edges, measure], len(sources)) == found[sources, targets, measure]
        ).all()
    is_first = np.diff(pair, prepend=-1) != 0
    assert (ends[0, edges] == np.where(is_first, sources[pair], np.roll(ends[1, edges], 1))).all()


def test_a_plain_tour_does_not_load_numba():
    plan = "import sys, cpp_gis; cpp_gis.plan_tour(cpp_gis.sample_path('kotka'), time_limit=0)"
    subprocess.run([sys.executable, "-c", f"{plan}; assert 'numba' not in sys.modules"], check=True)
