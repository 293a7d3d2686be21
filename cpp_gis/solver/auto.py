"""The default method."""

import numpy as np

from cpp_gis.solver.connectors import choose_connectors
from cpp_gis.solver.graphs import cheapest_per_key
from cpp_gis.solver.ordering import order_passages
from cpp_gis.solver.parity import Parity
from cpp_gis.solver.paths import Paths
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.reach import reachable_network
from cpp_gis.solver.relaxation import Relaxation
from cpp_gis.solver.search import Search
from cpp_gis.solver.tour import Tour
from cpp_gis.solver.walks import as_tour


def auto(problem: Problem, search: Search) -> Tour:
    """Choose directions by parity, then order the passages."""
    network, home = reachable_network(problem)
    paths, relaxation = Paths(network), Relaxation(network)
    weights = network.per_link(network.travel)
    parity = Parity(network.junctions, network.link_tail, network.link_head, network.passable)
    weights = np.minimum(weights, weights[np.isfinite(weights)].sum())
    connectors = choose_connectors(network, weights)
    relaxation.force(1.0 * connectors + parity.lightest(weights, network.required | connectors).repeats)
    relaxation.solve(Search())
    arcs = np.flatnonzero(home & network.required[network.link])
    served = arcs[cheapest_per_key(network.link[arcs], -relaxation.serve(relaxation.values)[arcs])]
    walk = order_passages(
        paths, np.bincount(served, minlength=network.arcs), paths.balance(served)[0][: network.arcs]
    )
    bound = network.per_link(network.service)[network.required].sum()
    return as_tour(network, walk, bound, optimal=False)
