"""A lower bound from the cheapest flow that passes every task, for links with very many tasks.

The flow may be fractional, and need not hold together. With many tasks to a link, neither saves much.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.search import Search

# The programme is solved to a tolerance, so this share of its value is given up.
MARGIN = 1e-6


def flow_bound(graph: RoutingGraph, tasks: Ints, search: Search) -> float:
    """What any routes that serve these tasks cost at least, visits aside. 0 if the time runs out."""
    own = np.flatnonzero(np.isin(graph.task, tasks))
    # Any end or facility may lead on to any start or facility, by way of one further node.
    hub = graph.nodes
    returns = [(sink, hub) for sink in graph.sink.values()] + [
        (hub, source) for source in graph.source.values()
    ]
    ends = np.hstack([graph.edges.ends, np.array(returns, np.int64).reshape(-1, 2).T])

    def incidence(nodes: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(nodes)), (nodes, np.arange(len(nodes)))), (hub + 1, len(nodes)))

    # The variables are the passes of each edge, and then the share of each orientation in its task.
    balance = [
        incidence(ends[1]) - incidence(ends[0]),
        incidence(graph.exit[own]) - incidence(graph.entry[own]),
    ]
    task = np.searchsorted(tasks, graph.task[own])
    served_once = [None, sparse.csr_array((np.ones(len(own)), (task, np.arange(len(own)))))]
    # On the line graph, a service needs a pass of an edge that leads to its arc.
    unserved_passes = sparse.hstack([-incidence(ends[1]), graph.of_arcs * incidence(graph.entry[own])])
    costs = np.r_[graph.usage[:, 0], np.zeros(len(returns)), graph.takes[own, 0]]
    unit = max(abs(costs).mean(), 1)
    result = linprog(
        costs / unit,
        A_ub=unserved_passes,
        b_ub=np.zeros(hub + 1),
        A_eq=sparse.block_array([balance, served_once]),
        b_eq=np.r_[np.zeros(hub + 1), np.ones(len(tasks))],
        options={"time_limit": search.seconds_left()},
    )
    return float(result.fun * unit / graph.scale[0] * (1 - MARGIN)) if result.success else 0.0
