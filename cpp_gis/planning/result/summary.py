"""The figures of each route and class, and the limits that routes break."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from cpp_gis.arrays import Floats
from cpp_gis.options.loads import LOAD_TOLERANCE
from cpp_gis.planning.itinerary import ClassSummary, RouteSummary, Violation
from cpp_gis.planning.model.fleet import FleetVehicle
from cpp_gis.planning.result.numbering import Crew
from cpp_gis.planning.rounds.services import Services
from cpp_gis.planning.schedule import Schedule

# Sums in another order than the solver's differ by less than this share.
ROUNDING = 10 * LOAD_TOLERANCE


def with_figures(
    made: pd.DataFrame,
    services: Services,
    passages: pd.DataFrame,
    schedule: Schedule,
    service_of_call: pd.Series,
) -> pd.DataFrame:
    """Give the services made their ``route``, ``trip``, ``priority``, ``served_m`` and ``end_s``."""
    service = made["service"].to_numpy()
    passage = made["passage"].to_numpy()
    link_end_s = schedule.of("passage")["end_s"].to_numpy() - passages["turn_s"].to_numpy()
    last_call_end_s = schedule.of("stop")["end_s"].groupby(service_of_call).max().reindex(service)
    return made.assign(
        route=passages["route"].to_numpy()[passage],
        trip=passages["trip"].to_numpy()[passage],
        priority=services.priority[service],
        served_m=np.where(services.is_point[service], 0.0, passages["length_m"].to_numpy()[passage]),
        end_s=np.where(services.is_point[service], last_call_end_s, link_end_s[passage]),
    )


def summarise_routes(
    crews: Mapping[int, Crew], passages: pd.DataFrame, made: pd.DataFrame, class_count: int
) -> Iterator[RouteSummary]:
    """Yield the figures of each route. The services that are ``made`` are `with_figures`."""
    length_m, duration_s, demand = (
        passages[name].to_numpy() for name in ("length_m", "duration_s", "demand")
    )
    passage, served_m, trip, priority, end_s = (
        made[name].to_numpy() for name in ("passage", "served_m", "trip", "priority", "end_s")
    )
    rows_of = passages.groupby("route").indices
    made_by = made.groupby("route").indices
    for number, (vehicle, _) in crews.items():
        rows = rows_of[number]
        own = made_by[number]
        yield RouteSummary(
            length_m=float(length_m[rows].sum()),
            served_m=float(served_m[own].sum()),
            duration_s=float(duration_s[rows].sum()),
            name=vehicle.name,
            demand=float(demand[np.unique(passage[own])].sum()),
            trips=len(np.unique(trip[own])),
            capacity=vehicle.capacity if vehicle.capacity < math.inf else None,
            finished_s=tuple(_latest(end_s[own[priority[own] == each]]) for each in range(class_count)),
            number=number,
        )


def summarise_classes(names: tuple[str, ...], made: pd.DataFrame) -> Iterator[ClassSummary]:
    """Yield the figures of each class."""
    for number, name in enumerate(names):
        own = made[made["priority"] == number]
        yield ClassSummary(name, float(own["served_m"].sum()), _latest(own["end_s"].to_numpy()))


def broken_limits(vehicle: FleetVehicle, route: RouteSummary, passages: pd.DataFrame) -> Iterator[Violation]:
    """Yield each limit of its vehicle that a route exceeds. The ``passages`` are those of all routes."""
    if _exceeds(route.length_m, vehicle.max_length_m):
        yield Violation(route.number, "max_length", route.length_m - vehicle.max_length_m)
    if _exceeds(route.duration_s, vehicle.max_time_s):
        yield Violation(route.number, "max_time", route.duration_s - vehicle.max_time_s)
    if _exceeds(route.demand, vehicle.capacity):
        loads = passages[passages["route"] == route.number].groupby("trip")["demand"].sum()
        for trip, load in zip(loads.index.tolist(), loads.tolist(), strict=True):
            if _exceeds(load, vehicle.capacity):
                yield Violation(route.number, "capacity", load - vehicle.capacity, trip)


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + ROUNDING)


def _latest(seconds: Floats) -> float | None:
    return float(seconds.max()) if len(seconds) else None
