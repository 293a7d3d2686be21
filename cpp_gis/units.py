"""Quantities and coordinates as people type them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Literal

from cpp_gis.errors import InputError

METRES_PER_MILE = 1609.344
METRES_PER_FOOT = 0.3048
TONNES_PER_POUND = 0.45359237 / 1000

Axis = Literal["latitude", "longitude"]


def _spellings(factors: Mapping[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in factors.items() for word in words.split()}


_METRES = _spellings(
    {
        "m metre metres meter meters": 1,
        "cm": 0.01,
        "km kilometre kilometres kilometer kilometers": 1000,
        "mi mile miles": METRES_PER_MILE,
        "ft foot feet": METRES_PER_FOOT,
        "in inch inches": METRES_PER_FOOT / 12,
        "yd yard yards": 3 * METRES_PER_FOOT,
    }
)
_SECONDS = _spellings(
    {"s sec secs second seconds": 1, "m min mins minute minutes": 60, "h hr hrs hour hours": 3600}
)
# A "ton" is left out: it is another weight in Britain than in America.
_TONNES = _spellings(
    {
        "t tonne tonnes": 1,
        "kg": 0.001,
        "lb lbs pound pounds": TONNES_PER_POUND,
        "st": 2000 * TONNES_PER_POUND,
        "lt": 2240 * TONNES_PER_POUND,
    }
)
_KMH = _spellings({"km/h kmh kph kmph": 1, "mph mi/h": METRES_PER_MILE / 1000, "m/s": 3.6})

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_TERM = re.compile(rf"\+?({_NUMBER})\s*([a-z/]*)\s*")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2},\d{3}")
_ANGLE = re.compile(
    rf"(?P<before>[nsew])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})"
    rf"(?:[°\s]+(?P<minutes>{_NUMBER})(?:['\s]+(?P<seconds>{_NUMBER}))?)?[°'\"\s]*(?P<after>[nsew])?"
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013－．，º′’″”", "---.,°''\"\"")
_HEMISPHERES: dict[Axis, str] = {"latitude": "ns", "longitude": "ew"}
_LIMITS: dict[Axis, int] = {"latitude": 90, "longitude": 180}
# Where a point's text may part, tried in turn: at ";", ", ", ",", after or before N/S/E/W, at a space.
_POINT_SEPARATORS = (
    r";",
    r",\s+",
    r",",
    r"(?<=[nsew])\s*(?=\d)",
    r"(?<=[^nsew\s])\s*(?=[nsew]\s*\d)",
    r"\s+",
)


def parse_number(value: str | float) -> float:
    """Return a bare number that is not negative."""
    return _quantity(value, {}, "number", "12 or 0.5")


def parse_length(value: str | float) -> float:
    """Return a length such as ``40km`` or ``25mi`` in metres. A bare number is metres."""
    return _quantity(value, _METRES, "length", "800m, 40km or 25mi")


def parse_size(value: str | float) -> float:
    """Return a vehicle's size such as ``3.5m``, ``12ft`` or ``12'6"`` in metres. A bare number is metres."""
    text = str(value).translate(_TYPOGRAPHY).replace("''", '"').replace('"', "in")
    text = re.sub(r"(?:'|ft)[\s-]*([\d.]+)\s*(?:in)?\s*$", r"ft \1in", text).replace("'", "ft")
    return _quantity(text, _METRES, "size", "3.5m, 12ft or 12ft6in")


def parse_weight(value: str | float) -> float:
    """Return a weight such as ``26t``, ``3500kg`` or ``10000lb`` in tonnes. A bare number is tonnes."""
    return _quantity(value, _TONNES, "weight", "26t, 3500kg, 10000lb or 13st (short tons)")


def parse_duration(value: str | float) -> float:
    """Return a duration such as ``6h`` or ``1h30min`` in seconds. A bare number is seconds."""
    return _quantity(value, _SECONDS, "duration", "45s, 20min, 6h or 1h30min")


def parse_speed(value: str | float) -> float:
    """Return a speed such as ``12km/h`` or ``8mph`` in km/h. A bare number is km/h."""
    speed = _quantity(value, _KMH, "speed", "12km/h, 8mph or 1.4m/s")
    if speed == 0:
        raise InputError("A speed must be above 0, such as 12km/h.")
    return speed


def _quantity(value: str | float, factors: Mapping[str, float], kind: str, examples: str) -> float:
    text = str(value).strip().lower()
    terms = _TERM.findall(text)
    if any(_THOUSANDS_OR_DECIMAL.fullmatch(number) for number, _ in terms):
        raise InputError(
            f"The comma in the {kind} {value!r} could mark thousands or decimals. "
            "Leave it out, or write a decimal point."
        )
    units_known = all(unit in factors or (not unit and len(terms) == 1) for _, unit in terms)
    if terms and units_known and not _TERM.sub("", text):
        total = sum(_decimal(number) * factors.get(unit, 1) for number, unit in terms)
        if math.isfinite(total):
            return total
    unit = "with" if factors else "without"
    raise InputError(f"{value!r} is not a {kind}. Give 0 or more, {unit} a unit: {examples}.")


def _decimal(number: str | None) -> float:
    return float(number.replace(",", ".")) if number else 0.0


def parse_coordinate(value: str | float, axis: Axis) -> float:
    """Return in degrees a coordinate such as ``-33.9``, ``33,9 S`` or ``33°54'00"S``."""
    match = _ANGLE.fullmatch(str(value).translate(_TYPOGRAPHY).strip().lower())
    if match:
        letters = (match["before"] or "") + (match["after"] or "")
        minutes, seconds = _decimal(match["minutes"]), _decimal(match["seconds"])
        degrees = _decimal(match["degrees"]) + minutes / 60 + seconds / 3600
        whole_degrees = match["minutes"] is None or match["degrees"].isdigit()
        letter_fits = not letters or (len(letters) == 1 and letters in _HEMISPHERES[axis])
        sign_fits = not (match["sign"] == "-" and letters in ("n", "e"))
        if whole_degrees and letter_fits and sign_fits and max(minutes, seconds) < 60:
            if degrees > _LIMITS[axis]:
                raise InputError(
                    f"{value!r} is not a {axis}, which lies between -{_LIMITS[axis]} and {_LIMITS[axis]} "
                    "degrees. Are latitude and longitude swapped, or in metres?"
                )
            return -degrees if match["sign"] == "-" or letters in ("s", "w") else degrees
    raise InputError(f"{value!r} is not a {axis}. Write it in degrees, such as 48.137.")


def parse_point(value: str | Sequence[float]) -> tuple[float, float]:
    """Return latitude and longitude in degrees, from a pair or from text such as ``48.1,11.5``."""
    parts: list[str] = []
    if isinstance(value, str):
        text = value.lower().strip("()[] \t\n")
        splits = (re.split(separator, text) for separator in _POINT_SEPARATORS)
        parts = next((split for split in splits if len(split) == 2 and _are_angles(split)), [])
    elif (shape := getattr(value, "__geo_interface__", {})).get("type") == "Point":
        parts = [str(degrees) for degrees in shape["coordinates"][1::-1]]
    elif hasattr(value, "__iter__"):
        parts = [str(part).lower() for part in value]
    if len(parts) != 2:
        raise InputError(f"{value!r} is not a point. Write it as LAT,LON, such as 48.137,11.575.")
    if re.search("[ns]", parts[1]) and re.search("[ew]", parts[0]):
        parts.reverse()
    return parse_coordinate(parts[0].strip(), "latitude"), parse_coordinate(parts[1].strip(), "longitude")


def _are_angles(parts: list[str]) -> bool:
    matches = [_ANGLE.fullmatch(part.translate(_TYPOGRAPHY).strip()) for part in parts]
    return all(match and not (match["before"] and match["after"]) for match in matches)
