"""One tour through all tasks, from which the first plans are cut."""

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.annealing.anneal import Stage, anneal
from cpp_gis.solver.fleet.annealing.ranking import Goal, no_best
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.instance import MEASURES
from cpp_gis.solver.fleet.encoding.plans import services_of
from cpp_gis.solver.fleet.encoding.solution import Solution
from cpp_gis.solver.fleet.model import FREE, EarlierPlan
from cpp_gis.solver.graph.graphs import cheapest_per_key


def giant_tour(encoding: Encoding, relaxation: Relaxation, seed: int) -> Ints:
    """One orientation of each task, in the order of the relaxation or of an earlier plan, or a rough one."""
    services = encoding.instance.orientations[: len(encoding.orientation)]
    task = services["item"].astype(np.int64)
    side = np.zeros(len(encoding.tasks), np.int64)
    side[relaxation.order] = relaxation.side
    if earlier := encoding.fleet.earlier:
        side = earlier.side[encoding.tasks]
    is_other_side = encoding.graph.passage[encoding.orientation] % 2 != side[task]
    chosen = cheapest_per_key(task, np.where(encoding.fits_alone, is_other_side, 2.0))
    if len(relaxation.order):
        return chosen[relaxation.order]
    if earlier:
        return chosen[_earlier_order(encoding, earlier)]
    # Nodes are numbered neighbour by neighbour.
    tour: Ints = chosen[np.argsort(services["entry"][chosen])]
    return _rough_tour(encoding, tour, seed) if len(tour) > 1 else tour


def _earlier_order(encoding: Encoding, earlier: EarlierPlan) -> Ints:
    """The tasks route by route. A new one follows its nearest neighbour that has a place."""
    count = len(encoding.tasks)
    vehicle = earlier.vehicle[encoding.tasks]
    place = np.argsort(np.lexsort((earlier.along[encoding.tasks], vehicle))).astype(float)
    place = np.r_[np.where(vehicle == FREE, np.inf, place), np.inf]
    while len(waiting := np.flatnonzero(np.isinf(place[:count]))):
        near = place[encoding.instance.near[waiting]]
        if np.isinf(near).all():
            break
        place[waiting] = near[np.arange(len(waiting)), np.isfinite(near).argmax(axis=1)]
    entry = encoding.instance.orientations["entry"][encoding.instance.tasks["first"]]
    return np.lexsort((entry, vehicle == FREE, place[:count]))


def _rough_tour(encoding: Encoding, services: Ints, seed: int) -> Ints:
    """The services in a fair order for one route that has no constraints. It is quick, and heeds no limit."""
    instance = encoding.instance
    tuning = encoding.parameters.first_plans
    no_penalty = np.zeros((len(instance.vehicles), MEASURES))
    solution = Solution.of(instance, np.r_[instance.vehicles["depot"][0], services], no_penalty, seed)
    served = instance.orientations[services]
    typical_leg = float(np.median(instance.deadheads.between(served["exit"][:-1], served["entry"][1:])[:, 0]))
    work = min(tuning.rough_work_per_task * len(services), tuning.most_rough_work)
    exchanging = encoding.parameters.cooling.exchanging_in_one_trip
    for temperature in tuning.rough_temperatures:
        stage = Stage(work, temperature * typical_leg, exchanging, 1.0, no_penalty[0])
        anneal(instance, solution, Goal(longest=False, fewest=False), False, stage, no_best(solution))
    return services_of(instance, solution.plan(instance))
