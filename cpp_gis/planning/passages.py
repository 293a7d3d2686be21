"""The solver's routes as passages on the map, with their times, trips and visits to facilities."""

from collections.abc import Iterator
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.formulation import Formulation
from cpp_gis.planning.itinerary import Facility, FacilityVisit
from cpp_gis.planning.job import Job
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.solver.result import EMPTY_TOUR, Route

Columns = dict[str, NDArray[Any]]

# What only the steps of laying out need: the number among the services or -1, the class, and the
# seconds after which the route enters the link and reaches its end.
WORKING_COLUMNS = ["service", "priority", "enters_s", "leaves_s"]


def list_passages(job: Job, formulation: Formulation, routes: list[Route]) -> gpd.GeoDataFrame:
    """Return the passages of an `Itinerary`, with the `WORKING_COLUMNS`."""
    listed = enumerate(routes or [Route.of(EMPTY_TOUR, EMPTY_TOUR.links)], 1)
    parts = [_columns(job, formulation, route, number) for number, route in listed]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return gpd.GeoDataFrame(columns, geometry=directed(job, columns["link"], columns["forward"]))


def directed(job: Job, link: Ints, forward: Bools) -> gpd.GeoSeries:
    """Return the lines of these links in driving direction."""
    lines = job.streets.links.geometry.to_numpy()[link]
    lines[~forward] = shapely.reverse(lines[~forward])
    return gpd.GeoSeries(lines, crs=job.streets.links.crs)


def _columns(job: Job, formulation: Formulation, route: Route, number: int) -> Columns:
    """List a route's passages. Each takes the time of the turn or the facility at its end too."""
    fleet, time = formulation.fleet, formulation.time
    link, side = formulation.link[route.links], np.where(route.forward, 0, 1)
    is_cycle = fleet.terminals(fleet.vehicles[route.vehicle]) == (None, None)
    halts = np.array([visit.passages for visit in route.visits], np.int64)
    # A visit leaves the street, so there is no turn across it.
    trips = [formulation.turns.along(trip, is_cycle) for trip in np.split(2 * link + side, halts)]
    turn_s, u_turn = map(np.concatenate, zip(*trips, strict=True))
    visit_s = time.visit * np.bincount(halts, minlength=len(link) + 1)
    task = route.tasks[route.serves]
    on_link_s = time.travel[route.links, side]
    on_link_s[route.serves] = time.service[task, side[route.serves]]

    def by_task(values: Floats | Ints, otherwise: float) -> Floats:
        column = np.full(len(link), otherwise)
        column[route.serves] = values[task]
        return column

    columns: Columns = {
        "link": link,
        "forward": route.forward,
        "serve": route.serves,
        "length_m": job.length_m[link],
        "duration_s": on_link_s + turn_s + visit_s[1:],
        "u_turn": u_turn,
        "trip": route.trips,
        "demand": by_task(fleet.tasks.demand, 0.0),
        "service": by_task(formulation.service, -1),
        "priority": by_task(fleet.tasks.priority, -1),
        "on_link_s": on_link_s,
    }
    if fleet.may_rotate(fleet.vehicles[route.vehicle]) and len(link):
        order = np.roll(np.arange(len(link)), -_beginning(columns))
        columns = {name: column[order] for name, column in columns.items()}
    duration_s = columns["duration_s"]
    columns["enters_s"] = visit_s[0] + duration_s.cumsum() - duration_s
    columns["leaves_s"] = columns["enters_s"] + columns.pop("on_link_s")
    duration_s[:1] += visit_s[0]
    return {"route": np.full(len(link), number), "seq": np.arange(1, len(link) + 1), **columns}


def _beginning(cycle: Columns) -> int:
    """Begin a cycle with its first class, or else where no U-turn is under way, so that each is told."""
    serving, u_turn = np.flatnonzero(cycle["serve"]), cycle["u_turn"]
    priority = cycle["priority"][serving]
    if len(falls := serving[priority < np.roll(priority, 1)]):
        return int(falls[0])
    is_turning = [np.roll(u_turn, back) >= back for back in range(1, u_turn.max() + 2)]
    return int(np.argmin(np.any(is_turning, axis=0)))


def list_facilities(job: Job, fleet: Fleet, formulation: Formulation) -> dict[int | str, Facility]:
    """Return the facility at each junction that has one. Without any, the starts stand in."""
    kind: Literal["dump", "refill", "depot"] = "dump" if fleet.dumps else "refill"
    names: dict[int | str, str] = {}
    for junction, place in zip(job.facilities, fleet.facilities, strict=True):
        names.setdefault(junction, place.name)
    if not names:
        kind = "depot"
        names = {node: "" for vehicle in job.vehicles for node in formulation.fleet.facilities_of(vehicle)}

    def lon_lat(junction: int | str) -> list[float]:
        link, end = np.argwhere(job.ends == junction)[0]
        return list(job.streets.links.geometry.iloc[link].coords[-int(end)])

    return {junction: Facility(kind, name, *lon_lat(junction)) for junction, name in names.items()}


def list_visits(
    routes: list[Route], facilities: dict[int | str, Facility], duration_s: float
) -> Iterator[FacilityVisit]:
    """Yield the visits of all routes, in driving order."""
    for number, route in enumerate(routes, 1):
        for visit in route.visits:
            yield FacilityVisit(number, visit.passages, facilities[visit.node], visit.load, duration_s)
