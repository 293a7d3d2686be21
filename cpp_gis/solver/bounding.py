"""Which step raises the bound next: averaging, then cuts, then branching, as the size allows."""

import os
from collections.abc import Callable
from dataclasses import dataclass

from cpp_gis.solver.best import Best
from cpp_gis.solver.circulation import Circulation
from cpp_gis.solver.exact import solve_whole
from cpp_gis.solver.joins import Joins
from cpp_gis.solver.pricing import Guide, Pricing
from cpp_gis.solver.problem import Bools
from cpp_gis.solver.search import Search

ROUNDS = int(os.environ.get("R", 20))
MOST_LINKS_TO_CUT = int(os.environ.get("C", 3500))


@dataclass(frozen=True)
class Finding:
    """A bound, and what turned up on the way to it."""

    bound: float
    circulation: Circulation | None = None
    repeats: Bools | None = None


class Bounding:
    """Hands out steps that may run on another thread."""

    def __init__(self, best: Best, joins: Joins, search: Search, rounds: int | None) -> None:
        self._best, self._search, self._pricing = best, search, Pricing(best.network, joins)
        self._steps = self._plan(rounds)
        self._cost = best.cost
        self.finished = False
        best.offer_bound(self._pricing.bound)

    @property
    def guide(self) -> Guide:
        return self._pricing.guide

    def next_step(self) -> Callable[[], Finding]:
        best = self._best
        self._cost = min(best.cost, best.circulation.cost) if best.circulation else best.cost
        return lambda: next(self._steps)

    def close(self) -> None:
        self._steps.close()

    def _plan(self, rounds):
        pricing, search = self._pricing, self._search
        links = self._best.network.passable.sum()
        for _ in range(ROUNDS if rounds is None else rounds):
            pricing.average(search)
            yield Finding(pricing.bound)
        if rounds is None and links <= (MOST_LINKS_TO_CUT if search.timed else 300):
            while pricing.cut(search) and pricing.cut_rounds < 60:
                yield Finding(pricing.bound)
            yield Finding(pricing.bound)
            cutoff = self._cost - self._best.precision.least_gain(self._cost) / 2
            for circulation, bound in solve_whole(
                pricing.relaxation, cutoff, search, 10**9 if search.timed else 200
            ):
                yield Finding(bound, circulation)
        else:
            while rounds is None and search.timed:
                pricing.average(search)
                yield Finding(pricing.bound)
        self.finished = True
        yield Finding(pricing.bound)
