"""A lower bound on deadhead, from one linear programme in which the load flows to the terminals.

A trip carries its load on from each task to its end, and the room for it from its beginning. So twice each
task's share must flow from it to terminals, and each passage of a link can carry one unit. That stands for
all capacity cuts without their rounding. Those that rounding makes stronger are added as they are violated.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.bounds.capacity_cuts import CutFinder, Cuts
from cpp_gis.solver.fleet.bounds.trip_network import TripNetwork
from cpp_gis.solver.highs import add_columns, add_rows, cost_scale, network_highs, run_within
from cpp_gis.solver.search import Search

# A cut is dropped once it has been slack for more rounds than this, which keeps the programme small.
IDLE_ROUNDS = 3
# The rounds end once so many in a row have together gained less than this share of the bound.
PATIENCE = 12
LEAST_GAIN = 0.0003
# HiGHS pauses after so many pivots, so that Ctrl-C is heard.
PIVOTS_AT_A_TIME = 3_000
# The deadhead columns of a link: a passage that carries nothing, and one that carries a unit either way.
DEADHEAD_COLUMNS = 3


@dataclass(frozen=True, eq=False)
class DeadheadBound:
    """What deadhead costs at least, if each passage of a link costs its ``price``. Ways home are included.

    It is a constant, plus ``per_route`` for each route that there must be, less a ``saving`` by kind for each
    of the ``count`` that there may be.
    """

    price: Floats
    constant: float
    per_route: float
    saving: Floats
    count: Ints

    def value(self, fewest_routes: int, most_routes: int) -> float:
        """The bound for a number of routes between these two."""
        saved = self.saving @ np.minimum(self.count, most_routes)
        return float(self.constant + self.per_route * fewest_routes - saved)


class LoadFlow:
    """The programme. Its columns are the deadheads, the flow on serving passages, and the routes by kind.

    Its rows are the junctions other than facilities, the number of routes, and then the cuts.
    """

    def __init__(self, network: TripNetwork, fewest_routes: int, likely_routes: int, seed: int) -> None:
        self._network = network
        self._finder = CutFinder(network, np.random.default_rng(seed))
        self._served = np.flatnonzero(network.tasks)
        self._count = np.array([kind.count for kind in network.kinds])
        self._way_home = np.array([kind.way_home for kind in network.kinds])
        self._room = np.maximum(network.tasks - network.service_share, 0)[self._served]
        self._matrix, self._supply = self._flow_rows()
        self._cuts = Cuts(csr_array((0, len(network.link))), np.zeros(0), np.zeros(0, bool))
        self._idle = np.zeros(0, np.int64)
        self._scale = cost_scale(network.cost)
        self._work = 0.0
        self._highs = network_highs()
        self._highs.setOptionValue("simplex_iteration_limit", PIVOTS_AT_A_TIME)
        self._highs.setOptionValue("presolve", "off")
        cost = np.r_[np.tile(network.cost, DEADHEAD_COLUMNS), 0 * self._room, self._way_home]
        deadheads = np.zeros(DEADHEAD_COLUMNS * len(network.link))
        lower = np.r_[deadheads, -self._room, 0 * self._count]
        upper = np.r_[deadheads + np.inf, self._room, np.minimum(self._count, likely_routes)]
        add_rows(
            self._highs, csr_array((len(self._supply) + 1, 0)), np.r_[self._supply, fewest_routes], np.inf
        )
        add_columns(self._highs, self._matrix.tocsc(), cost * self._scale, lower, upper)

    def solve(
        self, search: Search, cutting: Search, most_work: float
    ) -> tuple[DeadheadBound, DeadheadBound] | None:
        """Solve the flow, and add cuts while ``cutting`` and the work last. None if the search ends first.

        The first bound is for the true costs. The second leaves out the odd cuts, and has the least prices
        that it needs. What is left of the costs can go to a bound that knows parity, one-ways and turns.
        """
        bounds = None
        values: list[float] = []
        while self._run(cutting, most_work) if values else self._run(search, np.inf):
            solution = self._highs.getSolution()
            duals = np.maximum(solution.row_dual, 0) / self._scale
            bounds = self._bound(duals, is_whole=True), self._bound(duals, is_whole=False)
            values.append(self._highs.getObjectiveValue())
            has_stalled = len(values) > PATIENCE and values[-1] <= (1 + LEAST_GAIN) * values[-1 - PATIENCE]
            if has_stalled or self._work >= most_work or cutting.over() or not self._renew_cuts(solution):
                break
        return bounds

    def _flow_rows(self) -> tuple[csr_array, Floats]:
        """The rows before the cuts, and what each junction must send on."""
        network = self._network
        links = np.arange(len(network.link))
        tail, head = (
            csr_array((np.ones(len(links)), (end, links)), (network.junctions, len(links)))
            for end in network.ends
        )
        # A deadhead that takes room has less to offer, and sends on its own share from both its ends.
        taken = (tail + head) * network.deadhead_share
        carried = (tail - head) * (1 - network.deadhead_share)
        at_terminals = sparse.lil_array((network.junctions, len(network.kinds)))
        for column, kind in enumerate(network.kinds):
            for junction in kind.terminals:
                at_terminals[junction, column] += 1
        blocks = [-taken, carried - taken, -carried - taken, (tail - head)[:, self._served], at_terminals]
        rows = np.setdiff1d(np.arange(network.junctions), network.facilities)
        flow = sparse.hstack(blocks, "csr")[rows]
        routes = np.arange(flow.shape[1]) >= flow.shape[1] - len(network.kinds)
        matrix = sparse.vstack([flow, csr_array(1.0 * routes[None])], "csr")
        matrix.eliminate_zeros()
        return matrix, ((tail + head) @ network.service_share)[rows]

    def _run(self, search: Search, most_work: float) -> bool:
        """Pivot to the optimum, unless the time or the work is up first."""
        highs = self._highs
        while not search.over() and self._work < most_work:
            is_optimal = run_within(highs, search)
            self._work += max(highs.getInfo().simplex_iteration_count, 1) * highs.getNumRow()
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return is_optimal
        return False

    def _renew_cuts(self, solution: highspy.HighsSolution) -> bool:
        """Drop the cuts that have long been slack, and add violated ones. Say whether there were any."""
        links = len(self._network.link)
        first_row = self._matrix.shape[0]
        deadheads = np.reshape(solution.col_value[: DEADHEAD_COLUMNS * links], (-1, links)).sum(axis=0)
        is_slack = self._cuts.border @ deadheads > self._cuts.needed + 1e-6
        idle = np.where(is_slack, self._idle + 1, 0)
        kept = idle <= IDLE_ROUNDS
        dropped = first_row + np.flatnonzero(~kept)
        self._highs.deleteRows(len(dropped), dropped.astype(np.int32))
        new = self._finder.find(deadheads)
        add_rows(self._highs, sparse.hstack([new.border] * DEADHEAD_COLUMNS, "csr"), new.needed, np.inf)
        self._cuts = Cuts(
            sparse.vstack([self._cuts.border[kept], new.border], "csr"),
            np.r_[self._cuts.needed[kept], new.needed],
            np.r_[self._cuts.is_odd_cut[kept], new.is_odd_cut],
        )
        self._idle = np.r_[idle[kept], np.zeros(len(new.needed), np.int64)]
        return len(new.needed) > 0

    def _bound(self, duals: Floats, *, is_whole: bool) -> DeadheadBound:
        """The Lagrangian bound of these duals. It is true whatever they are, so no tolerance can spoil it."""
        network = self._network
        of_flow, of_cuts = np.split(duals, [self._matrix.shape[0]])
        if not is_whole:
            of_cuts = np.where(self._cuts.is_odd_cut, 0, of_cuts)
        deadhead_columns = DEADHEAD_COLUMNS * len(network.link)
        paid = of_flow @ self._matrix
        deadhead, serving, route = np.split(paid, [deadhead_columns, deadhead_columns + len(self._served)])
        most_paid = deadhead.reshape(DEADHEAD_COLUMNS, -1).max(axis=0) + of_cuts @ self._cuts.border
        price = network.cost if is_whole else most_paid.clip(0, network.cost)
        # Before each task and each visit, and on the way home, a route need pass a link at most once.
        overpaid = 3 * network.tasks.sum() * np.maximum(most_paid - price, 0).sum()
        constant = of_flow[:-1] @ self._supply + of_cuts @ self._cuts.needed - abs(serving) @ self._room
        saving = np.maximum(route - self._way_home, 0)
        return DeadheadBound(price, constant - overpaid, of_flow[-1], saving, self._count)
