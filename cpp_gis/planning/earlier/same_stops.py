"""Which stops of an earlier plan are which stops of today's sheet."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.files.columns import cell_text
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.planning.keys import StopKey, own_cells, places_of, stop_keys

# Coordinates move by less than this when a layer is saved in another format or reference system.
SAME_PLACE_M = 0.3
# A stop with an id may have been geocoded anew. Further off, it is another day's stop with the same number.
SAME_ID_WITHIN_M = 15.0
LABEL_CELLS = 2

_COORDINATE = re.compile(r"lat(itude)?|lo?ng?(itude)?|[xy]|wkt|geometry")


@dataclass(frozen=True, eq=False)
class StopList:
    """Stops, with what is known to tell them apart.

    Attributes
    ----------
    keys
        The key of each.
    cells
        Their `own_cells`. None if only the keys are known, as from a tour without its ``stops.csv``.
    is_address
        Whether each was placed by its address, so that a newer map may put it elsewhere.
    labels
        What a person knows each by: its first cells that are no coordinates.
    """

    keys: list[StopKey]
    cells: pd.DataFrame | None
    is_address: Bools
    labels: NDArray[np.object_]

    @classmethod
    def of_rows(cls, rows: pd.DataFrame, points: Geometries, found: pd.DataFrame | None) -> "StopList":
        """List the rows of a sheet. ``found`` has any ``found_`` columns of theirs."""
        cells = own_cells(rows)
        is_address = np.zeros(len(rows), bool)
        if found is not None and "found_by" in found:
            is_address = (found["found_by"].fillna("") != "").to_numpy(bool)
        return cls(stop_keys(cells, places_of(points)), cells, is_address, _labels(rows, cells))

    @classmethod
    def of_keys(cls, keys: list[StopKey]) -> "StopList":
        """List stops of which only the keys are known."""
        return cls(keys, None, np.zeros(len(keys), bool), np.full(len(keys), "", object))

    @cached_property
    def places(self) -> Floats:
        """The longitude and latitude of each, or NaN where that is not known."""
        return np.array([(key.lon, key.lat) for key in self.keys], float).reshape(-1, 2)


def _labels(rows: pd.DataFrame, cells: pd.DataFrame) -> NDArray[np.object_]:
    telling = [at for at, name in enumerate(cells.columns) if not _COORDINATE.fullmatch(name)]
    texts = rows.iloc[:, telling[:LABEL_CELLS]].to_numpy(object)
    return np.array([", ".join(filter(None, map(cell_text, row))) for row in texts], object)


def match_stops(earlier: StopList, current: StopList, is_free: Bools, is_plausible: Bools) -> Ints:
    """Return for each earlier stop the current one that it is, or -1. No current stop is given twice.

    Two stops are the same if they have the same cells and place, or else the same id at about that place.
    Only the columns that both sheets have are compared. Only stops that are ``is_free`` are given, and to
    an earlier stop whose place is not known only those that are ``is_plausible``.
    """
    pairs = _Pairs(earlier.places, current.places, is_free)
    before, now = _on_shared_columns(earlier, current)
    cells_before = [key.cells for key in before]
    cells_now = [key.cells for key in now]
    pairs.join_near(cells_before, cells_now, SAME_PLACE_M)
    addresses = _only(current.is_address, [key.cells for key in current.keys])
    pairs.join([key.cells for key in earlier.keys], addresses)
    pairs.join_near(_unique_ids(before), _unique_ids(now), SAME_ID_WITHIN_M)
    is_unplaced = np.isnan(earlier.places[:, 0])
    pairs.join(_only(is_unplaced, cells_before), _only(is_plausible, cells_now))
    return pairs.partner


def find_again(earlier: StopList, current: StopList, is_free: Bools) -> Ints:
    """Match stops by their cells as far as that goes, and then by their place alone."""
    partner = match_stops(earlier, current, is_free, is_plausible=is_free)
    return match_places(earlier, current, partner, is_free)


def match_places(earlier: StopList, current: StopList, partner: Ints, is_free: Bools) -> Ints:
    """Add to the ``partner`` of `match_stops` the stops that are at one place, whatever their cells."""
    pairs = _Pairs(earlier.places, current.places, is_free)
    pairs.partner[:] = partner
    pairs.is_free[partner[partner >= 0]] = False
    pairs.join_near([""] * len(earlier.keys), [""] * len(current.keys), SAME_PLACE_M)
    return pairs.partner


def _on_shared_columns(earlier: StopList, current: StopList) -> tuple[list[StopKey], list[StopKey]]:
    if earlier.cells is None or current.cells is None or set(earlier.cells) == set(current.cells):
        return earlier.keys, current.keys
    shared = earlier.cells.columns.intersection(current.cells.columns)
    return stop_keys(earlier.cells[shared], earlier.places), stop_keys(current.cells[shared], current.places)


def _unique_ids(keys: list[StopKey]) -> list[str | None]:
    count = Counter(key.id for key in keys)
    return [key.id if key.id and count[key.id] == 1 else None for key in keys]


def _only(is_kept: Bools, labels: list[str]) -> list[str | None]:
    return [label if kept else None for label, kept in zip(labels, is_kept, strict=True)]


_Labels = Sequence[str | None]
_Queues = dict[str, deque[int]]


class _Pairs:
    """A matching that grows. Stops are joined if they have the same label, and None is no label."""

    def __init__(self, earlier: Floats, current: Floats, is_free: Bools) -> None:
        self._earlier = earlier
        self._current = current
        self.partner = np.full(len(earlier), -1, np.int64)
        self.is_free = is_free.copy()

    def join(self, before: _Labels, now: _Labels) -> None:
        """Join stops wherever they are."""
        waiting = _queues(before, np.flatnonzero(self.partner < 0).tolist())
        self._join_queues(waiting, _queues(now, np.flatnonzero(self.is_free).tolist()))

    def join_near(self, before: _Labels, now: _Labels, within_m: float) -> None:
        """Join stops that lie near each other, the nearest first. Any number at one spot take linear time."""
        old_spots, waiting = _by_spot(self._earlier, before, self.partner < 0)
        new_spots, free = _by_spot(self._current, now, self.is_free)
        if not (waiting and free):
            return
        projection = LocalProjection.around(new_spots)
        old_spots = projection.to_metres(old_spots)
        new_spots = projection.to_metres(new_spots)
        old, new = shapely.STRtree(new_spots).query(old_spots, "dwithin", within_m)
        for pair in np.argsort(shapely.distance(old_spots[old], new_spots[new]), kind="stable"):
            self._join_queues(waiting[old[pair]], free[new[pair]])

    def _join_queues(self, waiting: _Queues, free: _Queues) -> None:
        for label in waiting.keys() & free.keys():
            while waiting[label] and free[label]:
                stop = free[label].popleft()
                self.partner[waiting[label].popleft()] = stop
                self.is_free[stop] = False


def _queues(labels: _Labels, stops: list[int]) -> _Queues:
    queues: _Queues = defaultdict(deque)
    for stop in stops:
        if (label := labels[stop]) is not None:
            queues[label].append(stop)
    return queues


def _by_spot(places: Floats, labels: _Labels, is_open: Bools) -> tuple[Geometries, list[_Queues]]:
    """Return the distinct places of the open stops, and at each of them those stops by their label."""
    at_spot: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for stop in np.flatnonzero(is_open & ~np.isnan(places[:, 0])).tolist():
        at_spot[tuple(places[stop].tolist())].append(stop)
    spots = shapely.points(np.array(list(at_spot), float).reshape(-1, 2))
    return spots, [_queues(labels, stops) for stops in at_spot.values()]
