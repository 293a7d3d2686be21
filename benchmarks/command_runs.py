"""What the benchmarks of the whole command share: running it, checking its result, and printing tables."""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil
import pyproj
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.checker import find_faults
from tests.checker.raw_map import degrees
from tests.checker.written import Written, read_written

GIB = 2**30
SPENT = "seconds", "GiB", "checker"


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

    @property
    def spent(self):
        """The cells of the columns `SPENT`."""
        return f"{self.seconds:.1f}", f"{self.peak_gib:.2f}", self.verdict


@cache
def run(path, *flags, **checking):
    """Run `cpp-gis plan` in a new process. Memory is that of it and its workers together."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as messages:
        began, peak = time.perf_counter(), 0
        command = [
            sys.executable,
            "-m",
            "cpp_gis",
            "plan",
            str(path.resolve()),
            *flags,
            "--quiet",
            "-o",
            folder,
        ]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(True)]))
            time.sleep(0.1)
        seconds = time.perf_counter() - began
        if process.returncode:
            messages.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{messages.read()}")
        faults = find_faults(folder, path, **checking)
        for fault in faults[:5]:
            print(f"{path.name}: {fault}", file=sys.stderr)
        return Run(read_written(folder), faults, seconds, peak / GIB)


def flat_lines(lines):
    """Project written lines to metres."""
    lon, lat = degrees(lines[0].points[0])
    projection = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
    in_degrees = [shapely.LineString([degrees(point) for point in line.points]) for line in lines]
    return shapely.transform(in_degrees, projection, interleaved=False)


def print_tables(description, sections):
    """Be a script. A section takes the maps by name, and yields its columns, then (row, is target met)."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(sections)}; default: all")
    parser.add_argument("--maps", nargs="+", help="only these maps")
    arguments = parser.parse_args()
    maps = {path.name.split(".")[0]: path for path in arguments.data.glob("maps/*.osm*")}
    maps = {name: path for name, path in maps.items() if name in (arguments.maps or maps)}
    if not maps or set(arguments.sections) - set(sections):
        parser.error("no such maps or sections")

    all_met = True
    for section in arguments.sections or sections:
        rows = sections[section](maps)
        columns = [*next(rows), "target"]
        print(f"\n## {section}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
        for row, is_met in rows:
            all_met &= is_met
            print(f"| {' | '.join(map(str, row))} | {'met' if is_met else 'missed'} |", flush=True)
    sys.exit(0 if all_met else 1)
