"""The kinds of value that options take, each with its unit and its parser."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypeAlias

from cpp_gis.errors import InputError, spelled
from cpp_gis.options.loads import Amount, parse_amount, parse_demand
from cpp_gis.units import parse_duration, parse_length, parse_point, parse_size, parse_speed, parse_weight

Point: TypeAlias = tuple[float, float]
Quantity: TypeAlias = str | float | None

ANYWHERE: Literal["anywhere"] = "anywhere"
# Saved QGIS models hold positions in this list, so a new format goes last.
FORMATS = ("geojson", "gpx", "html", "csv", "fit", "tcx", "gpkg", "kml")
ONEWAY_MEANINGS = ("forward", "backward", "both", "closed")
# Beyond this, neighbouring junctions of a town would merge into one.
WIDEST_SNAP_M = 50.0
# The widest toll plazas have about this many lanes.
MOST_PASSES = 50


@dataclass(frozen=True)
class Kind:
    """A kind of value. Front ends choose their widget by its ``name``.

    Attributes
    ----------
    placeholder
        What stands for the value in help and docs.
    parse
        Checks a value as the user gave it, and converts it to ``unit``. It also gets the parsed
        values of the options that it ``needs``. By default the value is left to the code that uses it.
    many
        Whether the option can be repeated. ``parse`` then gets all its values.
    """

    name: str
    placeholder: str
    parse: Callable[..., Any] = lambda value: value
    unit: str = ""
    choices: tuple[str, ...] = ()
    many: bool = False
    needs: tuple[str, ...] = ()


def is_point(value: Any) -> bool:
    """Say whether a value is two numbers, as a pair or as text with a comma."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"\s*[-+]?[\d.]+\s*,\s*[-+]?[\d.]+\s*", value))
    return isinstance(value, list | tuple) and len(value) == 2 and all(isinstance(x, Real) for x in value)


def choice(*choices: str) -> Kind:
    """One of some words."""
    return Kind("choice", "|".join(choices), lambda value: _one_of(choices, value), choices=choices)


def whole_number(placeholder: str, least: int) -> Kind:
    """A whole number from ``least`` up."""

    def parse(value: Any) -> int:
        if not re.fullmatch(r"\s*\+?\d+\s*", str(value)) or int(value) < least:
            raise InputError(f"{value!r} is not a whole number from {least} up.")
        return int(value)

    return Kind("whole number", placeholder, parse)


def dimension(unit: str, most: float, example: str) -> Kind:
    """A vehicle's size in metres or weight in tonnes. More than ``most`` was meant in another unit."""
    parse = _above_zero(parse_weight if unit == "t" else parse_size, example)

    def checked(value: Any) -> float:
        if (amount := parse(value)) > most:
            raise InputError(f"No road vehicle has {amount:g} {unit}. Give the unit, as in {example}.")
        return amount

    return Kind("quantity", "WEIGHT" if unit == "t" else "SIZE", checked, unit)


def _one_of(choices: tuple[str, ...], value: Any) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise InputError(f"{value!r} is not known. Choose from {', '.join(choices)}.")
    return word


def _above_zero(parse: Callable[[Any], float], example: str) -> Callable[[Any], float]:
    def checked(value: Any) -> float:
        if not (amount := parse(value)):
            raise InputError(f"It must be above 0, such as {example}.")
        return amount

    return checked


def _several(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple | set) and not is_point(value) else (value,)


def _place(value: Any) -> Point | str:
    """Return a point, or as an address text that has a word and something more."""
    try:
        return parse_point(value)
    except InputError as error:
        if not (isinstance(value, str) and re.search(r"[^\W\d_]{2}", value)):
            raise
        if value.strip().isalpha():
            raise InputError(f"{error} Or give an address, with its number or town.") from error
        return value.strip()


def _end(value: Any) -> Point | str:
    return ANYWHERE if isinstance(value, str) and value.strip().lower() == ANYWHERE else _place(value)


def _penalty(value: str | float, minimize: str) -> float:
    if str(value).strip().lower() == "inf":
        return math.inf
    try:
        return parse_duration(value) if minimize == "time" else parse_length(value)
    except InputError as error:
        raise InputError(
            f"{error} A penalty has the unit of {spelled('minimize')}, now {minimize}."
        ) from error


def _formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    listed = formats if isinstance(formats, str) else ",".join(map(str, formats))
    chosen = {_one_of(FORMATS, name.lstrip(".")) for name in listed.replace(",", " ").split()}
    return tuple(name for name in FORMATS if name in chosen)


def _oneway_codes(given: str | Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """Return the codes of each meaning, from ``forward=W,both=T|B`` or a mapping."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [
            (part.partition("=")[0], part.partition("=")[2]) for part in re.split(r",(?=[^,]*=)", str(given))
        ]
    codes: dict[str, tuple[str, ...]] = {}
    for key, value in pairs:
        named = tuple(code.strip() for part in _listed(value) for code in str(part).split("|"))
        if not named or not all(named):
            raise InputError(f"{key!r} lacks a code. Write the codes as in forward=W,backward=A,both=T|B.")
        meaning = _one_of(ONEWAY_MEANINGS, key)
        codes[meaning] = codes.get(meaning, ()) + named
    every = [code for named in codes.values() for code in {code.casefold() for code in named}]
    if twice := [code for code in every if every.count(code) > 1]:
        raise InputError(f"The code {twice[0]!r} has two meanings. Letter case does not tell codes apart.")
    return codes


def _listed(value: Any) -> Iterable[Any]:
    return value if isinstance(value, list | tuple | set) else (value,)


def _snap(value: str | float) -> float:
    if (metres := parse_length(value)) > WIDEST_SNAP_M:
        raise InputError(f"{metres:g} m would merge whole blocks. The most is {WIDEST_SNAP_M:g} m.")
    return metres


def _capacity(value: str | float) -> Amount:
    if not (amount := parse_amount(value)).value:
        raise InputError("It must be above 0, such as 8t.")
    return amount


def _passes(value: Any) -> int | str:
    """Return a count, or the name of a column."""
    text = str(value).strip()
    if isinstance(value, str) and not re.fullmatch(r"[-+\d.,]*", text):
        return text
    if not (re.fullmatch(r"\+?\d+", text) and 1 <= int(text) <= MOST_PASSES):
        raise InputError(f"{value!r} is not a whole number from 1 to {MOST_PASSES}, nor a column.")
    return int(text)


def _tile_url(tiles: str) -> str:
    if tiles.strip().lower() in ("", "none"):
        return ""
    if not all(part in tiles for part in ("{z}", "{x}", "y}")):  # {-y} counts rows from the south
        raise InputError(f"{tiles!r} is not a tile URL. Give one with {{z}}, {{x}} and {{y}} in it, or none.")
    return tiles


SWITCH = Kind("switch", "", bool)
NAME = Kind("text", "NAME")
TAG = Kind("text", "KEY=VALUE")
COLUMN = Kind("column", "COLUMN")
ONEWAY_CODES = Kind("text", "CODES", _oneway_codes)
SNAP = Kind("quantity", "DISTANCE", _snap, "m")
AREA = Kind("area", "FILE|W,S,E,N")
CIRCLE = Kind("text", "LAT,LON,DISTANCE")
SELECTORS = Kind("selector", "WHAT", _several, many=True)
PATHS = Kind("path", "PATH", _several, many=True)
STOPS = Kind("stops", "STOPS", _several, many=True)
PLAN = Kind("plan", "PLAN")
ROUTE_COLUMN = Kind("column of stops or streets", "COLUMN")
POINT = Kind("point", "LAT,LON|ADDRESS", _place)
END = Kind("point", "LAT,LON|ADDRESS|anywhere", _end)
PLACES = Kind("places", "WHERE", _several, many=True)
TABLE = Kind("table", "FILE")
CAPACITY = Kind("quantity", "AMOUNT", _capacity)
DEMAND = Kind("column or amount", "COLUMN|AMOUNT|AMOUNT/km", parse_demand)
PASSES = Kind("column or count", "N|COLUMN", _passes)
LENGTH = Kind("quantity", "LENGTH", _above_zero(parse_length, "40km"), "m")
DURATION = Kind("quantity", "TIME", parse_duration, "s")
SHIFT = Kind("quantity", "TIME", _above_zero(parse_duration, "6h"), "s")
TIME_LIMIT = Kind("quantity", "SECONDS", lambda s: None if s == math.inf else parse_duration(s), "s")
SPEED = Kind("quantity", "SPEED", parse_speed, "km/h")
PENALTY = Kind("quantity", "AMOUNT", _penalty, "m or s", needs=("minimize",))
FORMAT_LIST = Kind("choice", "LIST", _formats, choices=FORMATS, many=True)
TILES = Kind("text", "URL|none", _tile_url)
