"""A street's houses by number, and estimates for the numbers that the map lacks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import shapely

from cpp_gis.addresses.houses.localities import Verdict
from cpp_gis.addresses.houses.model import House, NumberRange, apart_m
from cpp_gis.addresses.houses.schemes import CONSCRIPTION, Scheme
from cpp_gis.addresses.houses.street import Street, beside
from cpp_gis.addresses.text.house_numbers import WIDEST_TYPED_RANGE, HouseNumber

# Between neighbours further apart, an estimate is often a block out.
WIDEST_GAP_M = 500.0
# A house may be this far out of line without doubling back, as one behind another is.
OUT_OF_LINE_M = 30.0
# Of numbers in random order, two in three double back. Along a street hardly any do.
MOST_DOUBLING_BACK = 1 / 3


class Entry(NamedTuple):
    """A number of the map and the house that has it, or else a range and its middle."""

    house: House
    number: HouseNumber | None = None
    number_range: NumberRange | None = None

    @property
    def covers(self) -> range:
        """The numbers that the house spans. A wide pair with a slash is two addresses, or has a stair."""
        covers = self.number.covers if self.number else range(0)
        is_wide = bool(covers) and covers[-1] - covers[0] > WIDEST_TYPED_RANGE
        if self.house.conscription_number or (is_wide and "/" in self.house.number):
            return range(0)
        return covers


class Known(NamedTuple):
    """A number whose place the map gives."""

    number: int
    house: House


def entries_of(street: Street, scheme: Scheme) -> Iterator[Entry]:
    """List a street's numbers. A street without any has one entry, at its middle, for its town."""
    for house in street.houses:
        numbers = scheme.numbers_of(house)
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

    def __init__(self, street: Street, scheme: Scheme, entries: list[Entry]) -> None:
        self.street = street
        self.scheme = scheme
        self.entries = entries
        # Both are keyed by block and number.
        self._by_first: dict[tuple[str, int], list[Entry]] = defaultdict(list)
        self._covering: dict[tuple[str, int], list[House]] = defaultdict(list)
        self._in_line: dict[tuple[str, int], list[Known]] = {}
        for entry in entries:
            if entry.number:
                self._by_first[entry.number.block, entry.number.first].append(entry)
                for number in entry.covers:
                    self._covering[entry.number.block, number].append(entry.house)

    @cached_property
    def known(self) -> dict[str, list[Known]]:
        """For each block, the numbers of its houses and of the ends of its ranges."""
        known: dict[str, list[Known]] = defaultdict(list)
        for entry in self.entries:
            house, number, number_range = entry
            if number and not _is_double(entry):
                known[number.block] += [Known(end, house) for end in {number.first, *entry.covers[-1:]}]
            elif number_range:
                ends = {number_range.numbers[0], number_range.numbers[-1]}
                known[""] += [Known(end, _in_range(house, number_range, end)) for end in ends]
        return dict(known)

    @cached_property
    def parent_streets(self) -> set[str]:
        """The streets off which its houses lie, if it is a court or a terrace."""
        return {house.parent_street for house in self.street.houses} - {""}

    def exactly(self, number: HouseNumber) -> list[House]:
        """List the houses with just this number."""
        entries = self._by_first.get((number.block, number.first), ())
        return [entry.house for entry in entries if entry.number == number]

    def including(self, number: HouseNumber) -> list[House]:
        """List the houses whose numbers overlap it, as 12-16 does 14."""
        for first in number.covers or [number.first]:
            single = HouseNumber(first, number.suffix, block=number.block)
            houses = self.exactly(single) or self.exactly(single.respelt)
            if not (houses or number.suffix):
                houses = self._covering.get((number.block, first), [])
            if houses:
                return houses
        return []

    def estimates(self, number: HouseNumber) -> list[House]:
        """Place a missing number: at 12 for 12a, in its range, between its neighbours or next door."""
        if number.names_building:
            return []
        houses = (
            self._with_any_letter(number)
            or self._in_ranges(number)
            or self._between_neighbours(number)
            or self._next_door(number)
        )
        return [house._replace(number=str(number), name="") for house in houses]

    def _with_any_letter(self, number: HouseNumber) -> list[House]:
        if houses := self.exactly(HouseNumber(number.first, block=number.block)):
            return houses
        key = number.block, number.first
        entries = [entry for entry in self._by_first.get(key, ()) if not _is_double(entry)]
        if number.second is not None:
            # 35-10 is no letter of 35-40.
            entries = [entry for entry in entries if entry.covers or not _is_pair(entry)]
        return [entry.house for entry in entries] or self._covering.get(key, [])

    def _in_ranges(self, number: HouseNumber) -> list[House]:
        if number.block:
            return []
        return [
            _in_range(entry.house, entry.number_range, number.first)
            for entry in self.entries
            if entry.number_range and number.first in entry.number_range.numbers
        ]

    def _between_neighbours(self, number: HouseNumber) -> list[House]:
        """Place a number between the nearest lower and higher ones on its side."""
        side = self._side_of(number)
        low = max((known.number for known in side if known.number < number.first), default=None)
        high = min((known.number for known in side if known.number > number.first), default=None)
        if low is None or high is None:
            return []
        lows = [known.house for known in side if known.number == low]
        highs = [known.house for known in side if known.number == high]
        lower, higher = min(product(lows, highs), key=lambda pair: apart_m(*pair))
        if apart_m(lower, higher) > WIDEST_GAP_M:
            return []
        place = self.street.between(lower, higher, (number.first - low) / (high - low))
        return [lower._replace(x=place[0], y=place[1])] if place else []

    def _next_door(self, number: HouseNumber) -> list[House]:
        """Next door is as near as an estimate between neighbours. Two doors away is often on another link."""
        if number.first == 0:
            return []
        return [known.house for known in self._side_of(number) if abs(known.number - number.first) == 2]

    def _side_of(self, number: HouseNumber) -> list[Known]:
        """List the numbers of the same block and parity, provided that they follow the street."""
        parity = number.first % 2
        key = number.block, parity
        if key not in self._in_line:
            block = [known for known in self.known.get(number.block, ()) if not known.house.is_unordered]
            if number.block == CONSCRIPTION or _follow_no_line(block):
                block = []
            self._in_line[key] = [known for known in block if known.number % 2 == parity]
        return self._in_line[key]


def narrowed(numberings: list[Numbering], judge: Callable[[House], Verdict]) -> list[Numbering]:
    """Drop the entries that differ, provided that some entry agrees."""
    verdicts = [[judge(entry.house) for entry in numbering.entries] for numbering in numberings]
    if not any(Verdict.AGREES in of_street for of_street in verdicts):
        return numberings
    kept = []
    for numbering, of_street in zip(numberings, verdicts, strict=True):
        judged = zip(numbering.entries, of_street, strict=True)
        entries = [entry for entry, verdict in judged if verdict is not Verdict.DIFFERS]
        if len(entries) == len(numbering.entries):
            kept.append(numbering)
        elif entries:
            kept.append(Numbering(numbering.street, numbering.scheme, entries))
    return kept


def _is_pair(entry: Entry) -> bool:
    return entry.number is not None and entry.number.second is not None


def _is_double(entry: Entry) -> bool:
    """Tell whether an entry is both numbers of a house, each of which has an entry of its own too."""
    return bool(entry.house.conscription_number) and _is_pair(entry)


def _follow_no_line(numbers: list[Known]) -> bool:
    """Tell whether a walk up the odd numbers, and one up the even ones, keep doubling back."""
    houses = dict(numbers)
    doubles_back = []
    for parity in (0, 1):
        walk = [houses[number] for number in sorted(houses) if number % 2 == parity]
        for before, house, after in zip(walk, walk[1:], walk[2:], strict=False):
            longer_leg_m = max(apart_m(before, house), apart_m(house, after))
            doubles_back.append(longer_leg_m > apart_m(before, after) + OUT_OF_LINE_M)
    return sum(doubles_back) > MOST_DOUBLING_BACK * len(doubles_back)


def _in_range(middle: House, number_range: NumberRange, number: int) -> House:
    """Move the house that stands for a range to where one of its numbers lies."""
    index = number_range.numbers.index(number)
    count = len(number_range.numbers)
    share = (index + 0.5) / count if number_range.is_block else index / (count - 1)
    x, y = beside(number_range.line, share * number_range.line.length, number_range.offset_m)
    return middle._replace(number=str(number), x=x, y=y)
