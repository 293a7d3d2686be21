"""What the tour says of the work: how much each task takes, and how much of it all each vehicle can do."""

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.incumbent import Figures
from cpp_gis.solver.fleet.encoding.instance import LOAD, Instance
from cpp_gis.solver.fleet.paths.routing_graph import NO_LIMIT

# A few long legs, as between parts that no way joins, say nothing of what a route will take.
USUAL_LEGS = 0.99
# A vehicle with room for this multiple of all the work is as good as unlimited.
AMPLE = 2


class Estimates:
    """Estimates for one instance.

    Attributes
    ----------
    usage
        By task and measure, what the tour takes to get there from the task before, and to serve it.
    limits
        By vehicle and constraint. One that can reload is not limited by its capacity.
    largest_first
        The vehicles, by the share of the work that they can do and then by capacity.
    """

    def __init__(self, instance: Instance, tour: Ints) -> None:
        services = instance.orientations[tour]
        vehicles = instance.vehicles
        legs = instance.deadheads.between(np.roll(services["exit"], 1), services["entry"]).astype(float)
        legs = np.minimum(legs, np.quantile(legs, USUAL_LEGS, axis=0, method="lower"))
        self.usage: Floats = np.zeros_like(legs)
        self.usage[services["item"]] = np.maximum(legs + services["takes"][:, : legs.shape[1]], 0)
        self._demand = instance.tasks["demand"].sum()
        limits = vehicles["limit"][:, : legs.shape[1]]
        self.limits: Floats = np.where(limits < NO_LIMIT, limits, np.inf)
        self.limits[vehicles["last_facility"] > vehicles["first_facility"], LOAD] = np.inf
        self.largest_first: Ints = np.lexsort((-limits[:, LOAD], -self.shares()))

    def totals(self, figures: Figures | None = None) -> Floats:
        """What all routes together take of each constraint: in a plan, or else at least in the tour."""
        totals: Floats = (self.usage if figures is None else figures.used[:, : self.usage.shape[1]]).sum(
            axis=0
        )
        totals[LOAD] = self._demand
        return totals

    def shares(self, figures: Figures | None = None) -> Floats:
        """The share of that which each vehicle can take."""
        shares: Floats = np.minimum((self.limits / np.maximum(self.totals(figures), 1)).min(axis=1), AMPLE)
        return shares
