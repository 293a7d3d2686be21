"""The steps of a fleet search: a first plan, the number of routes, districts, and annealing."""

import math
from dataclasses import replace

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.annealing.construction import (
    complete,
    cut_sequence,
    share_sequence,
    strict_penalties,
)
from cpp_gis.solver.fleet.annealing.cooling import Cooling, Schedule
from cpp_gis.solver.fleet.annealing.effort import Effort
from cpp_gis.solver.fleet.annealing.estimates import AMPLE, Estimates
from cpp_gis.solver.fleet.annealing.incumbent import Figures, Incumbent
from cpp_gis.solver.fleet.districts.connectivity import join_pieces
from cpp_gis.solver.fleet.districts.power_diagram import Layout
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.plans import routes_of, services_of, vehicles_of
from cpp_gis.solver.fleet.encoding.trip_order import in_easy_order
from cpp_gis.solver.fleet.search.first_plans import FirstPlans
from cpp_gis.solver.search import Search


class FleetSearch:
    """Improves an incumbent, starting from a ``tour``: one orientation of each task, in a good order."""

    def __init__(
        self, encoding: Encoding, incumbent: Incumbent, tour: Ints, seed: int, *, is_sparse: bool
    ) -> None:
        rng = np.random.default_rng(seed)
        self._encoding = encoding
        self._parameters = encoding.parameters
        self._incumbent = incumbent
        self._tour = tour
        self._is_sparse = is_sparse
        self._effort = Effort(encoding, tour, is_sparse=is_sparse)
        self._estimates = Estimates(encoding.instance, tour)
        self._first_plans = FirstPlans(encoding, incumbent, tour, self._estimates, rng)
        self._layout: Layout | None = None
        self._cooling = Cooling(
            incumbent, self._parameters.cooling, self._effort.surcharge, rng, spares=encoding.single_trips
        )

    def run(self, search: Search) -> None:
        """Search until the time or the work is used up."""
        effort = self._parameters.effort
        if self._estimates.shares().sum() < AMPLE:  # Tasks may be left out, and then need another bound.
            search = search.part(1 - effort.late_bound_share)
        if self._encoding.fleet.problem.turns.effort is None or self._is_sparse:
            self._improve(search.part())
            return
        self._improve(search.part(1 - effort.easy_order_share))
        self._incumbent.offer(in_easy_order(self._encoding, self._incumbent.plan, search), forgiving=True)

    def _improve(self, search: Search) -> None:
        """Take the steps in turn: serve everything if that can be done, use few routes, and shorten them."""
        incumbent = self._incumbent
        routes = self._estimates.largest_first
        hoped_saving = self._parameters.fleet_size.hoped_saving
        self._cut_tour(search)
        if search.over() or incumbent.is_proven():
            return
        if len(incumbent.figures.left_out) and self._estimates.shares().sum() > 1 - hoped_saving:
            self._attempt(routes, search)
        if len(incumbent.figures.left_out):
            self._select(search)
            return
        if incumbent.goal.fewest:
            self._reduce_fleet(search)
            routes = incumbent.figures.routes
        plan = self._in_districts(routes, search) if self._layout is None else None
        self._anneal(self._with_idle(routes) if plan is None else plan, search)

    def _cut_tour(self, search: Search) -> None:
        """Offer the tour cut into routes: as few as the limits allow, and then as even as can be."""
        incumbent = self._incumbent
        instance = self._incumbent.instance
        routes = self._estimates.largest_first
        priority = instance.tasks["priority"][instance.orientations["item"][self._tour]]
        tour = self._tour[np.argsort(priority, kind="stable")]
        figures = incumbent.offer(
            complete(instance, cut_sequence(instance, tour, routes), strict_penalties(instance))
        )
        routes = figures.routes if incumbent.goal.fewest else routes
        if not incumbent.goal.longest or len(routes) < 2 or len(figures.left_out):
            return
        low = max(figures.used[:, 0].sum() / len(routes), 1)
        high = figures.used[:, 0].max()
        tuning = self._parameters.first_plans
        for _ in range(tuning.cut_bisections):
            if high <= low or (search.over() and high < tuning.even_enough * low):
                break
            middle = math.sqrt(low * high)
            fits = not len(incumbent.offer(cut_sequence(instance, tour, routes, middle)).left_out)
            if fits:
                high = middle
            else:
                low = middle

    def _reduce_fleet(self, search: Search) -> None:
        """Try to do with fewer routes, guessing their number from what the last attempt took."""
        vehicles = self._estimates.largest_first
        figures = self._incumbent.figures
        too_few = 0
        tuning = self._parameters.fleet_size
        for _ in range(tuning.attempts):
            enough = len(self._incumbent.figures.routes)
            room = np.cumsum(self._estimates.shares(figures)[vehicles])
            guess = int(np.searchsorted(room, 1 - tuning.hoped_saving / 4))
            count = min(max(guess, too_few) + 1, enough - 1)
            if (
                count <= too_few
                or search.over()
                or not self._is_worth_trying(room[count - 1], tuning.hoped_saving)
            ):
                return
            figures = self._attempt(vehicles[:count], search)
            too_few = too_few if len(self._incumbent.figures.routes) <= count else count

    def _is_worth_trying(self, room: float, hoped_saving: float) -> bool:
        """Among few tasks the estimate of the room is poor, and an attempt is cheap."""
        return room > 1 - hoped_saving or len(self._tour) < self._parameters.heat.few_tasks

    def _attempt(self, routes: Ints, search: Search) -> Figures:
        """Search briefly for a plan in which these routes serve everything. Return how that ends."""
        incumbent = self._incumbent
        charges = self._incumbent.instance.stray
        layout = self._layout
        plan = self._in_districts(routes, search)
        if plan is None:
            plan = self._first_plans.squeezed(routes)
        figures = incumbent.offer(plan)
        tuning = self._parameters.fleet_size
        # A start has more to save than a finished plan.
        hopeful = self._is_worth_trying(
            self._estimates.shares(figures)[routes].sum(), 2 * tuning.hoped_saving
        )
        if hopeful and not figures.feasible and not len(figures.left_out):
            hot = min(self._effort.heat(search), tuning.attempt_heat)
            schedule = Schedule(
                tuning.attempt_share * self._effort.work, hot, self._parameters.heat.last, until_feasible=True
            )
            figures = incumbent.offer(self._cooling.run(plan, schedule, search.part(tuning.attempt_share)))
        if not figures.feasible or len(figures.left_out):
            self._layout = layout
            incumbent.charge_straying(charges)
        return figures

    def _select(self, search: Search) -> None:
        """Serve as much as fits. That comes before compactness, so straying is free."""
        incumbent = self._incumbent
        incumbent.offer(self._first_plans.selected(search))
        schedule = Schedule(
            self._effort.work, self._parameters.heat.selective, self._parameters.heat.last, selective=True
        )
        self._cooling.run(
            self._with_idle(self._estimates.largest_first),
            schedule,
            search.part(1 - self._parameters.effort.repair_share),
        )
        incumbent.offer(complete(incumbent.instance, incumbent.plan, strict_penalties(incumbent.instance)))

    def _in_districts(self, routes: Ints, search: Search) -> Ints | None:
        """Offer a plan in districts, if those suit the goal."""
        goal = self._incumbent.goal
        if not (goal.longest or goal.fewest) or not (found := self._first_plans.in_districts(routes, search)):
            return None
        plan, self._layout = found
        plan = self._settled(plan)
        self._incumbent.offer(plan)
        return plan

    def _settled(self, plan: Ints) -> Ints:
        """Join up the plan's pieces, and from now on charge for straying from its districts."""
        if self._layout and self._encoding.fleet.compact:
            plan = join_pieces(self._encoding, plan)
            owner = self._incumbent.measure(plan).owner
            self._incumbent.charge_straying(self._first_plans.districts.stray_charges(self._layout, owner))
        return plan

    def _anneal(self, plan: Ints, search: Search) -> None:
        """The main run of the annealing, and the repair of the plan at which it ends."""
        incumbent = self._incumbent
        schedule = Schedule(self._effort.work, self._effort.heat(search), self._parameters.heat.last)
        in_districts = incumbent.instance.stray.shape[1] > 0
        for first, last in self._parameters.districts.spans if in_districts else [(0.0, 1.0)]:
            part = replace(schedule, work=(last - first) * schedule.work, span=(first, last))
            share = (1 - self._parameters.effort.repair_share) * (last - first) / (1 - first)
            plan = self._cooling.run(plan, part, search.part(share))
            if last < 1 and not search.over():
                plan = self._settled(plan)
        if not incumbent.offer(plan).feasible:
            # Drop what does not fit, and insert it elsewhere.
            instance = incumbent.instance
            shares = [services_of(instance, route) for route in routes_of(instance, plan)]
            plan = share_sequence(instance, shares, vehicles_of(instance, plan), strict=True)
            incumbent.offer(complete(instance, plan, strict_penalties(instance)))
        if in_districts:
            incumbent.offer(join_pieces(self._encoding, incumbent.plan), forgiving=True)

    def _with_idle(self, routes: Ints) -> Ints:
        """The best plan, with an empty route for each of these vehicles that it lacks, and for no other."""
        instance = self._incumbent.instance
        plan = self._incumbent.plan
        busy = np.concatenate([plan[:0], *(route for route in routes_of(instance, plan) if len(route) > 1)])
        idle = np.setdiff1d(routes, vehicles_of(instance, busy))
        return np.concatenate([busy, instance.vehicles["depot"][idle]])
