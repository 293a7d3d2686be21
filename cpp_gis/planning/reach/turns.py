"""Every turn at every junction, with its penalty, its delay and its effort."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.bearings import TURN_DEGREES, passage_bearings, turn_angle
from cpp_gis.planning.model.bans import Run, banned_runs
from cpp_gis.planning.model.network import Network
from cpp_gis.planning.reach.u_turns import MEDIAN_LINKS, find_u_turns
from cpp_gis.solver.graph.graphs import matching_pairs
from cpp_gis.solver.problem import Turns

# The effort of a turn is this, and nothing for keeping on, plus a little for each degree. So fewer
# turns come first, and gentler ones second.
TURN_EFFORT = 0.9
EFFORT_PER_DEGREE = 0.001
# The mean seconds that a car loses in a turn, beside any wait at its signals or signs.
# docs/benchmarks/durations.md checks their sum.
TURN_S = 2.0
TURN_BACK_S = 6.0


@dataclass(frozen=True, eq=False)
class TurnTable:
    """Every turn between open passages, ordered by the passage before it and then the one after.

    Attributes
    ----------
    rules
        The turns as the solver takes them.
    delay_s
        The seconds that each takes.
    is_u_turn
        Whether each is a U-turn.
    across_median
        The runs of three or more passages that are a U-turn.
    """

    rules: Turns
    delay_s: Floats
    is_u_turn: Bools
    across_median: frozenset[Run]
    passage_count: int

    def along(self, passages: Ints, is_cycle: bool) -> tuple[Floats, Ints]:
        """Return the delay at the end of each passage of a route, and the U-turn that begins there.

        That is given as its number of turns: 1, or more across a median, or 0 where there is none.
        """
        route = np.r_[passages, np.resize(passages, MEDIAN_LINKS + 1 if is_cycle else 0)]
        count = len(passages)
        turn = np.searchsorted(self._keys, route[:-1] * self.passage_count + route[1:])[:count]
        delay_s = np.zeros(count)
        delay_s[: len(turn)] = self.delay_s[turn]
        u_turn = np.zeros(count, np.int64)
        u_turn[: len(turn)] = self.is_u_turn[turn]
        for turns in range(2, MEDIAN_LINKS + 2):
            runs = zip(*(route[at : at + count].tolist() for at in range(turns + 1)), strict=False)
            u_turn[[at for at, run in enumerate(runs) if run in self.across_median]] = turns
        return delay_s, u_turn

    @cached_property
    def _keys(self) -> Ints:
        """One number for each turn, in rising order."""
        return self.rules.before * self.passage_count + self.rules.after


def list_turns(network: Network) -> TurnTable:
    """Apply the restrictions, the penalties and the delays to the turns between the open passages."""
    before, after = _pairs(network)
    legal, banned_sequences = _apply_restrictions(network, before, after)
    leaving, arriving = passage_bearings(network.streets.links.geometry.to_numpy())
    angle = np.where(after == before ^ 1, 180, turn_angle(arriving[before], leaving[after]))
    u_turns = find_u_turns(network, before[legal], after[legal], leaving, arriving)
    turns_back = np.zeros(len(before), bool)
    turns_back[legal] = u_turns.turns_back
    is_u_turn = np.zeros(len(before), bool)
    is_u_turn[legal] = u_turns.single
    across_median = u_turns.across_median

    at_junction = _is_at_junction(network, before, after)
    left = at_junction & (angle < -TURN_DEGREES)
    right = at_junction & (angle > TURN_DEGREES)
    delay_s = np.select([turns_back, left | right], [TURN_BACK_S, TURN_S])
    prices = network.turn_prices
    delay_s *= prices.delay_factor
    cost = np.select(
        [~legal, is_u_turn, turns_back, left, right],
        [np.inf, prices.u_turn, 0.0, prices.left, prices.right],
    )
    if prices.delay_costs:
        cost += delay_s
    effort = TURN_EFFORT * (np.abs(angle) > TURN_DEGREES) + EFFORT_PER_DEGREE * np.abs(angle)
    rules = Turns(
        before, after, cost, effort, banned_sequences, tuple((run, prices.u_turn) for run in across_median)
    )
    return TurnTable(rules, delay_s, is_u_turn, frozenset(across_median), network.open.size)


def _apply_restrictions(network: Network, before: Ints, after: Ints) -> tuple[Bools, tuple[Run, ...]]:
    """Return whether each turn is legal, and the longer runs that are not."""

    def exits(passage: int) -> list[int]:
        return list(map(int, after[slice(*np.searchsorted(before, [passage, passage + 1]))]))

    is_open = network.open.ravel()
    size = len(is_open)
    runs = [run for run in banned_runs(network.streets.restrictions, exits) if is_open[list(run)].all()]
    banned = np.isin(before * size + after, [run[0] * size + run[1] for run in runs if len(run) == 2])
    return ~banned, tuple(run for run in runs if len(run) > 2)


def _pairs(network: Network) -> tuple[Ints, Ints]:
    """Pair each open passage, in rising order, with each that leaves the junction it comes to."""
    origin = network.ends.ravel()
    passages = np.flatnonzero(network.open)
    before, after = matching_pairs(origin[passages ^ 1], origin[passages])
    return passages[before], passages[after]


def _is_at_junction(network: Network, before: Ints, after: Ints) -> Bools:
    """Find the turns that are more than a bend with no side street, or than going on round a roundabout."""
    origin = network.ends.ravel()
    roundabout = np.asarray(network.streets.links["roundabout"], bool)
    has_side_street = np.bincount(origin)[origin[after]] > 2
    return np.asarray(has_side_street & ~(roundabout[before // 2] & roundabout[after // 2]))
