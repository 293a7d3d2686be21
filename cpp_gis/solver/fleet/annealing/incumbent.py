"""The best plan that a fleet search has found, and the figures of any plan."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.construction import strict_penalties
from cpp_gis.solver.fleet.annealing.ranking import BROKEN, RANK_SIZE, Goal, no_best, rank
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.encoding.solution import Solution
from cpp_gis.solver.fleet.jit.decorators import Indices


class Figures(NamedTuple):
    """A plan's rank, its ``routes`` with work, what each has ``used`` of each measure, and its ``load``."""

    rank: tuple[float, ...]
    routes: Ints
    used: Floats
    load: Floats
    owner: Ints

    @property
    def left_out(self) -> Ints:
        """The tasks that have no vehicle as their ``owner``."""
        return np.flatnonzero(self.owner < 0)

    @property
    def feasible(self) -> bool:
        """Whether it keeps every constraint."""
        return not self.rank[BROKEN]


class Incumbent:
    """Keeps the best feasible plan. The ``listener`` hears its figures, and says if it is proven optimal."""

    def __init__(self, instance: Instance, goal: Goal, listener: Callable[[Figures], bool]) -> None:
        self._listener = listener
        self.figures: Figures
        self.judge_by(instance, goal)

    def measure(self, plan: Ints) -> Figures:
        """The figures of a plan."""
        instance = self.instance
        tasks = len(self.instance.tasks)
        solution = Solution.of(instance, plan, strict_penalties(instance), 0)
        best = no_best(solution)
        rank(instance, solution, self.goal, best)
        items = solution.items
        trip = solution.items["trip"][:tasks]
        routes = solution.routes[items["value"][tasks + solution.routes] > 0]
        load = np.bincount(
            items["route"][trip[trip >= 0]], instance.tasks["demand"][trip >= 0], len(instance.vehicles)
        )
        used = items["used"][tasks + routes].astype(float)
        return Figures(
            tuple(best.trial),
            routes,
            used,
            load[routes],
            np.where(trip >= 0, items["route"][trip].astype(np.int64), -1),
        )

    def offer(self, plan: Ints, *, forgiving: bool = False) -> Figures:
        """Keep the plan if it is the best or, if ``forgiving``, if it is feasible. Return its figures."""
        figures = self.measure(plan)
        if figures.feasible and (forgiving or figures.rank < self.figures.rank):
            self.plan = plan
            self.figures = figures
            self._listener(figures)
        return figures

    def is_proven(self) -> bool:
        """Whether there can be no better plan. The bound may have risen since this one was found."""
        return self._listener(self.figures)

    def judge_by(self, instance: Instance, goal: Goal) -> None:
        """Judge all plans from now on by these limits, charges and aims. The best so far is forgotten."""
        self.instance = instance
        self.goal = goal
        self.plan = np.zeros(0, np.int64)
        self.figures = self.measure(self.plan)._replace(rank=(np.inf,) * RANK_SIZE)

    def charge_straying(self, charges: Indices) -> None:
        """Judge all plans from now on by these districts."""
        self.instance = self.instance._replace(stray=charges)
        self.figures = self.measure(self.plan)
