"""Split an address into street, number and the rest.

No grammar fits all countries, so the map's names lead: the street is the longest run of words that names
one, the number is the one next to it, and the rest may hold a town and a postcode.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from cpp_gis.addresses import vocabulary
from cpp_gis.addresses.house_numbers import PATTERN, HouseNumber, TypedNumber
from cpp_gis.addresses.names import (
    WORD,
    Match,
    StreetNames,
    Words,
    folded,
    takes_number_first,
    words_of,
)
from cpp_gis.files.addresses import Address

# Longer text is no address, and longer runs of words are no name.
MOST_LETTERS = 300
MOST_WORDS = 9
SHORTEST_POSTCODE = 4

_SEPARATOR = re.compile(r"\s*(?:[,;|()\n\r]|(?<!\d)\s-\s|\s-\s(?!\d|[a-z]\b))[\s,]*")
_NO_PART = re.compile(rf"\b(?:{vocabulary.FLOOR}|{vocabulary.REMARK})\b")
# With ten digits or more, it is longer than any postcode.
_TELEPHONE = re.compile(r"(?<![\w-])(?:[+0](?:[ .-]?\d){9,}|\(?\d{3}\)?[ -]\d{3}-\d{4}\b)")
_THOUSANDS_POINT = re.compile(r"\b(\d\d?)\.(?=\d{3}\b)")
_FLAT_AND_HOUSE = re.compile(rf"^((?:{vocabulary.UNIT})\b\W*\w+) ?[-/] ?(?=\d+[a-z]? [a-z])")
_STOREY = r"\d\.?o\b"  # 3º, folded
_NUMBER_BEFORE = re.compile(rf"(?P<unit>\b(?:{vocabulary.UNIT})[^\w,]*?)?{PATTERN}[\s.]*(?P<comma>,\s*)?$")
_NUMBER_AFTER = re.compile(
    rf"[\s.]*(?P<comma>,\s*)?(?:(?:{vocabulary.NUMBER_SIGN})[\s.o]*|(?P<hash>#)\s*)?(?!{_STOREY}){PATTERN}"
)
_FLAT = re.compile(
    rf"\b(?:{vocabulary.UNIT})\b[^\w,]*?(?:\d+[a-z]?\b|[a-z]\d*\b)|#\s*\w+|\b(?:{vocabulary.UNIT})\b"
)
_STARTS_WITH_WORD = re.compile(r"[^\w,#]*([^\W\d_]+)\b")


class Reading(NamedTuple):
    """An address in parts. ``before`` and ``after`` are the folded text around its street and number.

    ``otherwise`` is how it reads if its number turns out to be a postcode. In an address that
    ``needs_house_name``, what stands before the street is either a house's name or the true street.
    """

    match: Match
    number: TypedNumber | None
    before: str
    after: str
    is_number_first: bool = False
    is_number_apart: bool = False
    otherwise: "Reading | None" = None
    needs_house_name: bool = False

    @property
    def house_names(self) -> set[Words]:
        """The parts before the street, each with and without its numbers."""
        parts = {words_of(part) for part in _FLAT.sub(",", self.before).split(",")}
        return (parts | {tuple(word for word in part if word.isalpha()) for part in parts}) - {()}

    @property
    def runs_on(self) -> str:
        """The words that follow an open-ended name at once. They are a town, or else the name is longer."""
        is_closed = all(_is_street_word(words_of(street)[-1]) for street in self.match.streets)
        if is_closed or (self.number and not self.is_number_first) or not _STARTS_WITH_WORD.match(self.after):
            return ""
        return self.after.partition(",")[0]


def read_address(address: Address, names: StreetNames) -> Reading | None:
    """Find the street and the number in an address. Return None if it names no street of the map."""
    reading = max(_readings(_tidy(address.text), names), key=_rank, default=None)
    return reading and _completed(reading, address)


def _completed(reading: Reading, address: Address) -> Reading | None:
    """Add the cells of the other columns. Return None if the name is more likely that of a town."""
    words = WORD.findall(_FLAT.sub("", reading.before))
    is_first = _takes_number_first(reading.match)
    if reading.match.lacks_type and words and (reading.number is None or is_first is False):
        return None
    if reading.number is None:
        # In "12 Oak Road, Holborn" the street is unknown, even if the map has one named Holborn.
        if any(word[0].isdecimal() or _is_street_word(word) for word in words):
            reading = reading._replace(needs_house_name=True)
        elif cell := re.search(PATTERN, _FLAT.sub(",", _tidy(address.number.lstrip("# ")))):
            reading = reading._replace(number=TypedNumber.of(cell, bool(is_first)))
        elif reading.match.lacks_type:
            return None
    otherwise = reading.otherwise and _completed(reading.otherwise, address)
    return reading._replace(
        after=f"{_FLAT.sub(',', reading.after)}, {_tidy(address.locality)}",
        otherwise=otherwise if otherwise and not otherwise.needs_house_name else None,
    )


def _rank(reading: Reading) -> tuple[bool, ...]:
    """Of several names in one address, the street is the one that has the number. Else it is the first."""
    return bool(reading.number), not reading.match.lacks_type, not reading.is_number_apart


def likely_name(address: Address) -> Words:
    """Guess which words were meant as the street, in an address that names none of the map."""
    parts = _FLAT.sub("", _tidy(address.text)).split(",")
    runs = [(part, tuple(re.findall(r"\d+(?:st|nd|rd|th)\b|[^\W\d_]+", part))) for part in parts]
    numbered = [words for part, words in runs if words and re.search(r"\d", part)]
    return next(iter(numbered or [words for _, words in runs if words]), ())


@lru_cache(maxsize=1 << 12)
def _tidy(text: str) -> str:
    """Fold an address, put commas between its parts, and drop what would pass for a number or a postcode."""
    text = _TELEPHONE.sub(",", _THOUSANDS_POINT.sub(r"\1", folded(text[:MOST_LETTERS])))
    text = _FLAT_AND_HOUSE.sub(r"\1, ", " ".join(_SEPARATOR.sub(", ", text).split()))
    return re.sub(r"^one\b", "1", _SEPARATOR.sub(", ", _NO_PART.sub(",", text)))


def _readings(text: str, names: StreetNames) -> Iterator[Reading]:
    """Yield the longest name that begins at each place where one can."""
    tokens = list(WORD.finditer(text))
    for first, token in enumerate(tokens):
        before = text[: token.start()]
        is_after_number = any(other[0][0].isdecimal() for other in tokens[max(first - 2, 0) : first])
        leading = _NUMBER_BEFORE.search(before) if is_after_number else None
        if not (leading or first == 0 or "," in text[tokens[first - 1].end() : token.start()]):
            continue
        run: list[re.Match[str]] = []
        for word in tokens[first : first + MOST_WORDS]:
            if not names.may_hold(word[0]) or "," in text[token.start() : word.start()]:
                break
            run.append(word)
        while run:
            words, after = tuple(word[0] for word in run), text[run.pop().end() :]
            match = names.match(words) if not "".join(words).isdecimal() else None
            if match and _is_whole_name(words, match, leading, after):
                yield _with_number(match, leading, before, after)
                break


def _is_street_word(word: str) -> bool:
    return word in vocabulary.STREET_WORDS or word.endswith(vocabulary.JOINED_TYPES)


def _is_whole_name(words: Words, match: Match, leading: re.Match[str] | None, after: str) -> bool:
    """Tell whether the words around a name leave it whole. A town may follow without a comma."""
    has_type = any(map(_is_street_word, (words[0], words[-1])))
    if leading and not leading["unit"]:
        if re.search(r"\s[nsew]\W*$", leading[0]) and not leading["comma"]:
            return False  # 12 N Main Street is not 12n in Main Street
        if words[0] == "c" and match.is_guess:
            return False  # 49c Erlenweg is not 49 in a Calle Erlenweg
        earlier = WORD.findall(_FLAT.sub("", leading.string[: leading.start()].rpartition(",")[2]))
        if any(map(_is_street_word, earlier)) and (leading["comma"] or not has_type):
            return False  # the number of Oak Road 12, Holborn is Oak Road's
    start = _STARTS_WITH_WORD.match(after)
    if not start or _FLAT.match(after, start.start(1)) or (not leading and _NUMBER_AFTER.match(after)):
        return True
    following = WORD.findall(re.split(r",|\b[a-z]{0,2}\d", after)[0])
    if match.lacks_type or any(map(_is_street_word, following[:1] if has_type else following)):
        return False
    return bool(leading) or not (match.is_guess or re.match(r"[^,\d]*,? ?\d{1,3}\b", after))


def _takes_number_first(match: Match) -> bool | None:
    return takes_number_first(min(match.streets))


def _with_number(match: Match, leading: re.Match[str] | None, before: str, after: str) -> Reading:
    """Take the number next to a name, rather than one beyond a comma or that of a flat."""
    if leading and leading["unit"]:
        leading = None
    trailing = _NUMBER_AFTER.match(after)
    plain = Reading(match, None, before, after)
    if leading:
        plain = Reading(match, TypedNumber.of(leading, True), before[: leading.start()], after, True)
        may_be_postcode = len(leading["first"]) >= SHORTEST_POSTCODE and bool(plain.before)
        plain = plain._replace(is_number_apart=bool(leading["comma"]) or may_be_postcode)
    if not trailing:
        return plain
    if leading and (is_leading := _is_leading_the_house(match, leading, trailing)) is not False:
        either = TypedNumber.either(HouseNumber.of(leading), HouseNumber.of(trailing))
        return plain if is_leading else plain._replace(number=either)
    digits, is_apart, rest = len(trailing["first"]), bool(trailing["comma"]), after[trailing.end() :]
    # Brazil's long avenues have four digits after a comma too, but then no town follows at once.
    has_town = bool(trailing["suffix"] or re.match(r" [^\W\d_]", rest)) and not _FLAT.match(rest.lstrip())
    may_be_postcode = digits > SHORTEST_POSTCODE or (digits == SHORTEST_POSTCODE and is_apart and has_town)
    number = TypedNumber.of(trailing, False)
    return Reading(match, number, before, rest, False, is_apart, plain if may_be_postcode else None)


def _is_leading_the_house(match: Match, leading: re.Match[str], trailing: re.Match[str]) -> bool | None:
    """Choose between numbers on both sides of a name, as in Halle 3 Hauptstraße 12. None if either may be."""
    if trailing["hash"] or len(trailing["first"]) >= SHORTEST_POSTCODE:
        return True
    is_labelled = bool(WORD.search(leading.string[: leading.start()].rpartition(",")[2]))
    is_first = _takes_number_first(match)
    if is_labelled and is_first is False:
        return False
    if trailing["comma"] or (is_first and not is_labelled):
        return True
    return False if leading["comma"] else None
