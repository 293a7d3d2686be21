"""Look up a shop, a pub or a house by its name, as in The Grey Heron, High Street."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import shapely

from cpp_gis.addresses.choosing import Candidate, choose
from cpp_gis.addresses.found import Doubt, Found
from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.house_numbers import HouseNumber, mapped_numbers
from cpp_gis.addresses.text.parsing import Reading, read_address
from cpp_gis.addresses.text.spellings import is_street_word, place_key
from cpp_gis.addresses.text.tidying import FLAT, tidy
from cpp_gis.addresses.text.words import WORD, words_of
from cpp_gis.files.addresses import Address

# A place whose address names no street, or another, is on each street this near to its middle.
ON_STREET_M = 50.0
# A shop's door and its building are this near each other. Two branches of a chain may be little further.
SAME_PLACE_M = 50.0

_LEADING_NUMBER = re.compile(r"\W*(\d+[a-z]?)\b")


class _Split(NamedTuple):
    """The places that some of a row's words name, those words, and the rest of the row."""

    places: list[House]
    name: str
    rest: Address


def find_by_name(register: Register, address: Address) -> Found | None:
    """Find a named place on the row's street, or anywhere if it gives none. None if no place fits."""
    for split in _splits(register, address):
        reading = read_address(split.rest, register.names)
        found = _on_street(register, split, reading) if reading else _anywhere(register, split)
        if found:
            return found
    return None


def find_by_numbered_name(register: Register, address: Address) -> Found | None:
    """Find a place such as Cafe 21, High Street, whose name would pass for a house number."""
    name, _, rest = tidy(address.text).partition(",")
    places = register.places_by_name.get(place_key(name)) if name[-1:].isdecimal() else None
    if not places:
        return None
    split = _Split(places, name, address._replace(text=rest))
    reading = read_address(split.rest, register.names)
    return _on_street(register, split, reading) if reading and not reading.number else None


def _splits(register: Register, address: Address) -> Iterator[_Split]:
    """Yield the names of places that begin a part of the row, up to the part that names its street."""
    parts = tidy(address.text).split(",")
    for position, part in enumerate(parts):
        ends = [token.end() for token in WORD.finditer(part)]
        for end in reversed(ends):
            if places := _places_named(register, part[:end]):
                rest = ",".join([part[end:], *parts[position + 1 :]])
                yield _Split(places, part[:end], address._replace(text=rest))
        if _has_street_and_number(part):
            return


def _has_street_and_number(part: str) -> bool:
    words = WORD.findall(FLAT.sub("", part))
    return any(map(str.isdecimal, words)) and any(map(is_street_word, words))


def _places_named(register: Register, name: str) -> list[House]:
    """List the places of a name, which may come after a flat or after the number of a door."""
    if places := register.places_by_name.get(place_key(name)):
        return places
    name = FLAT.sub("", name) if FLAT.match(name.lstrip()) else name
    door = _LEADING_NUMBER.match(name)
    places = register.places_by_name.get(place_key(name[door.end() :] if door else name), [])
    return [place for place in places if door and place.number.lower() == door[1]] or places


def _on_street(register: Register, split: _Split, reading: Reading) -> Found | None:
    """Choose among the places on the row's street that have its number, or none."""
    if reading.needs_house_name or WORD.search(FLAT.sub("", reading.before)):
        return None
    streets = reading.match.streets
    links = register.links_of(streets, register.names)
    lines = shapely.multilinestrings(register.lines[links]) if len(links) else None
    street_of = register.names.street_of
    addressed = []
    near = []
    for place in split.places:
        if street_of.get(place.street) in streets or street_of.get(place.parent_street) in streets:
            addressed.append(place)
        elif lines and lines.distance(shapely.Point(place.x, place.y)) <= ON_STREET_M:
            near.append(place)
    places = addressed or near
    if reading.number:
        numbered = [place for place in addressed if _has_number(place, reading.number.number)]
        places = numbered or [place for place in places if not place.number]
    if not places:
        return None

    candidates = [Candidate(register.localities.with_town(place), "house", links) for place in places]
    locality = register.localities.read("", reading.after)
    found = choose(register, candidates, locality, SAME_PLACE_M)
    if reading.match.is_guess:
        found = found.doubted(Doubt.NAME)
    if reading.number and found.house and not found.house.number:
        found = found.doubted(Doubt.PLACE)
    return found


def _has_number(place: House, number: HouseNumber) -> bool:
    mapped = mapped_numbers(place.number).numbers
    return any(own == number or number.first in own.covers for own in mapped)


def _anywhere(register: Register, split: _Split) -> Found | None:
    """Choose among all places of a name, if the row adds no more than a town and a postcode."""
    rest = FLAT.sub(",", split.rest.text)
    localities = register.localities
    if split.rest.number or _is_street_or_town(register, split.name) or not _is_locality(register, rest):
        return None
    candidates = [
        Candidate(localities.with_town(place), "house", register.links_at(place)) for place in split.places
    ]
    locality = localities.read("", f"{rest}, {tidy(split.rest.locality)}")
    found = choose(register, candidates, locality, SAME_PLACE_M)
    if found.house and locality.postcode.is_full and locality.agreement(found.house).has_whole_postcode:
        return found
    return found.doubted(Doubt.PLACE)


def _is_street_or_town(register: Register, name: str) -> bool:
    """Tell whether words that name a place are more likely meant as a street, a flat or a town."""
    match = register.names.match(words_of(name))
    if match and not match.is_guess:
        return True
    return register.localities.is_only_towns(FLAT.sub(",", name))


def _is_locality(register: Register, rest: str) -> bool:
    """Tell whether the rest of a row can be its town. Without a comma it must be one that the map knows."""
    same_part, _, later_parts = rest.partition(",")
    if not register.localities.is_only_towns(same_part):
        return False
    words = WORD.findall(register.localities.without_towns(later_parts))
    return not any(word[0].isdecimal() or (len(word) > 2 and is_street_word(word)) for word in words)
