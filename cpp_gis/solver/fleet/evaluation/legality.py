"""Whether a route can be driven as it is written, and what its turns cost."""

from collections import defaultdict

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.graph.turn_graph import Run, TurnIndex, priced_sequences
from cpp_gis.solver.result import Route


class IllegalRouteError(RuntimeError):
    """A route cannot be driven as it is written, or a plan does not account for every task."""


def require(holds: Bools | np.bool_ | bool, fault: str) -> None:
    """Raise `IllegalRouteError` unless a condition holds everywhere."""
    if not np.all(holds):
        raise IllegalRouteError(fault)


def passages_of(route: Route) -> Ints:
    """A route's passages, numbered as in `Turns`."""
    passages: Ints = 2 * route.links + ~route.forward
    return passages


def passages_before_visits(route: Route) -> Ints:
    """For each visit to a facility, how many passages come before it."""
    return np.array([visit.passages for visit in route.visits], np.int64)


class TrafficRules:
    """The links and turn rules of a problem, ready to check many routes."""

    def __init__(self, fleet: FleetProblem) -> None:
        problem = fleet.problem
        self._fleet = fleet
        self._tail = np.column_stack([problem.tails, problem.heads]).ravel()
        self._head = np.column_stack([problem.heads, problem.tails]).ravel()
        self._turns = TurnIndex(problem.turns)
        self._turn_cost = np.r_[problem.turns.cost, 0.0]
        self._runs_from: dict[int, list[tuple[Run, float]]] = defaultdict(list)
        for run, penalty in priced_sequences(problem.turns):
            self._runs_from[run[0]].append((run, penalty))
        self._begins_run = np.zeros(len(self._tail), bool)
        self._begins_run[list(self._runs_from)] = True

    def check(self, route: Route) -> None:
        """Raise `IllegalRouteError` unless a route with passages is one walk that its vehicle may make."""
        passages = passages_of(route)
        require(np.isfinite(self._fleet.travel.ravel()[passages]), "it passes a link in a closed direction")
        require(self._head[passages[:-1]] == self._tail[passages[1:]], "it jumps from one link to another")
        self._check_ends(route, passages)
        self._check_services(route, passages)
        self._check_visits(route, passages)

    def turns(self, route: Route) -> tuple[Ints, Floats]:
        """By passage, the index of the listed turn that leads to it or -1, and the penalties paid there.

        Raises `IllegalRouteError` if a turn or a sequence is banned.
        """
        passages = passages_of(route)
        is_cycle = self._fleet.terminals(self._fleet.vehicles[route.vehicle])[0] is None
        # No rule reaches back beyond a start, or beyond a visit, which leaves the street.
        follows_on = np.diff(route.trips, prepend=route.trips[0]) == 0
        follows_on[0] = is_cycle
        listed = np.where(follows_on, self._turns.find(np.roll(passages, 1), passages), -1)
        penalties = self._turn_cost[listed] + self._sequence_penalties(passages, follows_on)
        require(np.isfinite(penalties), "it makes a banned turn")
        return listed, penalties

    def _sequence_penalties(self, passages: Ints, follows_on: Bools) -> Floats:
        """By passage, the penalties of the sequences that end with it."""
        count = len(passages)
        penalties = np.zeros(count)
        steps = passages.tolist()
        for first in np.flatnonzero(self._begins_run[passages]).tolist():
            for run, penalty in self._runs_from[steps[first]]:
                places = [(first + offset) % count for offset in range(1, len(run))]
                if [steps[place] for place in places] == list(run[1:]) and follows_on[places].all():
                    penalties[places[-1]] += penalty
        return penalties

    def _check_ends(self, route: Route, passages: Ints) -> None:
        start, end = self._fleet.terminals(self._fleet.vehicles[route.vehicle])
        first_node = self._tail[passages[0]]
        last_node = self._head[passages[-1]]
        if start is None:
            require(first_node == last_node, "it is no round trip")
            return
        require(start in ("anywhere", first_node), "it does not begin at its start")
        require(end in ("anywhere", last_node), "it does not finish at its end")

    def _check_services(self, route: Route, passages: Ints) -> None:
        tasks = self._fleet.tasks
        require(route.serves == (route.tasks >= 0), "it serves on a passage that has no task")
        served = route.tasks[route.serves]
        require(tasks.link[served] == route.links[route.serves], "it serves a task on another link")
        side = passages[route.serves] % 2
        require(np.isfinite(tasks.cost[served, side]), "it serves a task in the wrong direction")

    def _check_visits(self, route: Route, passages: Ints) -> None:
        fleet = self._fleet
        facilities = fleet.facilities_of(fleet.vehicles[route.vehicle])
        done = passages_before_visits(route)
        require((np.diff(done, prepend=0) >= 0) & (done <= len(passages)), "its visits are out of order")
        visits_so_far = np.searchsorted(done, np.arange(len(passages)), "right")
        require(route.trips == 1 + visits_so_far, "its trips do not change at its visits")
        nodes = np.r_[self._tail[passages[:1]], self._head[passages]]
        for visit in route.visits:
            require(visit.node in facilities, "it visits a place that is no facility")
            require(visit.node == nodes[visit.passages], "it visits a facility that it does not pass")
        if fleet.facilities.dump and facilities:
            last_trip = route.trips > len(route.visits)
            require(~route.serves[last_trip], "it does not dump its last load")
