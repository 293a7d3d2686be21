"""The steps of the search: lay the given routes, fit in the other tasks, and anneal round the changes."""

from collections.abc import Iterable

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.annealing.construction import complete, share_sequence, strict_penalties
from cpp_gis.solver.fleet.annealing.cooling import Cooling, Schedule
from cpp_gis.solver.fleet.annealing.incumbent import Incumbent
from cpp_gis.solver.fleet.annealing.ranking import Goal
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN, LOAD, Instance
from cpp_gis.solver.fleet.encoding.plans import routes_of, services_of, vehicles_of
from cpp_gis.solver.fleet.given.first_routes import assigned_route, changed_ways, earlier_routes
from cpp_gis.solver.fleet.given.rules import ruled_instance, with_limits
from cpp_gis.solver.fleet.model import Constraint, EarlierPlan
from cpp_gis.solver.fleet.paths.routing_graph import NO_LIMIT
from cpp_gis.solver.fleet.search.effort import Effort
from cpp_gis.solver.fleet.search.estimates import Estimates
from cpp_gis.solver.fleet.search.trip_order import in_easy_order
from cpp_gis.solver.search import Search

# A route, with its depot first, by its vehicle.
Routes = dict[int, Ints]

_LEAST_TOTAL = Goal(longest=False, fewest=False)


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
        is_counted = np.array([vehicle.count is not None for vehicle in encoding.fleet.vehicles])[
            encoding.kind
        ]
        self._counted = np.flatnonzero(is_counted)
        self._spare = np.flatnonzero(~is_counted)
        # The tasks round which moves are made.
        self._focus = np.zeros(len(tour), bool)
        self._cap = np.inf

    def run(self, search: Search) -> None:
        """Search until the time or the work is used up. An earlier plan that needs no change gets none."""
        incumbent = self._incumbent
        given = self._given_routes(search)
        plan = _joined(given.values())
        incumbent.judge_by(self._instance, incumbent.goal)
        waiting = incumbent.offer(plan).left_out
        self._focus[waiting] = True
        if self._earlier:
            self._focus |= changed_ways(self._encoding, self._earlier, plan, self._tuning.changed_length)
            self._choose_goal(self._earlier, plan)
        if self._focus.any() or not incumbent.offer(plan).feasible:
            self._fit_in(given, search)
        if self._earlier:
            incumbent.offer(self._with_unchanged_routes(given), forgiving=True)
        elif self._encoding.fleet.problem.turns.effort is not None and not self._is_sparse:
            incumbent.offer(in_easy_order(self._encoding, incumbent.plan, search.untimed()), forgiving=True)

    def _usual_costs(self) -> Floats:
        """Each task's own cost, and a mean deadhead."""
        encoding = self._encoding
        own: Floats = encoding.fleet.tasks.cost[encoding.tasks].min(axis=1) * encoding.graph.scale[0]
        return own + max(float(self._estimates.usage[:, 0].mean() - own.mean()), 0)

    def _given_routes(self, search: Search) -> Routes:
        """A route for each vehicle that has a count, with every task that is assigned."""
        instance = self._instance
        is_assigned = instance.tasks["leaving"] == FORBIDDEN
        assigned = np.flatnonzero(is_assigned)
        with_assigned = np.unique(instance.tasks["home"][assigned])
        if self._earlier:
            routes = earlier_routes(self._encoding, instance, self._earlier, self._counted)
            plan = complete(instance, _joined(routes.values()), strict_penalties(instance), assigned)
            routes = _by_vehicle(instance, plan)
            lacking = instance.tasks["home"][np.setdiff1d(assigned, _tasks_of(instance, plan))]
            anew = np.intersect1d(with_assigned, np.r_[self._broken(instance, routes), lacking])
        else:
            routes = {
                route: instance.vehicles["depot"][route : route + 1] for route in self._counted.tolist()
            }
            anew = with_assigned
        if len(anew):
            routes |= self._assigned_routes(anew, search.part(is_assigned.mean()))
        return routes

    def _assigned_routes(self, vehicles: Ints, search: Search) -> Routes:
        """Short routes through the assigned tasks alone. The limits that they cannot keep are raised."""
        instance = with_limits(self._instance, vehicles, NO_LIMIT)
        tasks = np.flatnonzero(
            (instance.tasks["leaving"] == FORBIDDEN) & np.isin(instance.tasks["home"], vehicles)
        )
        plan = _joined(
            assigned_route(self._encoding, instance, route, self._tour) for route in vehicles.tolist()
        )
        shortest = Incumbent(instance, _LEAST_TOTAL, lambda _: False)
        shortest.offer(complete(instance, plan, strict_penalties(instance), tasks))
        work = self._effort.work * len(tasks) / len(self._tour)
        if not self._is_settled(tasks, vehicles):
            self._cool(
                shortest,
                shortest.plan,
                Schedule(work, self._effort.heat(search), self._cold),
                search.part(0.9),
            )
        routes = _by_vehicle(instance, shortest.plan)

        for vehicle in self._broken(self._instance, routes).tolist():
            within = Incumbent(self._instance, _LEAST_TOTAL, lambda _: False)
            attempt = Schedule(
                work / len(vehicles) / 4, self._tuning.most_heat, self._cold, until_feasible=True
            )
            self._cool(within, routes[vehicle], attempt, search.part(1 / len(vehicles)))
            if len(within.plan):
                routes[vehicle] = within.plan
        figures = shortest.measure(_joined(routes.values()))
        self._instance = with_limits(self._instance, figures.routes, figures.used[:, LOAD + 1 :])
        return routes

    def _is_settled(self, tasks: Ints, vehicles: Ints) -> bool:
        """Whether these assigned tasks leave no choice but that of their orientations, which is made."""
        own = self._instance.tasks[tasks]
        places = np.unique(np.c_[own["home"], own["priority"]], axis=0)
        reloads = (
            self._instance.vehicles[vehicles]["last_facility"]
            > self._instance.vehicles[vehicles]["first_facility"]
        )
        has_order = Constraint.ORDER in self._encoding.fleet.constraints
        return bool(
            has_order and len(places) == len(tasks) and (own["priority"] >= 0).all() and not reloads.any()
        )

    def _choose_goal(self, earlier: EarlierPlan, plan: Ints) -> None:
        """Even out the routes if a vehicle has come or gone. Otherwise only cap their growth."""
        incumbent = self._incumbent
        goal = incumbent.goal._replace(longest=False)
        before = incumbent.measure(plan)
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

    def _fit_in(self, given: Routes, search: Search) -> None:
        """Insert the other tasks, with further routes only if need be, and anneal."""
        incumbent = self._incumbent
        beside = self._completed(_joined(given.values()), self._soft_penalties())
        figures = incumbent.offer(beside)
        if figures.feasible and not len(figures.left_out):
            self._improve(beside, search)
            return
        within_limits = self._with_spares_as_needed(given)
        incumbent.offer(within_limits)
        for _ in range(self._tuning.attempts):
            routes = _by_vehicle(self._instance, incumbent.plan)
            spares = np.intersect1d(self._spare, incumbent.figures.routes)
            fewer = np.r_[self._counted, spares[:-1]]
            if not len(fewer) or search.over() or not self._may_suffice(fewer):
                break
            if len(spares) > 1:
                squeezed = self._completed(
                    _joined(routes[own] for own in fewer.tolist()), self._soft_penalties()
                )
            else:
                squeezed = beside
            best = incumbent.plan
            self._improve(squeezed, search.part(0.5))
            if len(spares) <= 1 or incumbent.plan is best:
                break
        if incumbent.plan is within_limits or np.isin(incumbent.figures.routes, self._spare).any():
            self._improve(incumbent.plan, search.part(0.5))
        # The choice of what to leave out would drop assigned tasks too, and would upset an earlier plan.
        is_all_free = not (self._instance.tasks["leaving"]).any() and not self._earlier
        if len(incumbent.figures.left_out) and is_all_free:
            heat = self._encoding.parameters.heat.selective
            self._cool(
                incumbent,
                incumbent.plan,
                Schedule(self._effort.work, heat, self._cold, selective=True),
                search,
            )

    def _with_spares_as_needed(self, given: Routes) -> Ints:
        """A plan within all limits. What a route has no room for goes to another, or to a spare vehicle."""
        instance = self._instance
        routes = dict(given)
        for vehicle in self._broken(instance, given).tolist():
            services = services_of(instance, given[vehicle])
            routes[vehicle] = share_sequence(instance, [services], np.array([vehicle]), strict=True)
        plan = self._completed(_joined(routes.values()), strict_penalties(instance))
        for spare in self._spare.tolist():
            if not len(self._incumbent.measure(plan).left_out):
                break
            plan = self._completed(np.r_[plan, instance.vehicles["depot"][spare]], strict_penalties(instance))
        return plan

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
        focus = _with_neighbours(instance, self._focus | (owner != instance.tasks["home"]))
        focus |= np.isin(owner, self._broken(instance, _by_vehicle(instance, plan)))
        work = self._effort.work
        heat = self._effort.heat(search)
        if self._earlier and not self._evens_out:
            work = min(self._tuning.work_per_task * focus.sum(), self._tuning.most_work * work)
            heat = min(heat, self._tuning.most_heat)
        self._cool(
            self._incumbent, plan, Schedule(work, heat, self._cold, focus=focus, cap=self._cap), search
        )

    def _cool(self, incumbent: Incumbent, plan: Ints, schedule: Schedule, search: Search) -> None:
        tuning = self._encoding.parameters.cooling
        Cooling(incumbent, tuning, self._effort.surcharge, self._rng, spares=False).run(
            plan, schedule, search
        )

    @property
    def _evens_out(self) -> bool:
        goal = self._incumbent.goal
        return goal.longest and not goal.fewest and self._cap == np.inf

    @property
    def _cold(self) -> float:
        return self._encoding.parameters.heat.last

    def _broken(self, instance: Instance, routes: Routes) -> Ints:
        """The vehicles whose routes break a limit of this instance."""
        judge = Incumbent(instance, _LEAST_TOTAL, lambda _: False)
        return np.array(
            [vehicle for vehicle, route in routes.items() if not judge.measure(route).feasible], np.int64
        )

    def _with_unchanged_routes(self, given: Routes) -> Ints:
        """The best plan, with the given order back in each route that has gained nothing by another."""
        instance = self._instance
        routes = _by_vehicle(instance, self._incumbent.plan)
        for vehicle in routes.keys() & given.keys():
            before = self._incumbent.measure(given[vehicle])
            after = self._incumbent.measure(routes[vehicle])
            is_same_work = np.array_equal(before.owner, after.owner)
            if is_same_work and before.feasible and before.used[:, 0].sum() <= after.used[:, 0].sum():
                routes[vehicle] = given[vehicle]
        return _joined(routes.values())


def _joined(routes: Iterable[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, np.int64), *routes])


def _by_vehicle(instance: Instance, plan: Ints) -> Routes:
    return dict(zip(vehicles_of(instance, plan).tolist(), routes_of(instance, plan), strict=False))


def _tasks_of(instance: Instance, plan: Ints) -> Ints:
    return np.asarray(instance.orientations["item"][services_of(instance, plan)], np.int64)


def _with_neighbours(instance: Instance, tasks: Bools) -> Bools:
    return np.isin(np.arange(len(tasks)), instance.near[tasks])
