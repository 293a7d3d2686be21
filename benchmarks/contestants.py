"""Run one solver on one instance in a process of its own, and check its answer by walking it."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from math import inf, isclose
from pathlib import Path

import numpy as np
import psutil

# A contestant that takes this many times its limit, and this long to start, is stopped and has no answer.
PATIENCE, START_S = 1.5, 5
COLUMNS = "tails", "heads", "forward_cost", "backward_cost", "required"


@dataclass
class Answer:
    cost: float = inf
    bound: float = 0.0
    proven: bool = False
    seconds: float = inf
    peak_gib: float = 0.0


def race(links, seconds, method):
    """Solve anything that has the `COLUMNS`. Memory is that of the process with its workers."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "links.npz"), *(getattr(links, column) for column in COLUMNS))
        process = psutil.Popen(
            [sys.executable, __file__, path, str(seconds), method],
            stdout=subprocess.PIPE,
        )
        deadline, peak = time.monotonic() + START_S + PATIENCE * seconds, 0
        while process.poll() is None:
            if time.monotonic() > deadline:
                process.kill()
                process.communicate()
                return Answer()
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
            time.sleep(0.1)
    if process.returncode:
        sys.exit(f"A run of {method} failed.")
    return Answer(**json.loads(process.communicate()[0]), peak_gib=peak / 2**30)


def walk(problem, tour):
    """The cost of a closed, continuous and legal walk that serves each required link once."""
    tails, heads = problem.tails[tour.links], problem.heads[tour.links]
    origins, destinations = np.where(tour.forward, tails, heads), np.where(tour.forward, heads, tails)
    assert (np.roll(destinations, 1) == origins).all(), "the walk breaks"
    served = np.sort(tour.links[tour.serves])
    assert np.array_equal(served, np.flatnonzero(problem.required)), "a link is not served once"
    cost = np.where(tour.forward, problem.forward_cost[tour.links], problem.backward_cost[tour.links]).sum()
    assert cost < inf and isclose(cost, tour.cost), "the walk does not cost what it says"
    return cost


def main(path, seconds, method):
    from cpp_gis import InputError, Problem, solve

    problem, began = Problem(*np.load(path).values()), time.monotonic()
    try:
        tour = solve(problem, time_limit=float(seconds), method=method)
    except InputError:  # The method refuses this size.
        return {}
    seconds = time.monotonic() - began
    return {
        "cost": walk(problem, tour),
        "bound": tour.lower_bound,
        "proven": tour.optimal,
        "seconds": seconds,
    }


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
