"""A lower bound on driving to and from the depot, from capacity cuts on rings round it.

The work beyond any distance from the depot takes a known number of trips, each of which crosses the ring at
that distance twice. Those crossings are priced in advance and taken off the costs of the links: a Lagrangian
relaxation of the capacity cuts on nested rings.
"""

import math

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.graph.graphs import totals

# A tour passes each task about this often, so pricing a ring pays only if trips cross it more than that.
PASSES_PER_TASK = 1.3
# Sums of demands that fill their trips exactly must not be rounded up to one more.
FULL = 1 - 1e-8


class Rings:
    """The rings between one junction's distance from the facilities, or else the depots, and the next one's.

    A junction's ``level`` is the width of the priced rings inside it, and a link's ``discount`` that of those
    it crosses.
    """

    def __init__(self, fleet: FleetProblem, graph: RoutingGraph, tasks: Ints) -> None:
        self._fleet = fleet
        self._tasks = tasks
        terminals = [fleet.terminals(vehicle) for vehicle in fleet.vehicles]
        ends = [place for pair in terminals for place in pair]
        places = fleet.all_facilities or ends
        centres = np.array(
            [graph.junction[place] for place in places if place not in (None, "anywhere")], np.int64
        )
        distance = np.zeros(graph.junctions)
        if len(centres) and fleet.has_starts:
            distance = np.nan_to_num(graph.distances(centres), posinf=0)
        radii, ring = np.unique(distance, return_inverse=True)
        self._radius = radii[:-1]
        self._inner, self._outer = np.sort(ring[graph.link_ends[:, fleet.tasks.link[tasks]]], axis=0)

        def outside(place: int | str | None) -> Bools:
            return self._radius < (np.inf if place in (None, "anywhere") else distance[graph.junction[place]])

        # A route that starts or ends beyond a ring is spared a crossing.
        self._spared = np.max([1 * outside(start) + outside(end) for start, end in set(terminals)], axis=0)
        ones = np.ones(len(tasks))
        service = fleet.tasks.cost[tasks].min(axis=1).sum()
        crossing = self._beyond(self._outer, ones) - self._beyond(self._inner, ones)
        routes = sum(vehicle.count or 1 for vehicle in fleet.vehicles)
        balanced = fleet.objective == "longest" and routes > 1 and not fleet.open_ended
        guess = PASSES_PER_TASK * service / routes + 2 * radii[self._outer].max() if balanced else math.inf
        pays = self._crossings(routes, guess) > np.maximum(PASSES_PER_TASK * crossing, 2)
        self._width = np.diff(radii) * pays
        self.level: Floats = np.r_[0, np.cumsum(self._width)][ring]
        self.discount: Floats = abs(self.level[graph.link_ends[0]] - self.level[graph.link_ends[1]])

    def priced(self, routes: int, longest: float) -> float:
        """What at most so many routes must pay for crossing the priced rings."""
        return float(self._width @ self._crossings(routes, longest))

    def _crossings(self, routes: int, longest: float) -> Floats:
        fleet = self._fleet
        tasks = self._tasks

        def needed(amounts: Floats, most: Floats | float, ring: Ints = self._outer) -> Floats:
            count: Floats = np.ceil(self._beyond(ring, amounts) / most * FULL)
            return count

        cost, length, time = (
            np.where(np.isinf(fleet.tasks.cost), np.inf, measure.service)[tasks].min(axis=1)
            for measure in fleet.measures
        )
        # What a route serves wholly beyond a ring comes on top of its way there and back.
        room = longest - (2 - self._spared) * self._radius
        counts = [
            self._beyond(self._outer, np.ones(len(tasks))) > 0,
            needed(fleet.tasks.demand[tasks], max(vehicle.capacity for vehicle in fleet.vehicles)),
            needed(length, max(vehicle.max_length for vehicle in fleet.vehicles)),
            needed(time, max(vehicle.max_time for vehicle in fleet.vehicles)),
            needed(cost, np.where(room > 1e-6 * self._radius, room, np.inf), self._inner),
        ]
        trips: Floats = np.max(counts, axis=0)
        crossings: Floats = 2 * trips - self._spared * np.minimum(trips, routes)
        return crossings

    def _beyond(self, ring: Ints, amounts: Floats) -> Floats:
        """For each ring, the sum of the amounts whose junction lies outside it."""
        beyond: Floats = np.cumsum(totals(ring, amounts, len(self._radius) + 1)[::-1])[-2::-1]
        return beyond
