"""From a plan to routes: every passage, with its task and trip, and the costs summed anew."""

from dataclasses import replace
from typing import Any

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.tracing import trace_plan
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING
from cpp_gis.solver.result import Route, Visit


def decode(encoding: Encoding, plan: Ints) -> list[Route]:
    """The routes of the vehicles that have work."""
    item = encoding.instance.orientations["item"]
    tasks = len(encoding.tasks)
    # A depot that no task follows is that of an idle vehicle.
    plan = plan[(item[plan] < tasks) | np.r_[item[plan[1:]] < tasks, False]]
    if not len(plan):
        return []
    position, edge, served = trace_plan(encoding, plan)
    starts = np.flatnonzero(item[plan] >= tasks)
    steps = np.split(np.arange(len(edge)), np.searchsorted(position, starts[1:]))
    return [
        _route(encoding, sequence, position[own] - start, edge[own], served[own])
        for start, sequence, own in zip(starts, np.split(plan, starts[1:]), steps, strict=True)
    ]


def chain(trips: list[Route], *, last_visit: bool, visit_cost: float) -> Route:
    """One route that makes these trips in turn. Each ends with a visit, which the last may do without."""
    offsets = np.cumsum([0, *(len(trip.links) for trip in trips)])
    visits = [
        trip.visits[0]._replace(passages=int(end)) for trip, end in zip(trips, offsets[1:], strict=True)
    ]
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(trip, name) for trip in trips])
        for name in ("links", "forward", "serves", "tasks")
    }
    return replace(
        trips[0],
        **columns,
        cost=sum(trip.cost for trip in trips) - (0 if last_visit else visit_cost),
        deadhead_cost=sum(trip.deadhead_cost for trip in trips),
        trips=np.repeat(np.arange(1, len(trips) + 1), np.diff(offsets)),
        visits=tuple(visits if last_visit else visits[:-1]),
    )


def _route(encoding: Encoding, sequence: Ints, position: Ints, edge: Ints, served: Ints) -> Route:
    fleet = encoding.fleet
    graph = encoding.graph
    item = encoding.instance.orientations["item"][sequence]
    if encoding.instance.orientations["entry"][sequence[0]] == FLOATING:
        # The way to a cycle's first task comes last, but its service must come first.
        position, edge, served = (np.roll(column, 1) for column in (position, edge, served))
    trip = 1 + np.cumsum(item < 0)[position]
    nodes = [encoding.facility(orientation) for orientation in sequence[item < 0]]
    if edge[-1] >= len(graph.usage):
        dump, onward = encoding.ways.after_dump[int(edge[-1])]
        nodes.append(dump)
        edge = np.r_[edge[:-1], onward]
        served = np.r_[served[:-1], np.full(len(onward), -1)]
        trip = np.r_[trip[:-1], np.full(len(onward), trip[-1] + 1)]
    passage = np.where(served >= 0, graph.passage[served], graph.edges.passage[edge])
    penalties = graph.edges.penalty[edge[edge >= 0]].sum()
    passage, served, trip = (column[passage >= 0] for column in (passage, served, trip))
    serves = served >= 0
    task = np.where(serves, graph.task[served], -1)
    deadhead_cost = fleet.travel.ravel()[passage[~serves]].sum()
    service_cost = fleet.tasks.cost[task[serves], passage[serves] % 2].sum()
    load = np.bincount(trip[serves] - 1, fleet.tasks.demand[task[serves]], len(nodes))
    passed = np.searchsorted(trip, np.arange(1, len(nodes) + 1), "right")
    return Route(
        links=passage // 2,
        forward=passage % 2 == 0,
        serves=serves,
        cost=float(service_cost + deadhead_cost + penalties + len(nodes) * fleet.facilities.cost),
        deadhead_cost=float(deadhead_cost),
        lower_bound=0.0,
        optimal=False,
        vehicle=int(encoding.kind[item[0] - len(encoding.tasks)]),
        tasks=task,
        trips=trip,
        visits=tuple(map(Visit, passed.tolist(), nodes, load.tolist())),
    )
