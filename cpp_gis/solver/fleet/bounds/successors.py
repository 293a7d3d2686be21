"""The cost of each task following each other, as the bound on a sequence needs it."""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.bounds.depot_cuts import Rings
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.jit.decorators import Indices
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE
from cpp_gis.solver.search import Search

# Keeps the matrix's temporary copies small.
ROWS_AT_A_TIME = 128


class Successors(NamedTuple):
    """The ``cost`` of the step from each orientation to each, and the end at which each is entered.

    Task ``t`` has the ends ``2 * t`` and ``2 * t + 1``, and orientations are sorted by task. The ``cycle``
    has one orientation of each task, in a good order.
    """

    cost: Indices
    entry: Ints
    cycle: Ints

    @property
    def exit(self) -> Ints:
        """The end at which each orientation is left."""
        return self.entry ^ 1


def list_successors(encoding: Encoding, tour: Ints, rings: Rings, search: Search) -> Successors:
    """The steps between the tasks of a tour, less the rings' discount. The depots are one last task.

    With several routes or trips, a step may also end at any place and go on from any other.
    """
    fleet = encoding.fleet
    graph = encoding.graph
    number = encoding.cheapest.number
    # Even an orientation that the search finds too far counts: another way may lead there within the limits.
    own = np.flatnonzero(np.isin(graph.task, graph.task[encoding.orientation[tour]]))
    passage = graph.passage[own]
    entries = number[graph.entry[own]]
    exits = number[graph.exit[own]]
    level = np.r_[np.rint(rings.level * graph.scale[0]), np.nan]
    first, last = (level[graph.link_ends[side, passage // 2]] for side in (passage % 2, 1 - passage % 2))
    # Rounding the levels may have hidden a unit of each discount.
    takes = graph.takes[own, 0] - abs(first - last) - 2 * rings.level.any()
    starts, ends = zip(*map(fleet.terminals, fleet.vehicles), strict=True)
    size = len(own)
    has_depot = starts[0] is not None
    cost = np.zeros((size + has_depot,) * 2, np.int32)
    home = np.full(size, np.inf)
    out = np.full(size, np.inf)
    for place in dict.fromkeys([*starts, *ends, *fleet.all_facilities] if has_depot else ()):
        to_place, from_place = encoding.cheapest.to_and_from(place, exits, entries)
        if place in (*ends, *fleet.all_facilities):
            home = np.minimum(home, to_place - np.nan_to_num(abs(last - level[graph.junction[place]])))
        if place in (*starts, *fleet.all_facilities):
            out = np.minimum(out, from_place - np.nan_to_num(abs(first - level[graph.junction[place]])))
    for rows in np.array_split(np.arange(size), 1 + size // ROWS_AT_A_TIME):
        search.check()
        block = encoding.cheapest.deadheads.table(exits[rows], entries)
        if rings.level.any() or fleet.all_facilities or not fleet.is_one_route:
            block = np.minimum(block - abs(last[rows, None] - first), home[rows, None] + out)
        cost[rows, :size] = np.minimum(block + takes, UNREACHABLE)
    if has_depot:
        cost[:size, size], cost[size, :size] = (
            np.minimum(way, UNREACHABLE) for way in (home - rings.level.any(), out + takes)
        )
    entry = 2 * np.unique(graph.task[own], return_inverse=True)[1] + passage % 2
    entry = np.r_[entry, [2 * len(tour)] * has_depot].astype(np.int64)
    cycle = np.searchsorted(own, encoding.orientation[tour])
    return Successors(cost, entry, np.r_[cycle, np.full(int(has_depot), size)])
