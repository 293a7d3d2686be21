"""Benchmark the solver beside the baseline and the plain HiGHS model.

    python benchmarks/solver.py ../shared [small] [large] [cities] [rural] [routes] [--every 3]

Prints Markdown tables, and each run to standard error. `auto` has the machine to itself; the other
two use one core each and run together. Every tour is walked, and held against the published figures.
"""

import argparse
import csv
import sys
from dataclasses import dataclass
from math import inf
from pathlib import Path
from statistics import mean

from contestants import GENERATED, race

RIVALS = ["baseline", "flow-model"]
CITY_SECONDS = dict.fromkeys(["london", "monaco", "baltimore", "portland", "heidelberg", "porto-alegre"], 10)
CITY_SECONDS |= {"milan": 60, GENERATED: 120}


@dataclass(frozen=True)
class Instance:
    name: str
    routes: int
    lower_bound: float
    best_known: float

    @property
    def solved(self):
        return self.lower_bound == self.best_known


@dataclass
class Bench:
    data: Path
    every: int

    def published(self, *prefixes, routes=1):
        with (self.data / "benchmarks/published.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if int(row["routes"]) == routes]
        return [
            Instance(row["instance"], routes, float(row["lower_bound"] or 0), float(row["best_known"]))
            for row in rows
            if row["instance"].startswith(prefixes)
        ]

    def run(self, name, seconds, rivals=(), routes=1):
        answers = race(self.data, name, seconds, ["auto"], routes) + race(self.data, name, seconds, rivals)
        answers = dict(zip(["auto", *rivals], answers, strict=True))
        print(name, routes, answers, file=sys.stderr, flush=True)
        return answers

    def compare(self, title, instances, seconds, rivals=()):
        """Yield a row for each contestant."""
        runs = [self.run(instance.name, seconds, rivals, instance.routes) for instance in instances]
        for contestant in ["auto", *rivals]:
            pairs = [(run[contestant], instance) for run, instance in zip(runs, instances, strict=True)]
            for answer, instance in pairs:
                assert answer.bound <= instance.best_known + 1e-6, f"false bound on {instance.name}"
            excess = [
                answer.cost / instance.best_known - 1 for answer, instance in pairs if answer.cost < inf
            ]
            yield {
                "instances": f"{title} ({len(instances)})",
                "limit": f"{seconds} s",
                "solver": contestant,
                "answered": len(excess),
                "at best known or below": sum(share <= 0 for share in excess),
                "proven": sum(answer.proven for answer, _ in pairs),
                "mean excess": f"{mean(excess or [inf]):.4%}",
                "worst": f"{max(excess or [inf]):.4%}",
                "longest s": f"{max(answer.seconds for answer, _ in pairs):.1f}",
                "GiB": f"{max(answer.peak_gib for answer, _ in pairs):.2f}",
            }


def small(bench):
    yield from bench.compare("500 nodes", bench.published("MA05", "MB05")[:: bench.every], 10, RIVALS)


def large(bench):
    instances = bench.published("MA15", "MB15", "MA30", "MB30")
    yield from bench.compare("unsolved", [i for i in instances if not i.solved], 30, RIVALS)
    yield from bench.compare("solved", [i for i in instances if i.solved][:: bench.every], 30, RIVALS)


def cities(bench):
    def cell(answer):
        gap = f"{answer.gap:.3%}" if answer.bound else "no bound"
        return "no tour" if answer.cost == inf else f"{answer.cost:,.0f} ({gap})"

    for name, seconds in CITY_SECONDS.items():
        # The baseline reads only files, and the plain model refuses this size.
        answers = bench.run(name, seconds, () if name == GENERATED else RIVALS)
        ours = answers["auto"]
        spent = {
            "first tour s": f"{ours.first_s:.1f}",
            "s": f"{ours.seconds:.1f}",
            "GiB": f"{ours.peak_gib:.2f}",
        }
        others = {rival: cell(answers[rival]) if rival in answers else "not run" for rival in RIVALS}
        yield {"city": name, "limit": f"{seconds} s", "auto (gap)": cell(ours)} | spent | others


def rural(bench):
    yield from bench.compare("P and A", bench.published("P", "A"), 20)
    yield from bench.compare("B and D", bench.published("B", "D")[:: bench.every], 20)


def routes(bench):
    for count in (2, 4):
        yield from bench.compare(f"P, {count} routes", bench.published("P", routes=count)[:: bench.every], 10)


def main():
    sections = {section.__name__: section for section in (small, large, cities, rural, routes)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds benchmarks/ and baseline/")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; default: all")
    parser.add_argument("--every", type=int, default=1, help="take only every nth instance of the long sets")
    arguments = parser.parse_args()
    if set(arguments.sections) - set(sections):
        parser.error("no such section")
    for name in arguments.sections or sections:
        for number, row in enumerate(sections[name](Bench(arguments.data, arguments.every))):
            if number == 0:
                print(f"\n## {name}\n\n| {' | '.join(row)} |\n|{' --- |' * len(row)}")
            print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


if __name__ == "__main__":
    main()
