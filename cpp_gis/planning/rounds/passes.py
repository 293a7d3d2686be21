"""How often each link is to be served, and in which direction.

A table of passes has a row for each link, and counts those forward, backward, and either way.
"""

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import listing
from cpp_gis.options.kinds import MOST_PASSES
from cpp_gis.planning.job import DONE, EITHER, Job, either_way, warn
from cpp_gis.planning.select.tags import tag_column
from cpp_gis.streets.model import Streets


def read_passes(streets: Streets, passes: int | str, wanted: Bools) -> tuple[Ints, Ints, tuple[str, ...]]:
    """Return each link's number of passes, the direction that gets an odd one, and any warning."""
    size = len(streets.links)
    if isinstance(passes, int):
        return np.full(size, passes), np.full(size, EITHER), ()
    what, column = spelled("passes", passes), tag_column(streets, passes)
    if column is None:
        raise InputError(f"{what}: no street has such a tag or column. There are: {listing(streets.tags)}.")
    counts = _counts(column)
    is_filled = wanted & (column.astype(object).fillna("").str.strip() != "").to_numpy()
    is_bad = is_filled & ~counts.between(0, MOST_PASSES).to_numpy()
    fault = f"{what}: {listing(map(repr, column[is_bad]))} is no count from 0 to {MOST_PASSES}"
    # The map's own slips are not the user's to mend.
    if is_bad.any() and (is_bad.sum() == is_filled.sum() or "OpenStreetMap" not in streets.credit):
        raise InputError(f"{fault}.")
    warnings = warn(f"{fault}, so those streets get one pass.") if is_bad.any() else ()
    counts = counts.where(counts.between(0, MOST_PASSES), 1)

    forward, backward = (tag_column(streets, f"{column.name}:{way}") for way in ("forward", "backward"))
    excess = pd.Series(np.nan, counts.index)
    for sign, own in ((1, forward), (-1, backward)):
        excess = excess if own is None else excess.fillna(sign * (2 * _counts(own) - counts))
    return counts.to_numpy(np.int64), np.select([excess > 0, excess < 0], [0, 1], EITHER), warnings


def _counts(column: pd.Series) -> pd.Series:
    """Read numbers, rounded up. Of several, as in ``2;3``, the largest counts."""
    parts = column.astype(object).fillna("").str.replace(",", ".").str.split(";").explode()
    return np.ceil(pd.to_numeric(parts, errors="coerce").groupby(level=0).max())


def wanted_passes(job: Job) -> Ints:
    """Return the table of all the passes that are wanted."""
    count, odd_side = (job.work[column].to_numpy() for column in ("passes", "odd_side"))
    is_two_way = (job.wanted if job.both_sides else job.wanted & job.reachable).all(axis=1)
    passes = np.zeros((len(count), 3), np.int64)
    passes[is_two_way, :EITHER] = np.maximum(count // 2, job.both_sides)[is_two_way, None]
    odd = np.flatnonzero(is_two_way & (count > 1) & (count % 2 == 1) & (odd_side != EITHER))
    passes[odd, odd_side[odd]] += 1
    if job.both_sides:
        passes[~is_two_way, :EITHER] = (job.wanted * count[:, None])[~is_two_way]
    if job.stops:
        direction = stop_directions(job)
        link, side = (column[direction != EITHER] for column in (job.stops.link, direction))
        passes[link, side] = np.maximum(passes[link, side], 1)
    passes[:, EITHER] = np.maximum(count - passes.sum(axis=1), 0)
    return np.asarray(passes * either_way(job.wanted)[:, None])


def passes_left(job: Job) -> Ints:
    """Return the table of the wanted passes that are not done."""
    wanted, done = wanted_passes(job), job.work[DONE].to_numpy(np.int64, copy=True)
    done[:, :EITHER] = np.minimum(done[:, :EITHER], wanted[:, :EITHER])
    done[:, EITHER] -= done[:, :EITHER].sum(axis=1)
    left = np.asarray(wanted - done.clip(0, wanted))
    if job.stops:
        # A stop that was not visited needs a pass, however often its link has been served.
        is_open = job.stops.is_open
        link, direction = job.stops.link[is_open], stop_directions(job)[is_open]
        for side in (0, 1):
            lacking = np.unique(link[(direction == side) & (left[link, side] == 0)])
            left[lacking, side] = 1
            left[lacking, EITHER] = (left[lacking, EITHER] - 1).clip(0)
        lacking = np.unique(link[left[link].sum(axis=1) == 0])
        left[lacking, np.where(wanted[lacking, EITHER] > 0, EITHER, wanted[lacking].argmax(axis=1))] = 1
    return left


def preferred_directions(job: Job) -> Ints:
    """Return for each stop the direction in which it is on the side that was asked for."""
    if not (job.stops and job.stop_side):
        return np.full(len(job.stops.link) if job.stops else 0, EITHER)
    seen = job.stops.side * (1 if job.stop_side == "right" else -1)
    return np.select([job.stops.problem != "", seen > 0, seen < 0], [EITHER, 0, 1], EITHER)


def stop_directions(job: Job) -> Ints:
    """Return the direction in which each stop must be passed: the preferred one, if a route can take that."""
    preferred = preferred_directions(job)
    link = job.stops.link if job.stops else preferred
    return np.where((job.wanted & job.reachable)[link, preferred % EITHER], preferred, EITHER)
