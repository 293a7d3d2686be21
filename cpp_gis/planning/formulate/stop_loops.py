"""Points to visit as links of the problem, so that the solver needs only one kind of task.

A point lies at a junction of two pieces of a link. There the problem gets a loop of links without length,
one for each service. Whoever arrives at the junction must go round the loop, and only then makes the turn:
onward, or back. So all rules of the street still hold, and the loop's direction tells whence one came.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.planning.model.bans import Run
from cpp_gis.planning.rounds.grouping import MOST_PARTS_AT_SPOT
from cpp_gis.solver.problem import Turns


@dataclass(frozen=True, eq=False)
class Loops:
    """Links to be added to a problem.

    Attributes
    ----------
    ends, beside
        The tail and head of each, and the link at whose head its loop lies.
    of_service
        The link of each service, in the numbers of the whole problem.
    turns
        All turn rules of the problem. Those that were added come last.
    """

    ends: Ints
    beside: Ints
    of_service: Ints
    turns: Turns


def make_loops(ends: Ints, turns: Turns, service_link: Ints, coming_back: Ints) -> Loops:
    """Add a loop at the head of each link that has services, which come in the order of ``service_link``.

    ``coming_back`` has for each service the passage that arrives at its point from the other side.
    """
    services_at: dict[tuple[int, int], list[int]] = {}
    for service, spot in enumerate(zip(service_link.tolist(), coming_back.tolist(), strict=True)):
        services_at.setdefault(spot, []).append(service)

    added_ends: list[tuple[int, int]] = []
    beside: list[int] = []
    of_service = np.zeros(len(service_link), np.int64)
    round_after: dict[int, list[int]] = {}
    listed: list[tuple[int, int, float]] = []
    node = int(ends.max()) + 1
    for (link, back), services in services_at.items():
        size = min(len(services), MOST_PARTS_AT_SPOT)
        first = len(ends) + len(beside)
        of_service[services] = first + np.arange(len(services)) % size
        junction = int(ends[link, 1])
        added_ends += pairwise([junction, *range(node, node + size - 1), junction])
        node += size - 1
        beside += [link] * size
        forward = [2 * loop_link for loop_link in range(first, first + size)]
        round_after[2 * link] = forward
        round_after[back] = [passage + 1 for passage in reversed(forward)]
        listed += _rules_of_loop({arrival: round_after[arrival] for arrival in (2 * link, back)})

    return Loops(
        np.array(added_ends, np.int64).reshape(-1, 2),
        np.array(beside, np.int64),
        of_service,
        _with_loops(turns, round_after, listed) if listed else turns,
    )


def _rules_of_loop(round_after: dict[int, list[int]]) -> Iterator[tuple[int, int, float]]:
    """Yield the turns that lead into a loop and round it, and ban those that would go round it otherwise."""
    entrances = [loop[0] for loop in round_after.values()]
    for arrival, loop in round_after.items():
        for entrance in entrances:
            yield arrival, entrance, 0.0 if entrance == loop[0] else np.inf
            yield loop[-1], entrance, np.inf
        for passage in loop[:-1]:
            yield passage, passage ^ 1, np.inf


def _with_loops(
    turns: Turns, round_after: dict[int, list[int]], listed: list[tuple[int, int, float]]
) -> Turns:
    """Make each turn at a point from the end of its loop, and ban making it straight away."""
    is_at_point = np.isin(turns.before, list(round_after))
    before = turns.before.copy()
    before[is_at_point] = [round_after[arrival][-1] for arrival in before[is_at_point].tolist()]
    added_before, added_after, added_cost = zip(*listed, strict=True)
    cost = np.r_[turns.cost, added_cost, np.full(is_at_point.sum(), np.inf)]

    def with_loops(run: Run) -> Run:
        steps = (step for passage in run[:-1] for step in (passage, *round_after.get(passage, ())))
        return (*steps, run[-1])

    return replace(
        turns,
        before=np.r_[before, added_before, turns.before[is_at_point]],
        after=np.r_[turns.after, added_after, turns.after[is_at_point]],
        cost=cost,
        effort=None if turns.effort is None else np.pad(turns.effort, (0, len(cost) - len(turns.cost))),
        banned_sequences=tuple(map(with_loops, turns.banned_sequences)),
        penalised_sequences=tuple((with_loops(run), penalty) for run, penalty in turns.penalised_sequences),
    )
