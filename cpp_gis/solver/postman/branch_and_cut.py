"""Close the last gap by branch and cut.

Columns are fixed by their reduced costs, and HiGHS solves the rest as an integer programme, starting from
the best tour. It is solved again for as long as its optimum violates a lazy constraint.
"""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csc_array

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.highs import ABSOLUTE_SLACK, RELATIVE_SLACK, TIME_SHARE, IntegerModel
from cpp_gis.solver.postman.circulation import Circulation
from cpp_gis.solver.postman.cuts import connectivity_cuts
from cpp_gis.solver.postman.euler import euler_tour
from cpp_gis.solver.postman.flow_lp import INTEGRAL, FlowLP
from cpp_gis.solver.search import Search
from cpp_gis.solver.worker import run_in_subprocess

# On more free columns than this HiGHS can overrun its time limit by seconds.
MOST_COLUMNS_IN_PROCESS = 200


def branch_and_cut(
    lp: FlowLP, paths: Paths, best: Callable[[], Ints], search: Search, most_nodes: int | None = None
) -> Iterator[tuple[Circulation | None, Ints | None, float]]:
    """Solve the relaxation in integers, until its optimum is one tour.

    Yields each attempt's circulation and walk, if it has them, and its bound. ``best`` gives the best walk.
    """
    network, fractional = lp.network, np.zeros(0, np.int64)
    while lp.solve(search):
        if lp.enforce_turns(lp.counts):
            continue
        integer = lp.deciding_columns()
        integer[fractional] = True
        model = _integer_model(lp, Circulation.of_walk(network, best()), integer, search, most_nodes)
        quick = most_nodes or np.not_equal(*model.column_bounds).sum() <= MOST_COLUMNS_IN_PROCESS
        if (outcome := model.solve() if quick else run_in_subprocess(model.solve, search)) is None:
            return
        values, bound, complete = outcome
        bound += lp.highs.getObjectiveOffset()[1] - ABSOLUTE_SLACK
        bound = bound * (1 - RELATIVE_SLACK) / lp.scale if math.isfinite(bound) else 0.0
        circulation, walk, violated = None, None, True
        if values is None:
            violated = False
        elif len(found := np.flatnonzero(abs(values - values.round()) > INTEGRAL)):
            fractional = np.r_[fractional, found]
        else:
            counts = lp.counts_of(values.round())
            cuts = connectivity_cuts(network, network.deadhead(counts), search)
            if not lp.enforce_turns(counts):
                circulation = Circulation(network, counts.astype(np.int64))
                walk, cuts = (None, cuts) if len(cuts) else euler_tour(paths, circulation)
                violated = len(cuts) > 0
            lp.add_cuts(cuts)
        yield circulation, walk, bound
        if not (complete and violated):
            return


def _integer_model(
    lp: FlowLP, best: Circulation, integer: Bools, search: Search, most_nodes: int | None
) -> IntegerModel:
    """The solved relaxation in integers, with the columns fixed that no better tour can move."""
    highs, start = lp.highs, lp.values_of(best.counts)
    columns = np.arange(highs.getNumCol(), dtype=np.int32)
    model, (_, starts, rows, entries) = highs.getLp(), highs.getColsEntries(len(columns), columns)
    cost = np.array(model.col_cost_)
    room = max(cost @ (start - lp.values), 0) * (1 + RELATIVE_SLACK) + ABSOLUTE_SLACK
    fixed = (np.abs(highs.getSolution().col_dual) > room) & (start == lp.values.round())
    return IntegerModel(
        cost=cost,
        column_bounds=np.where(fixed, start, [model.col_lower_, model.col_upper_]),
        row_bounds=np.array([model.row_lower_, model.row_upper_]),
        matrix=csc_array((entries, rows, np.r_[starts, len(rows)]), shape=(model.num_row_, len(columns))),
        integer=integer,
        start=start,
        deadline=time.time() + TIME_SHARE * search.seconds_left(),
        most_nodes=most_nodes,
    )
