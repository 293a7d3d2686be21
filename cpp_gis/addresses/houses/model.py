"""What a map holds of addresses: single houses, and ranges of numbers along a line."""

from collections.abc import Sequence
from math import dist
from typing import NamedTuple

import shapely


class House(NamedTuple):
    """An address as the map spells it, and its place in metres.

    Attributes
    ----------
    parent_street
        The street off which its own lies, if that is a court or a terrace.
    conscription_number, street_number
        The two parts of a Czech or Slovak number.
    is_unordered
        Its number counts the houses of a village or an estate, and tells nothing of its neighbours'.
    """

    street: str
    x: float
    y: float
    number: str = ""
    name: str = ""
    town: str = ""
    postcode: str = ""
    parent_street: str = ""
    conscription_number: str = ""
    street_number: str = ""
    is_unordered: bool = False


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
    """The houses and ranges of a map, or of one street name.

    ``places`` has a house for each name of a shop, a pub or a building. Those need have no street.
    """

    houses: list[House]
    ranges: list[NumberRange]
    places: Sequence[House] = ()


def apart_m(one: House, other: House) -> float:
    """Return the distance between two houses."""
    return dist((one.x, one.y), (other.x, other.y))


def from_to(first: int, last: int, step: int) -> range:
    """Count from one number to another, both included, upwards or downwards."""
    if first <= last:
        return range(first, last + 1, step)
    return range(last, first + 1, step)[::-1]
