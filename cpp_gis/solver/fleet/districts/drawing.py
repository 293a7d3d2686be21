"""Divide the tasks into compact districts of the sizes that the vehicles can take.

The streets are embedded in a few dimensions so that straight lines approximate their distances (landmark
multidimensional scaling), which keeps the two banks of a river apart. There a `Layout` is settled. If the
tour crosses itself, the districts are `circulations` within it; otherwise they are the layout's cells.
"""

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.districts.circulations import crossings, divide_tour
from cpp_gis.solver.fleet.districts.connectivity import without_enclaves
from cpp_gis.solver.fleet.districts.power_diagram import Layout, Workload
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.tracing import trace_tour
from cpp_gis.solver.fleet.jit.decorators import Indices
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.search import Search

# More of either changes the districts no further. With two dimensions, an island shrinks to a point.
LANDMARKS = 16
DIMENSIONS = 4


class Districts:
    """Draws districts for the tasks of one instance."""

    def __init__(self, encoding: Encoding, tour: Ints, rng: np.random.Generator) -> None:
        self._encoding = encoding
        self._rng = rng
        self._ends = encoding.task_ends
        self._tuning = encoding.parameters.districts
        self._from_place: dict[object, Floats] = {}
        junction_points = self._embed()
        passage, leads_to, self._serves = trace_tour(encoding, tour)
        ends = encoding.graph.link_ends[[passage % 2, 1 - passage % 2], passage // 2]
        self._points = junction_points[self._ends].mean(axis=0)
        self._passage_points = junction_points[ends].mean(axis=0)
        self._passage = passage
        self._steps = crossings(encoding, passage, ends[1])
        # For each passage of the tour, the task that it serves or leads to.
        self._task = encoding.instance.orientations["item"][tour[leads_to]].astype(np.int64)

    def layouts(self, workload: Workload, search: Search) -> list[Layout]:
        """Some different layouts, the most promising first."""
        count = len(workload.routes)
        access = workload.driving * self._access(workload.routes)
        sample = self._rng.permutation(np.flatnonzero(workload.work))[
            : self._tuning.sample_per_district * count
        ]
        work = workload.work[sample] * workload.work.sum() / workload.work[sample].sum()
        layouts: list[Layout] = []
        while not layouts or (len(layouts) < self._tuning.centres_drawn // count and not search.over()):
            layouts.append(Layout(workload, self._points[sample], work, self._tuning, self._rng))
            layouts[-1].settle(access[:, sample], search)
        distinct = {f"{layout.merit:.2e}": layout for layout in layouts}
        return sorted(distinct.values(), key=lambda layout: layout.merit)

    def draw(self, layout: Layout, search: Search) -> tuple[Ints, Bools]:
        """By task: its route's index in the workload, and if the tour's way to it went to another."""
        workload = layout.workload
        count = len(layout.centres)
        owner = layout.fit(self._points, workload.work)
        if not workload.work.all() or self._serves.mean() < self._tuning.least_serving:
            layout.sizes = totals(owner, workload.work, count)
            return owner, np.zeros(len(owner), bool)
        travel = np.where(self._serves, 0, workload.travel.ravel()[self._passage])
        service = np.maximum(workload.work - totals(self._task, travel, len(owner)), 1)
        work = travel + self._serves * service[self._task]
        of_passage = divide_tour(self._steps, layout.power(self._passage_points), work, layout, search)
        layout.sizes = totals(of_passage, work, count)
        owner[self._task[self._serves]] = of_passage[self._serves]
        return owner, totals(self._task, of_passage != owner[self._task], len(owner)) > 0

    def stray_charges(self, layout: Layout, owner: Ints) -> Indices:
        """The table `Instance.stray` for the districts of the vehicles that own the tasks now."""
        encoding = self._encoding
        graph = self._encoding.graph
        owner = without_enclaves(self._ends, owner)
        charges = np.zeros((len(owner), owner.max() + 1), np.int32)
        own_cost = graph.link_cost[encoding.fleet.tasks.link[encoding.tasks]]
        power = layout.power(self._points)
        misfit = np.minimum(
            (power - power.min(axis=1, keepdims=True)) / layout.spread, self._tuning.most_misfit
        )
        for district, route in enumerate(layout.workload.routes):
            if not (owner == route).any():
                continue
            apart = graph.distances(np.unique(self._ends[:, owner == route]))[self._ends].mean(axis=0)
            apart += (owner != route) * own_cost / 2
            charge = (
                self._tuning.stray_charge * apart
                + self._tuning.misfit_charge * own_cost * misfit[:, district]
            )
            charges[:, route] = np.minimum(charge * graph.scale[0], 2**30)
        return charges

    def _embed(self) -> Floats:
        """A point for each junction."""
        graph = self._encoding.graph
        rows = []
        landmarks = [self._ends[0, 0]]
        nearest = np.full(self._ends.shape[1], np.inf)
        for _ in range(LANDMARKS + 1):
            rows.append(graph.distances(np.array(landmarks[-1:])))
            nearest = np.minimum(nearest, rows[-1][self._ends[0]])
            landmarks.append(self._ends[0, nearest.argmax()])
        distance = np.array(rows) * graph.scale[0]
        # Parts that no street joins lie far apart.
        squared = np.nan_to_num(distance, posinf=2 * distance[np.isfinite(distance)].max()) ** 2
        among = squared[:, landmarks[:-1]]
        centring = np.eye(len(among)) - 1 / len(among)
        values, vectors = np.linalg.eigh(-centring @ (among + among.T) @ centring / 4)
        axes = vectors[:, -DIMENSIONS:] / np.sqrt(np.maximum(values[-DIMENSIONS:], 1e-6 * values[-1] + 1e-9))
        points: Floats = (among.mean(axis=1) - squared.T) @ axes / 2
        return points

    def _access(self, routes: Ints) -> Floats:
        """By route and task, the way from the route's start to the task and on to its end."""
        encoding = self._encoding
        graph = self._encoding.graph
        access = np.zeros((len(routes), self._ends.shape[1]))
        for row, kind in zip(access, encoding.kind[routes], strict=True):
            for place in encoding.fleet.terminals(encoding.fleet.vehicles[kind]):
                if place not in (None, "anywhere"):
                    if place not in self._from_place:
                        apart = graph.distances(np.array([graph.junction[place]]))[self._ends].min(axis=0)
                        self._from_place[place] = np.minimum(apart * graph.scale[0], 2**30)
                    row += self._from_place[place]
        return access
