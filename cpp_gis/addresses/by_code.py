"""Place a row that holds coordinates, a map link or a Plus code instead of an address."""

import re
from urllib.parse import unquote

import numpy as np

from cpp_gis.addresses.found import Doubt, Found, not_found
from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.map_links import LINK, read_link
from cpp_gis.addresses.text.plus_codes import decode, plus_code_in, repeats_every
from cpp_gis.addresses.text.words import WORD
from cpp_gis.errors import InputError
from cpp_gis.units import parse_point

# Longer text is no link to one place.
MOST_LETTERS = 2000

# Degrees have decimals or a sign, which tells them from a pair of house numbers.
_DEGREES = re.compile(r"\d[.,]\d{3}|[°º]")
_WORD_OF_ADDRESS = re.compile(r"[^\W\d_]{3}")


def find_by_code(register: Register, text: str) -> Found | None:
    """Place a row without reading the map's addresses. Return None if it has to be looked up."""
    text = text[:MOST_LETTERS]
    if link := LINK.search(text):
        linked = read_link(link[0])
        if linked and linked.is_pin:
            return _at_coordinates(register, linked.coordinates)
        if code := plus_code_in(unquote(link[0])):
            return _at_plus_code(register, code)
        if not WORD.search(LINK.sub("", text)):
            if linked:
                return _at_coordinates(register, linked.coordinates).doubted(Doubt.VIEW)
            return not_found("Its link has no coordinates that can be read. Open it and copy them.")
    if code := plus_code_in(text):
        return _at_plus_code(register, code)
    if len(_DEGREES.findall(text)) >= 2 and not _WORD_OF_ADDRESS.search(text):
        return _at_coordinates(register, text)
    return None


def _at_coordinates(register: Register, text: str) -> Found:
    try:
        return _at(register, *parse_point(text))
    except InputError as error:
        return not_found(f"Its coordinates cannot be read: {error}")


def _at_plus_code(register: Register, code: str) -> Found:
    middle = register.projection.lat, register.projection.lon
    found = _at(register, *decode(code, middle))
    if not repeats_every(code):
        return found
    west, south, east, north = register.streets.links.total_bounds
    if max(north - south, min(east - west, 360 - (east - west))) > repeats_every(code) / 2:
        return not_found(f"On a map this large, {code} can mean several places. Give the full Plus code.")
    return found.doubted(Doubt.SHORT_CODE)


def _at(register: Register, lat: float, lon: float) -> Found:
    x, y = register.projection.project(np.array([[lon, lat]]))[0].tolist()
    return Found("code", f"{lat:.6f},{lon:.6f}", House("", x, y))
