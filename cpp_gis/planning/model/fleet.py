"""Who does the work, and from where."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from cpp_gis.options.kinds import Point
from cpp_gis.solver.fleet.model import Vehicle


@dataclass(frozen=True)
class Place:
    """A start, an end or a facility.

    ``option`` gave it, ``label`` is what a message calls it after "the", and ``name`` is the user's own.
    """

    where: Point | str
    option: str
    label: str
    name: str = ""

    @property
    def point(self) -> Point:
        """Its latitude and longitude, once any address has been found."""
        assert not isinstance(self.where, str)
        return self.where


@dataclass(frozen=True)
class FleetVehicle:
    """One vehicle, or ``count`` that are alike. Without a count there are as few as will do.

    ``label`` names it in messages, and is empty unless it comes from a table. Its ``capacity`` is in the
    unit of the fleet. ``number`` is that of its route, if that is fixed, and otherwise 0.
    """

    name: str
    label: str
    start: Place | None
    end: Place | Literal["anywhere"] | None
    capacity: float
    max_length_m: float
    max_time_s: float
    count: int | None
    number: int = 0

    @property
    def has_limit(self) -> bool:
        """Whether its route's length or time is limited."""
        return min(self.max_length_m, self.max_time_s) < math.inf

    def name_of(self, nth: int) -> str:
        """Return the name of one of these vehicles, counting from 1."""
        return f"{self.name} {nth}" if self.name and self.count != 1 else self.name

    def unused_ordinal(self, others: Iterable["FleetVehicle"]) -> int:
        """Return the first of these vehicles whose name none of the others has."""
        names = {other.name for other in others if other.name}
        return next(nth for nth in itertools.count(1) if self.name_of(nth) not in names)

    @property
    def places(self) -> list[Place]:
        """Those of its start and end that are places."""
        return [place for place in (self.start, self.end) if isinstance(place, Place)]


@dataclass(frozen=True)
class Fleet:
    """Who does the work. ``unit`` is that of the capacities, or None if there are none."""

    vehicles: tuple[FleetVehicle, ...]
    facilities: tuple[Place, ...]
    dumps: bool
    unit: str | None

    @property
    def places(self) -> list[Place]:
        """Each start, end and facility."""
        terminals = (place for vehicle in self.vehicles for place in vehicle.places)
        return list(dict.fromkeys([*terminals, *self.facilities]))

    @property
    def load(self) -> float:
        """The most that any vehicle holds."""
        return max(vehicle.capacity for vehicle in self.vehicles)

    @property
    def shift_s(self) -> float:
        """The longest that any vehicle may take."""
        return max(vehicle.max_time_s for vehicle in self.vehicles)


@dataclass(frozen=True)
class Terminals:
    """The ``vehicles`` and ``facilities`` of a `Fleet`, in its order, with junctions for their places."""

    vehicles: tuple[Vehicle, ...]
    facilities: tuple[int, ...]

    @property
    def departures(self) -> set[int]:
        """The junctions from which a way must lead to the work."""
        starts = (vehicle.start for vehicle in self.vehicles)
        return {place for place in (*starts, *self.facilities) if isinstance(place, int)}

    @property
    def arrivals(self) -> set[int]:
        """The junctions to which a way must lead from the work."""
        ends = (vehicle.start if vehicle.end is None else vehicle.end for vehicle in self.vehicles)
        return {place for place in (*ends, *self.facilities) if isinstance(place, int)}
