"""A plan in a few lines, for people to read."""

from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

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
        yield "Served", f"{length(summary.served_m)} of streets"
        yield from _classes(summary, units)
        share = summary.deadhead_m / (summary.length_m or 1)
        yield "Deadhead", f"{length(summary.deadhead_m)} ({share:.0%} of the tour)"
        yield "U-turns", f"{summary.u_turns} away from dead ends and turning places"
        yield "Quality", quality(summary)
    if (stops := itinerary.stops) is not None:
        done = int((stops["problem"] == ALREADY_DONE).sum())
        before = f", and {done} done before" if done else ""
        yield "Stops", f"{stops['route'].count()} of {len(stops) - done} visited{before}"
    if summary.done_m:
        share = summary.done_m / (summary.done_m + summary.served_m + summary.unserved_m)
        yield "Done", f"{length(summary.done_m)} before ({share:.0%} of the wanted streets)"
    if len(itinerary.unserved):
        yield "Unserved", f"{length(summary.unserved_m)}; {unserved_in} says where and why"


def _routes(summary: Summary, units: str) -> Iterator[Row]:
    routes = summary.routes
    several = f" in {len(routes)} routes" if len(routes) > 1 else ""
    yield (
        "Tour",
        f"{distance_text(summary.length_m, units)}{several}, about {duration_text(summary.duration_s)}",
    )
    for number, route in enumerate(routes if several or routes[0].name else (), 1):
        text = f"{distance_text(route.length_m, units)}, about {duration_text(route.duration_s)}"
        load = f", {_load(summary, route.demand, route.trips)}" if route.demand else ""
        yield f"  {route_title(number, route.name)}", text + load
    if demand := sum(route.demand for route in routes):
        yield "Demand", _load(summary, demand, sum(route.trips for route in routes))


def _load(summary: Summary, demand: float, trips: int) -> str:
    return f"{amount_text(demand, summary.demand_unit)} in {counted(trips, 'trip')}"


def _classes(summary: Summary, units: str) -> Iterator[Row]:
    for number, own in enumerate(summary.classes, 1):
        if own.finished_s is not None:
            length, time = distance_text(own.served_m, units), duration_text(own.finished_s)
            yield f"  Class {number}", f"{length}, finished after {time}: {one_line(own.name)}"
