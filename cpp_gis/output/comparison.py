"""Two plans side by side, for people to read."""

from collections.abc import Callable, Iterator
from functools import partial

from cpp_gis.output.report import Row, changes_text, work_text
from cpp_gis.output.scene import violation_text
from cpp_gis.output.text import amount_text, distance_text, duration_text, route_title
from cpp_gis.planning.earlier.comparison import Comparison, Side
from cpp_gis.planning.itinerary import Summary

Cells = tuple[str, str, str, str]


def side_by_side(comparison: Comparison, units: str) -> Iterator[Cells]:
    """Yield each figure's name, its value before and after, and the change. Then each route likewise."""
    length = partial(distance_text, units=units)
    count = "{:,.0f}".format
    figure = partial(_figure, comparison)
    yield from figure("Routes", "routes", count)
    yield from figure("Distance", "length_m", length)
    yield from figure("Time", "duration_s", duration_text)
    if max(len(side.summary.routes) for side in (comparison.before, comparison.after)) > 1:
        yield from figure("Longest route", "longest_m", length)
        yield from figure("Longest time", "longest_s", duration_text)
    if comparison.before.summary.served_m or comparison.after.summary.served_m:
        yield from figure("Served", "served_m", length)
        yield from figure("Deadhead", "deadhead_m", length)
    yield from figure("Unserved", "unserved_m", length)
    yield from figure("Stops", "stops", count)
    if any(side.totals["demand"] for side in (comparison.before, comparison.after)):
        before, after = (_load(side) for side in (comparison.before, comparison.after))
        write = partial(amount_text, unit=comparison.after.summary.demand_unit)
        yield "Load", before, after, _signed(comparison.change["demand"], write)
        yield from figure("Trips", "trips", count)
    yield from figure("U-turns", "u_turns", count)
    yield from figure("Broken limits", "violations", count)
    yield from _routes(comparison.before.summary, comparison.after.summary, units)


def remarks(comparison: Comparison, units: str) -> Iterator[Row]:
    """Yield the limits that are broken, and the work that has changed."""
    for name, side in (("Before", comparison.before), ("After", comparison.after)):
        for broken in side.summary.violations:
            yield name, violation_text(broken, side.summary, units)
    changes = comparison.changes
    yield "Work", changes_text(changes, units)
    moved = work_text(changes[changes["change"] == "moved"], units)
    if (regrouped := work_text(comparison.regrouped, units)) != moved:
        yield "", f"With the routes numbered to match, {regrouped or 'nothing'} would move."


def _figure(comparison: Comparison, name: str, key: str, write: Callable[[float], str]) -> Iterator[Cells]:
    """Yield a row, unless neither plan has any of it."""
    before = comparison.before.totals[key]
    after = comparison.after.totals[key]
    if not before and not after:
        return
    change = comparison.change[key]
    text = _signed(change, write)
    if text and change and before and key.endswith(("_m", "_s")):
        text += f" ({change / before:+.1%})"
    yield name, write(before or 0), write(after or 0), text


def _signed(change: float | None, write: Callable[[float], str]) -> str:
    if change is None or write(abs(change)) == write(0):
        return ""
    return f"{'+' if change > 0 else '-'}{write(abs(change))}"


def _load(side: Side) -> str:
    return amount_text(side.totals["demand"] or 0, side.summary.demand_unit)


def _routes(before: Summary, after: Summary, units: str) -> Iterator[Cells]:
    old, new = ({route.number: route for route in summary.routes} for summary in (before, after))
    numbers = sorted(old.keys() | new.keys())
    for number in numbers if len(numbers) > 1 else ():
        routes = old.get(number), new.get(number)
        earlier, later = (
            f"{distance_text(route.length_m, units)}, {duration_text(route.duration_s)}" if route else ""
            for route in routes
        )
        names = dict.fromkeys(route.name for route in routes if route and route.name)
        yield f"  {route_title(number, ' / '.join(names))}", earlier, later, ""
