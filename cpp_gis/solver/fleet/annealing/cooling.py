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

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.fleet.annealing.anneal import Goal, Stage, anneal, no_best
from cpp_gis.solver.fleet.annealing.construction import PROHIBITIVE, REFUSAL
from cpp_gis.solver.fleet.annealing.incumbent import Figures, Incumbent, routes_of, services_of, vehicles_of
from cpp_gis.solver.fleet.encoding.instance import LOAD, MEASURES, Instance
from cpp_gis.solver.fleet.encoding.solution import ABSENT, Solution
from cpp_gis.solver.search import Search

# A run has about so many epochs, without a time limit and with one.
EPOCHS, TIMED_EPOCHS = 40, 300
# An epoch's work outweighs the meeting, which grows with the plan, and takes no longer than Ctrl-C may wait.
LEAST_WORK, LEAST_WORK_PER_TASK, MOST_WORK = 10_000, 15, 4_000_000
# With fewer routes or tasks, halves would leave each other too little to exchange.
FEWEST_ROUTES_TO_HALVE, FEWEST_TASKS_TO_HALVE = 4, 300
# So many routes in twenty may break a constraint: at first, and at last.
TOLERANCES = 0.8, 0.2
# A penalty starts at this multiple of the cost per unit of its constraint, and stays above the second.
FIRST_PENALTY, LEAST_PENALTY = 3.0, 0.2
# The share of the work that goes to exchanges: among several trips, and in a single one.
EXCHANGING, EXCHANGING_ALONE = 0.2, 0.5
# Imbalance is charged gently at first, against a share of a route, and in the end against one of a task.
FIRST_SOFTNESS, LAST_SOFTNESS = 0.02, 0.5
# Likewise against a share of the imbalance itself, so that at first all long routes pass work on.
SPREADS = 0.5, 0.05
# Away from other trips, the postman tour leaves little to gain. So a task with one among so many neighbours
# is picked this much more often.
BORDER_NEIGHBOURS, BORDER_WEIGHT = 13, 8
# The ends of a trip with more tasks are too far from most of them to be worth trying.
SHORT_TRIP = 100
# If not all fits, a task's value counts for so many times what it costs on average: at first, and at last.
VALUE_PRICES = 3.0, 30.0
# A rough tour gets this work at each of these temperatures, which leaves it within a few per cent.
ROUGH_WORK_PER_TASK, MOST_ROUGH_WORK, ROUGH_TEMPERATURES = 1_000, 3_000_000, (3, 1, 0.3, 0.1, 0.02)
# Where each trip counts as a vehicle, so many more stand by.
SPARE_VEHICLES = 4


@dataclass(frozen=True)
class Schedule:
    """The ``work`` for each core if there is no time limit, and the first and last temperatures.

    Those are shares of a typical task's cost, and a run may cover only a ``span`` of the way between them.
    A search that is ``selective`` keeps every constraint and leaves tasks out; the others serve all, and
    break constraints at a penalty.
    """

    work: float
    hot: float
    cold: float
    selective: bool = False
    until_feasible: bool = False
    span: tuple[float, float] = (0.0, 1.0)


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
        self, incumbent: Incumbent, surcharge: float, rng: np.random.Generator, *, spares: bool
    ) -> None:
        self._incumbent, self._surcharge, self._rng = incumbent, surcharge, rng
        self._spares = spares

    def run(self, plan: Ints, schedule: Schedule, search: Search) -> Ints:
        """Cool a plan from hot to cold, and return where that ends."""
        incumbent = self._incumbent
        instance, figures = incumbent.instance, incumbent.measure(plan)
        scale, plans, done = self._scale(figures, schedule), [plan, plan], 0
        halve = len(figures.routes) >= FEWEST_ROUTES_TO_HALVE and len(instance.tasks) >= FEWEST_TASKS_TO_HALVE
        halve = halve and not schedule.selective
        penalty = FIRST_PENALTY * np.tile(scale.constraints, (len(instance.vehicles), 1))
        penalties = penalty, penalty if halve else penalty.copy()
        least = LEAST_WORK + LEAST_WORK_PER_TASK * len(plan)
        work = least if search.timed else max(least, min(int(schedule.work / EPOCHS), MOST_WORK))
        with ThreadPoolExecutor(2) as pool:
            while (progress := search.fraction_done(done, schedule.work)) < 1 and not incumbent.is_proven():
                began, plans = time.monotonic(), [self._with_spares(plan) for plan in plans]
                epoch = partial(self._epoch, schedule, scale, progress, work, halve)
                parts = _halves(instance, plans[0], self._rng) if halve else plans
                outcomes = list(pool.map(epoch, parts, penalties, self._rng.integers(2**62, size=2)))
                outcomes = [_joined(*outcomes)] if halve else outcomes
                for best in (outcome.best for outcome in outcomes if outcome.best is not None):
                    incumbent.offer(best)
                    if schedule.until_feasible:
                        return best
                plans, done = [outcome.plan for outcome in outcomes], done + work
                if search.timed and search.time_limit:
                    wanted_s = min(search.time_limit / TIMED_EPOCHS, search.seconds_left())
                    pace = min(wanted_s / (time.monotonic() - began + 1e-6), 2)
                    work = max(least, min(int(work * pace), MOST_WORK))
        return min(plans, key=lambda plan: incumbent.measure(plan).rank)

    def _scale(self, figures: Figures, schedule: Schedule) -> Scale:
        served, totals = max(1, int((figures.owner >= 0).sum())), figures.used.sum(axis=0)
        cost = max(totals[0], 1.0)
        task = max(cost / served - self._surcharge, 0.01 * cost / served)
        constraints = cost / np.maximum(totals, 1)
        constraints[LOAD] = task * served / max(figures.load.sum(), 1)
        if schedule.selective:
            constraints = np.full(MEASURES, PROHIBITIVE / LEAST_PENALTY)
        return Scale(task, cost / max(1, len(figures.routes)), cost / max(-figures.rank[1], 1), constraints)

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
        def between(first: float, last: float) -> float:
            return float(first * (last / first) ** np.interp(progress, (0, 1), schedule.span))

        instance, goal = self._incumbent.instance, self._incumbent.goal
        solution = Solution.of(instance, plan, penalty, seed, partial=half)
        terms, trips = solution.terms, len(plan) - len(services_of(instance, plan))
        terms["softness"] = between(max(FIRST_SOFTNESS * scale.route, scale.task), LAST_SOFTNESS * scale.task)
        terms[["spread", "short_trips"]] = between(*SPREADS), len(plan) <= SHORT_TRIP * trips
        balance = (
            goal.longest and len(solution.routes) > 1 and not (schedule.selective or schedule.until_feasible)
        )
        # A route costs extra where few are wanted, and earns a reward where none should stay idle.
        terms["route_price"] = scale.route / 10 if goal.fewest else -scale.route * balance
        if schedule.selective:
            terms[["value_price", "refusal"]] = scale.value * between(*VALUE_PRICES), REFUSAL
        temperature = scale.task * between(schedule.hot, schedule.cold)
        exchanging = EXCHANGING if trips > 1 else EXCHANGING_ALONE
        stage = Stage(work, temperature, exchanging, between(*TOLERANCES), LEAST_PENALTY * scale.constraints)
        best = no_best(solution)
        if len(solution.tasks):
            anneal(
                instance,
                _borders_first(instance, solution) if not self._spares else solution,
                goal,
                balance,
                stage,
                best,
            )
        return Outcome(solution.plan(instance), best.plan[1 : 1 + best.plan[0]] if best.plan[0] else None)

    def _with_spares(self, plan: Ints) -> Ints:
        if not self._spares:
            return plan
        instance = self._incumbent.instance
        plan = np.concatenate([route for route in routes_of(instance, plan) if len(route) > 1])
        used = vehicles_of(instance, plan)
        idle = np.setdiff1d(np.arange(min(len(instance.vehicles), len(used) + SPARE_VEHICLES)), used)
        return np.concatenate([plan, instance.vehicles["depot"][idle[:SPARE_VEHICLES]]])


def rough_tour(instance: Instance, services: Ints, seed: int) -> Ints:
    """The services in a fair order for one route that has no constraints. It is quick, and heeds no limit."""
    plan, free = np.r_[instance.vehicles["depot"][0], services], np.zeros((len(instance.vehicles), MEASURES))
    solution, legs = Solution.of(instance, plan, free, seed), instance.orientations[services]
    typical = float(np.median(instance.deadheads.between(legs["exit"][:-1], legs["entry"][1:])[:, 0]))
    work = min(ROUGH_WORK_PER_TASK * len(services), MOST_ROUGH_WORK)
    for temperature in ROUGH_TEMPERATURES:
        stage = Stage(work, temperature * typical, EXCHANGING_ALONE, 1.0, free[0])
        anneal(instance, solution, Goal(longest=False, fewest=False), False, stage, no_best(solution))
    return services_of(instance, solution.plan(instance))


def _borders_first(instance: Instance, solution: Solution) -> Solution:
    """The same solution, with the tasks that lie near another trip listed several times."""
    trip, tasks = solution.items["trip"], solution.tasks
    near = trip[np.maximum(instance.near[tasks, 1 : BORDER_NEIGHBOURS + 1 : 3], 0)]
    on_border = ((near != trip[tasks, None]) & (near != ABSENT)).any(axis=1) & (trip[tasks] >= 0)
    return solution._replace(tasks=np.repeat(tasks, np.where(on_border, BORDER_WEIGHT, 1)))


def _halves(instance: Instance, plan: Ints, rng: np.random.Generator) -> list[Ints]:
    """Part the routes by whether they are nearer to one random task or to another."""
    entry = instance.orientations["entry"]
    services = services_of(instance, plan)
    routes = routes_of(instance, plan)
    sizes = np.array([len(services_of(instance, route)) for route in routes])
    busy, idle = np.flatnonzero(sizes), rng.permutation(np.flatnonzero(sizes == 0))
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
