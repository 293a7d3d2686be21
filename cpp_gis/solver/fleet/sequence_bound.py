"""A bound on one sequence of tasks, for tasks so far apart that the postman solver's bound is slow and weak.

The linear programme is the assignment of a successor to each task, with cuts. A task has two ends, and the
deadhead steps pair all ends up. So they cross the border of an odd set of ends at least once (a blossom
cut), and that of a set of whole tasks at least twice (a subtour cut). Steps are added as they price out.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csr_array

from cpp_gis.arrays import Floats, Ints, components
from cpp_gis.solver.fleet.compiled import Indices, compiled
from cpp_gis.solver.fleet.dijkstra import UNREACHABLE
from cpp_gis.solver.fleet.encoding import Encoding
from cpp_gis.solver.fleet.rings import Rings
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.postman.highs import add_columns, add_rows, cost_scale, quiet_highs, run_within
from cpp_gis.solver.search import Search

# The programme starts with so many steps from each orientation and to each.
FIRST_STEPS = 4
# Without a time limit the rounds, times the tasks, come to about this. Fewer than the least prove little.
WORK, FEWEST_ROUNDS, MOST_ROUNDS = 12_000, 8, 60
# They also stop once they gain less than this share of the bound.
LEAST_GAIN = 0.0003
# Keeps the matrix's temporary copies small.
ROWS_AT_A_TIME = 128
# Sets are sought among the parts that steps above these shares hold together.
THRESHOLDS = 1e-6, 0.26, 0.34, 0.51, 0.76, 0.99


class Steps(NamedTuple):
    """The ``cost`` from each orientation to each, and the ends at which each is entered and left.

    Task ``t`` has the ends ``2 * t`` and ``2 * t + 1``. Orientations are sorted by task.
    """

    cost: Indices
    entry: Ints
    exit: Ints


class Duals(NamedTuple):
    """What a step is paid for its first orientation and for its second.

    That overpays twice a cut's ``weight`` if both of the step's ends are inside. The two matrices list the
    cuts that hold each orientation's exit, and the orientations whose entry each cut holds.
    """

    leaving: Floats
    entering: Floats
    weight: Floats
    cuts: tuple[Ints, Ints]
    members: tuple[Ints, Ints]


def sequence_steps(
    encoding: Encoding, tasks: Ints, rings: Rings, is_one_route: bool, search: Search
) -> Steps:
    """The steps between some tasks, less the rings' discount. The depots are one last task.

    With several routes or trips, a step may also end at any place and go on from any other.
    """
    fleet, graph = encoding.fleet, encoding.graph
    own = np.flatnonzero(np.isin(graph.task[encoding.orientation], tasks))
    services, passage = encoding.instance.orientations[own], graph.passage[encoding.orientation[own]]
    level = np.r_[np.rint(rings.level * graph.scale[0]), np.nan]
    first, last = (level[graph.link_ends[side, passage // 2]] for side in (passage % 2, 1 - passage % 2))
    # Rounding the levels may have hidden a unit of each discount.
    takes = services["takes"][:, 0] - abs(first - last) - 2 * rings.level.any()
    starts, ends = zip(*map(fleet.terminals, fleet.vehicles), strict=True)
    size, has_depot = len(own), starts[0] is not None
    cost, home, out = (
        np.zeros((size + has_depot,) * 2, np.int32),
        np.full(size, np.inf),
        np.full(size, np.inf),
    )
    for place in dict.fromkeys([*starts, *ends, *fleet.all_facilities] if has_depot else ()):
        to_place, from_place = encoding.ways_of(place, services)
        if place in (*ends, *fleet.all_facilities):
            home = np.minimum(home, to_place - np.nan_to_num(abs(last - level[graph.junction[place]])))
        if place in (*starts, *fleet.all_facilities):
            out = np.minimum(out, from_place - np.nan_to_num(abs(first - level[graph.junction[place]])))
    for rows in np.array_split(np.arange(size), 1 + size // ROWS_AT_A_TIME):
        search.check()
        block = encoding.instance.deadheads.table(services["exit"][rows], services["entry"])
        if rings.level.any() or fleet.all_facilities or not is_one_route:
            block = np.minimum(block - abs(last[rows, None] - first), home[rows, None] + out)
        cost[rows, :size] = np.minimum(block + takes, UNREACHABLE)
    if has_depot:
        cost[:size, size], cost[size, :size] = (
            np.minimum(way, UNREACHABLE) for way in (home - rings.level.any(), out + takes)
        )
    entry = 2 * np.unique(services["item"], return_inverse=True)[1] + passage % 2
    entry = np.r_[entry, [2 * len(tasks)] * has_depot].astype(np.int64)
    return Steps(cost, entry, entry ^ 1)


def bound_sequence(steps: Steps, search: Search) -> tuple[float, Ints, Ints]:
    """A cost that no cycle through every task undercuts, and the tasks and sides in the programme's order.

    That order consists of fragments, and is empty if the time was up.
    """
    programme, bound, last, values = _Programme(steps), 0.0, 0.0, np.zeros(0)
    cycle = np.unique(steps.entry // 2, return_index=True)[1]
    programme.add_steps(cycle, np.roll(cycle, -1))
    for _ in range(FIRST_STEPS):
        programme.add_steps(*programme.price(np.zeros(programme.highs.getNumRow()), np.inf)[1:])
    for _ in range(MOST_ROUNDS if search.timed else np.clip(WORK // len(cycle), FEWEST_ROUNDS, MOST_ROUNDS)):
        if not run_within(programme.highs, search):
            break
        solution, value = programme.highs.getSolution(), programme.highs.getObjectiveValue() / programme.scale
        proven, before, after = programme.price(np.array(solution.row_dual) / programme.scale, -1e-3)
        bound, values = max(bound, proven), np.array(solution.col_value)
        found = programme.add_cuts(values) + programme.add_steps(before, after)
        if not found or max(abs(value - last), value - bound) < LEAST_GAIN * value:
            break
        last = value
    return bound, *np.divmod(programme.rounded(values), 2)


class _Programme:
    """Rows: each task is left once, each orientation as often as it is reached, and then the cuts."""

    def __init__(self, steps: Steps) -> None:
        self._steps, self._task, self.highs = steps, steps.entry // 2, quiet_highs()
        self._tasks = int(self._task[-1]) + 1
        sample = steps.cost[:: 1 + len(steps.cost) // 100]
        self.scale = cost_scale(np.quantile(sample, 5 / (5 + len(steps.cost)), axis=1))
        self._before, self._after = np.zeros((2, 0), np.int64)
        self._inside, self._least = csr_array((0, 2 * self._tasks)), np.zeros(0)
        demand = np.r_[np.ones(self._tasks), np.zeros(len(self._task))]
        add_rows(self.highs, csr_array((len(demand), 0)), demand, demand)

    def add_steps(self, before: Ints, after: Ints) -> int:
        """Add a column for each of these steps that has none, and return their number."""
        size = len(self._task)
        before, after = np.divmod(
            np.setdiff1d(before * size + after, self._before * size + self._after), size
        )
        tasks, orientations = (sparse.eye_array(count, format="csc") for count in (self._tasks, size))
        once, balance = tasks[:, self._task[before]], orientations[:, before] - orientations[:, after]
        matrix = sparse.vstack([once, balance, self._crossing(self._inside, before, after)], "csc")
        add_columns(self.highs, matrix, self._steps.cost[before, after].astype(float) * self.scale)
        self._before, self._after = np.r_[self._before, before], np.r_[self._after, after]
        return len(before)

    def add_cuts(self, values: Floats) -> int:
        """Add the cuts that these values of the columns violate, and return their number."""
        ends, used = 2 * self._tasks, np.flatnonzero(values > THRESHOLDS[0])
        pair = np.sort([self._steps.exit[self._before[used]], self._steps.entry[self._after[used]]], axis=0)
        joined = csr_array((values[used], tuple(pair)), shape=(ends, ends)).tocoo()
        labels, least = [], []
        for threshold in THRESHOLDS:
            tails, heads = (side[joined.data > threshold].astype(np.int64) for side in joined.coords)
            labels += [
                components(ends, tails, heads),
                components(self._tasks, tails // 2, heads // 2).repeat(2),
            ]
            size, whole = np.bincount(labels[-2]), np.bincount(labels[-1])
            # The other side of a set that has most of the ends is found as other sets.
            least += [(size % 2 == 1) & (size > 1) & (size <= self._tasks), 2 * (whole <= self._tasks)]
        sets = sparse.vstack(
            [csr_array((np.ones(ends), (label, np.arange(ends)))) for label in labels], "csr"
        )
        needed = np.concatenate(least).astype(float)
        sets, needed = sets[needed > 0], needed[needed > 0]
        crossed = self._crossing(sets, self._before[used], self._after[used]) @ values[used]
        violated = np.flatnonzero(crossed < needed - 0.02)
        fingerprint = sets[violated] @ np.random.default_rng(0).integers(2**30, size=ends)
        violated = violated[np.unique(fingerprint, return_index=True)[1]]
        add_rows(
            self.highs, self._crossing(sets[violated], self._before, self._after), needed[violated], np.inf
        )
        self._inside = sparse.vstack([self._inside, sets[violated]], "csr")
        self._least = np.r_[self._least, needed[violated]]
        return len(violated)

    def price(self, dual: Floats, below: float) -> tuple[float, Ints, Ints]:
        """The bound that these duals prove for all steps, and the best step from and to each orientation.

        Only steps whose reduced cost is ``below`` a value are returned; if that is infinite, only new ones.
        """
        steps, size = self._steps, len(self._task)
        by_task, by_orientation, by_cut = np.split(dual, [self._tasks, self._tasks + size])
        inside, weight = self._inside[by_cut > 0], by_cut[by_cut > 0]
        exits, entries = inside[:, steps.exit].T.tocsr(), inside[:, steps.entry].tocsr()
        duals = Duals(
            by_task[self._task] + by_orientation + exits @ weight,
            weight @ entries - by_orientation,
            weight,
            *(
                (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
                for matrix in (exits, entries)
            ),
        )
        least, partner = np.full((2, size), np.inf), np.zeros((2, size), np.int64)
        held = steps.cost[self._before, self._after]
        if below == np.inf:
            steps.cost[self._before, self._after] = UNREACHABLE
        _price(steps.cost, self._task, duals, least, partner, np.zeros(size))
        steps.cost[self._before, self._after] = held
        of_task = np.minimum.reduceat(least[0], np.searchsorted(self._task, np.arange(self._tasks)))
        proven = by_task.sum() + weight @ self._least[by_cut > 0] + of_task.sum()
        rows, columns = (np.flatnonzero(side < min(below, UNREACHABLE)) for side in least)
        return float(proven), np.r_[rows, partner[1, columns]], np.r_[partner[0, rows], columns]

    def rounded(self, values: Floats) -> Ints:
        """The end by which each task is entered, along paths of the steps that have the highest values."""
        ends, used = 2 * self._tasks, np.flatnonzero(values > THRESHOLDS[0])
        exits, entries = self._steps.exit[self._before[used]], self._steps.entry[self._after[used]]
        pairs = csr_array(
            (values[used], tuple(np.sort([exits, entries], axis=0))), shape=(ends, ends)
        ).tocoo()
        partner, joined = [-1] * ends, DisjointSet(range(self._tasks))
        for one, other in np.transpose(pairs.coords)[np.argsort(-pairs.data, kind="stable")].tolist():
            if partner[one] == partner[other] == -1 and joined.merge(one // 2, other // 2):
                partner[one], partner[other] = other, one
        entered, order, seen = totals(entries, values[used], ends), list[int](), set[int]()
        for end in range(ends if len(used) else 0):
            if partner[end] < 0 and end not in seen:
                path = [end]
                while partner[path[-1] ^ 1] >= 0:
                    path.append(partner[path[-1] ^ 1])
                seen.add(path[-1] ^ 1)
                order += path if 2 * entered[path].sum() >= len(path) else [entry ^ 1 for entry in path[::-1]]
        return np.array(order, np.int64)

    def _crossing(self, sets: csr_array, before: Ints, after: Ints) -> csr_array:
        """By set and step: 1 if the step crosses the set's border."""
        ends = sparse.eye_array(2 * self._tasks, format="csc")
        return csr_array(abs(sets @ (ends[:, self._steps.exit[before]] - ends[:, self._steps.entry[after]])))


@compiled
def _price(cost: Indices, task: Ints, duals: Duals, least: Floats, partner: Ints, refund: Floats) -> None:
    """Find the least reduced cost in each row and each column, and where it is."""
    for before in range(len(task)):
        for cut in duals.cuts[1][duals.cuts[0][before] : duals.cuts[0][before + 1]]:
            for after in duals.members[1][duals.members[0][cut] : duals.members[0][cut + 1]]:
                refund[after] += 2 * duals.weight[cut]
        for after in range(len(task)):
            reduced = cost[before, after] - duals.leaving[before] - duals.entering[after] + refund[after]
            refund[after] = 0.0
            if reduced < least[0, before] and task[before] != task[after]:
                least[0, before], partner[0, before] = reduced, after
            if reduced < least[1, after] and task[before] != task[after]:
                least[1, after], partner[1, after] = reduced, before
