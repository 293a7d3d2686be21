"""Which tasks some vehicle can serve, if it serves no other, and what the rest would need."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.model import FREE, Vehicle
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE
from cpp_gis.solver.fleet.paths.labelled_graph import LabelledGraph
from cpp_gis.solver.graph.graphs import cheapest_per_key
from cpp_gis.solver.result import Needs


@dataclass(frozen=True, eq=False)
class Servable:
    """What can be served by these ``ways``.

    Attributes
    ----------
    tasks
        Those of the problem that some vehicle can serve. Its own vehicle need only reach an assigned one.
    orientations, fits_alone
        The graph's orientations of those tasks that a vehicle can reach, and whether each is within its
        limits as a route's only task. One that is not may be so beside others, which change the way there.
    too_far
        The other tasks, with what they would need.
    unable
        The vehicles that can serve no task, with what the easiest would need.
    """

    ways: LabelledGraph
    tasks: Ints
    orientations: Ints
    fits_alone: Bools
    too_far: dict[int, Needs]
    unable: dict[int, Needs]


def find_servable(cheapest: LabelledGraph) -> Servable:
    """What the cheapest ways reach or, if that is more, what those do that spare the limit."""
    fleet = cheapest.fleet
    found = _servable_by(cheapest)
    if fleet.sparing is None or not any(
        _lacks_range(fleet.vehicles[needs.vehicle], needs) for needs in found.too_far.values()
    ):
        return found
    other = _servable_by(
        LabelledGraph(fleet, cheapest.graph, sparing=fleet.sparing, lone_only=cheapest.lone_only)
    )
    if fleet.tasks.value[other.tasks].sum() > fleet.tasks.value[found.tasks].sum():
        return other
    # With limits that reach a further task by the other ways, those would be taken.
    lower = {
        task: other.too_far[task]
        for task, needs in found.too_far.items()
        if task in other.too_far and np.less_equal(other.too_far[task], needs).all()
    }
    return replace(found, too_far=found.too_far | lower)


def _lacks_range(vehicle: Vehicle, needs: Needs) -> bool:
    return math.isfinite(needs.capacity) and (
        needs.length > vehicle.max_length or needs.time > vehicle.max_time
    )


def _servable_by(ways: LabelledGraph) -> Servable:
    graph = ways.graph
    count = len(ways.fleet.tasks)
    fits = np.zeros(len(graph.task), bool)
    unable = dict[int, Needs]()
    least = np.full(count, np.inf)
    needs = np.full((count, 3), np.inf)
    nearest = np.zeros(count, np.int64)
    is_reached = np.zeros(len(graph.task), bool)
    for index, vehicle in enumerate(ways.fleet.vehicles):
        able, share, amounts = _needs(ways, vehicle)
        assigned = ways.fleet.tasks.vehicle[graph.task]
        share[(assigned != FREE) & (assigned != index)] = np.inf
        able = np.isfinite(share) & (able | (assigned == index))
        is_reached |= np.isfinite(share)
        best = cheapest_per_key(graph.task, share)
        best = best[share[best] < least[graph.task[best]]]
        task = graph.task[best]
        fits = fits | able
        least[task] = share[best]
        needs[task] = amounts[best]
        nearest[task] = index
        if not able.any():
            easiest = amounts[share.argmin()].tolist() if len(share) else [math.inf] * 3
            unable[index] = Needs._make([*easiest, index])
    tasks = np.unique(graph.task[fits])
    far = np.setdiff1d(np.arange(count), tasks).tolist()
    too_far = {task: Needs._make([*needs[task].tolist(), int(nearest[task])]) for task in far}
    orientations = np.flatnonzero(is_reached & np.isin(graph.task, tasks))
    return Servable(ways, tasks, orientations, fits[orientations], too_far, unable)


def _needs(ways: LabelledGraph, vehicle: Vehicle) -> tuple[Bools, Floats, Floats]:
    """By orientation: if the vehicle can serve it, the share of a limit that it takes, and its `Needs`."""
    fleet = ways.fleet
    graph = ways.graph
    legs = ways.lone_legs(ways.depot(vehicle))
    is_cut_off = (legs[..., 0] == UNREACHABLE).any(axis=0)
    limits = graph.limits(vehicle)
    lone = legs.sum(axis=0) + graph.takes
    lone[:, 0] = graph.demand[graph.task]
    amounts = np.zeros((len(lone), 3))
    amounts[:, 0] = fleet.tasks.demand[graph.task]
    amounts[:, 1 + fleet.limited] = lone[:, 1:] / graph.scale[1:]
    share = (lone / np.maximum(limits, 1)).max(axis=1)
    amounts[is_cut_off] = share[is_cut_off] = np.inf
    return (lone <= limits).all(axis=1) & ~is_cut_off, share, amounts
