"""Choose the part of the network to serve, and put the starts, ends and facilities on it."""

import math
from dataclasses import replace

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats
from cpp_gis.errors import InputError
from cpp_gis.options.kinds import ANYWHERE, Point
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.places import as_given, check_near
from cpp_gis.planning.locate.stops import can_stop, is_usable
from cpp_gis.planning.model.fleet import Fleet, Place, Terminals
from cpp_gis.planning.model.network import Network, Pieces, either_way
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.reach.components import Part, leads_on, wanted_parts, why_unreachable
from cpp_gis.planning.rounds.splitting import SNAP_M, junctions_at
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.fleet.model import Vehicle
from cpp_gis.solver.problem import Terminal
from cpp_gis.streets.model import Streets

# A depot may lie at the back of a large yard. Beyond this, that is worth a warning.
NOTABLE_M = 200.0
# A point beside the streets may belong to one that is twice as far as the nearest, by this much at most.
AMBIGUOUS_M = 25.0


def within_reach(network: Network, work: Work, index: LinkIndex, fleet: Fleet) -> Work:
    """Keep each vehicle to the part of the network that is nearest to its start or end, or to the largest."""
    is_open = either_way(network.open)
    for place in fleet.places:
        check_near(place, "street", lambda at: _distances_m(index, at, is_open).min())
    parts = wanted_parts(network, work)
    if not parts:
        raise InputError(
            "No round trip can serve any of the wanted streets: one-ways, banned turns or avoided streets "
            "leave no way back. Use a map that reaches further, or avoid less."
        )
    anchors = dict.fromkeys(next(iter(vehicle.places), None) for vehicle in fleet.vehicles)
    chosen: dict[Part, Place | None] = {}
    for anchor in anchors:
        if anchor is None:
            chosen[parts[0]] = None
        else:
            chosen[_nearest_part(parts, _distances_m(index, anchor.point, _can_halt(network, work)))] = anchor
    reachable = np.zeros(network.open.size, bool)
    reachable[np.concatenate([part.passages for part in chosen])] = True
    reached_m = sum(part.wanted_m for part in chosen)
    if reached_m < work.concerned_m(network.length_m) / 2:
        astray = None if parts[0] in chosen else next(iter(chosen.values()))
        warn(_most_is_cut_off(index, reached_m, parts[0], astray))
    return replace(work, reachable=reachable.reshape(-1, 2))


def snap_terminals(
    network: Network, work: Work, index: LinkIndex, fleet: Fleet
) -> tuple[Network, Pieces, Terminals]:
    """Give each start, end and facility a junction. Also return the network with links cut for that."""
    links = []
    can_halt = _can_halt(network, work)
    for place in fleet.places:
        distances_m = _distances_m(index, place.point, can_halt)
        if place in fleet.facilities:
            links.append(_facility_link(network, work.reachable, index, place, distances_m))
        else:
            links.append(_terminal_link(network, work.reachable, index, fleet, place, distances_m))
    shares = [_share(index, link, place) for link, place in zip(links, fleet.places, strict=True)]
    network, pieces, junctions = junctions_at(network, links, shares)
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
    return network, pieces, Terminals(vehicles, facilities)


def _can_halt(network: Network, work: Work) -> Bools:
    """Find the links on which a route can begin or end."""
    return either_way(network.open) & (can_stop(network.streets) | either_way(work.concerned))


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
        f"{message} From {as_given(place, f'{lat:.6f},{lon:.6f}')}, which is {way.length:,.0f} m away, "
        f"one reaches {largest.wanted_m / 1000:,.1f} km of them instead of {reached_m / 1000:,.1f} km."
    )


def _share(index: LinkIndex, link: int, place: Place) -> float:
    return float(index.lines[link].project(_projected(index, place.point), normalized=True))


def _nearest_reachable(reachable: Bools, distances_m: Floats) -> int:
    return int(np.where(either_way(reachable), distances_m, np.inf).argmin())


def _terminal_link(
    network: Network, reachable: Bools, index: LinkIndex, fleet: Fleet, place: Place, distances_m: Floats
) -> int:
    """Find the nearest link that a legal way joins to the reachable part."""
    nearest = int(distances_m.argmin())
    link = _nearest_reachable(reachable, distances_m)
    is_astray = distances_m[link] > distances_m[nearest] + SNAP_M
    users = [vehicle for vehicle in fleet.vehicles if place in vehicle.places]
    reloads = not fleet.facilities and any(own.start == place and own.capacity < math.inf for own in users)
    # An open tour needs no way back, so it can begin or end off the part that it serves.
    if is_astray and all(own.end for own in users) and not reloads:
        trial, pieces, (junction,) = junctions_at(network, [nearest], [_share(index, nearest, place)])
        if leads_on(trial, reachable[pieces.parent], junction, to_tour=place == users[0].start):
            link = nearest
            is_astray = False
    _warn_if_moved(network.streets, place, link, distances_m[link], is_astray)
    return link


def _facility_link(
    network: Network, reachable: Bools, index: LinkIndex, place: Place, distances_m: Floats
) -> int:
    """Find the link of a facility. Unlike a start, it is of no use on any street but its own."""
    streets = network.streets
    link = _nearest_reachable(reachable, distances_m)
    from_any_m = _distances_m(index, place.point, can_stop(streets) & is_usable(streets))
    own = int(from_any_m.argmin())
    if distances_m[link] > from_any_m[own] + AMBIGUOUS_M:
        lat, lon = place.point
        street = streets.links["name"].iloc[own] or "an unnamed street"
        raise InputError(
            f"No legal way reaches the {place.label} at {lat},{lon}, on {street}. "
            f"{why_unreachable(network, reachable)[own]} "
            f"The nearest usable street is {distances_m[link]:,.0f} m away."
        )
    _warn_if_moved(streets, place, link, distances_m[link], is_astray=False)
    return link


def _warn_if_moved(streets: Streets, place: Place, link: int, distance_m: float, is_astray: bool) -> None:
    if is_astray or distance_m > NOTABLE_M:
        cause = "No legal way joins its street to those served" if is_astray else "No street is nearer"
        onto = streets.links["name"].iloc[link] or "an unnamed street"
        warn(f"The {place.label} was moved {distance_m:,.0f} m, onto {onto}. {cause}.")
