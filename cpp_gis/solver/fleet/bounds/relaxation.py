"""A fleet problem relaxed to one postman tour, which gives the search its start and the answer its bound.

Routes laid end to end are one tour, so its bound holds for their total. `depot_cuts` adds the depot's share.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.fleet.bounds import sequence_bound
from cpp_gis.solver.fleet.bounds.depot_cuts import FULL, Rings
from cpp_gis.solver.fleet.bounds.flow_bound import flow_bound
from cpp_gis.solver.fleet.bounds.postman_problem import Discount, PostmanProblem, postman_problem
from cpp_gis.solver.fleet.bounds.sequence_bound import bound_sequence
from cpp_gis.solver.fleet.bounds.successors import list_successors
from cpp_gis.solver.fleet.bounds.trip_bound import TripBound, bound_trips
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.fleet.parallel_links import Laps
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.sparse_jobs import is_sparse
from cpp_gis.solver.graph.graphs import weighted_graph
from cpp_gis.solver.postman.auto import bound_cycles, quick_tour
from cpp_gis.solver.search import Search, TimeUpError

# The postman solver's rounds, times the links, come to about this. The ways to the depot leave a gap of some
# per cent, so more would be wasted.
WORK = 40_000
MOST_ROUNDS = 8
# With fewer, the bound ignores the one-ways.
FEWEST_BOUNDING_ROUNDS = 2
# In a sparse job the flow is weak without many cuts, which on more links need a time limit.
MOST_LINKS_OF_SPARSE_FLOW = 5_000


class Relaxation:
    """Bounds for at most so many ``routes`` that serve some ``tasks``.

    Attributes
    ----------
    order, side
        Once it is solved: the tasks' indices in its order, and whether each is served backward.
        Empty if no single tour can serve them all.
    is_rough
        Whether `refine` has yet to raise the bound.
    fewest_routes
        The number of routes that the tasks are known to need.
    """

    def __init__(self, fleet: FleetProblem, graph: RoutingGraph, tasks: Ints) -> None:
        self._fleet = fleet
        self._graph = graph
        self._tasks = tasks
        self._service: Floats = fleet.tasks.cost[tasks].min(axis=1)
        self._laps = Laps(fleet, tasks)
        self._terminals = [fleet.terminals(vehicle) for vehicle in fleet.vehicles]
        self._rings = Rings(fleet, graph, tasks)
        self._tour_bound = 0.0
        self._farthest = self._farthest_task()
        self.order, self.side = np.zeros((2, 0), np.int64)
        self.is_rough = True
        self._flow_bound = 0.0
        self._trip_bound = TripBound()
        self.fewest_routes = 1
        self.is_sparse = is_sparse(fleet.problem, fleet.tasks.link[tasks])

    def solve_as_tour(self, search: Search) -> None:
        """Find the order of the tour, and its bound unless that takes long."""
        problem, task = self._problem()
        # In a sparse job the rounds are slow, and only the tour is wanted.
        rounds = 0 if self.is_sparse else min(WORK // len(task), MOST_ROUNDS)
        # From a hub, the routes are one tour. Otherwise they need not meet.
        is_one_tour = all(place not in (None, "anywhere") for pair in self._terminals for place in pair)
        with suppress(InputError):
            tour = quick_tour(problem, search, rounds)
            order = task[tour.links[tour.serves]]
            side = 1 * ~tour.forward[tour.serves]
            self.order, self.side = self._laps.order_of_all(order, side)
            self._tour_bound = tour.lower_bound * is_one_tour
        self.is_rough = not (self._tour_bound and rounds)
        if self._laps.count > 1:
            self._flow_bound = flow_bound(self._graph, self._tasks, search)
        if rounds:
            self._bound_cycles(search)

    def refine(self, encoding: Encoding, tour: Ints, search: Search) -> None:
        """Raise a rough bound. The ``tour`` has an orientation of each task, in a good order."""
        if not self.is_sparse:
            self._bound_cycles(search)
        elif self._fleet.is_one_route or self._fleet.has_starts:
            has_length = self._fleet.measures[1].service[self._tasks].any()
            rounds = sequence_bound.MOST_ROUNDS if has_length else sequence_bound.MOST_ROUNDS_FOR_POINTS
            with suppress(TimeUpError):
                bound = bound_sequence(list_successors(encoding, tour, self._rings, search), search, rounds)
                self._tour_bound = max(self._tour_bound, bound / self._graph.scale[0])

    def price_trips(self, search: Search) -> None:
        """Raise the bound by what many trips must drive."""
        if self.is_sparse and not search.timed and len(self._fleet.travel) > MOST_LINKS_OF_SPARSE_FLOW:
            return
        self._trip_bound = bound_trips(
            self._fleet,
            self._graph,
            self._tasks,
            self.fewest_routes,
            search,
            has_tour_bound=self._tour_bound > 0,
            is_sparse=self.is_sparse,
        )

    def bound_quickly(self, search: Search) -> None:
        """Raise the bound by the one step that suits the problem best, without a tour."""
        self.price_trips(search)
        if not (self.is_sparse or self._trip_bound.splits):
            self._bound_cycles(search)

    def count_cycles(self, encoding: Encoding) -> None:
        """Without a depot a route costs at least the cycle through any of its tasks, unless serving saves."""
        fleet = self._fleet
        floats = all(start is None for start, _ in self._terminals)
        if floats and (fleet.tasks.cost >= fleet.travel[fleet.tasks.link]).all():
            self._farthest = max(self._farthest, encoding.cheapest.dearest_cycle(self._tasks))

    def total(self, routes: int, longest: float = math.inf, *, exactly: bool = False) -> float:
        """The least total of at most, or ``exactly``, so many routes, none of them above ``longest``."""
        fleet = self._fleet
        fewest = routes if exactly else min(self.fewest_routes, routes)
        capacity = max(vehicle.capacity for vehicle in fleet.vehicles)
        trips = max(fewest, math.ceil(fleet.tasks.demand[self._tasks].sum() / capacity * FULL))
        dumps = fleet.facilities.dump and all(map(fleet.facilities_of, fleet.vehicles))
        visits = fleet.facilities.cost * (trips if dumps else max(trips - routes, 0))
        discounted = (self._service - self._rings.discount[fleet.tasks.link[self._tasks]]).sum()
        tour = max(self._tour_bound, discounted)
        driving = max(
            tour + self._rings.priced(routes, longest),
            self._service.sum(),
            self._flow_bound,
            self._trip_bound.value(fewest, routes),
        )
        return float(max(driving + visits, self._farthest))

    def longest(self, routes: int, known: float) -> float:
        """No such routes have a cheaper longest one. A plan is ``known`` whose longest costs this."""
        return max(self.total(routes, known) / routes, self._farthest)

    def _bound_cycles(self, search: Search) -> None:
        starts = {start for start, _ in self._terminals}
        if self.is_rough and not search.over() and (None not in starts or starts == {None}):
            problem, task = self._problem()
            rounds = int(np.clip(WORK // len(task), FEWEST_BOUNDING_ROUNDS, MOST_ROUNDS))
            rounds = FEWEST_BOUNDING_ROUNDS if self._fleet.earlier else rounds
            self._tour_bound = max(self._tour_bound, bound_cycles(problem, search, rounds))
            self.is_rough = False

    def _farthest_task(self) -> float:
        """The dearest way to one task and back. On its way a route may serve others, which can be cheaper."""
        fleet = self._fleet
        graph = self._graph
        if not fleet.has_starts:
            return float(self._service.max())
        least = fleet.travel.copy()
        np.minimum.at(least, fleet.tasks.link, fleet.tasks.cost)
        facilities = fleet.all_facilities
        visits = np.array(
            [[ends[node] for node in facilities] for ends in (graph.sink, graph.source)], np.int64
        )
        costs = np.r_[
            graph.edges.penalty + np.r_[least.ravel(), 0][graph.edges.passage], np.zeros(len(facilities))
        ]
        tails, heads = np.hstack([graph.edges.ends, visits])
        matrix = weighted_graph(graph.nodes, tails, heads, costs)[0]
        out = csgraph.dijkstra(
            matrix, indices=[graph.source[start] for start, _ in self._terminals], min_only=True
        )
        back = csgraph.dijkstra(
            matrix.T, indices=[graph.sink[end] for _, end in self._terminals], min_only=True
        )
        service = (
            fleet.tasks.cost[graph.task, graph.passage % 2] - graph.of_arcs * least.ravel()[graph.passage]
        )
        lone = np.full(len(fleet.tasks), np.inf)
        np.minimum.at(lone, graph.task, out[graph.entry] + service + back[graph.exit])
        return float(lone[self._tasks].max())

    def _problem(self) -> PostmanProblem:
        discount = Discount(self._rings.discount, self._rings.discount)
        return postman_problem(self._fleet, self._graph, self._tasks, self._terminals, discount)
