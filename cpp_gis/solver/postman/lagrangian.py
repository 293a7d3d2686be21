"""The lower bound, by Lagrangian relaxation.

A tour is balanced at every junction, and its deadhead contains a T-join. Moving the balance rows into
the objective leaves a minimum T-join at the reduced costs, whose weight bounds every tour. The multipliers
are the duals of the flow that carries the average of the T-joins so far, and are averaged in their turn.
"""

from dataclasses import dataclass

import numpy as np

from cpp_gis.arrays import Floats
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.postman.cuts import connectivity_cuts, odd_cuts
from cpp_gis.solver.postman.flow_lp import FlowLP, ReducedCosts
from cpp_gis.solver.postman.tjoin import TJoins
from cpp_gis.solver.search import Search

# Slack cuts slow every solve, but a few hundred of them spare the branching from finding them again.
ROUNDS_BETWEEN_PURGES, CUTS_WORTH_KEEPING = 5, 600
# An integer solution that lacks only a connection is a far better guide than the relaxation.
LEANING = 0.7
# Round k moves these averages by this over k + 2: the first flows lack the lazy rows, and are best forgotten.
DUAL_STEP, DEADHEAD_STEP = 3, 1.5
# Anchors are renewed as the duals improve. They go once rounds take few pivots: sooner if rows are few.
ANCHORING_ROUNDS, ROWS_PER_ANCHORED_ROUND = (1, 3, 6, 10, 15, 20), 1_500
# After a round that finds no connectivity cut, the next seldom does. So the next to look is this far on.
ROUNDS_BETWEEN_SEPARATIONS = 3


@dataclass(frozen=True)
class Guide:
    """A guide to tours: reduced costs, how likely each link is in the T-join, and its deadhead."""

    reduced: ReducedCosts
    repeats: Floats
    deadhead: Floats


class Lagrangian:
    """Raises the bound round by round, and leaves a guide for making tours.

    A round of `average` is cheap at any size, and the bound climbs fast but never quite arrives.
    Rounds of `cut` do arrive, but only on small networks.
    """

    def __init__(self, network: Network, joins: TJoins, *, connected: bool = True) -> None:
        self.network, self.lp, self.joins = network, FlowLP(network), joins
        self.bound, self.rounds, self.cut_rounds = 0.0, 0, 0
        self._tightened, self._connect = False, connected and network.scattered
        self._releasing_round = self.lp.highs.getNumRow() // ROWS_PER_ANCHORED_ROUND
        self._separating_round = 0
        self._reduced = ReducedCosts(0.0, network.service, network.travel)
        repeats = self.weigh(self._reduced)
        self.guide = Guide(self._reduced, repeats, repeats)
        # With no direction to choose, parity follows from balance and the first duals are the best.
        self._mean_join = self._repeats = repeats / 2 * network.has_choices

    def average(self, search: Search) -> None:
        """Solve the flow that carries the mean T-join, and take the next T-join at the average duals.

        The latest T-join counts twice in the next flow. That anticipates its like, and saves a round in five.
        """
        if (solved := self._solve(self._repeats * self.network.repeatable, search)) is None:
            return
        self.rounds += 1
        if self.rounds == self._releasing_round:
            self.lp.release_anchors()
        elif self.rounds in ANCHORING_ROUNDS and self.rounds < self._releasing_round:
            self.lp.anchor(np.random.default_rng(self.rounds))
        (reduced, deadhead), count = solved, self.rounds + 2
        self._reduced = self._reduced.towards(reduced, DUAL_STEP / count)
        latest = self.weigh(self._reduced)
        self._mean_join = self._mean_join + (latest - self._mean_join) / count
        self._repeats = self._mean_join + (latest - self._mean_join) / (count + 1)
        deadhead = self.guide.deadhead + (deadhead - self.guide.deadhead) * DEADHEAD_STEP / count
        self.guide = Guide(self._reduced, self._repeats, deadhead)

    def cut(self, search: Search) -> bool:
        """Solve with the cuts found so far and look for more. Say whether there were any."""
        if (solved := self._solve(np.zeros(self.network.links), search)) is None:
            return False
        self.cut_rounds += 1
        reduced, deadhead = solved
        self.weigh(reduced)
        self.guide = Guide(reduced, np.minimum(deadhead, 1), deadhead)
        self.lp.add_cuts(cuts := odd_cuts(self.network, deadhead, search), dualised=False)
        return self._tightened or len(cuts) > 0

    def lean_towards(self, deadhead: Floats) -> None:
        """Move the guide most of the way to an integer solution, which may lack only a connection."""
        blend = self.guide.deadhead + LEANING * (deadhead - self.guide.deadhead)
        self.guide = Guide(self.guide.reduced, np.minimum(blend, 1), blend)

    def weigh(self, reduced: ReducedCosts, exactly: Search | None = None) -> Floats:
        """Find a light T-join at these reduced costs, and raise the bound by what it proves."""
        network, joins = self.network, self.joins
        repeats, weight = joins.lightest(joins.weights(reduced.travel), exactly=exactly)
        service = network.per_link(reduced.service)[network.required].sum()
        self.bound = max(self.bound, float(reduced.constant + service + weight - joins.tolls_paid))
        return repeats.astype(float)

    def _solve(self, least_deadhead: Floats, search: Search) -> tuple[ReducedCosts, Floats] | None:
        """The flow's reduced costs and deadhead. The constraints that it violates are added for next time."""
        lp = self.lp
        lp.force(least_deadhead)
        if not lp.solve(search):
            return None
        reduced, deadhead = lp.reduced_costs(), self.network.deadhead(lp.counts)
        if (self.rounds + self.cut_rounds + 1) % ROUNDS_BETWEEN_PURGES == 0:
            lp.drop_slack_cuts(CUTS_WORTH_KEEPING)
        self._tightened = lp.enforce_turns(lp.counts)
        if self._connect and (self.rounds >= self._separating_round or self.cut_rounds):
            lp.add_cuts(cuts := connectivity_cuts(self.network, deadhead, search))
            self._separating_round = self.rounds + (1 if len(cuts) else ROUNDS_BETWEEN_SEPARATIONS)
            self._tightened |= len(cuts) > 0
        return reduced, deadhead
