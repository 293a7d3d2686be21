"""How often each arc and turn is passed, before the passages have an order.

*Counts* are one vector: the service on each arc, the deadhead on each arc, and the passes of each turn.
Programmes, cuts and circulations all speak of those.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.graph.walks import serving


@dataclass(frozen=True, eq=False)
class Cuts:
    """Inequalities that every tour meets: each row times its counts is at least ``least``."""

    rows: csr_array
    least: Floats

    @classmethod
    def none(cls, network: Network) -> Self:
        """No cuts."""
        return cls(csr_array((0, len(network.count_cost))), np.zeros(0))

    def __len__(self) -> int:
        return len(self.least)

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(sparse.vstack([self.rows, other.rows], "csr"), np.r_[self.least, other.least])

    def __getitem__(self, which: slice | Bools | Ints) -> "Cuts":
        return Cuts(self.rows[which], self.least[which])


@dataclass(frozen=True, eq=False)
class Circulation:
    """Balanced counts that serve every required link. Turns go uncounted where free ones will do."""

    network: Network
    counts: Ints

    @classmethod
    def of_walk(cls, network: Network, walk: Ints) -> Self:
        """The counts of a closed walk."""
        turns = network.turns.find(walk, np.roll(walk, -1))
        counted = np.r_[walk + network.arcs * ~serving(network, walk), 2 * network.arcs + turns[turns >= 0]]
        return cls(network, np.bincount(counted, minlength=len(network.count_cost)))

    @cached_property
    def cost(self) -> float:
        """Service, deadhead and penalties together."""
        return float((self.counts * self.network.count_cost).sum())

    @property
    def deadhead(self) -> Floats:
        """The deadhead passes of each link."""
        return self.network.deadhead(self.counts)

    def connected(self) -> bool:
        """Whether the passages join all required links, turn rules aside."""
        network = self.network
        if not network.scattered:
            return True
        used = network.passes(self.counts) > 0
        label = components(network.junctions, network.tail[used], network.head[used])[network.piece >= 0]
        return bool((label == label[0]).all())

    def crossover(self, other: "Circulation", cuts: Cuts) -> "Circulation":
        """Take each connected region in which the two differ from the cheaper one. Both are connected.

        Regions that share a cut go together, so the result meets every cut that this one does.
        """
        network, change = self.network, other.counts - self.counts
        changed = np.flatnonzero(change)
        junction, arcs = network.count_junction[changed], changed[changed < 2 * network.arcs] % network.arcs
        cut, entry = cuts.rows[:, changed].nonzero()
        size = network.junctions + len(cuts)
        region = components(
            size,
            np.r_[network.tail[arcs], network.junctions + cut],
            np.r_[network.head[arcs], junction[entry]],
        )
        gain = totals(region[junction], -change[changed] * network.count_cost[changed], size)
        gain[region[network.junctions :][cuts.rows @ other.counts < cuts.least]] = 0
        better = np.flatnonzero(gain > 1e-12 * self.cost)

        def taking(base: Circulation, regions: Ints) -> Circulation:
            counts, taken = base.counts.copy(), changed[np.isin(region[junction], regions)]
            counts[taken] += change[taken]
            return Circulation(network, counts)

        if not len(better):
            return self
        if (best := taking(self, better)).connected():
            return best
        best = self
        for number in better[np.argsort(-gain[better])]:
            best = trial if (trial := taking(best, number)).connected() else best
        return min(best, other, key=lambda circulation: circulation.cost)
