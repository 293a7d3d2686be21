"""The solver's routes as passages on the map, with their trips and visits to facilities."""

from collections.abc import Iterator
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.formulate.formulation import Formulation
from cpp_gis.planning.itinerary import Facility, FacilityVisit
from cpp_gis.planning.model.fleet import Fleet, Terminals
from cpp_gis.planning.model.network import Network
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.result import EMPTY_TOUR, Route
from cpp_gis.streets.model import Streets

Columns = dict[str, NDArray[Any]]

# What only the steps of laying out need: the number among the services or -1, the class, and the
# seconds of driving along the link and of the turn at its end.
WORKING_COLUMNS = ["service", "priority", "driving_s", "turn_s"]


def list_passages(network: Network, formulation: Formulation, routes: list[Route]) -> gpd.GeoDataFrame:
    """Return the passages of an `Itinerary`, with the `WORKING_COLUMNS` in place of their durations."""
    listed = enumerate(routes or [Route.of(EMPTY_TOUR, EMPTY_TOUR.links)], 1)
    parts = [_columns(network.length_m, formulation, route, number) for number, route in listed]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return gpd.GeoDataFrame(columns, geometry=directed(network.streets, columns["link"], columns["forward"]))


def directed(streets: Streets, link: Ints, forward: Bools) -> gpd.GeoSeries:
    """Return the lines of these links in driving direction."""
    lines = streets.links.geometry.to_numpy()[link]
    lines[~forward] = shapely.reverse(lines[~forward])
    return gpd.GeoSeries(lines, crs=streets.links.crs)


def _columns(length_m: Floats, formulation: Formulation, route: Route, number: int) -> Columns:
    fleet = formulation.fleet
    link = formulation.link[route.links]
    side = np.where(route.forward, 0, 1)
    is_cycle = fleet.terminals(fleet.vehicles[route.vehicle]) == (None, None)
    halts = np.array([visit.passages for visit in route.visits], np.int64)
    # A visit leaves the street, so there is no turn across it.
    trips = [formulation.turns.along(trip, is_cycle) for trip in np.split(2 * link + side, halts)]
    turn_s, u_turn = map(np.concatenate, zip(*trips, strict=True))
    task = route.tasks[route.serves]
    driving_s = formulation.time.travel[route.links, side]
    driving_s[route.serves] = formulation.driving_s[task, side[route.serves]]

    def by_task(values: Floats | Ints, otherwise: float) -> Floats:
        column = np.full(len(link), otherwise)
        column[route.serves] = values[task]
        return column

    columns: Columns = {
        "link": link,
        "forward": route.forward,
        "serve": route.serves,
        "length_m": length_m[link],
        "u_turn": u_turn,
        "trip": route.trips,
        "demand": by_task(fleet.tasks.demand, 0.0),
        "service": by_task(formulation.service, -1),
        "priority": by_task(fleet.tasks.priority, -1),
        "driving_s": driving_s,
        "turn_s": turn_s,
    }
    if fleet.may_rotate(fleet.vehicles[route.vehicle]) and len(link):
        order = np.roll(np.arange(len(link)), -_beginning(columns))
        columns = {name: column[order] for name, column in columns.items()}
    return {"route": np.full(len(link), number), "seq": np.arange(1, len(link) + 1), **columns}


def _beginning(cycle: Columns) -> int:
    """Begin a cycle with its first class, or else where no U-turn is under way, so that each is told."""
    serving = np.flatnonzero(cycle["serve"])
    u_turn = cycle["u_turn"]
    priority = cycle["priority"][serving]
    if len(falls := serving[priority < np.roll(priority, 1)]):
        return int(falls[0])
    is_turning = [np.roll(u_turn, back) >= back for back in range(1, u_turn.max() + 2)]
    return int(np.argmin(np.any(is_turning, axis=0)))


def list_facilities(
    network: Network, fleet: Fleet, terminals: Terminals, problem: FleetProblem
) -> dict[int | str, Facility]:
    """Return the facility at each junction that has one. Without any, the starts stand in."""
    kind: Literal["dump", "refill", "depot"] = "dump" if fleet.dumps else "refill"
    names: dict[int | str, str] = {}
    for junction, place in zip(terminals.facilities, fleet.facilities, strict=True):
        names.setdefault(junction, place.name)
    if not names:
        kind = "depot"
        names = {node: "" for vehicle in terminals.vehicles for node in problem.facilities_of(vehicle)}

    def lon_lat(junction: int | str) -> list[float]:
        link, end = np.argwhere(network.ends == junction)[0]
        return list(network.streets.links.geometry.iloc[link].coords[-int(end)])

    return {junction: Facility(kind, name, *lon_lat(junction)) for junction, name in names.items()}


def list_visits(
    routes: list[Route], facilities: dict[int | str, Facility], duration_s: float
) -> Iterator[FacilityVisit]:
    """Yield the visits of all routes, in driving order."""
    for number, route in enumerate(routes, 1):
        for visit in route.visits:
            yield FacilityVisit(number, visit.passages, facilities[visit.node], visit.load, duration_s)
