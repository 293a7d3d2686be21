"""The user's rows of stops, in the order and with the times at which the routes come by them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Ints
from cpp_gis.planning.keys import RENAMED
from cpp_gis.planning.model.passes import preferred_directions
from cpp_gis.planning.model.work import Stops
from cpp_gis.planning.schedule import Schedule


def list_calls(stops: Stops, of_stop: Ints, made: pd.DataFrame, forward: Bools) -> pd.DataFrame:
    """Return a row for each stop in visiting order, those that no route visits last.

    It has the ``stop``, its ``service``, the row of the ``passage`` that calls there or -1, and the
    ``share`` of that passage after which it does.
    """
    own = made.reset_index(names="turn").set_index("service").reindex(of_stop)
    passage = own["passage"].fillna(-1).to_numpy(np.int64)
    is_visited = passage >= 0
    along_link = np.where(np.r_[forward, False][passage], stops.share, 1 - stops.share)
    share = np.where(is_visited, np.where(stops.is_point, own["share"], along_link), 0.0)
    calls = pd.DataFrame(
        {"stop": np.arange(len(passage)), "service": of_stop, "passage": passage, "share": share}
    )
    position = np.where(is_visited, stops.position, 0.0)
    order = np.lexsort((position, own["turn"].fillna(0), share, passage, ~is_visited))
    return calls.iloc[order].reset_index(drop=True)


def stop_sheet(
    stops: Stops,
    calls: pd.DataFrame,
    passages: pd.DataFrame,
    schedule: Schedule,
    reasons: NDArray[np.object_],
) -> pd.DataFrame:
    """Return the rows of ``stops.csv``. ``reasons`` say for each service why no route makes it."""
    stop = calls["stop"].to_numpy()
    passage = passages[["route", "trip", "forward"]].reindex(calls["passage"]).reset_index(drop=True)
    own_problem = stops.problem[stop]
    added = {
        "route": passage["route"].astype("Int64"),
        "order": (passage.groupby("route").cumcount() + 1).astype("Int64"),
        "problem": np.where(own_problem == "", np.r_[reasons, [""]][calls["service"]], own_problem),
        "trip": passage["trip"].astype("Int64"),
        "arrival_s": schedule.of("stop")["begin_s"].reindex(calls.index).round(1),
    }
    if stops.wanted_side:
        against = np.where(passage["forward"].eq(True), 1, 0)
        is_across = (calls["passage"] >= 0) & (preferred_directions(stops)[stop] == against)
        other = "left" if stops.wanted_side == "right" else "right"
        added["note"] = np.where(is_across, f"It is on the {other}: no route can pass it the other way.", "")
    if stops.found is not None:
        added |= dict(stops.found.iloc[stop].reset_index(drop=True).items())
    rows = _with_room_for(stops.rows, list(added)).iloc[stop].reset_index(drop=True)
    return rows.assign(**added)


def _with_room_for(rows: pd.DataFrame, added: list[str]) -> pd.DataFrame:
    """Rename the user's columns that have one of these names, also in a sheet that was planned twice."""
    for name in added:
        free = name
        while free in rows:
            free = RENAMED + free
        rows = rows.rename(columns={name: free})
    return rows
