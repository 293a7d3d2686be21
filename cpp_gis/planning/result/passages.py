"""The solver's routes as passages on the map, with their services and visits to facilities."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from shapely.ops import substring

from cpp_gis.arrays import Ints
from cpp_gis.planning.formulate.formulation import Formulation
from cpp_gis.planning.itinerary import Facility, FacilityVisit
from cpp_gis.planning.model.fleet import Fleet, Terminals
from cpp_gis.planning.model.network import Network, directed_lines
from cpp_gis.planning.rounds.services import Services
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.result import EMPTY_TOUR, Route

Columns = dict[str, NDArray[Any]]

# What only the schedule needs: the seconds of driving along the link, and of the turn at its end.
WORKING_COLUMNS = ["driving_s", "turn_s"]
# A route that only stands at one point still needs a line, which is this long.
STANDING_M = 0.1


def list_passages(
    network: Network, services: Services, formulation: Formulation, routes: Mapping[int, Route]
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Return the passages of these routes by their numbers, and the services that are made on them.

    The passages have the `WORKING_COLUMNS` in place of their durations. The other table has a row for each
    ``service`` in driving order, with its ``passage``, and for a call at a point the ``share`` of that.
    """
    listed = (routes or {1: Route.of(EMPTY_TOUR, EMPTY_TOUR.links)}).items()
    parts = [_route_columns(services, formulation, route, number) for number, route in listed]
    first_rows = np.cumsum([0, *(len(own["link"]) for own, _ in parts)])
    columns = _joined([own for own, _ in parts])
    made = _joined(
        [
            own | {"passage": own["passage"] + first}
            for (_, own), first in zip(parts, first_rows, strict=False)
        ]
    )
    count = len(columns["link"])
    lines = directed_lines(network.streets, columns["link"], columns["forward"])
    length_m = network.length_m[columns["link"]]
    for row in np.flatnonzero(columns.pop("is_loop") & (length_m > STANDING_M)).tolist():
        share = STANDING_M / length_m[row]
        at_head = (1 - share, 1) if columns["forward"][row] else (0, share)
        lines.iloc[row] = substring(lines.iloc[row], *at_head, normalized=True)
        length_m[row] = STANDING_M
    passages = gpd.GeoDataFrame(columns, geometry=lines)
    passages.insert(passages.columns.get_loc("u_turn"), "length_m", length_m)
    demand = np.bincount(made["passage"], services.demand[made["service"]], count).astype(float)
    passages.insert(passages.columns.get_loc("trip") + 1, "demand", demand)
    return passages, pd.DataFrame(made)


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _route_columns(
    services: Services, formulation: Formulation, route: Route, number: int
) -> tuple[Columns, Columns]:
    """List a route's passages without the loops at its points, and its services."""
    steps = _steps(formulation, route)
    is_street = ~steps["is_loop"]
    if not is_street.any():
        # A route that may begin and end anywhere, and calls at just one point, keeps a loop as its passage.
        is_street[:1] = True
    columns = {
        name: steps[name][is_street]
        for name in ("link", "is_loop", "forward", "serve", "u_turn", "trip", *WORKING_COLUMNS)
    }
    columns["serve"] &= ~columns["is_loop"]
    count = len(columns["link"])

    serving = np.flatnonzero(steps["serve"])
    service = formulation.links.service[steps["task"][serving]]
    streets_so_far = is_street.cumsum()[serving]
    made = {
        "service": service,
        "passage": (streets_so_far - 1).clip(0),
        # A point lies at the end of the passage that comes to it, unless the route begins there.
        "share": np.where(services.is_point[service], streets_so_far > 0, np.nan),
    }
    return {"route": np.full(count, number), "seq": np.arange(1, count + 1), **columns}, made


def _steps(formulation: Formulation, route: Route) -> Columns:
    """List what a route does on each link of the problem, from where it is to begin."""
    fleet = formulation.fleet
    vehicle = fleet.vehicles[route.vehicle]
    link = formulation.links.link[route.links]
    is_loop = formulation.links.is_loop[route.links]
    side = np.where(route.forward, 0, 1)
    is_cycle = fleet.terminals(vehicle) == (None, None)

    turn_s = np.zeros(len(link))
    u_turn = np.zeros(len(link), np.int64)
    halts = np.array([visit.passages for visit in route.visits], np.int64)
    # A visit leaves the street, so there is no turn across it.
    for trip in np.split(np.arange(len(link)), halts):
        on_street = trip[~is_loop[trip]]
        turn_s[on_street], u_turn[on_street] = formulation.turns.along((2 * link + side)[on_street], is_cycle)
    driving_s = formulation.time.travel[route.links, side]
    driving_s[route.serves] = formulation.driving_s[route.tasks[route.serves], side[route.serves]]

    steps: Columns = {
        "link": link,
        "is_loop": is_loop,
        "forward": route.forward,
        "serve": route.serves,
        "task": route.tasks,
        "u_turn": u_turn,
        "trip": route.trips,
        "driving_s": driving_s,
        "turn_s": turn_s,
    }
    if not is_cycle or not len(link):
        return steps
    first = _beginning(steps, fleet.tasks.priority) if fleet.may_rotate(vehicle) else 0
    # A point is told with the passage that comes to it, unless that would put the last service first.
    coming = first
    while is_loop[coming]:
        coming -= 1
    if not route.serves[np.arange(coming, first)].any():
        first = coming
    return {name: np.roll(column, -first) for name, column in steps.items()}


def _beginning(cycle: Columns, priority_of_task: Ints) -> int:
    """Begin a cycle with its first class, or else where no U-turn is under way, so that each is told."""
    serving = np.flatnonzero(cycle["serve"])
    priority = priority_of_task[cycle["task"][serving]]
    if len(falls := serving[priority < np.roll(priority, 1)]):
        return int(falls[0])
    on_street = np.flatnonzero(~cycle["is_loop"])
    u_turn = cycle["u_turn"][on_street]
    is_turning = [np.roll(u_turn, back) >= back for back in range(1, u_turn.max() + 2)]
    return int(on_street[np.argmin(np.any(is_turning, axis=0))])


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
    routes: Mapping[int, Route],
    formulation: Formulation,
    services: Services,
    facilities: dict[int | str, Facility],
) -> Iterator[FacilityVisit]:
    """Yield the visits of all routes, in driving order."""
    links = formulation.links
    for number, route in routes.items():
        streets_before = np.r_[0, np.cumsum(~links.is_loop[route.links])]
        demand = services.demand[links.service[route.tasks[route.serves]]]
        amounts = np.bincount(route.trips[route.serves] - 1, demand, len(route.visits)).tolist()
        for visit, amount in zip(route.visits, amounts, strict=False):
            after = int(streets_before[visit.passages])
            yield FacilityVisit(number, after, facilities[visit.node], float(amount), formulation.time.visit)
