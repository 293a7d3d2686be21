"""Clear a typed address of what would pass for a house number or a postcode: flats, floors, telephones."""

import re
from functools import lru_cache

from cpp_gis.addresses.text import vocabulary
from cpp_gis.addresses.text.words import folded

# Longer text is no address.
MOST_LETTERS = 300

FLAT = re.compile(
    rf"\b(?:{vocabulary.UNIT})\b[^\w,]*?(?:\d+[a-z]?\b|[a-z]\d*\b)|#\s*\w+|\b(?:{vocabulary.UNIT})\b"
)

_SEPARATOR = re.compile(r"\s*(?:[,;|()\n\r]|(?<!\d)\s-\s|\s-\s(?!\d|[a-z]\b))[\s,]*")
_FLOOR_OR_REMARK = re.compile(rf"\b(?:{vocabulary.FLOOR}|{vocabulary.REMARK})\b")
# With ten digits or more, it is longer than any postcode.
_TELEPHONE = re.compile(r"(?<![\w-])(?:[+0](?:[ .-]?\d){9,}|\(?\d{3}\)?[ -]\d{3}-\d{4}\b)")
_THOUSANDS_POINT = re.compile(r"\b(\d\d?)\.(?=\d{3}\b)")
# Unit 4-124 Birch St, #4-124 Birch St or U4/124 Birch St.
_FLAT_JOINED_TO_HOUSE = re.compile(
    rf"(?:^|(?<=, ))(?:(?:{vocabulary.UNIT}|shop|lot)\b\W*|# ?|(?:u|ph)(?=\d))(\w+) ?[-/] ?"
    r"(?=\d+[a-z]?(?:-\d+)?,? \w)"
)
# 124 #4 Birch St or 124 Apt 4 Birch St.
_FLAT_AFTER_HOUSE = re.compile(
    r"(?:^|(?<=, ))(\d+[a-z]?(?:[-/]\d+)?) "
    r"(?:# ?|(?:apt|apartment|unit|suite|flat)\W+)(\d+[a-z]?) (?=[^\W\d_])"
)
# In Poland, 27 m. 4 is a flat, and not the house 27m.
_POLISH_FLAT = re.compile(r"(\d[a-z]?) ?(?:m|lok)\.? ?(\d{1,3})\b(?![-\d])")
_KORPUS = re.compile(r"(\d[^\W\d_]??)[ ,]*(?:корпус|корп|кор|к|korpuss?|korp|k-)\.? ?(?=\d)")
_STROENIE = re.compile(r"(\d[^\W\d_]??)[ ,]*(?:строение|стр|с)\.? ?(?=\d)")


@lru_cache(maxsize=1 << 12)
def tidy(text: str) -> str:
    """Fold an address, put commas between its parts, and drop its floors, remarks and telephone numbers."""
    text = folded(text[:MOST_LETTERS])
    text = _THOUSANDS_POINT.sub(r"\1", text)
    text = _TELEPHONE.sub(",", text)
    text = " ".join(_SEPARATOR.sub(", ", text).split())
    text = _FLAT_JOINED_TO_HOUSE.sub(r"unit \1, ", text)
    text = _FLAT_AFTER_HOUSE.sub(r"unit \2, \1 ", text)
    text = _POLISH_FLAT.sub(r"\1, unit \2", text)
    text = with_buildings_joined(text)
    text = _FLOOR_OR_REMARK.sub(",", text)
    text = _SEPARATOR.sub(", ", text)
    return re.sub(r"^one\b", "1", text)


def with_buildings_joined(text: str) -> str:
    """Join to a house number the korpus and stroenie that tell its buildings apart, each as one letter."""
    if text.isascii() and "k" not in text:
        return text
    return _STROENIE.sub(r"\1с", _KORPUS.sub(r"\1к", text))
