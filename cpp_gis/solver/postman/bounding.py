"""Which step raises the bound next: averaging, then on small networks cutting planes and branching."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.postman.branch_and_cut import branch_and_cut
from cpp_gis.solver.postman.circulation import Circulation, Cuts
from cpp_gis.solver.postman.flow_lp import ReducedCosts
from cpp_gis.solver.postman.heuristic import Heuristic, Orienter
from cpp_gis.solver.postman.lagrangian import Lagrangian
from cpp_gis.solver.postman.tjoin import TJoins
from cpp_gis.solver.search import Search

# Rounds of averaging times rows of the programme come to about this: some seconds on a town.
WORK, FEWEST_ROUNDS, MOST_ROUNDS = 500_000, 12, 36
# These go beside the first tour, since a try at another is wasted on earlier duals.
OPENING_ROUNDS = 5
# On a tiny network cutting planes are quicker than more rounds.
FEWEST_LINKS_PER_ROUND = 5
# On a large programme a try at a tour takes as long as several rounds, and early tries are soon beaten.
ROWS_PER_ROUND, MOST_ROUNDS_PER_TRY = 2_800, 6

# Without a time limit the search ends at a gap of this much for each link, or at the second figure:
# on a town, halving that would take several times as long.
ENOUGH_GAP_PER_LINK, ENOUGH_GAP = 2.2e-7, 1e-3

# Cuts and branching pay up to this many links: with time to spare, and without.
MOST_LINKS_TO_CUT, MOST_LINKS_TO_CUT_UNTIMED = 3_000, 200
# By then the cuts have tailed off; and so many nodes prove nearly all that is small enough to branch on.
MOST_CUT_ROUNDS, MOST_NODES_UNTIMED = 40, 100


@dataclass(frozen=True)
class Finding:
    """A bound, and what turned up on the way to it."""

    bound: float
    circulation: Circulation | None = None
    walk: Ints | None = None
    repeats: Bools | None = None


class Bounding:
    """Yields after each step of work, so that another thread can take the steps.

    Attributes
    ----------
    walk, cuts
        The best walk and the pool of subtour cuts. The caller keeps them up to date.
    first_bound
        The bound before any step.
    enough_gap
        The gap at which the search may end: 0 with a time limit, or where a proof is quick.
    cutting
        Whether the steps now need the interpreter most of the time.
    """

    def __init__(self, paths: Paths, joins: TJoins, search: Search, begin: bool) -> None:
        network = paths.network
        self.lagrangian, self._paths, self._search = Lagrangian(network, joins), paths, search
        self.walk, self.cuts, self.cutting = np.zeros(0, np.int64), Cuts.none(network), False
        self._links = int(network.passable.sum())
        proves = search.timed or network.undirected_and_connected or self._links <= MOST_LINKS_TO_CUT_UNTIMED
        self.enough_gap = 0 if proves else min(ENOUGH_GAP, ENOUGH_GAP_PER_LINK * self._links)
        if not (network.has_choices or network.scattered):
            self.lagrangian.average(Search())  # On one-way links the first duals are a proof.
        elif begin:
            self.lagrangian.average(search)
        self.first_bound = self.lagrangian.bound

    def open(self) -> None:
        """Take the opening rounds, unless cuts or an exact T-join will give a proof sooner."""
        if self._links > MOST_LINKS_TO_CUT_UNTIMED and not self._paths.network.undirected_and_connected:
            for _ in range(OPENING_ROUNDS):
                self.lagrangian.average(self._search)

    def quickly(self, rounds: int) -> Iterator[Finding]:
        """Just these rounds of averaging, in steps that take about as long as a try at a tour."""
        most = int(np.clip(self.lagrangian.lp.highs.getNumRow() // ROWS_PER_ROUND, 1, MOST_ROUNDS_PER_TRY))
        while rounds:
            step = min(rounds, most)
            self.lagrangian.lp.follow(self.cuts)
            for _ in range(step):
                self.lagrangian.average(self._search)
            rounds -= step
            yield Finding(self.lagrangian.bound)

    def fully(self) -> Iterator[Finding]:
        """All that is worth doing in the time, or a fixed amount of work if there is no limit."""
        lagrangian, network, timed = self.lagrangian, self._paths.network, self._search.timed
        if lagrangian.joins.relaxed and network.undirected_and_connected:
            repeats = lagrangian.weigh(ReducedCosts(0.0, network.service, network.travel), self._search)
            yield Finding(lagrangian.bound, repeats=repeats > 0)
        size = max(self._links, lagrangian.lp.highs.getNumRow())
        rounds = int(np.clip(WORK // size, FEWEST_ROUNDS, MOST_ROUNDS))
        yield from self.quickly(min(rounds, self._links // FEWEST_LINKS_PER_ROUND))
        if self._links <= (MOST_LINKS_TO_CUT if timed else MOST_LINKS_TO_CUT_UNTIMED):
            yield from self._exactly()
        if timed:
            yield from self.quickly(2 * MOST_ROUNDS)
            yield from self._with_tours()

    def _exactly(self) -> Iterator[Finding]:
        lagrangian, search, more = self.lagrangian, self._search, True
        while more:
            lagrangian.lp.follow(self.cuts)
            more = self.cutting = lagrangian.cut(search) and lagrangian.cut_rounds < MOST_CUT_ROUNDS
            yield Finding(lagrangian.bound)
        nodes = None if search.timed else MOST_NODES_UNTIMED
        for circulation, walk, bound in branch_and_cut(
            lagrangian.lp, self._paths, lambda: self.walk, search, nodes
        ):
            if circulation is not None:
                lagrangian.lean_towards(circulation.deadhead)
            yield Finding(bound, circulation, walk)
            lagrangian.lp.follow(self.cuts)

    def _with_tours(self) -> Iterator[Finding]:
        """The bound has all but settled, so look for tours on this core too."""
        lagrangian, rng = self.lagrangian, np.random.default_rng([self._search.seed, 2])
        orienter = Orienter(lagrangian.network, lagrangian.joins, rng)
        heuristic = Heuristic(orienter, lagrangian.guide, 0)
        for circulation in heuristic.circulations(self._search):
            yield from self.quickly(1)
            heuristic.guide, orienter.cuts = lagrangian.guide, self.cuts
            yield Finding(lagrangian.bound, circulation)
