"""What a traveller sees at each junction: the angle of the turn, and the other ways on."""

from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.output.text import one_line
from cpp_gis.planning.bearings import passage_bearings, turn_angle
from cpp_gis.streets.model import Streets, TurningPlace

_DESCRIPTIONS = {
    "motorway": msgid("the motorway"),
    "trunk": msgid("the main road"),
    "service": msgid("the service road"),
    "track": msgid("the track"),
    "cycleway": msgid("the cycle path"),
    "footway": msgid("the footpath"),
    "path": msgid("the path"),
    "bridleway": msgid("the bridleway"),
    "steps": msgid("the steps"),
    "pedestrian": msgid("the pedestrian street"),
}
# The higher, the smaller the way. A street has rank 0.
_RANKS = {"service": 1, "track": 1, "cycleway": 2, "path": 2, "footway": 3, "bridleway": 3, "steps": 3}


class Exit(NamedTuple):
    """A way out of a roundabout, whether or not it may be taken: its bearing, and how small it is."""

    leaving: float
    rank: int


class Way(NamedTuple):
    """One direction of a link, as seen on entering it. Bearings are in degrees from north.

    ``street`` is in English, so that a route has the same steps in every language. ``road_number`` is
    set where a bare number stands in for the name.
    """

    street: str
    named: bool
    road_number: str
    rank: int
    roundabout: bool
    legal: bool
    leaving: float
    arriving: float

    @property
    def minor(self) -> bool:
        """Whether it is a way that nobody takes for the continuation of a street."""
        return self.rank > 0


class Junctions:
    """The ways of a network, by passage: ``2 * link`` from tail to head and ``2 * link + 1`` back."""

    def __init__(self, streets: Streets) -> None:
        links = streets.links
        names = street_names(links)
        # Walkers go round a roundabout either way and cross its arms: to them it is a street.
        ring = links["roundabout"].to_numpy(bool) & (streets.profile != "walk")
        kinds = map(_describe, links["highway"].tolist(), links["roundabout"].tolist())
        of_link = (
            [name or kind for name, kind in zip(names, kinds, strict=True)],
            [bool(name) for name in names],
            list(map(cache(_road_number), links["name"].tolist(), links["ref"].tolist())),
            [_RANKS.get(highway, 0) for highway in links["highway"].tolist()],
            ring,
        )
        columns = (
            *(np.repeat(np.asarray(column, dtype=object), 2) for column in of_link),
            links[["forward", "backward"]].to_numpy(bool).ravel(),
            *passage_bearings(links.geometry),
        )
        self.ways = [Way(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
        self._starts: list[int] = links[["tail", "head"]].to_numpy().ravel().tolist()
        self._leaving: dict[int, list[int]] = {}
        for passage, junction in enumerate(self._starts):
            self._leaving.setdefault(junction, []).append(passage)
        self._turning_places = {place.junction: place for place in streets.turning_places}
        self._goes_clockwise = _goes_clockwise(streets, self.ways)
        self._lines = links.geometry.to_numpy()
        self._closed_exits: dict[tuple[float, float], list[Exit]] = {}
        for closed in streets.closed_exits:
            exits = self._closed_exits.setdefault(_point_key(closed.lon, closed.lat), [])
            exits.append(Exit(closed.bearing, _RANKS.get(closed.highway, 0)))

    def turning_place(self, passage: int) -> TurningPlace | None:
        """Return the turning circle or mini-roundabout at which a passage starts, if there is one."""
        place = self._turning_places.get(self.start_of(passage))
        return place._replace(clockwise=self._goes_clockwise) if place and place.clockwise is None else place

    def start_of(self, passage: int) -> int:
        """Return the junction at which a passage starts."""
        return self._starts[passage]

    def others(self, before: int, after: int) -> list[Way]:
        """Return the ways that meet the end of ``before``, but for ``after`` and the way back."""
        meeting = self._leaving[self.start_of(before ^ 1)]
        return [self.ways[passage] for passage in meeting if passage not in (after, before ^ 1)]

    def exits(self, before: int, after: int) -> tuple[list[Exit], list[Exit]]:
        """Return the ways off a roundabout along ``before``, and those at its end but for ``after``."""
        others = [way for way in self.others(before, after) if way.legal and not way.roundabout]
        at_end = [Exit(way.leaving, way.rank) for way in others]
        if not self._closed_exits:
            return [], at_end
        points = shapely.get_coordinates(self._lines[before // 2])[:: -1 if before % 2 else 1]
        *along, last = (self._closed_exits.get(_point_key(*point), []) for point in points[1:].tolist())
        return list(chain.from_iterable(along)), at_end + last


def _point_key(lon: float, lat: float) -> tuple[float, float]:
    return round(lon, 7), round(lat, 7)


def _goes_clockwise(streets: Streets, ways: list[Way]) -> bool:
    """Tell whether most of the map's roundabouts go clockwise, as where traffic keeps left."""
    curves = [turn_angle(way.leaving, way.arriving) for way in ways if way.roundabout and way.legal]
    signed = [1 if place.clockwise else -1 for place in streets.turning_places if place.clockwise is not None]
    return bool(np.sign(curves).sum() + sum(signed) > 0)


def angle_between(before: Way, after: Way) -> float:
    """Return the angle of the turn from one way into another, in degrees to the right."""
    return turn_angle(before.arriving, after.leaving)


def street_names(links: pd.DataFrame, language: Language = ENGLISH) -> list[str]:
    """Return each link's name, or else its road numbers, or else nothing."""

    @cache
    def street_name(name: str, ref: str) -> str:
        if number := _road_number(name, ref):
            return language.gettext("road {number}", number=number)
        return one_line(name) or _refs(ref)

    return list(map(street_name, links["name"].tolist(), links["ref"].tolist()))


def _road_number(name: str, ref: str) -> str:
    """Return the numbers of an unnamed road, if they need a word before them: ``12``, but not ``A12``."""
    return _refs(ref) if ref and _refs(ref)[:1].isdigit() and not one_line(name) else ""


def _refs(ref: str) -> str:
    return one_line(ref.replace(";", " / "))


def _describe(highway: str, roundabout: bool) -> str:
    if roundabout:
        return msgid("the roundabout")
    if highway.endswith("_link"):
        return msgid("the slip road")
    return _DESCRIPTIONS.get(highway, msgid("the unnamed street"))
