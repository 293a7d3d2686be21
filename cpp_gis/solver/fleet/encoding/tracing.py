"""A plan edge by edge: the cheapest ways between its entries, traced in the graph."""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE


class Steps(NamedTuple):
    """For each step, the ``position`` in the plan of the entry that it follows, its edge, and what it serves.

    That is an orientation of the graph, or -1 for deadhead. On a graph of junctions a service's edge is -1.
    """

    position: Ints
    edge: Ints
    served: Ints


def trace_plan(encoding: Encoding, plan: Ints) -> Steps:
    """The steps of all routes in turn. Those of a cycle end with its first task."""
    orientations = encoding.instance.orientations[plan]
    services = len(encoding.orientation)
    is_depot = orientations["item"] >= len(encoding.tasks)
    following = np.arange(1, len(plan) + 1)
    starts = np.flatnonzero(is_depot)
    following[np.r_[starts[1:], len(plan)] - 1] = starts
    following += orientations["entry"][following] == FLOATING
    is_idle = is_depot & (np.roll(plan, -1) >= services)
    moving = np.flatnonzero((orientations["exit"] != FLOATING) & ~is_idle)
    sources = orientations["exit"][moving]
    targets = orientations["entry"][following[moving]]
    edge, pair = encoding.ways.deadheads.paths(encoding.ways.ends, sources, targets)
    position = moving[pair]
    served = np.full(len(edge), -1)
    to_task = moving[plan[following[moving]] < services]
    own = encoding.orientation[plan[following[to_task]]]
    last = np.searchsorted(position, to_task, "right")
    if encoding.graph.of_arcs:
        served[last - 1] = own
        return Steps(position, edge, served)
    return Steps(np.insert(position, last, to_task), np.insert(edge, last, -1), np.insert(served, last, own))


def trace_tour(encoding: Encoding, tour: Ints) -> tuple[Ints, Ints, Bools]:
    """The passages of a cycle through some services, the index of the one each leads to, and which serve.

    A step that no way makes is skipped.
    """
    graph = encoding.graph
    orientations = encoding.instance.orientations[tour]
    sources = np.roll(orientations["exit"], 1)
    targets = orientations["entry"]
    joined = np.flatnonzero(encoding.ways.deadheads.between(sources, targets)[:, 0] < UNREACHABLE)
    edge, pair = encoding.ways.deadheads.paths(encoding.ways.ends, sources[joined], targets[joined])
    deadhead = (np.diff(pair, append=-1) == 0) | (not graph.of_arcs)
    passage = np.r_[graph.edges.passage[edge[deadhead]], graph.passage[encoding.orientation[tour]]]
    leads_to = np.r_[joined[pair[deadhead]], np.arange(len(tour))]
    order = np.argsort(leads_to, kind="stable")
    return passage[order], leads_to[order], order >= deadhead.sum()


def could_serve(encoding: Encoding, steps: Steps) -> Ints:
    """For each step, an orientation of the instance that it serves or could serve, or -1."""
    graph = encoding.graph
    orientation = encoding.orientation
    of_service, of_edge = (
        (graph.entry, graph.edges.ends[1]) if graph.of_arcs else (graph.passage, graph.edges.passage)
    )
    on_arc = np.full(max(graph.nodes, encoding.fleet.travel.size) + 1, -1)
    on_arc[of_service[orientation]] = np.arange(len(orientation))
    # The edges that lead home by a dump come after the graph's own.
    passed = on_arc[np.r_[of_edge, -1][np.minimum(steps.edge, len(of_edge))]]
    return np.where(steps.served >= 0, np.searchsorted(orientation, steps.served), passed)
