"""House numbers such as 12, 12a, 12 bis, 226 1/2 and 12-14."""

import re
from typing import NamedTuple

from cpp_gis.addresses.text.words import folded

# The look-ahead keeps the country out of "Hauptstraße 5 D-69117".
_SUFFIX = r"\s+1/2|\s?[-/]?\s?(?:bis|ter|quater|[^\W\d_])(?![^\W_]|-\d{4}|(?<=t)/m)"
_SECOND = r"\s?(?P<link>[-/&+]|\bto\b|\band\b|\bt/m\b)\s?(?:(?P<second>\d{1,4})(?:\s?[a-z])?|[a-z])\b"
PATTERN = rf"(?<!\d)(?P<first>\d{{1,6}})(?!\d|(?:st|nd|rd|th)\b)(?P<suffix>{_SUFFIX})?(?:{_SECOND})?"
# A building seldom spans more numbers. A wider pair is a flat and its house, or a whole block.
WIDEST_RANGE = 60
# People write no longer range for one address, so a wider pair may as well be a flat and its house.
WIDEST_TYPED_RANGE = 8

_NUMBER = re.compile(PATTERN)
# The French post shortens these.
_SAME_SUFFIX = {"bis": "b", "b": "bis", "ter": "t", "t": "ter"}


class HouseNumber(NamedTuple):
    """A number, its letter, and the number after a hyphen or slash."""

    first: int
    suffix: str = ""
    second: int | None = None

    @classmethod
    def of(cls, match: re.Match[str]) -> "HouseNumber":
        """Take it from a match of `PATTERN`."""
        second = int(match["second"]) if match["second"] else None
        return cls(int(match["first"]), (match["suffix"] or "").strip(" -/"), second)

    @property
    def covers(self) -> range:
        """The numbers of a range such as 12-16, which keeps to one side if its ends do. Otherwise none."""
        if self.second is None or not 0 < self.second - self.first <= WIDEST_RANGE:
            return range(0)
        return range(self.first, self.second + 1, 1 if (self.second - self.first) % 2 else 2)

    @property
    def respelt(self) -> "HouseNumber":
        """12 bis for 12b, and the other way round."""
        return self._replace(suffix=_SAME_SUFFIX.get(self.suffix, self.suffix))

    def __str__(self) -> str:
        suffix = self.suffix if len(self.suffix) < 2 else f" {self.suffix}"
        return f"{self.first}{suffix}" + ("" if self.second is None else f"-{self.second}")


class TypedNumber(NamedTuple):
    """A number as a row has it, and what it can mean if no house has just that."""

    number: HouseNumber
    meanings: tuple[HouseNumber, ...]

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
        first = number._replace(second=None)
        return cls(number, (first, HouseNumber(number.second)) if is_first else (first,))

    @classmethod
    def either(cls, one: HouseNumber, other: HouseNumber) -> "TypedNumber":
        """Join two numbers of which it is not clear which is the house's."""
        return cls(one._replace(second=other.first), (one, other))


def house_numbers(text: str) -> list[HouseNumber]:
    """Read a number, or a list such as ``12;14``."""
    matches = (_NUMBER.search(" ".join(part.split())) for part in re.split("[;,]", folded(text)))
    return [HouseNumber.of(match) for match in matches if match]
