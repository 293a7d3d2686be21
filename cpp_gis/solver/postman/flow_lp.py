"""The linear relaxation: a balanced flow that serves every required link.

Turn rules and cuts are lazy constraints, which join the programme once a solution violates them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csc_array, csr_array

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.highs import add_columns, add_rows, cost_scale, network_highs, run_within
from cpp_gis.solver.postman.circulation import Circulation, Cuts
from cpp_gis.solver.search import Search

# A pivot costs some ten times as much in a full basis as in a fresh one. So when the bounds change by
# more than this much in all, and by more than this share of the rows, starting afresh is quicker.
MOST_WARM_CHANGE, MOST_WARM_SHARE = 600, 0.08
# With the directions fixed, a fresh start is quicker still and a pivot slower.
MOST_WARM_REVERSALS = 250
DEPENDENT_EQUATIONS = 1 << 10  # With turns, this rule of presolve takes ten times as long as the solve.
# A count this near a whole number is taken for it: well above HiGHS's tolerance of 1e-7.
INTEGRAL = 1e-5
# On a city these make a round three times as quick. On a town they cost the bound more than they save.
FEWEST_ROWS_TO_ANCHOR, JUNCTIONS_PER_ANCHOR, ANCHOR_FLOW = 20_000, 40, 0.13


@dataclass(frozen=True)
class ReducedCosts:
    """Costs less the duals: every tour costs at least ``constant`` plus what it would at these."""

    constant: float
    service: Floats
    travel: Floats

    def towards(self, other: "ReducedCosts", step: float) -> "ReducedCosts":
        """An average of reduced costs is as valid as they are."""
        if step == 1:  # Or an infinite cost would be multiplied by 0.
            return other
        return ReducedCosts(
            self.constant + step * (other.constant - self.constant),
            (1 - step) * self.service + step * other.service,
            (1 - step) * self.travel + step * other.travel,
        )


class FlowLP:
    """A tour without the need to be integral or connected, kept in HiGHS so that each solve starts warm.

    A link is served along its first arc, and any forced deadhead runs there too, unless a *shift*
    moves it to another arc. So the columns are: deadhead on each arc, shifts of service, shifts of
    forced deadhead, and the turns of the *expanded* junctions. Without turns and cuts this is a
    min-cost flow.

    Most junctions have no rule but a penalty on U-turns, and most solutions can be paired there
    without one. Balancing those as a whole keeps the programme a fraction of the size.
    """

    def __init__(self, network: Network) -> None:
        self.network, width = network, len(network.count_cost)
        arcs, link = np.arange(network.arcs), network.link
        self._first = first = np.searchsorted(link, link)
        self._others = arcs[first != arcs]
        self._serve_others = self._others[network.required[link[self._others]]]
        # The counts are the base, plus the matrix times the columns' values.
        self._base, self._matrix = np.zeros(width), csc_array((width, 0))
        self._base[arcs] = network.required[link] & (first == arcs)
        self.counts, self.values = self._base, np.zeros(0)
        self._duals, self._anchors = np.zeros(0), np.zeros(0, np.int64)
        self._bounds: Floats = np.zeros((2, 0))
        self._rows, self._shared = Cuts.none(network), 0
        self._is_cut, self._is_dualised = np.zeros(0, bool), np.zeros(0, bool)
        self._unexpanded = network.turns.ruled.copy()
        free = network.turns.cost == 0
        self._free_turns = network.turns.before[free], network.turns.after[free]

        self.scale, self.highs = cost_scale(network.count_cost), network_highs()
        self.highs.setOptionValue("presolve_rule_off", DEPENDENT_EQUATIONS)
        self.highs.changeObjectiveOffset(float(network.service @ self._base[arcs]) * self.scale)
        self._add_columns(self._units(network.arcs + arcs))
        for start, shifted in ((0, self._serve_others), (network.arcs, self._others)):
            self._add_columns(self._units(start + shifted) - self._units(start + first[shifted]))
        self._add_balances(
            np.r_[network.tail, network.head], np.zeros(0, np.int64), np.r_[arcs, arcs], network.arcs
        )
        # Where a link has several shifts, together they must not take more than its first arc has.
        crowded = np.flatnonzero(np.bincount(first, minlength=1) > 2)
        limits = self._units(np.r_[crowded, network.arcs + crowded]).T.tocsr()
        self._add_rows(Cuts(limits, np.zeros(limits.shape[0])), dualised=False)
        self.expand(self._worth_expanding())
        self.force(np.zeros(network.links))

    @property
    def expanded(self) -> Bools:
        """Which junctions are balanced turn by turn."""
        return self.network.turns.ruled & ~self._unexpanded

    def force(self, deadhead: Floats) -> None:
        """Demand at least this much deadhead on each link, in whichever direction suits."""
        least = deadhead[self.network.link]
        free = np.ones(len(self._serve_others))
        most = math.inf if len(self._anchors) else max(MOST_WARM_CHANGE, MOST_WARM_SHARE * len(self._rows))
        self._bound(most, least * (self._first == np.arange(len(least))), 0 * free, free, least[self._others])

    def fix(self, serve: Floats, travel: Floats) -> None:
        """Demand service on just these arcs, and at least this much deadhead on each."""
        chosen = serve[self._serve_others]
        self._bound(MOST_WARM_REVERSALS, travel, chosen, chosen, np.zeros(len(self._others)))

    def solve(self, search: Search) -> bool:
        """Solve with the rows that it has. The duals are as valid without the lazy ones, if weaker."""
        if not run_within(self.highs, search):
            return False
        solution = self.highs.getSolution()
        self.values = np.fromiter(solution.col_value, float)
        self._duals = np.fromiter(solution.row_dual, float)
        self.counts = self.counts_of(self.values)
        return True

    def dive(self, search: Search) -> Circulation | None:
        """Solve, and add turn rules and round columns up until the solution is a circulation."""
        raised = np.zeros(0, np.int64)
        while self.solve(search):
            if self.enforce_turns(self.counts):
                continue
            part = (self.values + INTEGRAL) % 1 - INTEGRAL
            if part.max() <= INTEGRAL:
                found = Circulation(self.network, np.rint(self.counts).astype(np.int64))
                break
            columns = np.flatnonzero(part >= min(part.max(), 0.5 + INTEGRAL))
            self._set_bounds(columns, np.ceil(self.values[columns]), np.inf)
            raised = np.r_[raised, columns]
        else:
            found = None
        self._set_bounds(np.unique(raised), 0, np.inf)
        return found

    def counts_of(self, values: Floats) -> Floats:
        """The counts that these values of the columns stand for."""
        counts: Floats = self._base + self._matrix @ values
        return counts

    def values_of(self, counts: Ints) -> Floats:
        """The values of the columns for these counts, when no deadhead is forced."""
        values: Floats = (self._matrix > 0).T @ counts.astype(float)
        values[self.network.arcs + len(self._serve_others) :][: len(self._others)] = 0
        return values

    def deciding_columns(self) -> Bools:
        """The shifts of service and the columns in dualised cuts. With those fixed, the rest is a flow."""
        cuts = self._rows.rows[self._is_cut & self._is_dualised]
        deciding: Bools = abs(cuts @ self._matrix).sum(axis=0) > 0
        deciding[self.network.arcs :][: len(self._serve_others)] = True
        deciding[0] = True  # With no integer column at all, HiGHS reports no bound.
        return deciding

    def enforce_turns(self, counts: Floats) -> bool:
        """Expand the junctions at which these counts cannot be paired by free turns. Say if any."""
        network, (before, after) = self.network, self._free_turns
        passes, violated = network.passes(counts), np.zeros(network.junctions, bool)
        violated[network.head[passes > totals(before, passes[after], network.arcs) + 1e-6]] = True
        violated[network.tail[passes > totals(after, passes[before], network.arcs) + 1e-6]] = True
        return self.expand(violated)

    def anchor(self, rng: np.random.Generator) -> bool:
        """Let a little flow begin or end at some junctions, for the price of their present duals.

        The basis of a flow is a spanning tree, and a pivot takes time in step with the subtree that it
        moves. Anchors cut the tree into a forest. The duals stay feasible, but the solution is unbalanced.
        Says whether it did: a small programme needs none, and an unsolved one has no duals.
        """
        if len(self._duals) < FEWEST_ROWS_TO_ANCHOR:
            return False
        self.release_anchors()
        candidates = np.flatnonzero(~self.expanded[np.unique(self.network.tail)])
        rows = rng.choice(candidates, len(candidates) // JUNCTIONS_PER_ANCHOR, replace=False)
        self._anchors = self._matrix.shape[1] + np.arange(len(rows))
        self._matrix = sparse.hstack([self._matrix, csc_array((len(self._base), len(rows)))], "csc")
        self._bounds = np.c_[self._bounds, np.tile([[-ANCHOR_FLOW], [ANCHOR_FLOW]], len(rows))]
        add_columns(self.highs, self._units(rows), self._duals[rows], -ANCHOR_FLOW, ANCHOR_FLOW)
        return len(rows) > 0

    def release_anchors(self) -> None:
        """Balance every junction again."""
        self._set_bounds(self._anchors, 0, 0)
        self._anchors = self._anchors[:0]

    def reduced_costs(self) -> ReducedCosts:
        """The costs reduced by the duals of the last solve."""
        network, arcs = self.network, self.network.arcs
        dual = self._duals * self._is_dualised / self.scale
        dual = np.where(self._is_cut, np.maximum(dual, 0), dual)
        reduced = np.r_[network.service, network.travel, network.turns.cost] - self._rows.rows.T @ dual
        # Rounding can leave a cost just below 0. No arc or turn comes twice between two services.
        shortfall = np.minimum(reduced[arcs:], 0).sum() * network.required.sum()
        constant = float((self._rows.least * dual).sum() + shortfall)
        return ReducedCosts(constant, reduced[:arcs], np.maximum(reduced[arcs : 2 * arcs], 0))

    def add_cuts(self, cuts: Cuts, *, dualised: bool = True) -> None:
        """Add cuts. Those that every T-join meets are better left out of the reduced costs."""
        if len(cuts):
            network, counted = self.network, cuts.rows.indices
            junctions = network.count_junction[counted[counted >= 2 * network.arcs]]
            self.expand(np.bincount(junctions, minlength=network.junctions) > 0)
            self._add_rows(cuts, dualised=dualised, cut=True)

    def follow(self, pool: Cuts) -> None:
        """Add the cuts by which a pool has grown since the last call."""
        if len(pool) > self._shared:
            self.add_cuts(pool[self._shared :])
            self._shared = len(pool)

    def drop_slack_cuts(self, most: int) -> None:
        """If there are more cuts than this, remove those that do not bind and have no turns."""
        rows, arcs = self._rows, self.network.arcs
        slack = self._is_cut & (rows.rows @ self.counts > rows.least + 1e-3)
        slack &= np.diff(rows.rows[:, 2 * arcs :].indptr) == 0
        if self._is_cut.sum() > most:
            self.highs.deleteRows(int(slack.sum()), np.flatnonzero(slack))
            self._rows, self._is_cut = rows[~slack], self._is_cut[~slack]
            self._is_dualised = self._is_dualised[~slack]

    def _bound(
        self, most: float, travel: Floats, least_shift: Floats, most_shift: Floats, travel_shift: Floats
    ) -> None:
        lower = np.r_[travel, least_shift, 0 * travel_shift]
        upper = np.r_[np.where(np.isinf(self.network.travel), 0, np.inf), most_shift, travel_shift]
        if abs(lower - self._bounds[0, : len(lower)]).sum() > most:
            self.highs.clearSolver()
        self._set_bounds(np.arange(len(lower)), lower, upper)

    def _set_bounds(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> None:
        """HiGHS takes long over each column, so it is told only of those that change."""
        bounds = np.array(np.broadcast_arrays(lower, upper, columns)[:2], float)
        changed = (bounds != self._bounds[:, columns]).any(axis=0)
        self._bounds[:, columns] = bounds
        self.highs.changeColsBounds(int(changed.sum()), columns[changed], *self._bounds[:, columns[changed]])

    def _worth_expanding(self) -> Bools:
        """Where required links end, and where `enforce_turns` could miss a violation.

        It misses none while each arc has at most one turn onto it and one from it that is not free.
        """
        network = self.network
        ends = np.r_[network.link_tail[network.required], network.link_head[network.required]]
        exits = np.bincount(network.tail, minlength=network.junctions)
        worth: Bools = (np.bincount(ends, minlength=network.junctions) == 1) & (exits > 1)
        before, after = self._free_turns
        for near, far, arcs in ((network.head, network.tail, before), (network.tail, network.head, after)):
            choices = np.bincount(far, minlength=network.junctions)[near]
            worth[near[choices - np.bincount(arcs, minlength=network.arcs) > 1]] = True
        return worth

    def expand(self, junctions: Bools) -> bool:
        """Add the turns at these junctions, and rows by which each arc's passes equal its turns."""
        network, junctions = self.network, junctions & self._unexpanded
        if not junctions.any():
            return False
        self._unexpanded &= ~junctions
        turns = np.flatnonzero(junctions[network.head[network.turns.before]])
        arriving, leaving = np.flatnonzero(junctions[network.head]), np.flatnonzero(junctions[network.tail])
        ends = np.r_[
            2 * arriving, 2 * leaving + 1, 2 * network.turns.before[turns], 2 * network.turns.after[turns] + 1
        ]
        self._add_columns(self._units(2 * network.arcs + turns))
        self._add_balances(ends, np.r_[turns, turns], np.r_[arriving, leaving], len(arriving) + len(leaving))
        return True

    def _add_balances(self, names: Ints, turns: Ints, arcs: Ints, positive: int) -> None:
        """An equation for each name, of these arcs' passes and then these turns. The first are positive."""
        row, size = np.unique(names, return_inverse=True)[1], self.network.arcs
        sign = np.where(np.arange(len(row)) < positive, 1.0, -1.0)
        places = np.r_[row[: len(arcs)], row], np.r_[arcs, size + arcs, 2 * size + turns]
        rows = csr_array(
            (np.r_[sign[: len(arcs)], sign], places), shape=(row.max(initial=-1) + 1, len(self._base))
        )
        self._add_rows(Cuts(rows, np.zeros(rows.shape[0])), equal=True)

    def _units(self, counts: Ints) -> csc_array:
        """A column for each of these counts."""
        shape = len(self._base), len(counts)
        return csc_array((np.ones(len(counts)), counts, np.arange(len(counts) + 1)), shape=shape)

    def _add_columns(self, columns: csc_array) -> None:
        self._matrix = sparse.hstack([self._matrix, columns], "csc")
        self._bounds = np.c_[self._bounds, np.tile([[0], [np.inf]], columns.shape[1])]
        cost = columns.T @ self.network.count_cost
        add_columns(self.highs, csc_array((0, len(cost))), cost * self.scale)

    def _add_rows(self, new: Cuts, *, equal: bool = False, dualised: bool = True, cut: bool = False) -> None:
        lower = new.least - new.rows @ self._base
        add_rows(self.highs, new.rows @ self._matrix, lower, lower if equal else np.inf)
        self._rows += new
        self._is_cut = np.r_[self._is_cut, np.full(len(new), cut)]
        self._is_dualised = np.r_[self._is_dualised, np.full(len(new), dualised)]
