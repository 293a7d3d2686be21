"""The traffic rules that ``modules/road/network.js`` needs to lead a driver back to the route."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.model.bans import banned_runs
from cpp_gis.planning.model.network import legal_passages
from cpp_gis.streets.model import Streets

# What a U-turn counts for, in metres. It is more than in planning, since this one comes unprepared.
U_TURN_M = {"drive": 250, "truck": 3000, "bike": 10, "walk": 0}
# What a metre counts for on a street that is no through route, so that it is taken only for want of another.
LAST_RESORT_FACTOR = 100


def link_rules(itinerary: Itinerary, shown: Ints) -> dict[str, list[Any]]:
    """Return columns for the links that are shown. Of a set of directions, 1 is forward and 2 backward."""
    links = itinerary.streets.links.iloc[shown]
    legal = legal_passages(itinerary.streets)
    is_closed = np.isin(np.arange(legal.size), itinerary.closed_passages).reshape(legal.shape)
    tails, heads = pd.factorize(links[["tail", "head"]].to_numpy().ravel())[0].reshape(-1, 2).T
    return {
        "tail": tails.tolist(),
        "head": heads.tolist(),
        "legal": _directions(legal[shown]),
        "open": _directions((legal & ~is_closed)[shown]),
        "factor": np.rint(_cost_factors(links)).astype(int).tolist(),
        "roundabout": (links["roundabout"] & (itinerary.streets.profile != "walk")).astype(int).tolist(),
    }


def turn_rules(streets: Streets, shown: Ints) -> dict[str, Any]:
    """Return the cost of a U-turn, and the banned runs of passages, numbered among the links shown."""
    origin = streets.links[["tail", "head"]].to_numpy().ravel()
    restricted = [passage ^ 1 for restriction in streets.restrictions for passage in restriction.passages]
    leaving = defaultdict(list)
    for passage in np.flatnonzero(np.isin(origin, origin[restricted])).tolist():
        leaving[origin[passage]].append(passage)
    runs = banned_runs(streets.restrictions, lambda passage: leaving[origin[passage ^ 1]])

    renumbered = np.full((len(streets.links), 2), -1)
    renumbered[shown] = np.arange(2 * len(shown)).reshape(-1, 2)
    bans = (renumbered.ravel()[list(run)].tolist() for run in runs)
    return {"bans": [ban for ban in bans if -1 not in ban], "uTurnMetres": U_TURN_M[streets.profile]}


def _directions(passages: Bools) -> list[int]:
    return list((passages @ np.array([1, 2])).tolist())


def _cost_factors(links: pd.DataFrame) -> Floats:
    costs = links.reindex(columns=["cost_factor", "last_resort"])
    is_last_resort = costs["last_resort"].astype("string").fillna("") != ""
    return np.where(is_last_resort, LAST_RESORT_FACTOR, costs["cost_factor"].fillna(1).clip(lower=1))
