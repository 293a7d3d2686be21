"""Cut into pieces the links that take more than a load or much of a shift, or are partly done."""

from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.options.loads import LOAD_TOLERANCE, Amount
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.done import Done
from cpp_gis.planning.job import Job, Stops, either_way
from cpp_gis.planning.locate.splitting import SNAP_M, Pieces, snapped, split_links
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.rounds.passes import wanted_passes
from cpp_gis.solver.fleet.model import MOST_ROUTES
from cpp_gis.streets.model import Restriction

# Stops that take more of a shift than this may leave no time to drive there.
SHIFT_SHARE = 0.5


def cut_links(job: Job, done: Done | None, fleet: Fleet, options: Options) -> tuple[Job, Pieces]:
    """Return the job with its links cut, and the part of an uncut link that each of its links is."""
    link, share = _by_length(job, fleet)
    if job.stops:
        crowded, between = _between_stops(job, job.stops, fleet, options)
        link, share = np.r_[link, crowded], np.r_[share, between]
    if done:
        begun, left_off = _where_service_broke_off(job, done, link, share)
        link, share = np.r_[link, begun], np.r_[share, left_off]
    count = len(job.open)
    job, pieces = split_links(job, link, share)
    # A cut is no place to turn round. Each new link begins at one.
    leaving = 2 * np.arange(count, len(job.open))
    arriving = 2 * np.flatnonzero(pieces.span[:, 1] < 1)
    bans = (Restriction((passage, passage ^ 1)) for passage in np.r_[leaving + 1, arriving].tolist())
    if len(leaving):
        job = replace(job, streets=replace(job.streets, restrictions=(*job.streets.restrictions, *bans)))
    return job, pieces


def stop_loads(stops: Stops, fleet: Fleet, options: Options) -> Floats:
    """Return the share that each stop takes of what one passage can serve."""
    share = np.maximum(stops.demand / fleet.load, min(options.stop_s / (SHIFT_SHARE * fleet.shift_s), 1))
    return np.where(stops.is_open, share * (1 - LOAD_TOLERANCE / 2), 0)


def _by_length(job: Job, fleet: Fleet) -> tuple[Ints, Floats]:
    """Cut into as few equal pieces as will each fit."""
    demand = job.work["demand_per_m"].to_numpy() * job.length_m * either_way(job.wanted)
    loads = demand / fleet.load * (1 - LOAD_TOLERANCE / 2)
    if (total := loads @ wanted_passes(job).sum(axis=1)) > MOST_ROUTES or (
        loads * SNAP_M > job.length_m
    ).any():
        raise InputError(
            f"The work takes {total:,.0f} loads of {Amount(fleet.load, job.demand_unit)}, which is too many. "
            f"Check the units of the capacity and of {spelled('demand')}."
        )
    count = np.ceil(loads).astype(np.int64).clip(1)
    link = np.repeat(np.arange(len(count)), count - 1)
    return link, (np.arange(len(link)) - np.searchsorted(link, link) + 1) / count[link]


def _where_service_broke_off(job: Job, done: Done, cut: Ints, cut_at: Floats) -> tuple[Ints, Floats]:
    """Cut where earlier plans left off, unless a cut is there already."""
    breaks = snapped(job, zip(*done.breaks(), strict=True), zip(cut, cut_at, strict=True))
    link, share = np.array(breaks, float).reshape(-1, 2).T
    link = link.astype(np.int64)
    is_needed = (share > 0) & (share < 1) & either_way(job.wanted)[link]
    return link[is_needed], share[is_needed]


def _between_stops(job: Job, stops: Stops, fleet: Fleet, options: Options) -> tuple[Ints, Floats]:
    """Cut halfway between all stops that lie apart, so that a trip can end after any of them."""
    loads = stop_loads(stops, fleet, options)
    is_over = np.bincount(stops.link.clip(0), loads, len(job.open)) > 1
    crowded = np.flatnonzero((stops.problem == "") & is_over[stops.link])
    crowded = crowded[np.lexsort((stops.share[crowded], stops.link[crowded]))]
    link, share = stops.link[crowded], stops.share[crowded]
    is_apart = (link[1:] == link[:-1]) & (np.diff(share) * job.length_m[link[1:]] > 2 * SNAP_M)
    return link[1:][is_apart], ((share[1:] + share[:-1]) / 2)[is_apart]
