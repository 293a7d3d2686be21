"""What the map page and the picture both show: colours, surroundings and headline figures."""

import colorsys
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools, Ints
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.output.directions.steps import route_rows
from cpp_gis.output.language import ENGLISH, Language
from cpp_gis.output.loads import has_loads
from cpp_gis.output.text import amount_text, distance_text, duration_text, one_line, route_title
from cpp_gis.planning.itinerary import ALREADY_DONE, Itinerary, RouteSummary, Summary, Violation

# Colour is never the only sign: deadhead is dashed, unserved streets are dotted, routes are numbered.
DEADHEAD_COLOUR = "#e8820c"
UNSERVED_COLOUR = "#c4122f"
FACILITY_COLOUR = "#1c2430"
# The way home from the last facility is no trip that needs telling apart.
_RETURN_COLOUR = "#6b7583"
# The first ones stay apart for colour-blind eyes too. None is the red of unserved streets.
_ROUTE_COLOURS = ("#1565c0", "#e08a00", "#009e73", "#b5499b", "#6b3f1d", "#39a9dc", "#4b2e83", "#8a9a00")
_GOLDEN_TURN = (3 - math.sqrt(5)) / 2
# Streets are shown this far around the tour: a share of its extent, and at least so many metres.
MARGIN_SHARE = 0.5
MARGIN_M = 600.0


@dataclass(frozen=True, eq=False)
class Scene:
    """The ground of a plan.

    Attributes
    ----------
    plane
        A flat map in metres around it.
    links
        The rows of the links that are passed or lie near, in ascending order.
    outline
        The edges of the area, as lines in longitude and latitude.
    """

    plane: LocalProjection
    links: Ints
    outline: Geometries


class Part(NamedTuple):
    """What has a colour of its own: a route, or a trip of the only route."""

    number: int
    title: str
    colour: str
    rows: range


def scene_of(itinerary: Itinerary) -> Scene:
    """Return the ground around the routes and the unserved streets, or all of it without either."""
    streets = itinerary.streets
    lines = streets.links.geometry.to_numpy()
    shown = np.r_[
        lines[np.unique(itinerary.passages["link"]).astype(int)], itinerary.unserved.geometry.to_numpy()
    ]
    shown = shown if len(shown) else lines
    plane = LocalProjection.around(shown)

    low, high = shapely.total_bounds(plane.to_metres(shown)).reshape(2, 2)
    margin = max(MARGIN_M, MARGIN_SHARE * (high - low).max())
    starts = plane.project(shapely.get_coordinates(shapely.get_point(lines, 0)))
    near = ((starts >= low - margin) & (starts <= high + margin)).all(axis=1)

    areas = [] if streets.area is None else shapely.get_parts(plane.area_to_metres(streets.area))
    outline = plane.to_degrees(shapely.get_rings(np.asarray(areas, dtype=object)))
    return Scene(plane, np.flatnonzero(near), outline)


def route_colour(index: int) -> str:
    """Return the colour of the route with this index, counted from 0."""
    if index < len(_ROUTE_COLOURS):
        return _ROUTE_COLOURS[index]
    hue = 0.06 + 0.84 * (index * _GOLDEN_TURN % 1)
    channels = colorsys.hls_to_rgb(hue, (0.28, 0.36, 0.43)[index % 3], 0.66)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def trip_look(route: RouteSummary, trip: int, language: Language = ENGLISH) -> tuple[str, str]:
    """Return the title and the colour of a trip, where its route is shown alone."""
    if trip <= route.trips:
        return language.gettext("Trip {number}", number=trip), route_colour(trip - 1)
    return language.pgettext("the way home after the last trip", "Return"), _RETURN_COLOUR


def coloured_parts(itinerary: Itinerary) -> list[Part]:
    """Return the routes, or the trips if there is one route of several."""
    routes, trips = itinerary.summary.routes, itinerary.passages["trip"].to_numpy(int)
    if len(routes) == 1 and trips[-1] > 1:
        return [
            Part(trip, *trip_look(routes[0], trip), range(*np.searchsorted(trips, [trip, trip + 1])))
            for trip in np.unique(trips).tolist()
        ]
    return [
        Part(
            number, route_title(number, itinerary.summary.route(number).name), route_colour(number - 1), rows
        )
        for number, rows in route_rows(itinerary).items()
    ]


def visiting_routes(itinerary: Itinerary) -> set[int]:
    """Return the numbers of the routes that visit stops and serve no street, as a courier's does."""
    if itinerary.stop_rows is None:
        return set()
    routes = itinerary.passages["route"].to_numpy(int)
    with_stops = routes[itinerary.stop_rows[itinerary.stop_rows >= 0]]
    return set(np.setdiff1d(with_stops, routes[itinerary.passages["serve"].to_numpy(bool)]).tolist())


def solid_passages(itinerary: Itinerary) -> Bools:
    """Tell which passages are drawn solid. Deadhead is dashed only where there is service to tell it from."""
    passages = itinerary.passages
    return np.asarray(passages["serve"] | passages["route"].isin(visiting_routes(itinerary)), bool)


def headline(summary: Summary, units: str, language: Language = ENGLISH) -> str:
    """Say in a few words what the plan is."""
    if not summary.routes and summary.unserved_m:
        return language.gettext("No street could be served")
    if not summary.routes:
        return language.gettext("Nothing left to serve")
    length = distance_text(summary.length_m, units, language)
    if len(summary.routes) > 1:
        return language.ngettext(
            "{count} route, {length} in all",
            "{count} routes, {length} in all",
            len(summary.routes),
            length=length,
        )
    (route,) = summary.routes
    vehicle = one_line(route.name)
    if route.trips > 1 and vehicle:
        return language.ngettext(
            "{vehicle}: {length} in {count} trip",
            "{vehicle}: {length} in {count} trips",
            route.trips,
            vehicle=vehicle,
            length=length,
        )
    if route.trips > 1:
        return language.ngettext(
            "A tour of {length} in {count} trip",
            "A tour of {length} in {count} trips",
            route.trips,
            length=length,
        )
    if vehicle:
        return language.gettext("{vehicle}: {length}", vehicle=vehicle, length=length)
    return language.gettext("A tour of {length}", length=length)


def figures(
    summary: Summary, units: str, language: Language = ENGLISH, stops: pd.DataFrame | None = None
) -> dict[str, str]:
    """Return the main figures, by their captions. A plan that serves no street is told in its ``stops``."""
    shown = {}
    lengths_m = {}
    if stops is not None and not summary.served_m:
        shown = _stop_figures(stops, language)
    else:
        lengths_m[language.gettext("served")] = summary.served_m
        lengths_m[language.gettext("deadhead")] = summary.deadhead_m
    if lengths_m or summary.unserved_m:
        lengths_m[language.gettext("not served")] = summary.unserved_m
    if summary.done_m:
        lengths_m[language.gettext("done before")] = summary.done_m
    shown |= {caption: distance_text(metres, units, language) for caption, metres in lengths_m.items()}
    if has_loads(summary):
        demand = sum(route.demand for route in summary.routes)
        shown[language.gettext("carried")] = amount_text(demand, summary.demand_unit, language)
    return shown


def _stop_figures(stops: pd.DataFrame, language: Language) -> dict[str, str]:
    visited = int(stops["route"].count())
    done = int((stops["problem"] == ALREADY_DONE).sum())
    counts = {
        language.gettext("stops visited"): visited,
        language.gettext("not visited"): len(stops) - visited - done,
    }
    if done:
        counts[language.gettext("visited before")] = done
    return {caption: amount_text(count, "", language) for caption, count in counts.items()}


def violation_text(broken: Violation, summary: Summary, units: str, language: Language = ENGLISH) -> str:
    """Say which limit a route breaks, and by how much."""
    if broken.limit == "capacity":
        return language.gettext(
            "Route {route} is {amount} over its capacity in trip {trip}.",
            route=broken.route,
            amount=amount_text(broken.amount, summary.demand_unit, language),
            trip=broken.trip,
        )
    if broken.limit == "max_time":
        time = duration_text(broken.amount, language)
        return language.gettext("Route {route} is {time} over its time.", route=broken.route, time=time)
    length = distance_text(broken.amount, units, language)
    return language.gettext("Route {route} is {length} over its length.", route=broken.route, length=length)


def located_stops(itinerary: Itinerary) -> tuple[pd.DataFrame, Geometries, Ints]:
    """Return the stops that have a position, their points, and the passage that visits each, or -1."""
    if itinerary.stops is None or itinerary.stop_points is None or itinerary.stop_rows is None:
        return pd.DataFrame(), np.zeros(0, object), np.zeros(0, np.int64)
    points = np.asarray(itinerary.stop_points, dtype=object)
    located = np.isfinite(shapely.bounds(points)).all(axis=1)
    return itinerary.stops[located], points[located], itinerary.stop_rows[located]
