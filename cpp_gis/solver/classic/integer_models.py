"""Two integer models on HiGHS: a pass count per arc, and a distinct position per arc."""

import math
import time

import numpy as np
from scipy import sparse

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.classic.cycles import successor_costs
from cpp_gis.solver.classic.refusals import refuse_beyond
from cpp_gis.solver.highs import ABSOLUTE_SLACK, RELATIVE_SLACK, TIME_SHARE, IntegerModel, cost_scale
from cpp_gis.solver.incumbent import Incumbent
from cpp_gis.solver.postman.branch_and_cut import branch_and_cut
from cpp_gis.solver.postman.euler import any_walk
from cpp_gis.solver.postman.flow_lp import FlowLP
from cpp_gis.solver.search import Search
from cpp_gis.solver.worker import run_in_subprocess

# Above this the first linear programme alone takes many seconds.
MOST_LINKS = 20_000
# Branching on more two-way links than this can take hours, so it needs a time limit.
MOST_TWO_WAY_UNTIMED = 300

# The model has a variable for each pair of arcs, and is slow to prove more.
MOST_ARCS = 40
# With more arcs it runs in a process of its own, which can be stopped.
MOST_ARCS_IN_PROCESS = 15


def solve_by_flow_model(best: Incumbent, search: Search) -> None:
    """The model gives counts and no order, so they are put in order as the cycles are.

    If the counts leave pieces apart, it is solved again with a row that demands a way between them.
    """
    name = "flow-model" if search.timed else "flow-model, without a time limit,"
    two_way = MOST_LINKS if search.timed else MOST_TWO_WAY_UNTIMED
    refuse_beyond(name, best.network, links=MOST_LINKS, two_way=two_way)
    best.offer_walk(any_walk(best.paths))
    for _, walk, bound in branch_and_cut(
        FlowLP(best.network), best.paths, lambda: best.walk, search.part(0.97)
    ):
        best.offer_walk(walk)
        best.offer_bound(bound)


def solve_by_sequence_model(best: Incumbent, search: Search) -> None:
    """Charge the deadhead between consecutive positions. Optimal for one-way required links."""
    network = best.network
    refuse_beyond("sequence-model", network, links=MOST_ARCS, two_way=0)
    best.offer_walk(any_walk(best.paths))
    arcs = np.flatnonzero(network.required[network.link])
    matrix = successor_costs(best.paths, arcs)
    if len(arcs) == 1:
        best.offer_walk(best.paths.through(arcs))
        best.offer_bound(network.service[arcs].sum() + matrix[0, 0])
        return
    scale = cost_scale(matrix[np.isfinite(matrix)])
    first_passage = np.argmax(best.walk[:, None] == arcs, axis=0)
    model = _sequence_model(matrix * scale, np.argsort(np.argsort(first_passage)), search)
    is_quick = len(arcs) <= MOST_ARCS_IN_PROCESS
    outcome = model.solve() if is_quick else run_in_subprocess(model.solve, search)
    if outcome is None:
        return
    values, bound, _ = outcome
    if values is not None:
        best.offer_walk(best.paths.through(arcs[np.argsort(values[-len(arcs) :])]))
    if math.isfinite(bound):
        deadhead = max(bound - ABSOLUTE_SLACK, 0) * (1 - RELATIVE_SLACK) / scale
        best.offer_bound(network.service[arcs].sum() + deadhead)


def _sequence_model(costs: Floats, known_position: Ints, search: Search) -> IntegerModel:
    """The columns say for each pair whether the second arc follows the first, and then give the positions.

    Each arc has one successor and one predecessor. Arc 0 is first, and any other is one further than the arc
    that it follows: the rows of Miller, Tucker and Zemlin, as Desrochers and Laporte lifted them.
    """
    count = len(costs)
    before, after = np.nonzero(np.isfinite(costs))
    pairs = len(before)
    is_arc = sparse.eye_array(count, format="csc")
    is_pair = sparse.eye_array(pairs, format="csr")
    is_reverse = (is_arc[:, after].T @ is_arc[:, before]) * (is_arc[:, before].T @ is_arc[:, after])
    ordered = np.flatnonzero((before > 0) & (after > 0))
    follows = ((count - 1) * is_pair + (count - 3) * is_reverse).tocsr()[ordered]
    step = (is_arc[:, before[ordered]] - is_arc[:, after[ordered]]).T
    matrix = sparse.block_array(
        [[is_arc[:, before], None], [is_arc[:, after], None], [follows, step]], format="csc"
    )
    matrix.eliminate_zeros()
    once = np.ones(2 * count)
    position = (known_position - known_position[0]) % count
    is_later = np.arange(count) > 0
    return IntegerModel(
        cost=np.r_[costs[before, after], np.zeros(count)],
        column_bounds=np.array(
            [np.r_[np.zeros(pairs), is_later], np.r_[np.ones(pairs), is_later * (count - 1)]]
        ),
        row_bounds=np.array(
            [np.r_[once, np.full(len(ordered), -np.inf)], np.r_[once, np.full(len(ordered), count - 2)]]
        ),
        matrix=matrix,
        integer=np.arange(pairs + count) < pairs,
        start=np.r_[(position[before] + 1) % count == position[after], position].astype(float),
        deadline=time.time() + TIME_SHARE * search.seconds_left(),
        most_nodes=None,
    )
