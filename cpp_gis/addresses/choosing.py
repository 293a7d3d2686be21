"""Choose among the places that fit a row, and hold the choice against the row's town and postcode."""

from itertools import chain
from typing import NamedTuple

from cpp_gis.addresses.found import Doubt, Found, describe, not_found, several, spelling_of
from cpp_gis.addresses.houses.localities import Locality, Verdict
from cpp_gis.addresses.houses.model import House, apart_m
from cpp_gis.addresses.houses.register import Register
from cpp_gis.arrays import Ints

# Objects with one number are different places if a gap this wide parts them.
SAME_HOUSE_M = 100.0


class Candidate(NamedTuple):
    """A place that fits a row.

    ``by`` and ``links`` are as in `Found`. ``meaning`` counts which meaning of the row's number it has.
    """

    house: House
    by: str
    links: Ints
    meaning: int = 0


def choose(
    register: Register, candidates: list[Candidate], locality: Locality, gap_m: float = SAME_HOUSE_M
) -> Found:
    """Take the place that fits the locality best, unless there are several with a gap between them."""
    agreements = [locality.agreement(candidate.house) for candidate in candidates]
    top = max(agreements)
    best = [candidate for candidate, fit in zip(candidates, agreements, strict=True) if fit == top]
    places = _one_for_each_place(best, gap_m)
    if len(places) > 1:
        return several(describe(place.house, register.projection) for place in places)

    # The doors and wings of one site share its number, so take the one in their midst.
    def reach_m(candidate: Candidate) -> float:
        return max(apart_m(candidate.house, other.house) for other in best)

    middle = min(best, key=reach_m)
    found = Found(middle.by, spelling_of(middle.house), middle.house, middle.links)
    if reach_m(middle) > SAME_HOUSE_M:
        found = found.doubted(Doubt.SITE)
    return check_locality(register, found, middle.house, locality)


def check_locality(register: Register, found: Found, house: House, locality: Locality) -> Found:
    """Refuse a place in another town or postal district. If the signs are mixed, doubt it."""
    verdicts = {locality.by_town(house), locality.by_postcode(house)}
    if Verdict.DIFFERS in verdicts:
        if Verdict.AGREES in verdicts or register.localities.lies_within(house, locality):
            return found.doubted(Doubt.LOCALITY)
        elsewhere = describe(house, register.projection)
        return not_found(f"The map has it only in another town or postcode: {elsewhere}.")
    if Verdict.AGREES in verdicts:
        return found
    if locality.has_other_words and house.town:
        return found.doubted(Doubt.LOCALITY)
    if locality.has_other_words or locality.towns or locality.postcode.district:
        return found.doubted(Doubt.UNCHECKED)
    return found


def _one_for_each_place(candidates: list[Candidate], gap_m: float) -> list[Candidate]:
    """Join the candidates that are one house, or that lie near each other with one number, as on a campus."""
    places: list[list[Candidate]] = []
    for candidate in candidates:
        joined = []
        others = []
        for place in places:
            if any(_is_same_place(candidate, member, gap_m) for member in place):
                joined.append(place)
            else:
                others.append(place)
        places = [*others, [*chain(*joined), candidate]]
    return [place[0] for place in places]


def _is_same_place(one: Candidate, other: Candidate, gap_m: float) -> bool:
    is_near = one.meaning == other.meaning and apart_m(one.house, other.house) <= gap_m
    return is_near or one.house == other.house
