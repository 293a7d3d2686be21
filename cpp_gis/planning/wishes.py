"""What the user asks for, checked and in metres, seconds and km/h."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, TypeVar

from cpp_gis.errors import InputError, OptionError
from cpp_gis.units import parse_duration, parse_length, parse_point, parse_speed

Point: TypeAlias = tuple[float, float]
Quantity: TypeAlias = str | float | None
Parsed = TypeVar("Parsed")

ANYWHERE: Literal["anywhere"] = "anywhere"


@dataclass(frozen=True)
class Choice:
    """Which streets to serve. Each of the tuples holds selectors, or for ``done`` paths."""

    serve: tuple[Any, ...] = ()
    skip: tuple[Any, ...] = ()
    avoid: tuple[Any, ...] = ()
    done: tuple[Any, ...] = ()
    both_sides: bool = False

    @classmethod
    def parse(cls, serve: Any, skip: Any, avoid: Any, done: Any, both_sides: bool) -> "Choice":
        """Take one value, a list of them or None for each option that can be repeated."""
        return cls(_several(serve), _several(skip), _several(avoid), _several(done), both_sides)


@dataclass(frozen=True)
class Terminals:
    """Where the routes begin and end, as latitude and longitude."""

    start: Point | None = None
    end: Point | Literal["anywhere"] | None = None

    @classmethod
    def parse(cls, start: Any, end: Any) -> "Terminals":
        """Read both from text or pairs."""

        def point(name: str, value: Any) -> Point | None:
            # Two numbers that are not on Earth are bad input. Anything else is wrong usage.
            return parse_option(name, parse_point, value, InputError if is_point(value) else OptionError)

        is_free = isinstance(end, str) and end.strip().lower() == ANYWHERE
        return cls(point("start", start), ANYWHERE if is_free else point("end", end))

    @property
    def points(self) -> dict[str, Point]:
        """Those of ``start`` and ``end`` that are points, by name."""
        both = {"start": self.start, "end": self.end}
        return {name: point for name, point in both.items() if isinstance(point, tuple)}


@dataclass(frozen=True)
class Pace:
    """How long the work takes. A speed of None is that of each street."""

    speed_kmh: float | None = None
    service_kmh: float | None = None
    stop_s: float = 0.0

    @classmethod
    def parse(cls, speed: Quantity, service_speed: Quantity, stop_time: Quantity) -> "Pace":
        """Read the quantities with their units."""
        return cls(
            parse_option("speed", parse_speed, speed),
            parse_option("service_speed", parse_speed, service_speed),
            parse_option("stop_time", parse_duration, stop_time) or 0.0,
        )


@dataclass(frozen=True)
class Objective:
    """What is minimised, and the penalties in its unit. A ``u_turn`` of None is the profile's own."""

    minimize: Literal["distance", "time"] = "distance"
    u_turn: float | None = None
    left_turn: float = 0.0
    right_turn: float = 0.0

    @classmethod
    def parse(cls, minimize: str, u_turn: Quantity, left_turn: Quantity, right_turn: Quantity) -> "Objective":
        """Read the penalties as lengths, or as durations when time is minimised."""
        if minimize not in ("distance", "time"):
            raise OptionError(f"--minimize takes distance or time, not {minimize!r}.")

        def penalty(value: str | float) -> float:
            if str(value).strip().lower() == "inf":
                return math.inf
            try:
                return parse_duration(value) if minimize == "time" else parse_length(value)
            except InputError as error:
                raise InputError(f"{error} A penalty has the unit of --minimize, now {minimize}.") from error

        return cls(
            "time" if minimize == "time" else "distance",
            parse_option("u_turn_penalty", penalty, u_turn),
            parse_option("left_turn_penalty", penalty, left_turn) or 0.0,
            parse_option("right_turn_penalty", penalty, right_turn) or 0.0,
        )


@dataclass(frozen=True)
class Sharing:
    """How many routes share the work, and how long each may be."""

    routes: int | None = None
    max_length_m: float | None = None
    max_time_s: float | None = None

    @classmethod
    def parse(cls, routes: int | None, max_length: Quantity, max_time: Quantity) -> "Sharing":
        """Read the limits with their units."""
        if routes is not None and not (isinstance(routes, Integral) and routes >= 1):
            raise OptionError(f"--routes takes a whole number from 1, not {routes!r}.")
        sharing = cls(
            routes,
            parse_option("max_length", parse_length, max_length),
            parse_option("max_time", parse_duration, max_time),
        )
        if 0 in (sharing.max_length_m, sharing.max_time_s):
            raise OptionError("--max-length and --max-time must be above 0, such as 40km or 6h.")
        return sharing

    @property
    def is_limited(self) -> bool:
        """Whether a route has a limit."""
        return self.max_length_m is not None or self.max_time_s is not None

    @property
    def count(self) -> int | None:
        """The number of routes, or None if the search is to find the fewest."""
        return self.routes or (None if self.is_limited else 1)


@dataclass(frozen=True)
class Wishes:
    """Every option that bears on the tour itself."""

    choice: Choice
    terminals: Terminals
    pace: Pace
    objective: Objective
    sharing: Sharing


def parse_option(
    name: str, parse: Callable[[Any], Parsed], value: Any, fault: type[InputError] = OptionError
) -> Parsed | None:
    """Parse an option's value unless it is None, and name the option in any error."""
    try:
        return None if value is None else parse(value)
    except InputError as error:
        raise fault(f"--{name.replace('_', '-')}: {error}") from error


def is_point(value: Any) -> bool:
    """Say whether a value is two numbers, as a pair or as text with a comma."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"\s*[-+]?[\d.]+\s*,\s*[-+]?[\d.]+\s*", value))
    return isinstance(value, list | tuple) and len(value) == 2 and all(isinstance(x, Real) for x in value)


def _several(value: Any) -> tuple[Any, ...]:
    if value is None:
        return ()
    return tuple(value) if isinstance(value, list | tuple | set) and not is_point(value) else (value,)
