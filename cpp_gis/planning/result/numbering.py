"""The number and name of each route."""

import itertools
from dataclasses import replace
from typing import NamedTuple

from cpp_gis.planning.model.fleet import Fleet, FleetVehicle
from cpp_gis.solver.result import Route, Routes


class Crew(NamedTuple):
    """A ``route`` that has work, and its single ``vehicle`` with the route's number and name."""

    vehicle: FleetVehicle
    route: Route


def number_routes(fleet: Fleet, routes: Routes) -> dict[int, Crew]:
    """Return the routes that have work, by rising number. One without a fixed number gets the first free."""
    busy = [route for route in routes if route.serves.any()]
    fixed = {vehicle.number for vehicle in fleet.vehicles}
    free_numbers = (number for number in itertools.count(1) if number not in fixed)
    names = {vehicle.name for vehicle in fleet.vehicles if vehicle.count == 1}
    ordinals = [itertools.count(1) for _ in fleet.vehicles]
    crews = {}
    for route in busy:
        kind = fleet.vehicles[route.vehicle]
        name = kind.name
        if name and kind.count != 1:
            name = next(own for own in map(kind.name_of, ordinals[route.vehicle]) if own not in names)
        number = kind.number or next(free_numbers)
        crews[number] = Crew(replace(kind, name=name, number=number, count=1), route)
    return dict(sorted(crews.items()))
