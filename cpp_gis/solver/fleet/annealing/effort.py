"""How long and how hot the annealing of a whole job runs."""

import math

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.search import Search


class Effort:
    """The effort for the tasks of a ``tour``.

    Attributes
    ----------
    work
        That of each core, if there is no time limit.
    surcharge
        What serving a task costs on average beyond travelling it. A heat is a share of the rest.
    """

    def __init__(self, encoding: Encoding, tour: Ints, *, is_sparse: bool) -> None:
        self._encoding = encoding
        self._tour = tour
        self._is_sparse = is_sparse
        self.work = self._work()
        self.surcharge = self._surcharge()

    def heat(self, search: Search) -> float:
        """The first temperature, as a share of a typical task's cost."""
        parameters = self._encoding.parameters
        heat = parameters.heat
        if self._is_sparse:
            fleet = self._encoding.fleet
            return heat.sparse_with_limits if fleet.all_facilities or len(fleet.limited) else heat.sparse
        if len(self._tour) < heat.few_tasks:
            return heat.of_few_tasks
        work = search.seconds_left() * parameters.effort.work_per_second if search.timed else self.work
        return float(np.clip(work / len(self._tour) / heat.work_per_heat, heat.least, heat.most))

    def _work(self) -> float:
        encoding = self._encoding
        fleet = encoding.fleet
        effort = encoding.parameters.effort
        if self._is_sparse:
            budget = effort.sparse
        elif fleet.compact and not (fleet.all_facilities or encoding.instance.has_classes):
            budget = effort.borders
        else:
            budget = effort.usual
        tasks = len(self._tour)
        measures = len(encoding.graph.scale)
        return min(
            effort.most_per_task * tasks, (budget.base + budget.per_task * tasks) / math.sqrt(measures)
        )

    def _surcharge(self) -> float:
        encoding = self._encoding
        graph = encoding.graph
        takes = encoding.instance.orientations["takes"][self._tour, 0]
        if graph.of_arcs:
            return float(takes.mean())
        travel = encoding.fleet.travel.ravel()[graph.passage[encoding.orientation[self._tour]]]
        return float((takes - travel * graph.scale[0]).mean())
