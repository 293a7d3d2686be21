"""The schedule: when each passage, stop and visit to a facility begins and ends, and the load then.

All times and loads of a plan are derived here, and every output reads them from here.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats, Ints

Kind = Literal["passage", "stop", "facility"]


class Halt(NamedTuple):
    """A time that a vehicle stands, as one ``row`` of the stops or of the visits to facilities.

    It lies at a ``share`` of the way along a ``passage``, which is a row of all passages. A share of
    `BEFORE` or `AFTER` is off the street: before the passage begins, or after the turn at its end.
    """

    passage: int
    share: float
    kind: Kind
    row: int
    duration_s: float


BEFORE = -1.0
AFTER = 2.0
DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Schedule:
    """What the routes do, and when.

    Attributes
    ----------
    events
        One row for each, by route and in the order in which they begin:

        - ``route``: its number
        - ``kind``, ``row``: which passage, stop or visit to a facility it is
        - ``begin_s``, ``end_s``: from the route's start. A passage includes its stops and its turn.
        - ``trip_demand``: the amount served since the trip began, by the end of the passage
    """

    events: pd.DataFrame

    def of(self, kind: Kind) -> pd.DataFrame:
        """Return the events of one kind, indexed by their row."""
        return self.events[self.events["kind"] == kind].set_index("row")


def make_schedule(passages: pd.DataFrame, halts: list[Halt]) -> Schedule:
    """Drive the routes and stand at their halts.

    ``passages`` has ``route``, ``trip`` and ``demand``, the ``driving_s`` along the link, and the ``turn_s``
    at its end. Halts at the same place are made in the order given.
    """
    route = passages["route"].to_numpy(np.int64)
    driving_s = passages["driving_s"].to_numpy(float)
    moving_s = driving_s + passages["turn_s"].to_numpy(float)
    moved_s = sums_so_far(moving_s, route)
    trip_demand = passages.groupby(["route", "trip"])["demand"].cumsum().to_numpy(float)

    stands = pd.DataFrame(sorted(halts, key=lambda halt: halt[:2]), columns=list(Halt._fields))
    at = stands["passage"].to_numpy(np.int64)
    share = stands["share"].to_numpy(float)
    standing_s = stands["duration_s"].to_numpy(float)
    into_s = np.where(share == AFTER, moving_s[at], share.clip(0) * driving_s[at])
    halt_end_s = moved_s[at] - moving_s[at] + into_s + sums_so_far(standing_s, route[at])

    def standing_where(is_counted: Bools) -> Floats:
        return np.bincount(at, standing_s * is_counted, len(route)).astype(float)

    stood_s = sums_so_far(standing_where(np.ones(len(at), bool)), route)
    end_s = moved_s + stood_s - standing_where(share == AFTER)
    on_street_s = moving_s + standing_where((share != BEFORE) & (share != AFTER))
    events = pd.DataFrame(
        {
            "route": np.r_[route, route[at]],
            "kind": ["passage"] * len(route) + stands["kind"].tolist(),
            "row": np.r_[np.arange(len(route)), stands["row"].to_numpy(np.int64)],
            # Rounding can leave a difference a hair below 0.
            "begin_s": np.r_[end_s - on_street_s, halt_end_s - standing_s].round(DECIMALS) + 0.0,
            "end_s": np.r_[end_s, halt_end_s].round(DECIMALS),
            "trip_demand": np.r_[trip_demand, np.where(stands["kind"] == "facility", 0.0, trip_demand[at])],
        }
    )
    order = np.lexsort((np.r_[np.zeros(len(route)), share], np.r_[np.arange(len(route)), at]))
    return Schedule(events.iloc[order].reset_index(drop=True))


def durations_s(passages: pd.DataFrame, halts: list[Halt]) -> Floats:
    """Return the time of each passage together with all its halts, so that a route is their sum."""
    standing_s = np.bincount(
        [halt.passage for halt in halts], [halt.duration_s for halt in halts], len(passages)
    )
    return np.asarray(passages["driving_s"] + standing_s + passages["turn_s"], float)


def sums_so_far(amounts: Floats, route: Ints) -> Floats:
    """Return for each row the sum of its route's amounts, up to and with its own."""
    return np.asarray(pd.Series(amounts, dtype=float).groupby(route).cumsum())
