"""How often the `Work` needs each link to be served, and in which direction.

A table of passes has a row for each link, and counts those forward, backward, and either way.
"""

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.planning.model.network import EITHER, either_way
from cpp_gis.planning.model.work import Stops, Work


def wanted_passes(work: Work) -> Ints:
    """Return the table of all the passes that are wanted."""
    count = work.passes
    is_two_way = (work.wanted if work.both_sides else work.wanted & work.reachable).all(axis=1)
    passes = np.zeros((len(count), 3), np.int64)
    passes[is_two_way, :EITHER] = np.maximum(count // 2, work.both_sides)[is_two_way, None]
    odd = np.flatnonzero(is_two_way & (count > 1) & (count % 2 == 1) & (work.odd_side != EITHER))
    passes[odd, work.odd_side[odd]] += 1
    if work.both_sides:
        passes[~is_two_way, :EITHER] = (work.wanted * count[:, None])[~is_two_way]
    if stops := work.stops:
        direction = stop_directions(work, stops)
        is_directed = (direction != EITHER) & ~stops.is_point
        passages = stops.link[is_directed], direction[is_directed]
        passes[passages] = np.maximum(passes[passages], 1)
    passes[:, EITHER] = np.maximum(count - passes.sum(axis=1), 0)
    return np.asarray(passes * either_way(work.wanted)[:, None])


def passes_left(work: Work) -> Ints:
    """Return the table of the wanted passes that are not done."""
    wanted = wanted_passes(work)
    done = work.passes_done.copy()
    done[:, :EITHER] = np.minimum(done[:, :EITHER], wanted[:, :EITHER])
    done[:, EITHER] -= done[:, :EITHER].sum(axis=1)
    left = np.asarray(wanted - done.clip(0, wanted))
    if stops := work.stops:
        # A stop that was not visited needs a pass, however often its link has been served.
        needs_pass = stops.is_open & ~stops.is_point
        link = stops.link[needs_pass]
        direction = stop_directions(work, stops)[needs_pass]
        for side in (0, 1):
            lacking = np.unique(link[(direction == side) & (left[link, side] == 0)])
            left[lacking, side] = 1
            left[lacking, EITHER] = (left[lacking, EITHER] - 1).clip(0)
        lacking = np.unique(link[left[link].sum(axis=1) == 0])
        left[lacking, np.where(wanted[lacking, EITHER] > 0, EITHER, wanted[lacking].argmax(axis=1))] = 1
    return left


def preferred_directions(stops: Stops) -> Ints:
    """Return for each stop the direction in which it is on the side that was asked for."""
    if not stops.wanted_side:
        return np.full(len(stops.link), EITHER)
    seen = stops.side * (1 if stops.wanted_side == "right" else -1)
    return np.select([stops.problem != "", seen > 0, seen < 0], [EITHER, 0, 1], EITHER)


def stop_directions(work: Work, stops: Stops) -> Ints:
    """Return the direction in which each stop must be passed: the preferred one, if a route can take that."""
    preferred = preferred_directions(stops)
    passage = stops.link, preferred % EITHER
    return np.where((work.wanted[passage] | stops.is_point) & work.reachable[passage], preferred, EITHER)
