"""Take what earlier tours and tracks have covered off the work."""

from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.done import Done
from cpp_gis.planning.job import DONE, EITHER, Job, Stops, either_way, warn
from cpp_gis.planning.locate.coverage import times_covered
from cpp_gis.planning.locate.splitting import Pieces
from cpp_gis.planning.matching.stops import StopList, match_places, match_stops
from cpp_gis.planning.rounds.cutting import stop_loads
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.rounds.passes import passes_left, stop_directions, wanted_passes
from cpp_gis.planning.select.last_resort import last_resorts


def without_done(job: Job, pieces: Pieces, done: Done | None, fleet: Fleet, options: Options) -> Job:
    """Count the passes that are done, on the ``pieces`` of the links that ``done`` was matched to."""
    if done:
        passes = _passes(done, pieces)
        warnings = done.warnings
        if stops := job.stops:
            is_done, more = _done_stops(job, stops, done, pieces, stop_loads(stops, fleet, options))
            warnings += more
            made = np.zeros_like(passes)
            is_made = is_done & (stops.problem == "") & job.work["for_stops"].to_numpy()[stops.link]
            made[stops.link[is_made], stop_directions(job)[is_made]] = 1
            passes = np.maximum(passes, made)
            passes[:, EITHER] = np.maximum(passes[:, EITHER], passes[:, :EITHER].sum(axis=1))
            job = replace(job, stops=replace(stops, done=is_done))
        job = replace(job, work=job.work.assign(**dict(zip(DONE, passes.T, strict=True))))
        left = passes_left(job)
        is_done = (left[:, :EITHER] + left[:, EITHER:] == 0) & job.wanted
        job = replace(job, done=is_done, warnings=job.warnings + warnings)
    to_do = either_way(job.wanted & ~job.done)
    return replace(job, last_resort=last_resorts(job.streets, either_way(job.open), to_do))


def _passes(done: Done, pieces: Pieces) -> Ints:
    passes = np.c_[done.passes(True, pieces), done.passes(False, pieces)[:, 0]]
    passes[:, EITHER] = np.maximum(passes[:, EITHER], passes[:, :EITHER].sum(axis=1))
    return np.asarray(passes)


def _done_stops(
    job: Job, stops: Stops, done: Done, pieces: Pieces, loads: Floats
) -> tuple[Bools, tuple[str, ...]]:
    direction = stop_directions(job)
    begin, end = pieces.span[stops.link].T
    parent = pieces.parent[stops.link]
    length_m = done.index.length_m[parent]
    inset_m = np.minimum(0.5, (end - begin) * length_m / 2)
    along_m = np.clip(
        (begin + stops.share * (end - begin)) * length_m, begin * length_m + inset_m, end * length_m - inset_m
    )

    def times_passed(stretches: Floats) -> Ints:
        times = times_covered(done.index, stretches, 2 * parent[:, None] + np.arange(2), along_m[:, None])
        return np.asarray(np.c_[times, times.sum(axis=1)][np.arange(len(parent)), direction])

    current = StopList.of_rows(stops.rows, stops.points.to_numpy(), stops.found)
    is_done, is_changed = np.zeros((2, len(parent)), bool)
    for stretches, _, visited in done.plans:
        if visited:
            has_cells = np.array([bool(key.cells) for key in current.keys])
            is_plausible = times_passed(stretches) > 0 if len(stretches) else has_cells
            partner = match_stops(visited.stops, current, ~is_done, is_plausible)
            by_place = match_places(visited.stops, current, partner, ~is_done)
            is_done[partner[partner >= 0]] = True
            is_changed[by_place[by_place >= 0]] = True

    rest = done.without_listed_stops()
    wanted = wanted_passes(job)
    wanted[:, EITHER] = wanted.sum(axis=1)
    link_loads = np.bincount(stops.link.clip(0), loads, len(wanted))[stops.link]
    passes = _passes(rest, pieces)[stops.link]
    by_track = rest.is_tracked[parent] & (passes[:, EITHER] >= link_loads)
    by_track &= passes[np.arange(len(parent)), direction] >= wanted[stops.link, direction]
    by_line = times_passed(rest.served) >= np.maximum(wanted[stops.link, direction], link_loads)
    is_guessed = by_line & (stops.problem == "") & ~is_done
    is_done |= (by_track | by_line) & (stops.problem == "")
    warnings = []
    if count := int(is_guessed.sum()):
        warnings.append(
            f"{spelled('done')}: a tour does not say which stops it visited, so the {counted(count, 'stop')} "
            "that it passed while serving will not be visited. Give the plan's whole folder if you have it."
        )
    if count := int((is_changed & ~is_done).sum()):
        warnings.append(
            f"{spelled('done')}: {counted(count, 'stop')} will be visited although an earlier plan called at "
            "the same place, since the rows differ. A column id tells that an edited row is the same stop."
        )
    return is_done, warn(*warnings)
