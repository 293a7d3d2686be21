"""Lay the solver's routes back on the map, and account for all that they leave out."""

import math
from collections import Counter
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.errors import spelled
from cpp_gis.files.columns import listing
from cpp_gis.options.table import Options
from cpp_gis.planning.formulation import Formulation
from cpp_gis.planning.itinerary import ALREADY_DONE, Itinerary
from cpp_gis.planning.job import EITHER, Job, either_way, warn
from cpp_gis.planning.passages import WORKING_COLUMNS, directed, list_facilities, list_passages, list_visits
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.select.components import why_unreachable
from cpp_gis.planning.services import Services
from cpp_gis.planning.solving import limits_needed
from cpp_gis.planning.stop_sheet import stop_sheet
from cpp_gis.planning.summary import summarise
from cpp_gis.solver.result import Route, Routes


def lay_out(
    job: Job, fleet: Fleet, services: Services, formulation: Formulation, routes: Routes, options: Options
) -> Itinerary:
    """Turn the routes into passages with geometry, stops with times, and a summary."""
    busy = [route for route in routes if route.serves.any()]
    passages = list_passages(job, formulation, busy)
    reasons = _reasons(job, fleet, services, formulation, routes)
    reasons[passages.loc[passages["serve"], "service"]] = ""
    unserved = _unserved(job, services, reasons)
    warnings = [*_trunk_warning(job, passages), *_idle_warning(fleet, busy, routes.optimal, options)]
    stops = points = stop_rows = None
    if services.stops:
        stops, points, stop_rows = stop_sheet(
            job, services.stops, services, passages, reasons, options.stop_s
        )
        warnings += _stop_warnings(job, stops)
    facilities = list_facilities(job, fleet, formulation)
    return Itinerary(
        job.streets,
        passages.drop(columns=WORKING_COLUMNS),
        unserved,
        summarise(job, fleet, passages, routes, options, float(unserved["length_m"].sum()), services.done_m),
        stops,
        points,
        warnings=job.streets.warnings + fleet.warnings + job.warnings + warn(*warnings),
        stop_rows=stop_rows,
        facilities=tuple(facilities.values()),
        facility_visits=tuple(list_visits(busy, facilities, options.facility_s)),
    )


def _reasons(
    job: Job, fleet: Fleet, services: Services, formulation: Formulation, routes: Routes
) -> NDArray[np.object_]:
    """Give for each service the reason that holds if no route makes it."""
    reasons = np.full(len(services.link), "The routes have no room for it within their limit.", object)
    for task, needs in routes.too_far.items():
        if math.isinf(needs.capacity):
            reason = "No legal way leads there and back from the start of any route."
        else:
            too = "much" if needs.capacity > fleet.vehicles[needs.vehicle].capacity else "far"
            reason = f"It is too {too} for one route: that needs {limits_needed(fleet, needs)}."
        reasons[formulation.service[task]] = reason
    if (is_cut_off := ~either_way(services.passages)).any():
        reasons[is_cut_off] = why_unreachable(job)[services.link[is_cut_off]]
    return reasons


def _unserved(job: Job, services: Services, reasons: NDArray[np.object_]) -> gpd.GeoDataFrame:
    missed = np.flatnonzero(reasons != "")
    link, direction = services.link[missed], services.direction[missed]
    forward = np.where(direction == EITHER, job.wanted[link, 0], direction == 0)
    rows = job.streets.links.iloc[link][["name", "source_id", "length_m"]].reset_index(drop=True)
    return gpd.GeoDataFrame(rows.assign(reason=reasons[missed]), geometry=directed(job, link, forward))


def _trunk_warning(job: Job, passages: pd.DataFrame) -> Iterator[str]:
    links = job.streets.links.iloc[passages["link"]]
    links = links[links["last_resort"] == "trunk"]
    if len(links):
        names = listing(
            name or ref or "unnamed" for name, ref in zip(links["name"], links["ref"], strict=True)
        )
        room = "pavement" if job.streets.profile == "walk" else "cycle lane"
        yield (
            f"The tour takes {links['length_m'].sum():,.0f} m of trunk road on which the map shows no {room} "
            f"({names}), since some wanted streets cannot be reached otherwise. Check that it is safe."
        )


def _idle_warning(fleet: Fleet, busy: list[Route], optimal: bool, options: Options) -> Iterator[str]:
    used, count = Counter(route.vehicle for route in busy), sum(own.count or 0 for own in fleet.vehicles)
    if not 0 < len(busy) < count:
        return
    if optimal or all(route.serves.sum() == 1 for route in busy):
        text = f"There is work for only {len(busy)} of the {count} routes."
    else:
        text = f"Only {len(busy)} of the {count} routes are used: the search found no better plan with more."
        if options.time_limit_s is not None:
            text += f" A longer {spelled('time_limit')} may find one."
    idle = listing(own.label for index, own in enumerate(fleet.vehicles) if used[index] < (own.count or 0))
    yield f"{text} Not used: {idle}." if idle else text


def _stop_warnings(job: Job, stops: pd.DataFrame) -> Iterator[str]:
    to_do = stops[stops["problem"] != ALREADY_DONE]
    if missed := int(to_do["route"].isna().sum()):
        yield f"Stops not visited: {missed} of {len(to_do)}. The last rows of stops.csv say why."
    if job.stop_side and (across := int((stops["note"] != "").sum())):
        yield f"Stops passed on the other side: {across}. See the note in stops.csv."
