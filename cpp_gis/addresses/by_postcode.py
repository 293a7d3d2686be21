"""Look up a number and a full postcode, which name one house in Britain, Canada and the Netherlands."""

import re

from cpp_gis.addresses.by_street import find_reading
from cpp_gis.addresses.found import Doubt, Found, not_found
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.house_numbers import PATTERN, TypedNumber
from cpp_gis.addresses.text.parsing import Reading
from cpp_gis.addresses.text.postcodes import FULL_POSTCODE, last_postcode
from cpp_gis.addresses.text.street_names import Match
from cpp_gis.addresses.text.tidying import FLAT, tidy
from cpp_gis.files.addresses import Address

_NUMBER = re.compile(rf"\W*(?:(?:no|nr)\b\W*)?{PATTERN}")


def find_by_postcode(register: Register, address: Address) -> Found | None:
    """Find a number on the streets of a postcode. Return None if the address says more than those two."""
    text = f"{tidy(address.text)}, {tidy(address.number)}, {tidy(address.locality)}"
    code = FULL_POSTCODE.search(text)
    if code is None:
        return None
    rest = FLAT.sub(",", text.replace(code[0], ","))
    number = _NUMBER.match(rest)
    town = rest[number.end() :] if number else rest
    if not register.localities.is_only_towns(town):
        return None
    postcode = last_postcode(code[0]).whole
    streets = register.streets_by_postcode.get(postcode)
    if not streets:
        return None
    if number is None:
        return not_found("It has a postcode, but no house number.", "Its streets", sorted(streets))

    is_first = not text.startswith(code[0])
    reading = Reading(Match(frozenset(streets)), TypedNumber.of(number, is_first), "", f"{town}, {code[0]}")
    found = find_reading(register, reading, address)
    if found.house and last_postcode(found.house.postcode).whole != postcode:
        return found.doubted(Doubt.LOCALITY)
    return found


def is_only_postcode(address: Address) -> bool:
    """Tell whether an address has a full postcode and no other word."""
    rest, count = FULL_POSTCODE.subn(",", tidy(address.text))
    return count > 0 and not re.search(r"[^\W\d_]{2}", FLAT.sub(",", rest))
