"""The plans from which the annealing starts: districts, a squeezed fleet, or a choice among the tasks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.fleet.annealing.construction import (
    complete,
    cut_sequence,
    share_sequence,
    strict_penalties,
)
from cpp_gis.solver.fleet.annealing.estimates import Estimates
from cpp_gis.solver.fleet.annealing.incumbent import Incumbent
from cpp_gis.solver.fleet.districts.connectivity import join_pieces
from cpp_gis.solver.fleet.districts.drawing import Districts
from cpp_gis.solver.fleet.districts.power_diagram import Layout, Workload
from cpp_gis.solver.fleet.districts.task_order import reorder
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import LOAD
from cpp_gis.solver.fleet.encoding.plans import routes_of, services_of
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE
from cpp_gis.solver.search import Search

# The table of charges for straying has an entry for each task and district. This many take 40 MB.
MOST_CHARGES = 10_000_000
# The pace of driving to a district is taken from so many ways between random tasks.
DRIVES_SAMPLED = 100


@dataclass(frozen=True)
class _Yardstick:
    """What districts even out: a ``measure``, or the load if that is None; and the cost of its ``unit``."""

    measure: int | None
    unit: float


@dataclass(eq=False)
class FirstPlans:
    """Makes plans from the ``tour``. They may break the limits on a route unless they leave tasks out."""

    encoding: Encoding
    incumbent: Incumbent
    tour: Ints
    estimates: Estimates
    rng: np.random.Generator

    def in_districts(self, routes: Ints, search: Search) -> tuple[Ints, Layout] | None:
        """A plan in which each route serves a district, and their layout. None if there can be none."""
        if not self._have_districts(routes, len(self.tour)):
            return None
        instance = self.incumbent.instance
        tuning = self.encoding.parameters.districts
        yardstick = self._yardstick(routes)
        part = search.part(tuning.drawing_share)
        draws = (
            tuning.most_draws
            if search.timed
            else min(tuning.drawing_work // len(self.tour), tuning.most_draws)
        )
        layouts = self.districts.layouts(
            self._workload(routes, yardstick, np.ones(len(self.tour), bool)), part
        )
        layouts = layouts[: max(1, draws // tuning.draws_per_layout[0])]
        repeats = int(np.clip(draws // len(layouts) + search.timed, *tuning.draws_per_layout))
        trials: list[tuple[float, Ints, Layout]] = []
        for layout in (layout for layout in layouts for _ in range(repeats)):
            shares = self._ordered(routes, *self.districts.draw(layout, part if trials else search))
            plan = complete(
                instance,
                share_sequence(instance, shares, routes, strict=False),
                0 * strict_penalties(instance),
            )
            plan = join_pieces(self.encoding, plan)
            figures = self.incumbent.measure(plan)
            if len(figures.left_out):
                return None
            takes = np.zeros(len(instance.vehicles))
            takes[figures.routes] = (
                figures.load if yardstick.measure is None else figures.used[:, yardstick.measure]
            )
            trials.append((layout.learn(yardstick.unit * takes[routes]), plan, layout))
            if part.over():
                break
        return min(trials, key=lambda trial: trial[0])[1:]

    def squeezed(self, routes: Ints) -> Ints:
        """The best plan's fullest routes for these vehicles, with the other tasks inserted at a penalty."""
        instance = self.incumbent.instance
        cost = self.estimates.usage[:, 0]
        shares = [services_of(instance, route) for route in routes_of(instance, self.incumbent.plan)]
        shares.sort(key=lambda share: -cost[instance.orientations["item"][share]].sum())
        shares += [self.tour[:0]] * len(routes)
        plan = share_sequence(instance, shares[: len(routes)], routes, strict=False)
        totals = np.maximum(self.estimates.totals(), 1)
        penalty = 0 * strict_penalties(instance)
        penalty[:, : len(totals)] = self.encoding.parameters.cooling.first_penalty * cost.sum() / totals
        return complete(instance, plan, penalty)

    def selected(self, search: Search) -> Ints:
        """A feasible plan for as many tasks as may fit: those that give most value near the first vehicle."""
        instance = self.incumbent.instance
        routes = self.estimates.largest_first
        cost = self.estimates.usage[:, 0]
        services = instance.orientations[instance.tasks["first"]]
        start = instance.orientations["exit"][instance.vehicles["depot"][routes[0]]]
        start = self.rng.choice(services["exit"]) if start == FLOATING else start
        apart = instance.deadheads.between(start, services["entry"])[:, 0]
        share = min(1, self.estimates.shares().sum())
        dearness = (cost + 1) / instance.tasks["value"]
        weight = self.encoding.parameters.first_plans.dearness * np.quantile(apart, share)
        order = np.argsort(apart + weight * dearness / dearness.mean(), kind="stable")
        chosen = np.isin(np.arange(len(order)), order[np.cumsum(cost[order]) <= share * cost.sum()])
        if self._have_districts(routes, chosen.sum()):
            workload = self._workload(routes, self._yardstick(routes), chosen)
            drawing = search.part(self.encoding.parameters.districts.drawing_share)
            layout = self.districts.layouts(workload, drawing)[0]
            owner, breaks = self.districts.draw(layout, search)
            plan = share_sequence(
                instance, self._ordered(routes, np.where(chosen, owner, -1), breaks), routes, strict=True
            )
        else:
            [sequence] = self._ordered(routes[:1], chosen - 1, np.zeros_like(chosen))
            plan = cut_sequence(instance, sequence, routes)
        return complete(instance, plan, strict_penalties(instance))

    @cached_property
    def districts(self) -> Districts:
        """What draws the districts."""
        return Districts(self.encoding, self.tour, self.rng)

    def _have_districts(self, routes: Ints, tasks: int) -> bool:
        tuning = self.encoding.parameters.districts
        fit = len(self.tour) * (routes.max() + 1) <= MOST_CHARGES
        return bool(fit and 2 <= len(routes) <= tasks / tuning.fewest_tasks)

    def _yardstick(self, routes: Ints) -> _Yardstick:
        """The cost or, where a limit binds, what that counts."""
        estimates = self.estimates
        if estimates.shares()[routes].sum() >= self.encoding.parameters.districts.tight:
            return _Yardstick(0, 1.0)
        binding = int((estimates.totals() / estimates.limits[routes].sum(axis=0)).argmax())
        unit = estimates.usage[:, 0].sum() / max(estimates.totals()[binding], 1)
        return _Yardstick(None if binding == LOAD else binding, unit)

    def _workload(self, routes: Ints, yardstick: _Yardstick, chosen: Bools) -> Workload:
        graph = self.encoding.graph
        instance = self.incumbent.instance
        estimates = self.estimates
        measure = yardstick.measure
        unit = yardstick.unit
        most = estimates.shares()[routes] * estimates.usage[:, 0].sum()
        if measure is None:  # Driving takes none of the load.
            work = (unit * instance.tasks["demand"] + 1) * chosen
            return Workload(work, routes, most, np.zeros_like(self.encoding.fleet.travel), 0.0)
        some = instance.orientations[self.rng.choice(self.tour, (2, DRIVES_SAMPLED))]
        drives = instance.deadheads.between(some["exit"][0], some["entry"][1])
        drives = drives[drives[:, 0] < UNREACHABLE].sum(axis=0)
        work = (unit * estimates.usage[:, measure] + 1) * chosen
        travel = unit * graph.measures[measure].travel * graph.scale[measure]
        return Workload(work, routes, most, travel, unit * drives[measure] / max(drives[0], 1))

    def _ordered(self, routes: Ints, owner: Ints, breaks: Bools) -> list[Ints]:
        """The tasks of each route's district, in a good order."""
        instance = self.incumbent.instance
        task = instance.orientations["item"][self.tour]
        return [
            reorder(instance, self.tour, np.flatnonzero(owner[task] == index), route, breaks[task])
            for index, route in enumerate(routes)
        ]
