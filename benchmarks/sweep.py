"""Plan random jobs on real maps, and show each plan or refusal to the independent checker.

    python benchmarks/sweep.py DATA FOLDER [--jobs 2000] [--first 0]
    python benchmarks/sweep.py DATA FOLDER --only 17 312

A job's number is its seed. FOLDER keeps the districts, a line for each job, and the files of those that
failed, so the same command resumes a sweep. --only runs some jobs again. The exit status is 1 if any failed.
"""

import argparse
import faulthandler
import json
import logging
import multiprocessing
import random
import shlex
import shutil
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import osmium
import psutil

sys.path.insert(0, str(Path(__file__).parents[1]))

import cpp_gis
from tests.checker.raw_map import degrees, length_m, read_raw_map
from tests.random_jobs.district import District
from tests.random_jobs.drawing import draw_job
from tests.random_jobs.running import Outcome, run_job

# Most jobs are on districts cut from these maps, since a whole town takes seconds to prepare and to check.
TOWNS = "baltimore heidelberg london milan monaco moscow portland porto-alegre reisterstown shibuya"
DISTRICTS_EACH = 3
DISTRICT_RADIUS_M = 550
WHOLE_MAPS = "london moscow shibuya west-oakland"
WHOLE_SHARE = 0.08
# A job hangs if it takes this much processor time, which leaves room to compile, or waits this long.
MOST_PROCESSOR_S = 240
MOST_WALL_S = 1800


def cut_districts(data, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for town in TOWNS.split():
        paths = [folder / f"{town}-{number + 1}.osm.pbf" for number in range(DISTRICTS_EACH)]
        if not all(path.exists() for path in paths):
            raw = read_raw_map(map_path(data, town))
            streets = [
                way for way, tags in raw.tags.items() if tags["highway"] in ("residential", "tertiary")
            ]
            points = [point for way in streets for point in raw.points[way] if point]
            for path, centre in zip(paths, random.Random(town).sample(points, DISTRICTS_EACH), strict=True):
                write_district(raw, centre, path)


def write_district(raw, centre, path):
    """Write the ways that come near a point, with their nodes and restrictions."""
    ways = {
        int(way): way
        for way, points in raw.points.items()
        if any(point and length_m([centre, point]) < DISTRICT_RADIUS_M for point in points)
    }
    nodes = {node for way in ways.values() for node in raw.node_ids[way]} & raw.nodes.keys()
    draft = path.with_name(f"draft-{path.name}")
    with osmium.SimpleWriter(str(draft), overwrite=True) as writer:
        for node in sorted(nodes):
            location = degrees(raw.nodes[node])
            writer.add_node(
                osmium.osm.mutable.Node(id=node, location=location, tags=raw.node_tags.get(node, {}))
            )
        for number, way in sorted(ways.items()):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=raw.node_ids[way], tags=raw.tags[way]))
        for number, tags, members in raw.relations:
            if all(member in (ways if kind == "w" else nodes) for _, kind, member in members):
                members = [(kind, member, role) for role, kind, member in members]
                writer.add_relation(osmium.osm.mutable.Relation(id=number, members=members, tags=tags))
    draft.replace(path)


def map_path(data, name):
    return next(data.glob(f"maps/{name}.osm*"))


def work(connection, data, folder):
    """Run the jobs whose numbers arrive, in one process that keeps the maps and the compiled search."""
    faulthandler.enable()
    logging.disable(logging.WARNING)
    samples = [District(cpp_gis.sample_path(name)) for name in ("helsinki", "kotka")]
    small = samples + [District(path) for path in sorted(folder.glob("districts/*-?.osm.pbf"))]
    large = samples + [District(map_path(data, name)) for name in WHOLE_MAPS.split()]
    searches = count_searches()
    while (number := connection.recv()) is not None:
        rng = random.Random(number)
        whole = rng.random() < WHOLE_SHARE
        job = draw_job(rng, rng.choice(rng.choice([small, large]) if whole else small), whole=whole)
        searches.clear()
        began_s = time.process_time()
        try:
            outcome = run_job(job, folder / "jobs" / str(number))
        except Exception:
            outcome = Outcome(faults=[traceback.format_exc(limit=-4)])
        options = [*job.options] if job.before is None else [*job.options, "keep"]
        facts = {"options": options, "whole": whole, "days": job.days, "searches": len(searches)}
        connection.send(asdict(outcome) | facts | {"seconds": round(time.process_time() - began_s, 2)})


def count_searches():
    """Return a list that grows with each call of the compiled search."""
    from cpp_gis.solver.fleet.search import run

    calls = []
    search = run.search_routes

    def counted(*arguments, **keywords):
        calls.append(None)
        return search(*arguments, **keywords)

    run.search_routes = counted
    return calls


class Worker:
    """A process that runs jobs, and is replaced when it hangs or dies."""

    def __init__(self, data, folder):
        self.arguments = data, folder
        self.process = None

    def run(self, number):
        if self.process is None:
            context = multiprocessing.get_context("spawn")
            self.connection, other_end = context.Pipe()
            self.process = context.Process(target=work, args=(other_end, *self.arguments))
            self.process.start()
            other_end.close()
        try:
            self.connection.send(number)
            if self._answers_in_time():
                return self.connection.recv()
            fault = "it hangs"
        except (EOFError, OSError, psutil.Error):
            self.process.join(10)
            fault = f"the process died with status {self.process.exitcode}"
        self.stop()
        return asdict(Outcome(faults=[fault]))

    def _answers_in_time(self):
        process = psutil.Process(self.process.pid)
        most_processor_s = sum(process.cpu_times()[:2]) + MOST_PROCESSOR_S
        deadline = time.monotonic() + MOST_WALL_S
        while not self.connection.poll(1):
            if sum(process.cpu_times()[:2]) > most_processor_s or time.monotonic() > deadline:
                return False
        return True

    def stop(self):
        if self.process is None:
            return
        with suppress(psutil.Error):
            for child in psutil.Process(self.process.pid).children(recursive=True):
                child.kill()
        self.process.kill()
        self.process.join()
        self.process = None


def print_failure(number, result, data, folder):
    print(f"\nJob {number}: {'; '.join(result['faults'][:3])}")
    with suppress(FileNotFoundError):
        print((folder / "jobs" / str(number) / "commands.txt").read_text(encoding="utf-8"), end="")
    print(
        shlex.join(["python", "benchmarks/sweep.py", str(data), str(folder), "--only", str(number)]),
        flush=True,
    )


def print_counts(results):
    counts = {
        "jobs": len(results),
        "through the compiled search": sum(bool(result.get("searches")) for result in results),
        "on a whole district": sum(result.get("whole", False) for result in results),
        "over several days": sum(
            result["plans"] > 1 + ("keep" in result.get("options", ())) for result in results
        ),
        "plans checked": sum(result["plans"] for result in results),
        "refused with reason": sum(bool(result["refusal"]) and not result["faults"] for result in results),
        "failed": sum(bool(result["faults"]) for result in results),
        "processor seconds": round(sum(result.get("seconds", 0) for result in results)),
    }
    print(f"\n| {' | '.join(counts)} |\n|{' --- |' * len(counts)}")
    print(f"| {' | '.join(f'{count:,}' for count in counts.values())} |\n")
    options = Counter(name for result in results for name in result.get("options", ()))
    print("Jobs with each option:", ", ".join(f"{name} {count}" for name, count in options.most_common()))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds maps/")
    parser.add_argument("folder", type=Path, help="where to keep the results")
    parser.add_argument("--jobs", type=int, default=2000, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the number of the first")
    parser.add_argument("--only", type=int, nargs="+", help="run these again, and keep their files")
    arguments = parser.parse_args()
    data, folder = arguments.data, arguments.folder
    cut_districts(data, folder / "districts")
    log = folder / "results.jsonl"
    log.touch()
    lines = log.read_text(encoding="utf-8").splitlines()
    results = {} if arguments.only else dict(map(json.loads, lines))
    numbers = arguments.only or range(arguments.first, arguments.first + arguments.jobs)

    worker = Worker(data, folder)
    try:
        for number in numbers:
            files = folder / "jobs" / str(number)
            if number not in results:
                shutil.rmtree(files, ignore_errors=True)
                results[number] = worker.run(number)
                with log.open("a", encoding="utf-8") as file:
                    print(json.dumps([number, results[number]]), file=file)
            if results[number]["faults"]:
                print_failure(number, results[number], data, folder)
            elif not arguments.only:
                shutil.rmtree(files, ignore_errors=True)
    finally:
        worker.stop()
    print_counts([results[number] for number in numbers])
    sys.exit(any(results[number]["faults"] for number in numbers))


if __name__ == "__main__":
    main()
