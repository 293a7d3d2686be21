"""A solution outside compiled code: a *plan* lists the orientations of each route, its depot's first."""

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.instance import Instance


def routes_of(instance: Instance, plan: Ints) -> list[Ints]:
    """A plan's routes, each with its depot first."""
    is_depot = instance.orientations["item"][plan] >= len(instance.tasks)
    return np.split(plan, np.flatnonzero(is_depot)[1:])


def vehicles_of(instance: Instance, plan: Ints) -> Ints:
    """The vehicles of a plan's routes."""
    item = instance.orientations["item"][plan].astype(np.int64) - len(instance.tasks)
    vehicles: Ints = item[item >= 0]
    return vehicles


def services_of(instance: Instance, plan: Ints) -> Ints:
    """A plan without its depots and facilities."""
    return plan[plan < int(instance.tasks["last"][-1])]
