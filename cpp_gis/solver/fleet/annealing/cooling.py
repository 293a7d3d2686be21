"""Run the annealing on two cores: each on half the routes if there are enough, else each on its own copy.

The cores meet after each epoch, and without a time limit an epoch is a fixed amount of work. So the result
does not depend on their speed.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.annealing.anneal import Stage, anneal
from cpp_gis.solver.fleet.annealing.construction import PROHIBITIVE, REFUSAL
from cpp_gis.solver.fleet.annealing.incumbent import Figures, Incumbent
from cpp_gis.solver.fleet.annealing.ranking import VALUE, no_best
from cpp_gis.solver.fleet.encoding.instance import LOAD, MEASURES, Instance
from cpp_gis.solver.fleet.encoding.plans import routes_of, services_of, vehicles_of
from cpp_gis.solver.fleet.encoding.solution import ABSENT, Solution
from cpp_gis.solver.fleet.parameters import CoolingParameters
from cpp_gis.solver.search import Search


@dataclass(frozen=True)
class Schedule:
    """The terms of one run of the annealing.

    Attributes
    ----------
    work
        For each core, if there is no time limit.
    hot, cold
        The first and last temperatures, as shares of a typical task's cost.
    selective
        Whether to keep every constraint and leave tasks out, rather than serve all at a penalty.
    until_feasible
        Whether to end with the first plan that keeps every constraint.
    span
        The part of the way from hot to cold that this run covers.
    focus
        By task, whether moves are made round it. None means all.
    cap
        If it is finite, only routes that cost more than this shed work, and not all above the mean.
    """

    work: float
    hot: float
    cold: float
    selective: bool = False
    until_feasible: bool = False
    span: tuple[float, float] = (0.0, 1.0)
    focus: Bools | None = None
    cap: float = np.inf


class Scale(NamedTuple):
    """What a ``task`` and a ``route`` typically cost, and the cost per unit of ``value`` and constraints."""

    task: float
    route: float
    value: float
    constraints: Floats


class Outcome(NamedTuple):
    """Where an epoch ended, and the best feasible plan on its way, if any."""

    plan: Ints
    best: Ints | None


class Cooling:
    """Anneals plans, and offers the incumbent what it finds.

    The ``surcharge`` is what serving a task costs on average beyond travelling it. With ``spares``, idle
    vehicles come and go as they are needed.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        tuning: CoolingParameters,
        surcharge: float,
        rng: np.random.Generator,
        *,
        spares: bool,
    ) -> None:
        self._incumbent = incumbent
        self._tuning = tuning
        self._surcharge = surcharge
        self._rng = rng
        self._spares = spares

    def run(self, plan: Ints, schedule: Schedule, search: Search) -> Ints:
        """Cool a plan from hot to cold, and return where that ends."""
        incumbent = self._incumbent
        instance = incumbent.instance
        tuning = self._tuning
        figures = incumbent.measure(plan)
        scale = self._scale(figures, schedule)
        halve = (
            len(figures.routes) >= tuning.fewest_routes_to_halve
            and len(instance.tasks) >= tuning.fewest_tasks_to_halve
            and not schedule.selective
        )
        penalty = tuning.first_penalty * np.tile(scale.constraints, (len(instance.vehicles), 1))
        penalties = penalty, penalty if halve else penalty.copy()
        least_work = int(tuning.shortest_epoch.base + tuning.shortest_epoch.per_task * len(plan))

        def epoch_work(wanted: float) -> int:
            return max(least_work, min(int(wanted), tuning.longest_epoch))

        work = least_work if search.timed else epoch_work(schedule.work / tuning.epochs)
        plans = [plan, plan]
        done = 0
        with ThreadPoolExecutor(2) as pool:
            while (progress := search.fraction_done(done, schedule.work)) < 1 and not incumbent.is_proven():
                began = time.monotonic()
                plans = [self._with_spares(plan) for plan in plans]
                epoch = partial(self._epoch, schedule, scale, progress, work, halve)
                parts = _halves(instance, plans[0], self._rng) if halve else plans
                outcomes = list(pool.map(epoch, parts, penalties, self._rng.integers(2**62, size=2)))
                outcomes = [_joined(*outcomes)] if halve else outcomes
                for best in (outcome.best for outcome in outcomes if outcome.best is not None):
                    incumbent.offer(best)
                    if schedule.until_feasible:
                        return best
                plans = [outcome.plan for outcome in outcomes]
                done += work
                if search.timed and search.time_limit:
                    wanted_s = min(search.time_limit / tuning.timed_epochs, search.seconds_left())
                    pace = min(wanted_s / (time.monotonic() - began + 1e-6), 2)
                    work = epoch_work(work * pace)
        return min(plans, key=lambda plan: incumbent.measure(plan).rank)

    def _scale(self, figures: Figures, schedule: Schedule) -> Scale:
        served = max(1, int((figures.owner >= 0).sum()))
        totals = figures.used.sum(axis=0)
        cost = max(totals[0], 1.0)
        task = max(cost / served - self._surcharge, 0.01 * cost / served)
        constraints = cost / np.maximum(totals, 1)
        constraints[LOAD] = task * served / max(figures.load.sum(), 1)
        if schedule.selective:
            constraints = np.full(MEASURES, PROHIBITIVE / self._tuning.least_penalty)
        return Scale(
            task, cost / max(1, len(figures.routes)), cost / max(-figures.rank[VALUE], 1), constraints
        )

    def _epoch(
        self,
        schedule: Schedule,
        scale: Scale,
        progress: float,
        work: int,
        half: bool,
        plan: Ints,
        penalty: Floats,
        seed: int,
    ) -> Outcome:
        """Anneal a plan, or ``half`` of one, at the temperature and prices that suit the ``progress``."""
        tuning = self._tuning

        def between(first: float, last: float) -> float:
            return float(first * (last / first) ** np.interp(progress, (0, 1), schedule.span))

        instance = self._incumbent.instance
        goal = self._incumbent.goal
        solution = Solution.of(instance, plan, penalty, seed, partial=half)
        terms = solution.terms
        trips = len(plan) - len(services_of(instance, plan))
        terms["softness"] = between(
            max(tuning.first_softness * scale.route, scale.task), tuning.last_softness * scale.task
        )
        terms["spread"] = between(*tuning.spreads)
        terms["short_trips"] = len(plan) <= tuning.short_trip * trips
        balance = (
            goal.longest and len(solution.routes) > 1 and not (schedule.selective or schedule.until_feasible)
        )
        if schedule.cap < np.inf:
            balance = False
            terms[["target", "steepness"]] = schedule.cap, 0.5 / (tuning.first_softness * scale.route)
        # A route costs extra where few are wanted, and earns a reward where none should stay idle.
        terms["route_price"] = scale.route / 10 if goal.fewest else -scale.route * balance
        if schedule.selective:
            terms["value_price"] = scale.value * between(*tuning.value_prices)
            terms["refusal"] = REFUSAL
        temperature = scale.task * between(schedule.hot, schedule.cold)
        exchanging = tuning.exchanging if trips > 1 else tuning.exchanging_in_one_trip
        stage = Stage(
            work,
            temperature,
            exchanging,
            between(*tuning.tolerances),
            tuning.least_penalty * scale.constraints,
        )
        best = no_best(solution)
        if len(solution.tasks):
            weighted = solution if self._spares else _borders_first(instance, solution, tuning)
            if schedule.focus is not None:
                weighted = weighted._replace(tasks=weighted.tasks[schedule.focus[weighted.tasks]])
                stage = stage._replace(work=work if len(weighted.tasks) else 0)
            anneal(instance, weighted, goal, balance, stage, best)
        return Outcome(solution.plan(instance), best.plan[1 : 1 + best.plan[0]] if best.plan[0] else None)

    def _with_spares(self, plan: Ints) -> Ints:
        """The plan with a few idle vehicles in place of those that it has."""
        if not self._spares:
            return plan
        instance = self._incumbent.instance
        plan = np.concatenate([route for route in routes_of(instance, plan) if len(route) > 1])
        used = vehicles_of(instance, plan)
        idle = np.setdiff1d(
            np.arange(min(len(instance.vehicles), len(used) + self._tuning.spare_vehicles)), used
        )
        return np.concatenate([plan, instance.vehicles["depot"][idle[: self._tuning.spare_vehicles]]])


def _borders_first(instance: Instance, solution: Solution, tuning: CoolingParameters) -> Solution:
    """The same solution, with the tasks that lie near another trip listed several times."""
    trip = solution.items["trip"]
    tasks = solution.tasks
    near = trip[np.maximum(instance.near[tasks, 1 : tuning.border_neighbours + 1 : 3], 0)]
    on_border = ((near != trip[tasks, None]) & (near != ABSENT)).any(axis=1) & (trip[tasks] >= 0)
    return solution._replace(tasks=np.repeat(tasks, np.where(on_border, tuning.border_weight, 1)))


def _halves(instance: Instance, plan: Ints, rng: np.random.Generator) -> list[Ints]:
    """Part the routes by whether they are nearer to one random task or to another."""
    entry = instance.orientations["entry"]
    services = services_of(instance, plan)
    routes = routes_of(instance, plan)
    sizes = np.array([len(services_of(instance, route)) for route in routes])
    busy = np.flatnonzero(sizes)
    idle = rng.permutation(np.flatnonzero(sizes == 0))
    samples = (np.cumsum(sizes) - sizes)[busy, None] + rng.integers(sizes[busy, None], size=(len(busy), 3))
    poles = entry[rng.choice(services, 2)]
    apart = instance.deadheads.between(poles[:, None, None], entry[services[samples]])[..., 0].sum(axis=2)
    busy = busy[np.argsort(apart[0] - apart[1], kind="stable")]
    middle = 1 + int(abs(np.cumsum(sizes[busy]) - sizes.sum() / 2).argmin())
    parts = np.r_[busy[:middle], idle[::2]], np.r_[busy[middle:], idle[1::2]]
    return [np.concatenate([plan[:0], *(routes[index] for index in part)]) for part in parts]


def _joined(first: Outcome, second: Outcome) -> Outcome:
    best = None if first.best is None or second.best is None else np.r_[first.best, second.best]
    return Outcome(np.r_[first.plan, second.plan], best)
