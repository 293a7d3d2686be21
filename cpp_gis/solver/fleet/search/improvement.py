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
from cpp_gis.solver.fleet.annealing.incumbent import Figures, Incumbent, routes_of, services_of, vehicles_of
from cpp_gis.solver.fleet.districts.connectivity import join_pieces
from cpp_gis.solver.fleet.districts.power_diagram import Layout
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.search.estimates import AMPLE, Estimates
from cpp_gis.solver.fleet.search.first_plans import Starts
from cpp_gis.solver.fleet.search.trip_order import eased
from cpp_gis.solver.search import Search

# Without a time limit each core does at most this work for each task. It does about the second in a second,
# and less under limits.
MOST_WORK_PER_TASK, WORK_PER_SECOND = 40_000, 15e6
# It also does at most a base plus so much for each task. Districts of one trip need work only at their
# borders, and a sparse job has time to spare while its bound is raised.
WORK, BORDER_WORK, SPARSE_WORK = (15e6, 500), (3e6, 400), (20e6, 10_000)
# Heat undoes what the postman tour knows. So the first temperature grows with the work for each task, by
# this ratio and between these ends.
WORK_PER_HEAT, HEATS, COLD = 2e5, (0.08, 0.5), 0.01
# A few tasks are soon in order again.
FEW_TASKS, FEW_TASKS_HEAT = 100, 0.7
# In a sparse job the heat must suffice to change the order of villages. Full trips never recover.
SPARSE_HEAT, SPARSE_LIMITED_HEAT = 3.0, 0.5
# To trade one task for another, the heat must be near what a task is worth.
SELECTIVE_HEAT = 1.0
# The tour is cut evenly in so many tries, or if the time is up until it is within this multiple of the best.
CUT_BISECTIONS, EVEN_ENOUGH = 8, 1.1
# There are so many attempts at fewer routes at most, each with this share of the work and at most this heat.
ATTEMPTS, ATTEMPT_SHARE, ATTEMPT_HEAT = 4, 0.2, 0.2
# Annealing may save this share of what a plan takes, so one that is over its limits by less is worth a try.
HOPED_SAVING = 0.04
# The annealing pauses at these points for the districts to follow the routes.
SPANS = (0.0, 0.4), (0.4, 0.7), (0.7, 1.0)
# Of a time limit, these shares are kept for a last repair, an easy order, and a bound on what is served.
REPAIR_SHARE, EASING_SHARE, LATE_BOUND_SHARE = 0.01, 0.04, 0.05


class FleetSearch:
    """Improves an incumbent, starting from a ``tour``: one orientation of each task, in a good order."""

    def __init__(
        self, encoding: Encoding, incumbent: Incumbent, tour: Ints, seed: int, *, is_sparse: bool
    ) -> None:
        fleet = encoding.fleet
        graph = encoding.graph
        instance = encoding.instance
        rng = np.random.default_rng(seed)
        self._encoding, self._incumbent, self._tour = encoding, incumbent, tour
        self._estimates = Estimates(instance, tour)
        self._starts = Starts(encoding, incumbent, tour, self._estimates, rng)
        self._layout: Layout | None = None
        travel = fleet.travel.ravel()[graph.passage[encoding.orientation[tour]]] * graph.scale[0]
        surcharge = (instance.orientations["takes"][tour, 0] - (not graph.of_arcs) * travel).mean()
        self._cooling = Cooling(incumbent, surcharge, rng, spares=encoding.single_trips)
        self._is_sparse = is_sparse
        borders_only = fleet.compact and not (fleet.all_facilities or instance.has_classes)
        base, per_task = SPARSE_WORK if self._is_sparse else BORDER_WORK if borders_only else WORK
        self._work = min(
            MOST_WORK_PER_TASK * len(tour), (base + per_task * len(tour)) / math.sqrt(len(graph.scale))
        )

    def run(self, search: Search) -> None:
        """Search until the time or the work is used up."""
        eases = self._encoding.fleet.problem.turns.effort is not None and not self._is_sparse
        search = search.part(1 - LATE_BOUND_SHARE * (self._estimates.shares().sum() < AMPLE))
        self._improve(search.part(1 - EASING_SHARE * eases))
        if eases:
            self._incumbent.offer(eased(self._encoding, self._incumbent.plan, search), forgiving=True)

    def _improve(self, search: Search) -> None:
        incumbent, routes = self._incumbent, self._estimates.largest_first
        self._cut_tour(search)
        if search.over() or incumbent.is_proven():
            return
        if len(incumbent.figures.left_out) and self._estimates.shares().sum() > 1 - HOPED_SAVING:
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
        incumbent, instance, routes = self._incumbent, self._incumbent.instance, self._estimates.largest_first
        priority = instance.tasks["priority"][instance.orientations["item"][self._tour]]
        tour = self._tour[np.argsort(priority, kind="stable")]
        figures = incumbent.offer(
            complete(instance, cut_sequence(instance, tour, routes), strict_penalties(instance))
        )
        routes = figures.routes if incumbent.goal.fewest else routes
        if not incumbent.goal.longest or len(routes) < 2 or len(figures.left_out):
            return
        low, high = max(figures.used[:, 0].sum() / len(routes), 1), figures.used[:, 0].max()
        for _ in range(CUT_BISECTIONS):
            if high <= low or (search.over() and high < EVEN_ENOUGH * low):
                break
            middle = math.sqrt(low * high)
            fits = not len(incumbent.offer(cut_sequence(instance, tour, routes, middle)).left_out)
            low, high = (low, middle) if fits else (middle, high)

    def _reduce_fleet(self, search: Search) -> None:
        """Try to do with fewer routes, guessing their number from what the last attempt took."""
        vehicles, figures, too_few = self._estimates.largest_first, self._incumbent.figures, 0
        for _ in range(ATTEMPTS):
            enough = len(self._incumbent.figures.routes)
            room = np.cumsum(self._estimates.shares(figures)[vehicles])
            count = min(max(int(np.searchsorted(room, 1 - HOPED_SAVING / 4)), too_few) + 1, enough - 1)
            if count <= too_few or search.over() or not self._is_worth_trying(room[count - 1], HOPED_SAVING):
                return
            figures = self._attempt(vehicles[:count], search)
            too_few = too_few if len(self._incumbent.figures.routes) <= count else count

    def _is_worth_trying(self, room: float, hoped_saving: float) -> bool:
        """Among few tasks the estimate of the room is poor, and an attempt is cheap."""
        return room > 1 - hoped_saving or len(self._tour) < FEW_TASKS

    def _attempt(self, routes: Ints, search: Search) -> Figures:
        """Search briefly for a plan in which these routes serve everything. Return how that ends."""
        incumbent, charges, layout = self._incumbent, self._incumbent.instance.stray, self._layout
        plan = self._in_districts(routes, search)
        figures = incumbent.offer(plan := self._starts.squeezed(routes) if plan is None else plan)
        # A start has more to save than a finished plan.
        hopeful = self._is_worth_trying(self._estimates.shares(figures)[routes].sum(), 2 * HOPED_SAVING)
        if hopeful and not figures.feasible and not len(figures.left_out):
            hot = min(self._heat(search), ATTEMPT_HEAT)
            schedule = Schedule(ATTEMPT_SHARE * self._work, hot, COLD, until_feasible=True)
            figures = incumbent.offer(self._cooling.run(plan, schedule, search.part(ATTEMPT_SHARE)))
        if not figures.feasible or len(figures.left_out):
            self._layout = layout
            incumbent.charge_straying(charges)
        return figures

    def _select(self, search: Search) -> None:
        """Serve as much as fits. That comes before compactness, so straying is free."""
        incumbent = self._incumbent
        incumbent.offer(self._starts.selected(search))
        schedule = Schedule(self._work, SELECTIVE_HEAT, COLD, selective=True)
        self._cooling.run(
            self._with_idle(self._estimates.largest_first), schedule, search.part(1 - REPAIR_SHARE)
        )
        incumbent.offer(complete(incumbent.instance, incumbent.plan, strict_penalties(incumbent.instance)))

    def _in_districts(self, routes: Ints, search: Search) -> Ints | None:
        """Offer a plan in districts, if those suit the goal."""
        goal = self._incumbent.goal
        if not (goal.longest or goal.fewest) or not (found := self._starts.in_districts(routes, search)):
            return None
        plan, self._layout = found
        self._incumbent.offer(plan := self._settled(plan))
        return plan

    def _settled(self, plan: Ints) -> Ints:
        """Join up the plan's pieces, and from now on charge for straying from its districts."""
        if self._layout and self._encoding.fleet.compact:
            plan = join_pieces(self._encoding, plan)
            owner = self._incumbent.measure(plan).owner
            self._incumbent.charge_straying(self._starts.districts.stray_charges(self._layout, owner))
        return plan

    def _anneal(self, plan: Ints, search: Search) -> None:
        incumbent, schedule = self._incumbent, Schedule(self._work, self._heat(search), COLD)
        in_districts = incumbent.instance.stray.shape[1] > 0
        for first, last in SPANS if in_districts else [(0.0, 1.0)]:
            part = replace(schedule, work=(last - first) * schedule.work, span=(first, last))
            share = (1 - REPAIR_SHARE) * (last - first) / (1 - first)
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

    def _heat(self, search: Search) -> float:
        if self._is_sparse:
            fleet = self._encoding.fleet
            return SPARSE_LIMITED_HEAT if fleet.all_facilities or len(fleet.limited) else SPARSE_HEAT
        if len(self._tour) < FEW_TASKS:
            return FEW_TASKS_HEAT
        work = search.seconds_left() * WORK_PER_SECOND if search.timed else self._work
        return float(np.clip(work / len(self._tour) / WORK_PER_HEAT, *HEATS))

    def _with_idle(self, routes: Ints) -> Ints:
        """The best plan, with an empty route for each of these vehicles that it lacks, and for no other."""
        instance, plan = self._incumbent.instance, self._incumbent.plan
        busy = np.concatenate([plan[:0], *(route for route in routes_of(instance, plan) if len(route) > 1)])
        idle = np.setdiff1d(routes, vehicles_of(instance, busy))
        return np.concatenate([busy, instance.vehicles["depot"][idle]])
