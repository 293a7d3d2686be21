"""A bound on one sequence of tasks, for tasks so far apart that the postman solver's bound is slow and weak.

The linear programme is the assignment of a successor to each task, with the cuts of `sequence_cuts`. Steps
from one task to another are added as they price out.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.bounds.sequence_cuts import Pairing, crossing, violated_sets
from cpp_gis.solver.fleet.bounds.successors import Successors
from cpp_gis.solver.fleet.jit.decorators import Indices, compiled
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE
from cpp_gis.solver.highs import add_columns, add_rows, cost_scale, network_highs, run_within
from cpp_gis.solver.search import Search

# The programme starts with so many steps from each orientation and to each.
FIRST_STEPS = 4
# Without a time limit there are at most so many rounds. Cuts round whole villages come late, and gain most.
MOST_ROUNDS = 26
# Tasks without length tie more often, so their rounds are slower. The later ones gain about half a per cent.
MOST_ROUNDS_FOR_POINTS = 13
# The rounds end once so many in a row have together gained less than this share of the bound.
PATIENCE = 5
LEAST_GAIN = 0.0005
# Many steps cost the same. HiGHS would perturb them anew in each solve, and pay for that with thousands of
# pivots, so they are perturbed once, by up to this much. The bound comes from the true costs.
PERTURBATION = 1e-4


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


def bound_sequence(steps: Successors, search: Search, most_rounds: int = MOST_ROUNDS) -> float:
    """A cost that no cycle through every task undercuts."""
    programme = _Programme(steps)
    bounds = [0.0]
    programme.add_steps(steps.cycle, np.roll(steps.cycle, -1))
    for _ in range(FIRST_STEPS):
        programme.add_steps(*programme.price(np.zeros(programme.highs.getNumRow()), np.inf)[1:])
    while (search.timed or len(bounds) <= most_rounds) and run_within(programme.highs, search):
        solution = programme.highs.getSolution()
        value = programme.highs.getObjectiveValue() / programme.scale
        proven, before, after = programme.price(np.array(solution.row_dual) / programme.scale, -1e-3)
        bounds.append(max(bounds[-1], proven))
        found = programme.add_cuts(np.array(solution.col_value)) + programme.add_steps(before, after)
        if not found or value - bounds[-PATIENCE:][0] < LEAST_GAIN * value:
            break
    return bounds[-1]


class _Programme:
    """Rows: each task is left once, each orientation as often as it is reached, and then the cuts."""

    def __init__(self, steps: Successors) -> None:
        self._steps = steps
        self._task = steps.entry // 2
        self._tasks = len(steps.cycle)
        self.highs = network_highs()
        self._rng = np.random.default_rng(0)
        self.highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        sample = steps.cost[:: 1 + len(steps.cost) // 100]
        self.scale = cost_scale(np.quantile(sample, 5 / (5 + len(steps.cost)), axis=1))
        self._before, self._after = np.zeros((2, 0), np.int64)
        self._inside = csr_array((0, 2 * self._tasks))
        self._least = np.zeros(0)
        demand = np.r_[np.ones(self._tasks), np.zeros(len(self._task))]
        add_rows(self.highs, csr_array((len(demand), 0)), demand, demand)

    def add_steps(self, before: Ints, after: Ints) -> int:
        """Add a column for each of these steps that has none, and return their number."""
        steps = self._steps
        size = len(self._task)
        before, after = np.divmod(
            np.setdiff1d(before * size + after, self._before * size + self._after), size
        )
        tasks, orientations = (sparse.eye_array(count, format="csc") for count in (self._tasks, size))
        once = tasks[:, self._task[before]]
        balance = orientations[:, before] - orientations[:, after]
        cuts = crossing(self._inside, steps.exit[before], steps.entry[after])
        cost = steps.cost[before, after].astype(float) * self.scale + PERTURBATION * self._rng.random(
            len(before)
        )
        # With both bounds finite, a new column leaves the basis dual feasible.
        add_columns(self.highs, sparse.vstack([once, balance, cuts], "csc"), cost, 0, 1)
        self._before = np.r_[self._before, before]
        self._after = np.r_[self._after, after]
        return len(before)

    def add_cuts(self, values: Floats) -> int:
        """Add cuts that these values of the columns violate, and return their number."""
        steps = self._steps
        used = values > 1e-6
        exits = steps.exit[self._before]
        entries = steps.entry[self._after]
        along = np.c_[steps.entry[steps.cycle], steps.exit[steps.cycle]].ravel()
        sets, least = violated_sets(Pairing(exits[used], entries[used], values[used]), along)
        add_rows(self.highs, crossing(sets, exits, entries), least, np.inf)
        self._inside = sparse.vstack([self._inside, sets], "csr")
        self._least = np.r_[self._least, least]
        return len(least)

    def price(self, dual: Floats, below: float) -> tuple[float, Ints, Ints]:
        """The bound that these duals prove for all steps, and the best step from and to each orientation.

        Only steps whose reduced cost is ``below`` a value are returned; if that is infinite, only new ones.
        """
        steps = self._steps
        size = len(self._task)
        by_task, by_orientation, by_cut = np.split(dual, [self._tasks, self._tasks + size])
        inside = self._inside[by_cut > 0]
        weight = by_cut[by_cut > 0]
        exits = inside[:, steps.exit].T.tocsr()
        entries = inside[:, steps.entry].tocsr()
        duals = Duals(
            by_task[self._task] + by_orientation + exits @ weight,
            weight @ entries - by_orientation,
            weight,
            *(
                (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
                for matrix in (exits, entries)
            ),
        )
        least = np.full((2, size), np.inf)
        partner = np.zeros((2, size), np.int64)
        held = steps.cost[self._before, self._after]
        if below == np.inf:
            steps.cost[self._before, self._after] = UNREACHABLE
        _price(steps.cost, self._task, duals, least, partner, np.zeros(size))
        steps.cost[self._before, self._after] = held
        of_task = np.minimum.reduceat(least[0], np.searchsorted(self._task, np.arange(self._tasks)))
        proven = by_task.sum() + weight @ self._least[by_cut > 0] + of_task.sum()
        rows, columns = (np.flatnonzero(side < min(below, UNREACHABLE)) for side in least)
        return float(proven), np.r_[rows, partner[1, columns]], np.r_[partner[0, rows], columns]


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
                least[0, before] = reduced
                partner[0, before] = after
            if reduced < least[1, after] and task[before] != task[after]:
                least[1, after] = reduced
                partner[1, after] = before
