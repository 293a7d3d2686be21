"""HiGHS, set up and fed from sparse matrices."""

import math
import time
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from cpp_gis.arrays import Bools, Floats
from cpp_gis.solver.search import Search

# HiGHS works to absolute tolerances, which suit costs of about this size, and none above the second.
TYPICAL_COST, LARGEST_COST = 2.0**7, 2.0**36
DEVEX_PRICING = 1  # Far quicker than steepest edge when a solve takes few pivots.
# The search starts from a good tour, so HiGHS's own heuristics only take time.
HEURISTICS = "rins", "rens", "root_reduced_cost", "feasibility_jump"


# What its tolerances may have added to the bound of an integer programme: in its own units, and as a share.
ABSOLUTE_SLACK = 1e-5
RELATIVE_SLACK = 1e-10
# It is asked to stop after this share of the time left, so that its answer arrives.
TIME_SHARE = 0.95


@dataclass(frozen=True)
class IntegerModel:
    """A programme as plain arrays, which another process can take. Bounds are a lower and an upper row."""

    cost: Floats
    column_bounds: Floats
    row_bounds: Floats
    matrix: csc_array
    integer: Bools
    start: Floats
    deadline: float
    most_nodes: int | None

    def solve(self) -> tuple[Floats | None, float, bool]:
        """Branch and cut until the deadline, by the wall clock, or until the nodes are used up.

        Returns the best values found, a cost that none undercut, and whether the search was complete.
        """
        highs, columns = quiet_highs(), np.arange(len(self.cost), dtype=np.int32)
        add_rows(highs, csr_array((self.matrix.shape[0], 0)), self.row_bounds[0], self.row_bounds[1])
        add_columns(highs, self.matrix, self.cost, self.column_bounds[0], self.column_bounds[1])
        highs.changeColsIntegrality(len(columns), columns, self.integer.astype(np.uint8))
        highs.setSolution(len(columns), columns, self.start)
        for heuristic in HEURISTICS:
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_max_nodes", self.most_nodes or highspy.kHighsIInf)
        highs.setOptionValue("time_limit", max(0.0, self.deadline - time.time()))
        highs.run()

        status, info, known = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
        if status not in (known.kOptimal, known.kTimeLimit, known.kSolutionLimit):
            return None, -math.inf, False
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        return values, info.mip_dual_bound, status == known.kOptimal


def quiet_highs() -> highspy.Highs:
    """A solver that prints nothing."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    return highs


def network_highs() -> highspy.Highs:
    """A quiet solver for a matrix of 1s and -1s that is solved again and again, with few pivots each time."""
    highs = quiet_highs()
    highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX_PRICING)
    highs.setOptionValue("simplex_scale_strategy", 0)
    return highs


def add_rows(highs: highspy.Highs, matrix: csr_array, lower: Floats | float, upper: Floats | float) -> None:
    """Add each row of the matrix, between these bounds."""
    count = matrix.shape[0]
    matrix.eliminate_zeros()
    least, most = np.full(count, lower, float), np.full(count, upper, float)
    highs.addRows(count, least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


def add_columns(
    highs: highspy.Highs,
    matrix: csc_array,
    cost: Floats,
    lower: Floats | float = 0,
    upper: Floats | float = np.inf,
) -> None:
    """Add each column of the matrix, with its cost and bounds."""
    count = len(cost)
    least, most = np.full(count, lower, float), np.full(count, upper, float)
    highs.addCols(count, cost, least, most, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)


def run_within(highs: highspy.Highs, search: Search) -> bool:
    """Solve a linear programme while the search lasts. Say whether that gave its optimum."""
    if search.over():
        return False
    highs.setOptionValue("time_limit", highs.getRunTime() + search.seconds_left())
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def cost_scale(costs: Floats) -> float:
    """A power of two that brings these costs to the size that HiGHS works best with."""
    sizes = np.log2(costs[costs > 0])
    if not len(sizes):
        return 1.0
    shift = min(np.log2(TYPICAL_COST) - np.median(sizes), np.log2(LARGEST_COST) - sizes.max(), 1000)
    return float(2.0 ** np.round(shift))
