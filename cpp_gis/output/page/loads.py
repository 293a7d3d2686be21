"""The part of the page's data that only a plan with a capacity has."""

from collections import defaultdict
from itertools import groupby
from operator import attrgetter
from typing import Any

import pandas as pd

from cpp_gis.output.directions.steps import Step, steps_of
from cpp_gis.output.language import Language
from cpp_gis.output.loads import has_loads, load_after
from cpp_gis.output.scene import trip_look
from cpp_gis.output.text import amount_text, distance_text, duration_text
from cpp_gis.planning.itinerary import Itinerary, Summary


def trips_of(itinerary: Itinerary, units: str, language: Language) -> dict[int, list[dict[str, Any]]]:
    """Return the trips of each route, by its number."""
    summary = itinerary.summary
    trips = defaultdict(list)
    for steps in _by_trip(itinerary, language) if has_loads(summary) else ():
        number, route = steps[0].route, summary.route(steps[0].route)
        title, colour = trip_look(route, steps[0].trip, language)
        metres, demand = sum(step.length_m for step in steps), sum(step.demand for step in steps)
        seconds = sum(step.duration_s for step in steps)
        facts = [distance_text(metres, units, language), duration_text(seconds, language)]
        if demand:
            facts.append(_load_text(demand, number, summary, language))
        trips[number].append(
            {
                "title": title,
                "colour": colour,
                "metres": round(metres),
                "startLoad": load_after(itinerary, number, 0.0),
                "demand": amount_text(demand, summary.demand_unit, language) if demand else "",
                "facts": " · ".join(facts),
            }
        )
    return trips


def step_loads(itinerary: Itinerary, language: Language) -> dict[str, list[Any]]:
    """Return each step's trip, the metres along that and the load at its end, and any facility's index."""
    if not has_loads(itinerary.summary):
        return {}
    steps = steps_of(itinerary, language)
    visits = (step.manoeuvre.visit for step in steps)
    return {
        "trip": [step.trip for step in steps],
        "inTrip": [
            round(step.total_m - trip[0].total_m + trip[0].length_m)
            for trip in _by_trip(itinerary, language)
            for step in trip
        ],
        "load": [step.load for step in steps],
        "loadText": [_load_text(step.load, step.route, itinerary.summary, language) for step in steps],
        "facility": [itinerary.facilities.index(visit.facility) if visit else -1 for visit in visits],
    }


def facility_columns(facilities: pd.DataFrame, summary: Summary, language: Language) -> dict[str, list[str]]:
    """Return what the page says of each row of the layer of facilities."""
    return {
        "title": facilities["name"].tolist(),
        "kind": facilities["kind"].tolist(),
        "use": [
            language.ngettext(
                "{count} visit, {amount} in all.",
                "{count} visits, {amount} in all.",
                count,
                amount=amount_text(amount, summary.demand_unit, language),
            )
            if count
            else language.gettext("No route calls here.")
            for count, amount in zip(facilities["visits"], facilities["amount"], strict=True)
        ],
    }


def _by_trip(itinerary: Itinerary, language: Language) -> list[list[Step]]:
    return [list(steps) for _, steps in groupby(steps_of(itinerary, language), attrgetter("route", "trip"))]


def _load_text(load: float, route: int, summary: Summary, language: Language) -> str:
    capacity = summary.route(route).capacity
    if capacity is None:
        return amount_text(load, summary.demand_unit, language)
    return language.gettext(
        "{load} of {capacity}",
        load=amount_text(load, "", language),
        capacity=amount_text(capacity, summary.demand_unit, language),
    )
