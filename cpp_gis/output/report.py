"""A plan in a few lines, for people to read."""

from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

import pandas as pd

from cpp_gis.files.columns import counted
from cpp_gis.output.quality import quality
from cpp_gis.output.text import amount_text, distance_text, duration_text, one_line, route_title
from cpp_gis.planning.itinerary import ALREADY_DONE, Itinerary, Summary

Row: TypeAlias = tuple[str, str]

NOTHING_LEFT = "Nothing is left to serve."


def figures(itinerary: Itinerary, units: str, unserved_in: str = "unserved.geojson") -> Iterator[Row]:
    """Yield what the routes come to, and what they leave out."""
    summary, length = itinerary.summary, partial(distance_text, units=units)
    if summary.routes:
        yield from _routes(summary, units)
        if summary.served_m:
            yield "Served", f"{length(summary.served_m)} of streets"
        yield from _classes(summary, units)
        if summary.served_m:
            yield (
                "Deadhead",
                f"{length(summary.deadhead_m)} ({summary.deadhead_m / summary.length_m:.0%} of the tour)",
            )
        yield "U-turns", f"{summary.u_turns} away from dead ends and turning places"
        yield "Quality", quality(summary)
    if (stops := itinerary.stops) is not None:
        done = int((stops["problem"] == ALREADY_DONE).sum())
        before = f", and {done} done before" if done else ""
        yield "Stops", f"{stops['route'].count()} of {len(stops) - done} visited{before}"
    if itinerary.changes is not None:
        yield "Changes", changes_text(itinerary.changes, units)
    if summary.done_m:
        share = summary.done_m / (summary.done_m + summary.served_m + summary.unserved_m)
        yield "Done", f"{length(summary.done_m)} before ({share:.0%} of the wanted streets)"
    if len(itinerary.unserved):
        yield "Unserved", f"{length(summary.unserved_m)}; {unserved_in} says where and why"


def changes_text(changes: pd.DataFrame, units: str) -> str:
    """Say how much is new, gone and moved."""
    parts = [
        f"{amount} {change}"
        for change in ("new", "gone", "moved")
        if (amount := work_text(changes[changes["change"] == change], units))
    ]
    return ", ".join(parts) or "none: each route has the work that it had"


def work_text(rows: pd.DataFrame, units: str) -> str:
    """Say how much street and how many stops some rows of changes are, or nothing if there are none."""
    is_stop = rows["kind"] == "stop"
    streets = [distance_text(rows["length_m"].sum(), units)] if not is_stop.all() else []
    stops = [counted(int(is_stop.sum()), "stop")] if is_stop.any() else []
    return " and ".join(streets + stops)


def _routes(summary: Summary, units: str) -> Iterator[Row]:
    routes = summary.routes
    several = f" in {len(routes)} routes" if len(routes) > 1 else ""
    yield (
        "Tour",
        f"{distance_text(summary.length_m, units)}{several}, about {duration_text(summary.duration_s)}",
    )
    for route in routes if several or routes[0].name or routes[0].number != 1 else ():
        text = f"{distance_text(route.length_m, units)}, about {duration_text(route.duration_s)}"
        load = f", {_load(summary, route.demand, route.trips)}" if route.demand else ""
        yield f"  {route_title(route.number, route.name)}", text + load
    if demand := sum(route.demand for route in routes):
        yield "Demand", _load(summary, demand, sum(route.trips for route in routes))


def _load(summary: Summary, demand: float, trips: int) -> str:
    return f"{amount_text(demand, summary.demand_unit)} in {counted(trips, 'trip')}"


def _classes(summary: Summary, units: str) -> Iterator[Row]:
    for number, own in enumerate(summary.classes, 1):
        if own.finished_s is not None:
            length = f"{distance_text(own.served_m, units)}, " if own.served_m else ""
            time = duration_text(own.finished_s)
            yield f"  Class {number}", f"{length}finished after {time}: {one_line(own.name)}"
