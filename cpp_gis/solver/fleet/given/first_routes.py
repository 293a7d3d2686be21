"""The routes from which the search starts: those of the earlier plan, or the tasks that are assigned."""

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.fleet.annealing.construction import share_sequence
from cpp_gis.solver.fleet.districts.task_order import reorder
from cpp_gis.solver.fleet.encoding.decode import decode
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN, Instance
from cpp_gis.solver.fleet.given.rules import routes_of_vehicles
from cpp_gis.solver.fleet.given.sequences import cheapest_choice, orientations_of
from cpp_gis.solver.fleet.model import EarlierPlan


def earlier_routes(
    encoding: Encoding, instance: Instance, earlier: EarlierPlan, routes: Ints
) -> dict[int, Ints]:
    """Each of these routes as it was, without the tasks that are gone or now assigned to another."""
    was_in = routes_of_vehicles(encoding, earlier.vehicle)
    stays = np.flatnonzero(was_in == instance.tasks["home"])
    stays = stays[np.argsort(earlier.along[encoding.tasks[stays]], kind="stable")]
    return {
        route: _earlier_route(encoding, instance, earlier, route, stays[was_in[stays] == route])
        for route in routes.tolist()
    }


def assigned_route(encoding: Encoding, instance: Instance, route: int, tour: Ints) -> Ints:
    """A route with its assigned tasks. If some of them have positions, the others are left for later."""
    task = instance.orientations["item"][tour]
    own = instance.tasks[task]
    places = np.flatnonzero((own["home"] == route) & (own["leaving"] == FORBIDDEN))
    if not np.isnan(encoding.fleet.tasks.position[encoding.tasks[task[places]]]).all():
        return _in_order(instance, route, task[places])
    return _in_trips(
        instance, route, reorder(encoding.instance, tour, places, route, np.zeros(len(tour), bool))
    )


def changed_ways(encoding: Encoding, earlier: EarlierPlan, plan: Ints, tolerance: float) -> Bools:
    """Find the tasks to which, or from which, the way in a plan has another length than it had."""
    fleet = encoding.fleet
    is_changed = np.zeros(len(fleet.tasks), bool)
    for route in decode(encoding, plan):
        lengths = fleet.measures[1].travel[route.links, 1 * ~route.forward]
        along = (lengths.cumsum() - lengths / 2)[route.serves]
        tasks = route.tasks[route.serves]
        shift = along - earlier.along[tasks]
        # A cycle may have begun anywhere.
        is_cycle = fleet.terminals(fleet.vehicles[route.vehicle])[0] is None
        differs = np.abs(np.diff(shift, prepend=shift[0] if is_cycle else 0)) > tolerance
        is_changed[tasks] = differs | np.roll(differs, -1)
    return is_changed[encoding.tasks]


def _earlier_route(
    encoding: Encoding, instance: Instance, earlier: EarlierPlan, route: int, tasks: Ints
) -> Ints:
    vehicle = instance.vehicles[route]
    priority = instance.tasks["priority"][tasks]
    if not len(tasks) or (np.diff(priority[priority >= 0]) < 0).any():
        return _in_order(instance, route, tasks)
    facilities = np.arange(vehicle["first_facility"], vehicle["last_facility"])
    side_of = encoding.graph.passage[encoding.orientation] % 2
    trip = earlier.trip[encoding.tasks[tasks]]
    begins_trip = np.diff(trip, prepend=trip[0]) != 0
    choices = []
    for task, is_first in zip(tasks.tolist(), begins_trip.tolist(), strict=True):
        if is_first and len(facilities):
            choices.append(facilities)
        own = orientations_of(instance, task)
        as_before = own[side_of[own] == earlier.side[encoding.tasks[task]]]
        choices.append(as_before if len(as_before) else own)
    chosen, is_legal = cheapest_choice(instance, route, choices)
    return np.r_[vehicle["depot"], chosen] if is_legal else _in_order(instance, route, tasks)


def _in_order(instance: Instance, route: int, tasks: Ints) -> Ints:
    """A route with those of these tasks that have a place in the order, each in its cheapest orientation."""
    priority = instance.tasks["priority"][tasks]
    tasks = tasks[priority >= 0][np.argsort(priority[priority >= 0], kind="stable")]
    choices = [orientations_of(instance, task) for task in tasks.tolist()]
    return _in_trips(instance, route, cheapest_choice(instance, route, choices)[0] if choices else tasks)


def _in_trips(instance: Instance, route: int, services: Ints) -> Ints:
    return share_sequence(instance, [services.astype(np.int64)], np.array([route]), strict=False)
