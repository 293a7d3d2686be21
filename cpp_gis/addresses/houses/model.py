"""What a map holds of addresses: single houses, and ranges of numbers along a line."""

from math import dist
from typing import NamedTuple

import shapely


class House(NamedTuple):
    """An address as the map spells it, and its place in metres."""

    street: str
    x: float
    y: float
    number: str = ""
    name: str = ""
    town: str = ""
    postcode: str = ""


class NumberRange(NamedTuple):
    """Numbers that are spread along a line, or ``offset_m`` to its left.

    With ``is_block`` the line runs from corner to corner, and otherwise from house to house.
    """

    street: str
    numbers: range
    town: str
    postcode: str
    line: shapely.LineString
    offset_m: float = 0.0
    is_block: bool = False

    @property
    def middle(self) -> House:
        """A house without a number that stands for the range."""
        centre = self.line.centroid
        return House(self.street, centre.x, centre.y, town=self.town, postcode=self.postcode)


class Addresses(NamedTuple):
    """The houses and ranges of a map, or of one street name."""

    houses: list[House]
    ranges: list[NumberRange]


def apart_m(one: House, other: House) -> float:
    """Return the distance between two houses."""
    return dist((one.x, one.y), (other.x, other.y))


def from_to(first: int, last: int, step: int) -> range:
    """Count from one number to another, both included, upwards or downwards."""
    if first <= last:
        return range(first, last + 1, step)
    return range(last, first + 1, step)[::-1]
