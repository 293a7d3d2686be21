"""Where districts lie: centres that settle as in k-means, each with an offset that grows or shrinks its cell.

That is a power diagram. Its points are the tasks, in a space where straight lines approximate the streets.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.parameters import DistrictParameters
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.search import Search

# The offsets move in falling steps, so that they come to rest: while the centres settle, and for a drawing.
SETTLING_STEPS = np.geomspace(0.5, 0.1, 10)
FITTING_STEPS = np.geomspace(0.2, 0.05, 10)


@dataclass(frozen=True)
class Workload:
    """What each task takes, deadhead included, and the ``most`` that each of the ``routes`` can take.

    ``travel`` is the work of passing each link either way, and ``driving`` that for each unit of cost on the
    way to a district.
    """

    work: Floats
    routes: Ints
    most: Floats
    travel: Floats
    driving: float


class Layout:
    """A cell for each route of a workload.

    Attributes
    ----------
    spread
        Each cell's mean squared radius.
    overhead
        What each route takes beyond its district's work: at first, its way there and back.
    sizes
        The work of the districts that were last drawn.
    merit
        Lower for a layout that is rounder, nearer to the depots and more even.
    """

    def __init__(
        self,
        workload: Workload,
        points: Floats,
        work: Floats,
        tuning: DistrictParameters,
        rng: np.random.Generator,
    ) -> None:
        """Draw centres that lie apart among a sample of points, with the work that each stands for."""
        self._tuning = tuning
        self.workload = workload
        self._points = points
        self._work = work
        count = len(workload.routes)
        chosen = list[int]()
        nearest = np.full(len(points), np.inf)
        for _ in range(count):
            odds = work * (nearest + 1e-9) if chosen else work
            chosen.append(rng.choice(len(points), p=odds / odds.sum()))
            nearest = np.minimum(nearest, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        self.centres = points[chosen]
        self.spread = np.full(count, nearest.mean() + 1e-9)
        self.merit = np.inf
        self.offset, self.overhead, self.sizes = np.zeros((3, count))

    def power(self, points: Floats) -> Floats:
        """By point and cell, how ill they match."""
        power: Floats = np.tile(-self.offset, (len(points), 1))
        for axis in range(points.shape[1]):
            power += (points[:, axis, None] - self.centres[:, axis]) ** 2
        return power

    def settle(self, access: Floats, search: Search) -> None:
        """Fit the offsets and move the centres in turn. ``access`` is by route and point, there and back."""
        points = self._points
        work = self._work
        count = len(self.centres)
        for number in range(self._tuning.centre_rounds):
            owner = self.fit(points, work, SETTLING_STEPS)
            size = totals(owner, work, count)
            squares = work * ((points - self.centres[owner]) ** 2).sum(axis=1)
            used = np.flatnonzero(size)
            apart = np.zeros((count, count))
            self.spread[used] = totals(owner, squares, count)[used] / size[used] + 1e-9
            for cell in used:
                self.centres[cell] = np.average(points[owner == cell], axis=0, weights=work[owner == cell])
                apart[:, cell] = access[:, owner == cell].min(axis=1)
            excess = abs(size + self.overhead - self.wanted(size.sum())).max()
            cells = np.arange(count)
            # Each cell goes to the nearest vehicle, while there are rounds left to suit its size to that.
            if number < self._tuning.centre_rounds // 2 and np.ptp(apart, axis=0).any():
                cells = linear_sum_assignment(apart)[1]
            self.centres = self.centres[cells]
            self.offset = self.offset[cells]
            self.spread = self.spread[cells]
            self._set_overhead(apart[np.arange(count), cells])
            self.merit = (
                self.overhead.mean()
                + np.sqrt(squares.sum() / work.sum())
                + self._tuning.unevenness / 2 * excess
            )
            if search.over():
                return

    def fit(self, points: Floats, work: Floats, steps: Floats = FITTING_STEPS) -> Ints:
        """Move the offsets towards routes that take what they should. Return each point's cell."""
        distance = self.power(points) + self.offset
        wanted = self.wanted(work.sum())
        for step in steps:
            size = totals((distance - self.offset).argmin(axis=1), work, len(wanted))
            self.offset += 2 * step * self.spread * np.clip(1 - (size + self.overhead) / wanted, -1, 1)
        cell: Ints = (distance - self.offset).argmin(axis=1)
        return cell

    def wanted(self, work: float, sharing: Bools | slice = slice(None)) -> Floats:
        """What each route should take if some share this work. If it does not fit, all are as overloaded."""
        needed = work + self.overhead[sharing].sum()
        most = np.sort(self.workload.most[sharing])
        level = ((needed - np.r_[0, np.cumsum(most[:-1])]) / np.arange(len(most), 0, -1)).max()
        wanted: Floats = np.minimum(self.workload.most * max(1, needed / most.sum()), level)
        return wanted

    def learn(self, takes: Floats) -> float:
        """Allow for what the routes of the last districts turned out to take. Return what they promise."""
        self._set_overhead(self.overhead + self._tuning.learning * (takes - self.sizes - self.overhead))
        return float(
            takes.mean()
            + self._tuning.unevenness * (takes - self.wanted(takes.sum() - self.overhead.sum())).max()
        )

    def _set_overhead(self, overhead: Floats) -> None:
        """A small district far away has a long way to it, which makes it smaller still. So there is a cap."""
        self.overhead = np.minimum(
            overhead, overhead.min() + self._tuning.most_overhead * self._work.sum() / len(overhead)
        )
