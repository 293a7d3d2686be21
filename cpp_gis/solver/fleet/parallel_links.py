"""Tasks as the required links of a postman problem.

A task that shares its link with another, or is kept to one of its directions, gets a parallel link with the
same turn rules. Those rules multiply with the links on both sides of them, so where links have very many
tasks, only the first few of each are copied, and the others follow their lead.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import product

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.graph.graphs import matching_pairs
from cpp_gis.solver.graph.turn_graph import priced_sequences
from cpp_gis.solver.problem import Turns

# Copying may bring the turn rules to this many, or to this multiple of their number if that is more. Four
# passes of every street, as for two lanes each way, stay within that.
MOST_RULES = 100_000
MOST_GROWTH = 20
# Further tasks make a lap of their own if they are at least this share of the copied ones.
LEAST_LAP = 0.5


class Laps:
    """Deals the tasks of each link and direction out to as few laps as keep the turn rules within bounds.

    Attributes
    ----------
    count
        The number of laps. As a rule it is 1.
    copied
        The indices, among the given tasks, of those in the first lap. Each can have a link of its own.
    """

    def __init__(self, fleet: FleetProblem, tasks: Ints) -> None:
        is_closed = np.isinf(fleet.tasks.cost[tasks])
        kind = 4 * fleet.tasks.link[tasks] + is_closed @ [1, 2]
        by_kind = np.argsort(kind, kind="stable")
        first_of_kind = np.searchsorted(kind[by_kind], kind)
        rank = np.argsort(by_kind) - first_of_kind
        kinds, sizes = np.unique(kind, return_counts=True)
        self.count = _number_of_laps(fleet, kinds // 4, sizes)
        self._lap = rank % self.count
        self._leader = by_kind[first_of_kind + rank - self._lap]
        self.copied: Ints = np.flatnonzero(self._lap == 0)

    def order_of_all(self, order: Ints, side: Ints) -> tuple[Ints, Ints]:
        """From the order and sides in which a tour serves the copied tasks, those of all.

        Each further task follows a copied one: in another lap of the tour, or else right behind it.
        """
        lap = self._lap
        place = np.zeros(len(lap), np.int64)
        place[self.copied[order]] = np.arange(len(order))
        place = place[self._leader]
        is_whole_lap = np.bincount(lap)[lap] >= LEAST_LAP * len(order)
        # Right behind its leader, a task is served on the way back.
        sides = np.where(is_whole_lap, side[place], side[place] ^ (lap % 2))
        full_order = np.lexsort((lap, place, np.where(is_whole_lap, lap, 0)))
        return full_order, sides[full_order]


def _number_of_laps(fleet: FleetProblem, link: Ints, tasks: Ints) -> int:
    """For groups of so many tasks on these links: few laps, and of those the number that fills them best."""
    if tasks.max(initial=0) <= 1:
        return 1
    count_rules = _RuleCount(fleet)
    allowed = max(MOST_RULES, MOST_GROWTH * count_rules(np.ones(len(fleet.travel))))

    def fits(laps: int) -> bool:
        copies = np.bincount(link, np.ceil(tasks / laps), len(fleet.travel))
        return count_rules(copies.clip(1)) <= allowed

    fewest = 1 + bisect_left(range(1, tasks.max()), True, key=fits)
    return min(range(fewest, 2 * fewest), key=lambda laps: (-tasks % laps).sum())


class _RuleCount:
    """Counts the turns and sequences that there would be with so many copies of each link."""

    def __init__(self, fleet: FleetProblem) -> None:
        turns = fleet.problem.turns
        self._before = np.asarray(turns.before, np.int64) // 2
        self._after = np.asarray(turns.after, np.int64) // 2
        runs = [run for run, _ in priced_sequences(turns)]
        self._steps = np.array([step // 2 for run in runs for step in run], np.int64)
        self._run = np.repeat(np.arange(len(runs)), [len(run) for run in runs])

    def __call__(self, copies: Floats) -> float:
        sequences = np.exp(np.bincount(self._run, np.log(copies[self._steps]))).sum()
        return float(copies[self._before] @ copies[self._after] + sequences)


class ParallelLinks:
    """The problem's links and then the added ones.

    Attributes
    ----------
    original, task
        For each link, the problem's link that it stands for, and its index among the given tasks, or -1.
    travel, service
        Its costs, forward and backward.
    """

    def __init__(self, fleet: FleetProblem, tasks: Ints) -> None:
        self._turns = fleet.problem.turns
        count = len(fleet.travel)
        link = fleet.tasks.link[tasks]
        closed = np.isinf(fleet.travel[link])
        cost = np.where(closed, np.inf, fleet.tasks.cost[tasks])
        free = np.flatnonzero((np.isinf(cost) == closed).all(axis=1))
        own = free[np.unique(link[free], return_index=True)[1]]
        added = np.setdiff1d(np.arange(len(link)), own)
        self.original: Ints = np.r_[np.arange(count), link[added]]
        self.task: Ints = np.r_[np.full(count, -1), added]
        self.task[link[own]] = own
        self.service = np.where(self.task[:, None] >= 0, cost[self.task], fleet.travel[self.original])
        self.travel = np.where(np.isinf(self.service), np.inf, fleet.travel[self.original])

    def turns(self, ruled_after: Bools | None = None) -> Turns:
        """The rules for all links; if asked, only for turns after some of the problem's passages."""
        turns = self._turns
        passage = np.column_stack([2 * self.original, 2 * self.original + 1]).ravel()
        binds = np.ones(len(passage), bool) if ruled_after is None else ruled_after
        before = np.asarray(turns.before, np.int64)
        after = np.asarray(turns.after, np.int64)
        kept = np.flatnonzero(binds[before])
        first, before = matching_pairs(before[kept], passage)
        second, after = matching_pairs(after[kept[first]], passage)
        turn = kept[first[second]]
        copies = defaultdict(list)
        for copy in np.flatnonzero(passage != np.arange(len(passage))).tolist():
            copies[int(passage[copy])].append(copy)

        def runs(run: tuple[int, ...]) -> list[tuple[int, ...]]:
            return (
                list(product(*([step, *copies[step]] for step in run))) if binds[list(run[:-1])].all() else []
            )

        return Turns(
            before[second],
            after,
            np.asarray(turns.cost, float)[turn],
            None if turns.effort is None else np.asarray(turns.effort)[turn],
            tuple(copy for run in turns.banned_sequences for copy in runs(run)),
            tuple((copy, cost) for run, cost in turns.penalised_sequences for copy in runs(run)),
        )
