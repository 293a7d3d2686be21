"""Make trips easy to follow: the same passages, neighbourhood by neighbourhood and otherwise straight on."""

from functools import cache

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.tracing import trace_plan
from cpp_gis.solver.fleet.model import Constraint
from cpp_gis.solver.graph.network import Network, build_network
from cpp_gis.solver.postman.euler import easy_order
from cpp_gis.solver.problem import Problem, Terminal
from cpp_gis.solver.search import Search

# Each trip takes time in step with the whole network, and a short one has hardly any other order.
LEAST_SHARE_OF_ARCS = 0.004
FEWEST_TASKS = 30
# Pairing the passages at a junction takes the square of their number.
MOST_PASSAGES_AT_JUNCTION = 48


def in_easy_order(encoding: Encoding, plan: Ints, search: Search) -> Ints:
    """The plan with each long trip in an easy order, for as long as the search lasts. None costs more."""
    fleet = encoding.fleet
    graph = encoding.graph
    problem = encoding.fleet.problem
    # Each trip keeps its tasks and its passages.
    unaffected = Constraint.CAPACITY | Constraint.FACILITIES | Constraint.LIMITS | Constraint.ASSIGNMENT
    if not graph.of_arcs or fleet.order_matters(beyond=unaffected):
        return plan
    names = np.unique(np.r_[problem.tails, problem.heads]).tolist()

    @cache
    def network(start: Terminal, end: Terminal) -> Network:
        columns = problem.tails, problem.heads, problem.forward_cost, problem.backward_cost
        return build_network(Problem(*columns, turns=problem.turns, start=start, end=end))

    position, edge, _ = trace_plan(encoding, plan)
    openers = np.flatnonzero(plan >= len(encoding.orientation))
    plan = plan.copy()
    ends = np.searchsorted(position, [*openers, len(plan)]).tolist()
    for opener, closer, first, last in zip(
        openers, np.r_[openers[1:], len(plan)], ends, ends[1:], strict=False
    ):
        if (item := encoding.instance.orientations["item"][plan[opener]]) >= 0:
            terminals = fleet.terminals(fleet.vehicles[encoding.kind[item - len(encoding.tasks)]])
        if (
            closer - opener <= max(FEWEST_TASKS, LEAST_SHARE_OF_ARCS * graph.nodes)
            or "anywhere" in terminals
            or search.over()
        ):
            continue
        edges = edge[first:last][edge[first:last] < len(graph.usage)]
        edges = edges[graph.edges.passage[edges] >= 0]
        walk = graph.edges.ends[1, edges]
        out, back = graph.edges.passage[edges[[0, -1]]]
        passages = graph.edges.passage[edges]
        if np.bincount(graph.link_ends[passages % 2, passages // 2]).max() > MOST_PASSAGES_AT_JUNCTION:
            continue
        if terminals[0] is None:
            order = easy_order(network(None, None), walk)
        else:
            trip = network(
                names[graph.link_ends[out % 2, out // 2]], names[graph.link_ends[1 - back % 2, back // 2]]
            )
            order = easy_order(trip, np.r_[trip.closing_arc, walk])
            order = np.roll(order, -np.argmax(order == trip.closing_arc))
        services = plan[opener + 1 : closer]
        plan[opener + 1 : closer] = services[
            np.argsort(_places(order, graph.entry[encoding.orientation[services]]))
        ]
    return plan


def _places(walk: Ints, arcs: Ints) -> Ints:
    """A place in the walk for each of these arcs. An arc that is there twice gets two."""
    by_arc = np.argsort(walk, kind="stable")
    wanted = np.argsort(arcs, kind="stable")
    repeat = np.arange(len(arcs)) - np.searchsorted(arcs[wanted], arcs[wanted])
    places: Ints = by_arc[np.searchsorted(walk[by_arc], arcs[wanted]) + repeat][np.argsort(wanted)]
    return places
