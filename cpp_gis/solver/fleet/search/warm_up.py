"""Compile the search before its first use, so that the user is told why it waits and loses no search time."""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cache

import numpy as np
from numba.core import event

from cpp_gis.solver.fleet.annealing.construction import complete, cut_sequence, strict_penalties
from cpp_gis.solver.fleet.annealing.cooling import Cooling, Schedule
from cpp_gis.solver.fleet.annealing.incumbent import Incumbent
from cpp_gis.solver.fleet.annealing.ranking import Goal
from cpp_gis.solver.fleet.bounds.capacity_cuts import CutFinder
from cpp_gis.solver.fleet.bounds.depot_cuts import Rings
from cpp_gis.solver.fleet.bounds.sequence_bound import bound_sequence
from cpp_gis.solver.fleet.bounds.successors import list_successors
from cpp_gis.solver.fleet.bounds.trip_network import trip_network
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.servable import find_servable
from cpp_gis.solver.fleet.encoding.tracing import trace_plan
from cpp_gis.solver.fleet.model import Constraint, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.parameters import DEFAULTS
from cpp_gis.solver.fleet.paths.deadheads import FEW_TERMINALS
from cpp_gis.solver.fleet.paths.labelled_graph import LabelledGraph
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.sparse_jobs import is_sparse
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.search import Search

log = logging.getLogger(__name__)


class _Notice(event.Listener):
    """Speaks up when Numba finds nothing in its cache."""

    heard = False

    def on_start(self, _: object) -> None:
        if not self.heard:
            log.info("Compiling the fleet search. That takes about half a minute, the first time only.")
        self.heard = True

    def on_end(self, _: object) -> None:
        pass


_NOTICE = _Notice()
_TAKEN: set[Callable[[], object]] = set()


def announcing() -> AbstractContextManager[object]:
    """Tell the user, once, if anything has to be compiled."""
    return event.install_listener("numba:compile", _NOTICE)


def compile_search(fleet: FleetProblem, search: Search) -> Search:
    """Load or compile what the search of this problem needs. If there was any, the clock starts anew."""
    steps: list[Callable[[], object]] = [_search_a_street]
    if is_sparse(fleet.problem, fleet.tasks.link):
        steps.append(_bound_a_sequence)
    if fleet.constraints & (Constraint.CAPACITY | Constraint.LIMITS):
        steps.append(_find_capacity_cuts)
    if _TAKEN.issuperset(steps):
        return search
    with announcing():
        for step in steps:
            step()
    _TAKEN.update(steps)
    return replace(search, started=time.monotonic())


@cache
def _search_a_street() -> Encoding:
    """Take each step of the annealing once, on a street that is long enough to be labelled like a town."""
    nodes = np.arange(2 * FEW_TERMINALS)
    problem = Problem(nodes, nodes + 1, 1, 1, start=0)
    fleet = FleetProblem(problem, Tasks.of(problem), (Vehicle(),))
    ways = LabelledGraph(fleet, RoutingGraph(fleet))
    encoding = Encoding(ways, find_servable(ways), DEFAULTS)
    instance = encoding.instance
    plan = complete(
        instance,
        cut_sequence(instance, instance.tasks["first"].copy(), nodes[:1]),
        strict_penalties(instance),
    )
    incumbent = Incumbent(instance, Goal(longest=False, fewest=False), lambda _: False)
    cooling = Cooling(incumbent, DEFAULTS.cooling, 0.0, np.random.default_rng(0), spares=False)
    cooling.run(plan, Schedule(1, 1, 1), Search())
    trace_plan(encoding, plan)
    return encoding


def _find_capacity_cuts() -> None:
    encoding = _search_a_street()
    short_routes = replace(encoding.fleet, vehicles=(Vehicle(max_length=FEW_TERMINALS, count=None),))
    if network := trip_network(short_routes, encoding.graph, encoding.tasks, 1):
        CutFinder(network, np.random.default_rng(0)).find(np.zeros(len(network.link)))


def _bound_a_sequence() -> None:
    encoding = _search_a_street()
    tour = encoding.instance.tasks["first"][:3].copy()
    rings = Rings(encoding.fleet, encoding.graph, encoding.tasks[:3])
    bound_sequence(list_successors(encoding, tour, rings, Search()), Search())
