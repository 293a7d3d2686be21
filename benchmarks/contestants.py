"""Run one solver on one instance in a process of its own, and check its answer by walking it."""

import json
import runpy
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from math import inf, isclose
from pathlib import Path

import numpy as np
import psutil

GENERATED = "generated"
# A contestant that takes this many times its limit is stopped, and has no answer.
PATIENCE = 1.5
START_S = 5


@dataclass
class Answer:
    cost: float = inf
    bound: float = 0.0
    proven: bool = False
    seconds: float = inf
    first_s: float = inf
    peak_gib: float = 0.0

    @property
    def gap(self):
        return self.cost / self.bound - 1 if self.bound else inf


def race(data, instance, seconds, contestants, routes=1):
    """Run these contestants at the same time. Memory is that of each with its workers."""
    commands = [[sys.executable, __file__, data, instance, seconds, name, routes] for name in contestants]
    processes = [psutil.Popen(list(map(str, command)), stdout=subprocess.PIPE) for command in commands]
    deadline, peaks = time.monotonic() + START_S + PATIENCE * seconds, dict.fromkeys(processes, 0)
    while (
        running := [process for process in processes if process.poll() is None]
    ) and time.monotonic() < deadline:
        for process in running:
            with suppress(psutil.Error):
                memory = sum(p.memory_info().rss for p in [process, *process.children(True)])
                peaks[process] = max(peaks[process], memory / 2**30)
        time.sleep(0.2)
    for process in running:
        process.kill()
    outputs = [process.communicate()[0] for process in processes]
    if any(process.returncode for process in processes if process not in running):
        sys.exit(f"A run on {instance} failed.")
    return [
        Answer(**json.loads(out or "{}"), peak_gib=peak)
        for out, peak in zip(outputs, peaks.values(), strict=True)
    ]


def walk(problem, tour, depot):
    """The cost of a closed, continuous and legal walk."""
    tails, heads = problem.tails[tour.links], problem.heads[tour.links]
    origins, destinations = np.where(tour.forward, tails, heads), np.where(tour.forward, heads, tails)
    assert (np.roll(destinations, 1) == origins).all(), "the walk breaks"
    assert depot is None or (origins[:1] == depot).all(), "the walk misses the depot"
    cost = np.where(tour.forward, problem.forward_cost[tour.links], problem.backward_cost[tour.links]).sum()
    assert cost < inf and isclose(cost, tour.cost), "the walk does not cost what it says"
    return cost


def run_ours(path, seconds, method, routes):
    from generated_city import generate_city

    import cpp_gis
    from cpp_gis.files.edge_lists import read_edge_list
    from cpp_gis.solver.methods import find_tour
    from cpp_gis.solver.search import Search

    if path is None:
        problem = generate_city(100_000)
    else:
        links = read_edge_list(path)
        problem = cpp_gis.Problem(
            links.tails, links.heads, links.forward_cost, links.backward_cost, links.required
        )
    reports, solve_routes, began = [], cpp_gis.solve_routes, time.monotonic()
    if routes > 1:
        result = tours = solve_routes(problem, routes, depot=1, time_limit=seconds)
    else:
        try:
            result = find_tour(
                problem, Search(seconds, progress=lambda *_: reports.append(time.monotonic())), method
            )
        except cpp_gis.InputError:
            return {}
        tours = [result]
    ended = time.monotonic()
    cost = max(walk(problem, tour, 1 if routes > 1 else None) for tour in tours)
    served = np.sort(np.concatenate([tour.links[tour.serves] for tour in tours]))
    assert np.array_equal(served, np.flatnonzero(problem.required)), "a link is not served once"
    timing = {"seconds": ended - began, "first_s": min([*reports, ended]) - began}
    return {"cost": cost, "bound": result.lower_bound, "proven": result.optimal} | timing


def run_baseline(data, path, seconds):
    """It gives passes per link and no order, so the check is that they balance."""
    baseline = runpy.run_path(data / "baseline/priced_parity.py")
    graph, began = baseline["read_graph"](path), time.monotonic()
    bound, cost, net = baseline["solve"](graph, seconds)
    seconds = time.monotonic() - began
    balance = np.bincount(graph.head, net, graph.nodes) - np.bincount(graph.tail, net, graph.nodes)
    assert not balance.any() and (net[graph.one_way] > 0).all()
    assert cost == graph.cost @ np.where(net == 0, 2, abs(net))
    return {"cost": cost, "bound": bound, "proven": cost <= bound, "seconds": seconds}


def main(data, instance, seconds, contestant, routes):
    path = None if instance == GENERATED else next(Path(data).glob(f"benchmarks/*/{instance}.gz"))
    if contestant == "baseline":
        print(json.dumps(run_baseline(Path(data), path, float(seconds))))
    else:
        print(json.dumps(run_ours(path, float(seconds), contestant, int(routes))))


if __name__ == "__main__":
    main(*sys.argv[1:])
