"""Share real maps among routes and visit scattered stops, and hold each plan against the independent checker.

    python benchmarks/crews.py DATA [five] [stops] [city] [limits] [--maps london]

Prints Markdown tables. The exit status is 1 if the checker finds a fault or a target is missed.

"Overlap" adds up the convex hulls of what each route serves, as a multiple of the hull of it all: districts
that keep apart give about 1. "Pieces" counts the connected pieces that a route serves, on average.
"""

import random
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import networkx as nx
import numpy as np
import shapely
from command_runs import SPENT, Run, flat_lines, print_tables, run

from tests.checker.raw_map import degrees

# On the two-way street nearest to the median of those that are served.
DEPOTS = {
    "london": (51.5183, -0.1038),
    "baltimore": (39.2884, -76.5731),
    "heidelberg": (49.4104, 8.6877),
    "milan": (45.4850, 9.2306),
}
COLUMNS = (
    "map",
    "job",
    "routes",
    "longest km",
    "total km",
    "cost",
    "overlap",
    "pieces",
    "gap",
    *SPENT,
)


@dataclass
class Plan:
    name: str
    job: str
    run: Run

    @property
    def longest_m(self):
        return max(route["length_m"] for route in self.run.summary["routes"])

    @property
    def gap(self):
        return self.run.summary["gap"]

    @cached_property
    def served(self):
        return [[line for line in route if line.properties["serve"]] for route in self.run.written.routes]

    @cached_property
    def overlap(self):
        lines = flat_lines([line for share in self.served for line in share])
        by_route = np.split(lines, np.cumsum([len(share) for share in self.served])[:-1])
        whole, *areas = (
            shapely.MultiLineString(list(share)).convex_hull.area for share in [lines, *by_route]
        )
        return sum(areas) / whole

    @cached_property
    def pieces(self):
        graphs = (nx.Graph([(line.points[0], line.points[-1]) for line in share]) for share in self.served)
        return np.mean([nx.number_connected_components(graph) for graph in graphs])

    @property
    def row(self):
        summary, is_shared = self.run.summary, len(self.served) > 1
        return (
            *(self.name, self.job, len(self.served)),
            *(
                f"{self.longest_m / 1000:,.2f}",
                f"{summary['length_m'] / 1000:,.1f}",
                f"{summary['cost']:,.0f}",
            ),
            *((f"{self.overlap:.2f}", f"{self.pieces:.1f}") if is_shared else ("", "")),
            f"{self.gap:.1%}",
            *self.run.spent,
        )


def from_depot(maps, name, job, flags, **checking):
    start = DEPOTS[name]
    flags = ("--start", f"{start[0]},{start[1]}", *flags)
    return Plan(name, job, run(maps[name], *flags, start=start, near_m=200, **checking))


def five(maps):
    yield COLUMNS
    for name in ("london", "baltimore", "heidelberg"):
        if name in maps:
            plan = from_depot(maps, name, "`--routes 5`", ("--routes", "5"), routes=5)
            yield plan.row, not plan.run.faults and plan.gap < 0.05


def stops(maps):
    yield COLUMNS
    with tempfile.TemporaryDirectory() as folder:
        for job, sheet in stop_sheets(maps, Path(folder)):
            plan = from_depot(maps, "heidelberg", job, ("--serve", str(sheet)), serve=sheet)
            yield plan.row, not plan.run.faults and plan.gap < 0.02


def stop_sheets(maps, folder):
    """Each job and its file. The stops lie halfway along the first stretch of links drawn at random."""
    if "heidelberg" not in maps:
        return
    start = DEPOTS["heidelberg"]
    tour = run(
        maps["heidelberg"], "--start", f"{start[0]},{start[1]}", "--time-limit", "0", start=start, near_m=200
    )
    lines = [line for line in tour.written.routes[0] if line.properties["serve"]]
    for count in (300, 1000, 2500):
        drawn, sheet = random.Random(0).sample(lines, count), folder / f"stops-{count}.csv"
        points = [np.mean([degrees(point) for point in line.points[:2]], axis=0) for line in drawn]
        sheet.write_text("lon,lat\n" + "".join(f"{lon:.7f},{lat:.7f}\n" for lon, lat in points))
        yield f"{count:,} stops", sheet


def city(maps):
    yield COLUMNS
    if "milan" in maps:
        plan = from_depot(maps, "milan", "`--routes 40`", ("--routes", "40"), routes=40)
        yield plan.row, not plan.run.faults and plan.run.peak_gib < 2


def limits(maps):
    """Time limits, which must hold at any number of routes."""
    yield COLUMNS
    for name, flags, checking in (
        ("london", ("--routes", "10000", "--time-limit", "2"), {"routes": 10000}),
        ("heidelberg", ("--max-length", "1km", "--time-limit", "2"), {"max_length": 1000}),
    ):
        if name in maps:
            plan = Plan(name, f"`{' '.join(flags)}`", run(maps[name], *flags, **checking))
            yield plan.row, not plan.run.faults
    if "milan" in maps:
        flags = ("--routes", "40", "--time-limit", "40")
        plan = from_depot(maps, "milan", f"`{' '.join(flags)}`", flags, routes=40)
        yield plan.row, not plan.run.faults


if __name__ == "__main__":
    print_tables(__doc__, {"five": five, "stops": stops, "city": city, "limits": limits})
