"""A fleet problem relaxed to one postman tour, which gives the search its start and the answer its bound.

Routes laid end to end are one tour, so its bound holds for their total. `depot_cuts` adds the depot's share.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.fleet.bounds.depot_cuts import FULL, Rings
from cpp_gis.solver.fleet.bounds.flow_bound import flow_bound
from cpp_gis.solver.fleet.bounds.sequence_bound import bound_sequence
from cpp_gis.solver.fleet.bounds.successors import list_successors
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.fleet.parallel_links import Laps, ParallelLinks
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.sparse_jobs import is_sparse
from cpp_gis.solver.graph.graphs import weighted_graph
from cpp_gis.solver.postman.auto import bound_cycles, quick_tour
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.search import Search, TimeUpError

# The postman solver's rounds, times the links, come to about this. The ways to the depot leave a gap of some
# per cent, so more would be wasted.
WORK = 40_000
MOST_ROUNDS = 8
# With fewer, the bound ignores the one-ways.
FEWEST_BOUNDING_ROUNDS = 2


class Relaxation:
    """Bounds for at most so many ``routes`` that serve some ``tasks``.

    Attributes
    ----------
    order, side
        Once it is solved: the tasks' indices in its order, and whether each is served backward.
        Empty if no single tour can serve them all.
    is_rough
        Whether `refine` has yet to raise the bound.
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
            with suppress(TimeUpError):
                bound = bound_sequence(list_successors(encoding, tour, self._rings, search), search)
                self._tour_bound = max(self._tour_bound, bound / self._graph.scale[0])

    def count_cycles(self, encoding: Encoding) -> None:
        """Without a depot a route costs at least the cycle through any of its tasks, unless serving saves."""
        fleet = self._fleet
        floats = all(start is None for start, _ in self._terminals)
        if floats and (fleet.tasks.cost >= fleet.travel[fleet.tasks.link]).all():
            self._farthest = max(self._farthest, encoding.cheapest.dearest_cycle(self._tasks))

    def total(self, routes: int, longest: float = math.inf) -> float:
        """No such routes cost less together, if none of them costs more than ``longest``."""
        fleet = self._fleet
        capacity = max(vehicle.capacity for vehicle in fleet.vehicles)
        trips = max(1, math.ceil(fleet.tasks.demand[self._tasks].sum() / capacity * FULL))
        dumps = fleet.facilities.dump and all(map(fleet.facilities_of, fleet.vehicles))
        visits = fleet.facilities.cost * (trips if dumps else max(trips - routes, 0))
        discounted = (self._service - self._rings.discount[fleet.tasks.link[self._tasks]]).sum()
        tour = max(self._tour_bound, discounted)
        driving = max(tour + self._rings.priced(routes, longest), self._service.sum(), self._flow_bound)
        return float(max(driving + visits, self._farthest))

    def longest(self, routes: int, known: float) -> float:
        """No such routes have a cheaper longest one. A plan is ``known`` whose longest costs this."""
        return max(self.total(routes, known) / routes, self._farthest)

    def _bound_cycles(self, search: Search) -> None:
        starts = {start for start, _ in self._terminals}
        if self.is_rough and not search.over() and (None not in starts or starts == {None}):
            problem, task = self._problem()
            rounds = int(np.clip(WORK // len(task), FEWEST_BOUNDING_ROUNDS, MOST_ROUNDS))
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

    def _problem(self) -> tuple[Problem, Ints]:
        """The postman problem, and the task of each of its links. No turn rule applies at a facility."""
        fleet = self._fleet
        graph = self._graph
        links = ParallelLinks(fleet, self._tasks[self._laps.copied])
        # The tour passes as deadhead where a route serves a task that was not copied, which may be cheaper.
        others = np.delete(self._tasks, self._laps.copied)
        least = np.full(fleet.travel.shape, np.inf)
        np.minimum.at(least, fleet.tasks.link[others], fleet.tasks.cost[others])
        deadhead = np.where(np.isinf(links.travel), np.inf, np.minimum(links.travel, least[links.original]))
        start, end, hub_links = self._hub()
        one_way = np.tile([0, np.inf], (hub_links.shape[1], 1))
        discount = self._rings.discount[links.original, None]
        travel, service = (
            np.r_[np.maximum(cost - discount, 0), one_way] for cost in (deadhead, links.service)
        )
        task = np.r_[links.task, np.full(len(one_way), -1)]
        facilities = [graph.junction[node] for node in fleet.all_facilities]
        turns = links.turns(~np.isin(graph.link_ends[::-1].T.ravel(), facilities))
        tails, heads = np.hstack([graph.link_ends[:, links.original], hub_links])
        columns = tails, heads, travel[:, 0], travel[:, 1], task >= 0
        return Problem(*columns, service_cost=service, turns=turns, start=start, end=end), task

    def _hub(self) -> tuple[int | str | None, int | str | None, Ints]:
        """The tour's start and end, and free links that lead from every end by a hub to every start."""
        junction = self._graph.junction
        hub = self._graph.junctions
        starts, ends = ({*places} for places in zip(*self._terminals, strict=True))
        if None in starts:
            return None, None, np.zeros((2, 0), np.int64)
        links = [(hub, junction[start]) for start in starts if "anywhere" not in starts]
        links += [(junction[end], hub) for end in ends if "anywhere" not in ends]
        start, end = ("anywhere" if "anywhere" in places else hub for places in (starts, ends))
        return start, end, np.array(sorted(links), np.int64).reshape(-1, 2).T
