"""Close the last gap by branch and cut."""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from cpp_gis.solver.circulation import Circulation
from cpp_gis.solver.cuts import connection_cuts
from cpp_gis.solver.relaxation import Relaxation, quiet_highs
from cpp_gis.solver.search import Search

# What HiGHS's tolerances may have added to its bound: in its own units, and as a share.
ABSOLUTE_SLACK, RELATIVE_SLACK = 1e-5, 1e-10


def solve_whole(
    relaxation: Relaxation, cutoff: float, search: Search, most_nodes: int | None = None
) -> Iterator[tuple[Circulation | None, float]]:
    """Solve the relaxation in whole numbers, until its optimum is connected and pays for its turns.

    Yields each attempt's circulation, if one is cheaper than the cutoff, and its bound.
    """
    while relaxation.solve(search):
        model = _integer_model(relaxation, cutoff)
        model.setOptionValue("time_limit", search.seconds_left())
        model.setOptionValue("mip_max_nodes", most_nodes or highspy.kHighsIInf)
        model.cbMipInterrupt.subscribe(lambda event: event.interrupt(search.over()))
        model.run()

        status, info = model.getModelStatus(), model.getInfo()
        bound = math.inf if status == highspy.HighsModelStatus.kInfeasible else info.mip_dual_bound
        bound = (min(bound, cutoff * relaxation.scale) - ABSOLUTE_SLACK) * (1 - RELATIVE_SLACK)
        bound = bound / relaxation.scale if status in _SOUND and math.isfinite(bound) else 0.0
        if not model.getSolution().value_valid or status == highspy.HighsModelStatus.kInfeasible:
            yield None, bound
            return
        values = np.array(model.getSolution().col_value).round()
        cuts = connection_cuts(relaxation.network, relaxation.deadhead(values), search)
        relaxation.demand_crossings(cuts)
        dodges = relaxation.enforce_turns(values)
        yield None if dodges else relaxation.circulation(values), bound
        if status != highspy.HighsModelStatus.kOptimal or not (dodges or cuts.shape[0]):
            return


_SOUND = {
    highspy.HighsModelStatus.kOptimal,
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
}


def _integer_model(relaxation: Relaxation, cutoff: float) -> highspy.Highs:
    """The solved relaxation in whole numbers, with the columns fixed that are too dear to move."""
    model, lp = quiet_highs(), relaxation.highs.getLp()
    model.passModel(lp)
    room = cutoff * relaxation.scale - relaxation.highs.getObjectiveValue()
    columns, reduced = np.arange(lp.num_col_), np.array(relaxation.highs.getSolution().col_dual)
    fixed = np.flatnonzero(np.abs(reduced) > max(room, 0) + ABSOLUTE_SLACK)
    model.changeColsBounds(len(fixed), fixed, *[relaxation.values[fixed].round()] * 2)
    model.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
    model.setOptionValue("objective_bound", cutoff * relaxation.scale)
    model.setOptionValue("mip_rel_gap", 0.0)
    return model
