"""Minimum-cost flows, as linear programmes on HiGHS. The simplex method gives them in whole numbers."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.highs import add_columns, add_rows, cost_scale, network_highs, run_within
from cpp_gis.solver.search import Search


def cheapest_flow(tails: Ints, heads: Ints, costs: Floats, supply: Ints, capacity: float = np.inf) -> Ints:
    """The cheapest flow that meets the supplies. Costs may be negative if the edges have a capacity."""
    flow = np.zeros(len(costs), np.int64)
    usable = np.flatnonzero(np.isfinite(costs))
    if not len(usable) and not supply.any():
        return flow
    columns = np.tile(np.arange(len(usable)), 2)
    signs = np.repeat([1.0, -1.0], len(usable))
    incidence = csc_array((signs, (np.r_[tails[usable], heads[usable]], columns)), (len(supply), len(usable)))
    incidence.eliminate_zeros()
    highs = network_highs()
    highs.setOptionValue("presolve", "off")  # It would take as long as the solve.
    add_rows(highs, csr_array((len(supply), 0)), supply.astype(float), supply.astype(float))
    add_columns(highs, incidence, costs[usable] * cost_scale(abs(costs[usable])), 0, capacity)
    if not run_within(highs, Search()):
        raise RuntimeError(f"A flow that must exist was not found: {highs.getModelStatus()}.")
    flow[usable] = np.rint(highs.getSolution().col_value)
    return flow
