"""Trips, what they carry, and where they end."""

import re
from collections import Counter
from itertools import groupby, pairwise
from math import isclose

from tests.checker.raw_map import length_m
from tests.checker.vehicles import away_m

SIZES = {"": 1, "kg": 1, "t": 1000, "lb": 0.45359237, "l": 1, "m3": 1000}
# A facility lies beside its street.
BESIDE_M = 30
ROUNDING = 0.0006  # of one written demand


def trips(route):
    return [list(lines) for _, lines in groupby(route, lambda line: line.properties.get("trip", 1))]


def load(lines):
    return sum(line.properties["demand"] for line in lines)


def in_unit(text, unit):
    """Convert an amount such as "8t". A bare number is in the unit already."""
    number, own = re.fullmatch(r"([\d.]+)\s*(\w*)", str(text)).groups()
    return float(number) * SIZES[own or unit] / SIZES[unit]


def trip_faults(written, terms, dump, refill):
    for (number, route), own, stated in zip(written.numbered, terms, written.summary["routes"], strict=False):
        numbers = [line.properties["trip"] for line in route]
        if numbers[0] != 1 or any(b - a not in (0, 1) for a, b in pairwise(numbers)):
            yield f"the trips of route {number} are numbered wrongly"
        serving = [trip for trip in trips(route) if any(line.works for line in trip)]
        for trip in trips(route)[:-1] + serving[-1:] * bool(dump):
            end = trip[-1].points[-1]
            is_home = not (dump or refill) and own.capacity and end == route[0].points[0]
            if not (is_home or any(away_m(asked, end) <= BESIDE_M for asked in dump or refill)):
                yield f"trip {trip[0].properties['trip']} of route {number} does not end at a facility"
        if stated["trips"] != len(serving) or not _agree(stated["demand"], load(route), len(route)):
            yield f"the summary has other trips or demand for route {number}"


def demand_faults(written, demand, raw, column_unit):
    """Work out the demand anew. `column_unit` is that of a column's numbers, if it is not the summary's."""
    unit, lines = written.summary["demand_unit"], [line for route in written.routes for line in route]
    yield from (
        f"{line} has a demand but does not serve" for line in lines if load([line]) and not line.works
    )
    serving = [line for line in lines if line.works]
    if str(demand).endswith("/km"):
        per_m = in_unit(demand.removesuffix("/km"), unit) / 1000
        for line in serving:
            served_m = length_m(line.points) if line.properties["serve"] else 0
            if not isclose(load([line]), per_m * served_m, abs_tol=ROUNDING + per_m * 0.05):
                yield f"the demand of {line} is not that of its length"
    elif written.stops and (demand in written.stops[0] or str(demand)[0].isdigit()):
        by_trip, counts = Counter(), Counter()
        for stop in (stop for stop in written.stops if stop["route"]):
            amount = f"{stop[demand]}{column_unit}" if demand in stop else demand
            by_trip[int(stop["route"]), int(stop["trip"])] += in_unit(amount, unit)
        for line in serving:
            by_trip[line.properties["route"], line.properties["trip"]] -= load([line])
            counts[line.properties["route"], line.properties["trip"]] += 1
        for (route, trip), excess in by_trip.items():
            if not _agree(excess, 0, counts[route, trip]):
                yield f"the demand of trip {trip} of route {route} is not that of its stops"
    elif raw:
        serving = written.serving
        for way in {line.way for line in serving} - {line.way for line in written.unserved}:
            own = [line for line in serving if line.way == way]
            pieces = {frozenset(line.points): length_m(line.points) for line in own}
            share = sum(pieces.values()) / length_m(raw.points[way])
            whole = in_unit(f"{raw.tags[way][demand]}{column_unit}", unit)
            if not _agree(load(own), share * whole, len(own)):
                yield f"the demand served on way {way} is not its own"


def _agree(stated, actual, count):
    return isclose(stated, actual, abs_tol=ROUNDING * max(count, 1), rel_tol=1e-6)
