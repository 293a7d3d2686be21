"""A street's houses by number, and estimates for the numbers that the map lacks."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import shapely

from cpp_gis.addresses.houses.model import House, NumberRange, apart_m
from cpp_gis.addresses.houses.street import Street, beside
from cpp_gis.addresses.text.house_numbers import HouseNumber, house_numbers
from cpp_gis.addresses.text.words import Words, words_of

# Between neighbours further apart, an estimate is often a block out.
WIDEST_GAP_M = 500.0


class Entry(NamedTuple):
    """A number of the map and the house that has it, or else a range and its middle."""

    house: House
    number: HouseNumber | None = None
    number_range: NumberRange | None = None


def entries_of(street: Street) -> Iterator[Entry]:
    """List a street's numbers. A street without any has one entry, at its middle, for its town."""
    for house in street.houses:
        numbers = house_numbers(house.number)
        for number in numbers:
            yield Entry(house, number)
        if not numbers:
            yield Entry(house)
    for number_range in street.ranges:
        yield Entry(number_range.middle, number_range=number_range)
    if not (street.houses or street.ranges):
        centre = shapely.multilinestrings(street.lines).centroid
        yield Entry(House(street.name, centre.x, centre.y))


class Numbering:
    """Some entries of a street, indexed by number."""

    def __init__(self, street: Street, entries: list[Entry]) -> None:
        self.street = street
        self.entries = entries
        self._by_first: dict[int, list[Entry]] = defaultdict(list)
        self._covering: dict[int, list[House]] = defaultdict(list)
        for entry in entries:
            if entry.number:
                self._by_first[entry.number.first].append(entry)
                for number in entry.number.covers:
                    self._covering[number].append(entry.house)

    @cached_property
    def known(self) -> list[tuple[int, House]]:
        """The numbers of houses and of the ends of ranges, each with its place."""
        known = []
        for house, number, number_range in self.entries:
            if number:
                known += [(end, house) for end in {number.first, *number.covers[-1:]}]
            elif number_range:
                ends = {number_range.numbers[0], number_range.numbers[-1]}
                known += [(end, _in_range(house, number_range, end)) for end in ends]
        return known

    def exactly(self, number: HouseNumber) -> list[House]:
        """List the houses with just this number."""
        return [entry.house for entry in self._by_first.get(number.first, ()) if entry.number == number]

    def including(self, number: HouseNumber) -> list[House]:
        """List the houses whose numbers overlap it, as 12-16 does 14."""
        for first in number.covers or [number.first]:
            single = HouseNumber(first, number.suffix)
            houses = self.exactly(single) or self.exactly(single.respelt)
            if not (houses or number.suffix):
                houses = self._covering.get(first, [])
            if houses:
                return houses
        return []

    def named(self, names: set[Words]) -> list[House]:
        """List the houses that have one of these names."""
        houses = (entry.house for entry in self.entries)
        return [house for house in houses if house.name and words_of(house.name) in names]

    def estimates(self, number: HouseNumber) -> list[House]:
        """Place a missing number: at 12 for 12a, in its range, between its neighbours or next door."""
        houses = (
            self._with_any_letter(number.first)
            or self._in_ranges(number.first)
            or self._between_neighbours(number.first)
            or self._next_door(number.first)
        )
        return [house._replace(number=str(number), name="") for house in houses]

    def _with_any_letter(self, number: int) -> list[House]:
        lettered = [entry.house for entry in self._by_first.get(number, ())]
        return self.exactly(HouseNumber(number)) or lettered or self._covering.get(number, [])

    def _in_ranges(self, number: int) -> list[House]:
        return [
            _in_range(entry.house, entry.number_range, number)
            for entry in self.entries
            if entry.number_range and number in entry.number_range.numbers
        ]

    def _between_neighbours(self, number: int) -> list[House]:
        """Place a number between the nearest lower and higher ones on its side."""
        side = [(known, house) for known, house in self.known if known % 2 == number % 2]
        low = max((known for known, _ in side if known < number), default=None)
        high = min((known for known, _ in side if known > number), default=None)
        if low is None or high is None:
            return []
        lows = [house for known, house in side if known == low]
        highs = [house for known, house in side if known == high]
        lower, higher = min(product(lows, highs), key=lambda pair: apart_m(*pair))
        if apart_m(lower, higher) > WIDEST_GAP_M:
            return []
        place = self.street.between(lower, higher, (number - low) / (high - low))
        return [lower._replace(x=place[0], y=place[1])] if place else []

    def _next_door(self, number: int) -> list[House]:
        """Next door is as near as an estimate between neighbours. Two doors away is often on another link."""
        if number == 0:
            return []
        return [house for known, house in self.known if abs(known - number) == 2]


def _in_range(middle: House, number_range: NumberRange, number: int) -> House:
    """Move the house that stands for a range to where one of its numbers lies."""
    index = number_range.numbers.index(number)
    count = len(number_range.numbers)
    share = (index + 0.5) / count if number_range.is_block else index / (count - 1)
    x, y = beside(number_range.line, share * number_range.line.length, number_range.offset_m)
    return middle._replace(number=str(number), x=x, y=y)
