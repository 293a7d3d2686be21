"""Towns and postcodes: which a row names, and whether a place on the map agrees."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import shapely
from rapidfuzz import process
from rapidfuzz.distance import OSA

from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.text.postcodes import POSTCODE, Postcode, last_postcode
from cpp_gis.addresses.text.words import WORD, folded, without_umlauts

# A house without a town is taken to share that of the nearest house within this distance.
SAME_TOWN_M = 500.0
# A district lies among the houses of its city, or this near to them, and either name may be used for it.
TOWN_MARGIN_M = 100.0
# Shorter names differ by one letter too often to forgive it.
SHORTEST_MISTYPED = 5
MOST_WORDS = 5


class Verdict(IntEnum):
    """Whether a place fits what a row says."""

    DIFFERS = -1
    UNKNOWN = 0
    AGREES = 1


class Agreement(NamedTuple):
    """How well a house fits a row's locality. The better fit compares as greater."""

    has_whole_postcode: bool
    district: Verdict
    shared_towns: int

    @property
    def confirms(self) -> bool:
        """Whether anything speaks for the house."""
        return self.has_whole_postcode or self.district is Verdict.AGREES or self.shared_towns > 0


class Locality(NamedTuple):
    """The towns of the map that a row names, its postcode, and whether it has words that are neither."""

    towns: frozenset[str] = frozenset()
    postcode: Postcode = Postcode()
    has_other_words: bool = False

    def by_postcode(self, house: House) -> Verdict:
        """Compare the postal districts."""
        district = last_postcode(house.postcode).district
        if not (district and self.postcode.district):
            return Verdict.UNKNOWN
        return Verdict.AGREES if district == self.postcode.district else Verdict.DIFFERS

    def by_town(self, house: House) -> Verdict:
        """Compare the towns."""
        if not (house.town and self.towns):
            return Verdict.UNKNOWN
        return Verdict.AGREES if _town_keys(house.town) & self.towns else Verdict.DIFFERS

    def agreement(self, house: House) -> Agreement:
        """Compare both."""
        whole = self.postcode.whole
        return Agreement(
            has_whole_postcode=bool(whole) and last_postcode(house.postcode).whole == whole,
            district=self.by_postcode(house),
            shared_towns=len(_town_keys(house.town) & self.towns),
        )


class Localities:
    """Where the towns of a map lie, as far as its addresses tell."""

    def __init__(self, houses: Sequence[House]) -> None:
        self._houses = [house for house in houses if house.town]
        self._tree = shapely.STRtree([shapely.Point(house.x, house.y) for house in self._houses])
        self._extents = _extents(self._houses)
        self._towns_by_part: dict[str, frozenset[str]] = {}

    @property
    def has_towns(self) -> bool:
        """Whether any address names its town."""
        return bool(self._houses)

    def with_town(self, house: House) -> House:
        """Give a house that has no town that of its neighbours."""
        if house.town:
            return house
        nearest = self._tree.query_nearest(shapely.Point(house.x, house.y), SAME_TOWN_M)
        return house._replace(town=self._houses[nearest[0]].town) if len(nearest) else house

    def with_comma_after_town(self, text: str) -> str:
        """Set off a town that begins an address, as in 50667 Köln Hauptstraße 12."""
        words = [*re.finditer(r"[^\W\d_]+", text)][:MOST_WORDS]
        for count in range(len(words) - 1, 0, -1):
            if _key([folded(word[0]) for word in words[:count]]) in self._extents:
                end = words[count - 1].end()
                return f"{text[:end]},{text[end:]}" if text[end] == " " else text
        return text

    def read(self, before: str, after: str) -> Locality:
        """Pick the towns and the postcode from the folded text around a street and number."""
        postcode = last_postcode(after)
        if not postcode.district:
            # Before the street, a number is a postcode only with a town behind it.
            leading = re.search(r"\b\d{4,6} \D+", before)
            if leading and self._towns_in(leading[0]):
                postcode = last_postcode(leading[0])
        towns = self._towns_in(after) or self._towns_in(before)
        has_other_words = not towns and bool(re.search(r"[^\W\d_]{4}", after))
        return Locality(towns, postcode, has_other_words)

    def without_towns(self, text: str) -> str:
        """Drop the postcodes from folded text, and the parts that are just a town of the map."""
        parts = POSTCODE.sub(",", text).split(",")
        return ",".join(part for part in parts if _key(WORD.findall(part)) not in self._extents)

    def is_only_towns(self, text: str) -> bool:
        """Tell whether folded text holds nothing but postcodes and towns of the map."""
        return not WORD.search(self.without_towns(text))

    def lies_within(self, house: House, locality: Locality) -> bool:
        """Tell whether a house lies among those of a town that the row names."""
        return any(shapely.contains_xy(self._extents[town], house.x, house.y) for town in locality.towns)

    def _towns_in(self, text: str) -> frozenset[str]:
        towns: frozenset[str] = frozenset()
        if not self._extents:
            return towns
        for part in re.findall(r"[^\W\d_][^\d,]*", POSTCODE.sub(",", text)):
            if part not in self._towns_by_part:
                self._towns_by_part[part] = self._towns_that_begin(part)
            towns |= self._towns_by_part[part]
        return towns

    def _towns_that_begin(self, part: str) -> frozenset[str]:
        """Find the town with the longest name that begins a part, or else those that are one letter away."""
        words = WORD.findall(part)[:MOST_WORDS]
        keys = [_key(words[:count]) for count in range(len(words), 0, -1)]
        for key in keys:
            if key in self._extents:
                return frozenset([key])
        towns: set[str] = set()
        for key in keys:
            if len(key) >= SHORTEST_MISTYPED:
                near = process.extract(key, list(self._extents), scorer=OSA.distance, score_cutoff=1)
                towns.update(town for town, _, _ in near)
        return frozenset(towns)


def _extents(houses: list[House]) -> dict[str, shapely.Geometry]:
    """Outline the houses of each town."""
    points_by_town = defaultdict(list)
    for house in houses:
        for town in _town_keys(house.town):
            points_by_town[town].append((house.x, house.y))
    extents = {
        town: shapely.multipoints(points).convex_hull.buffer(TOWN_MARGIN_M)
        for town, points in points_by_town.items()
    }
    shapely.prepare(list(extents.values()))
    return extents


def _key(words: Sequence[str]) -> str:
    return without_umlauts("".join(words))


@lru_cache(maxsize=1 << 12)
def _town_keys(towns: str) -> frozenset[str]:
    """Split the towns of a house, such as a city and its suburb."""
    parts = re.split("[,;/]", folded(towns))
    return frozenset(_key(WORD.findall(part)) for part in parts) - {""}
