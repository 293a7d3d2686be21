"""The turn-by-turn sheet."""

import numpy as np
import pandas as pd
import shapely

from cpp_gis.output.directions.phrases import street_text
from cpp_gis.output.directions.steps import steps_of
from cpp_gis.output.language import ENGLISH, Language
from cpp_gis.output.loads import AMOUNT_DECIMALS, has_loads
from cpp_gis.output.text import distance_text, duration_text
from cpp_gis.planning.itinerary import Itinerary

_COLUMNS = {
    "route": int,
    "step": int,
    **dict.fromkeys(["instruction", "work", "distance", "total_distance", "time", "total_time"], str),
    **dict.fromkeys(["street", "manoeuvre"], str),
    **dict.fromkeys(["length_m", "served_m", "total_m", "duration_s", "total_s"], float),
}


def directions(itinerary: Itinerary, units: str = "metric", language: Language = ENGLISH) -> pd.DataFrame:
    """Return the rows of ``tour.csv``: text in ``units`` first, then numbers in metres and seconds."""
    steps = steps_of(itinerary, language)
    rows = [
        (
            step.route,
            step.number,
            step.instruction,
            step.work(units),
            distance_text(step.length_m, units, language),
            distance_text(step.total_m, units, language),
            duration_text(step.duration_s, language),
            duration_text(step.total_s, language),
            street_text(step.manoeuvre.onto, language),
            step.manoeuvre.kind.value,
            step.length_m,
            step.served_m,
            step.total_m,
            step.duration_s,
            step.total_s,
        )
        for step in steps
    ]
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS).round(2)
    if itinerary.stops is not None:
        table.insert(table.columns.get_loc("distance"), "stops", [step.visits for step in steps])
    if has_loads(itinerary.summary):
        table.insert(table.columns.get_loc("distance"), "load", [round(step.load, 3) for step in steps])
        table.insert(table.columns.get_loc("step"), "trip", [step.trip for step in steps])
        table["demand"] = [round(step.demand, AMOUNT_DECIMALS) for step in steps]
    names = {route.number: route.name for route in itinerary.summary.routes}
    if any(names.values()):
        table.insert(1, "vehicle", [names[step.route] for step in steps])

    # A step begins where its first passage does; one without any, where the passage before it ends.
    arrives = np.array([step.first == step.end and step.manoeuvre.at > 0 for step in steps], dtype=int)
    passages = np.array([step.first for step in steps], dtype=int) - arrives
    places = shapely.get_point(itinerary.passages.geometry.to_numpy()[passages], -arrives)
    return table.assign(lat=shapely.get_y(places).round(7), lon=shapely.get_x(places).round(7))
