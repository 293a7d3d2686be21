"""Short routes through the assigned tasks alone, and the limits that those need."""

from dataclasses import dataclass

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.annealing.construction import complete, strict_penalties
from cpp_gis.solver.fleet.annealing.cooling import Cooling, Schedule
from cpp_gis.solver.fleet.annealing.effort import Effort
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import FORBIDDEN, LOAD, Instance
from cpp_gis.solver.fleet.given.first_routes import assigned_route
from cpp_gis.solver.fleet.given.routes import RouteMap, broken_routes, by_vehicle, joined, least_total
from cpp_gis.solver.fleet.given.rules import with_limits
from cpp_gis.solver.fleet.model import Constraint
from cpp_gis.solver.fleet.paths.routing_graph import NO_LIMIT
from cpp_gis.solver.search import Search


@dataclass(frozen=True, eq=False)
class AssignedRoutes:
    """Plans the routes of vehicles that have assigned tasks, under the rules of the ``instance``."""

    encoding: Encoding
    instance: Instance
    tour: Ints
    effort: Effort
    rng: np.random.Generator

    def plan(self, vehicles: Ints, search: Search) -> tuple[RouteMap, Instance]:
        """The routes of these vehicles, and the instance with the limits raised that they cannot keep."""
        parameters = self.encoding.parameters
        unlimited = with_limits(self.instance, vehicles, NO_LIMIT)
        is_assigned = unlimited.tasks["leaving"] == FORBIDDEN
        tasks = np.flatnonzero(is_assigned & np.isin(unlimited.tasks["home"], vehicles))
        first = (assigned_route(self.encoding, unlimited, own, self.tour) for own in vehicles.tolist())
        plan = complete(unlimited, joined(first), strict_penalties(unlimited), tasks)
        work = self.effort.work * len(tasks) / len(self.tour)
        attempt_share = parameters.fleet_size.attempt_share
        if not self._is_settled(tasks, vehicles):
            schedule = Schedule(work, self.effort.heat(search), parameters.heat.last)
            plan = self._annealed(unlimited, plan, schedule, search.part(1 - attempt_share))

        # The shortest route need not be the one that takes least of what is limited.
        routes = by_vehicle(unlimited, plan)
        attempt_work = attempt_share * work / len(vehicles)
        attempt = Schedule(
            attempt_work, parameters.given.most_heat, parameters.heat.last, until_feasible=True
        )
        for vehicle in broken_routes(self.instance, routes).tolist():
            part = search.part(1 / len(vehicles))
            routes[vehicle] = self._annealed(self.instance, routes[vehicle], attempt, part)
        figures = least_total(unlimited).measure(joined(routes.values()))
        return routes, with_limits(self.instance, figures.routes, figures.used[:, LOAD + 1 :])

    def _annealed(self, instance: Instance, plan: Ints, schedule: Schedule, search: Search) -> Ints:
        """The best feasible plan that annealing finds, or else the same one."""
        best = least_total(instance)
        best.offer(plan)
        cooling = Cooling(
            best, self.encoding.parameters.cooling, self.effort.surcharge, self.rng, spares=False
        )
        cooling.run(plan, schedule, search)
        return best.plan if len(best.plan) else plan

    def _is_settled(self, tasks: Ints, vehicles: Ints) -> bool:
        """Whether these tasks leave no choice but that of their orientations, which is made."""
        if Constraint.ORDER not in self.encoding.fleet.constraints:
            return False
        own = self.instance.tasks[tasks]
        places = np.unique(np.c_[own["home"], own["priority"]], axis=0)
        is_all_in_order = len(places) == len(tasks) and (own["priority"] >= 0).all()
        kinds = self.instance.vehicles[vehicles]
        return bool(is_all_in_order and (kinds["last_facility"] == kinds["first_facility"]).all())
