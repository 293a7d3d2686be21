"""The written files, and whether they agree with themselves."""

import csv
import json
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import isclose
from pathlib import Path

from tests.checker.raw_map import length_m, to_point

ROUNDING_M = 0.06  # of one written length


@dataclass
class Line:
    properties: dict
    points: list

    @property
    def way(self):
        return str(self.properties["source_id"])

    @property
    def steps(self):
        return [(self.way, a, b) for a, b in pairwise(self.points)]

    @property
    def stop_count(self):
        return len((self.properties.get("stops") or "").split())

    @property
    def works(self):
        """Whether it serves its street or makes a stop."""
        return bool(self.properties["serve"] or self.stop_count)

    def __str__(self):
        return f"route {self.properties.get('route')}, passage {self.properties.get('seq')} (way {self.way})"


@dataclass
class Written:
    routes: list
    unserved: list
    summary: dict
    stops: list
    changes: list | None

    @property
    def numbered(self):
        return [(route[0].properties["route"], route) for route in self.routes]

    @property
    def passages(self):
        return [line for route in self.routes for line in route]

    @property
    def serving(self):
        return [line for line in self.passages if line.properties["serve"]]

    @property
    def working(self):
        return [line for line in self.passages if line.works]


def read_written(folder):
    routes = defaultdict(list)
    for line in read_lines(Path(folder, "tour.geojson")):
        routes[line.properties["route"]].append(line)
    summary = json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))
    unserved = read_lines(Path(folder, "unserved.geojson"))
    changes = _read_rows(Path(folder, "changes.csv"))
    return Written(list(routes.values()), unserved, summary, read_stops(folder), changes)


def read_stops(folder):
    return _read_rows(Path(folder, "stops.csv")) or []


def _read_rows(path):
    if not path.exists():
        return None
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_lines(path):
    return lines_of(json.loads(path.read_text(encoding="utf-8"))["features"])


def lines_of(features):
    lines = []
    for feature in features:
        points = [point for point, _ in groupby(to_point(*xy) for xy in feature["geometry"]["coordinates"])]
        lines.append(Line(feature["properties"], points * (1 if points[1:] else 2)))
    return lines


def shape_faults(written, may_skip_numbers):
    last = 0
    for number, route in written.numbered:
        if number <= last or (number > last + 1 and not may_skip_numbers):
            yield f"route {number} is numbered wrongly"
        last = number
        if [line.properties["seq"] for line in route] != list(range(1, len(route) + 1)):
            yield f"the passages of route {number} are numbered wrongly"
        for line, following in pairwise(route):
            if line.points[-1] != following.points[0]:
                yield f"there is a gap after {line}"


def figure_faults(written, objective):
    summary = written.summary
    passages = written.passages
    for line in passages + written.unserved:
        if not isclose(line.properties["length_m"], length_m(line.points), abs_tol=ROUNDING_M, rel_tol=1e-4):
            yield f"the length of {line} is not that of its geometry"
    if not all(line.properties["reason"] for line in written.unserved):
        yield "an unserved street has no reason"

    totals = _totals(passages)
    totals["deadhead_m"] = totals["length_m"] - totals["served_m"]
    totals["unserved_m"] = sum(length_m(line.points) for line in written.unserved)
    yield from _differences("the summary", summary, totals, len(passages))
    if len(summary["routes"]) != len(written.routes):
        yield "the summary has another number of routes"
        return
    route_totals = [_totals(route) for route in written.routes]
    for (number, _), stated, actual in zip(written.numbered, summary["routes"], route_totals, strict=True):
        if stated["number"] != number:
            yield f"the summary calls route {number} route {stated['number']}"
        yield from _differences(f"route {number}", stated, actual, len(passages))

    cost, bound = summary["cost"], summary["lower_bound"]
    key = "duration_s" if summary["minimize"] == "time" else "length_m"
    if summary["objective"] != (objective if written.routes[1:] else "total"):
        yield "the objective does not fit the number of routes"
    travelled = (max if objective == "longest" else sum)([0, *(route[key] for route in summary["routes"])])
    if cost < travelled * (1 - 1e-5) - 0.5:
        yield "the cost is below what is travelled"
    if bound > cost or (summary["optimal"] and bound < cost * (1 - 1e-4) - 0.5):
        yield "the bound does not fit the cost"
    if bound and not isclose(summary["gap"], cost / bound - 1, abs_tol=1e-4 + 0.2 / bound):
        yield "the gap is not that between cost and bound"


def _totals(lines):
    lengths = [length_m(line.points) for line in lines]
    return {
        "length_m": sum(lengths),
        "served_m": sum(m for m, line in zip(lengths, lines, strict=True) if line.properties["serve"]),
        "duration_s": sum(line.properties["duration_s"] for line in lines),
    }


def _differences(what, stated, actual, count):
    for key, value in actual.items():
        if not isclose(stated[key], value, abs_tol=0.5 + ROUNDING_M * count**0.5, rel_tol=1e-4):
            yield f"{what} gives {key} as {stated[key]}, not {value:.1f}"
