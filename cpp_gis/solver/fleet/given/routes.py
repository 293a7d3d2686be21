"""A plan taken apart into its routes, so that some can be replaced."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.annealing.incumbent import Incumbent
from cpp_gis.solver.fleet.annealing.ranking import Goal
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.plans import routes_of, vehicles_of

# The orientations of each route, its depot's first, by its vehicle.
RouteMap: TypeAlias = dict[int, Ints]


def by_vehicle(instance: Instance, plan: Ints) -> RouteMap:
    """The routes of a plan."""
    return dict(zip(vehicles_of(instance, plan).tolist(), routes_of(instance, plan), strict=False))


def joined(routes: Iterable[Ints]) -> Ints:
    """The plan that has these routes."""
    return np.concatenate([np.zeros(0, np.int64), *routes])


def least_total(instance: Instance) -> Incumbent:
    """An incumbent for a part of the work, of which no listener hears."""
    return Incumbent(instance, Goal(longest=False, fewest=False), lambda _: False)


def broken_routes(instance: Instance, routes: RouteMap) -> Ints:
    """The vehicles whose routes break a limit of this instance."""
    judge = least_total(instance)
    broken = [vehicle for vehicle, route in routes.items() if not judge.measure(route).feasible]
    return np.array(broken, np.int64)
