"""Which step raises the bound next: averaging, then cuts and branching or a whole T-join, as the size allows."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cpp_gis.solver.circulation import Circulation
from cpp_gis.solver.exact import solve_whole
from cpp_gis.solver.pricing import Pricing
from cpp_gis.solver.problem import Bools
from cpp_gis.solver.search import Search

# Without a time limit, the rounds times the links come to about this.
UNTIMED_WORK, FEWEST_ROUNDS, MOST_ROUNDS = 150_000, 12, 30

# Cuts and branching pay up to this many links: with time to spare, and without.
MOST_LINKS_TO_CUT, MOST_LINKS_TO_CUT_UNTIMED = int(os.environ.get("C", 3500)), 300
MOST_CUT_ROUNDS = 60
MOST_NODES_UNTIMED = 200


@dataclass(frozen=True)
class Finding:
    """A bound, and what turned up on the way to it."""

    bound: float
    circulation: Circulation | None = None
    repeats: Bools | None = None


class Bounding:
    """Yields after each step of work, so that another thread can take the steps.

    ``cutoff`` is the cost below which a tour would be an improvement.
    """

    def __init__(self, pricing: Pricing, search: Search) -> None:
        self._pricing, self._search, self.cutoff = pricing, search, np.inf

    def quickly(self, rounds: int) -> Iterator[Finding]:
        """Just these rounds of averaging."""
        for _ in range(rounds):
            self._pricing.average(self._search)
            yield Finding(self._pricing.bound)

    def fully(self) -> Iterator[Finding]:
        """All that is worth doing in the time, or a fixed amount of work if there is no limit."""
        pricing, timed = self._pricing, self._search.timed
        links = int(pricing.network.passable.sum())
        if pricing.tiled and pricing.network.undirected_and_connected:
            yield self._whole_join()
        yield from self.quickly(
            int(np.clip(UNTIMED_WORK // links, FEWEST_ROUNDS, MOST_ROUNDS)) * (not (timed and pricing.tiled))
        )
        if links <= (MOST_LINKS_TO_CUT if timed else MOST_LINKS_TO_CUT_UNTIMED):
            yield from self._exactly()
            return
        while timed:
            half = self._search.part(0.6)
            while not half.over():
                yield from self.quickly(1)
            if pricing.tiled:
                yield self._whole_join()
        if pricing.tiled:
            yield self._whole_join()

    def _exactly(self) -> Iterator[Finding]:
        pricing, search = self._pricing, self._search
        while pricing.cut(search) and pricing.cut_rounds < MOST_CUT_ROUNDS:
            yield Finding(pricing.bound)
        yield Finding(pricing.bound)
        nodes = None if search.timed else MOST_NODES_UNTIMED
        for circulation, bound in solve_whole(pricing.relaxation, self.cutoff, search, nodes):
            yield Finding(bound, circulation)

    def _whole_join(self) -> Finding:
        repeats = self._pricing.weigh_whole(self._search)
        return Finding(self._pricing.bound, repeats=repeats)
