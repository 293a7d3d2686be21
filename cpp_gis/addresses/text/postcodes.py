"""Postcodes of several countries, and the postal district that each lies in."""

import re
from functools import lru_cache
from typing import NamedTuple

from cpp_gis.addresses.text.words import folded

# In each form the first group is the postal district.
_BRITISH_OR_CANADIAN = r"([a-z]{1,2}\d[a-z\d]?) ?(\d[a-z]{2}|\d[a-z]\d)"
_BRITISH_DISTRICT = r"((?:[a-z]{2}\d|[ensw]\d)[a-z\d]?)"
_POLISH = r"(\d\d-\d{3})"
_DIGITS = r"(\d{4,6})(?:-(\d{3,4})| ?([a-z]{2}))?"
POSTCODE = re.compile(rf"\b(?:{_BRITISH_OR_CANADIAN}|{_BRITISH_DISTRICT}|{_POLISH}|{_DIGITS})\b")
# The forms that name a few houses and no district: also the Dutch one, and ZIP+4 with its kin.
FULL_POSTCODE = re.compile(rf"\b(?:{_BRITISH_OR_CANADIAN}|\d{{4}} ?[a-z]{{2}}|\d{{4,5}}-\d{{3,4}})\b")


class Postcode(NamedTuple):
    """A postal district, and the whole code without spaces. Both are empty where there is none."""

    district: str = ""
    whole: str = ""

    @property
    def is_full(self) -> bool:
        """Whether it names a few houses, and not just a district."""
        return len(self.whole) > len(self.district) + 1


@lru_cache(maxsize=1 << 14)
def last_postcode(text: str) -> Postcode:
    """Return the last postcode in some text."""
    codes = POSTCODE.findall(folded(text))
    if not codes:
        return Postcode()
    first, *rest = filter(None, codes[-1])
    first = first.lstrip("0")  # spreadsheets drop leading zeros
    district = re.sub(r"(?<=\d)[a-z]$", "", first)  # the last letter of EC1M is often left out
    return Postcode(district, "".join([first, *rest]))
