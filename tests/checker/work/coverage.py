"""Whether every wanted street is served as often as asked, done or reported, and no other."""

from collections import Counter
from math import ceil, isclose

from tests.checker.network import reverse
from tests.checker.raw_map import length_m

SLIVER_M = 0.3  # between two days' cuts at what is meant to be one place


def coverage_faults(written, work, earlier, stopping, can_take):
    """The passages that are `stopping` may serve a street once more, for its other kerb or another load."""
    asked, links, wanted = work.asked, work.links, work.to_serve
    served = Counter(step for line in written.serving for step in line.steps)
    reported = Counter(step for line in written.unserved for step in line.steps)
    before = earlier.served()
    tracked = earlier.tracked(links)
    at_stops = Counter(step for line in stopping for step in line.steps)
    served_stops = [stop for stop in work.stops if not stop.is_point] if _may_repeat(asked) else []
    repeatable = Counter(link for stop in served_stops for link in stop.links)
    for step in {*served, *reported}:
        if links.number.get(step) not in wanted.possibly:
            yield f"way {step[0]} is served or reported, but is not wanted"

    done_m = 0
    # A way may run over the same two points twice.
    uses = Counter(step for link in wanted.possibly for step in links.steps[link])
    for step, count in uses.items():
        way, back, link = step[0], reverse(step), links.number[step]
        times = count + uses[back]
        is_two_way = all(own in work.network.exits[own[1]] for own in (step, back))
        passes = max(work.passes(link), 2 * (asked.both_sides and is_two_way)) * times
        is_shared = (
            is_two_way and passes > times and (asked.both_sides or (can_take(step) and can_take(back)))
        )
        each_way = ceil(passes / times / 2) * times if is_shared else passes

        done = min(sum(min(before[own], each_way) for own in (step, back)), passes)
        # Of the earlier passes by stops, only the first in each direction is surely no repeat.
        surely_done = (
            min(sum(min(before[own], 1) for own in (step, back)), done) if repeatable[link] else done
        )
        made = served[step] + served[back]
        listed = reported[step] + reported[back]
        for_stops = at_stops[step] + at_stops[back] + min(listed, repeatable[link]) if repeatable[link] else 0
        done_m += done and done * length_m(step[1:]) * count / times
        if before and length_m(step[1:]) < SLIVER_M:
            continue
        if made + listed > passes - surely_done + for_stops:
            yield f"way {way} is served or reported more than once for each pass"
        elif made + listed < passes - done and link in wanted.surely and link not in tracked:
            yield f"way {way} is neither served nor reported"
        elif not repeatable[link] and any(
            served[own] > max(each_way - before[own], 0) for own in (step, back)
        ):
            yield f"way {way} is served more than once for each pass in one direction"
    stated_m = written.summary.get("done_m", 0)
    if not (tracked or repeatable or isclose(stated_m, done_m, abs_tol=1, rel_tol=1e-3)):
        yield f"the summary gives done_m as {stated_m}, not {done_m:.1f}"


def _may_repeat(asked):
    has_shifts = any(vehicle.max_time for vehicle in asked.vehicles)
    is_given = asked.assign or asked.order
    return is_given or asked.stop_side or asked.has_capacity or (asked.stop_time and has_shifts)
