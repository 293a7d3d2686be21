"""The schemes by which streets are numbered. They decide what 35-20 or 705/14 means, in map and row alike."""

import re
from collections.abc import Iterable, Sequence

from cpp_gis.addresses.houses.model import House, apart_m
from cpp_gis.addresses.text.house_numbers import WIDEST_RANGE, HouseNumber, TypedNumber, mapped_numbers

# The block of conscription numbers, which count a town's houses in the order in which they were built.
CONSCRIPTION = "č.p. "
# A house further than this from those of the nearest numbers is out of place among them.
OUT_OF_PLACE_M = 60.0

_HYPHENATED = re.compile(r"(\d+)[A-Za-z]? ?- ?(\d{2,4}) ?[A-Za-z]?")


class Scheme:
    """The usual scheme: one number for each house, and a pair for a range or for a flat and its house."""

    def numbers_of(self, house: House) -> Sequence[HouseNumber]:
        """List the numbers by which a house is found."""
        return mapped_numbers(house.number).numbers

    def meanings(self, typed: TypedNumber) -> Sequence[HouseNumber]:
        """List what a row's number can mean, the likeliest first."""
        return typed.meanings


class ByBlock(Scheme):
    """The block and then the house, as 35-20 in Queens, 94-1020 in Hawaii and 5-23 in Bogotá."""

    def __init__(self, houses: Iterable[House]) -> None:
        self._numbers = {number for house in houses for number in self.numbers_of(house)}
        self._blocks = sorted({number.block for number in self._numbers if number.block.endswith("-")})

    def numbers_of(self, house: House) -> Sequence[HouseNumber]:
        """List the numbers by which a house is found."""
        return [_in_block(number) for number in super().numbers_of(house)]

    def meanings(self, typed: TypedNumber) -> Sequence[HouseNumber]:
        """List what a row's number can mean. The post often drops the hyphen."""
        number = _in_block(typed.number)
        if number.block or number in self._numbers:
            return [number]
        digits = str(number.first)
        hyphenated = []
        for block in self._blocks:
            rest = digits.removeprefix(block.removesuffix("-"))
            if 2 <= len(rest) < len(digits):
                hyphenated.append(HouseNumber(int(rest), number.suffix, block=block))
        return hyphenated or [number]


class Double(Scheme):
    """A conscription number and mostly one along the street too, as 705/14 in Czechia and Slovakia."""

    def __init__(self, houses: Iterable[House]) -> None:
        self._has_street_numbers = any(house.number != house.conscription_number for house in houses)

    def numbers_of(self, house: House) -> Sequence[HouseNumber]:
        """List each of its two numbers, and the pair in either order."""
        conscription = mapped_numbers(house.conscription_number).numbers
        if not conscription:
            return super().numbers_of(house)
        numbers = [number._replace(block=CONSCRIPTION) for number in conscription]
        for along in mapped_numbers(house.street_number).numbers:
            numbers += [along, _pair(conscription[0], along), _pair(along, conscription[0])]
        return numbers

    def meanings(self, typed: TypedNumber) -> Sequence[HouseNumber]:
        """List what a row's number can mean, the number along the street first."""
        number = typed.number
        conscription, along = (number, number) if number.second is None else number.halves
        conscription = conscription._replace(block=CONSCRIPTION)
        if self._has_street_numbers and not (typed.is_conscription and number.second is None):
            return [along, conscription]
        return [conscription]


class AfterSlash(Scheme):
    """The house comes after a slash, as in Australia's 2/40, or in a 705/14 whose parts are not tagged."""

    def __init__(self, houses: Iterable[House]) -> None:
        self._numbers = {number for house in houses for number in self.numbers_of(house)}

    def numbers_of(self, house: House) -> Sequence[HouseNumber]:
        """List the number after the slash, and the whole."""
        pair = _with_slash(house)
        return [pair.halves[1], _in_block(pair, "/")] if pair else super().numbers_of(house)

    def meanings(self, typed: TypedNumber) -> Sequence[HouseNumber]:
        """List what a row's number can mean."""
        whole = _in_block(typed.number, "/")
        if whole in self._numbers:
            return [whole]
        return typed.meanings if typed.meanings == (typed.number,) else typed.number.halves[::-1]


def scheme_of(houses: Sequence[House], is_map_by_block: bool) -> Scheme:
    """Tell a street's scheme from its houses. A few houses may not show that they go by block."""
    if any(house.conscription_number for house in houses):
        return Double(houses)
    if is_map_by_block or go_by_block(houses):
        return ByBlock(houses)
    if _count_after_slash(houses):
        return AfterSlash(houses)
    return Scheme()


def go_by_block(houses: Sequence[House]) -> bool:
    """Tell whether most numbers have a hyphen, and many of those cannot be ranges."""
    numbers = [house.number for house in houses if house.number]
    pairs = [(int(match[1]), int(match[2])) for match in map(_HYPHENATED.fullmatch, numbers) if match]
    # A block of flats may well be 1-99.
    no_ranges = sum(last <= first or (first >= 10 and last - first > WIDEST_RANGE) for first, last in pairs)
    return 2 * len(pairs) > len(numbers) and no_ranges >= max(2, len(pairs) / 3)


def _count_after_slash(houses: Sequence[House]) -> bool:
    """Tell whether houses with a slash are out of place by their first number, and not by their second."""
    pairs = [(house, pair) for house in houses if (pair := _with_slash(house))]
    if not pairs:
        return False
    plain = [
        (house, number.first)
        for house in houses
        if not _with_slash(house)
        for number in mapped_numbers(house.number).numbers
    ]
    by_first_m, by_second_m = (
        _mean_gap_m([(house, pair.halves[half].first) for house, pair in pairs], plain) for half in (0, 1)
    )
    return by_first_m > max(OUT_OF_PLACE_M, 2 * by_second_m)


def _mean_gap_m(numbered: list[tuple[House, int]], others: list[tuple[House, int]]) -> float:
    """Return how far some houses lie, on average, from the house whose number is the nearest to theirs."""
    everyone = numbered + others
    total_m = 0.0
    for house, number in numbered:
        gaps = ((abs(own - number), apart_m(house, other)) for other, own in everyone if other is not house)
        total_m += min(gaps, default=(0, 0.0))[1]
    return total_m / len(numbered)


def _with_slash(house: House) -> HouseNumber | None:
    """Return a house's number if it is a pair such as 2/40."""
    numbers = mapped_numbers(house.number).numbers if "/" in house.number else ()
    return numbers[0] if len(numbers) == 1 and numbers[0].second is not None else None


def _in_block(number: HouseNumber, link: str = "-") -> HouseNumber:
    if number.second is None:
        return number
    block, house = number.halves
    return house._replace(block=f"{block}{link}")


def _pair(first: HouseNumber, second: HouseNumber) -> HouseNumber:
    return first._replace(second=second.first, second_suffix=second.suffix)
