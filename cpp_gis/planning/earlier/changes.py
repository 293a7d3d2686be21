"""The work that is new, gone, or on another route than in an earlier plan."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Ints
from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.planning.earlier.records import PlanRecord, VisitedStops
from cpp_gis.planning.earlier.same_stops import StopList, find_again
from cpp_gis.planning.earlier.same_streets import Passes, find_partners

_NO_STOPS = VisitedStops(StopList.of_keys([]), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


def match_work(before: PlanRecord, after: PlanRecord) -> gpd.GeoDataFrame:
    """Return a row for each pass of a link and each stop that either plan has.

    The columns are its ``kind`` (``street`` or ``stop``), ``name``, ``from_route`` and ``to_route`` (0 in
    a plan that lacks it), ``length_m``, ``source_id`` and ``geometry``.
    """
    rows = pd.concat(
        [*_streets(before.served, after.served), *_stops(before.visited, after.visited)], ignore_index=True
    )
    return gpd.GeoDataFrame(rows.drop(columns="geometry"), geometry=rows["geometry"].tolist(), crs=LON_LAT)


def list_changes(work: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Keep the rows of `match_work` that have a ``change``: ``new``, ``gone`` or ``moved``."""
    changed = work[work["from_route"] != work["to_route"]].reset_index(drop=True)
    kinds = np.select([changed["from_route"] == 0, changed["to_route"] == 0], ["new", "gone"], "moved")
    changed.insert(0, "change", kinds.astype(object))
    for column in ("from_route", "to_route"):
        changed[column] = changed[column].astype("Int64").replace(0, pd.NA)
    return changed


def passes_of(served: gpd.GeoDataFrame) -> Passes:
    """Return the passes of `PlanRecord.served`."""
    return Passes(served.geometry.to_numpy(), served["route"].to_numpy(np.int64), np.ones(len(served), bool))


def _streets(before: gpd.GeoDataFrame, after: gpd.GeoDataFrame) -> list[pd.DataFrame]:
    old = passes_of(before)
    new = passes_of(after)
    came_from = np.r_[old.route, 0][find_partners(new, old).partner]
    is_gone = find_partners(old, new).partner < 0
    return [
        _rows("street", served["name"], routes, served.geometry, served["length_m"], served["source_id"])
        for served, routes in ((after, (came_from, new.route)), (before[is_gone], (old.route[is_gone], 0)))
    ]


def _stops(before: VisitedStops | None, after: VisitedStops | None) -> list[pd.DataFrame]:
    old = before or _NO_STOPS
    new = after or _NO_STOPS
    partner = find_again(old.stops, new.stops, np.ones(len(new.route), bool))
    is_gone = partner < 0
    came_from = np.zeros(len(new.route), np.int64)
    came_from[partner[~is_gone]] = old.route[~is_gone]
    return [
        _rows("stop", new.stops.labels, (came_from, new.route), _points(new.stops)),
        _rows("stop", old.stops.labels[is_gone], (old.route[is_gone], 0), _points(old.stops)[is_gone]),
    ]


def _points(stops: StopList) -> Any:
    return np.where(np.isnan(stops.places[:, 0]), None, shapely.points(stops.places))


def _rows(
    kind: str,
    name: Any,
    routes: tuple[Ints, Ints | int],
    geometry: Any,
    length_m: Any = 0.0,
    source_id: Any = "",
) -> pd.DataFrame:
    count = len(routes[0])
    columns = {
        "kind": (kind, object),
        "name": (name, object),
        "from_route": (routes[0], np.int64),
        "to_route": (routes[1], np.int64),
        "length_m": (length_m, float),
        "source_id": (source_id, object),
        "geometry": (geometry, object),
    }
    return pd.DataFrame(
        {key: np.broadcast_to(np.asarray(cells, dtype), count) for key, (cells, dtype) in columns.items()}
    )
