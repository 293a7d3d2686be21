"""Set plans against the bound: for the progress line, to end the search early, and in the answer."""

from copy import copy

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.fleet.annealing.incumbent import Figures
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.model import MOST_ROUTES, FleetProblem
from cpp_gis.solver.graph.precision import Precision
from cpp_gis.solver.result import Route, Routes, relative_gap
from cpp_gis.solver.search import Search


class Optimality:
    """Sets plans against the bound, and tells the search's listener."""

    def __init__(
        self, fleet: FleetProblem, encoding: Encoding, relaxation: Relaxation, search: Search
    ) -> None:
        self._fleet = fleet
        self._encoding = encoding
        self._search = search
        self._relaxation = relaxation
        # The bounds are raised beside the search, which must not depend on when unless it is timed anyway.
        self._for_proof = relaxation if search.timed else copy(relaxation)
        costs = (
            fleet.travel.ravel(),
            fleet.tasks.cost.ravel(),
            encoding.graph.edges.penalty,
            [fleet.facilities.cost],
        )
        self._precision = Precision.of_costs(np.concatenate(costs))

    def hear(self, figures: Figures) -> bool:
        """Report the best plan, and say whether the search may end because there can be no better one."""
        fleet = self._fleet
        costs = figures.used[:, 0] / self._encoding.graph.scale[0]
        if self._encoding.single_trips:
            costs = np.array([costs.sum() - (not fleet.facilities.dump) * fleet.facilities.cost])
        cost = float(costs.max(initial=0) if fleet.objective == "longest" else costs.sum())
        # The search's costs are rounded down, so only those of the answer can show a bound to be false.
        bound = 0.0 if len(figures.left_out) else min(self._bound(self._relaxation, len(costs), cost), cost)
        self._search.report(cost, bound)
        busy = fleet.objective == "total" or self._is_few or len(costs) == len(self._encoding.kind)
        settled = busy and self._is_settled(self._for_proof, len(costs), figures.left_out)
        return settled and self._precision.proves(
            min(self._bound(self._for_proof, len(costs), cost), cost), cost
        )

    def answer(self, routes: list[Route], services: Ints) -> Routes:
        """The result, with a bound for the tasks that these orientations serve."""
        fleet = self._fleet
        encoding = self._encoding
        relaxation = self._relaxation
        served = np.sort(encoding.tasks[encoding.instance.orientations["item"][services]])
        left_out = np.setdiff1d(encoding.tasks, served)
        if len(left_out) and fleet.open_ended and len(routes) >= MOST_ROUTES:
            raise InputError(
                f"The work needs more than the limit of {MOST_ROUTES:,} routes. Let each take more."
            )
        if len(left_out):
            relaxation = Relaxation(fleet, encoding.graph, served)
            relaxation.count_cycles(encoding)
            relaxation.refine(encoding, services, self._search.untimed())
        cost = (max if fleet.objective == "longest" else sum)(route.cost for route in routes)
        bound = self._precision.checked(self._bound(relaxation, len(routes), cost), cost)
        optimal = self._is_settled(relaxation, len(routes), left_out) and self._precision.proves(bound, cost)
        fewest = relaxation.fewest_routes if self._is_few and not len(left_out) else None
        if fewest is not None:
            self._precision.checked(fewest, len(routes))
        return Routes(
            tuple(routes),
            cost,
            bound,
            optimal,
            encoding.too_far,
            tuple(left_out.tolist()),
            routes_lower_bound=fewest,
            total_gap=self._total_gap(relaxation, routes),
        )

    @property
    def _is_few(self) -> bool:
        return self._fleet.fewest or self._fleet.open_ended

    def _is_settled(self, relaxation: Relaxation, routes: int, left_out: Ints) -> bool:
        """Whether all is served, and by the fewest routes if those are wanted."""
        return not len(left_out) and (routes == relaxation.fewest_routes or not self._is_few)

    def _total_gap(self, relaxation: Relaxation, routes: list[Route]) -> float | None:
        costs = [route.cost for route in routes]
        if self._fleet.objective != "longest" or len(costs) < 2:
            return None
        bound = self._precision.rounded(relaxation.total(len(costs), max(costs)))
        return relative_gap(sum(costs), self._precision.checked(bound, sum(costs)))

    def _bound(self, relaxation: Relaxation, routes: int, cost: float) -> float:
        routes = routes if self._is_few else sum(vehicle.count or 0 for vehicle in self._fleet.vehicles)
        longest = self._fleet.objective == "longest"
        return self._precision.rounded(
            relaxation.longest(routes, cost) if longest else relaxation.total(routes)
        )
