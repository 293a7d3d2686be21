"""One street with its houses, and where on it a number lies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import dist
from typing import NamedTuple

import numpy as np
import shapely

from cpp_gis.addresses.house_numbers import HouseNumber, house_numbers
from cpp_gis.addresses.names import Words, words_of
from cpp_gis.addresses.sources import House, NumberRange
from cpp_gis.arrays import Ints, components
from cpp_gis.files.geodesy import Geometries

# Pieces of one name that come this near are one street, which a square or a footway interrupts.
SAME_STREET_M = 300.0
# Between neighbours further apart, an estimate is often a block out.
WIDEST_GAP_M = 500.0
# A house nearer than this to the centre line may be on either side.
CLEAR_SIDE_M = 2.0


class Entry(NamedTuple):
    """A number of the map, and the house that has it. For a range, the house is its middle."""

    house: House
    number: HouseNumber | None = None
    spread: NumberRange | None = None


class Street:
    """The links, houses and ranges that have one name and lie together."""

    def __init__(
        self, name: str, links: Ints, lines: Geometries, houses: list[House], ranges: list[NumberRange]
    ) -> None:
        self.name, self.links, self.lines = name, links, lines
        self.houses, self.ranges = houses, ranges

    @cached_property
    def length_m(self) -> float:
        """The length of all its links."""
        return float(shapely.length(self.lines).sum())

    def between(self, number: int, entries: Sequence[Entry]) -> House | None:
        """Place a number between the nearest lower and higher ones on its side."""
        side = [(n, house) for n, house in numbered(entries) if n % 2 == number % 2]
        low = max((n for n, _ in side if n < number), default=None)
        high = min((n for n, _ in side if n > number), default=None)
        if low is None or high is None:
            return None
        pairs = [(a, b) for n, a in side if n == low for m, b in side if m == high]
        lower, higher = min(pairs, key=lambda pair: apart_m(*pair))
        if apart_m(lower, higher) > WIDEST_GAP_M:
            return None
        place = self._along(lower, higher, (number - low) / (high - low))
        return place and lower._replace(x=place[0], y=place[1])

    def _along(self, start: House, end: House, share: float) -> tuple[float, float] | None:
        """Follow the street's bends from one house towards another, unless they face each other."""
        points = shapely.points([(start.x, start.y), (end.x, end.y)])
        nearest = {int(shapely.distance(self._courses, p).argmin()) for p in points if len(self._courses)}
        if len(nearest) == 1:
            course = self._courses[nearest.pop()]
            first, last = shapely.line_locate_point(course, points)
            if course.is_closed and abs(last - first) > course.length / 2:
                last -= np.copysign(course.length, last - first)
            if course.is_closed or 0 < min(first, last) <= max(first, last) < course.length:
                offsets = [_offset_m(course, along, house) for along, house in ((first, start), (last, end))]
                if min(offsets) < -CLEAR_SIDE_M and max(offsets) > CLEAR_SIDE_M:
                    return None
                offset_m = offsets[0] + share * (offsets[1] - offsets[0])
                return _beside(course, first + share * (last - first), offset_m)
        return start.x + share * (end.x - start.x), start.y + share * (end.y - start.y)

    @cached_property
    def _courses(self) -> Geometries:
        merged = shapely.line_merge(shapely.multilinestrings(self.lines)) if len(self.lines) else None
        return np.asarray(shapely.get_parts(merged))


def streets_apart(
    name: str, links: Ints, lines: Geometries, houses: list[House], ranges: list[NumberRange]
) -> list[Street]:
    """Group what bears one name into streets, since the next village may use the name too."""
    shapes = [*lines, *(shapely.Point(house.x, house.y) for house in houses), *(r.line for r in ranges)]
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", SAME_STREET_M)
    group = components(len(shapes), *pairs)
    of_link, of_house, of_range = np.split(group, [len(lines), len(lines) + len(houses)])
    return [
        Street(
            name,
            links[of_link == n],
            lines[of_link == n],
            [houses[i] for i in np.flatnonzero(of_house == n)],
            [ranges[i] for i in np.flatnonzero(of_range == n)],
        )
        for n in range(group.max(initial=-1) + 1)
    ]


class Numbering:
    """Some entries of a street, indexed by number."""

    def __init__(self, street: Street, entries: list[Entry]) -> None:
        self.street, self.entries = street, entries
        self._by_first: dict[int, list[Entry]] = defaultdict(list)
        self._covering: dict[int, list[House]] = defaultdict(list)
        for entry in entries:
            if entry.number:
                self._by_first[entry.number.first].append(entry)
                for number in entry.number.covers:
                    self._covering[number].append(entry.house)

    def exactly(self, number: HouseNumber) -> list[House]:
        """List the houses with just this number."""
        return [entry.house for entry in self._by_first.get(number.first, ()) if entry.number == number]

    def including(self, number: HouseNumber) -> list[House]:
        """List the houses whose numbers overlap it, as 12-16 does 14."""
        for first in number.covers or [number.first]:
            single = HouseNumber(first, number.suffix)
            houses = self.exactly(single) or self.exactly(single.respelt)
            if houses := houses or ([] if number.suffix else self._covering.get(first, [])):
                return houses
        return []

    def named(self, names: set[Words]) -> list[House]:
        """List the houses that have one of these names."""
        return [house for house, *_ in self.entries if house.name and words_of(house.name) in names]

    def estimates(self, number: HouseNumber) -> list[House]:
        """Place a missing number: at 12 for 12a, in its range, between its neighbours or next door."""
        first = number.first
        lettered = [entry.house for entry in self._by_first.get(first, ())]
        houses = self.exactly(HouseNumber(first)) or lettered or self._covering.get(first, [])
        houses = houses or [
            _in_range(house, spread, first)
            for house, _, spread in self.entries
            if spread and first in spread.numbers
        ]
        if not houses and (house := self.street.between(first, self.entries)):
            houses = [house]
        # Next door is as near as an estimate between neighbours. Two doors away is often on another link.
        if first and not houses:
            houses = [house for known, house in numbered(self.entries) if abs(known - first) == 2]
        return [house._replace(number=str(number), name="") for house in houses]


def entries_of(street: Street) -> Iterator[Entry]:
    """List a street's numbers. A street without any has one entry, at its middle, for its town."""
    for house in street.houses:
        yield from [Entry(house, number) for number in house_numbers(house.number)] or [Entry(house)]
    for spread in street.ranges:
        yield Entry(middle_of(spread), spread=spread)
    if not (street.houses or street.ranges):
        centre = shapely.multilinestrings(street.lines).centroid
        yield Entry(House(street.name, "", "", "", "", centre.x, centre.y))


def middle_of(spread: NumberRange) -> House:
    """Return a house without a number that stands for a range."""
    centre = spread.line.centroid
    return House(spread.street, "", "", spread.town, spread.postcode, centre.x, centre.y)


def numbered(entries: Sequence[Entry]) -> Iterator[tuple[int, House]]:
    """Yield the numbers of houses and of the ends of ranges, each with its place."""
    for house, number, spread in entries:
        if number:
            yield from ((n, house) for n in {number.first, *number.covers[-1:]})
        elif spread:
            for n in {spread.numbers[0], spread.numbers[-1]}:
                yield n, _in_range(house, spread, n)


def apart_m(one: House, other: House) -> float:
    """Return the distance between two houses."""
    return dist((one.x, one.y), (other.x, other.y))


def _in_range(house: House, spread: NumberRange, number: int) -> House:
    index, count = spread.numbers.index(number), len(spread.numbers)
    share = (index + 0.5) / count if spread.is_block else index / (count - 1)
    x, y = _beside(spread.line, share * spread.line.length, spread.offset_m)
    return house._replace(number=str(number), x=x, y=y)


def _frame(line: shapely.LineString, along_m: float) -> tuple[complex, complex]:
    """Return the point so far along a line, and the unit vector to its left."""
    steps = along_m + np.array([-0.5, 0, 0.5])
    steps = steps % line.length if line.is_closed and line.length else np.clip(steps, 0, line.length)
    behind, here, ahead = shapely.get_coordinates(shapely.line_interpolate_point(line, steps)) @ [1, 1j]
    return here, 1j * (ahead - behind) / (abs(ahead - behind) or 1)


def _beside(line: shapely.LineString, along_m: float, offset_m: float) -> tuple[float, float]:
    here, left = _frame(line, along_m)
    place = here + offset_m * left
    return float(place.real), float(place.imag)


def _offset_m(line: shapely.LineString, along_m: float, house: House) -> float:
    here, left = _frame(line, along_m)
    return float(((complex(house.x, house.y) - here) * left.conjugate()).real)
