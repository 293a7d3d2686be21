"""A plan as the map page's script reads it: columns of numbers, and each text once."""

import zlib
from typing import Any

import numpy as np
import shapely

from cpp_gis.output import scene as look
from cpp_gis.output.directions.junctions import street_names
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.directions.steps import steps_of
from cpp_gis.output.language import Language
from cpp_gis.output.language.reasons import reason_text
from cpp_gis.output.layers import facilities_layer
from cpp_gis.output.page.changes import change_columns
from cpp_gis.output.page.columns import UNITS_PER_DEGREE, lines, texts
from cpp_gis.output.page.loads import facility_columns, step_loads, trips_of
from cpp_gis.output.page.network import link_rules, turn_rules
from cpp_gis.output.page.stops import stop_data
from cpp_gis.output.quality import quality
from cpp_gis.output.text import amount_text, distance_text, duration_text, one_line, route_title
from cpp_gis.planning.itinerary import Itinerary


def page_data(itinerary: Itinerary, scene: look.Scene, units: str, language: Language) -> dict[str, Any]:
    """Return everything that the page shows, ready for JSON."""
    summary, passages, unserved = itinerary.summary, itinerary.passages, itinerary.unserved
    links = itinerary.streets.links.iloc[scene.links]
    facilities = facilities_layer(itinerary, language)
    return {
        "headline": look.headline(summary, units, language),
        "figures": look.figures(summary, units, language, itinerary.stops),
        "violations": [look.violation_text(each, summary, units, language) for each in summary.violations],
        "quality": quality(summary, language),
        "fingerprint": _fingerprint(itinerary),
        "length": distance_text(summary.length_m, units, language),
        "time": duration_text(summary.duration_s, language),
        "notes": list(dict.fromkeys(itinerary.warnings)),
        "credit": itinerary.streets.credit,
        "imperial": units == "imperial",
        "unitsPerDegree": UNITS_PER_DEGREE,
        "colours": {
            "deadhead": look.DEADHEAD_COLOUR,
            "unserved": look.UNSERVED_COLOUR,
            "facility": look.FACILITY_COLOUR,
        },
        "outline": lines(scene.outline, scene.plane),
        "links": {
            "lines": lines(links.geometry, scene.plane),
            "name": texts(street_names(links, language)),
            **link_rules(itinerary, scene.links),
        },
        **turn_rules(itinerary.streets, scene.links),
        "passages": {
            "link": np.searchsorted(scene.links, passages["link"].to_numpy(int)).tolist(),
            "forward": passages["forward"].astype(int).tolist(),
            "serve": passages["serve"].astype(int).tolist(),
        },
        "steps": _steps(itinerary, units, language),
        "routes": _routes(itinerary, units, language),
        "unserved": {
            "lines": lines(unserved.geometry, scene.plane),
            "name": texts(unserved["name"]),
            "reason": texts(reason_text(reason, language) for reason in unserved["reason"]),
            "metres": unserved["length_m"].round().astype(int).tolist(),
            "distance": texts(distance_text(length, units, language) for length in unserved["length_m"]),
        },
        "facilities": {
            "lines": lines(facilities.geometry, scene.plane),
            **facility_columns(facilities, summary, language),
        },
        "changes": change_columns(itinerary, scene.plane, language),
        "classes": [
            language.gettext(
                "{streets}: done after {time}",
                streets=each.name,
                time=duration_text(each.finished_s, language),
            )
            for each in summary.classes
            if each.finished_s is not None
        ],
        **stop_data(itinerary, scene.plane, language),
    }


def _steps(itinerary: Itinerary, units: str, language: Language) -> dict[str, Any]:
    steps = steps_of(itinerary, language)
    return {
        "number": [step.number for step in steps],
        "passages": [step.end - step.first for step in steps],
        "icon": texts(_icon(step.manoeuvre) for step in steps),
        "instruction": texts(step.instruction for step in steps),
        "work": texts(step.work(units) for step in steps),
        "visits": texts(step.visits for step in steps),
        "distance": texts(distance_text(step.length_m, units, language) for step in steps),
        "total": texts(distance_text(step.total_m, units, language) for step in steps),
        "time": texts(duration_text(step.total_s, language) for step in steps),
        **step_loads(itinerary, language),
    }


def _routes(itinerary: Itinerary, units: str, language: Language) -> list[dict[str, Any]]:
    summary = itinerary.summary
    trips = trips_of(itinerary, units, language)
    visiting = look.visiting_routes(itinerary)
    return [
        {
            "number": route.number,
            "colour": look.route_colour(route.number - 1),
            "length": distance_text(route.length_m, units, language),
            "served": distance_text(route.served_m, units, language),
            "onlyVisits": route.number in visiting,
            "time": duration_text(route.duration_s, language),
            "seconds": round(route.duration_s),
            "name": one_line(route.name),
            "title": route_title(route.number, route.name, language),
            "capacity": route.capacity,
            "demand": amount_text(route.demand, summary.demand_unit, language),
            "tripCount": route.trips,
            "trips": trips[route.number],
        }
        for route in summary.routes
    ]


def _fingerprint(itinerary: Itinerary) -> str:
    """Return the name under which a browser keeps a crew's progress, apart from that on other plans."""
    passages = itinerary.passages
    points = shapely.get_coordinates(passages.geometry.to_numpy())
    work = passages["serve"].to_numpy(bool).tobytes() + " ".join(itinerary.stop_keys).encode()
    return f"{zlib.crc32(points.tobytes() + work):08x}"


def _icon(manoeuvre: Manoeuvre) -> str:
    return (
        "roundabout clockwise"
        if manoeuvre.kind is Kind.ROUNDABOUT and manoeuvre.clockwise
        else manoeuvre.kind
    )
