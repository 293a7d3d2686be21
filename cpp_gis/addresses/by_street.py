"""Look up a street and a number: the house, or else an estimate, or else the whole street."""

from cpp_gis.addresses.choosing import Candidate, check_locality, choose
from cpp_gis.addresses.found import CANDIDATES, Doubt, Found, describe, not_found, several, spelling_of
from cpp_gis.addresses.houses.localities import Locality
from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.numbering import Numbering
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.house_numbers import HouseNumber, TypedNumber
from cpp_gis.addresses.text.parsing import Reading, likely_name, read_address
from cpp_gis.files.addresses import Address

# A street up to this long is served whole for a number that cannot be placed. A longer one costs too much.
LONGEST_SEARCH_M = 1000.0
# No street has its numbers closer together, so a number further out of range belongs to another.
METRES_PER_NUMBER = 3.0


def read_street(register: Register, address: Address) -> Reading | None:
    """Take an address apart, also if its town comes first. Return None if it names no street of the map."""
    if reading := read_address(address, register.names):
        return reading
    text = register.localities.with_comma_after_town(address.text)
    return read_address(address._replace(text=text), register.names)


def find_by_street(register: Register, address: Address) -> Found:
    """Look up an address by the street that it names."""
    reading = read_street(register, address)
    if reading is None or _names_another_street(register, reading):
        nearest = register.names.nearest(likely_name(address), CANDIDATES)
        return not_found("The map has no such street.", "Nearest names", nearest)
    if reading.match.is_guess and len(reading.match.streets) > 1:
        return several(sorted(reading.match.streets))
    found = find_reading(register, reading)
    if reading.match.is_guess or _may_be_longer(register, reading):
        return found.doubted(Doubt.NAME)
    return found


def find_reading(register: Register, reading: Reading) -> Found:
    """Look up an address whose street is known."""
    locality = register.localities.read(reading.before, reading.after)
    numberings = register.numberings(reading.match.streets, locality)
    if found := _find_house(register, reading, locality, numberings):
        return found
    if reading.otherwise and not locality.postcode.district:
        return find_reading(register, reading.otherwise)
    return _find_whole_street(register, reading, locality, numberings)


def _names_another_street(register: Register, reading: Reading) -> bool:
    if reading.needs_house_name:
        numberings = register.numberings(reading.match.streets, Locality())
        return not any(numbering.named(reading.house_names) for numbering in numberings)
    return _may_be_longer(register, reading) and (reading.match.is_guess or register.localities.has_towns)


def _may_be_longer(register: Register, reading: Reading) -> bool:
    """Tell whether the name may go on, as 12 Rue Victor Hugo does beside a Rue Victor."""
    words = reading.runs_on
    return bool(words) and not register.localities.read("", words).towns


def _find_house(
    register: Register, reading: Reading, locality: Locality, numberings: list[Numbering]
) -> Found | None:
    if reading.number:
        candidates = _numbered(reading.number, numberings)
    else:
        candidates = [
            Candidate(house, "house", numbering.street.links)
            for numbering in numberings
            for house in numbering.named(reading.house_names)
        ]
    if not candidates:
        return None
    found = choose(register, candidates, locality)
    if found.house and len(numberings) > 1 and not locality.agreement(found.house).confirms:
        return found.doubted(Doubt.NAMESAKE)
    return found


def _numbered(typed: TypedNumber, numberings: list[Numbering]) -> list[Candidate]:
    """List the houses that have a number, and then the estimates.

    A namesake, or another meaning of the number, fits as well if the map merely lacks that house.
    """
    is_exact = any(numbering.exactly(typed.number) for numbering in numberings)
    houses = []
    estimates = []
    for numbering in numberings:
        links = numbering.street.links
        for meaning, number in enumerate([typed.number] if is_exact else typed.meanings):
            mapped = numbering.exactly(number) if is_exact else numbering.including(number)
            houses += [Candidate(house, "house", links, meaning) for house in mapped]
            if not mapped:
                estimated = numbering.estimates(number)
                estimates += [Candidate(house, "between", links, meaning) for house in estimated]
    return houses + estimates


def _find_whole_street(
    register: Register, reading: Reading, locality: Locality, numberings: list[Numbering]
) -> Found:
    samples = {numbering: _sample_house(numbering, locality) for numbering in numberings}
    top = max(map(locality.agreement, samples.values()))
    best = [numbering for numbering, house in samples.items() if locality.agreement(house) == top]
    street = best[0].street

    if reading.number:
        number = reading.number.number
        if len(best) > 1 or reading.match.is_guess or not _is_worth_a_search(best[0], number):
            if nearest := _nearest_numbers(best, number):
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
    beyond = min((abs(known - number.first) for known, _ in numbering.known), default=0)
    return 0 < length_m <= LONGEST_SEARCH_M and beyond * METRES_PER_NUMBER <= length_m


def _nearest_numbers(numberings: list[Numbering], number: HouseNumber) -> list[str]:
    known = [pair for numbering in numberings for pair in numbering.known]
    known.sort(key=lambda pair: abs(pair[0] - number.first))
    return [spelling_of(house) for _, house in known]
