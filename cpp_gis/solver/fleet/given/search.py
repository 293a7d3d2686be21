"""The steps of the search: lay the given routes, fit in the other tasks, and anneal round the changes."""

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.construction import complete, share_sequence, strict_penalties
from cpp_gis.solver.fleet.annealing.cooling import Cooling, Schedule
from cpp_gis.solver.fleet.annealing.effort import Effort
from cpp_gis.solver.fleet.annealing.estimates import Estimates
from cpp_gis.solver.fleet.annealing.incumbent import Figures, Incumbent
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN
from cpp_gis.solver.fleet.encoding.plans import services_of
from cpp_gis.solver.fleet.encoding.trip_order import in_easy_order
from cpp_gis.solver.fleet.given.assigned import AssignedRoutes
from cpp_gis.solver.fleet.given.first_routes import changed_ways, earlier_routes
from cpp_gis.solver.fleet.given.routes import RouteMap, broken_routes, by_vehicle, joined
from cpp_gis.solver.fleet.given.rules import ruled_instance
from cpp_gis.solver.fleet.model import Constraint, EarlierPlan
from cpp_gis.solver.search import Search


class GivenRouteSearch:
    """Fills an incumbent. The ``tour`` has one orientation of each task, in a good order."""

    def __init__(
        self, encoding: Encoding, incumbent: Incumbent, tour: Ints, seed: int, *, is_sparse: bool
    ) -> None:
        self._encoding = encoding
        self._earlier = encoding.fleet.earlier
        self._tuning = encoding.parameters.given
        self._incumbent = incumbent
        self._tour = tour
        self._is_sparse = is_sparse
        self._rng = np.random.default_rng(seed)
        self._effort = Effort(encoding, tour, is_sparse=is_sparse)
        self._estimates = Estimates(encoding.instance, tour)
        self._instance = ruled_instance(encoding, self._tuning.leaving * self._usual_costs())
        has_count = np.array([vehicle.count is not None for vehicle in encoding.fleet.vehicles])
        is_counted = has_count[encoding.kind]
        self._counted = np.flatnonzero(is_counted)
        self._spare = np.flatnonzero(~is_counted)
        # The tasks round which moves are made.
        self._focus = np.zeros(len(tour), bool)
        # The cost above which a route sheds work, where the routes are not evened out.
        self._cap = np.inf

    def run(self, search: Search) -> None:
        """Search until the time or the work is used up."""
        incumbent = self._incumbent
        given = self._given_routes(search)
        plan = joined(given.values())
        incumbent.judge_by(self._instance, incumbent.goal)
        self._focus[incumbent.offer(plan).left_out] = True
        if self._earlier:
            self._change_little(self._earlier, given, search)
            return
        if self._focus.any():
            self._fit_in(given, search)
        # Choosing what to leave out could drop assigned tasks too.
        if len(incumbent.figures.left_out) and Constraint.ASSIGNMENT not in self._encoding.fleet.constraints:
            heat = self._encoding.parameters.heat
            self._cool(
                incumbent.plan, Schedule(self._effort.work, heat.selective, heat.last, selective=True), search
            )
        if self._encoding.fleet.problem.turns.effort is not None and not self._is_sparse:
            incumbent.offer(in_easy_order(self._encoding, incumbent.plan, search.untimed()), forgiving=True)

    def _change_little(self, earlier: EarlierPlan, given: RouteMap, search: Search) -> None:
        """Mend the earlier routes. If they need no change, they get none, even if one would be shorter."""
        incumbent = self._incumbent
        plan = joined(given.values())
        before = incumbent.measure(plan)
        changed = changed_ways(self._encoding, earlier, plan, self._tuning.changed_length)
        self._focus |= changed
        self._choose_goal(earlier, plan, before)
        if self._focus.any() or not before.feasible:
            self._fit_in(given, search)
        after = incumbent.figures
        has_gained = len(after.left_out) < len(before.left_out) or len(after.routes) > len(before.routes)
        if changed.any() or has_gained or not before.feasible:
            plan = self._with_unchanged_routes(given)
        incumbent.offer(plan, forgiving=True)

    def _usual_costs(self) -> Floats:
        """Each task's own cost, and a mean deadhead."""
        encoding = self._encoding
        own: Floats = encoding.fleet.tasks.cost[encoding.tasks].min(axis=1) * encoding.graph.scale[0]
        return own + max(float(self._estimates.usage[:, 0].mean() - own.mean()), 0)

    def _given_routes(self, search: Search) -> RouteMap:
        """A route for each vehicle that has a count, with every task that is assigned."""
        instance = self._instance
        is_assigned = instance.tasks["leaving"] == FORBIDDEN
        anew = np.unique(instance.tasks["home"][is_assigned])
        routes = by_vehicle(instance, instance.vehicles["depot"][self._counted])
        if self._earlier:
            plan = joined(earlier_routes(self._encoding, instance, self._earlier, self._counted).values())
            plan = complete(instance, plan, strict_penalties(instance), np.flatnonzero(is_assigned))
            routes = by_vehicle(instance, plan)
            is_lacking = is_assigned & (self._incumbent.measure(plan).owner < 0)
            anew = np.intersect1d(
                anew, np.r_[broken_routes(instance, routes), instance.tasks["home"][is_lacking]]
            )
        if len(anew):
            assigned = AssignedRoutes(self._encoding, instance, self._tour, self._effort, self._rng)
            own_routes, self._instance = assigned.plan(anew, search.part(is_assigned.mean()))
            routes |= own_routes
        return routes

    def _choose_goal(self, earlier: EarlierPlan, plan: Ints, before: Figures) -> None:
        """Even out the routes if a vehicle has come or gone. Otherwise only cap their growth."""
        incumbent = self._incumbent
        goal = incumbent.goal._replace(longest=False)
        if incumbent.goal.longest and not goal.fewest:
            if earlier.has_lost_route or len(before.routes) < len(self._counted):
                goal = incumbent.goal
                lenient = ruled_instance(
                    self._encoding, self._tuning.leaving_to_even_out * self._usual_costs()
                )
                self._instance = self._instance._replace(tasks=lenient.tasks)
                self._focus[:] = True
            elif before.used[:, 0].any():
                after = incumbent.measure(complete(self._instance, plan, self._soft_penalties()))
                mean_growth = after.used[:, 0].mean() / before.used[:, 0].mean()
                cap = before.used[:, 0].max() * mean_growth * (1 + self._tuning.most_growth)
                if len(outgrown := after.routes[after.used[:, 0] > cap]):
                    goal = incumbent.goal
                    self._cap = float(cap)
                    self._focus |= np.isin(after.owner, outgrown)
        incumbent.judge_by(self._instance, goal)
        incumbent.offer(plan)

    def _fit_in(self, given: RouteMap, search: Search) -> None:
        """Insert the other tasks, with further routes only if need be, and anneal."""
        incumbent = self._incumbent
        beside = self._completed(joined(given.values()), self._soft_penalties())
        figures = incumbent.offer(beside)
        if figures.feasible and not len(figures.left_out):
            self._improve(beside, search)
            return
        within_limits = self._with_spares_as_needed(given)
        incumbent.offer(within_limits)
        for _ in range(self._tuning.attempts):
            routes = by_vehicle(self._instance, incumbent.plan)
            spares = np.intersect1d(self._spare, incumbent.figures.routes)
            fewer = np.r_[self._counted, spares[:-1]]
            if not len(fewer) or search.over() or not self._may_suffice(fewer):
                break
            squeezed = beside
            if len(spares) > 1:
                without_last = joined(routes[own] for own in fewer.tolist() if own in routes)
                squeezed = self._completed(without_last, self._soft_penalties())
            best = incumbent.plan
            self._improve(squeezed, search.part(0.5))
            if len(spares) <= 1 or incumbent.plan is best:
                break
        if incumbent.plan is within_limits or np.isin(incumbent.figures.routes, self._spare).any():
            self._improve(incumbent.plan, search.part(0.5))

    def _with_spares_as_needed(self, given: RouteMap) -> Ints:
        """A plan within all limits. What a route has no room for goes to another, or to a spare vehicle."""
        instance = self._instance
        routes = dict(given)
        for vehicle in broken_routes(instance, given).tolist():
            services = services_of(instance, given[vehicle])
            routes[vehicle] = share_sequence(instance, [services], np.array([vehicle]), strict=True)
        plan = self._completed(joined(routes.values()), strict_penalties(instance))
        if instance.has_classes and len(self._incumbent.measure(plan).left_out):
            plan = self._with_trips_cut_anew(plan)
        for spare in np.setdiff1d(self._spare, list(routes)).tolist():
            if not len(self._incumbent.measure(plan).left_out):
                break
            plan = self._completed(np.r_[plan, instance.vehicles["depot"][spare]], strict_penalties(instance))
        return plan

    def _with_trips_cut_anew(self, plan: Ints) -> Ints:
        """Make room for tasks whose class or place in the order ties them to a trip that is full."""
        instance = self._instance
        routes = by_vehicle(instance, plan)
        for vehicle, overfull in by_vehicle(instance, self._completed(plan, self._soft_penalties())).items():
            services = services_of(instance, overfull)
            if len(services) > len(services_of(instance, routes[vehicle])):
                cut = share_sequence(instance, [services], np.array([vehicle]), strict=True)
                if len(services_of(instance, cut)) == len(services):
                    routes[vehicle] = cut
        return self._completed(joined(routes.values()), strict_penalties(instance))

    def _may_suffice(self, routes: Ints) -> bool:
        """Whether these routes may have room for all, by what the best plan takes."""
        room = self._estimates.shares(self._incumbent.figures)[routes].sum()
        hoped_saving = self._encoding.parameters.fleet_size.hoped_saving
        return bool(room > 1 - hoped_saving or len(self._tour) < self._encoding.parameters.heat.few_tasks)

    def _completed(self, plan: Ints, penalty: Floats) -> Ints:
        """Insert what a plan lacks: first the tasks with a place in the order, then as the tour has them."""
        instance = self._instance
        tasks = instance.orientations["item"][self._tour].astype(np.int64)
        priority = instance.tasks["priority"][tasks]
        tasks = tasks[np.argsort(np.where(priority < 0, np.inf, priority), kind="stable")]
        even_cost = self._cap
        if self._evens_out:
            figures = self._incumbent.measure(plan)
            total = figures.used[:, 0].sum() + self._estimates.usage[figures.left_out, 0].sum()
            even_cost = max(total / len(self._counted), 1)
        return complete(instance, plan, penalty, tasks, even_cost) if len(plan) else plan

    def _soft_penalties(self) -> Floats:
        """Penalties at which a task joins a route beside it even if that is full."""
        totals = np.maximum(self._estimates.totals(), 1)
        penalty = 0 * strict_penalties(self._instance)
        penalty[:, : len(totals)] = self._estimates.usage[:, 0].sum() / totals
        return penalty

    def _improve(self, plan: Ints, search: Search) -> None:
        """Anneal round the changes, and throughout each route that breaks a limit."""
        instance = self._instance
        owner = self._incumbent.measure(plan).owner
        is_changed = self._focus | (owner != instance.tasks["home"])
        focus = np.isin(np.arange(len(owner)), instance.near[is_changed])
        focus |= np.isin(owner, broken_routes(instance, by_vehicle(instance, plan)))
        work = self._effort.work
        heat = self._effort.heat(search)
        if self._earlier and not self._evens_out:
            work = min(self._tuning.work_per_task * focus.sum(), self._tuning.most_work * work)
            heat = min(heat, self._tuning.most_heat)
        cold = self._encoding.parameters.heat.last
        cooled = self._cool(plan, Schedule(work, heat, cold, focus=focus, cap=self._cap), search)
        # Among many full routes, one is nearly always a little over its limit.
        if not self._incumbent.measure(cooled).feasible:
            repaired = self._with_spares_as_needed(by_vehicle(instance, cooled))
            left_out = self._incumbent.measure(repaired).left_out
            if (instance.tasks["leaving"][left_out] != FORBIDDEN).all():
                self._incumbent.offer(repaired)

    def _cool(self, plan: Ints, schedule: Schedule, search: Search) -> Ints:
        tuning = self._encoding.parameters.cooling
        cooling = Cooling(self._incumbent, tuning, self._effort.surcharge, self._rng, spares=False)
        return cooling.run(plan, schedule, search)

    @property
    def _evens_out(self) -> bool:
        goal = self._incumbent.goal
        return goal.longest and not goal.fewest and self._cap == np.inf

    def _with_unchanged_routes(self, given: RouteMap) -> Ints:
        """The best plan, with the given order back in each route that has gained nothing by another."""
        instance = self._instance
        routes = by_vehicle(instance, self._incumbent.plan)
        for vehicle in routes.keys() & given.keys():
            before = self._incumbent.measure(given[vehicle])
            after = self._incumbent.measure(routes[vehicle])
            is_same_work = np.array_equal(before.owner, after.owner)
            if is_same_work and before.feasible and before.used[:, 0].sum() <= after.used[:, 0].sum():
                routes[vehicle] = given[vehicle]
        return joined(routes.values())
