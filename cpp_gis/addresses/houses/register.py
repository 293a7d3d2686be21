"""All that a map knows of addresses, indexed by street. Each part is made when it is first needed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from cpp_gis.addresses.houses.from_layer import addresses_from_layer
from cpp_gis.addresses.houses.from_osm import addresses_from_osm
from cpp_gis.addresses.houses.localities import Localities, Locality
from cpp_gis.addresses.houses.model import Addresses, House
from cpp_gis.addresses.houses.numbering import Numbering, entries_of, narrowed
from cpp_gis.addresses.houses.schemes import go_by_block, scheme_of
from cpp_gis.addresses.houses.street import separate_streets
from cpp_gis.addresses.text.postcodes import last_postcode
from cpp_gis.addresses.text.road_numbers import names_for_ref
from cpp_gis.addresses.text.spellings import place_key
from cpp_gis.addresses.text.street_names import StreetNames
from cpp_gis.arrays import Ints
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.model import Streets

NO_LINKS: Ints = np.zeros(0, np.int64)

_OTHER_NAME_KEY = re.compile(r"(alt|official|short|loc)_name|name:[a-z]{2}")
# A building that is named 1 would take the row for number 1 of every street near it.
_ONLY_A_NUMBER = re.compile(r"\d+[a-z]?")


class Register:
    """The street names, houses and towns of a map. ``lines`` are its links in the projection's metres."""

    def __init__(self, streets: Streets, lines: Geometries, projection: LocalProjection) -> None:
        self.streets = streets
        self.lines = lines
        self.projection = projection
        self._links_by_name: dict[str, Ints] = streets.links.groupby("name", sort=False).indices
        self._numberings_by_street: dict[str, list[Numbering]] = {}
        self._narrowed: dict[tuple[frozenset[str], frozenset[str], str], list[Numbering]] = {}

    @cached_property
    def link_names(self) -> StreetNames:
        """The names of the links alone, for which no address need be read."""
        return StreetNames(self._links_by_name, self._aliases(), self._nameless_links_by_ref)

    @cached_property
    def names(self) -> StreetNames:
        """The names of the links and those in the map's addresses."""
        in_addresses = (house.street for house in self.addresses.houses)
        return StreetNames(
            [*self._links_by_name, *in_addresses], self._aliases(), self._nameless_links_by_ref
        )

    @cached_property
    def localities(self) -> Localities:
        """The towns in the map's addresses."""
        return Localities(self.addresses.houses)

    @cached_property
    def addresses(self) -> Addresses:
        """The houses, with one more for the middle of each range, and the ranges."""
        if self.streets.address_source:
            found = addresses_from_osm(self.streets.address_source(), self.projection)
        else:
            found = addresses_from_layer(self.streets, self.lines)
        houses = [self._without_number_in_street(house) for house in found.houses]
        houses += [number_range.middle for number_range in found.ranges]
        return found._replace(houses=houses)

    @cached_property
    def places_by_name(self) -> dict[str, list[House]]:
        """The named places, by `place_key`."""
        places = defaultdict(list)
        for place in self.addresses.places:
            key = place_key(place.name)
            if key and not _ONLY_A_NUMBER.fullmatch(key):
                places[key].append(place)
        return dict(places)

    @cached_property
    def streets_by_postcode(self) -> dict[str, set[str]]:
        """The streets that have houses in each postcode."""
        streets = defaultdict(set)
        for house in self.addresses.houses:
            if house.postcode and house.street in self.names.street_of:
                streets[last_postcode(house.postcode).whole].add(self.names.street_of[house.street])
        return dict(streets)

    def links_of(self, streets: Iterable[str], names: StreetNames) -> Ints:
        """List the links of some streets, under each spelling that these names know."""
        links = [NO_LINKS]
        for street in streets:
            for name in names.spellings_of[street]:
                links.append(self._links_by_name.get(name, NO_LINKS))
                links.append(self._nameless_links_by_ref.get(name, NO_LINKS))
        return np.concatenate(links)

    def links_at(self, house: House) -> Ints:
        """List the links of a house's street or, if that has none, of the street off which it lies."""
        for name in (house.street, house.parent_street):
            street = self.names.street_of.get(name)
            if street and len(links := self.links_of([street], self.names)):
                return links
        return NO_LINKS

    def name_of(self, link: int) -> str:
        """Return the name of a link, or else its road number."""
        return str(self.streets.links["name"].iat[link] or self.streets.links["ref"].iat[link])

    def numberings(self, streets: frozenset[str], locality: Locality) -> list[Numbering]:
        """List the streets of these names, keeping to the row's postcode and town if any part is there."""
        key = streets, locality.towns, locality.postcode.district
        if key not in self._narrowed:
            numberings = [numbering for name in sorted(streets) for numbering in self._numberings_of(name)]
            numberings = narrowed(numberings, locality.by_postcode)
            self._narrowed[key] = narrowed(numberings, locality.by_town)
        return self._narrowed[key]

    def _numberings_of(self, name: str) -> list[Numbering]:
        if name not in self._numberings_by_street:
            links = self.links_of([name], self.names)
            numberings = []
            for street in separate_streets(name, links, self.lines[links], self._addresses_by_street[name]):
                scheme = scheme_of(street.houses, self._goes_by_block)
                entries = [
                    entry._replace(house=self.localities.with_town(entry.house))
                    for entry in entries_of(street, scheme)
                ]
                numberings.append(Numbering(street, scheme, entries))
            self._numberings_by_street[name] = numberings
        return self._numberings_by_street[name]

    @cached_property
    def _addresses_by_street(self) -> dict[str, Addresses]:
        grouped: dict[str, Addresses] = defaultdict(lambda: Addresses([], []))
        street_of = self.names.street_of
        for house in self.addresses.houses:
            if house.number or house.name:
                grouped[street_of.get(house.street, "")].houses.append(house)
        for number_range in self.addresses.ranges:
            grouped[street_of.get(number_range.street, "")].ranges.append(number_range)
        return grouped

    @cached_property
    def _goes_by_block(self) -> bool:
        return go_by_block(self.addresses.houses)

    @cached_property
    def _links_by_ref(self) -> dict[tuple[str, str], list[int]]:
        """The links of each road number and name. A link may have several numbers."""
        table = self.streets.links
        links = defaultdict(list)
        for link, (refs, name) in enumerate(zip(table["ref"].tolist(), table["name"].tolist(), strict=True)):
            for ref in filter(None, map(str.strip, refs.split(";"))):
                links[ref, name].append(link)
        return {(ref, name): found for (ref, name), found in links.items() if names_for_ref(ref)}

    @cached_property
    def _nameless_links_by_ref(self) -> dict[str, Ints]:
        return {ref: np.array(links) for (ref, name), links in self._links_by_ref.items() if not name}

    def _aliases(self) -> Iterator[tuple[str, str]]:
        """Yield each other name of a link, with its usual one."""
        for ref, name in self._links_by_ref:
            for alias in names_for_ref(ref):
                yield alias, name or ref
        for key in filter(_OTHER_NAME_KEY.fullmatch, self.streets.tags.columns):
            cells = self.streets.tags[key].dropna()
            usual_names = self.streets.links["name"][cells.index]
            for cell, name in dict.fromkeys(zip(cells, usual_names, strict=True)):
                for alias in cell.split(";"):
                    yield alias, name

    def _without_number_in_street(self, house: House) -> House:
        """Take out a number that a mapper put into the street's name."""
        if house.street in self._links_by_name:
            return house
        name = re.sub(r"^\d+\w? | \d+\w?$", "", house.street)
        return house._replace(street=name) if name in self._links_by_name else house
