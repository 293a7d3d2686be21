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
_FLAT_JOINED_TO_HOUSE = re.compile(rf"^((?:{vocabulary.UNIT})\b\W*\w+) ?[-/] ?(?=\d+[a-z]? [a-z])")


@lru_cache(maxsize=1 << 12)
def tidy(text: str) -> str:
    """Fold an address, put commas between its parts, and drop its floors, remarks and telephone numbers."""
    text = folded(text[:MOST_LETTERS])
    text = _THOUSANDS_POINT.sub(r"\1", text)
    text = _TELEPHONE.sub(",", text)
    text = " ".join(_SEPARATOR.sub(", ", text).split())
    text = _FLAT_JOINED_TO_HOUSE.sub(r"\1, ", text)
    text = _FLOOR_OR_REMARK.sub(",", text)
    text = _SEPARATOR.sub(", ", text)
    return re.sub(r"^one\b", "1", text)
