"""The ways that deadheads take: the routing graph labelled, with a way home for each kind of vehicle."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.fleet.model import FleetProblem, Measure, Vehicle
from cpp_gis.solver.fleet.paths.deadheads import Deadheads
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.problem import Terminal


class LabelledGraph:
    """The cheapest ways, or else those that take least of a measure that they are ``sparing``.

    If they are for ``lone_only``, they may answer only for routes of one task.

    Attributes
    ----------
    number
        For each node of the graph, its number here.
    deadheads, ends
        The labels, and the ends of the edges.
    after_dump
        For each edge beyond the graph's own, the dump and the graph's edges that it stands for.
    """

    def __init__(
        self,
        fleet: FleetProblem,
        graph: RoutingGraph,
        *,
        sparing: Measure | None = None,
        lone_only: bool = False,
    ) -> None:
        self.fleet = fleet
        self.graph = graph
        self.lone_only = lone_only
        self.sparing = sparing
        self.after_dump: dict[int, tuple[int | str, Ints]] = {}
        self._home: dict[tuple[Terminal, Terminal], int] = {}
        nodes, ends, usage = self._with_ways_home(
            np.c_[graph.weights(sparing), graph.usage] if sparing else graph.usage
        )
        places = np.arange(graph.nodes - 2 * len(graph.source), nodes)
        is_terminal = np.isin(np.arange(nodes), np.r_[graph.entry, graph.exit, places])
        self.number = _numbering(
            ends[:, (ends < places.min(initial=nodes)).all(axis=0)], is_terminal, graph.entry
        )
        self.ends = np.ascontiguousarray(self.number[ends])
        # A route of one task needs only the ways to and from places, unless it is a cycle of its own.
        terminals = 1 if lone_only and fleet.has_starts else max(int(is_terminal.sum()), 1)
        self.deadheads = Deadheads.of(
            nodes, self.ends, usage, terminals, self.number[places], len(graph.scale)
        )
        if graph.of_arcs:
            self.deadheads.close_loops(self.ends, usage, self.number[graph.entry])

    def depot(self, vehicle: Vehicle) -> tuple[int, int]:
        """The nodes at which a vehicle's route ends and starts."""
        start, end = self.fleet.terminals(vehicle)
        if start is None:
            return FLOATING, FLOATING
        home = self._home.get((start, end), self.graph.sink[end])
        return int(self.number[home]), int(self.number[self.graph.source[start]])

    def lone_legs(self, depot: tuple[int, int]) -> Ints:
        """By leg, orientation of the graph and measure: the deadhead of a route that serves it alone."""
        end, start = depot
        between = self.deadheads.between
        entry = self.number[self.graph.entry]
        exit_ = self.number[self.graph.exit]
        if start == FLOATING:
            return between(exit_, entry)[None]
        return np.array([between(np.array(start), entry), between(exit_, np.array(end))])

    def dearest_cycle(self, tasks: Ints) -> float:
        """The most that the cycle through one of these tasks of the problem costs."""
        graph = self.graph
        least = np.full(len(self.fleet.tasks), np.inf)
        np.minimum.at(least, graph.task, (self.lone_legs((FLOATING, FLOATING))[0] + graph.takes)[:, 0])
        return float(least[tasks].max() / graph.scale[0])

    def to_and_from(self, place: Terminal, exits: Ints, entries: Ints) -> tuple[Ints, Ints]:
        """The cost of the way from each of these exits to a place, and from there to each entry."""
        source, sink = self.number[[self.graph.source[place], self.graph.sink[place]]]
        between = self.deadheads.between
        return between(exits, sink)[:, 0], between(source, entries)[:, 0]

    def _with_ways_home(self, usage: Ints) -> tuple[int, Ints, Ints]:
        """The graph, with a node for each end that is reached only by a dump and the way on from there."""
        fleet = self.fleet
        graph = self.graph
        nodes = graph.nodes
        ends = graph.edges.ends
        if not fleet.facilities.dump:
            return nodes, ends, usage
        places = np.array([*graph.source.values(), *graph.sink.values()], np.int64)
        onward = Deadheads.of(nodes, ends, usage, 1, places, usage.shape[1])
        visit = np.pad(graph.visit, (usage.shape[1] - len(graph.visit), 0))
        homes: dict[tuple[object, Terminal], int] = {}
        for vehicle in fleet.vehicles:
            dumps = fleet.facilities_of(vehicle)
            end = fleet.terminals(vehicle)[1]
            if dumps and (dumps, end) not in homes:
                homes[dumps, end] = nodes
                nodes += 1
                for dump in dumps:
                    way = np.array([graph.source[dump]]), np.array([graph.sink[end]])
                    if (takes := onward.between(*way))[0, 0] < UNREACHABLE:
                        self.after_dump[len(usage)] = dump, onward.paths(graph.edges.ends, *way)[0]
                        ends = np.c_[ends, [graph.sink[dump], nodes - 1]]
                        usage = np.r_[usage, takes + visit]
            if dumps:
                self._home[fleet.terminals(vehicle)] = homes[dumps, end]
        return nodes, ends, usage


def _numbering(streets: Ints, is_terminal: Bools, roots: Ints) -> Ints:
    """Numbers with the terminals first and neighbours close together, as the memo wants them."""
    nodes = len(is_terminal)
    matrix = csr_array((np.ones(streets.shape[1], bool), tuple(streets)), shape=(nodes, nodes))
    visited = csgraph.depth_first_order(matrix, roots[0] if len(roots) else 0, False, False)
    order = np.r_[visited, np.setdiff1d(np.arange(nodes), visited)]
    return np.argsort(order[np.argsort(~is_terminal[order], kind="stable")])
