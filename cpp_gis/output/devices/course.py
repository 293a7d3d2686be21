"""A route or a stage as a device follows it: a line of points, with prompts at some of them."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import groupby
from operator import attrgetter

import numpy as np
import shapely

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.geodesy import Geometries, distances_along_m
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.directions.phrases import street_text
from cpp_gis.output.directions.steps import Step, steps_of
from cpp_gis.output.language import ENGLISH, Language
from cpp_gis.output.text import amount_text, one_line, route_title
from cpp_gis.planning.itinerary import Itinerary

# What older Garmin units keep of a track, and many units of a course's prompts.
MOST_POINTS = 10_000
MOST_PROMPTS = 200
# Courses need times, of which only the differences count. A fixed day makes a run repeat exactly.
START_TIME = datetime(2020, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Prompt:
    """An instruction at one point of a course. At a facility, ``load`` is that of the trip it ends."""

    point: int
    manoeuvre: Manoeuvre
    instruction: str
    load: str = ""

    def label(self, language: Language) -> str:
        """Return what a small screen shows beside the arrow, the most telling part first."""
        manoeuvre = self.manoeuvre
        match manoeuvre.kind:
            case Kind.DUMP:
                return language.pgettext("device", "Dump {load}", load=self.load)
            case Kind.REFILL:
                return language.pgettext("device", "Refill {load}", load=self.load)
            case Kind.DEPOT:
                return language.pgettext("device", "Depot {load}", load=self.load)
            case Kind.ARRIVE:
                return language.pgettext("device", "End")
            case Kind.U_TURN:
                return language.pgettext("device", "U-turn")
            case Kind.DEAD_END:
                return language.pgettext("device", "Turn back")
        street = street_text(manoeuvre.onto, language)
        if not manoeuvre.onto.named:
            street = _without_article(street, language)
        if manoeuvre.kind is not Kind.ROUNDABOUT or not manoeuvre.exit:
            return street
        if manoeuvre.laps:
            return language.pgettext("device", "Lap+exit {exit} {street}", exit=manoeuvre.exit, street=street)
        return language.pgettext("device", "Exit {exit} {street}", exit=manoeuvre.exit, street=street)


def _without_article(description: str, language: Language) -> str:
    articles = language.pgettext("articles that a small screen leaves out, joined by |", "the ")
    for article in articles.split("|"):
        description = description.removeprefix(article)
    return description


@dataclass(frozen=True, eq=False)
class Course:
    """What every device file is written from.

    Attributes
    ----------
    route, vehicle, stage
        The route's number, or 0 for the only one; its vehicle's name, if any; the stage's number, or 0.
    lon, lat, along_m, along_s
        Each point in degrees, and the metres and seconds from the start to it.
    junctions
        The points at which passages start or end.
    prompts
        In order, from the start to the arrival.
    language
        That of the prompts, and of the name.
    """

    route: int
    vehicle: str
    profile: str
    credit: str
    lon: Floats
    lat: Floats
    along_m: Floats
    along_s: Floats
    junctions: Ints
    prompts: tuple[Prompt, ...]
    language: Language = ENGLISH
    stage: int = 0

    def name(self, most_bytes: int | None = None) -> str:
        """Return its name. Where room is short, words give way to the numbers that tell it apart."""
        stage = f" #{self.stage}" if self.stage else ""
        if self.route:
            title = route_title(self.route, self.vehicle, self.language)
        else:
            title = self.vehicle or self.language.pgettext("device", "Tour")
        if most_bytes is None:
            return title + stage
        room = most_bytes - len(stage)
        if self.route and (self.vehicle or len(title.encode()) > room):
            title = f"{self.route} {self.vehicle}"
        return shortened(title, room) + stage

    def clock_s(self) -> list[int]:
        """Return whole seconds from the start to each point, no two alike: units find prompts by time."""
        count = np.arange(len(self.along_s))
        return list((np.maximum.accumulate(self.along_s.round().astype(int) - count) + count).tolist())

    def part(self, stage: int, first: int, last: int, prompts: list[Prompt]) -> "Course":
        """Return the stage from one point to another, with prompts that count from this one's start."""
        points = slice(first, last + 1)
        return replace(
            self,
            stage=stage,
            lon=self.lon[points],
            lat=self.lat[points],
            along_m=self.along_m[points] - self.along_m[first],
            along_s=self.along_s[points] - self.along_s[first],
            junctions=self.junctions[(self.junctions >= first) & (self.junctions <= last)] - first,
            prompts=tuple(replace(prompt, point=prompt.point - first) for prompt in prompts),
        )


def route_courses(itinerary: Itinerary, language: Language = ENGLISH) -> dict[int, Course]:
    """Return the course of each route, by its number."""
    lines = itinerary.passages.geometry.to_numpy()
    begin_s = itinerary.schedule.of("passage")["begin_s"].to_numpy()
    courses = {}
    for route, group in groupby(steps_of(itinerary, language), attrgetter("route")):
        steps = list(group)
        rows = slice(steps[0].first, steps[-1].end)
        courses[route] = _course(itinerary, steps, lines[rows], begin_s[rows])
    return courses


def shortened(text: str, most_bytes: int) -> str:
    """Return as many whole characters as fit into so many bytes of UTF-8."""
    return text.encode()[:most_bytes].decode(errors="ignore").strip()


def _course(itinerary: Itinerary, steps: list[Step], lines: Geometries, begin_s: Floats) -> Course:
    points, owner = shapely.get_coordinates(lines, return_index=True)
    # Each passage but the first starts on the point at which the one before it ended.
    lon, lat = points[np.r_[True, owner[1:] == owner[:-1]]].round(7).T
    lon = np.where(lon >= 180, lon - 360, lon)  # no format takes 180 degrees east
    junctions = np.r_[0, np.cumsum(np.bincount(owner) - 1)]

    along_m = distances_along_m(np.column_stack([lon, lat]))
    along_s = np.asarray(np.interp(along_m, along_m[junctions], np.r_[0, begin_s[1:], steps[-1].total_s]))
    streets, summary, route = itinerary.streets, itinerary.summary, steps[0].route
    language = steps[0].language
    prompts = tuple(
        Prompt(
            int(junctions[step.first - steps[0].first]),
            step.manoeuvre,
            step.instruction,
            amount_text(visit.amount, summary.demand_unit, language)
            if (visit := step.manoeuvre.visit)
            else "",
        )
        for step in steps
    )
    number = route if len(summary.routes) > 1 else 0
    vehicle = one_line(summary.route(route).name)
    return Course(
        number,
        vehicle,
        streets.profile,
        streets.credit,
        lon,
        lat,
        along_m,
        along_s,
        junctions,
        prompts,
        language,
    )
