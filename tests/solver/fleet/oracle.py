"""Small random fleet problems, their optimum by exhaustive search, and a check that walks each route.

The search shares no code with the solver. Its state is a vehicle's node, last few passages and load, and
the tasks served.
"""

import heapq
import math
import operator
from collections import defaultdict
from dataclasses import replace
from itertools import count, product

import numpy as np
import pytest

from cpp_gis import InputError
from cpp_gis.solver.fleet import solve
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Measure, Tasks, Vehicle
from cpp_gis.solver.search import Search
from tests.solver.exhaustive import ends, memory, penalty, random_problem, travel


def places(fleet, vehicle):
    """The start, the end and the facilities."""
    start, end, nodes = vehicle.start, vehicle.end, fleet.facilities.nodes
    if start is None and end is None:
        start, end = fleet.problem.start, fleet.problem.end
    if start is None and nodes:
        start = nodes[0]
    end = start if end is None else end
    return (
        start,
        end,
        nodes or ([] if start in (None, "anywhere") or vehicle.capacity == math.inf else [start]),
    )


def takes(fleet, history, passage, task):
    """The cost, length and time of a passage that serves this task, or -1, with the turn before it."""
    problem, (link, side) = fleet.problem, divmod(passage, 2)
    turn = (problem.turns.before == history[-1]) & (problem.turns.after == passage) if history else []
    cost = penalty(problem, history, passage) + (
        travel(problem, passage) if task < 0 else fleet.tasks.cost[task, side]
    )
    length, time = (
        m.travel[link, side] if task < 0 else m.service[task, side] for m in (fleet.length, fleet.time)
    )
    return np.array([cost, length, time + fleet.time.turn[turn].sum()])


def visit_takes(fleet):
    return np.array([fleet.facilities.cost, 0, fleet.time.visit])


def cheapest_by_set(fleet, number):
    """For each set of tasks, as a bit mask, the cheapest route within the vehicle's limits."""
    problem, tasks, keep = fleet.problem, fleet.tasks, memory(fleet.problem)
    vehicle = fleet.vehicles[number]
    start, end, facilities = places(fleet, vehicle)
    passages = [p for p in range(2 * len(problem.tails)) if math.isfinite(travel(problem, p))]
    cheapest, order, onward = {0: 0.0}, count(), {}

    def moves(node, history):
        if (node, history) not in onward:
            leaving = [p for p in passages if node in ("anywhere", ends(problem, p)[0])]
            steps = [(p, task) for p in leaving for task in [-1, *np.flatnonzero(tasks.link == p // 2)]]
            priced = [(p, task, tuple(takes(fleet, history, p, task))) for p, task in steps]
            onward[node, history] = [step for step in priced if math.isfinite(step[2][0])]
        return onward[node, history]

    def search(origin, first_history):
        # The trip's load is None while it has served nothing.
        queue, seen = [(0.0, next(order), 0.0, 0.0, (origin, first_history, 0, None))], defaultdict(list)
        while queue:
            cost, _, length, time, state = heapq.heappop(queue)
            length, time = length * (vehicle.max_length < math.inf), time * (vehicle.max_time < math.inf)
            if length > vehicle.max_length or time > vehicle.max_time:
                continue
            if any(a <= length and b <= time for a, b in seen[state]):
                continue
            seen[state].append((length, time))
            node, history, served, load = state
            home = history == first_history if start is None else end in ("anywhere", node)
            if home and (load is None or not fleet.facilities.dump):
                cheapest[served] = min(cheapest.get(served, math.inf), cost)
            steps = [(tuple(visit_takes(fleet)), (node, (), served, None))] * (
                node in facilities and load is not None
            )
            reached = max((tasks.priority[t] for t in range(len(tasks)) if served >> t & 1), default=0)
            positions = [tasks.position[t] for t in range(len(tasks)) if served >> t & 1]
            for p, task, amounts in moves(node, history):
                after = ends(problem, p)[1], (*history, p)[-keep:]
                if task < 0:
                    steps.append((amounts, (*after, served, load)))
                elif tasks.vehicle[task] not in (-1, number) or any(
                    tasks.position[task] < at for at in positions
                ):
                    continue
                elif not served >> task & 1 and tasks.priority[task] >= reached:
                    fuller = (load or 0) + tasks.demand[task]
                    steps += [(amounts, (*after, served | 1 << task, fuller))] * bool(
                        fuller <= vehicle.capacity
                    )
            for (dearer, longer, slower), following in steps:
                heapq.heappush(queue, (cost + dearer, next(order), length + longer, time + slower, following))

    if start is not None:
        search(start, ())
        return cheapest
    histories = [(p,) for p in passages]
    for _ in range(keep - 1):
        histories = [
            (*h, p) for h in histories for p, task, _ in moves(ends(problem, h[-1])[1], h) if task < 0
        ]
    for history in histories:
        search(ends(problem, history[-1])[1], history)
    return cheapest


def all_plans(fleet):
    """For each set of tasks served and each number of routes, the least objective."""
    combine = max if fleet.objective == "longest" else operator.add
    least = {(0, 0): 0.0}
    for number, vehicle in enumerate(fleet.vehicles):
        routes = cheapest_by_set(fleet, number)
        for _ in range(vehicle.count or len(fleet.tasks)):
            for ((served, used), cost), (own, own_cost) in product(least.copy().items(), routes.items()):
                if own and not own & served:
                    key = served | own, used + 1
                    least[key] = min(least.get(key, math.inf), combine(cost, own_cost))
    for (served, used), cost in least.items():
        yield frozenset(task for task in range(len(fleet.tasks)) if served >> task & 1), used, cost


def walk_route(fleet, route):
    """Assert that the route keeps every rule and costs what it says. Return the tasks that it serves."""
    problem, tasks, vehicle = fleet.problem, fleet.tasks, fleet.vehicles[route.vehicle]
    (start, end, facilities), keep = places(fleet, vehicle), memory(problem)
    passages, visits = (2 * route.links + ~route.forward).tolist(), {v.passages: v for v in route.visits}
    if not passages:
        assert (route.cost, route.visits) == (0, ())
        return []
    history = tuple((passages * keep)[-keep:]) if start is None else ()
    used, trip, load, loaded = np.zeros(3), 1, 0, False
    node = ends(problem, passages[0])[0] if start is None else start
    for done, (passage, task) in enumerate(zip(passages, route.tasks.tolist(), strict=True), 1):
        assert node in ("anywhere", ends(problem, passage)[0]) and math.isfinite(travel(problem, passage))
        assert (route.trips[done - 1], route.serves[done - 1]) == (trip, task >= 0)
        used += takes(fleet, history, passage, task)
        node, history = ends(problem, passage)[1], (*history, passage)[-keep:]
        if task >= 0:
            load, loaded = load + tasks.demand[task], True
            assert tasks.link[task] == passage // 2 and load <= vehicle.capacity
        if done in visits:
            assert visits[done][1:] == (node, pytest.approx(load)) and node in facilities and loaded
            used, history, trip, load, loaded = used + visit_takes(fleet), (), trip + 1, 0, False
    assert trip == len(route.visits) + 1 and not (loaded and fleet.facilities.dump)
    assert end in (None, "anywhere", node)
    assert route.cost == pytest.approx(used[0], rel=1e-12)
    served = route.tasks[route.serves].tolist()
    assert set(tasks.vehicle[served]) <= {-1, route.vehicle}
    is_within_limits = used[1] <= vehicle.max_length and used[2] <= vehicle.max_time
    assert is_within_limits or route.vehicle in tasks.vehicle[served]
    positions = tasks.position[served]
    assert (np.diff(positions[~np.isnan(positions)]) >= 0).all()
    assert (np.diff(tasks.priority[served]) >= 0).all()
    return served


def walk_routes(fleet, routes):
    """The same for all routes, which must account for each task once."""
    served = [task for route in routes for task in walk_route(fleet, route)]
    assert sorted([*served, *routes.too_far, *routes.left_out]) == list(range(len(fleet.tasks)))
    for index, vehicle in enumerate(fleet.vehicles):
        assert vehicle.count in (None, sum(route.vehicle == index for route in routes))
    costs = [route.cost for route in routes] or [0]
    assert routes.cost == pytest.approx((max if fleet.objective == "longest" else sum)(costs))
    return frozenset(served)


def is_best(fleet):
    """Check the solver's plan against all there are, and say whether none is better."""
    plans = list(all_plans(fleet))
    if solve._is_one_tour(fleet) and all(len(tasks) < len(fleet.tasks) for tasks, _, _ in plans):
        # A single tour serves all or nothing.
        with pytest.raises(InputError, match="No round trip"):
            solve.find_routes(fleet, Search())
        return True
    routes = solve.find_routes(fleet, Search())
    served, used = walk_routes(fleet, routes), sum(len(route.links) > 0 for route in routes)
    as_many = used if fleet.open_ended else len(routes)
    optimum = min(cost for tasks, count, cost in plans if tasks == served and count <= as_many)
    assert routes.lower_bound <= optimum <= routes.cost
    assert not routes.optimal or routes.cost == optimum
    if routes.routes_lower_bound is not None:
        assert routes.routes_lower_bound <= min(count for tasks, count, _ in plans if tasks == served)

    def rank(tasks, count, cost):
        return -fleet.tasks.value[list(tasks)].sum(), count * fleet.open_ended, cost

    return rank(served, used, routes.cost) == min(rank(*plan) for plan in plans)


def plain_fleet(problem, *vehicles, tasks=None, **options):
    """Length and time are both the cost of the passages."""
    tasks = tasks or Tasks.of(problem)
    measure = Measure(
        np.c_[problem.forward_cost, problem.backward_cost], tasks.cost, 0 * problem.turns.before
    )
    return FleetProblem(problem, tasks, vehicles, length=measure, time=measure, **options)


def random_fleet(seed, *features):
    """A fleet with the features named. It has two to four tasks, or with "many" five to seven."""
    rng = np.random.default_rng([seed, 1])
    problem = random_problem(seed, turns="turns" in features, most_links=8 if "many" in features else 5)
    links, nodes, size = len(problem.tails), int(problem.tails.max()) + 1, int(rng.integers(2, 5))
    link = rng.integers(links, size=size) if "passes" in features else rng.permutation(links)[:size]
    if "many" in features:
        size += 3
        link = np.resize(rng.permutation(links), size)
    cost = problem.service[link].copy()
    if "passes" in features:
        fixed = np.flatnonzero(np.isfinite(cost).all(axis=1) & (rng.random(size) < 0.5))
        cost[fixed, rng.integers(2, size=len(fixed))] = np.inf
    demand, priority, value = rng.integers([[0], [0], [1]], [[5], [3], [4]], (3, len(link)))
    tasks = Tasks(link, cost, 1.0 * demand, priority * ("classes" in features), 1.0 * value)

    def place():
        return "anywhere" if "open" in features and rng.random() < 0.4 else int(rng.integers(nodes))

    def vehicle(number):
        start = None if "no depot" in features else place()
        return Vehicle(
            start,
            place() if "open" in features else None,
            capacity=float(rng.integers(3, 8)) if "loads" in features else math.inf,
            max_length=float(rng.integers(25, 70)) if "limits" in features and seed % 3 else math.inf,
            max_time=float(rng.integers(50, 150)) if "limits" in features and seed % 3 != 1 else math.inf,
            count=number,
        )

    counts = [1, 1] if "mixed" in features else [None] if "fewest" in features else [1 + seed % 3]
    sites = tuple(rng.permutation(nodes)[:2].tolist()) if {"dumps", "refills"} & {*features} else ()
    facilities = Facilities(sites, "dumps" in features, float(rng.integers(6)))
    by_link = np.c_[problem.forward_cost, problem.backward_cost]
    delays = rng.integers(3, size=len(problem.turns.cost)).astype(float)
    pace = rng.integers(1, 6, size=(links, 1)) if "sparing" in features else 2
    time = Measure(pace * by_link + 1, 2 * by_link[link] + rng.integers(9, size=(len(link), 2)), delays, 4.0)
    vehicles = tuple(map(vehicle, counts))
    if "assigned" in features:
        number = rng.integers(-1, len(vehicles), len(link))
        holds = np.array([own.capacity for own in vehicles])[number] >= tasks.demand
        tasks = replace(tasks, vehicle=np.where(holds, number, -1))
    if "ordered" in features:
        tasks = replace(tasks, position=rng.choice([np.nan, 1, 2, 3, 4], len(link)))
    objective = "total" if seed % 2 else "longest"
    return FleetProblem(
        problem,
        tasks,
        vehicles,
        facilities,
        Measure(by_link, by_link[link]),
        time,
        objective,
        sparing=time if "sparing" in features else None,
    )
