"""Look up a number on the streets that a row names: its house, or else an estimate."""

from itertools import combinations

from cpp_gis.addresses.choosing import Candidate, choose
from cpp_gis.addresses.found import Doubt, Found, not_found
from cpp_gis.addresses.houses.localities import Locality
from cpp_gis.addresses.houses.model import House, apart_m
from cpp_gis.addresses.houses.numbering import Numbering
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text.house_numbers import WIDEST_RANGE, HouseNumber, TypedNumber, mapped_numbers
from cpp_gis.addresses.text.tidying import MOST_LETTERS
from cpp_gis.addresses.text.words import words_of
from cpp_gis.files.addresses import Address

# The numbers of one building are this near each other.
ONE_BUILDING_M = 50.0


def find_number(
    register: Register, typed: TypedNumber, address: Address, numberings: list[Numbering], locality: Locality
) -> Found | None:
    """Choose among the places that a number can mean. Return None if there is none."""
    is_pair = typed.number.second is not None
    is_exact = any(numbering.exactly(typed.number) for numbering in numberings)
    candidates = []
    has_two_meanings = False
    for numbering in numberings:
        meanings = [typed.number] if is_exact and is_pair else numbering.scheme.meanings(typed)
        has_two_meanings |= len(meanings) > 1
        # A namesake, or another meaning of the number, fits as well if the map merely lacks that house.
        for meaning, number in enumerate(meanings):
            by, houses = _places(numbering, number, address, is_exact)
            candidates += [Candidate(house, by, numbering.street.links, meaning) for house in houses]
    if not candidates:
        return None
    candidates.sort(key=lambda candidate: candidate.by != "house")

    placed = {candidate.meaning for candidate in candidates}
    if placed == {0} and has_two_meanings and _is_likely_a_flat(typed):
        flat, house = typed.meanings
        return not_found(f"The map has no number {house}, and {flat} is likely that of a flat.")
    found = choose(register, candidates, locality)
    chosen = found.house
    if chosen is None:
        return found
    if has_two_meanings and len(placed) == 1 and (is_pair or placed != {0}):
        found = found.doubted(Doubt.TWO_WAYS)
    if not is_exact and _ends_elsewhere(typed.number, chosen, numberings):
        found = found.doubted(Doubt.TWO_WAYS)
    if len(numberings) > 1 and not locality.agreement(chosen).confirms:
        found = found.doubted(Doubt.NAMESAKE)
    if chosen.parent_street and not len(found.links):
        found = found._replace(links=register.links_at(chosen))
    return found


def _places(
    numbering: Numbering, number: HouseNumber, address: Address, is_exact: bool
) -> tuple[str, list[House]]:
    """List the houses that have a number or else the estimates, and say which they are."""
    houses = numbering.exactly(number) if is_exact else numbering.including(number)
    if not houses:
        return "between", numbering.estimates(number)
    if as_typed := _spelt_as_typed(houses, address):
        return "house", as_typed
    return "between", houses


def _spelt_as_typed(houses: list[House], address: Address) -> list[House]:
    """Of 12 and 12 Rear, take the one that the row spells. Empty if all have words that the row lacks."""
    remarks = [mapped_numbers(house.number).remark for house in houses]
    if not any(remarks):
        return houses
    words = list(words_of(f"{address.text[:MOST_LETTERS]} {address.number[:MOST_LETTERS]}"))
    # 12 Garden Street is not the house 12 Garden.
    for word in words_of(houses[0].street):
        if word in words:
            words.remove(word)
    runs = {"".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2)}
    fullest = max((remark for remark in remarks if remark in runs), key=len, default="")
    return [house for house, remark in zip(houses, remarks, strict=True) if remark == fullest]


def _is_likely_a_flat(typed: TypedNumber) -> bool:
    """Tell whether the first of two numbers is more likely a flat's than a house's, as in 4-860 Birch St."""
    return len(typed.meanings) == 2 and typed.meanings[1].first - typed.meanings[0].first > WIDEST_RANGE


def _ends_elsewhere(number: HouseNumber, chosen: House, numberings: list[Numbering]) -> bool:
    """Tell whether a range ends at another building, so that 4-12 may be flat 4 of that one."""
    if not number.covers:
        return False
    last = [house for numbering in numberings for house in numbering.including(number.halves[1])]
    return bool(last) and all(apart_m(chosen, house) > ONE_BUILDING_M for house in last)
