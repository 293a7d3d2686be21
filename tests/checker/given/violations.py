"""Whether the routes keep their limits, but for given work, and whether the summary lists each excess."""

from math import isclose

from tests.checker.loads import ROUNDING, in_unit, load, trips
from tests.checker.written import ROUNDING_M


def limit_faults(written, terms, given=None):
    listed = {(own["route"], own["limit"], own["trip"]): own for own in written.summary["violations"]}
    for key, excess, rounding, fault in _excesses(written, terms):
        number, _, trip = key
        stated = listed.pop(key, None)
        if stated is None:
            if excess > rounding:
                yield fault
        elif not (given and given.may_break_limits(number, trip)):
            yield f"{fault}, with work that is free"
        elif not isclose(stated["amount"], excess, abs_tol=2 * rounding):
            yield f"{fault} by {excess:.3f}, not by {stated['amount']}"
    for number, limit, _ in listed:
        yield f"route {number} is said to exceed a {limit} that it does not have"


def _excesses(written, terms):
    """Yield for each limit its key in `violations`, the excess, its rounding, and the words for a breach."""
    summary = written.summary
    for (number, route), own, stated in zip(written.numbered, terms, summary["routes"], strict=False):
        for name, key in (("max_length", "length_m"), ("max_time", "duration_s")):
            if limit := getattr(own, name):
                fault = f"route {number} exceeds the limit on {key}"
                yield (number, name, None), stated[key] - limit, ROUNDING_M, fault
        for lines in trips(route) if own.capacity else ():
            trip = lines[0].properties["trip"]
            excess = load(lines) - in_unit(own.capacity, summary["demand_unit"])
            fault = f"trip {trip} of route {number} is overloaded"
            yield (number, "capacity", trip), excess, ROUNDING * len(lines) ** 0.5, fault
