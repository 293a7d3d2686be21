"""Which arc may follow which, and at what price."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.graph.graphs import matching_pairs
from cpp_gis.solver.problem import Turns

Run = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class TurnGraph:
    """Every allowed turn between arcs at the ``ruled`` junctions. At the others all turns are free."""

    ruled: Bools
    before: Ints
    after: Ints
    cost: Floats
    effort: Floats

    def among(self, kept: Bools) -> "TurnGraph":
        """The turns between these arcs, with the arcs numbered anew."""
        number, both = np.cumsum(kept) - 1, kept[self.before] & kept[self.after]
        before, after = number[self.before[both]], number[self.after[both]]
        return TurnGraph(self.ruled, before, after, self.cost[both], self.effort[both])

    def find(self, before: Ints, after: Ints) -> Ints:
        """The index of each turn, or -1 if it is not listed."""
        return _look_up(*self._index, _key(before, after))

    @cached_property
    def _index(self) -> tuple[Ints, Ints]:
        return _sorted_index(_key(self.before, self.after))


def build_turn_graph(turns: Turns, ends: Ints, allowed: Bools, junctions: int) -> tuple[Ints, TurnGraph]:
    """Each arc's passage, and the turns between the arcs.

    The first two or more passages of a banned or penalised sequence lead onto a copy of the last of them,
    which remembers them. So a ban of any length is a missing turn, and a penalty that of one turn.
    """
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    _check(turns, tail, head)
    penalty: dict[Run, float] = defaultdict(float)
    for run, amount in priced_sequences(turns):
        if amount and allowed[list(run)].all():
            penalty[run] += amount
    copies = sorted({run[:length] for run in penalty for length in range(2, len(run))})
    originals = np.flatnonzero(allowed)
    passage = np.r_[originals, np.array([run[-1] for run in copies], np.int64)]

    ruled = np.zeros(junctions, bool)
    ruled[head[np.asarray(turns.before, np.int64)]] = True
    ruled[head[[step for run in penalty for step in run[:-1]]]] = True
    before, after = matching_pairs(np.where(ruled[head[passage]], head[passage], -1), tail[originals])
    listed = listed_turns(turns, passage[before], passage[after])
    cost = np.r_[turns.cost, 0.0][listed]
    effort = np.zeros(len(listed)) if turns.effort is None else np.r_[turns.effort, 0.0][listed]

    copy_arc = {run: len(originals) + i for i, run in enumerate(copies)}
    watched = np.isin(passage, [run[0] for run in penalty]) | (np.arange(len(passage)) >= len(originals))
    for turn in np.flatnonzero(watched[before]):
        arc = before[turn]
        history = copies[arc - len(originals)] if arc >= len(originals) else (int(passage[arc]),)
        endings = [(*history[skip:], int(passage[after[turn]])) for skip in range(len(history))]
        cost[turn] += sum(penalty.get(run, 0.0) for run in endings)
        after[turn] = next((copy_arc[run] for run in endings if run in copy_arc), after[turn])

    order = np.argsort(passage, kind="stable")
    number, legal = np.argsort(order), np.isfinite(cost)
    graph = TurnGraph(ruled, number[before[legal]], number[after[legal]], cost[legal], effort[legal])
    return passage[order], graph


class TurnIndex:
    """Finds turns in a problem's list. If one is listed twice, the first counts."""

    def __init__(self, turns: Turns) -> None:
        self._index = _sorted_index(_key(turns.before, turns.after))

    def find(self, before: Ints, after: Ints) -> Ints:
        """The index of each turn between two passages, or -1."""
        return _look_up(*self._index, _key(before, after))


def listed_turns(turns: Turns, before: Ints, after: Ints) -> Ints:
    """`TurnIndex.find` for a single look-up."""
    return TurnIndex(turns).find(before, after)


def priced_sequences(turns: Turns) -> list[tuple[Run, float]]:
    """Each banned or penalised sequence of passages, with its penalty: infinite for a ban."""
    banned = [(run, np.inf) for run in turns.banned_sequences]
    return [(tuple(run), amount) for run, amount in (*banned, *turns.penalised_sequences)]


def _check(turns: Turns, tail: Ints, head: Ints) -> None:
    if not len(turns.before) == len(turns.after) == len(turns.cost) or not np.all(
        np.less_equal(0, turns.cost)
    ):
        raise InputError("Each turn needs a passage before, a passage after, and a cost of 0 or more.")
    if not all(len(run) >= 2 and amount >= 0 for run, amount in priced_sequences(turns)):
        raise InputError("A sequence needs at least two passages, and a penalty of 0 or more.")
    runs = [run for run, _ in priced_sequences(turns)]
    before = np.r_[turns.before, [step for run in runs for step in run[:-1]]].astype(np.int64)
    after = np.r_[turns.after, [step for run in runs for step in run[1:]]].astype(np.int64)
    joined = (np.minimum(before, after) >= 0) & (np.maximum(before, after) < len(tail))
    joined[joined] = head[before[joined]] == tail[after[joined]]
    if not joined.all():
        first = np.argmin(joined)
        raise InputError(f"Passage {after[first]} does not begin where passage {before[first]} ends.")


def _key(before: Ints, after: Ints) -> Ints:
    return np.asarray(before, np.int64) * 2**31 + np.asarray(after, np.int64)


def _sorted_index(keys: Ints) -> tuple[Ints, Ints]:
    """The keys in order and where each came from, with a last entry that matches nothing."""
    order = np.argsort(keys, kind="stable")
    return np.r_[keys[order], np.iinfo(np.int64).max], np.r_[order, -1]


def _look_up(sorted_keys: Ints, origin: Ints, keys: Ints) -> Ints:
    place = np.searchsorted(sorted_keys, keys)
    return np.where(sorted_keys[place] == keys, origin[place], -1)
