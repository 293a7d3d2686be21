"""The services that are left to make: each pass of a link with its stops, and each call at a point."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.itinerary import ALREADY_DONE
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import EITHER, either_way
from cpp_gis.planning.model.passes import passes_left, stop_directions, wanted_passes
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.rounds.cutting import stop_loads
from cpp_gis.planning.rounds.grouping import Group, group_stops
from cpp_gis.planning.rounds.packing import first_fit_decreasing
from cpp_gis.solver.fleet.model import FREE


@dataclass(frozen=True, eq=False)
class Services:
    """What the routes are to serve, whether or not they can reach it.

    Attributes
    ----------
    link, direction
        Each one's link, and whether it must be served forward (0), backward (1) or `EITHER` way.
    is_point
        Whether it only calls at the head of its link. The direction is then that in which it comes there.
    passages
        The reachable passages that would make it, forward and backward.
    demand, priority
        What it takes of a load, and its class.
    vehicle, position
        The vehicle that must make it, or `FREE`, and its place in the order, or NaN.
    stop_count, standing_s
        How many stops it makes, and the time that they take.
    stops, of_stop
        The stops, and the service that makes each, or -1 if it has a problem.
    to_serve
        The mask of the passages of the network that routes must be able to reach.
    done_m
        The metres of service that were made earlier.
    """

    link: Ints
    direction: Ints
    is_point: Bools
    passages: Bools
    demand: Floats
    priority: Ints
    vehicle: Ints
    position: Floats
    stop_count: Ints
    standing_s: Floats
    stops: Stops | None
    of_stop: Ints
    to_serve: Bools
    done_m: float


def list_services(work: Work, length_m: Floats, fleet: Fleet) -> Services:
    """List the passes that are not done and the calls at points, and give each stop to one of them."""
    left = passes_left(work)
    link, direction = np.divmod(np.repeat(np.arange(left.size), left.ravel()), 3)
    table = pd.DataFrame(
        {
            "link": link,
            "direction": direction,
            "is_point": False,
            "priority": work.priority[link],
            "vehicle": work.vehicle[link],
            "position": work.position[link],
        }
    )
    stops = work.stops
    of_stop = np.zeros(0, np.int64)
    if stops:
        table, of_stop = _with_stops(table, work, stops, stop_loads(stops, fleet))
        stops = replace(stops, problem=np.where(stops.is_done, ALREADY_DONE, stops.problem))

    def of_its_stops(values: Floats) -> Floats:
        return np.bincount(of_stop[of_stop >= 0], values[of_stop >= 0], len(table)).astype(float)

    columns = {str(name): column.to_numpy() for name, column in table.items()}
    demand = np.where(columns["is_point"], 0.0, (work.demand_per_m * length_m)[columns["link"]])
    return Services(
        **columns,
        passages=_passages(work, table),
        demand=demand + of_its_stops(stops.demand) if stops else demand,
        stop_count=np.bincount(of_stop[of_stop >= 0], minlength=len(table)),
        standing_s=of_its_stops(stops.service_s) if stops else np.zeros(len(table)),
        stops=stops,
        of_stop=of_stop,
        to_serve=work.to_do & work.reachable,
        done_m=float(length_m @ (wanted_passes(work) - left).sum(axis=1)),
    )


def _passages(work: Work, table: pd.DataFrame) -> Bools:
    link = table["link"].to_numpy()
    counts = work.wanted[link] | table["is_point"].to_numpy()[:, None]
    return np.asarray(counts & work.reachable[link] & (table["direction"].to_numpy()[:, None] != [1, 0]))


def _with_stops(table: pd.DataFrame, work: Work, stops: Stops, loads: Floats) -> tuple[pd.DataFrame, Ints]:
    """Add the services that the stops need to the table. Also return the service of each stop."""
    of_stop = _first_services(work, stops, table)
    if (is_due := stops.is_open & stops.is_point).any():
        kinds = np.c_[stops.link, stop_directions(work, stops), stops.priority][is_due]
        kinds, kind = np.unique(kinds, axis=0, return_inverse=True)
        of_stop[is_due] = len(table) + kind.ravel()
        calls = pd.DataFrame(kinds, columns=["link", "direction", "priority"])
        table = pd.concat(
            [table, calls.assign(is_point=True, vehicle=FREE, position=np.nan)], ignore_index=True
        )

    passages = _passages(work, table)
    loads = loads * np.r_[either_way(passages), False][of_stop]
    groups = group_stops(stops, of_stop, loads, passages, table["position"].dropna().to_numpy())
    table, of_stop = _with_groups(table, groups, len(of_stop))
    of_stop, repeated = _within_loads(of_stop, loads, len(table))
    return table.iloc[[*range(len(table)), *repeated]].reset_index(drop=True), of_stop


def _first_services(work: Work, stops: Stops, table: pd.DataFrame) -> Ints:
    """Find for each stop the first pass in its direction, and if it can one that routes can reach."""
    link = table["link"].to_numpy()
    direction = table["direction"].to_numpy()
    first = np.full((len(work.wanted), 3), -1)
    # The last to be written counts.
    order = np.argsort(~either_way(_passages(work, table)), kind="stable")[::-1]
    first[link[order], direction[order]] = order
    first[link[order], EITHER] = order
    return np.where(stops.is_open & ~stops.is_point, first[stops.link, stop_directions(work, stops)], -1)


def _with_groups(table: pd.DataFrame, groups: list[Group], stop_count: int) -> tuple[pd.DataFrame, Ints]:
    """Give each service the first of its groups that agrees with it, and repeat it for the others."""
    own = table[["vehicle", "position", "direction"]].to_numpy(object).tolist()
    settled = list(own)
    original = list(range(len(table)))
    is_taken = np.zeros(len(table), bool)
    of_stop = np.full(stop_count, -1)
    for group in groups:
        service = group.service
        vehicle, position, direction = own[service]
        other_vehicle = FREE not in (vehicle, group.vehicle) and vehicle != group.vehicle
        other_position = abs(position - group.position) > 0
        if is_taken[service] or other_vehicle or other_position:
            service = len(original)
            original.append(group.service)
            settled.append(own[group.service])
        else:
            is_taken[service] = True
        settled[service] = [
            vehicle if group.vehicle == FREE else group.vehicle,
            position if math.isnan(group.position) else group.position,
            direction if group.direction == EITHER else group.direction,
        ]
        of_stop[group.stops] = service
    columns = pd.DataFrame(settled, columns=["vehicle", "position", "direction"])
    return table.iloc[original].reset_index(drop=True).assign(**columns).astype(table.dtypes), of_stop


def _within_loads(of_stop: Ints, loads: Floats, count: int) -> tuple[Ints, list[int]]:
    """Repeat a service whose stops take more than a load, as at one address that no cut can part.

    Return the service of each stop, and the original of each repeat.
    """
    packed = of_stop.copy()
    repeated: list[int] = []
    stops_of = pd.Series(of_stop).groupby(of_stop).indices
    for service in np.flatnonzero(np.bincount(of_stop.clip(0), loads) > 1).tolist():
        members = stops_of[service]
        load = first_fit_decreasing(loads[members])
        packed[members] = np.where(load == 0, service, count + len(repeated) + load - 1)
        repeated += [service] * int(load.max())
    return packed, repeated
