"""Lay the solver's routes back on the map, and account for all that they leave out."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Ints
from cpp_gis.errors import spelled
from cpp_gis.files.columns import listing
from cpp_gis.options.loads import Amount
from cpp_gis.options.table import Options
from cpp_gis.planning.formulate.formulation import Formulation
from cpp_gis.planning.formulate.solving import limits_needed
from cpp_gis.planning.itinerary import ALREADY_DONE, FacilityVisit, Itinerary, Summary
from cpp_gis.planning.model.fleet import Fleet, Terminals
from cpp_gis.planning.model.network import EITHER, Network, directed_lines, either_way, legal_passages
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.reach.components import why_unreachable
from cpp_gis.planning.result.numbering import number_routes
from cpp_gis.planning.result.passages import (
    WORKING_COLUMNS,
    list_facilities,
    list_passages,
    list_visits,
)
from cpp_gis.planning.result.stop_sheet import list_calls, stop_sheet
from cpp_gis.planning.result.summary import broken_limits, summarise_classes, summarise_routes, with_figures
from cpp_gis.planning.rounds.services import Services
from cpp_gis.planning.schedule import AFTER, BEFORE, Halt, durations_s, make_schedule
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.result import Route, Routes
from cpp_gis.streets.model import Streets


def lay_out(
    network: Network,
    work: Work,
    services: Services,
    fleet: Fleet,
    terminals: Terminals,
    formulation: Formulation,
    routes: Routes,
    options: Options,
) -> Itinerary:
    """Turn the routes into passages with geometry, a schedule, a sheet of stops and a summary."""
    crews = number_routes(fleet, routes)
    busy = {number: crew.route for number, crew in crews.items()}
    passages, made = list_passages(network, services, formulation, busy)
    facilities = list_facilities(network, fleet, terminals, formulation.fleet)
    visits = tuple(list_visits(busy, formulation, services, facilities))
    halts = halts_at_facilities(passages, visits)
    if stops := services.stops:
        calls = list_calls(stops, services.of_stop, made, passages["forward"].to_numpy(bool))
        halts += _halts_at_stops(stops, calls)
    schedule = make_schedule(passages, halts)
    passages.insert(passages.columns.get_loc("u_turn"), "duration_s", durations_s(passages, halts))
    made = with_figures(made, services, passages, schedule, calls["service"] if stops else pd.Series())

    reasons = _reasons(services, fleet, formulation.links.service, routes)
    if (is_cut_off := ~either_way(services.passages)).any():
        reasons[is_cut_off] = why_unreachable(network, work.reachable)[services.link[is_cut_off]]
    reasons[made["service"]] = ""
    unserved = _unserved(network.streets, work.wanted, services, reasons)

    figures = tuple(summarise_routes(crews, passages, made, len(work.classes)))
    summary = Summary(
        length_m=sum((route.length_m for route in figures), 0.0),
        served_m=sum((route.served_m for route in figures), 0.0),
        deadhead_m=float(passages.loc[~passages["serve"], "length_m"].sum()),
        unserved_m=float(unserved["length_m"].sum()),
        duration_s=sum((route.duration_s for route in figures), 0.0),
        u_turns=int(np.count_nonzero(passages["u_turn"])),
        minimize=options.minimize,
        objective=formulation.fleet.objective if len(figures) > 1 else "total",
        cost=float(routes.cost),
        lower_bound=float(routes.lower_bound),
        gap=float(routes.gap),
        optimal=bool(routes.optimal),
        routes_lower_bound=routes.routes_lower_bound,
        total_gap=routes.total_gap,
        routes_given=formulation.fleet.has_given_routes,
        routes=figures,
        done_m=services.done_m,
        demand_unit=work.demand_unit,
        classes=tuple(summarise_classes(work.classes, made)),
        violations=tuple(
            broken
            for route in figures
            for broken in broken_limits(crews[route.number].vehicle, route, passages)
        ),
    )
    warn(*_trunk_warning(network.streets, passages))
    warn(*_idle_warning(fleet, list(busy.values()), routes.optimal, options))
    warn(*_violation_warnings(summary))
    itinerary = Itinerary(
        network.streets,
        passages.drop(columns=WORKING_COLUMNS),
        unserved,
        summary,
        schedule,
        facilities=tuple(facilities.values()),
        facility_visits=visits,
        closed_passages=tuple(np.flatnonzero(legal_passages(network.streets) & ~network.open).tolist()),
    )
    if not stops:
        return itinerary
    sheet = stop_sheet(stops, calls, passages, schedule, reasons)
    warn(*_stop_warnings(stops, sheet))
    points = stops.points.iloc[calls["stop"]].reset_index(drop=True)
    return replace(itinerary, stops=sheet, stop_points=points, stop_rows=calls["passage"].to_numpy(np.int64))


def halts_at_facilities(passages: pd.DataFrame, visits: Sequence[FacilityVisit]) -> list[Halt]:
    """Place each visit after its passage, or before the first of its route."""
    first_rows = np.searchsorted(passages["route"], [visit.route for visit in visits]).tolist()
    return [
        Halt(
            first + max(visit.after - 1, 0),
            AFTER if visit.after else BEFORE,
            "facility",
            row,
            visit.duration_s,
        )
        for row, (first, visit) in enumerate(zip(first_rows, visits, strict=True))
    ]


def _halts_at_stops(stops: Stops, calls: pd.DataFrame) -> list[Halt]:
    return [
        Halt(call.passage, call.share, "stop", call.Index, stops.service_s[call.stop])
        for call in calls[calls["passage"] >= 0].itertuples()
    ]


def _reasons(services: Services, fleet: Fleet, service_of_task: Ints, routes: Routes) -> NDArray[np.object_]:
    """Give for each service the reason that holds if no route makes it."""
    reasons = np.full(len(services.link), "The routes have no room for it within their limit.", object)
    for task, needs in routes.too_far.items():
        if math.isinf(needs.capacity):
            reason = "No legal way leads there and back from the start of any route."
        else:
            too = "much" if needs.capacity > fleet.vehicles[needs.vehicle].capacity else "far"
            reason = f"It is too {too} for one route: that needs {limits_needed(fleet, needs)}."
        reasons[service_of_task[task]] = reason
    return reasons


def _unserved(
    streets: Streets, wanted: Bools, services: Services, reasons: NDArray[np.object_]
) -> gpd.GeoDataFrame:
    missed = np.flatnonzero((reasons != "") & ~services.is_point)
    link = services.link[missed]
    direction = services.direction[missed]
    forward = np.where(direction == EITHER, wanted[link, 0], direction == 0)
    rows = streets.links.iloc[link][["name", "source_id", "length_m"]].reset_index(drop=True)
    return gpd.GeoDataFrame(
        rows.assign(reason=reasons[missed]), geometry=directed_lines(streets, link, forward)
    )


def _trunk_warning(streets: Streets, passages: pd.DataFrame) -> Iterator[str]:
    links = streets.links.iloc[passages["link"]]
    links = links[links["last_resort"] == "trunk"]
    if len(links):
        names = listing(
            name or ref or "unnamed" for name, ref in zip(links["name"], links["ref"], strict=True)
        )
        room = "pavement" if streets.profile == "walk" else "cycle lane"
        yield (
            f"The tour takes {links['length_m'].sum():,.0f} m of trunk road on which the map shows no {room} "
            f"({names}), since some wanted streets cannot be reached otherwise. Check that it is safe."
        )


def _idle_warning(fleet: Fleet, busy: list[Route], optimal: bool, options: Options) -> Iterator[str]:
    used = Counter(route.vehicle for route in busy)
    count = sum(own.count or 0 for own in fleet.vehicles)
    if not 0 < len(busy) < count:
        return
    if optimal or options.assign or all(route.serves.sum() == 1 for route in busy):
        text = f"There is work for only {len(busy)} of the {count} routes."
    else:
        text = f"Only {len(busy)} of the {count} routes are used: the search found no better plan with more."
        if options.time_limit_s is not None:
            text += f" A longer {spelled('time_limit')} may find one."
    idle = listing(own.label for index, own in enumerate(fleet.vehicles) if used[index] < (own.count or 0))
    yield f"{text} Not used: {idle}." if idle else text


def _violation_warnings(summary: Summary) -> Iterator[str]:
    for broken in summary.violations:
        if broken.limit == "capacity":
            amount = Amount(round(broken.amount, 6), summary.demand_unit)
            excess = f"its capacity by {amount} in trip {broken.trip}"
        elif broken.limit == "max_time":
            excess = f"its limit on time by {math.ceil(broken.amount / 60):,} min"
        else:
            excess = f"its limit on length by {math.ceil(broken.amount):,} m"
        yield f"With the work that it is given, route {broken.route} exceeds {excess}."


def _stop_warnings(stops: Stops, sheet: pd.DataFrame) -> Iterator[str]:
    to_do = sheet[sheet["problem"] != ALREADY_DONE]
    if missed := int(to_do["route"].isna().sum()):
        yield f"Stops not visited: {missed} of {len(to_do)}. The last rows of stops.csv say why."
    if stops.wanted_side and (across := int((sheet["note"] != "").sum())):
        yield f"Stops passed on the other side: {across}. See the note in stops.csv."
