"""Where each task was in the plan that is to be kept."""

import numpy as np
import pandas as pd

from cpp_gis.arrays import Ints
from cpp_gis.errors import spelled
from cpp_gis.planning.earlier.changes import passes_of
from cpp_gis.planning.earlier.records import PlanRecord, VisitedStops
from cpp_gis.planning.earlier.same_stops import StopList, find_again
from cpp_gis.planning.earlier.same_streets import Passes, find_partners
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import EITHER, directed_lines
from cpp_gis.planning.model.work import Stops
from cpp_gis.planning.rounds.services import Services
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.fleet.model import FREE, EarlierPlan
from cpp_gis.streets.model import Streets

# Each later stop is taken to lie this much further along, so that those at one spot keep their order.
NEXT_STOP_M = 1e-6


def earlier_plan(
    kept: PlanRecord, streets: Streets, services: Services, service: Ints, fleet: Fleet
) -> EarlierPlan | None:
    """Find each of these services in the kept plan. Return None if that has none of them."""
    places = pd.DataFrame(
        {"route": 0, "trip": 1, "along_m": 0.0, "side": EITHER}, pd.RangeIndex(len(services.link))
    )
    if services.stops and kept.visited:
        _place_by_stops(places, services.stops, services.of_stop, kept.visited)
    _place_by_lines(places, streets, services, kept)
    places = places.iloc[service]
    if not places["route"].any():
        if len(service):
            warn(
                f"{spelled('keep')}: that plan has none of this job's work, so the routes are planned afresh."
            )
        return None
    vehicle_of = {vehicle.number: index for index, vehicle in enumerate(fleet.vehicles) if vehicle.number}
    return EarlierPlan(
        vehicle=np.array([vehicle_of.get(route, FREE) for route in places["route"].tolist()], np.int64),
        trip=places["trip"].to_numpy(np.int64),
        along=places["along_m"].to_numpy(float),
        side=places["side"].to_numpy(np.int64),
        has_lost_route=any(route.number not in vehicle_of for route in kept.routes),
    )


def _place_by_stops(places: pd.DataFrame, stops: Stops, of_stop: Ints, visited: VisitedStops) -> None:
    """Put each service where the first of its stops was."""
    current = StopList.of_rows(stops.rows, stops.points.to_numpy(), stops.found)
    partner = find_again(visited.stops, current, of_stop >= 0)
    matched = np.flatnonzero(partner >= 0)
    service, first = np.unique(of_stop[partner[matched]], return_index=True)
    stop = matched[first]
    places.loc[service, "route"] = visited.route[stop]
    places.loc[service, "trip"] = visited.trip[stop]
    places.loc[service, "along_m"] = np.nan_to_num(visited.along_m[stop]) + NEXT_STOP_M * stop


def _place_by_lines(places: pd.DataFrame, streets: Streets, services: Services, kept: PlanRecord) -> None:
    """Put each pass of a link where that was served, unless its stops were on another route."""
    service = np.flatnonzero(~services.is_point)
    direction = services.direction[service]
    is_backward = direction == 1
    lines = directed_lines(streets, services.link[service], ~is_backward).to_numpy()
    by_stops = places["route"].to_numpy()[service]
    found = find_partners(Passes(lines, by_stops, direction != EITHER), passes_of(kept.served))

    route = np.r_[kept.served["route"], 0][found.partner]
    agrees = (found.partner >= 0) & ((by_stops == 0) | (by_stops == route))
    earlier = kept.served.iloc[found.partner[agrees]]
    service = service[agrees]
    places.loc[service, "route"] = route[agrees]
    places.loc[service, "trip"] = earlier["trip"].to_numpy()
    places.loc[service, "along_m"] = (
        earlier["along_m"] + found.share[agrees] * earlier["length_m"]
    ).to_numpy()
    places.loc[service, "side"] = (found.is_reversed ^ is_backward)[agrees].astype(np.int64)
