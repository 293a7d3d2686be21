"""Share real maps among routes from a central depot, and hold each plan against the independent checker.

    python benchmarks/crews.py ../shared [five] [shifts] [city] [--maps london]

Prints Markdown tables. The exit status is 1 if the checker finds a fault or a target is missed.

"Overlap" adds up the convex hulls of what each route serves, as a multiple of the hull of it all: patches
that keep apart give about 1. "Pieces" counts the connected pieces that a route serves, on average. Each
stands beside the figure for the single tour cut into as many equal lengths.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from command_runs import SPENT, Run, flat_lines, print_tables, run

# On the two-way street nearest to the median of those that are served.
DEPOTS = {
    "london": (51.5183, -0.1038),
    "baltimore": (39.2884, -76.5731),
    "heidelberg": (49.4104, 8.6877),
    "milan": (45.4850, 9.2306),
}
COLUMNS = "map", "options", "routes", "longest / mean", "over one tour", "overlap", "overlap, cut tour"
COLUMNS += "pieces", "pieces, cut tour", "gap", "times as slow", *SPENT


@dataclass
class Comparison:
    """A plan of several routes, beside the single tour from the same depot."""

    name: str
    flags: tuple[str, ...]
    single: Run
    shared: Run

    @classmethod
    def of(cls, path, name, *flags, **checking):
        start = DEPOTS[name]
        depot, at_depot = ("--start", f"{start[0]},{start[1]}"), {"start": start, "near_m": 200}
        return cls(
            name, flags, run(path, *depot, **at_depot), run(path, *depot, *flags, **at_depot, **checking)
        )

    @property
    def balance(self):
        lengths = [route["length_m"] for route in self.shared.summary["routes"]]
        return max(lengths) * len(lengths) / sum(lengths)

    @property
    def extra(self):
        return self.shared.summary["length_m"] / self.single.summary["length_m"] - 1

    @property
    def slower(self):
        return self.shared.seconds / self.single.seconds

    @property
    def is_sound(self):
        """Whether the checker accepts both plans, and the routes serve all that the single tour does."""
        missing_m = self.single.summary["served_m"] - self.shared.summary["served_m"]
        return not (self.single.faults or self.shared.faults) and missing_m < 1

    @property
    def row(self):
        routes = self.shared.written.routes
        both = [served(routes), served(cut(self.single.written.routes[0], len(routes)))]
        return (
            *(
                self.name,
                f"`{' '.join(self.flags)}`",
                len(routes),
                f"{self.balance:.3f}",
                f"{self.extra:.1%}",
            ),
            *(f"{overlap(shares):.2f}" for shares in both),
            *(f"{pieces(shares):.1f}" for shares in both),
            *(f"{self.shared.summary['gap']:.1%}", f"{self.slower:.1f}", *self.shared.spent),
        )


def five(maps):
    yield COLUMNS
    for name in ("london", "baltimore", "heidelberg"):
        if name in maps:
            plans = Comparison.of(maps[name], name, "--routes", "5")
            yield (
                plans.row,
                plans.is_sound and plans.balance <= 1.05 and plans.extra <= 0.15 and plans.slower <= 3,
            )


def shifts(maps):
    yield COLUMNS
    if "heidelberg" in maps:
        plans = Comparison.of(maps["heidelberg"], "heidelberg", "--max-time", "6h", max_time=6 * 3600)
        yield plans.row, plans.is_sound and plans.shared.seconds <= 300


def city(maps):
    yield COLUMNS
    if "milan" in maps:
        plans = Comparison.of(maps["milan"], "milan", "--routes", "40")
        yield plans.row, plans.is_sound and plans.shared.seconds <= 300


def cut(route, count):
    along = np.cumsum([line.properties["length_m"] for line in route])
    piece = np.minimum(along / along[-1] * count, count - 1).astype(int)
    return [[line for line, its in zip(route, piece, strict=True) if its == n] for n in range(count)]


def served(routes):
    return [[line for line in route if line.properties["serve"]] for route in routes]


def overlap(shares):
    lines = flat_lines([line for share in shares for line in share])
    by_route = np.split(lines, np.cumsum([len(share) for share in shares])[:-1])
    whole, *areas = (shapely.MultiLineString(list(share)).convex_hull.area for share in [lines, *by_route])
    return sum(areas) / whole


def pieces(shares):
    graphs = (nx.Graph([(line.points[0], line.points[-1]) for line in share]) for share in shares)
    return np.mean([nx.number_connected_components(graph) for graph in graphs])


if __name__ == "__main__":
    print_tables(__doc__, {"five": five, "shifts": shifts, "city": city})
