"""The plan as KML, for Google Earth and My Maps."""

import html
import logging
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats
from cpp_gis.files.geodesy import Geometries
from cpp_gis.output import scene
from cpp_gis.output.directions.steps import route_rows, steps_of
from cpp_gis.output.language import Language
from cpp_gis.output.language.reasons import reason_text
from cpp_gis.output.loads import facility_title
from cpp_gis.output.text import distance_text, duration_text, one_line, route_title
from cpp_gis.planning.itinerary import Itinerary

log = logging.getLogger(__name__)

# What My Maps imports. Each folder becomes one of its ten layers.
MOST_PLACEMARKS = 2_000
MOST_BYTES = 5_000_000
# A longer line is written in pieces, since viewers draw very long ones badly or not at all.
MOST_LINE_POINTS = 10_000

# White, so that it takes the colour of its style.
_ICON = "https://maps.google.com/mapfiles/kml/shapes/placemark_circle.png"
# The columns of a stop that its title tells, or that only say where its marker is.
_STOP_FIELDS = ("route", "trip", "order", "arrival_s", "problem", "found_lat", "found_lon")


def write_kml_files(itinerary: Itinerary, units: str, language: Language, folder: Path) -> None:
    """Write ``tour.kml``, and with several routes a file for each, which then has its directions."""
    document = _Document(itinerary, units, language)
    routes = list(route_rows(itinerary))
    files = {"tour.kml": document.of_plan()}
    if len(routes) > 1:
        files |= {f"tour-{route}.kml": document.of_route(route) for route in routes}
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())

    too_large = [
        name
        for name, text in files.items()
        if text.count("<Placemark>") > MOST_PLACEMARKS or (folder / name).stat().st_size > MOST_BYTES
    ]
    if too_large:
        others = f" and {len(too_large) - 1} more" if len(too_large) > 1 else ""
        log.warning(
            f"My Maps imports only {MOST_PLACEMARKS:,} lines and markers, and no file above "
            f"{MOST_BYTES / 1e6:g} MB. To see all of {too_large[0]}{others}, use Google Earth."
        )


class _Document:
    """Builds the files. The folders come in order of importance, since My Maps drops what comes last."""

    def __init__(self, itinerary: Itinerary, units: str, language: Language) -> None:
        self._itinerary = itinerary
        self._units = units
        self._language = language
        self._rows = route_rows(itinerary)
        self._is_solid = scene.solid_passages(itinerary)
        self._lines: Geometries = itinerary.passages.geometry.to_numpy()

    def of_plan(self) -> str:
        routes = list(self._rows)
        is_one = len(routes) == 1
        return self._text(
            self._title(routes[0]) if is_one else self._language.gettext("Routes"),
            routes,
            self._folder(self._language.gettext("Not served"), [*self._stops([0]), *self._unserved()]),
            self._details(routes[0]) if is_one else "",
        )

    def of_route(self, route: int) -> str:
        return self._text(self._title(route), [route], self._details(route))

    def _text(self, title: str, routes: list[int], *last_folders: str) -> str:
        gettext = self._language.gettext
        colours = {route: scene.route_colour(route - 1) for route in routes}
        parts = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Document id="cpp-gis">',
            f"<name>{escape(title)}</name>{_description([self._itinerary.streets.credit])}",
            *(_style(f"route-{route}", colour, width=4) for route, colour in colours.items()),
            _style("deadhead", scene.DEADHEAD_COLOUR, width=5),
            _style("unserved", scene.UNSERVED_COLOUR, width=4),
            _style("facility", scene.FACILITY_COLOUR),
            _style("step", "#ffffff", labelled=False),
            self._folder(gettext("Routes"), [each for route in routes for each in self._route(route)]),
            self._folder(gettext("Facilities"), self._facilities()),
            self._folder(gettext("Stops"), self._stops(routes)),
            *last_folders,
            "</Document></kml>\n",
        ]
        return "\n".join(filter(None, parts))

    def _details(self, route: int) -> str:
        gettext = self._language.gettext
        deadheads = self._folder(gettext("Travel only"), self._deadheads(route))
        return deadheads + self._folder(gettext("Directions"), self._steps(route))

    @staticmethod
    def _folder(name: str, placemarks: Iterable[str]) -> str:
        body = "\n".join(placemarks)
        return f"<Folder><name>{escape(name)}</name>\n{body}\n</Folder>" if body else ""

    def _title(self, route: int) -> str:
        return route_title(route, self._itinerary.summary.route(route).name, self._language)

    def _distance(self, metres: float) -> str:
        return distance_text(metres, self._units, self._language)

    def _route(self, route: int) -> Iterator[str]:
        """Yield the whole route as one line in driving order, and its two ends."""
        summary = self._itinerary.summary.route(route)
        facts = [self._distance(summary.length_m), duration_text(summary.duration_s, self._language)]
        points = _joined(self._lines[self._rows[route]])
        title, style = self._title(route), f"route-{route}"
        for first in range(0, len(points) - 1, MOST_LINE_POINTS - 1):
            yield _placemark(title, facts, style, points[first : first + MOST_LINE_POINTS])
        if np.array_equal(points[0], points[-1]):
            yield _placemark(self._language.gettext("Start and end"), [title], style, points[:1])
        else:
            yield _placemark(self._language.gettext("Start"), [title], style, points[:1])
            yield _placemark(self._language.pgettext("place", "End"), [title], style, points[-1:])

    def _deadheads(self, route: int) -> Iterator[str]:
        """Yield the stretches along links that the route never serves. Others would hide the service."""
        passages = self._itinerary.passages.iloc[self._rows[route]]
        is_served = passages["link"].isin(passages["link"][self._is_solid[self._rows[route]]]).tolist()
        name = self._language.gettext("Travel only")
        for served, run in groupby(zip(self._rows[route], is_served, strict=True), lambda pair: pair[1]):
            if not served:
                yield _placemark(name, [], "deadhead", _joined(self._lines[[row for row, _ in run]]))

    def _steps(self, route: int) -> Iterator[str]:
        rows = self._rows[route]
        serves_streets = route not in scene.visiting_routes(self._itinerary)
        for step in steps_of(self._itinerary, self._language):
            if step.route != route:
                continue
            is_at_end = step.first == rows.stop
            line = shapely.get_coordinates(self._lines[step.first - is_at_end])
            work = step.work(self._units) if serves_streets else ""
            facts = [self._distance(step.length_m), work, step.visits]
            yield _placemark(
                f"{step.number}. {step.instruction}",
                facts if step.end > step.first else [],
                "step",
                line[-1:] if is_at_end else line[:1],
            )

    def _facilities(self) -> Iterator[str]:
        for facility in self._itinerary.facilities:
            title = facility_title(self._itinerary, facility, self._language)
            yield _placemark(title, [], "facility", np.array([[facility.lon, facility.lat]]))

    def _stops(self, routes: Collection[int]) -> Iterator[str]:
        """Yield the stops of these routes. Route 0 has those that none visits."""
        stops, points, _ = scene.located_stops(self._itinerary)
        if not len(stops):
            return
        route_of = stops["route"].fillna(0).astype(int)
        wanted = route_of.isin(routes).to_numpy()
        rows = stops[wanted].to_dict("records")
        for route, row, point in zip(route_of[wanted], rows, points[wanted], strict=True):
            filled = {name: cell for name, cell in row.items() if not pd.isna(cell) and cell != ""}
            cells = [f"{name}: {cell}" for name, cell in filled.items() if name not in _STOP_FIELDS]
            place = shapely.get_coordinates(point)
            if route:
                title = self._language.gettext("Stop {number}", number=int(row["order"]))
                yield _placemark(title, [self._title(route), *cells], f"route-{route}", place)
            else:
                title = self._language.gettext("Not visited")
                problem = reason_text(row["problem"], self._language)
                yield _placemark(title, [problem, *cells], "unserved", place)

    def _unserved(self) -> Iterator[str]:
        for street in self._itinerary.unserved.itertuples():
            name = one_line(street.name) or self._language.gettext("Unnamed street")
            facts = [self._distance(street.length_m), reason_text(street.reason, self._language)]
            yield _placemark(name, facts, "unserved", shapely.get_coordinates(street.geometry))


def _joined(lines: Geometries) -> Floats:
    """Return the points of lines of which each starts where the one before it ends."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    return np.asarray(points[np.r_[True, owner[1:] == owner[:-1]]])


def _placemark(name: str, facts: list[str], style: str, lon_lat: Floats) -> str:
    """Return a marker at one point, or a line through several."""
    places = " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in lon_lat.tolist())
    if len(lon_lat) == 1:
        geometry = f"<Point><coordinates>{places}</coordinates></Point>"
    else:
        geometry = f"<LineString><tessellate>1</tessellate><coordinates>{places}</coordinates></LineString>"
    return (
        f"<Placemark><name>{escape(name)}</name>{_description([name, *facts])}"
        f"<styleUrl>#{style}</styleUrl>{geometry}</Placemark>"
    )


def _description(lines: list[str]) -> str:
    """Viewers read a description as HTML and replace ``$[…]`` in it, so the text is escaped twice."""
    texts = [html.escape(one_line(line), quote=False).replace("$", "&#36;") for line in lines if line]
    return f"<description>{escape('<br>'.join(texts))}</description>"


def _style(name: str, colour: str, width: int = 1, labelled: bool = True) -> str:
    red, green, blue = colour[1:3], colour[3:5], colour[5:7]
    kml_colour = f"<color>ff{blue}{green}{red}</color>"
    return (
        f'<Style id="{name}"><IconStyle>{kml_colour}<Icon><href>{_ICON}</href></Icon></IconStyle>'
        f"<LabelStyle><scale>{0.8 if labelled else 0}</scale></LabelStyle>"
        f"<LineStyle>{kml_colour}<width>{width}</width></LineStyle>"
        # The usual balloon would read the name as HTML too.
        "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
    )
