"""The streets as map matching sees them: places a few metres apart, and the likeliest ways between them.

A cost is the negative logarithm of a likelihood.
"""

import heapq
import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely
from scipy.spatial import KDTree

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.locate.coverage import parallel_links
from cpp_gis.planning.locate.link_index import LinkIndex, Segments
from cpp_gis.planning.locate.stops import is_sidewalk
from cpp_gis.planning.model.network import legal_passages

PATHS = ("footway", "path", "cycleway", "steps")
# A path that keeps this near to a street, for this share of its length, is a sidewalk.
SIDEWALK_M, SIDEWALK_SHARE = 15.0, 0.8
# These tip the balance between lines that lie close together, such as the two sides of a divided
# road, or a street and the path or driveway beside it.
WRONG_WAY_COST_PER_M = 0.06
PATH_COST_PER_M = 0.04
BYWAY_COST_PER_M = 0.02
# People mostly go straight on, and turn back only where they must.
RIGHT_ANGLE_COST = 0.6
TURNING_BACK_COST = 6.0
DEAD_END_COST = 0.5
# In choosing between two ways, a unit of cost is worth a detour of this length.
DETOUR_M_PER_COST = 15.0
# Searches up to this length go all round, and answer many steps. Longer ones head for their goal.
ALL_ROUND_M = 256
# The second round of matching repeats the short searches of the first, some 700 for 8 km of track.
SHORT_SEARCHES_KEPT = 2000
# A long search serves one step, and can take a megabyte.
LONG_SEARCHES_KEPT = 100


class Reach(NamedTuple):
    """The length of the longest way that is sought, all the way to a goal if there is one."""

    length_m: float
    goal: complex | None

    @classmethod
    def of(cls, length_m: float, goal: complex) -> "Reach":
        """Round a short reach up to a power of two, so that its searches can be used again."""
        return (
            cls(length_m, goal) if length_m > ALL_ROUND_M else cls(2 ** math.ceil(math.log2(length_m)), None)
        )


Way: TypeAlias = tuple[float, float, int]
"""The length and cost from the end of one passage to the start of another, and the passage before that."""

NO_WAY = (0.0, math.inf, -1)


@dataclass(frozen=True, eq=False)
class Places:
    """Points at even distances along links: where each lies, and the direction of its link there."""

    link: Ints
    along_m: Floats
    east_north: Floats
    direction: Floats
    tree: KDTree


class TrackNetwork:
    """The links that a track can lie on. Remembers the short ways that it has searched."""

    def __init__(self, index: LinkIndex) -> None:
        links = index.streets.links
        self.index = index
        is_street = np.asarray(links["role"] == "served")
        is_path = np.asarray(links["highway"].isin(PATHS)) & ~is_street
        # Whoever walks on a sidewalk does its street, so sidewalks are left out.
        self.counts = is_street | ~(is_sidewalk(index.streets) | _beside_streets(index, is_path, is_street))
        legal = legal_passages(index.streets)
        self.counts &= (index.length_m > 0) & (is_street | legal.any(axis=1))
        link_cost = np.where(is_path, PATH_COST_PER_M, BYWAY_COST_PER_M * ~is_street)
        self.cost_per_m = (WRONG_WAY_COST_PER_M * ~legal + link_cost[:, None]).ravel()
        self.length_m = np.repeat(index.length_m, 2)
        self.origin: Ints = links[["tail", "head"]].to_numpy().ravel()
        passages = np.flatnonzero(np.repeat(self.counts, 2))
        self._by_origin = passages[np.argsort(self.origin[passages], kind="stable")]
        self._first = np.searchsorted(self.origin[self._by_origin], np.arange(self.origin.max() + 2))
        self._pieces = pieces = Segments.of(index.lines)
        first, after = (
            np.searchsorted(pieces.line, np.arange(len(links)), side) for side in ("left", "right")
        )
        heading = np.arctan2(*pieces.direction.T)
        self._setting_off = np.column_stack(
            [heading.take(first, mode="clip"), heading[after - 1] + np.pi]
        ).ravel()
        ends = np.column_stack([shapely.get_point(index.lines, end) for end in (-1, 0)]).ravel()
        self._end = shapely.get_x(ends) + 1j * shapely.get_y(ends)
        self.places = cache(self._places)
        self._short_search = lru_cache(SHORT_SEARCHES_KEPT)(self._search)
        self._long_search = lru_cache(LONG_SEARCHES_KEPT)(self._search)
        self._turns_from = cache(self._turns)

    def _places(self, spacing_m: float) -> Places:
        length_m, pieces = self.index.length_m, self._pieces
        counts = np.ceil(length_m / spacing_m).astype(int) * self.counts
        link = np.repeat(np.arange(len(counts)), counts)
        along_m = (
            (np.arange(len(link)) - (counts.cumsum() - counts)[link] + 0.5) * length_m[link] / counts[link]
        )
        # With the links laid end to end, one search finds the piece of every place.
        start_m = length_m.cumsum() - length_m
        piece = np.searchsorted(start_m[pieces.line] + pieces.along_m, start_m[link] + along_m) - 1
        direction = pieces.direction[piece]
        east_north = pieces.origin[piece] + direction * (along_m - pieces.along_m[piece])[:, None]
        return Places(link, along_m, east_north, direction, KDTree(east_north, balanced_tree=False))

    def _turns(self, passage: int) -> list[tuple[int, float, float, float]]:
        """List each next passage with the cost of turning into it, its length, and the cost of passing it."""
        junction = self.origin[passage ^ 1]
        onward = self._by_origin[self._first[junction] : self._first[junction + 1]].tolist()
        turns = []
        for following in onward:
            if following == passage ^ 1:
                cost = DEAD_END_COST if len(onward) == 1 else TURNING_BACK_COST
            else:
                bend = self._setting_off[following] - self._setting_off[passage ^ 1]
                cost = RIGHT_ANGLE_COST * (1 + math.cos(bend)) * (len(onward) > 2)
            length_m = self.length_m.item(following)
            turns.append((following, cost, length_m, length_m * self.cost_per_m.item(following)))
        return turns

    def _ways_from(self, source: int, reach: Reach) -> dict[int, Way]:
        return (self._short_search if reach.goal is None else self._long_search)(source, reach)

    def _search(self, source: int, reach: Reach) -> dict[int, Way]:
        """Run Dijkstra's method over turns, from the end of a passage."""
        ways: dict[int, Way] = {}
        queue = [(DETOUR_M_PER_COST * turn[1], 0.0, turn[1], -1, turn) for turn in self._turns_from(source)]
        heapq.heapify(queue)
        while queue:
            _, length_m, cost, previous, (passage, _, passage_m, passage_cost) = heapq.heappop(queue)
            if passage in ways:
                continue
            ways[passage] = length_m, cost, previous
            length_m += passage_m
            left_m = 0.0 if reach.goal is None else abs(reach.goal - self._end.item(passage))
            if length_m + left_m <= reach.length_m:
                for turn in self._turns_from(passage):
                    if turn[0] not in ways:
                        total = cost + passage_cost + turn[1]
                        heapq.heappush(
                            queue, (length_m + DETOUR_M_PER_COST * total, length_m, total, passage, turn)
                        )
        return ways

    def ways(self, sources: Ints, targets: Ints, reach: Reach) -> tuple[Floats, Floats]:
        """Tabulate the length and cost of the way from the end of each passage to the start of each other."""
        starts, ends = sources.tolist(), targets.tolist()
        rows, columns = ({passage: n for n, passage in enumerate(set(all_))} for all_ in (starts, ends))
        searches = [self._ways_from(passage, reach) for passage in rows]
        values = [value for found in searches for passage in columns for value in found.get(passage, NO_WAY)]
        table = np.array(values).reshape(len(rows), len(columns), -1)
        table = table[[rows[passage] for passage in starts]][:, [columns[passage] for passage in ends]]
        return table[..., 0], table[..., 1]

    def between(self, source: int, target: int, reach: Reach) -> list[int]:
        """List the passages on the way from one to another."""
        ways, passages = self._ways_from(source, reach), []
        while (target := ways[target][-1]) >= 0:
            passages.append(target)
        return passages[::-1]


def _beside_streets(index: LinkIndex, is_path: Bools, is_street: Bools) -> Bools:
    """Find the paths that are sidewalks in all but their tags."""
    paths = np.flatnonzero(is_path)
    pieces = Segments.of(shapely.segmentize(index.lines[paths], 2 * SIDEWALK_M))
    near = parallel_links(index, pieces, SIDEWALK_M)
    beside = np.unique(near["point"][is_street[near["link"]]])
    beside_m = np.bincount(paths[pieces.line[beside]], pieces.length_m[beside], len(is_path))
    return np.asarray(beside_m > SIDEWALK_SHARE * index.length_m)
