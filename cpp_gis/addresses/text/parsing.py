"""Split an address into street, number and the rest.

No grammar fits all countries, so the map's names lead: the street is the longest run of words that names
one, the number is the one next to it, and the rest may hold a town and a postcode.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cpp_gis.addresses.text import vocabulary
from cpp_gis.addresses.text.house_numbers import PATTERN, HouseNumber, TypedNumber
from cpp_gis.addresses.text.postcodes import FULL_POSTCODE
from cpp_gis.addresses.text.spellings import is_street_word, takes_number_first
from cpp_gis.addresses.text.street_names import Match, StreetNames
from cpp_gis.addresses.text.tidying import FLAT, tidy
from cpp_gis.addresses.text.words import WORD, Words, words_of
from cpp_gis.files.addresses import Address

# A longer run of words is no name.
MOST_WORDS = 9
SHORTEST_POSTCODE = 4

_HOUSE_SIGN = rf"house|haus|{vocabulary.NUMBER_SIGN}"
_STOREY = r"\d\.?o\b"  # 3º, folded
_NUMBER_BEFORE = re.compile(rf"(?P<unit>\b(?:{vocabulary.UNIT})[^\w,]*?)?{PATTERN}[\s.]*(?P<comma>,\s*)?$")
_NUMBER_AFTER = re.compile(
    rf"[\s.]*(?P<comma>,\s*)?(?:(?:{vocabulary.NUMBER_SIGN})[\s.o]*|(?P<hash>#)\s*)?(?!{_STOREY}){PATTERN}"
)
_OTHER_ROAD = re.compile(rf"\.\d\d?\b| [1-7]/[248]\b| (?:{vocabulary.BRANCH_ROAD})\b(?! ?\d{{1,3}}\b)")
_STARTS_WITH_WORD = re.compile(r"[^\w,#]*([^\W\d_]+)\b")


class Reading(NamedTuple):
    """An address in parts.

    Attributes
    ----------
    match, number
        Its street and its house number.
    before, after
        The folded text around those two.
    is_number_first
        The number stands before the street.
    is_number_apart
        A comma parts the number from the street, or it may be a postcode.
    otherwise
        How it reads if its number turns out to be a postcode.
    needs_house_name
        What stands before the street is either a house's name or the true street.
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
    def is_number_labelled(self) -> bool:
        """Whether the number may belong to the words before it, as in Studio 5, High Street."""
        label = WORD.findall(FLAT.sub("", self.before.rpartition(",")[2]))
        if not (label and self.is_number_first):
            return False
        if label[-1] in vocabulary.OWN_NUMBERS:
            return True
        return self.is_number_apart and label[-1].isalpha() and not re.fullmatch(_HOUSE_SIGN, label[-1])

    @property
    def runs_on(self) -> str:
        """The words that follow an open-ended name at once. They are a town, or else the name is longer."""
        if self.number and not self.is_number_first:
            return ""
        if not _STARTS_WITH_WORD.match(self.after):
            return ""
        if all(is_street_word(words_of(street)[-1]) for street in self.match.streets):
            return ""
        return self.after.partition(",")[0]


def read_address(address: Address, names: StreetNames) -> Reading | None:
    """Find the street and the number in an address. Return None if it names no street of the map."""
    reading = max(_readings(tidy(address.text), names), key=_rank, default=None)
    return reading and _completed(reading, address)


def likely_name(address: Address) -> Words:
    """Guess which words were meant as the street, in an address that names none of the map."""
    parts = FLAT.sub("", tidy(address.text)).split(",")
    with_number = [part for part in parts if re.search(r"\d", part)]
    for part in with_number + parts:
        if words := re.findall(r"\d+(?:st|nd|rd|th)\b|[^\W\d_]+", part):
            return tuple(words)
    return ()


def _rank(reading: Reading) -> tuple[bool, ...]:
    """Of several names in one address, the street is the one that has the number. Else it is the first."""
    return bool(reading.number), not reading.match.lacks_type, not reading.is_number_apart


def _completed(reading: Reading, address: Address) -> Reading | None:
    """Add the cells of the other columns. Return None if the name is more likely that of a town."""
    words_before = WORD.findall(FLAT.sub("", reading.before))
    is_number_first = _takes_number_first(reading.match)
    if reading.match.lacks_type and words_before and (reading.number is None or is_number_first is False):
        return None
    if reading.number is None:
        # In "12 Oak Road, Holborn" the street is unknown, even if the map has one named Holborn.
        if any(word[0].isdecimal() or is_street_word(word) for word in words_before):
            reading = reading._replace(needs_house_name=True)
        elif number := _number_in_cell(address.number, bool(is_number_first)):
            reading = reading._replace(number=number)
        elif reading.match.lacks_type:
            return None
    otherwise = reading.otherwise and _completed(reading.otherwise, address)
    if otherwise and otherwise.needs_house_name:
        otherwise = None
    after = f"{FLAT.sub(',', reading.after)}, {tidy(address.locality)}"
    return reading._replace(after=after, otherwise=otherwise)


def _number_in_cell(cell: str, is_number_first: bool) -> TypedNumber | None:
    if is_number_first:
        cell = f"{cell} street"  # so that a flat is told from its house as in a whole address
    number = re.search(PATTERN, FLAT.sub(",", tidy(cell).lstrip("# ")))
    return TypedNumber.of(number, is_number_first) if number else None


def _readings(text: str, names: StreetNames) -> Iterator[Reading]:
    """Yield the longest name that begins at each place where one can: after a number, or with a part."""
    tokens = list(WORD.finditer(text))
    for position, token in enumerate(tokens):
        before = text[: token.start()]
        previous = tokens[max(position - 2, 0) : position]
        is_after_number = any(other[0][0].isdecimal() for other in previous)
        leading = _NUMBER_BEFORE.search(before) if is_after_number else None
        begins_part = not previous or "," in before[previous[-1].end() :]
        if not (leading or begins_part):
            continue
        if token[0].isalpha() and FULL_POSTCODE.match(text, token.start()):
            continue  # N1 2AB is not on the road N1
        for words, after in _possible_names(tokens[position : position + MOST_WORDS], names):
            match = names.match(words)
            if match and _is_whole_name(words, match, leading, after):
                yield _with_number(match, leading, before, after)
                break


def _possible_names(tokens: list[re.Match[str]], names: StreetNames) -> list[tuple[Words, str]]:
    """List the runs of words from the first token on, longest first, each with the text after it."""
    text = tokens[0].string
    runs = []
    words: Words = ()
    for token in tokens:
        if not names.may_hold(token[0]) or "," in text[tokens[0].start() : token.start()]:
            break
        words += (token[0],)
        if not "".join(words).isdecimal():
            runs.append((words, text[token.end() :]))
    return runs[::-1]


def _is_whole_name(words: Words, match: Match, leading: re.Match[str] | None, after: str) -> bool:
    """Tell whether the words around a name leave it whole. A town may follow without a comma."""
    has_type = is_street_word(words[0]) or is_street_word(words[-1])
    if leading and not leading["unit"] and not _may_follow(leading, words, match, has_type):
        return False
    if leading and words[-1].isdecimal() and _OTHER_ROAD.match(after):
        return False  # neither CR 12.5 nor CR 12 Spur is CR 12
    next_word = _STARTS_WITH_WORD.match(after)
    if not next_word or FLAT.match(after, next_word.start(1)):
        return True
    if not leading and _NUMBER_AFTER.match(after):
        return True
    rest_of_part = WORD.findall(re.split(r",|\b[a-z]{0,2}\d", after)[0])
    if match.lacks_type or any(map(is_street_word, rest_of_part[:1] if has_type else rest_of_part)):
        return False
    if leading:
        return True
    has_later_number = re.match(r"[^,\d]*,? ?\d{1,3}\b", after)
    return not (match.is_guess or has_later_number)


def _may_follow(leading: re.Match[str], words: Words, match: Match, has_type: bool) -> bool:
    """Tell whether a name can begin after this number."""
    if re.search(r"\s[nsew]\W*$", leading[0]) and not leading["comma"]:
        return False  # 12 N Main Street is not 12n in Main Street
    if words[0] == "c" and match.is_guess:
        return False  # 49c Erlenweg is not 49 in a Calle Erlenweg
    is_road_number = len(words) == 2 and len(words[0]) == 1 and words[1][0].isdecimal()
    if is_road_number and WORD.search(FLAT.sub("", leading.string[: leading.start()])):
        return False  # neither EC4A 4AB nor Via Roma, 12 A 4 is on the A4
    # The number of Oak Road 12, Holborn is Oak Road's.
    follows_street = any(map(is_street_word, WORD.findall(FLAT.sub("", _part_before(leading)))))
    return not (follows_street and (leading["comma"] or not has_type))


def _part_before(number: re.Match[str]) -> str:
    """Return the text from the last comma up to a number."""
    return number.string[: number.start()].rpartition(",")[2]


def _takes_number_first(match: Match) -> bool | None:
    return takes_number_first(min(match.streets))


def _with_number(match: Match, leading: re.Match[str] | None, before: str, after: str) -> Reading:
    """Take the number next to a name, rather than one beyond a comma or that of a flat."""
    trailing = _NUMBER_AFTER.match(after)
    if not leading or leading["unit"]:
        reading = Reading(match, None, before, after)
        return _with_trailing_number(reading, trailing, before) if trailing else reading

    reading = _with_leading_number(match, leading, after)
    if not trailing:
        return reading
    is_leading = _is_leading_the_house(match, leading, trailing)
    if is_leading is None:
        return reading._replace(number=TypedNumber.either(HouseNumber.of(leading), HouseNumber.of(trailing)))
    return reading if is_leading else _with_trailing_number(reading, trailing, before)


def _with_leading_number(match: Match, leading: re.Match[str], after: str) -> Reading:
    before = leading.string[: leading.start()]
    may_be_postcode = len(leading["first"]) >= SHORTEST_POSTCODE and bool(before)
    return Reading(
        match,
        TypedNumber.of(leading, is_first=True),
        before,
        after,
        is_number_first=True,
        is_number_apart=bool(leading["comma"]) or may_be_postcode,
    )


def _with_trailing_number(without: Reading, trailing: re.Match[str], before: str) -> Reading:
    """Read the number after a name as the house's. ``without`` is the reading in which it is not."""
    after = trailing.string[trailing.end() :]
    digits = len(trailing["first"])
    is_apart = bool(trailing["comma"])
    # Brazil's long avenues have four digits after a comma too, but then no town follows at once.
    has_town = bool(trailing["suffix"] or re.match(r" [^\W\d_]", after)) and not FLAT.match(after.lstrip())
    may_be_postcode = digits > SHORTEST_POSTCODE or (digits == SHORTEST_POSTCODE and is_apart and has_town)
    is_conscription = bool(re.search(vocabulary.CONSCRIPTION_SIGN, trailing[0]))
    return Reading(
        without.match,
        TypedNumber.of(trailing, is_first=False)._replace(is_conscription=is_conscription),
        before,
        after,
        is_number_apart=is_apart,
        otherwise=without if may_be_postcode else None,
    )


def _is_leading_the_house(match: Match, leading: re.Match[str], trailing: re.Match[str]) -> bool | None:
    """Choose between numbers on both sides of a name, as in Halle 3 Hauptstraße 12. None if either may be."""
    if trailing["hash"] or len(trailing["first"]) >= SHORTEST_POSTCODE:
        return True
    is_labelled = bool(WORD.search(_part_before(leading)))
    is_number_first = _takes_number_first(match)
    if is_labelled and is_number_first is False:
        return False
    if trailing["comma"] or (is_number_first and not is_labelled):
        return True
    return False if leading["comma"] else None
