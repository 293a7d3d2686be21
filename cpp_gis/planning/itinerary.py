"""The result of planning: the tours laid back on the map."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import geopandas as gpd
import pandas as pd

from cpp_gis.arrays import Ints
from cpp_gis.planning import keys
from cpp_gis.planning.schedule import Schedule
from cpp_gis.streets.model import Streets

# The ``problem`` of a stop that an earlier tour has made.
ALREADY_DONE = "Its street is already done."


@dataclass(frozen=True)
class RouteSummary:
    """One route's length and served length in metres, and its duration in seconds.

    ``name`` is its vehicle's, if that has one. ``demand`` is the amount that it serves, in so many
    ``trips``, and ``capacity`` is what its vehicle holds, or None without a limit. ``finished_s`` has for
    each class of the `Summary` the seconds after which the route has served it, or None if it serves none.
    ``number`` is the route's in all files. Numbers may have gaps where routes were kept or assigned.
    """

    length_m: float
    served_m: float
    duration_s: float
    name: str = ""
    demand: float = 0.0
    trips: int = 1
    capacity: float | None = None
    finished_s: tuple[float | None, ...] = ()
    number: int = 0


@dataclass(frozen=True)
class ClassSummary:
    """A class of ``first``, or the rest. If all routes set out together, it is done after ``finished_s``."""

    name: str
    served_m: float
    finished_s: float | None


@dataclass(frozen=True)
class Violation:
    """A ``limit`` that a route breaks because of ``assign`` or ``order``, and the ``amount`` of the excess.

    That is in metres, in seconds, or for the capacity in the unit of the demand and in one ``trip``.
    """

    route: int
    limit: Literal["max_length", "max_time", "capacity"]
    amount: float
    trip: int | None = None


@dataclass(frozen=True)
class Summary:
    """The fields of ``summary.json``: lengths in metres, durations in seconds.

    ``cost`` is the value of the ``objective`` (the ``total``, or the ``longest`` route) with its
    penalties, in metres or seconds as ``minimize`` says. No plan costs less than ``lower_bound``,
    and ``gap`` is the fraction by which ``cost`` exceeds it. ``u_turns`` leaves out places to turn.
    ``done_m`` is the wanted length that earlier tracks and tours had covered. Demands and
    capacities are in ``demand_unit``, which is empty for bare numbers. ``classes`` are those of ``first``.
    Where the fewest routes are wanted, no plan has fewer than ``routes_lower_bound``. Where the
    longest route counts, ``total_gap`` is the gap of all routes together. With ``routes_given``, by
    ``keep``, ``assign`` or ``order``, the bounds hold for plans that ignore those too.
    """

    length_m: float
    served_m: float
    deadhead_m: float
    unserved_m: float
    duration_s: float
    u_turns: int
    minimize: Literal["distance", "time"]
    objective: Literal["total", "longest"]
    cost: float
    lower_bound: float
    gap: float
    optimal: bool
    routes: tuple[RouteSummary, ...]
    done_m: float = 0.0
    demand_unit: str = ""
    classes: tuple[ClassSummary, ...] = ()
    routes_lower_bound: int | None = None
    total_gap: float | None = None
    violations: tuple[Violation, ...] = ()
    routes_given: bool = False

    def __post_init__(self) -> None:
        numbered = (replace(route, number=route.number or n) for n, route in enumerate(self.routes, 1))
        object.__setattr__(self, "routes", tuple(numbered))

    def route(self, number: int) -> RouteSummary:
        """Return the route that has this number."""
        return self._by_number[number]

    @cached_property
    def _by_number(self) -> dict[int, RouteSummary]:
        return {route.number: route for route in self.routes}


@dataclass(frozen=True)
class Facility:
    """Where vehicles are emptied or refilled. A ``depot`` is a start that stands in for either."""

    kind: Literal["dump", "refill", "depot"]
    name: str
    lon: float
    lat: float


@dataclass(frozen=True)
class FacilityVisit:
    """A halt at a facility, after so many passages of a route: from none to all of them.

    ``amount`` is the demand of the trip that it ends. ``duration_s`` is part of the duration of the
    passage before it, or of the first passage if there is none before.
    """

    route: int
    after: int
    facility: Facility
    amount: float
    duration_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Itinerary:
    """Everything that the outputs are made from. Geometry is in longitude and latitude.

    Attributes
    ----------
    streets
        The network that was planned on, with links split at the start and end, and the area.
    passages
        One row per passage in driving order, none if nothing is left to serve: ``route`` and
        ``seq`` (from 1, ``seq`` within the route), ``link`` (a row of ``streets.links``),
        ``forward``, ``serve``, ``length_m``, ``duration_s``, ``u_turn`` (the turns of the U-turn that
        begins at its end: 0, 1, or more across a median), and ``geometry`` in driving direction. A
        passage's duration includes the turn at its end. ``trip`` counts from 1 within the route, and
        ``demand`` is the amount served on the passage.
    unserved
        Wanted links that no route serves: ``name``, ``source_id``, ``length_m``, ``reason``,
        ``geometry``.
    schedule
        When each passage, stop and visit to a facility begins and ends.
    stops
        The user's own rows of points in visiting order, with ``route`` and ``order``; a point that
        is not visited comes last, with neither, and says why in ``problem``. None without points.
    stop_points
        Where each row of ``stops`` lies.
    stop_rows
        For each row of ``stops``, the row of ``passages`` on which it is visited, or -1.
    facilities, facility_visits
        All facilities, used or not, and the visits in driving order. Empty without a capacity.
    closed_passages
        Those that one-way rules allow but the job did not, as when they are avoided or the vehicle is too
        large. A passage is ``2 * link`` from tail to head and ``2 * link + 1`` back.
    changes
        What differs from the plan that was kept, as `list_changes` gives it. None without one.
    """

    streets: Streets
    passages: gpd.GeoDataFrame
    unserved: gpd.GeoDataFrame
    summary: Summary
    schedule: Schedule
    stops: pd.DataFrame | None = None
    stop_points: gpd.GeoSeries | None = None
    warnings: tuple[str, ...] = ()
    stop_rows: Ints | None = None
    facilities: tuple[Facility, ...] = ()
    facility_visits: tuple[FacilityVisit, ...] = ()
    closed_passages: tuple[int, ...] = ()
    changes: gpd.GeoDataFrame | None = None

    @cached_property
    def stop_keys(self) -> list[str]:
        """The key of each row of ``stops``, by which another run knows it. Identical rows share one."""
        if self.stops is None or self.stop_points is None:
            return []
        places = keys.places_of(self.stop_points.to_numpy())
        return list(map(str, keys.stop_keys(keys.own_cells(self.stops), places)))

    @property
    def stop_keys_by_passage(self) -> list[str]:
        """For each row of ``passages``, the keys of the stops that it visits, joined by spaces."""
        visited: list[list[str]] = [[] for _ in range(len(self.passages))]
        for key, row in zip(self.stop_keys, () if self.stop_rows is None else self.stop_rows, strict=False):
            if row >= 0:
                visited[row].append(key)
        return [" ".join(own) for own in visited]
