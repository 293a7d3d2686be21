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

from cpp_gis.addresses.names import WORD, folded, without_umlauts
from cpp_gis.addresses.sources import House

# A house without a town is taken to share that of the nearest house within this distance.
SAME_TOWN_M = 500.0
# A district lies among the houses of its city, or this near to them, and either name may be used for it.
TOWN_MARGIN_M = 100.0
# Shorter names differ by one letter too often to forgive it.
SHORTEST_MISTYPED = 5
MOST_WORDS = 5

# The first group is the postal district: British and Canadian, Polish, then all that begin with digits.
_POSTCODE = re.compile(
    r"\b(?:([a-z]{1,2}\d[a-z\d]?) ?(\d[a-z]{2}|\d[a-z]\d)|((?:[a-z]{2}\d|[ensw]\d)[a-z\d]?)|(\d\d-\d{3})"
    r"|(\d{4,6})(?:-(\d{3,4})| ?([a-z]{2}))?)\b"
)


class Verdict(IntEnum):
    """Whether a place fits what a row says."""

    DIFFERS = -1
    UNKNOWN = 0
    AGREES = 1


class Locality(NamedTuple):
    """The towns of the map that a row names, its postcode, and its other words."""

    towns: frozenset[str] = frozenset()
    district: str = ""
    postcode: str = ""
    other_words: bool = False


@lru_cache(maxsize=1 << 14)
def _postcode(text: str) -> tuple[str, str]:
    """Return the district and the whole of the last postcode in some text."""
    codes = [list(filter(None, groups)) for groups in _POSTCODE.findall(folded(text))]
    if not codes:
        return "", ""
    district, *rest = codes[-1]
    # Spreadsheets drop leading zeros. The last letter of EC1M is often left out.
    district = re.sub(r"(?<=\d)[a-z]$", "", district.lstrip("0"))
    return district, "".join([codes[-1][0].lstrip("0"), *rest])


def _key(words: Sequence[str]) -> str:
    return without_umlauts("".join(words))


@lru_cache(maxsize=1 << 12)
def _towns(text: str) -> frozenset[str]:
    return frozenset(filter(None, (_key(WORD.findall(part)) for part in re.split("[,;/]", folded(text)))))


class Localities:
    """Where the towns of a map lie, as far as its addresses tell."""

    def __init__(self, houses: Sequence[House]) -> None:
        self._houses = [house for house in houses if house.town]
        self._tree = shapely.STRtree([shapely.Point(house.x, house.y) for house in self._houses])
        places = defaultdict(list)
        for house in self._houses:
            for town in _towns(house.town):
                places[town].append((house.x, house.y))
        self._extents = {
            town: shapely.multipoints(points).convex_hull.buffer(TOWN_MARGIN_M)
            for town, points in places.items()
        }
        shapely.prepare(list(self._extents.values()))
        self._named: dict[str, frozenset[str]] = {}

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
        district, postcode = _postcode(after)
        # Before the street, a number is a postcode only with a town behind it.
        if not district and (leading := re.search(r"\b\d{4,6} \D+", before)) and self._in(leading[0]):
            district, postcode = _postcode(leading[0])
        towns = self._in(after) or self._in(before)
        return Locality(towns, district, postcode, not towns and bool(re.search(r"[^\W\d_]{4}", after)))

    def _in(self, text: str) -> frozenset[str]:
        parts = re.findall(r"[^\W\d_][^\d,]*", _POSTCODE.sub(",", text)) if self._extents else []
        return frozenset().union(*map(self._in_part, parts))

    def _in_part(self, part: str) -> frozenset[str]:
        if part not in self._named:
            words = WORD.findall(part)
            keys = [_key(words[:count]) for count in range(min(len(words), MOST_WORDS), 0, -1)]
            towns = [key for key in keys if key in self._extents][:1] or [
                town
                for key in keys
                if len(key) >= SHORTEST_MISTYPED
                for town, _, _ in process.extract(
                    key, list(self._extents), scorer=OSA.distance, score_cutoff=1
                )
            ]
            self._named[part] = frozenset(towns)
        return self._named[part]

    def by_postcode(self, house: House, locality: Locality) -> Verdict:
        """Compare the postal districts."""
        district = _postcode(house.postcode)[0]
        if not (district and locality.district):
            return Verdict.UNKNOWN
        return Verdict.AGREES if district == locality.district else Verdict.DIFFERS

    def by_town(self, house: House, locality: Locality) -> Verdict:
        """Compare the towns."""
        if not (house.town and locality.towns):
            return Verdict.UNKNOWN
        return Verdict.AGREES if _towns(house.town) & locality.towns else Verdict.DIFFERS

    def agreement(self, house: House, locality: Locality) -> tuple[bool, Verdict, int]:
        """Rank a house by how well it fits: by whole postcode, postal district and towns."""
        is_same = bool(locality.postcode) and _postcode(house.postcode)[1] == locality.postcode
        return is_same, self.by_postcode(house, locality), len(_towns(house.town) & locality.towns)

    def lies_within(self, house: House, locality: Locality) -> bool:
        """Tell whether a house lies among those of a town that the row names."""
        return any(shapely.contains_xy(self._extents[town], house.x, house.y) for town in locality.towns)
