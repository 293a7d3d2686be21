"""From a fleet problem to the compiled search's instance."""

import math
from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.instance import (
    MEASURES,
    ORIENTATION,
    TASK,
    VEHICLE,
    Instance,
    nearest_tasks,
)
from cpp_gis.solver.fleet.encoding.servable import Servable
from cpp_gis.solver.fleet.jit.decorators import Records
from cpp_gis.solver.fleet.model import MOST_ROUTES, Vehicle
from cpp_gis.solver.fleet.parameters import Parameters
from cpp_gis.solver.fleet.paths.dijkstra import Adjacency
from cpp_gis.solver.fleet.paths.labelled_graph import LabelledGraph
from cpp_gis.solver.fleet.paths.routing_graph import WHOLE_SUM


class Encoding:
    """An instance with those tasks that some vehicle can serve, and what its numbers stand for.

    Attributes
    ----------
    parameters
        The tuning of the search that it is made for.
    single_trips
        Whether each trip counts as a vehicle of its own.
    tasks
        For each task of the instance, that of the problem.
    instance
        What the compiled search reads.
    too_far
        The problem's other tasks, with what they would need.
    kind
        For each vehicle of the instance, the index of its `Vehicle`.
    orientation, fits_alone
        For each of the instance's orientations of a task, that of the graph, and whether a route that serves
        nothing else can serve it within its limits.
    ways, cheapest
        The ways that deadheads take, and those that bounds need. As a rule they are the same.
    """

    def __init__(
        self,
        cheapest: LabelledGraph,
        servable: Servable,
        parameters: Parameters,
        *,
        single_trips: bool = False,
    ) -> None:
        self.parameters = parameters
        fleet = cheapest.fleet
        graph = cheapest.graph
        self.fleet = fleet
        self.graph = graph
        self.single_trips = single_trips
        self.cheapest = self.ways = cheapest
        if servable.ways.sparing is not None:
            is_complete = not servable.ways.lone_only
            self.ways = servable.ways if is_complete else LabelledGraph(fleet, graph, sparing=fleet.sparing)
        self.orientation = servable.orientations
        self.fits_alone = servable.fits_alone
        self.tasks = servable.tasks
        self.too_far = servable.too_far
        most = len(self.tasks) if single_trips else min(len(self.tasks), MOST_ROUTES)
        counts = [min(vehicle.count or most, most) for vehicle in fleet.vehicles]
        self.kind = np.repeat(np.arange(len(counts)), counts)
        self.task_ends: Ints = self.graph.link_ends[:, fleet.tasks.link[self.tasks]]
        self.instance = self._instance(np.searchsorted(self.tasks, graph.task[self.orientation]))

    def facility(self, orientation: int) -> int | str:
        """The node of a facility's orientation."""
        return self._facilities[orientation - len(self.orientation) - len(self.kind)]

    def _instance(self, task: Ints) -> Instance:
        fleet = self.fleet
        graph = self.graph
        count = len(self.tasks)
        tasks = np.zeros(count, TASK)
        tasks["first"], tasks["last"] = (
            np.searchsorted(task, np.arange(count), side) for side in ("left", "right")
        )
        tasks["priority"] = fleet.tasks.priority[self.tasks]
        tasks["demand"] = graph.demand[self.tasks]
        value = fleet.tasks.value[self.tasks]
        tasks["value"] = np.maximum(np.rint(value / (value.sum() or 1) * WHOLE_SUM), 1)
        vehicles = self._vehicles()
        passable = np.flatnonzero(np.isfinite(graph.link_cost))
        tails, heads = graph.link_ends[:, passable]
        cost = np.tile(np.ceil(graph.link_cost[passable] * graph.scale[0]).astype(np.int64), 2)
        streets = Adjacency.of(graph.junctions, np.r_[tails, heads], np.r_[heads, tails], cost)
        near = nearest_tasks(streets, self.task_ends, tasks["priority"], fleet.tasks.vehicle[self.tasks])
        return Instance(
            deadheads=self.ways.deadheads,
            orientations=self._orientations(task),
            tasks=tasks,
            vehicles=vehicles,
            near=near,
            stray=np.zeros((count, 0), np.int32),
            has_classes=len(np.unique(tasks["priority"])) > 1,
            moves=self.parameters.moves,
        )

    def _vehicles(self) -> Records:
        kinds = np.zeros(len(self.fleet.vehicles), VEHICLE)
        first = len(self.orientation) + len(self.kind)
        self._facilities = list[int | str]()
        alike: dict[Vehicle, int] = {}
        for kind, vehicle in zip(kinds, self.fleet.vehicles, strict=True):
            kind["kind"] = alike.setdefault(replace(vehicle, count=1), len(alike))
            kind["limit"] = np.pad(self.graph.limits(vehicle), (0, MEASURES - len(self.graph.scale)))
            kind["first_facility"] = first + len(self._facilities)
            if vehicle.capacity < math.inf and not self.single_trips:
                self._facilities += self.fleet.facilities_of(vehicle)
            kind["last_facility"] = first + len(self._facilities)
        vehicles = kinds[self.kind]
        vehicles["depot"] = len(self.orientation) + np.arange(len(self.kind))
        return vehicles

    def _orientations(self, task: Ints) -> Records:
        graph = self.graph
        kept = self.orientation
        measures = len(self.graph.scale)
        table = np.zeros(len(kept) + len(self.kind) + len(self._facilities), ORIENTATION)
        services, depots, facilities = np.split(table, [len(kept), len(kept) + len(self.kind)])
        services["item"] = task
        services["takes"][:, :measures] = graph.takes[kept]
        services["entry"] = self.ways.number[graph.entry[kept]]
        services["exit"] = self.ways.number[graph.exit[kept]]
        side = 2 * task + graph.passage[kept] % 2
        opposite = np.minimum(np.searchsorted(side, side ^ 1), len(kept) - 1)
        services["reverse"] = np.where(side[opposite] == side ^ 1, opposite, np.arange(len(kept)))
        depots["item"] = len(self.tasks) + np.arange(len(self.kind))
        ends_of_kind = np.array([self.ways.depot(kind) for kind in self.fleet.vehicles])
        depots["entry"], depots["exit"] = ends_of_kind[self.kind].T
        facilities["item"] = -1
        facilities["takes"][:, :measures] = graph.visit
        facilities["entry"] = self.ways.number[[graph.sink[node] for node in self._facilities]]
        facilities["exit"] = self.ways.number[[graph.source[node] for node in self._facilities]]
        return table
