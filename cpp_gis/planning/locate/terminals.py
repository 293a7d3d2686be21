"""Choose the part of the network to serve, and put the starts, ends and facilities on it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.options.kinds import ANYWHERE, Point
from cpp_gis.options.table import Options
from cpp_gis.planning.job import Job, either_way, warn
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.places import Place
from cpp_gis.planning.locate.splitting import SNAP_M, junctions_at
from cpp_gis.planning.locate.stops import can_stop, is_usable
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.select.components import Part, leads_on, wanted_parts, why_unreachable
from cpp_gis.solver.fleet.model import Vehicle
from cpp_gis.solver.problem import Terminal

# A depot may lie at the back of a large yard. Beyond the first distance that is worth a warning;
# beyond the second, the point or the map is the wrong one.
NOTABLE_M = 200.0
TOO_FAR_M = 1000.0
# A point beside the streets may belong to one that is twice as far as the nearest, by this much at most.
AMBIGUOUS_M = 25.0


def snap_terminals(job: Job, index: LinkIndex, fleet: Fleet, options: Options) -> Job:
    """Keep the job to the parts of the network that its vehicles start in, and give each place a junction."""
    is_open = either_way(job.open)
    for place in fleet.places:
        check_near(place, "street", lambda at: _distances_m(index, at, is_open).min())
    job = _within_reach(job, index, fleet, options)
    links, can_halt = [], _places(job)
    for place in fleet.places:
        distances_m = _distances_m(index, place.point, can_halt)
        if place in fleet.facilities:
            link, warnings = _facility_link(job, index, place, distances_m)
        else:
            link, warnings = _terminal_link(job, index, fleet, place, distances_m, options)
        job = replace(job, warnings=job.warnings + warnings)
        links.append(link)
    shares = [_share(index, link, place) for link, place in zip(links, fleet.places, strict=True)]
    job, junctions = junctions_at(job, links, shares)
    at: dict[object, Terminal] = {
        None: None,
        ANYWHERE: ANYWHERE,
        **dict(zip(fleet.places, junctions, strict=True)),
    }
    vehicles = tuple(
        Vehicle(at[own.start], at[own.end], own.capacity, own.max_length_m, own.max_time_s, own.count)
        for own in fleet.vehicles
    )
    facilities = tuple(junctions[fleet.places.index(place)] for place in fleet.facilities)
    return replace(job, vehicles=vehicles, facilities=facilities)


def _within_reach(job: Job, index: LinkIndex, fleet: Fleet, options: Options) -> Job:
    """Each vehicle keeps to the part that is nearest to its start or end, or else to the largest."""
    parts = wanted_parts(job, options)
    if not parts:
        raise InputError(
            "No round trip can serve any of the wanted streets: one-ways, banned turns or avoided streets "
            "leave no way back. Use a map that reaches further, or avoid less."
        )
    anchors = dict.fromkeys(next(iter(vehicle.places), None) for vehicle in fleet.vehicles)
    chosen = {
        _nearest_part(parts, _distances_m(index, place.point, _places(job))) if place else parts[0]: place
        for place in anchors
    }
    reachable = np.zeros(job.open.size, bool)
    reachable[np.concatenate([part.passages for part in chosen])] = True
    job = replace(job, reachable=reachable.reshape(-1, 2))
    if (reached_m := sum(part.wanted_m for part in chosen)) < job.service_m(job.wanted) / 2:
        place = None if parts[0] in chosen else next(iter(chosen.values()))
        job = replace(job, warnings=job.warnings + warn(_most_is_cut_off(index, reached_m, parts[0], place)))
    return job


def check_near(
    place: Place, what: str, distance_m: Callable[[Point], float], limit_m: float = TOO_FAR_M
) -> None:
    """Refuse a place that is far from everything, and say if its coordinates look swapped."""
    lat, lon = place.point
    if (away_m := distance_m(place.point)) <= limit_m:
        return
    if abs(lon) <= 90 and distance_m((lon, lat)) <= limit_m:
        remedy = f"Latitude and longitude seem to be swapped: try {_as_given(place, f'{lon},{lat}')}."
    else:
        remedy = "Give it as LAT,LON, and use a map that includes it."
    raise InputError(
        f"The {place.label} {lat},{lon} is {away_m / 1000:,.1f} km from the nearest {what}. {remedy}"
    )


def _as_given(place: Place, point: str) -> str:
    """Write another point for a place: as an option, unless it came from a table."""
    return spelled(place.option, point) if place.label == place.option else point


def _places(job: Job) -> Bools:
    """Find the links on which a route can begin or end."""
    return either_way(job.open) & (can_stop(job.streets) | either_way(job.wanted))


def _projected(index: LinkIndex, point: Point) -> shapely.Point:
    return index.projection.to_metres(shapely.Point(point[::-1]))


def _distances_m(index: LinkIndex, point: Point, links: Bools) -> Floats:
    return np.where(links, shapely.distance(index.lines, _projected(index, point)), np.inf)


def _nearest_part(parts: list[Part], distances_m: Floats) -> Part:
    """Of the parts that are about equally near, as at a junction or from a house, take the first."""
    away_m = np.array([distances_m[part.passages // 2].min() for part in parts])
    return parts[int(np.argmax(away_m <= away_m.min() + np.clip(away_m.min(), SNAP_M, AMBIGUOUS_M)))]


def _most_is_cut_off(index: LinkIndex, reached_m: float, largest: Part, place: Place | None) -> str:
    message = "Most of the wanted streets cannot be reached on the same round trip."
    if place is None:
        return message
    ways = shapely.shortest_line(index.lines[largest.passages // 2], _projected(index, place.point))
    way = ways[shapely.length(ways).argmin()]
    lon, lat = index.projection.to_degrees(way).coords[0]
    return (
        f"{message} From {_as_given(place, f'{lat:.6f},{lon:.6f}')}, which is {way.length:,.0f} m away, "
        f"one reaches {largest.wanted_m / 1000:,.1f} km of them instead of {reached_m / 1000:,.1f} km."
    )


def _share(index: LinkIndex, link: int, place: Place) -> float:
    return float(index.lines[link].project(_projected(index, place.point), normalized=True))


def _nearest_reachable(job: Job, distances_m: Floats) -> int:
    return int(np.where(either_way(job.reachable), distances_m, np.inf).argmin())


def _terminal_link(
    job: Job, index: LinkIndex, fleet: Fleet, place: Place, distances_m: Floats, options: Options
) -> tuple[int, tuple[str, ...]]:
    """Find the nearest link that a legal way joins to the reachable part."""
    nearest, link = int(distances_m.argmin()), _nearest_reachable(job, distances_m)
    is_astray = distances_m[link] > distances_m[nearest] + SNAP_M
    users = [vehicle for vehicle in fleet.vehicles if place in vehicle.places]
    reloads = not fleet.facilities and any(own.start == place and own.capacity < math.inf for own in users)
    # An open tour needs no way back, so it can begin or end off the part that it serves.
    if is_astray and all(own.end for own in users) and not reloads:
        trial, (junction,) = junctions_at(job, [nearest], [_share(index, nearest, place)])
        if leads_on(trial, options, junction, to_tour=place == users[0].start):
            link, is_astray = nearest, False
    return link, _moved(job, place, link, distances_m[link], is_astray)


def _facility_link(
    job: Job, index: LinkIndex, place: Place, distances_m: Floats
) -> tuple[int, tuple[str, ...]]:
    """Find the link of a facility. Unlike a start, it is of no use on any street but its own."""
    link = _nearest_reachable(job, distances_m)
    is_street = can_stop(job.streets) & is_usable(job.streets)
    from_any_m = _distances_m(index, place.point, is_street)
    own = int(from_any_m.argmin())
    if distances_m[link] > from_any_m[own] + AMBIGUOUS_M:
        lat, lon = place.point
        street = job.streets.links["name"].iloc[own] or "an unnamed street"
        raise InputError(
            f"No legal way reaches the {place.label} at {lat},{lon}, on {street}. "
            f"{why_unreachable(job)[own]} The nearest usable street is {distances_m[link]:,.0f} m away."
        )
    return link, _moved(job, place, link, distances_m[link], is_astray=False)


def _moved(job: Job, place: Place, link: int, distance_m: float, is_astray: bool) -> tuple[str, ...]:
    if not is_astray and distance_m <= NOTABLE_M:
        return ()
    cause = "No legal way joins its street to those served" if is_astray else "No street is nearer"
    onto = job.streets.links["name"].iloc[link] or "an unnamed street"
    return warn(f"The {place.label} was moved {distance_m:,.0f} m, onto {onto}. {cause}.")
