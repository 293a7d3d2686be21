"""Cut into pieces the links that take more than a load or much of a shift, or are partly done."""

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.options.loads import LOAD_TOLERANCE, Amount
from cpp_gis.planning.earlier.done import Done
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import Network, Pieces, either_way
from cpp_gis.planning.model.passes import wanted_passes
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.rounds.splitting import SNAP_M, snapped, split_links, without_turning_at_cuts
from cpp_gis.solver.fleet.model import MOST_ROUTES

# Stops that take more of a shift than this may leave no time to drive there.
SHIFT_SHARE = 0.5


def cut_links(network: Network, work: Work, done: Done | None, fleet: Fleet) -> tuple[Network, Pieces]:
    """Return the network with links cut, and the part of an uncut link that each of its links is."""
    link, share = _by_length(work, network.length_m, fleet)
    if work.stops:
        crowded, between = _between_stops(work.stops, network.length_m, fleet)
        link = np.r_[link, crowded]
        share = np.r_[share, between]
    if done:
        begun, left_off = _where_service_broke_off(network, work, done, link, share)
        link = np.r_[link, begun]
        share = np.r_[share, left_off]
    network, pieces = split_links(network, link, share)
    return without_turning_at_cuts(network, pieces), pieces


def stop_loads(stops: Stops, fleet: Fleet) -> Floats:
    """Return the share that each stop takes of what one passage can serve."""
    of_load = stops.demand / fleet.load
    of_shift = np.minimum(stops.service_s / (SHIFT_SHARE * fleet.shift_s), 1)
    return np.where(stops.is_open, np.maximum(of_load, of_shift) * (1 - LOAD_TOLERANCE / 2), 0)


def _by_length(work: Work, length_m: Floats, fleet: Fleet) -> tuple[Ints, Floats]:
    """Cut into as few equal pieces as will each fit."""
    demand = work.demand_per_m * length_m * either_way(work.wanted)
    loads = demand / fleet.load * (1 - LOAD_TOLERANCE / 2)
    total = loads @ wanted_passes(work).sum(axis=1)
    if total > MOST_ROUTES or (loads * SNAP_M > length_m).any():
        load = Amount(fleet.load, work.demand_unit)
        raise InputError(
            f"The work takes {total:,.0f} loads of {load}, which is too many. "
            f"Check the units of the capacity and of {spelled('demand')}."
        )
    count = np.ceil(loads).astype(np.int64).clip(1)
    link = np.repeat(np.arange(len(count)), count - 1)
    return link, (np.arange(len(link)) - np.searchsorted(link, link) + 1) / count[link]


def _where_service_broke_off(
    network: Network, work: Work, done: Done, cut: Ints, cut_at: Floats
) -> tuple[Ints, Floats]:
    """Cut where earlier plans left off, unless a cut is there already."""
    breaks = snapped(network, zip(*done.breaks(), strict=True), zip(cut, cut_at, strict=True))
    link, share = np.array(breaks, float).reshape(-1, 2).T
    link = link.astype(np.int64)
    is_needed = (share > 0) & (share < 1) & either_way(work.wanted)[link]
    return link[is_needed], share[is_needed]


def _between_stops(stops: Stops, length_m: Floats, fleet: Fleet) -> tuple[Ints, Floats]:
    """Cut halfway between all stops that lie apart, so that a trip can end after any of them."""
    is_over = np.bincount(stops.link.clip(0), stop_loads(stops, fleet) * ~stops.is_point, len(length_m)) > 1
    crowded = np.flatnonzero((stops.problem == "") & ~stops.is_point & is_over[stops.link])
    crowded = crowded[np.lexsort((stops.share[crowded], stops.link[crowded]))]
    link = stops.link[crowded]
    share = stops.share[crowded]
    is_apart = (link[1:] == link[:-1]) & (np.diff(share) * length_m[link[1:]] > 2 * SNAP_M)
    return link[1:][is_apart], ((share[1:] + share[:-1]) / 2)[is_apart]
