"""What is given of the routes, as rules and charges in the instance."""

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN, LOAD, Instance
from cpp_gis.solver.fleet.model import FREE


def ruled_instance(encoding: Encoding, leaving: Floats) -> Instance:
    """The instance with each task's route and position, and this charge for leaving its earlier route."""
    fleet = encoding.fleet
    tasks = encoding.instance.tasks.copy()
    assigned = routes_of_vehicles(encoding, fleet.tasks.vehicle)
    earlier = routes_of_vehicles(encoding, fleet.earlier.vehicle) if fleet.earlier else assigned
    tasks["home"] = np.where(assigned == FREE, earlier, assigned)
    tasks["leaving"] = np.select([assigned != FREE, earlier != FREE], [FORBIDDEN, leaving], 0)

    position = fleet.tasks.position[encoding.tasks]
    is_ordered = ~np.isnan(position)
    if is_ordered.any():
        tasks["priority"] = -1
        tasks["priority"][is_ordered] = np.unique(position[is_ordered], return_inverse=True)[1]
    has_classes = bool(encoding.instance.has_classes or is_ordered.any())
    return encoding.instance._replace(tasks=tasks, has_classes=has_classes, has_homes=True)


def routes_of_vehicles(encoding: Encoding, vehicle: Ints) -> Ints:
    """Turn a vehicle for each task of the problem into a route for each task of the instance."""
    own = vehicle[encoding.tasks]
    return np.where(own == FREE, FREE, np.searchsorted(encoding.kind, own))


def with_limits(instance: Instance, routes: Ints, least: Floats | int) -> Instance:
    """The instance in which these routes may take at least so much of each limited measure."""
    vehicles = instance.vehicles.copy()
    limits = vehicles["limit"][:, LOAD + 1 :]
    limits[routes] = np.maximum(limits[routes], np.asarray(least, np.int64))
    return instance._replace(vehicles=vehicles)
