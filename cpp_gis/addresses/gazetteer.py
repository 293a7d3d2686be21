"""Look an address up among those of a map. A wrong house is worse than none."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from cpp_gis.addresses import sources
from cpp_gis.addresses.house_numbers import HouseNumber
from cpp_gis.addresses.localities import Localities, Locality, Verdict
from cpp_gis.addresses.names import StreetNames, takes_number_first
from cpp_gis.addresses.parsing import Reading, likely_name, read_address
from cpp_gis.addresses.sources import House, NumberRange
from cpp_gis.addresses.street import (
    Entry,
    Numbering,
    Street,
    apart_m,
    entries_of,
    middle_of,
    numbered,
    streets_apart,
)
from cpp_gis.arrays import Ints
from cpp_gis.files.addresses import Address
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.model import Streets

# Objects with one number are different places if a gap this wide parts them.
SAME_HOUSE_M = 100.0
# A street up to this long is served whole for a number that cannot be placed. A longer one costs too much.
LONGEST_SEARCH_M = 1000.0
# No street has its numbers closer together, so a number further out of range belongs to another.
METRES_PER_NUMBER = 3.0
CANDIDATES = 3

_OTHER_NAMES = re.compile(r"(alt|official|short|loc)_name|name:[a-z]{2}")
# What a spreadsheet makes of 12-14 or 3/12.
_DATE = re.compile(r"\d+([-/.])\d+\1\d{4}|\d{4}-\d\d-\d\d.*|\d+[-.] ?[A-Z][a-zä]{2}|[A-Z][a-zä]{2}-\d+")
_NO_LINKS = np.zeros(0, np.int64)


class Doubt(Enum):
    """Why a user should check an address that was found."""

    NAME = "a street name that the map spells differently"
    NAMESAKE = "a street name that the map has in several places, of which only one has the number"
    LOCALITY = "a town or postcode that the map does not confirm"
    UNCHECKED = "a town or postcode that cannot be checked, since the map gives none there"
    SITE = "a number that buildings far apart share, so the one in their midst is taken"
    NUMBER = "a number that the map cannot place, so the whole street is taken"


class Found(NamedTuple):
    """Where an address is, or else the ``problem``. ``by`` is house, between, or street with no ``house``."""

    by: str = ""
    spelling: str = ""
    house: House | None = None
    links: Ints = _NO_LINKS
    doubts: tuple[Doubt, ...] = ()
    problem: str = ""


class _Hit(NamedTuple):
    """A place that fits a row, and which meaning of the row's number it has."""

    house: House
    street: Street
    meaning: int = 0


class Gazetteer:
    """The street names and addresses of a map. The addresses are read when the first is looked up."""

    def __init__(self, streets: Streets, lines: Geometries, projection: LocalProjection) -> None:
        self._map, self._lines, self._projection = streets, lines, projection
        self._links: dict[str, Ints] = streets.links.groupby("name", sort=False).indices
        self._streets: dict[str, list[tuple[Street, list[Entry]]]] = {}
        self._numberings: dict[tuple[frozenset[str], frozenset[str], str], list[Numbering]] = {}

    def links_named(self, address: Address) -> Ints:
        """List the links of the street that an address names. This needs no house numbers."""
        reading = read_address(address, self._link_names)
        if reading is None or reading.needs_house_name:
            return _NO_LINKS
        return self._links_of(reading.match.streets, self._link_names)

    def find(self, address: Address) -> Found:
        """Look an address up."""
        if _DATE.fullmatch(address.number):
            return Found(
                problem=f"Its number has become a date, {address.number}. Format that column as text."
            )
        reading = read_address(address, self._names) or read_address(
            address._replace(text=self._localities.with_comma_after_town(address.text)), self._names
        )
        if reading is None or self._names_another_street(reading):
            nearest = self._names.nearest(likely_name(address), CANDIDATES)
            return Found(problem="The map has no such street." + _candidates("Nearest names", nearest))
        if reading.match.is_guess and len(reading.match.streets) > 1:
            return _several(sorted(reading.match.streets))
        found = self._find(reading)
        is_doubtful = (reading.match.is_guess or self._may_be_longer(reading)) and found.by
        return found._replace(doubts=(Doubt.NAME, *found.doubts)) if is_doubtful else found

    def _names_another_street(self, reading: Reading) -> bool:
        if reading.needs_house_name:
            numberings = self._narrowed(reading.match.streets, Locality())
            return not any(numbering.named(reading.house_names) for numbering in numberings)
        return self._may_be_longer(reading) and (reading.match.is_guess or self._localities.has_towns)

    def _may_be_longer(self, reading: Reading) -> bool:
        """Tell whether the name may go on, as 12 Rue Victor Hugo does beside a Rue Victor."""
        return bool(reading.runs_on) and not self._localities.read("", reading.runs_on).towns

    def _find(self, reading: Reading) -> Found:
        locality = self._localities.read(reading.before, reading.after)
        numberings = self._narrowed(reading.match.streets, locality)
        if found := self._find_house(reading, locality, numberings):
            return found
        if reading.otherwise and not locality.district:
            return self._find(reading.otherwise)
        return self._find_street(reading, locality, numberings)

    def _find_house(self, reading: Reading, locality: Locality, numberings: list[Numbering]) -> Found | None:
        houses, estimates = _hits(reading, numberings)
        if not (houses or estimates):
            return None
        ranked = [(self._localities.agreement(hit.house, locality), hit) for hit in houses + estimates]
        top = max(rank for rank, _ in ranked)
        best = [hit for rank, hit in ranked if rank == top]
        if len(places := _one_for_each_place(best)) > 1:
            return _several(self._describe(hit.house) for hit in places)
        # The doors and wings of one site share its number, so take the one in their midst.
        reach_m = [max(apart_m(hit.house, other.house) for other in best) for hit in best]
        middle = best[reach_m.index(min(reach_m))]
        doubts = [Doubt.NAMESAKE] if len(numberings) > 1 and not any(value > 0 for value in top) else []
        doubts += [Doubt.SITE] if min(reach_m) > SAME_HOUSE_M else []
        by = "house" if middle in houses else "between"
        found = Found(by, _spelling(middle.house), middle.house, middle.street.links, tuple(doubts))
        return self._checked(found, middle.house, locality)

    def _find_street(self, reading: Reading, locality: Locality, numberings: list[Numbering]) -> Found:
        def fittest(numbering: Numbering) -> House:
            houses = (entry.house for entry in numbering.entries)
            return max(houses, key=lambda house: self._localities.agreement(house, locality))

        houses = [fittest(numbering)._replace(number="", name="") for numbering in numberings]
        ranks = [self._localities.agreement(house, locality) for house in houses]
        best = [index for index, rank in enumerate(ranks) if rank == max(ranks)]
        numbering, number = numberings[best[0]], reading.number and reading.number.number
        if number and (len(best) > 1 or reading.match.is_guess or not _is_worth_a_search(numbering, number)):
            known = [pair for index in best for pair in numbered(numberings[index].entries)]
            known.sort(key=lambda pair: abs(pair[0] - number.first))
            if known or len(best) == 1:
                nearest = _candidates("Nearest", (_spelling(house) for _, house in known))
                lack = f"no number {number}" if known else "no house numbers"
                return Found(problem=f"The map has {lack} in {numbering.street.name}.{nearest}")
        if len(best) > 1:
            return _several(self._describe(houses[index]) for index in best)
        street = numbering.street
        if not len(street.links):
            return Found(
                problem=f"{street.name} is no street that this profile can use. Give a house number."
            )
        found = Found("street", street.name, None, street.links, (Doubt.NUMBER,) if number else ())
        return self._checked(found, houses[best[0]], locality)

    def _checked(self, found: Found, house: House, locality: Locality) -> Found:
        """Refuse a place in another town or postal district. If the signs are mixed, doubt it."""
        town, postcode = (
            by(house, locality) for by in (self._localities.by_town, self._localities.by_postcode)
        )
        if Verdict.DIFFERS in (town, postcode):
            if Verdict.AGREES not in (town, postcode) and not self._localities.lies_within(house, locality):
                return Found(
                    problem=f"The map has it only in another town or postcode: {self._describe(house)}."
                )
            doubt = Doubt.LOCALITY
        elif Verdict.AGREES in (town, postcode) or not (
            locality.other_words or locality.towns or locality.district
        ):
            return found
        else:
            doubt = Doubt.LOCALITY if locality.other_words and house.town else Doubt.UNCHECKED
        return found._replace(doubts=(*found.doubts, doubt))

    def _narrowed(self, names: frozenset[str], locality: Locality) -> list[Numbering]:
        """List the streets of these names, keeping to the row's postcode and town if any part is there."""
        key = names, locality.towns, locality.district
        if key not in self._numberings:
            streets = [street for name in sorted(names) for street in self._streets_named(name)]
            for judge in (self._localities.by_postcode, self._localities.by_town):
                judged = [(s, [(judge(e.house, locality), e) for e in entries]) for s, entries in streets]
                if any(verdict is Verdict.AGREES for _, entries in judged for verdict, _ in entries):
                    kept = [(s, [e for v, e in entries if v is not Verdict.DIFFERS]) for s, entries in judged]
                    streets = [(street, entries) for street, entries in kept if entries]
            self._numberings[key] = [Numbering(*street) for street in streets]
        return self._numberings[key]

    def _streets_named(self, name: str) -> list[tuple[Street, list[Entry]]]:
        if name not in self._streets:
            links = self._links_of([name], self._names)
            houses, ranges = self._addresses_by_street[name]
            self._streets[name] = [
                (street, [e._replace(house=self._localities.with_town(e.house)) for e in entries_of(street)])
                for street in streets_apart(name, links, self._lines[links], houses, ranges)
            ]
        return self._streets[name]

    def _describe(self, house: House) -> str:
        lon, lat = self._projection.unproject(np.array([[house.x, house.y]]))[0]
        parts = (_spelling(house), f"{house.postcode} {house.town}".strip())
        return f"{', '.join(filter(None, parts))} ({lat:.5f},{lon:.5f})"

    @cached_property
    def _link_names(self) -> StreetNames:
        return StreetNames(self._links, self._aliases())

    @cached_property
    def _names(self) -> StreetNames:
        houses, _ = self._addresses
        return StreetNames([*self._links, *(item.street for item in houses)], self._aliases())

    def _aliases(self) -> Iterator[tuple[str, str]]:
        for key in filter(_OTHER_NAMES.fullmatch, self._map.tags.columns):
            cells = self._map.tags[key].dropna()
            for cell, name in dict.fromkeys(zip(cells, self._map.links["name"][cells.index], strict=True)):
                yield from ((alias, name) for alias in cell.split(";"))

    def _links_of(self, streets: Iterable[str], names: StreetNames) -> Ints:
        spellings = (name for street in streets for name in names.spellings_of[street])
        return np.concatenate([_NO_LINKS, *(self._links.get(name, _NO_LINKS) for name in spellings)])

    @cached_property
    def _addresses(self) -> tuple[list[House], list[NumberRange]]:
        """The houses, with one more for the middle of each range, and the ranges."""
        if self._map.address_source:
            houses, ranges = sources.from_osm(self._map.address_source(), self._projection)
        else:
            houses, ranges = [], sources.from_layer(self._map, self._lines)
        return [*map(self._mended, houses), *map(middle_of, ranges)], ranges

    def _mended(self, house: House) -> House:
        """Take out a number that a mapper put into the street's name."""
        name = re.sub(r"^\d+\w? | \d+\w?$", "", house.street)
        return (
            house._replace(street=name) if name in self._links and house.street not in self._links else house
        )

    @cached_property
    def _addresses_by_street(self) -> dict[str, tuple[list[House], list[NumberRange]]]:
        grouped: dict[str, tuple[list[House], list[NumberRange]]] = defaultdict(lambda: ([], []))
        houses, ranges = self._addresses
        for house in houses:
            if house.number or house.name:
                grouped[self._names.street_of.get(house.street, "")][0].append(house)
        for spread in ranges:
            grouped[self._names.street_of.get(spread.street, "")][1].append(spread)
        return grouped

    @cached_property
    def _localities(self) -> Localities:
        return Localities(self._addresses[0])


def _hits(reading: Reading, numberings: list[Numbering]) -> tuple[list[_Hit], list[_Hit]]:
    """List the houses that fit a row, and the estimates."""
    if reading.number is None:
        return [_Hit(house, n.street) for n in numberings for house in n.named(reading.house_names)], []
    number, meanings = reading.number
    houses = [_Hit(house, n.street) for n in numberings for house in n.exactly(number)]
    numbers = [*enumerate([number] if houses else meanings)]
    houses = houses or [
        _Hit(house, n.street, meaning)
        for n in numberings
        for meaning, one in numbers
        for house in n.including(one)
    ]
    # A namesake, or another meaning of the number, fits as well if the map merely lacks that house.
    shown = {(hit.street, hit.meaning) for hit in houses}
    return houses, [
        _Hit(house, n.street, meaning)
        for n in numberings
        for meaning, one in numbers
        if (n.street, meaning) not in shown
        for house in n.estimates(one)
    ]


def _one_for_each_place(hits: list[_Hit]) -> list[_Hit]:
    """Join the hits that are one house, or that lie near each other with one number, as on a campus."""

    def is_joined(one: _Hit, other: _Hit) -> bool:
        is_near = one.meaning == other.meaning and apart_m(one.house, other.house) <= SAME_HOUSE_M
        return is_near or one.house == other.house

    places: list[list[_Hit]] = []
    for hit in hits:
        joined = [place for place in places if any(is_joined(hit, other) for other in place)]
        places = [place for place in places if place not in joined] + [[*chain(*joined), hit]]
    return [place[0] for place in places]


def _is_worth_a_search(numbering: Numbering, number: HouseNumber) -> bool:
    length_m = numbering.street.length_m
    beyond = min((abs(known - number.first) for known, _ in numbered(numbering.entries)), default=0)
    return 0 < length_m <= LONGEST_SEARCH_M and beyond * METRES_PER_NUMBER <= length_m


def _spelling(house: House) -> str:
    """Write an address in the order that is usual in its street's language."""
    if not house.number:
        return ", ".join(filter(None, (house.name, house.street)))
    is_first = takes_number_first(house.street)
    return f"{house.number} {house.street}" if is_first else f"{house.street} {house.number}"


def _candidates(label: str, names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))[:CANDIDATES]
    return f" {label}: {'; '.join(distinct)}." if distinct else ""


def _several(places: Iterable[str]) -> Found:
    return Found(problem="It fits several places." + _candidates("Among them", places))
