"""The answer to a look-up: a place with any doubts about it, or a problem."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

import numpy as np

from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.register import NO_LINKS
from cpp_gis.addresses.text.spellings import takes_number_first
from cpp_gis.arrays import Ints
from cpp_gis.files.geodesy import LocalProjection

# How many near misses a problem names.
CANDIDATES = 3

_SEVERAL = "It fits several places."


class Doubt(Enum):
    """Why a user should check an address that was found."""

    NAME = "a street name that the map spells differently"
    NAMESAKE = "a street name that the map has in several places, of which only one has the number"
    LOCALITY = "a town or postcode that the map does not confirm"
    UNCHECKED = "a town or postcode that cannot be checked, since the map gives none there"
    SITE = "a number that buildings far apart share, so the one in their midst is taken"
    NUMBER = "a number that the map cannot place, so the whole street is taken"
    TWO_WAYS = "a number that can be read in two ways, such as a flat's or a house's"
    PLACE = "a shop or building that was found by its name alone"
    UNKNOWN_PLACE = "no number, and a name that the map does not have there, so the whole street is taken"
    VIEW = "a map link without a pin, so the middle of its view is taken"
    SHORT_CODE = "a short Plus code, which is taken to lie on this map whatever town follows it"


class Found(NamedTuple):
    """Where an address is.

    Attributes
    ----------
    by
        ``house``, ``between``, ``street``, ``corner`` or ``code``. Empty if there is a problem.
    spelling
        The address as the map spells it.
    house
        Its place, or None for a whole street.
    links
        The links of its street.
    doubts
        Why it should be checked.
    problem
        Why it was not found.
    """

    by: str = ""
    spelling: str = ""
    house: House | None = None
    links: Ints = NO_LINKS
    doubts: tuple[Doubt, ...] = ()
    problem: str = ""

    @property
    def may_lie_elsewhere(self) -> bool:
        """Whether a larger map might have the address, or have it in the town that it names."""
        is_missing = bool(self.problem) and not self.problem.startswith(_SEVERAL)
        return is_missing or Doubt.LOCALITY in self.doubts

    @property
    def lacks_house(self) -> bool:
        """Whether a whole street stands in for a number that could not be placed."""
        return Doubt.NUMBER in self.doubts

    def doubted(self, doubt: Doubt) -> "Found":
        """Add a doubt, unless nothing was found."""
        if self.problem or doubt in self.doubts:
            return self
        return self._replace(doubts=(*self.doubts, doubt))


def not_found(problem: str, label: str = "", candidates: Iterable[str] = ()) -> Found:
    """State a problem, and after a label the first few candidates."""
    if distinct := list(dict.fromkeys(candidates))[:CANDIDATES]:
        problem += f" {label}: {'; '.join(distinct)}."
    return Found(problem=problem)


def several(places: Iterable[str]) -> Found:
    """State that an address is ambiguous."""
    return not_found(_SEVERAL, "Among them", places)


def spelling_of(house: House) -> str:
    """Write an address in the order that is usual in its street's language."""
    if not (house.number and house.street):
        parts = [house.name, house.street]
    elif takes_number_first(house.street):
        parts = [f"{house.number} {house.street}"]
    else:
        parts = [f"{house.street} {house.number}"]
    return ", ".join(filter(None, [*parts, house.parent_street]))


def describe(house: House, projection: LocalProjection) -> str:
    """Write an address with its town and coordinates, which tell it from its namesakes."""
    lon, lat = projection.unproject(np.array([[house.x, house.y]]))[0]
    parts = (spelling_of(house), f"{house.postcode} {house.town}".strip())
    return f"{', '.join(filter(None, parts))} ({lat:.5f},{lon:.5f})"
