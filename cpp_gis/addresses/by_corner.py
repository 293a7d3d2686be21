"""Look up the corner of two streets, as in Alder St & Quince Ave."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from cpp_gis.addresses.choosing import Candidate, choose
from cpp_gis.addresses.found import Doubt, Found, not_found
from cpp_gis.addresses.houses.model import House
from cpp_gis.addresses.houses.register import Register
from cpp_gis.addresses.text import vocabulary
from cpp_gis.addresses.text.spellings import is_street_word
from cpp_gis.addresses.text.street_names import Match, StreetNames
from cpp_gis.addresses.text.tidying import tidy
from cpp_gis.addresses.text.words import WORD, Words
from cpp_gis.arrays import Ints
from cpp_gis.files.addresses import Address

# Streets that end on one roundabout meet, if their ends are this near each other.
ACROSS_ROUNDABOUT_M = 80.0

_JOINER = re.compile(rf"(?:, )?(?:[&/@+×]|\b(?:{vocabulary.CORNER})\b\.?|(?<= )(?:{vocabulary.AND})(?= ))")
_OPENING = re.compile(rf"^\W*(?:(?:{vocabulary.CORNER})\b)?")
_PLURAL_TYPE = re.compile(r"\b(?:streets|sts|avenues|aves|roads|rds)\b")
_DIRECTIONS = ("north", "south", "east", "west")


class _Corner(NamedTuple):
    """The two streets of a corner, and the folded text around them."""

    first: Match
    second: Match
    before: str
    after: str


def find_by_corner(register: Register, address: Address) -> Found | None:
    """Find where two streets meet. Return None unless the address names two and no house."""
    if address.number:
        return None
    corner = next(_corners(tidy(address.text), register.names), None)
    if corner is None:
        return None
    candidates = list(_junctions(register, corner))
    if not candidates:
        first, second = min(corner.first.streets), min(corner.second.streets)
        return not_found(f"{first} and {second} do not meet on the streets that this profile can use.")
    locality = register.localities.read(corner.before, f"{corner.after}, {tidy(address.locality)}")
    found = choose(register, candidates, locality)
    # That the two meet bears out a missing type or direction, but not a typo.
    if any(match.is_guess and not match.lacks_type for match in (corner.first, corner.second)):
        return found.doubted(Doubt.NAME)
    return found


def _corners(text: str, names: StreetNames) -> Iterator[_Corner]:
    """Yield each way to part some text into two streets."""
    for joiner in _JOINER.finditer(text):
        before, _, left = text[: joiner.start()].rpartition(",")
        right, _, after = text[joiner.end() :].partition(",")
        left_words = tuple(WORD.findall(_OPENING.sub("", left)))
        first = _streets_named(left_words, names)
        if not first:
            continue
        whole = names.match(tuple(WORD.findall(left + joiner[0] + right)))
        if whole and not whole.is_guess:
            continue  # Elephant and Castle is one street
        right = _PLURAL_TYPE.sub("", right)
        tokens = list(WORD.finditer(right))
        for count in range(len(tokens), 0, -1):
            second = _streets_named(tuple(token[0] for token in tokens[:count]), names)
            rest = right[tokens[count - 1].end() :]
            if second and second.streets != first.streets and _is_locality(rest):
                yield _Corner(first, second, before, f"{rest},{after}")
                break


def _streets_named(words: Words, names: StreetNames) -> Match | None:
    """Match a name. At a corner people leave out the direction, as in Charles St for North Charles Street."""
    if not words or not all(map(names.may_hold, words)) or "".join(words).isdecimal():
        return None
    match = names.match(words)
    if match and not match.is_guess:
        return match
    matches = [match, *(names.match((direction, *words)) for direction in _DIRECTIONS)]
    sure = [other.streets for other in matches if other and (other.lacks_type or not other.is_guess)]
    return Match(frozenset().union(*sure), is_guess=True, lacks_type=True) if sure else match


def _is_locality(rest: str) -> bool:
    """Tell a town or a postcode after a name from more of the name, and from a house number."""
    words = WORD.findall(rest)
    return not words or not (is_street_word(words[0]) or re.fullmatch(r"\d{1,3}", words[0]))


def _junctions(register: Register, corner: _Corner) -> Iterator[Candidate]:
    """Yield each junction at which the two streets meet, with the first street's links there."""
    table = register.streets.links
    first = register.links_of(corner.first.streets, register.names)
    second = np.setdiff1d(register.links_of(corner.second.streets, register.names), first)
    ends = table[["tail", "head"]].to_numpy()
    pairs = [(junction, junction) for junction in np.intersect1d(ends[first], ends[second])]
    for own, other in pairs or _across_roundabouts(register, ends, first, second):
        arms = first[(ends[first] == own).any(axis=1)]
        other_arm = second[(ends[second] == other).any(axis=1)][0]
        point = _point_of(register, ends, own)
        name = " & ".join(register.name_of(link) for link in (arms[0], other_arm))
        yield Candidate(register.localities.with_town(House(name, point.x, point.y)), "corner", arms)


def _across_roundabouts(register: Register, ends: Ints, first: Ints, second: Ints) -> list[tuple[int, int]]:
    """List the pairs of junctions at which each street joins a roundabout near the other."""
    on_ring = ends[register.streets.links["roundabout"].to_numpy(bool)]
    return [
        (own, other)
        for own in np.intersect1d(ends[first], on_ring)
        for other in np.intersect1d(ends[second], on_ring)
        if _point_of(register, ends, own).distance(_point_of(register, ends, other)) <= ACROSS_ROUNDABOUT_M
    ]


def _point_of(register: Register, ends: Ints, junction: int) -> shapely.Point:
    link, is_head = np.argwhere(ends == junction)[0]
    return shapely.get_point(register.lines[link], -1 if is_head else 0)
