"""House numbers such as 12, 12a, 12 bis, 226 1/2, 12-14 and W150N9710."""

import re
from functools import lru_cache
from typing import NamedTuple

from cpp_gis.addresses.text.tidying import FLAT, with_buildings_joined
from cpp_gis.addresses.text.words import WORD, folded

# Wisconsin and Illinois put a square of a grid first. With under three digits, N1 would be a postcode.
_GRID = r"\b(?:[nsew]\d{1,4}[ -]?[nsew](?=\d)|\d{0,2}[nsew](?=\d{3,5}\b))"
_BUILDING = r"[^\W\d_]?(?:[\u043a\u0441]\d{1,2}[^\W\d_]?)+\b"  # as `with_buildings_joined` writes it
# The look-ahead keeps the country out of "Hauptstraße 5 D-69117".
_LETTER = r"\s?[-/]?\s?(?:bis|ter|quater|[^\W\d_])(?![^\W_]|-\d{4}|(?<=t)/m)"
_LINK = r"[-/&+]|\bto\b|\band\b|\bt/m\b"
_SECOND = rf"\s?(?P<link>{_LINK})\s?(?:(?P<second>\d{{1,4}})(?:\s?(?P<second_suffix>[a-z]))?|[a-z])\b"
PATTERN = (
    rf"(?P<block>{_GRID})?(?<!\d)(?P<first>\d{{1,6}})(?!\d|(?:st|nd|rd|th)\b)"
    rf"(?P<suffix>\s+1/2|{_BUILDING}|{_LETTER})?(?:{_SECOND})?"
)
# A building seldom spans more numbers. A wider pair is a flat and its house, or a whole block.
WIDEST_RANGE = 60
# People write no longer range for one address, so a wider pair may as well be a flat and its house.
WIDEST_TYPED_RANGE = 8

_NUMBER = re.compile(PATTERN)
# The French post shortens these.
_SAME_SUFFIX = {"bis": "b", "b": "bis", "ter": "t", "t": "ter"}


class HouseNumber(NamedTuple):
    """A number with its letter, and any second one after a hyphen or slash.

    ``block`` is what stands before the number that counts the houses, as 35- does in Queens' 35-20 and W150N
    in Wisconsin's W150N9710. Numbers of different blocks say nothing about each other.
    """

    first: int
    suffix: str = ""
    second: int | None = None
    second_suffix: str = ""
    block: str = ""

    @classmethod
    def of(cls, match: re.Match[str]) -> "HouseNumber":
        """Take it from a match of `PATTERN`."""
        return cls(
            first=int(match["first"]),
            suffix=(match["suffix"] or "").strip(" -/"),
            second=int(match["second"]) if match["second"] else None,
            second_suffix=match["second_suffix"] or "",
            block=(match["block"] or "").replace(" ", "").replace("-", "").upper(),
        )

    @property
    def covers(self) -> range:
        """The numbers of a range such as 12-16, which keeps to one side if its ends do. Otherwise none."""
        if self.second is None or not 0 < self.second - self.first <= WIDEST_RANGE:
            return range(0)
        step = 1 if (self.second - self.first) % 2 else 2
        return range(self.first, self.second + 1, step)

    @property
    def halves(self) -> tuple["HouseNumber", "HouseNumber"]:
        """The two numbers of a pair, each alone."""
        assert self.second is not None
        first = HouseNumber(self.first, self.suffix, block=self.block)
        return first, HouseNumber(self.second, self.second_suffix)

    @property
    def respelt(self) -> "HouseNumber":
        """12 bis for 12b, and the other way round."""
        return self._replace(suffix=_SAME_SUFFIX.get(self.suffix, self.suffix))

    @property
    def names_building(self) -> bool:
        """Whether it names one of the buildings that share a number, which may stand far apart."""
        return any(map(str.isdecimal, self.suffix)) and self.suffix != "1/2"

    def __str__(self) -> str:
        digits = f"{self.first:02}" if self.block.endswith("-") else str(self.first)
        suffix = self.suffix if len(self.suffix) < 2 else f" {self.suffix}"
        second = "" if self.second is None else f"-{self.second}{self.second_suffix}"
        return f"{self.block}{digits}{suffix}{second}"


class TypedNumber(NamedTuple):
    """A number as a row has it, and what it can mean if no house has just that.

    With ``is_conscription`` the row says which of a Czech house's two numbers it gives.
    """

    number: HouseNumber
    meanings: tuple[HouseNumber, ...]
    is_conscription: bool = False

    @classmethod
    def of(cls, match: re.Match[str], is_first: bool) -> "TypedNumber":
        """Take it from a match of `PATTERN`.

        Before the street, 3/12 is flat 3 of house 12 in Australia, and flat 12 of house 3 in Scotland. After
        the street, the house comes first.
        """
        number = HouseNumber.of(match)
        widest = 2 if match["link"] == "/" else WIDEST_TYPED_RANGE
        if number.second is None or 0 < number.second - number.first <= widest:
            return cls(number, (number,))
        return cls(number, number.halves if is_first else number.halves[:1])

    @classmethod
    def either(cls, one: HouseNumber, other: HouseNumber) -> "TypedNumber":
        """Join two numbers of which it is not clear which is the house's."""
        return cls(one._replace(second=other.first), (one, other))


class MappedNumbers(NamedTuple):
    """The numbers of one house of the map, and the other words among them, joined: "rear" in 12 (Rear)."""

    numbers: tuple[HouseNumber, ...]
    remark: str


@lru_cache(maxsize=1 << 14)
def mapped_numbers(text: str) -> MappedNumbers:
    """Read a number, or a list such as ``12;14``. That of a flat or unit is no house number."""
    text = with_buildings_joined(" ".join(folded(text).split())).lstrip("# ")
    numbers = []
    remarks = FLAT.findall(text)
    for part in re.split("[;,]", FLAT.sub(",", text)):
        if match := _NUMBER.search(part):
            numbers.append(HouseNumber.of(match))
        remarks.append(_NUMBER.sub(" ", part, count=1))
    return MappedNumbers(tuple(numbers), "".join(WORD.findall(" ".join(remarks))))
