"""Hold the bound with loads against every published best known cost: python benchmarks/fleet_bounds.py DATA

The bound runs alone, as it would beside a search of 30 s. The exit status is 1 if one is false.
"""

import argparse
import csv
import re
import sys
import time
from pathlib import Path

import numpy as np
from capacitated import SETS, Instance

from cpp_gis import Problem, Vehicle
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Tasks
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.fleet.search.warm_up import compile_search
from cpp_gis.solver.search import Search

TIME_LIMIT_S = 30


def fleet_of(instance):
    links = instance.links
    problem = Problem(
        [link.tail for link in links],
        [link.head for link in links],
        [link.travel for link in links],
        [link.travel if link.two_way else np.inf for link in links],
        [link.demand is not None for link in links],
        service_cost=[link.service for link in links],
        demand=[link.demand or 0 for link in links],
    )
    vehicle = Vehicle(instance.depot, capacity=instance.capacity)
    dumping = Facilities(dump=True, cost=instance.dumping_cost)
    return FleetProblem(problem, Tasks.of(problem), (vehicle,), dumping, objective="total")


def bound(fleet):
    """The bound, and the processor's seconds."""
    compile_search(fleet, Search())
    began = time.process_time()
    relaxation = Relaxation(fleet, RoutingGraph(fleet), np.arange(len(fleet.tasks)))
    relaxation.price_trips(Search(TIME_LIMIT_S))
    return relaxation.total(1), time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds benchmarks/")
    folder = parser.parse_args().data / "benchmarks"
    with (folder / "published.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "capacitated"]
    print("| set | instances | mean | least | most | most seconds |\n|" + " --- |" * 6)
    for title, (pattern, *_) in SETS.items():
        excesses, seconds = [], []
        for row in (row for row in rows if re.match(pattern, row["instance"])):
            [path] = folder.glob(f"capacitated/{row['instance']}.*")
            value, spent = bound(fleet_of(Instance(path)))
            if value > float(row["best_known"]) * (1 + 1e-9):
                sys.exit(f"The bound {value} of {row['instance']} is false.")
            excesses.append(float(row["best_known"]) / value - 1)
            seconds.append(spent)
            print(f"{row['instance']}: {value:,.0f}", file=sys.stderr)
        if excesses:
            figures = " | ".join(f"{of(excesses):.1%}" for of in (np.mean, min, max))
            print(f"| {title} | {len(excesses)} | {figures} | {max(seconds):.0f} |", flush=True)


if __name__ == "__main__":
    main()
