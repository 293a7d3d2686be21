"""A fleet problem as the arrays that compiled code reads."""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.jit.decorators import Indices, Records, compiled
from cpp_gis.solver.fleet.model import FREE
from cpp_gis.solver.fleet.parameters import MoveParameters
from cpp_gis.solver.fleet.paths.deadheads import Deadheads
from cpp_gis.solver.fleet.paths.dijkstra import Adjacency, Frontier, expand, reach, reset, settle

# Cost, and up to two limited measures. In a vehicle's limits, the capacity takes the place of the cost.
MEASURES = 3
LOAD = 0
# A removal reaches about this far, and an insertion less far.
NEIGHBOURS = 48

ORIENTATION = np.dtype(
    [(name, np.int32) for name in ("item", "entry", "exit", "reverse")] + [("takes", np.int32, MEASURES)]
)
"""A task on one of its arcs, a vehicle's depot, or a facility, whose ``item`` is -1. A depot is entered at
the vehicle's end and left at its start. The ``reverse`` of a one-way task is itself."""

TASK = np.dtype(
    [(name, np.int64) for name in ("first", "last", "priority", "demand", "value", "home", "leaving")]
)
"""Its orientations are those from ``first`` up to ``last``. With a negative ``priority`` it fits anywhere
in the order. Any route but its ``home`` is charged for its ``leaving``, unless that is `FORBIDDEN`."""
FORBIDDEN = -1

VEHICLE = np.dtype(
    [(name, np.int64) for name in ("kind", "depot", "first_facility", "last_facility")]
    + [("limit", np.int64, MEASURES)]
)


class Instance(NamedTuple):
    """A fleet problem in whole numbers.

    Attributes
    ----------
    near
        For each task: itself, its nearest that may be of its class and route, and then -1.
    stray
        By task and vehicle, a charge for serving outside one's district. It may have no columns.
    has_classes, has_homes
        Whether the tasks' priorities, and their homes, need to be looked at.
    """

    deadheads: Deadheads
    orientations: Records
    tasks: Records
    vehicles: Records
    near: Indices
    stray: Indices
    has_classes: bool
    moves: MoveParameters
    has_homes: bool = False


def nearest_tasks(streets: Adjacency, task_ends: Ints, priority: Ints, vehicle: Ints) -> Indices:
    """The table `Instance.near`, from a graph without directions and the junctions at each task's ends."""
    count = len(priority)
    at_junction = Adjacency.of(len(streets.first) - 1, task_ends.ravel(), *np.tile(np.arange(count), (2, 2)))
    near = np.full((count, min(NEIGHBOURS, count)), -1, np.int32)
    same_vehicle = np.bincount(vehicle + 1, minlength=1)
    # The search from a task ends once it has found all that could be its neighbours.
    most = np.where(vehicle == FREE, count, same_vehicle[0] + same_vehicle[vehicle + 1]).clip(
        max=near.shape[1]
    )
    _list_nearest(
        streets,
        at_junction,
        task_ends.copy(),
        priority.copy(),
        vehicle.copy(),
        most,
        near,
        np.full(count, -1),
        Frontier.of(streets),
    )
    return near


@compiled
def _list_nearest(
    streets: Adjacency,
    at_junction: Adjacency,
    ends: Ints,
    priority: Ints,
    vehicle: Ints,
    most: Ints,
    near: Indices,
    listed: Ints,
    frontier: Frontier,
) -> None:
    for task in range(len(near)):
        near[task, 0] = task
        listed[task] = task
        count = 1
        for end in range(2):
            reach(frontier, ends[end, task], 0, -1)
        while count < most[task]:
            junction = settle(frontier)
            if junction < 0:
                break
            expand(frontier, streets, junction)
            first = at_junction.first[junction]
            size = at_junction.first[junction + 1] - at_junction.first[junction]
            # Each task begins elsewhere in the list, or at a busy junction all would list the same few.
            for index in range(size):
                if count == most[task]:
                    break
                other = at_junction.head[first + (task + index) % size]
                may_meet = vehicle[other] == vehicle[task] or FREE in (vehicle[other], vehicle[task])
                if listed[other] != task and priority[other] == priority[task] and may_meet:
                    near[task, count] = other
                    listed[other] = task
                    count += 1
        reset(frontier)
