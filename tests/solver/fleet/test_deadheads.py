"""Hub labels, against Dijkstra's algorithm; and that only the fleet search loads Numba."""

import math
import subprocess
import sys
from unittest import mock

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.sparse import csgraph

from cpp_gis.solver.fleet.paths import hub_labels
from cpp_gis.solver.fleet.paths.deadheads import Deadheads
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE
from cpp_gis.solver.graph.graphs import weighted_graph


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    nodes=st.integers(1, 250),
    edges_per_node=st.integers(0, 5),
    dearest=st.sampled_from([1, 4, 1000]),
    terminal_share=st.sampled_from([0.1, 1]),
    places=st.integers(0, 3),
    # With little room in the labels, a round of hubs often fills one exactly.
    slack=st.sampled_from([1, 2, 3, hub_labels.SLACK]),
)
@example(seed=0, nodes=400, edges_per_node=3, dearest=4, terminal_share=1, places=0, slack=hub_labels.SLACK)
def test_labels_give_the_cheapest_ways_and_what_else_they_take(
    seed, nodes, edges_per_node, dearest, terminal_share, places, slack
):
    # Such graphs have nodes that are cut off, loops, free and parallel edges, and many ties.
    rng = np.random.default_rng(seed)
    ends = rng.integers(nodes, size=(2, edges_per_node * nodes))
    usage = rng.integers(dearest + 1, size=(edges_per_node * nodes, 2))
    terminals = math.ceil(terminal_share * nodes)
    with mock.patch.object(hub_labels, "SLACK", slack):
        deadheads = Deadheads.of(nodes, ends, usage, terminals, rng.permutation(terminals)[:places], 2)
    expected = csgraph.dijkstra(weighted_graph(nodes, *ends, 1.0 * usage[:, 0])[0])[:terminals, :terminals]
    asked = np.arange(terminals)
    found = deadheads.between(asked[:, None], asked)
    assert (found[..., 0] == np.minimum(expected, UNREACHABLE)).all()
    assert (deadheads.table(asked, asked) == found[..., 0]).all()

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
