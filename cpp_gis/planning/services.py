"""The services that are left to make: one for each pass of a link, with the stops that it makes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.options.table import Options
from cpp_gis.planning.itinerary import ALREADY_DONE
from cpp_gis.planning.job import EITHER, Job, Stops
from cpp_gis.planning.rounds.cutting import stop_loads
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.rounds.packing import first_fit_decreasing
from cpp_gis.planning.rounds.passes import passes_left, stop_directions, wanted_passes


@dataclass(frozen=True, eq=False)
class Services:
    """What the routes are to serve, whether or not they can reach it.

    Attributes
    ----------
    link, direction
        Each one's link, and whether it must be served forward (0), backward (1) or `EITHER` way.
    passages
        The wanted and reachable passages that would make it, forward and backward.
    demand, stop_count
        What it takes of a load, and how many stops it makes.
    stops, of_stop
        The stops, and the service that makes each, or -1 if it has a problem.
    done_m
        The metres of service that were made earlier.
    """

    link: Ints
    direction: Ints
    passages: Bools
    demand: Floats
    stop_count: Ints
    stops: Stops | None
    of_stop: Ints
    done_m: float


def list_services(job: Job, fleet: Fleet, options: Options) -> Services:
    """List the passes that are not done, and give each stop to one of them."""
    left = passes_left(job)
    link, direction = np.divmod(np.repeat(np.arange(left.size), left.ravel()), 3)
    stops, of_stop = job.stops, np.zeros(0, np.int64)
    if stops:
        of_stop = _first_services(job, stops, link, direction)
        is_done = False if stops.done is None else stops.done
        stops = replace(stops, problem=np.where(is_done, ALREADY_DONE, stops.problem))
        can_reach = np.r_[_passages(job, link, direction).any(axis=1), False][of_stop]
        of_stop, repeated = _within_loads(of_stop, stop_loads(stops, fleet, options) * can_reach, len(link))
        link, direction = np.r_[link, link[repeated]], np.r_[direction, direction[repeated]]

    made = of_stop >= 0
    demand = job.work["demand_per_m"].to_numpy()[link] * job.length_m[link]
    if stops:
        demand += np.bincount(of_stop[made], stops.demand[made], len(link))
    stop_count = np.bincount(of_stop[made], minlength=len(link))
    done_m = float(job.length_m @ (wanted_passes(job) - left).sum(axis=1))
    return Services(
        link, direction, _passages(job, link, direction), demand, stop_count, stops, of_stop, done_m
    )


def _passages(job: Job, link: Ints, direction: Ints) -> Bools:
    return np.asarray((job.wanted & job.reachable)[link] & (direction[:, None] != [1, 0]))


def _first_services(job: Job, stops: Stops, link: Ints, direction: Ints) -> Ints:
    """Find for each stop the first service in its direction, and if it can one that routes can reach."""
    first = np.full((len(job.open), 3), -1)
    # The last to be written counts.
    order = np.argsort(~_passages(job, link, direction).any(axis=1), kind="stable")[::-1]
    first[link[order], direction[order]] = order
    first[link[order], EITHER] = order
    return np.where(stops.is_open, first[stops.link, stop_directions(job)], -1)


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
