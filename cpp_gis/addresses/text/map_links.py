"""Links to a place on a web map, as people copy them from a browser or a phone. None is ever opened."""

import re
from typing import NamedTuple
from urllib.parse import unquote

LINK = re.compile(r"\b(?:https?://|geo:|www\.|maps\.(?:app|apple|google)\.)\S+", re.IGNORECASE)

_NUMBER = r"(-?\d{1,3}\.\d+)"
_PAIR = rf"{_NUMBER}[,~][ +]*{_NUMBER}"
# Other maps put the longitude first, or shift their coordinates.
_KNOWN_MAP = re.compile(
    r"geo:|(?:https?://)?(?:[\w-]+\.)*(?:google|apple|openstreetmap|osm|bing|waze|osmand)\.", re.IGNORECASE
)
# The surest first: a link may have both a pin and the middle of the view, which lies beside it.
_PINS = (
    rf".*!3d{_NUMBER}!4d{_NUMBER}",
    rf"[?&](?:q|query|destination|daddr|coordinate|pin)=(?:loc:)?{_PAIR}",
    rf"[?&]mlat={_NUMBER}&mlon={_NUMBER}",
    rf"/(?:place|search)/{_PAIR}",
    rf"[?&]to=ll\.{_PAIR}",
    rf"(?:apple|waze)\.com/.*[?&]ll={_PAIR}",
    rf"^geo:{_PAIR}(?!.*[?&]q=)",
)
_VIEWS = (rf"(?:/@|[?&](?:ll|center|cp)=|^geo:){_PAIR}", rf"#(?:map=)?[\d.]+/{_NUMBER}/{_NUMBER}")


class Linked(NamedTuple):
    """The latitude and longitude in a link, and whether they are a pin's or only the middle of the view."""

    coordinates: str
    is_pin: bool


def read_link(link: str) -> Linked | None:
    """Return what a link points at, or None if it does not say, as a shortened one does not."""
    link = unquote(link)
    if not _KNOWN_MAP.match(link):
        return None
    for pattern in (*_PINS, *_VIEWS):
        if match := re.search(pattern, link):
            return Linked(f"{match[1]},{match[2]}", pattern in _PINS)
    return None
