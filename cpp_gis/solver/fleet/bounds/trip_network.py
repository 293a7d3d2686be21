"""A fleet problem relaxed to trips on an undirected network, each of which has room for one unit.

That unit is a vehicle's load, and then a trip runs between facilities. Or it is a route's time or length, and
then a trip is a whole route. Either way no trip begins or ends anywhere but at a *terminal*.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.bounds.depot_cuts import FULL
from cpp_gis.solver.fleet.model import FleetProblem, Measure
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.graph.graphs import totals, weighted_graph
from cpp_gis.solver.problem import Terminal


@dataclass(frozen=True)
class RouteKind:
    """So many routes, each with a trip's end at these ``terminals``, and the cost of its ``way_home``."""

    count: int
    terminals: tuple[int, ...]
    way_home: float


@dataclass(frozen=True, eq=False)
class TripNetwork:
    """The links that can be passed, and what they take of a trip's room.

    Attributes
    ----------
    link, ends, cost
        Each one's index in the problem, its two junctions, and its cheaper direction's cost of deadhead.
    tasks
        The number of tasks on each.
    service_share, deadhead_share
        The share of a trip's room that all its tasks take together, and that one deadhead passage takes.
    facilities
        The junctions at which any number of trips may begin and end.
    ends_at_dump
        Whether the last trip of a route ends at a facility. Its way home is then no part of any trip.
    """

    junctions: int
    link: Ints
    ends: Ints
    cost: Floats
    tasks: Floats
    service_share: Floats
    deadhead_share: Floats
    facilities: Ints
    kinds: tuple[RouteKind, ...]
    ends_at_dump: bool

    @property
    def terminals(self) -> Ints:
        """The junctions at which a trip can begin or end."""
        of_routes = [junction for kind in self.kinds for junction in kind.terminals]
        return np.unique(np.r_[self.facilities, of_routes].astype(np.int64))


def trip_network(
    fleet: FleetProblem, graph: RoutingGraph, tasks: Ints, fewest_routes: int
) -> TripNetwork | None:
    """The network for the limit that needs most trips. None if one trip may do, or if trips end anywhere."""
    service_share, deadhead_share, is_load = max(_shares(fleet, tasks), key=lambda shares: shares[0].sum())
    ends_at_dump = is_load and fleet.facilities.dump
    routes: Counter[tuple[Terminal, Terminal]] = Counter()
    for vehicle in fleet.vehicles:
        routes[fleet.terminals(vehicle)] += vehicle.count or len(tasks)
    trip_ends = {place for pair in routes for place in (pair[:1] if ends_at_dump else pair)}
    if (
        max(service_share.sum(), fewest_routes) <= 1
        or not service_share.any()
        or trip_ends & {None, "anywhere"}
    ):
        return None
    facilities = np.array([graph.junction[node] for node in fleet.all_facilities if is_load], np.int64)
    from_dump = _distances_from(fleet, graph, facilities) if ends_at_dump else np.zeros(graph.junctions)
    kinds = tuple(
        RouteKind(
            count,
            terminals=tuple(graph.junction[place] for place in ([start] if ends_at_dump else [start, end])),
            way_home=0.0 if end == "anywhere" else from_dump[graph.junction[end]],
        )
        for (start, end), count in routes.items()
    )
    cost = fleet.travel.min(axis=1)
    link = np.flatnonzero(np.isfinite(cost))
    task_link = fleet.tasks.link[tasks]
    return TripNetwork(
        junctions=graph.junctions,
        link=link,
        ends=graph.link_ends[:, link],
        cost=cost[link],
        tasks=totals(task_link, np.ones(len(tasks)), len(cost))[link],
        service_share=totals(task_link, service_share, len(cost))[link],
        deadhead_share=deadhead_share[link].clip(max=1),
        facilities=facilities,
        kinds=kinds,
        ends_at_dump=ends_at_dump,
    )


def least_service(fleet: FleetProblem, measure: Measure, tasks: Ints) -> Floats:
    """What each of these tasks takes of a measure, in the better of the directions that it allows."""
    least: Floats = np.where(np.isinf(fleet.tasks.cost), np.inf, measure.service)[tasks].min(axis=1)
    return least


def _shares(fleet: FleetProblem, tasks: Ints) -> list[tuple[Floats, Floats, bool]]:
    """For load, length and time: the share of the largest limit by task and by link; and if it is load."""
    capacity = max(vehicle.capacity for vehicle in fleet.vehicles)
    shares = [(fleet.tasks.demand[tasks] / capacity * FULL, np.zeros(len(fleet.travel)), True)]
    longest = max(vehicle.max_length for vehicle in fleet.vehicles)
    slowest = max(vehicle.max_time for vehicle in fleet.vehicles)
    for measure, limit in zip(fleet.measures[1:], (longest, slowest), strict=True):
        if limit < math.inf:
            travel = np.where(np.isinf(fleet.travel), np.inf, measure.travel).min(axis=1)
            shares.append((least_service(fleet, measure, tasks) / limit * FULL, travel / limit * FULL, False))
    return shares


def _distances_from(fleet: FleetProblem, graph: RoutingGraph, junctions: Ints) -> Floats:
    """The cost to each junction from the nearest of these, heeding one-ways. 0 where no way leads."""
    costs = fleet.travel.T.ravel()
    is_open = np.isfinite(costs)
    tails = graph.link_ends.ravel()[is_open]
    heads = graph.link_ends[::-1].ravel()[is_open]
    matrix = weighted_graph(graph.junctions, tails, heads, costs[is_open])[0]
    distances: Floats = np.nan_to_num(csgraph.dijkstra(matrix, indices=junctions, min_only=True), posinf=0)
    return distances
