"""Take what earlier tours and tracks have covered off the work."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted
from cpp_gis.planning.earlier.done import Done
from cpp_gis.planning.earlier.same_stops import StopList, match_places, match_stops
from cpp_gis.planning.locate.coverage import times_covered
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import EITHER, Pieces
from cpp_gis.planning.model.passes import passes_left, stop_directions, wanted_passes
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.rounds.cutting import stop_loads
from cpp_gis.planning.warnings import warn

# A stop at the very end of its link is looked for this far inside it.
INSET_M = 0.5


def without_done(work: Work, done: Done, pieces: Pieces, fleet: Fleet) -> Work:
    """Count the passes and stops that are done. The work is on ``pieces`` of the links of ``done``."""
    passes = _passes(done, pieces)
    if stops := work.stops:
        is_done = _done_stops(work, stops, done, pieces, stop_loads(stops, fleet))
        # A link that is wanted only for its stops has been served if one of them was visited.
        is_proof = is_done & (stops.problem == "") & ~stops.is_point & work.for_stops[stops.link]
        proven = stops.link[is_proof], stop_directions(work, stops)[is_proof]
        passes[proven] = np.maximum(passes[proven], 1)
        passes[:, EITHER] = np.maximum(passes[:, EITHER], passes[:, :EITHER].sum(axis=1))
        work = replace(work, stops=replace(stops, is_done=is_done))
    work = replace(work, passes_done=passes)
    left = passes_left(work)
    return replace(work, done=(left[:, :EITHER] + left[:, EITHER:] == 0) & work.wanted)


def _passes(done: Done, pieces: Pieces) -> Ints:
    """Count the passes of each piece: forward, backward and in all."""
    passes = np.c_[done.passes(True, pieces), done.passes(False, pieces)[:, 0]]
    passes[:, EITHER] = np.maximum(passes[:, EITHER], passes[:, :EITHER].sum(axis=1))
    return np.asarray(passes)


def _done_stops(work: Work, stops: Stops, done: Done, pieces: Pieces, loads: Floats) -> Bools:
    """Find the stops that a plan lists as visited, or that a track or a tour without a list has passed."""
    direction = stop_directions(work, stops)
    times_passed = partial(_times_passed, stops, direction, done.index, pieces)
    is_listed, is_changed = _listed_stops(stops, done, times_passed)

    unlisted = done.without_listed_stops()
    wanted = wanted_passes(work)
    wanted[:, EITHER] = wanted.sum(axis=1)
    times_wanted = wanted[stops.link, direction]
    link_loads = np.bincount(stops.link.clip(0), loads * ~stops.is_point, len(wanted))[stops.link]
    passes = _passes(unlisted, pieces)
    by_track = unlisted.is_tracked[pieces.parent[stops.link]]
    by_track &= (passes[stops.link, EITHER] >= link_loads) & (passes[stops.link, direction] >= times_wanted)
    by_line = times_passed(unlisted.served) >= np.where(
        stops.is_point, 1, np.maximum(times_wanted, link_loads)
    )
    by_track = np.where(stops.is_point, times_passed(unlisted.tracked) > 0, by_track)
    is_done = is_listed | ((by_track | by_line) & (stops.problem == ""))

    if count := int((by_line & (stops.problem == "") & ~is_listed).sum()):
        warn(
            f"{spelled('done')}: a tour does not say which stops it visited, so the {counted(count, 'stop')} "
            "that it passed while serving will not be visited. Give the plan's whole folder if you have it."
        )
    if count := int((is_changed & ~is_done).sum()):
        warn(
            f"{spelled('done')}: {counted(count, 'stop')} will be visited although an earlier plan called at "
            "the same place, since the rows differ. A column id tells that an edited row is the same stop."
        )
    return np.asarray(is_done)


def _listed_stops(stops: Stops, done: Done, times_passed: Callable[[Floats], Ints]) -> tuple[Bools, Bools]:
    """Find the stops that plans list as visited, and those in whose place they list another."""
    current = StopList.of_rows(stops.rows, stops.points.to_numpy(), stops.found)
    has_cells = np.array([bool(key.cells) for key in current.keys])
    is_listed = np.zeros(len(stops.link), bool)
    is_changed = np.zeros(len(stops.link), bool)
    for plan in done.plans:
        if visited := plan.visited:
            is_plausible = times_passed(plan.stretches) > 0 if len(plan.stretches) else has_cells
            partner = match_stops(visited.stops, current, ~is_listed, is_plausible)
            by_place = match_places(visited.stops, current, partner, ~is_listed)
            is_listed[partner[partner >= 0]] = True
            is_changed[by_place[by_place >= 0]] = True
    return is_listed, is_changed


def _times_passed(stops: Stops, direction: Ints, index: LinkIndex, pieces: Pieces, stretches: Floats) -> Ints:
    """Count the stretches that pass each stop in its direction."""
    parent = pieces.parent[stops.link]
    begin_m, end_m = pieces.span[stops.link].T * index.length_m[parent]
    inset_m = np.minimum(INSET_M, (end_m - begin_m) / 2)
    along_m = np.clip(begin_m + stops.share * (end_m - begin_m), begin_m + inset_m, end_m - inset_m)
    times = times_covered(index, stretches, 2 * parent[:, None] + np.arange(2), along_m[:, None])
    return np.asarray(np.c_[times, times.sum(axis=1)][np.arange(len(parent)), direction])
