"""Plan one tour of each real map, and hold it against the independent checker.

    python benchmarks/districts.py DATA [default] [proofs] [turn-costs] [turns]

Prints Markdown tables. The exit status is 1 if the checker finds a fault or a gap misses its target.
"""

from collections import defaultdict
from functools import partial

import numpy as np
import shapely
from command_runs import SPENT, flat_lines, print_tables, run
from scipy.optimize import linear_sum_assignment

# Each job is a map, its flags, and the largest gap wanted.
SMALL = "shibuya", "moscow", "london", "monaco"
TOWNS = "reisterstown", "baltimore", "portland", "heidelberg", "porto-alegre"
DEFAULT = [
    *((name, "", 0.0005) for name in SMALL),
    *((name, "", 0.001) for name in TOWNS),
    ("milan", "", 0.003),
]
PROOFS = [(name, "--time-limit 10", 1e-6) for name in SMALL]
TURN_COSTS = [("baltimore", flags, 0.003) for flags in ("--left-turn-penalty 50", "--minimize time")]
TURN_DEGREES, LOOK_M = 45, 15
MOST_TURNS_RATIO = 1.2


def tours(jobs, maps):
    yield "map", "options", "links served", "tour km", "gap", *SPENT
    for name, flags, most_gap in jobs:
        if name in maps:
            result = run(maps[name], *flags.split(), left_turn_penalty=50 if "left-turn" in flags else None)
            links = sum(line.properties["serve"] for line in result.written.routes[0])
            row = name, flags and f"`{flags}`", f"{links:,}", f"{result.summary['length_m'] / 1000:,.1f}"
            row += gap(result), *result.spent
            yield row, result.summary["gap"] <= most_gap and not result.faults


def gap(result):
    return "optimal" if result.summary["optimal"] else f"{result.summary['gap']:.3%}"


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
    jobs = {"default": DEFAULT, "proofs": PROOFS, "turn-costs": TURN_COSTS}
    sections = {name: partial(tours, its) for name, its in jobs.items()} | {"turns": turns}
    print_tables(__doc__, sections)
