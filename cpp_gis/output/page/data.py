"""A plan as the map page's script reads it: columns of numbers, and each text once."""

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cpp_gis.files.geodesy import Geometries
from cpp_gis.output import scene as look
from cpp_gis.output.directions.junctions import street_names
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.directions.steps import steps_of
from cpp_gis.output.layers import facilities_layer
from cpp_gis.output.page.loads import facility_columns, step_loads, trips_of
from cpp_gis.output.quality import quality
from cpp_gis.output.text import amount_text, distance_text, duration_text, one_line, route_title
from cpp_gis.planning.itinerary import Itinerary

# Millionths of a degree: a tenth of a metre.
UNITS_PER_DEGREE = 1_000_000
# A popup has room for this many of the user's own columns.
STOP_COLUMNS = 6
# What the search for an address adds. The marker shows the first two.
_FOUND_AT, _FOUND_AS = ("found_lat", "found_lon"), ("found_as", "found_by")


def page_data(itinerary: Itinerary, scene: look.Scene, units: str) -> dict[str, Any]:
    """Return everything that the page shows, ready for JSON."""
    summary, passages, unserved = itinerary.summary, itinerary.passages, itinerary.unserved
    links = itinerary.streets.links.iloc[scene.links]
    steps = steps_of(itinerary)
    stops, stop_points, stop_rows = look.located_stops(itinerary)
    trips, facilities = trips_of(itinerary, units), facilities_layer(itinerary)

    def lines(geometries: Any) -> dict[str, list[int]]:
        return _lines(np.asarray(geometries, dtype=object), scene.plane.lon)

    return {
        "headline": look.headline(summary, units),
        "figures": look.figures(summary, units),
        "quality": quality(summary),
        "fingerprint": _fingerprint(itinerary),
        "length": distance_text(summary.length_m, units),
        "time": duration_text(summary.duration_s),
        "notes": list(dict.fromkeys([*itinerary.warnings, *_unlocated(itinerary, stops)])),
        "credit": itinerary.streets.credit,
        "imperial": units == "imperial",
        "unitsPerDegree": UNITS_PER_DEGREE,
        "colours": {
            "deadhead": look.DEADHEAD_COLOUR,
            "unserved": look.UNSERVED_COLOUR,
            "facility": look.FACILITY_COLOUR,
        },
        "outline": lines(scene.outline),
        "links": {"lines": lines(links.geometry), "name": _texts(street_names(links))},
        "passages": {
            "link": np.searchsorted(scene.links, passages["link"].to_numpy(int)).tolist(),
            "forward": passages["forward"].astype(int).tolist(),
            "serve": passages["serve"].astype(int).tolist(),
        },
        "steps": {
            "number": [step.number for step in steps],
            "passages": [step.end - step.first for step in steps],
            "icon": _texts(_icon(step.manoeuvre) for step in steps),
            "instruction": _texts(step.instruction for step in steps),
            "work": _texts(step.work(units) for step in steps),
            "visits": _texts(step.visits for step in steps),
            "distance": _texts(distance_text(step.length_m, units) for step in steps),
            "total": _texts(distance_text(step.total_m, units) for step in steps),
            "time": _texts(duration_text(step.total_s) for step in steps),
            **step_loads(itinerary),
        },
        "routes": [
            {
                "colour": look.route_colour(index),
                "length": distance_text(route.length_m, units),
                "served": distance_text(route.served_m, units),
                "time": duration_text(route.duration_s),
                "seconds": round(route.duration_s),
                "name": one_line(route.name),
                "title": route_title(index + 1, route.name),
                "capacity": route.capacity,
                "demand": amount_text(route.demand, summary.demand_unit),
                "tripCount": route.trips,
                "trips": trips[index + 1],
            }
            for index, route in enumerate(summary.routes)
        ],
        "unserved": {
            "lines": lines(unserved.geometry),
            "name": _texts(unserved["name"]),
            "reason": _texts(unserved["reason"]),
            "distance": _texts(distance_text(length, units) for length in unserved["length_m"]),
        },
        "facilities": {"lines": lines(facilities.geometry), **facility_columns(facilities, summary)},
        "classes": [
            f"{each.name}: done after {duration_text(each.finished_s)}"
            for each in summary.classes
            if each.finished_s is not None
        ],
        "stops": {"lines": lines(stop_points), "passage": stop_rows.tolist(), **_stops(stops)},
    }


def _fingerprint(itinerary: Itinerary) -> str:
    """Return the name under which a browser keeps a crew's progress, apart from that on other plans."""
    passages = itinerary.passages
    points = shapely.get_coordinates(passages.geometry.to_numpy())
    return f"{zlib.crc32(points.tobytes() + passages['serve'].to_numpy(bool).tobytes()):08x}"


def _lines(geometries: Geometries, centre_lon: float) -> dict[str, list[int]]:
    """Return how many points each geometry has, and each point as a step from the one before."""
    lon, lat = shapely.get_coordinates(geometries).T
    # Longitudes run on past 180 degrees, so that a district on that meridian stays in one piece.
    lon = (lon - centre_lon + 180) % 360 - 180 + centre_lon
    lon, lat = (np.diff(np.rint(d * UNITS_PER_DEGREE).astype(int), prepend=0) for d in (lon, lat))
    return {
        "points": shapely.get_num_coordinates(geometries).tolist(),
        "lon": lon.tolist(),
        "lat": lat.tolist(),
    }


def _texts(column: Iterable[str]) -> dict[str, list[Any]]:
    known: dict[str, int] = {}
    index = [known.setdefault(text, len(known)) for text in column]
    return {"texts": list(known), "index": index}


def _icon(manoeuvre: Manoeuvre) -> str:
    return (
        "roundabout clockwise"
        if manoeuvre.kind is Kind.ROUNDABOUT and manoeuvre.clockwise
        else manoeuvre.kind
    )


def _unlocated(itinerary: Itinerary, located: pd.DataFrame) -> list[str]:
    """Return a note for each stop that has no position, and so no marker."""
    if itinerary.stops is None:
        return []
    rows = _stops(itinerary.stops.drop(index=located.index))
    return [
        f"Not on the map: {', '.join(cells)}. {problem}".strip()
        for cells, problem in zip(rows["cells"], rows["problem"], strict=True)
    ]


def _stops(stops: pd.DataFrame) -> dict[str, list[Any]]:
    ours = stops.reindex(columns=["route", "trip", "order", "arrival_s", "problem"])
    own = [name for name in stops.columns if name not in (*ours.columns, *_FOUND_AT, *_FOUND_AS)]
    theirs = (
        stops[own[:STOP_COLUMNS] + [name for name in _FOUND_AS if name in stops]].astype("string").fillna("")
    )
    return {
        "route": ours["route"].fillna(0).astype(int).tolist(),
        "order": ours["order"].fillna(0).astype(int).tolist(),
        "arrival": ["" if pd.isna(seconds) else duration_text(seconds) for seconds in ours["arrival_s"]],
        "problem": ours["problem"].astype("string").fillna("").tolist(),
        "cells": [
            [f"{name}: {cell}" for name, cell in zip(theirs.columns, row, strict=True) if cell]
            for row in theirs.to_numpy()
        ],
    }
