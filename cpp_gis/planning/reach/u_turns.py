"""The one definition of a U-turn, for the penalty, the count and the directions.

One turns back on the same link, or into the other carriageway of the same street, at a junction or across a
median. That is a U-turn unless it is at a place made for turning, or there is no other way on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.bearings import TURN_DEGREES, turn_angle
from cpp_gis.planning.model.network import Network, legal_passages
from cpp_gis.solver.graph.graphs import matching_pairs
from cpp_gis.streets.model import Streets

# Carriageways part at up to 45 degrees, so a change of heading beyond this leads back the way one came.
BACK_DEGREES = 135.0
# A straight way between two carriageways that is shorter than this is a gap in the median, not a street.
MEDIAN_M = 25.0
# A busway or cycle path in the median, or one each way, cuts the gap into up to this many links.
MEDIAN_LINKS = 3


@dataclass(frozen=True, eq=False)
class UTurns:
    """The U-turns among a list of turns.

    Attributes
    ----------
    turns_back
        Whether each turn leads back, be it a U-turn or a free one.
    single
        Whether each turn is a U-turn.
    across_median
        The runs of passages that are one: a carriageway, the gap, and the other carriageway.
    """

    turns_back: Bools
    single: Bools
    across_median: list[tuple[int, ...]]


def find_u_turns(network: Network, before: Ints, after: Ints, leaving: Floats, arriving: Floats) -> UTurns:
    """Find the U-turns among the legal turns, given each passage's bearings at its start and end."""
    street = np.repeat(_carriageways(network.streets), 2)

    def reverses(first: Ints, last: Ints) -> Bools:
        is_back = np.abs(turn_angle(arriving[first], leaving[last])) > BACK_DEGREES
        return np.asarray(is_back & (street[first] >= 0) & (street[first] == street[last]) & (first != last))

    turns_back = (after == before ^ 1) | reverses(before, after)
    leads_on = ~turns_back & ~network.last_resort[after // 2]
    ways_on = np.bincount(before[leads_on], minlength=network.open.size)
    has_choice = ways_on[before] > leads_on
    has_room = np.isin(
        network.ends.ravel()[after], [place.junction for place in network.streets.turning_places]
    )

    plain = np.flatnonzero(~turns_back & ~has_room)
    is_straight = np.abs(turn_angle(arriving[before], leaving[after])) < TURN_DEGREES
    gap_m = np.where(network.streets.links["roundabout"].to_numpy(bool), np.inf, network.length_m)[after // 2]
    across_median: list[tuple[int, ...]] = []
    # Each row holds the turns from a carriageway to the last link of a gap so far.
    turns = plain[street[before[plain]] >= 0, None]
    for _ in range(MEDIAN_LINKS):
        turns = turns[gap_m[turns].sum(axis=1) < MEDIAN_M]
        row, onward = matching_pairs(after[turns[:, -1]], before[plain])
        turns = np.c_[turns[row], plain[onward]]
        runs = np.c_[before[turns[:, 0]], after[turns]]
        is_back = reverses(runs[:, 0], runs[:, -1])
        holds_shorter = reverses(runs[:, 1:-1], runs[:, -1:]).any(axis=1)
        across_median += map(tuple, runs[is_back & ~holds_shorter & has_choice[turns].any(axis=1)].tolist())
        turns = turns[~is_back & is_straight[turns[:, -1]]]
    return UTurns(turns_back, turns_back & has_choice & ~has_room, sorted(across_median))


def _carriageways(streets: Streets) -> Ints:
    """Number the one-way links by street: by name, else road number, else class. Others get -1."""
    links = streets.links
    label = links["name"].where(links["name"] != "", links["ref"].where(links["ref"] != "", links["highway"]))
    is_carriageway = (legal_passages(streets).sum(axis=1) == 1) & ~links["roundabout"].to_numpy(bool)
    return np.where(is_carriageway, pd.factorize(label)[0], -1)
