"""A route from a sequence of tasks: the cheapest orientation of each, and facility between its trips."""

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.encoding.instance import Instance
from cpp_gis.solver.fleet.paths.dijkstra import FLOATING, UNREACHABLE


def orientations_of(instance: Instance, task: int) -> Ints:
    """All the ways in which a task can be served."""
    return np.arange(instance.tasks["first"][task], instance.tasks["last"][task])


def cheapest_choice(instance: Instance, route: int, choices: list[Ints]) -> tuple[Ints, bool]:
    """Choose one orientation from each of the ``choices``. Also say whether legal ways join them all."""
    depot = instance.vehicles["depot"][route : route + 1]
    if instance.orientations["entry"][depot[0]] != FLOATING:
        chosen, cost = _cheapest_path(instance, [depot, *choices, depot])
        return chosen[1:-1], cost < np.inf
    cycles = (_cheapest_path(instance, [first, *choices[1:], first]) for first in choices[0][:, None])
    chosen, cost = min(cycles, key=lambda cycle: cycle[1])
    return chosen[:-1], cost < np.inf


def _cheapest_path(instance: Instance, choices: list[Ints]) -> tuple[Ints, float]:
    """Dynamic programming, from the first choice to the last."""
    width = max(map(len, choices))
    options = np.array([np.resize(own, width) for own in choices])
    served = instance.orientations[options]
    legs = instance.deadheads.between(served["exit"][:-1, :, None], served["entry"][1:, None, :])[..., 0]
    costs = np.where(legs < UNREACHABLE, legs + served["takes"][1:, None, :, 0], np.inf)
    least = np.zeros(width)
    came_from = np.zeros((len(costs), width), np.int64)
    for step, cost in enumerate(costs):
        totals = least[:, None] + cost
        came_from[step] = totals.argmin(axis=0)
        least = totals.min(axis=0)
    path = [int(least.argmin())]
    for before in came_from[::-1].tolist():
        path.append(before[path[-1]])
    return options[np.arange(len(options)), path[::-1]], float(least.min())
