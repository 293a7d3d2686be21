"""Which stops are made together, in one service."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.model.network import EITHER
from cpp_gis.planning.model.work import Stops
from cpp_gis.solver.fleet.model import FREE

# Routes can share the stops at one spot in up to this many parts. Each way past the spot passes them all.
MOST_PARTS_AT_SPOT = 64


@dataclass
class Group:
    """Some ``stops`` that one ``service`` could make, which are made in one passage.

    They take so much of a ``load``. Their order may fix the ``direction``.
    """

    service: int
    vehicle: int
    position: float = math.nan
    direction: int = EITHER
    load: float = 0.0
    stops: list[int] = field(default_factory=list)


def group_stops(
    stops: Stops, of_stop: Ints, loads: Floats, passages: Bools, street_positions: Floats
) -> list[Group]:
    """Part the stops of each service by their vehicle and order. Points at one spot stay apart if they may.

    ``of_stop`` has each stop's service, or -1, and ``passages`` the directions in which each can be made.
    """
    is_ordered = (of_stop >= 0) & ~np.isnan(stops.position)
    groups = _runs(stops, of_stop, loads, passages, np.flatnonzero(is_ordered), np.sort(street_positions))
    joinable: dict[tuple[int, int], Group] = {}
    for group in groups:
        if not stops.is_point[group.stops[0]]:
            _offer(joinable, group)

    unordered = np.flatnonzero((of_stop >= 0) & ~is_ordered)
    count = Counter(of_stop[unordered].tolist())
    # A free stop can join any group, so those come last.
    for stop in unordered[np.argsort(stops.vehicle[unordered] == FREE, kind="stable")].tolist():
        service = int(of_stop[stop])
        vehicle = int(stops.vehicle[stop])
        most = math.ceil(count[service] / MOST_PARTS_AT_SPOT) if stops.is_point[stop] else math.inf
        joined = joinable.get((service, vehicle))
        if joined is None or len(joined.stops) >= most:
            joined = Group(service, vehicle)
            groups.append(joined)
            joinable[service, vehicle] = joined
            if not stops.is_point[stop]:
                _offer(joinable, joined)
        joined.stops.append(stop)
    return groups


def _offer(joinable: dict[tuple[int, int], Group], group: Group) -> None:
    joinable.setdefault((group.service, group.vehicle), group)
    joinable.setdefault((group.service, FREE), group)


def _runs(
    stops: Stops, of_stop: Ints, loads: Floats, passages: Bools, ordered: Ints, street_positions: Floats
) -> list[Group]:
    """Group the stops that follow each other in the order, as far as one passage can make them in turn."""
    # Where some are free, they may come between the stops of any route.
    route = stops.vehicle[ordered] * (stops.vehicle[ordered] != FREE).all()
    ordered = ordered[np.lexsort((stops.share[ordered], of_stop[ordered], stops.position[ordered], route))]
    groups: list[Group] = []
    for stop in ordered.tolist():
        own = Group(int(of_stop[stop]), int(stops.vehicle[stop]), float(stops.position[stop]))
        if groups and (groups[-1].service, groups[-1].vehicle) == (own.service, own.vehicle):
            run = groups[-1]
            direction = _direction_after(
                run, stops.share[stop] - stops.share[run.stops[-1]], passages[run.service]
            )
            streets_between = np.ptp(np.searchsorted(street_positions, [run.position, own.position]))
            if direction is not None and not streets_between and run.load + loads[stop] <= 1:
                run.direction = direction
                own = run
        if not own.stops:
            groups.append(own)
        own.stops.append(stop)
        own.load += loads[stop]
    return groups


def _direction_after(run: Group, onward: float, passages: Bools) -> int | None:
    """Return a run's direction if it goes so far ``onward`` along its link, or None if it cannot."""
    if onward == 0:
        return run.direction
    direction = 0 if onward > 0 else 1
    return direction if passages[direction] and run.direction in (EITHER, direction) else None
