"""Routes laid end to end, as one tour for the postman solver."""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.fleet.parallel_links import Laps, ParallelLinks
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.problem import Problem, Terminal


class Discount(NamedTuple):
    """By link, what another bound has already charged for a passage of each kind."""

    deadhead: Floats
    service: Floats


class PostmanProblem(NamedTuple):
    """The ``problem``, and for each of its links the index of its ``task`` in the first lap, or -1."""

    problem: Problem
    task: Ints


def postman_problem(
    fleet: FleetProblem,
    graph: RoutingGraph,
    tasks: Ints,
    terminals: list[tuple[Terminal, Terminal]],
    discount: Discount,
) -> PostmanProblem:
    """A tour that costs no more than any routes between these terminals that serve the tasks.

    No turn rule applies at a facility.
    """
    copied = Laps(fleet, tasks).copied
    links = ParallelLinks(fleet, tasks[copied])
    # The tour passes as deadhead where a route serves a task that was not copied, which may be cheaper.
    others = np.delete(tasks, copied)
    least = np.full(fleet.travel.shape, np.inf)
    np.minimum.at(least, fleet.tasks.link[others], fleet.tasks.cost[others])
    deadhead = np.where(np.isinf(links.travel), np.inf, np.minimum(links.travel, least[links.original]))
    start, end, hub_links = _hub(graph, terminals)
    one_way = np.tile([0, np.inf], (hub_links.shape[1], 1))
    travel = np.r_[np.maximum(deadhead - discount.deadhead[links.original, None], 0), one_way]
    service = np.r_[np.maximum(links.service - discount.service[links.original, None], 0), one_way]
    task = np.r_[links.task, np.full(len(one_way), -1)]
    facilities = [graph.junction[node] for node in fleet.all_facilities]
    turns = links.turns(~np.isin(graph.link_ends[::-1].T.ravel(), facilities))
    tails, heads = np.hstack([graph.link_ends[:, links.original], hub_links])
    columns = tails, heads, travel[:, 0], travel[:, 1], task >= 0
    return PostmanProblem(Problem(*columns, service_cost=service, turns=turns, start=start, end=end), task)


def _hub(graph: RoutingGraph, terminals: list[tuple[Terminal, Terminal]]) -> tuple[Terminal, Terminal, Ints]:
    """The tour's start and end, and free links that lead from every end by a hub to every start."""
    hub = graph.junctions
    starts = {start for start, _ in terminals}
    ends = {end for _, end in terminals}
    if None in starts:
        return None, None, np.zeros((2, 0), np.int64)
    links = [(hub, graph.junction[start]) for start in starts if "anywhere" not in starts]
    links += [(graph.junction[end], hub) for end in ends if "anywhere" not in ends]
    start, end = ("anywhere" if "anywhere" in places else hub for places in (starts, ends))
    return start, end, np.array(sorted(links), np.int64).reshape(-1, 2).T
