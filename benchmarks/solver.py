"""Benchmark the single tour on plain graphs, beside the plain HiGHS model.

    python benchmarks/solver.py DATA [mixed] [unsolved] [rural] [cities] [generated]

Prints Markdown tables, and each run to standard error. One solver runs at a time. Every tour is walked,
and every bound held against the published figures.
"""

import argparse
import csv
import sys
from dataclasses import dataclass
from math import inf
from pathlib import Path
from statistics import mean

import numpy as np
from contestants import race
from generated_city import generate_city

from cpp_gis import Problem, read_streets
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.solver.graph.reach import round_trip_parts

CITIES = "london", "baltimore", "heidelberg"
METHODS = "auto", "flow-model"


@dataclass
class Bench:
    data: Path
    every: int
    methods: list[str]

    def published(self, *prefixes):
        with (self.data / "benchmarks/published.csv").open() as file:
            rows = list(csv.DictReader(file))
        return [row for row in rows if row["routes"] == "1" and row["instance"].startswith(prefixes)]

    def run(self, name, links, seconds, method):
        answer = race(links, seconds, method)
        print(name, method, answer, file=sys.stderr, flush=True)
        return answer

    def against_records(self, instances, seconds):
        """Yield a row for each method."""
        instances = instances[:: self.every]
        for method in self.methods:
            answers, excess = [], []
            for instance in instances:
                name, record = instance["instance"], float(instance["best_known"])
                links = read_edge_list(next(self.data.glob(f"benchmarks/*/{name}.gz")))
                answers.append(answer := self.run(name, links, seconds, method))
                assert answer.bound <= record + 1e-6, f"false bound on {name}"
                excess.append(answer.cost / record - 1)
            yield {
                "solver": method,
                "instances": len(instances),
                "proven optimal": sum(answer.proven for answer in answers),
                "equal to best known": excess.count(0),
                "below best known": sum(share < 0 for share in excess),
                "mean over best known": f"{mean(excess):.4%}",
                "worst": f"{max(excess):.4%}",
                "mean seconds": f"{mean(answer.seconds for answer in answers):.1f}",
            }

    def against_bound(self, name, problem, seconds):
        """Yield a row for each method."""
        for method in self.methods:
            answer = self.run(name, problem, seconds, method)
            answered = answer.cost < inf
            yield {
                "network": name,
                "links": f"{len(problem.tails):,}",
                "solver": method,
                "tour, metres": f"{answer.cost:,.0f}" if answered else "none",
                "gap": f"{answer.cost / answer.bound - 1:.3%}" if answer.bound else "no bound",
                "seconds": f"{answer.seconds:.1f}" if answered else "",
                "GiB": f"{answer.peak_gib:.2f}" if answered else "",
            }


def car_streets(path):
    """The largest round trip of a map's streets, all required, in whole metres and without turn rules."""
    links = read_streets(path).links
    length = np.ceil(links["length_m"].to_numpy())
    columns = [links[end].to_numpy() for end in ("tail", "head")]
    columns += [np.where(links[direction], length, inf) for direction in ("forward", "backward")]
    kept = np.unique(max(round_trip_parts(Problem(*columns)), key=len) // 2)
    return Problem(*(column[kept] for column in columns))


def mixed(bench):
    yield from bench.against_records(bench.published("MA05", "MB05"), 10)


def unsolved(bench):
    instances = bench.published("MA", "MB")
    yield from bench.against_records(
        [row for row in instances if row["lower_bound"] != row["best_known"]], 60
    )


def rural(bench):
    yield from bench.against_records(bench.published("P", "A", "B", "D"), 10)


def cities(bench):
    for name in CITIES:
        yield from bench.against_bound(name, car_streets(next(bench.data.glob(f"maps/{name}.osm*"))), 10)


def generated(bench):
    yield from bench.against_bound("generated", generate_city(100_000), 60)


def main():
    sections = {section.__name__: section for section in (mixed, unsolved, rural, cities, generated)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds benchmarks/ and maps/")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; default: all")
    parser.add_argument("--every", type=int, default=1, help="take only every nth published instance")
    parser.add_argument("--solvers", nargs="+", choices=METHODS, default=METHODS, help="only these")
    arguments = parser.parse_args()
    if set(arguments.sections) - set(sections):
        parser.error("no such section")
    for name in arguments.sections or sections:
        for number, row in enumerate(
            sections[name](Bench(arguments.data, arguments.every, arguments.solvers))
        ):
            if number == 0:
                print(f"\n## {name}\n\n| {' | '.join(row)} |\n|{' --- |' * len(row)}")
            print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
