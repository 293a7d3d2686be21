"""Plan one tour of each real map with default options, and hold it against the independent checker.

    python benchmarks/districts.py ../shared [tours] [turns] [cities] [--maps london]

Prints Markdown tables. The exit status is 1 if the checker finds a fault or a target is missed.
"""

from collections import defaultdict
from functools import partial
from math import inf

import numpy as np
import shapely
from command_runs import SPENT, flat_lines, print_tables, run
from scipy.optimize import linear_sum_assignment

# The largest gap, and the most seconds and GiB, allowed for the whole command. Maps of up to 3,000 links
# get 10 s.
DISTRICTS = {
    "west-oakland": (0.01, inf, inf),
    "shibuya": (0.01, inf, inf),
    "moscow": (0.005, 10, inf),
    "london": (0.005, 10, inf),
    "monaco": (0.005, 10, inf),
    "reisterstown": (0.005, 30, inf),
    "baltimore": (0.005, 30, inf),
    "portland": (0.005, 30, inf),
    "heidelberg": (0.005, 30, inf),
}
CITIES = {"porto-alegre": (0.02, 90, 3), "milan": (0.02, 90, 3)}
TURN_DEGREES, LOOK_M = 45, 15
MOST_TURNS_RATIO = 1.2


def tours(targets, maps):
    yield "map", "links served", "served km", "tour km", "unserved km", "U-turns", "gap", *SPENT
    for name, (gap, seconds, gib) in targets.items():
        if name in maps:
            result = run(maps[name])
            summary = result.summary
            links = sum(line.properties["serve"] for line in result.written.routes[0])
            lengths = [f"{summary[key] / 1000:,.1f}" for key in ("served_m", "length_m", "unserved_m")]
            row = name, f"{links:,}", *lengths, summary["u_turns"], f"{summary['gap']:.3%}", *result.spent
            is_met = summary["gap"] <= gap and result.seconds <= seconds and result.peak_gib <= gib
            yield row, is_met and not result.faults


def turns(maps):
    yield "map", "turns", "best pairing", "ratio", "checker"
    for name in ("london", "baltimore", "portland"):
        if name in maps:
            result = run(maps[name])
            made, fewest = count_turns(result.written.routes[0])
            is_met = made <= MOST_TURNS_RATIO * fewest and not result.faults
            yield (name, made, fewest, f"{made / fewest:.3f}", result.verdict), bool(is_met)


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


if __name__ == "__main__":
    print_tables(
        __doc__, {"tours": partial(tours, DISTRICTS), "turns": turns, "cities": partial(tours, CITIES)}
    )
