"""A job as a `FleetProblem`: its links and tasks, their costs in metres or seconds, and its vehicles."""

from dataclasses import dataclass, replace

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.options.table import Options
from cpp_gis.planning.job import EITHER, Job, either_way
from cpp_gis.planning.select.last_resort import cost_factors, needed_passages
from cpp_gis.planning.services import Services
from cpp_gis.planning.turns import Run, TurnTable, list_turns
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Measure, Tasks
from cpp_gis.solver.problem import Problem, Turns

KMH_PER_METRE_A_SECOND = 3.6
# If not all fits, a class is worth this many times the next. The whole range must stay within what the
# search's whole numbers can tell apart.
CLASS_WORTH, WORTH_RANGE = 1e3, 1e6


@dataclass(frozen=True, eq=False)
class Formulation:
    """A fleet problem, and what its links and tasks stand for.

    The problem has the links of the job, in their order. A link whose directions are served apart runs
    only forward there, and its backward side is a further link, so that the postman solver can take it.

    Attributes
    ----------
    link
        For each link of the problem, that of the job.
    service
        For each task, its number among the `Services`.
    time
        The seconds that travel, service, turns and facilities take, with their waits and stops.
    turns
        The turns between the passages of the job, in the order of the problem's.
    """

    fleet: FleetProblem
    link: Ints
    service: Ints
    time: Measure
    turns: TurnTable


def formulate(job: Job, services: Services, options: Options) -> Formulation:
    """State the job for the solver."""
    turns, count = list_turns(job, options), len(job.open)
    service = np.flatnonzero(either_way(services.passages))
    served, direction = services.link[service], services.direction[service]
    is_directed = direction != EITHER
    is_open = needed_passages(replace(job, both_sides=bool(is_directed.any())), turns.rules)
    twofold = np.setdiff1d(served[is_directed & is_open[served].all(axis=1)], served[~is_directed])
    link = np.r_[np.arange(count), twofold]
    passable = is_open[link]
    passable[twofold, 1] = passable[count:, 0] = False
    task_link = np.where(
        np.isin(served, twofold) & (direction == 1), count + np.searchsorted(twofold, served), served
    )
    order = np.argsort(task_link, kind="stable")
    service, task_link = service[order], task_link[order]
    allowed = passable[task_link] & (services.direction[service, None] != [1, 0])

    length_m = np.column_stack([job.length_m[link]] * 2)
    travel_s, service_s = _durations(job, options, link)
    service_s = service_s[task_link] + options.stop_s * services.stop_count[service, None]
    length = Measure(length_m, length_m[task_link])
    time = Measure(travel_s, service_s, turns.delay_s, options.facility_s)
    cost, other = (time, length) if options.minimize == "time" else (length, time)
    limit = min(vehicle.max_time if other is time else vehicle.max_length for vehicle in job.vehicles)
    factor = cost_factors(job)[link, None]
    deadhead = np.where(passable, cost.travel * factor, np.inf)
    problem = Problem(
        job.ends[link, 0],
        job.ends[link, 1],
        deadhead[:, 0],
        deadhead[:, 1],
        required=np.isin(np.arange(len(link)), task_link),
        turns=_renumbered(turns.rules, count, twofold),
    )
    fleet = FleetProblem(
        problem,
        _tasks(job, services, service, task_link, np.where(allowed, cost.service, np.inf)),
        job.vehicles,
        Facilities(tuple(dict.fromkeys(job.facilities)), bool(options.dump), cost.visit),
        length,
        time,
        options.objective,
        compact=options.objective == "longest",
        sparing=replace(other, travel=other.travel * factor) if limit < np.inf else None,
    )
    return Formulation(fleet, link, service, time, turns)


def _tasks(job: Job, services: Services, service: Ints, link: Ints, cost: Floats) -> Tasks:
    """If not all fits, an earlier class counts for most, then a stop, and then a metre of street."""
    served, stop_count = services.link[service], services.stop_count[service]
    priority, length_m = job.work["priority"].to_numpy()[served], job.length_m[served].clip(0.01)
    value = np.where(stop_count > 0, stop_count, length_m / length_m.sum())
    worth = min(CLASS_WORTH, WORTH_RANGE ** (1 / priority.max(initial=1)))
    return Tasks(link, cost, services.demand[service], priority, value / worth**priority)


def _durations(job: Job, options: Options, link: Ints) -> tuple[Floats, Floats]:
    """Return the seconds that it takes to travel and to serve each link, forward and backward."""
    kmh = job.streets.links[["forward_kmh", "backward_kmh"]].to_numpy(float)[link]
    wait_s = job.streets.links[["forward_wait_s", "backward_wait_s"]].to_numpy(float)[link]
    if options.speed_kmh:
        kmh[:], wait_s[:] = options.speed_kmh, 0
    at_one_kmh_s = np.repeat(job.length_m[link, None] * KMH_PER_METRE_A_SECOND, 2, axis=1)
    return at_one_kmh_s / kmh + wait_s, at_one_kmh_s / (options.service_kmh or kmh) + wait_s


def _renumbered(turns: Turns, link_count: int, twofold: Ints) -> Turns:
    """Move the backward passages of the twofold links to the links that were added for them."""
    passage = np.arange(2 * link_count)
    passage[2 * twofold + 1] = 2 * (link_count + np.arange(len(twofold))) + 1

    def moved(run: Run) -> Run:
        return tuple(passage[list(run)].tolist())

    return replace(
        turns,
        before=passage[turns.before],
        after=passage[turns.after],
        banned_sequences=tuple(map(moved, turns.banned_sequences)),
        penalised_sequences=tuple((moved(run), penalty) for run, penalty in turns.penalised_sequences),
    )
