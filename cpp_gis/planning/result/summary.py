"""Add up the passages, and set the solver's cost and bound beside them."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cpp_gis.arrays import Floats
from cpp_gis.options.table import Options
from cpp_gis.planning.itinerary import ClassSummary, RouteSummary, Summary
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.schedule import Schedule
from cpp_gis.solver.result import Routes


def summarise(
    passages: pd.DataFrame,
    schedule: Schedule,
    routes: Routes,
    work: Work,
    fleet: Fleet,
    options: Options,
    unserved_m: float,
    done_m: float,
) -> Summary:
    """Return the figures of ``summary.json``."""
    passages = passages.assign(served_s=schedule.of("passage")["end_s"] - passages["turn_s"])
    vehicles = [route.vehicle for route in routes if route.serves.any()]
    figures = tuple(_routes(passages, fleet, vehicles, len(work.classes)))
    classes = (passages[passages["priority"] == number] for number in range(len(work.classes)))
    return Summary(
        length_m=sum((route.length_m for route in figures), 0.0),
        served_m=sum((route.served_m for route in figures), 0.0),
        deadhead_m=float(passages.loc[~passages["serve"], "length_m"].sum()),
        unserved_m=unserved_m,
        duration_s=sum((route.duration_s for route in figures), 0.0),
        u_turns=int(np.count_nonzero(passages["u_turn"])),
        minimize=options.minimize,
        objective=options.objective if len(figures) > 1 else "total",
        cost=float(routes.cost),
        lower_bound=float(routes.lower_bound),
        gap=float(routes.gap),
        optimal=bool(routes.optimal),
        routes_lower_bound=routes.routes_lower_bound,
        total_gap=routes.total_gap,
        routes=figures,
        done_m=done_m,
        demand_unit=work.demand_unit,
        classes=tuple(
            ClassSummary(name, float(own["length_m"].sum()), _latest(own["served_s"].to_numpy()))
            for name, own in zip(work.classes, classes, strict=True)
        ),
    )


def _routes(
    passages: pd.DataFrame, fleet: Fleet, vehicles: list[int], class_count: int
) -> Iterator[RouteSummary]:
    length_m, duration_s, serve, demand, trip, priority, served_s = (
        passages[name].to_numpy()
        for name in ("length_m", "duration_s", "serve", "demand", "trip", "priority", "served_s")
    )
    used = Counter[int]()
    for index, rows in zip(vehicles, passages.groupby("route").indices.values(), strict=True):
        vehicle = fleet.vehicles[index]
        serving = rows[serve[rows]]
        used[index] += 1
        yield RouteSummary(
            length_m=float(length_m[rows].sum()),
            served_m=float(length_m[serving].sum()),
            duration_s=float(duration_s[rows].sum()),
            name=f"{vehicle.name} {used[index]}" if vehicle.name and vehicle.count != 1 else vehicle.name,
            demand=float(demand[serving].sum()),
            trips=len(np.unique(trip[serving])),
            capacity=vehicle.capacity if vehicle.capacity < math.inf else None,
            finished_s=tuple(
                _latest(served_s[rows[priority[rows] == number]]) for number in range(class_count)
            ),
        )


def _latest(seconds: Floats) -> float | None:
    return float(seconds.max()) if len(seconds) else None
