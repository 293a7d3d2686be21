"""Look up a street and a number: the house, or else an estimate, or else the whole street."""

import re

from cpp_gis.addresses.by_number import find_number
from cpp_gis.addresses.choosing import check_locality
from cpp_gis.addresses.found import CANDIDATES, Doubt, Found, describe, not_found, several, spelling_of
from cpp_gis.addresses.houses.localities import Locality, Verdict
from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.numbering import Numbering, narrowed
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.house_numbers import HouseNumber
from cpp_gis.addresses.text.parsing import Reading, likely_name, read_address
from cpp_gis.addresses.text.spellings import is_same_name, is_street_word
from cpp_gis.addresses.text.tidying import FLAT
from cpp_gis.addresses.text.words import WORD, Words, words_of
from cpp_gis.files.addresses import Address

# A street up to this long is served whole for a number that cannot be placed. A longer one costs too much.
LONGEST_SEARCH_M = 1000.0
# No street has its numbers closer together, so a number further out of range belongs to another.
METRES_PER_NUMBER = 3.0


def _read(register: Register, address: Address) -> Reading | None:
    """Take an address apart, also if its town comes first. Return None if it names no street of the map."""
    if reading := read_address(address, register.names):
        return reading
    text = register.localities.with_comma_after_town(address.text)
    return read_address(address._replace(text=text), register.names)


def find_by_street(register: Register, address: Address) -> Found:
    """Look up an address by the street that it names."""
    reading = _read(register, address)
    if reading is None or _names_another_street(register, reading):
        nearest = register.names.nearest(likely_name(address), CANDIDATES)
        return not_found("The map has no such street.", "Nearest names", nearest)
    if reading.match.is_guess and len(reading.match.streets) > 1:
        return several(sorted(reading.match.streets))
    found = find_reading(register, reading, address)
    if reading.match.is_guess or _may_be_longer(register, reading):
        found = found.doubted(Doubt.NAME)
    if reading.is_number_labelled:
        found = found.doubted(Doubt.TWO_WAYS)
    return found


def find_reading(register: Register, reading: Reading, address: Address) -> Found:
    """Look up an address whose street is known."""
    parent, after = _split_off_parent_street(register, reading)
    locality = register.localities.read(reading.before, after)
    numberings = register.numberings(reading.match.streets, locality)
    if parent:
        parents = {name for numbering in numberings for name in numbering.parent_streets}
        same = {name for name in parents if is_same_name(parent, words_of(name))}
        if not same:
            return not_found("The map has it only off another street.", "There it is off", sorted(parents))
        numberings = narrowed(numberings, lambda house: _by_parent_street(house, same))

    if reading.number and (found := find_number(register, reading.number, address, numberings, locality)):
        return found
    if reading.otherwise and not locality.postcode.district:
        return find_reading(register, reading.otherwise, address)
    found = _find_whole_street(register, reading, locality, numberings)
    if not reading.number and _has_name_before(register, reading):
        return found.doubted(Doubt.UNKNOWN_PLACE)
    if not reading.number and FLAT.search(reading.before):
        return found.doubted(Doubt.NUMBER)
    return found


def _split_off_parent_street(register: Register, reading: Reading) -> tuple[Words, str]:
    """Take Tanner Road from what follows 2 Tanner Court, if the map has that court as part of a street."""
    numberings = register.numberings(reading.match.streets, Locality())
    parents = {name for numbering in numberings for name in numbering.parent_streets}
    next_part = re.match(r"\W*([^\W\d_][^,\d]*?)(?= \w*\d|,|$)", reading.after) if parents else None
    if next_part is None:
        return (), reading.after
    words = tuple(WORD.findall(next_part[1]))
    for count in range(len(words), 0, -1):
        if any(is_same_name(words[:count], words_of(name)) for name in parents):
            return words[:count], " ".join(words[count:]) + reading.after[next_part.end() :]
    match = register.names.match(words)
    if match and is_street_word(words[-1]) and not register.localities.is_only_towns(next_part[1]):
        return words, reading.after[next_part.end() :]
    return (), reading.after


def _by_parent_street(house: House, parents: set[str]) -> Verdict:
    if not house.parent_street:
        return Verdict.UNKNOWN
    return Verdict.AGREES if house.parent_street in parents else Verdict.DIFFERS


def _has_name_before(register: Register, reading: Reading) -> bool:
    return not register.localities.is_only_towns(FLAT.sub(",", reading.before))


def _names_another_street(register: Register, reading: Reading) -> bool:
    if reading.needs_house_name:
        return True
    return _may_be_longer(register, reading) and (reading.match.is_guess or register.localities.has_towns)


def _may_be_longer(register: Register, reading: Reading) -> bool:
    """Tell whether the name may go on, as 12 Rue Victor Hugo does beside a Rue Victor."""
    words = reading.runs_on
    return bool(words) and not register.localities.read("", words).towns


def _find_whole_street(
    register: Register, reading: Reading, locality: Locality, numberings: list[Numbering]
) -> Found:
    samples = {numbering: _sample_house(numbering, locality) for numbering in numberings}
    top = max(map(locality.agreement, samples.values()))
    best = [numbering for numbering, house in samples.items() if locality.agreement(house) == top]
    street = best[0].street

    if reading.number:
        number = reading.number.number
        meanings = best[0].scheme.meanings(reading.number)
        has_room = _is_worth_a_search(best[0], meanings[0])
        if len(best) > 1 or reading.match.is_guess or not has_room:
            if nearest := _nearest_numbers(best, meanings[0]):
                return not_found(f"The map has no number {number} in {street.name}.", "Nearest", nearest)
            if len(best) == 1:
                return not_found(f"The map has no house numbers in {street.name}.")
    if len(best) > 1:
        return several(describe(samples[numbering], register.projection) for numbering in best)
    if not len(street.links):
        return not_found(f"{street.name} is no street that this profile can use. Give a house number.")

    found = Found("street", street.name, links=street.links)
    if reading.number:
        found = found.doubted(Doubt.NUMBER)
    return check_locality(register, found, samples[best[0]], locality)


def _sample_house(numbering: Numbering, locality: Locality) -> House:
    """Let the house that fits the locality best stand for its street."""
    house = max((entry.house for entry in numbering.entries), key=locality.agreement)
    return house._replace(number="", name="")


def _is_worth_a_search(numbering: Numbering, number: HouseNumber) -> bool:
    """Tell whether a street is short enough to be served whole, and has room for a number."""
    length_m = numbering.street.length_m
    block = numbering.known.get(number.block, [])
    beyond = min((abs(known.number - number.first) for known in block), default=0)
    return 0 < length_m <= LONGEST_SEARCH_M and beyond * METRES_PER_NUMBER <= length_m


def _nearest_numbers(numberings: list[Numbering], number: HouseNumber) -> list[str]:
    """Spell the houses of some streets, those of the number's own block and nearest to it first."""
    ranked = [
        ((block != number.block, abs(known.number - number.first)), known.house)
        for numbering in numberings
        for block, of_block in numbering.known.items()
        for known in of_block
    ]
    ranked.sort(key=lambda pair: pair[0])
    return [spelling_of(house) for _, house in ranked]
