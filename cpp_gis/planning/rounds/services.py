"""The services that are left to make: one for each pass of a link, with the stops that it makes."""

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
from cpp_gis.planning.rounds.packing import first_fit_decreasing


@dataclass(frozen=True, eq=False)
class Services:
    """What the routes are to serve, whether or not they can reach it.

    Attributes
    ----------
    link, direction
        Each one's link, and whether it must be served forward (0), backward (1) or `EITHER` way.
    passages
        The wanted and reachable passages that would make it, forward and backward.
    demand, priority
        What it takes of a load, and its class.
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
    passages: Bools
    demand: Floats
    priority: Ints
    stop_count: Ints
    standing_s: Floats
    stops: Stops | None
    of_stop: Ints
    to_serve: Bools
    done_m: float


def list_services(work: Work, length_m: Floats, fleet: Fleet) -> Services:
    """List the passes that are not done, and give each stop to one of them."""
    left = passes_left(work)
    link, direction = np.divmod(np.repeat(np.arange(left.size), left.ravel()), 3)
    stops = work.stops
    of_stop = np.zeros(0, np.int64)
    if stops:
        of_stop = _first_services(work, stops, link, direction)
        stops = replace(stops, problem=np.where(stops.is_done, ALREADY_DONE, stops.problem))
        can_reach = np.r_[either_way(_passages(work, link, direction)), False][of_stop]
        of_stop, repeated = _within_loads(of_stop, stop_loads(stops, fleet) * can_reach, len(link))
        link = np.r_[link, link[repeated]].astype(np.int64)
        direction = np.r_[direction, direction[repeated]].astype(np.int64)

    def of_its_stops(values: Floats) -> Floats:
        return np.bincount(of_stop[of_stop >= 0], values[of_stop >= 0], len(link)).astype(float)

    demand = work.demand_per_m[link] * length_m[link]
    return Services(
        link,
        direction,
        passages=_passages(work, link, direction),
        demand=demand + of_its_stops(stops.demand) if stops else demand,
        priority=work.priority[link],
        stop_count=np.bincount(of_stop[of_stop >= 0], minlength=len(link)),
        standing_s=of_its_stops(stops.service_s) if stops else np.zeros(len(link)),
        stops=stops,
        of_stop=of_stop,
        to_serve=work.to_serve,
        done_m=float(length_m @ (wanted_passes(work) - left).sum(axis=1)),
    )


def _passages(work: Work, link: Ints, direction: Ints) -> Bools:
    return np.asarray((work.wanted & work.reachable)[link] & (direction[:, None] != [1, 0]))


def _first_services(work: Work, stops: Stops, link: Ints, direction: Ints) -> Ints:
    """Find for each stop the first service in its direction, and if it can one that routes can reach."""
    first = np.full((len(work.wanted), 3), -1)
    # The last to be written counts.
    order = np.argsort(~either_way(_passages(work, link, direction)), kind="stable")[::-1]
    first[link[order], direction[order]] = order
    first[link[order], EITHER] = order
    return np.where(stops.is_open, first[stops.link, stop_directions(work, stops)], -1)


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
