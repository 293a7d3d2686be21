"""Run the whole command on real maps, and hold each result against the independent checker.

    python benchmarks/districts.py ../shared [tours] [turns] [routes] [city] [city-routes] [--maps london]

Prints Markdown tables. The exit status is 1 if the checker finds a fault or a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import pyproj
import shapely
from scipy.optimize import linear_sum_assignment

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.checker import find_faults
from tests.checker.raw_map import degrees
from tests.checker.written import Written, read_written

# The largest gap and the most seconds allowed for the whole command, with default options.
TOURS = {
    "west-oakland": (0.01, None),
    "shibuya": (0.01, None),
    "moscow": (0.005, 10),
    "london": (0.005, 10),
    "monaco": (0.005, 10),
    "reisterstown": (0.005, 30),
    "baltimore": (0.005, 30),
    "portland": (0.005, 30),
    "heidelberg": (0.005, 30),
}
DEPOTS = {
    "london": (51.5220, -0.1460),
    "baltimore": (39.2900, -76.5900),
    "heidelberg": (49.4090, 8.6900),
    "milan": (45.4700, 9.1800),
}
TURN_DEGREES, LOOK_M = 45, 15
GIB = 2**30


@dataclass
class Run:
    written: Written
    faults: list[str]
    seconds: float
    peak_gib: float

    @property
    def summary(self):
        return self.written.summary

    @property
    def verdict(self):
        return f"{len(self.faults)} faults" if self.faults else "accepted"


@cache
def run(path, *flags, **checking):
    with tempfile.TemporaryDirectory() as folder:
        began, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "cpp_gis", "plan", str(path), *flags, "--quiet", "-o", folder]
        with tempfile.TemporaryFile("w+") as messages:
            process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
                time.sleep(0.05)
            seconds = time.perf_counter() - began
            if process.returncode:
                messages.seek(0)
                sys.exit(f"{' '.join(command)} failed:\n{messages.read()}")
        faults = find_faults(folder, path, **checking)
        for fault in faults[:5]:
            print(f"{path.name}: {fault}", file=sys.stderr)
        return Run(read_written(folder), faults, seconds, peak / GIB)


def from_depot(path, name, *flags, **checking):
    lat, lon = DEPOTS[name]
    return run(path, "--start", f"{lat},{lon}", *flags, start=(lat, lon), near_m=200, **checking)


def flat_lines(lines):
    lon, lat = degrees(lines[0].points[0])
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    in_degrees = [shapely.LineString([degrees(point) for point in line.points]) for line in lines]
    return shapely.transform(in_degrees, projection, interleaved=False)


def count_turns(route):
    """Return the turns of a cycle, and the fewest that any pairing at each junction would give."""
    lines = flat_lines(route)
    length = shapely.length(lines)
    look = np.minimum(LOOK_M, length / 2)

    def at(along):
        return shapely.get_coordinates(shapely.line_interpolate_point(lines, along)) @ [1, 1j]

    leaving, arriving = np.roll(at(look) - at(0), -1), at(length) - at(length - look)
    by_junction = defaultdict(list)
    for index, line in enumerate(route):
        by_junction[line.points[-1]].append(index)
    made = fewest = 0
    for visits in by_junction.values():
        is_turn = (
            np.abs(np.angle(np.outer(arriving[visits].conj(), leaving[visits]), deg=True)) > TURN_DEGREES
        )
        made += is_turn.trace()
        fewest += is_turn[linear_sum_assignment(is_turn)].sum()
    return made, fewest


def overlap(routes):
    """Add up the convex hulls of what each route serves, as a multiple of the hull of it all."""
    served = [[line for line in route if line.properties["serve"]] for route in routes]
    lines = flat_lines([line for route in served for line in route])
    shares = np.split(lines, np.cumsum([len(route) for route in served])[:-1])
    areas = [shapely.MultiLineString(list(share)).convex_hull.area for share in [lines, *shares]]
    return sum(areas[1:]) / areas[0]


def cut(route, count):
    along = np.cumsum([line.properties["length_m"] for line in route])
    piece = np.minimum(along / along[-1] * count, count - 1).astype(int)
    return [[line for line, its in zip(route, piece, strict=True) if its == n] for n in range(count)]


def tours(maps):
    yield "map", "served km", "tour km", "unserved km", "U-turns", "gap", "seconds", "GiB", "checker"
    for name, (gap, seconds) in TOURS.items():
        if name in maps:
            result = run(maps[name])
            yield (
                tour_row(name, result),
                result.summary["gap"] <= gap and result.seconds <= (seconds or np.inf),
            )


def tour_row(name, result):
    summary = result.summary
    lengths = [f"{summary[key] / 1000:,.1f}" for key in ("served_m", "length_m", "unserved_m")]
    return [name, *lengths, summary["u_turns"], f"{summary['gap']:.3%}", *spent(result)]


def spent(result):
    return f"{result.seconds:.1f}", f"{result.peak_gib:.2f}", result.verdict


def turns(maps):
    yield "map", "turns", "best pairing", "ratio", "checker"
    for name in [name for name in ("london", "baltimore", "portland") if name in maps]:
        result = run(maps[name])
        made, fewest = count_turns(result.written.routes[0])
        yield [name, made, fewest, f"{made / fewest:.3f}", result.verdict], made <= 1.2 * fewest


ROUTE_COLUMNS = "map", "options", "routes", "longest / mean", "over one tour", "overlap", "overlap, cut tour"
ROUTE_COLUMNS += "gap", "times as slow", "seconds", "GiB", "checker"


def routes(maps):
    yield ROUTE_COLUMNS
    for name in [name for name in ("london", "baltimore", "heidelberg") if name in maps]:
        row, (balance, extra, slower, _) = routes_row(maps[name], name, "--routes", "5")
        yield row, balance <= 1.05 and extra <= 0.15 and slower <= 3
    if "heidelberg" in maps:
        yield routes_row(maps["heidelberg"], "heidelberg", "--max-time", "6h", max_time=6 * 3600)[0], True


def routes_row(path, name, *flags, **checking):
    single, shared = from_depot(path, name), from_depot(path, name, *flags, **checking)
    lengths = [route["length_m"] for route in shared.summary["routes"]]
    balance, extra = max(lengths) / np.mean(lengths), sum(lengths) / single.summary["length_m"] - 1
    slower = shared.seconds / single.seconds
    overlaps = overlap(shared.written.routes), overlap(cut(single.written.routes[0], len(lengths)))
    row = [name, f"`{' '.join(flags)}`", len(lengths), f"{balance:.3f}", f"{extra:.1%}"]
    row += [*(f"{value:.2f}" for value in overlaps), f"{shared.summary['gap']:.1%}", f"{slower:.1f}"]
    return [*row, *spent(shared)], (balance, extra, slower, shared.seconds)


def city(maps):
    yield next(tours({}))
    if "porto-alegre" in maps:
        yield tour_row("porto-alegre", run(maps["porto-alegre"])), True
    if "milan" in maps:
        result = run(maps["milan"])
        yield (
            tour_row("milan", result),
            result.summary["gap"] <= 0.02 and result.seconds <= 90 and result.peak_gib <= 3,
        )


def city_routes(maps):
    yield ROUTE_COLUMNS
    if "milan" in maps:
        row, (*_, seconds) = routes_row(maps["milan"], "milan", "--routes", "40")
        yield row, seconds <= 300


SECTIONS = {"tours": tours, "turns": turns, "routes": routes, "city": city, "city-routes": city_routes}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--maps", nargs="+", help="only these maps")
    arguments = parser.parse_args()
    maps = {path.name.split(".")[0]: path for path in arguments.data.glob("maps/*.osm*")}
    maps = {name: path for name, path in maps.items() if name in (arguments.maps or maps)}
    if not maps or set(arguments.sections) - set(SECTIONS):
        parser.error("no such maps or sections")

    all_met = True
    for section in arguments.sections or SECTIONS:
        rows = SECTIONS[section](maps)
        columns = [*next(rows), "target"]
        print(f"\n## {section}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
        for row, is_met in rows:
            is_met = is_met and row[-1] == "accepted"
            all_met &= is_met
            print(f"| {' | '.join(map(str, row))} | {'met' if is_met else 'missed'} |", flush=True)
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
