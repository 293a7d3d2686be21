"""Ask the solver for the routes, and say what a vehicle lacks for work that it cannot do."""

import math

from cpp_gis.errors import InputError, spelled
from cpp_gis.options.loads import LOAD_TOLERANCE
from cpp_gis.planning.formulate.formulation import Formulation
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.rounds.demand import capacity_needed
from cpp_gis.planning.rounds.services import Services
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.fleet.model import FREE
from cpp_gis.solver.fleet.solve import find_routes
from cpp_gis.solver.result import Needs, Routes
from cpp_gis.solver.search import Search


def check_vehicles(
    formulation: Formulation, services: Services, fleet: Fleet, *, is_partly_done: bool
) -> None:
    """Refuse a vehicle of a table that can serve nothing, or only warn if its row may be right."""
    tasks = formulation.fleet.tasks
    is_table = len(fleet.vehicles) > 1 and fleet.vehicles[0].label
    if not is_table or not len(tasks) or (tasks.vehicle != FREE).any():
        return
    from cpp_gis.solver.fleet.search.run import unable_vehicles  # A plain tour must not wait for Numba.

    stops = services.stops
    least_stop = stops.demand[stops.is_open & ~stops.is_point].min(initial=math.inf) if stops else math.inf
    faults = []
    for index, needs in unable_vehicles(formulation.fleet).items():
        vehicle = fleet.vehicles[index]
        lacking = limits_needed(fleet, needs)
        fault = f"{spelled('fleet')}: {vehicle.label} can do nothing. The least work needs {lacking}."
        if least_stop <= vehicle.capacity < needs.capacity < math.inf:
            fault += f" With {spelled('visit')} in place of {spelled('serve')}, it could take single stops."
        elif not is_partly_done:
            raise InputError(f"{fault} Correct its row, or give it a count of 0.")
        faults.append(fault)
    warn(*dict.fromkeys(faults))


def solve(formulation: Formulation, fleet: Fleet, search: Search) -> Routes:
    """Return the routes, of which a single tour is the simplest case."""
    routes = find_routes(formulation.fleet, search)
    if len(formulation.fleet.tasks) and not any(route.serves.any() for route in routes):
        nearest = min(routes.too_far.values(), key=lambda needs: (needs.length, needs.time), default=None)
        remedy = f"{limits_needed(fleet, nearest)} would reach one." if nearest else "Raise it."
        raise InputError(f"No wanted street can be served within the limit on a route. {remedy}")
    return routes


def limits_needed(fleet: Fleet, needs: Needs) -> str:
    """Write the capacity and limits that a vehicle lacks, as options or as columns of its table."""
    vehicle = fleet.vehicles[needs.vehicle]
    if math.isinf(needs.capacity):
        return "a legal way there and back"
    lacking = [
        (name, f"{math.ceil(value / unit * 10) / 10:.1f}{symbol}")
        for name, limit, value, unit, symbol in (
            ("max_length", vehicle.max_length_m, needs.length, 1000, "km"),
            ("max_time", vehicle.max_time_s, needs.time, 60, "min"),
        )
        if value > limit
    ]
    parts = [f"a {name} of {value}" if vehicle.label else spelled(name, value) for name, value in lacking]
    if needs.capacity > vehicle.capacity * (1 + LOAD_TOLERANCE):
        parts.insert(0, capacity_needed(fleet, needs.capacity))
    return f"{' and '.join(parts)} for {vehicle.label}" if vehicle.label else " ".join(parts)
