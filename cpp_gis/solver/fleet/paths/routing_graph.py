"""The graph on which the fleet search finds its deadheads, with every measure in whole numbers.

Without turn rules its nodes are the junctions. With them it is the line graph: a node is an arc that has
just been passed, and an edge is a legal turn and the arc after it. Each start, end or facility adds a
source and a sink. No way leads through those, so no turn rule applies there, and none is dodged.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.fleet.model import FleetProblem, Measure, Vehicle
from cpp_gis.solver.graph.graphs import matching_pairs, weighted_graph
from cpp_gis.solver.graph.turn_graph import build_turn_graph, listed_turns
from cpp_gis.solver.problem import Terminal

# Twice this is below what stands for unreachable, which leaves room for a way home by a dump.
LONGEST_PATH = 2**29
NO_LIMIT = 2**60
# Demands and values are scaled to sum to this. Three demands of 0.1 must fit in 0.3, hence the tolerance.
WHOLE_SUM = 2.0**50
LOAD_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Edges:
    """Each edge's two ``ends``, the ``passage`` that it makes, and its turn's index in the problem's list
    and ``penalty``. The passage and the index are -1 where there is none.
    """

    ends: Ints
    passage: Ints
    turn: Ints
    penalty: Floats


class RoutingGraph:
    """The graph, and the orientations in which the tasks can be served on it.

    Attributes
    ----------
    measures
        Cost, and then length and time if they are limited. ``scale`` brings each to whole numbers.
    usage
        By edge, what it takes of each measure. The cost is rounded down, so that a bound on it is true,
        and the others up, so that a limit that is kept here is truly kept.
    visit, demand
        Likewise what a visit to a facility takes of each measure, and each task of a vehicle's capacity.
    source, sink
        The nodes of each place.
    task, passage, entry, exit, takes
        By orientation: its task and passage, its two nodes, and what it takes beyond the way to its entry.
        On the line graph that way ends with the passage itself.
    """

    def __init__(self, fleet: FleetProblem) -> None:
        measures = [fleet.measures[index] for index in (0, *(1 + fleet.limited))]
        problem = fleet.problem
        self.measures = measures
        names, ends = np.unique(np.r_[problem.tails, problem.heads], return_inverse=True)
        self.link_ends: Ints = ends.reshape(2, -1)
        self.junction = _junctions(fleet, names.tolist())
        self.junctions = len(names)
        self._fleet = fleet
        allowed = np.isfinite(fleet.travel).ravel()
        self._arcs, self._turns = build_turn_graph(problem.turns, self.link_ends.T, allowed, len(names))
        self._tail = self.link_ends.T.ravel()[self._arcs]
        self._head = self.link_ends.T.ravel()[self._arcs ^ 1]
        self.of_arcs = bool(self._turns.ruled.any())
        inner = len(self._arcs) if self.of_arcs else len(names)
        self.nodes = inner + 2 * len(self.junction)
        self.source = {place: inner + 2 * index for index, place in enumerate(self.junction)}
        self.sink = {place: node + 1 for place, node in self.source.items()}
        parts = [self._inner_edges(), *(part for place in self.junction for part in self._place_edges(place))]
        self.edges = Edges(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

        wanted = np.flatnonzero(np.isfinite(fleet.tasks.cost))
        which, arc = matching_pairs(2 * fleet.tasks.link[wanted // 2] + wanted % 2, self._arcs)
        self.task = wanted[which] // 2
        self.passage = self._arcs[arc]
        self.entry: Ints = arc if self.of_arcs else self._tail[arc]
        self.exit: Ints = arc if self.of_arcs else self._head[arc]
        self.scale = np.array([self._scale(measure) for measure in measures])
        self.usage = np.column_stack([self._usage(measure) for measure in range(len(measures))])
        self.takes = np.column_stack([self._takes(measure) for measure in range(len(measures))])
        self.visit = np.array([self.whole(index, measure.visit) for index, measure in enumerate(measures)])
        self._demand_scale = WHOLE_SUM / (fleet.tasks.demand.sum() or 1)
        self.demand: Ints = np.rint(fleet.tasks.demand * self._demand_scale).astype(np.int64)

    @cached_property
    def link_cost(self) -> Floats:
        """The least that any passage of each link costs, whether it serves or not."""
        least: Floats = self._fleet.travel.min(axis=1)
        np.minimum.at(least, self._fleet.tasks.link, self._fleet.tasks.cost.min(axis=1))
        return least

    def distances(self, junctions: Ints, limit: float = np.inf) -> Floats:
        """How far each junction is from the nearest of these, with no regard for the traffic."""
        found: Floats = csgraph.dijkstra(self._undirected, indices=junctions, min_only=True, limit=limit)
        return found

    @cached_property
    def _undirected(self) -> object:
        tails = self.link_ends.ravel()
        heads = self.link_ends[::-1].ravel()
        return weighted_graph(self.junctions, tails, heads, np.tile(self.link_cost, 2))[0]

    def whole(self, measure: int, values: Floats | float) -> Ints:
        """Amounts of a measure in whole numbers."""
        whole: Ints = (np.ceil if measure else np.floor)(values * self.scale[measure]).astype(np.int64)
        return whole

    def limits(self, vehicle: Vehicle) -> Ints:
        """Its capacity, and then its limit on each measure but the cost."""
        given = np.array([vehicle.max_length, vehicle.max_time], float)[self._fleet.limited] * self.scale[1:]
        limits = np.r_[vehicle.capacity * (1 + LOAD_TOLERANCE) * self._demand_scale, given]
        whole: Ints = np.minimum(limits, NO_LIMIT).astype(np.int64)
        return whole

    def weights(self, measure: Measure) -> Ints:
        """By edge, a whole number in step with a further measure, to which turn penalties are added."""
        turn, passage = self._edge_values(measure)
        penalty, cost = self._edge_values(self.measures[0])
        weight = turn + passage + penalty * passage.sum() / (cost.sum() or 1)
        whole: Ints = (weight * (LONGEST_PATH / (self._longest_path(weight) or 1))).astype(np.int64)
        return whole

    def _edge_values(self, measure: Measure) -> tuple[Floats, Floats]:
        """By edge, what its turn takes of a measure, and what its passage does."""
        turn = np.zeros(len(self._fleet.problem.turns.cost)) if measure.turn is None else measure.turn
        turn = self.edges.penalty if measure is self.measures[0] else np.r_[turn, 0][self.edges.turn]
        return turn, np.r_[measure.travel.ravel(), 0][self.edges.passage]

    def _inner_edges(self) -> tuple[Ints, Ints, Ints, Floats]:
        if not self.of_arcs:
            no_turn = np.full(len(self._arcs), -1)
            return np.array([self._tail, self._head]), self._arcs, no_turn, np.zeros(len(no_turn))
        turns = self._turns
        free = matching_pairs(np.where(turns.ruled[self._head], -1, self._head), self._tail)
        ends = np.hstack([np.array([turns.before, turns.after]), np.array(free)])
        before, after = self._arcs[ends]
        listed = listed_turns(self._fleet.problem.turns, before, after)
        return ends, after, listed, np.r_[turns.cost, np.zeros(len(free[0]))]

    def _place_edges(self, place: Terminal) -> list[tuple[Ints, Ints, Ints, Floats]]:
        def at_place(junctions: Ints) -> Bools:
            here: Bools = (junctions == self.junction[place]) | (place == "anywhere")
            return here

        def edges(
            tails: Ints | int, heads: Ints | int, passage: Ints | int = -1
        ) -> tuple[Ints, Ints, Ints, Floats]:
            columns = np.array(np.broadcast_arrays(tails, heads, passage, [-1]), np.int64)
            return columns[:2], columns[2], columns[3], np.zeros(columns.shape[1])

        source = self.source[place]
        sink = self.sink[place]
        if not self.of_arcs:
            here = np.flatnonzero(at_place(np.arange(self.junctions)))
            return [edges(source, here), edges(here, sink)]
        # A route begins with no history, so on an arc itself and not on one of its copies.
        leaving = np.flatnonzero(at_place(self._tail) & (np.diff(self._arcs, prepend=-1) != 0))
        return [
            edges(source, leaving, self._arcs[leaving]),
            edges(np.flatnonzero(at_place(self._head)), sink),
            edges(source, np.array([sink, self.sink.get("anywhere", sink)])),
        ]

    def _longest_path(self, edge_values: Floats) -> float:
        """No path takes more, since it leaves each node at most once."""
        dearest = np.zeros(self.nodes)
        np.maximum.at(dearest, self.edges.ends[0], edge_values)
        return float(dearest.sum())

    def _scale(self, measure: Measure) -> float:
        """The largest power of two at which no path is too long."""
        total = self._longest_path(np.add(*self._edge_values(measure)))
        total += measure.service[self.task, self.passage % 2].sum() + measure.visit
        return float(2.0 ** min(np.floor(np.log2(LONGEST_PATH) - np.log2(total or 1)), 1000))

    def _usage(self, measure: int) -> Ints:
        turn, passage = self._edge_values(self.measures[measure])
        usage: Ints = self.whole(measure, turn) + self.whole(measure, passage)
        return usage

    def _takes(self, measure: int) -> Ints:
        service = self.measures[measure].service[self.task, self.passage % 2]
        travel = self.measures[measure].travel.ravel()[self.passage]
        return self.whole(measure, service) - self.of_arcs * self.whole(measure, travel)


def _junctions(fleet: FleetProblem, names: list[object]) -> dict[Terminal, int]:
    """The junction of each start, end and facility; -1 for anywhere."""
    number = {name: index for index, name in enumerate(names)} | {"anywhere": -1}
    terminals = [
        place for vehicle in fleet.vehicles for place in fleet.terminals(vehicle) if place is not None
    ]
    for kind, places in (("start, end or depot", terminals), ("dump or refill", fleet.facilities.nodes)):
        for place in places:
            if place not in number:
                raise InputError(f"The {kind} {place!r} is not a node of any link.")
    return {place: number[place] for place in [*terminals, *fleet.facilities.nodes]}
