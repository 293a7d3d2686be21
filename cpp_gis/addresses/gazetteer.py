"""Look an address up among those of a map. A wrong house is worse than none."""

import re

from cpp_gis.addresses.by_code import find_by_code
from cpp_gis.addresses.by_corner import find_by_corner
from cpp_gis.addresses.by_name import find_by_name, find_by_numbered_name
from cpp_gis.addresses.by_postcode import find_by_postcode, is_only_postcode
from cpp_gis.addresses.by_street import find_by_street
from cpp_gis.addresses.found import Found, not_found
from cpp_gis.addresses.houses.register import NO_LINKS, Register
from cpp_gis.addresses.text.map_links import LINK
from cpp_gis.addresses.text.parsing import read_address
from cpp_gis.arrays import Ints
from cpp_gis.files.addresses import Address
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.model import Streets

# What a spreadsheet makes of 12-14 or 3/12.
_DATE = re.compile(r"\d+([-/.])\d+\1\d{4}|\d{4}-\d\d-\d\d.*|\d+[-.] ?[A-Z][a-zä]{2}|[A-Z][a-zä]{2}-\d+")


class Gazetteer:
    """The street names and addresses of a map. The addresses are read when the first is looked up."""

    def __init__(self, streets: Streets, lines: Geometries, projection: LocalProjection) -> None:
        self._register = Register(streets, lines, projection)

    def links_named(self, address: Address) -> Ints:
        """List the links of the street that an address names. This needs no house numbers."""
        names = self._register.link_names
        reading = read_address(address, names)
        if reading is None or reading.needs_house_name:
            return NO_LINKS
        return self._register.links_of(reading.match.streets, names)

    def find(self, address: Address) -> Found:
        """Look an address up."""
        if _DATE.fullmatch(address.number):
            return not_found(f"Its number has become a date, {address.number}. Format that column as text.")
        register = self._register
        if found := find_by_code(register, address.text):
            return found._replace(links=self.links_named(_without_links(address)))
        address = _without_links(address)
        # Each of these would be misread as a street and a number.
        for find in (find_by_postcode, find_by_corner, find_by_numbered_name):
            if found := find(register, address):
                return found
        found = find_by_street(register, address)
        if found.house:
            return found
        if found.problem and is_only_postcode(address):
            return not_found("The map has no such street, and no house with such a postcode.")
        return find_by_name(register, address) or found


def _without_links(address: Address) -> Address:
    return address._replace(text=LINK.sub(",", address.text))
