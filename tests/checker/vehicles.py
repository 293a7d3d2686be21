"""The terms under which each route is driven, and whether it keeps to its ends."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from tests.checker.raw_map import degrees, length_m, to_point


@dataclass(frozen=True)
class Terms:
    """Points are (lat, lon), and limits are metres and seconds."""

    start: object = None
    end: object = None
    capacity: object = None
    max_length: float | None = None
    max_time: float | None = None
    name: str = ""
    count: float = 1

    @property
    def is_cycle(self):
        return self.start is None and self.end is None


def list_vehicles(common, fleet, facilities):
    """`fleet` is a list of dicts, each with a name of its own. Where one is silent, the common terms hold."""
    rows = (vars(common) | row for row in fleet or [{}])
    vehicles = [Terms(**{k: tuple(v) if np.ndim(v) else v for k, v in row.items()}) for row in rows]
    vehicles = [own for own in vehicles if own.count]
    return [replace(own, start=facilities[0]) if own.is_cycle and facilities else own for own in vehicles]


def terms_of_routes(written, vehicles):
    by_name = {own.name: own for own in vehicles}
    names = [route.get("name", "") for route in written.summary["routes"]]
    # Vehicles without names drive routes of any name.
    return [by_name.get(name) or by_name.get(re.sub(r" \d+$", "", name)) or by_name[""] for name in names]


def away_m(asked, point):
    return length_m([to_point(*asked[::-1]), point])


def vehicle_faults(written, terms, near_m):
    starts = {}
    for (number, route), own in zip(written.numbered, terms, strict=False):
        first, last = route[0].points[0], route[-1].points[-1]
        if own.end is None and first != last:
            yield f"route {number} is not closed"
        if own.start and starts.setdefault(own.start, first) != first:
            yield f"route {number} leaves from another depot"
        for word, asked, point in (("start", own.start, first), ("end", own.end, last)):
            if np.ndim(asked) and away_m(asked, point) > near_m:
                yield f"route {number} has its {word} at {degrees(point)[::-1]}, not at {asked}"
    for own, routes in Counter(terms).items():
        if routes > own.count:
            yield f"{own.name or 'the fleet'} drives {routes} routes"


def halts(written, vehicles, terms, facilities, near_m):
    """Return the way and point of each start, end and facility, since these may lie mid-block."""
    ends = {(line.way, line.points[at]) for route in written.routes for line in route for at in (0, -1)}
    found = [
        end
        for route, own in zip(written.routes, terms, strict=False)
        for end in ((route[0].way, route[0].points[0]), (route[-1].way, route[-1].points[-1]))
        if not own.is_cycle
    ]
    of_idle = [
        place for own in vehicles if own not in terms for place in (own.start, own.end) if np.ndim(place)
    ]
    for asked in (*facilities, *of_idle) if ends else ():
        distance_m, nearest = min((away_m(asked, end[1]), end) for end in ends)
        found += [nearest] * (distance_m <= near_m)
    return found
