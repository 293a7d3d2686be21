"""What the outputs take for granted of an itinerary, checked for one that was read from a file.

This finds damage. It does not tell whether a route is legal, which only the map could.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
import shapely

from cpp_gis.planning.document.model import DamageError
from cpp_gis.planning.itinerary import Itinerary, Summary
from cpp_gis.planning.schedule import Kind
from cpp_gis.streets.model import Streets

# No length, time or load of a real plan comes near this.
_LARGEST_AMOUNT = 1e15
# Sums that were added up in another order differ by far less.
_SUM_TOLERANCE = 1e-6


class Cells(NamedTuple):
    """What a column holds: in words, and as a test."""

    description: str
    fit: Callable[[pd.Series], Any]


def _is_plain(column: pd.Series, kinds: str) -> bool:
    return isinstance(column.dtype, np.dtype) and column.dtype.kind in kinds


def _are_of_type(column: pd.Series, *types: int) -> bool:
    return column.dtype == "geometry" and bool(np.isin(shapely.get_type_id(column.to_numpy()), types).all())


FLAGS = Cells("true or false", lambda column: _is_plain(column, "b"))
COUNTS = Cells("whole numbers from 0", lambda column: _is_plain(column, "iu") and (column >= 0).all())
AMOUNTS = Cells(
    "numbers from 0", lambda column: _is_plain(column, "iuf") and column.between(0, _LARGEST_AMOUNT).all()
)
COUNTS_OR_NONE = Cells("whole numbers or null", lambda column: column.dtype == "Int64" or COUNTS.fit(column))
NUMBERS_OR_NONE = Cells(
    "numbers or null", lambda column: _is_plain(column, "iuf") and not np.isinf(column).any()
)
TEXTS = Cells("text", lambda column: set(map(type, column.tolist())) <= {str})
LINES = Cells("lines", lambda column: _are_of_type(column, shapely.GeometryType.LINESTRING))
POINTS = Cells(
    "points or null",
    lambda column: _are_of_type(column, shapely.GeometryType.POINT, shapely.GeometryType.MISSING),
)

_CHANGE_TYPES = shapely.GeometryType.LINESTRING, shapely.GeometryType.POINT, shapely.GeometryType.MISSING

_LINKS = {
    "tail": COUNTS,
    "head": COUNTS,
    "geometry": LINES,
    "length_m": AMOUNTS,
    "forward": FLAGS,
    "backward": FLAGS,
    "name": TEXTS,
    "ref": TEXTS,
    "highway": TEXTS,
    "roundabout": FLAGS,
    "source_id": TEXTS,
}
_PASSAGES = {
    "route": COUNTS,
    "seq": COUNTS,
    "link": COUNTS,
    "forward": FLAGS,
    "serve": FLAGS,
    "length_m": AMOUNTS,
    "duration_s": AMOUNTS,
    "u_turn": COUNTS,
    "trip": COUNTS,
    "demand": AMOUNTS,
}
_UNSERVED = {"name": TEXTS, "source_id": TEXTS, "length_m": AMOUNTS, "reason": TEXTS, "geometry": LINES}
_EVENTS = {
    "route": COUNTS,
    "kind": TEXTS,
    "row": COUNTS,
    "begin_s": AMOUNTS,
    "end_s": AMOUNTS,
    "trip_demand": AMOUNTS,
}
_CHANGES = {
    "change": TEXTS,
    "kind": TEXTS,
    "name": TEXTS,
    "from_route": COUNTS_OR_NONE,
    "to_route": COUNTS_OR_NONE,
    "length_m": AMOUNTS,
    "source_id": TEXTS,
    "geometry": Cells("lines, points or null", lambda column: _are_of_type(column, *_CHANGE_TYPES)),
}
_STOPS = {
    "route": COUNTS_OR_NONE,
    "order": COUNTS_OR_NONE,
    "problem": TEXTS,
    "trip": COUNTS_OR_NONE,
    "arrival_s": NUMBERS_OR_NONE,
}


def check_streets(streets: Streets) -> None:
    """Raise `DamageError` unless the links are whole."""
    _check_columns(streets.links, _LINKS, "streets.links")
    _require(len(streets.links), "streets.links is empty")
    is_area = streets.area is None or isinstance(streets.area, shapely.Polygon | shapely.MultiPolygon)
    _require(is_area, "streets.area is not a polygon")
    restricted = [passage for restriction in streets.restrictions for passage in restriction.passages]
    _check_rows(restricted, 2 * len(streets.links), "streets.restrictions")


def check_passages(passages: pd.DataFrame, streets: Streets) -> None:
    """Raise `DamageError` unless the passages form routes, each along links that meet."""
    _check_columns(passages, _PASSAGES | ({"geometry": LINES} if "geometry" in passages else {}), "passages")
    _check_rows(passages["link"], len(streets.links), "passages.link")
    by_route = passages.groupby("route")
    _require(passages["route"].is_monotonic_increasing, "passages.route is out of order")
    _require((passages["seq"] == by_route.cumcount() + 1).all(), "passages.seq is out of order")
    trips_fit = by_route["trip"].diff().dropna().between(0, 1).all() and (passages["trip"] > 0).all()
    _require(trips_fit and (passages["trip"] <= passages["seq"] + 1).all(), "passages.trip is out of order")
    _require((passages["u_turn"] <= len(passages)).all(), "passages.u_turn is too large")

    ends = streets.links[["tail", "head"]].to_numpy()[passages["link"].to_numpy()]
    enters, leaves = np.where(passages["forward"].to_numpy()[:, None], ends, ends[:, ::-1]).T
    is_gap = (enters[1:] != leaves[:-1]) & (passages["seq"].to_numpy()[1:] > 1)
    _require(not is_gap.any(), "passages has a gap in a route")


def check_itinerary(itinerary: Itinerary) -> None:
    """Raise `DamageError` unless the other parts fit the passages."""
    _check_columns(itinerary.unserved, _UNSERVED, "unserved")
    _check_rows(itinerary.closed_passages, 2 * len(itinerary.streets.links), "closed_passages")
    _check_summary(itinerary)
    _check_stops(itinerary)
    _check_facilities(itinerary)
    _check_schedule(itinerary)
    if itinerary.changes is not None:
        _check_columns(itinerary.changes, _CHANGES, "changes")


def _check_summary(itinerary: Itinerary) -> None:
    summary = itinerary.summary
    _check_figures(summary)
    routes = dict(list(itinerary.passages.groupby("route")))
    numbers = [route.number for route in summary.routes]
    _require(numbers == list(routes), "summary.routes are not those of passages")
    _require((summary.routes_lower_bound or 0) <= len(numbers), "summary.routes_lower_bound is too high")
    for index, route in enumerate(summary.routes):
        where = f"summary.routes[{index}]"
        passages = routes[route.number]
        _check_sums(route, passages, where)
        _check_sum(route.demand, passages["demand"], f"{where}.demand")
        _require(route.trips <= passages["trip"].max(), f"{where}.trips does not agree with passages")
        _require(
            len(route.finished_s) == len(summary.classes), f"{where} does not have a time for each class"
        )
    _check_sums(summary, itinerary.passages, "summary")
    _check_sum(summary.served_m + summary.deadhead_m, itinerary.passages["length_m"], "summary.deadhead_m")
    _check_sum(summary.unserved_m, itinerary.unserved["length_m"], "summary.unserved_m")


def _check_figures(summary: Summary) -> None:
    """Every number in a summary is finite and not negative."""

    def check(value: Any, where: str) -> None:
        if isinstance(value, dict):
            for name, item in value.items():
                check(item, f"{where}.{name}")
        elif isinstance(value, tuple):
            for index, item in enumerate(value):
                check(item, f"{where}[{index}]")
        elif isinstance(value, int | float):
            # A capacity or a penalty is as large as the user says.
            largest = math.inf if where.endswith(("capacity", "cost", "bound")) else _LARGEST_AMOUNT
            _require(0 <= value < largest, f"{where} is {value:g}")

    check(asdict(summary), "summary")


def _check_sums(figures: Any, passages: pd.DataFrame, where: str) -> None:
    _check_sum(figures.length_m, passages["length_m"], f"{where}.length_m")
    _check_sum(figures.served_m, passages["length_m"][passages["serve"]], f"{where}.served_m")
    _check_sum(figures.duration_s, passages["duration_s"], f"{where}.duration_s")


def _check_sum(total: float, parts: pd.Series, where: str) -> None:
    agrees = math.isclose(total, parts.sum(), rel_tol=_SUM_TOLERANCE, abs_tol=_SUM_TOLERANCE)
    _require(agrees, f"{where} is not the sum of its parts")


def _check_stops(itinerary: Itinerary) -> None:
    stops, points, rows = itinerary.stops, itinerary.stop_points, itinerary.stop_rows
    if stops is None and points is None and rows is None:
        return
    if stops is None or points is None or rows is None:
        raise DamageError("stops, stop_points or stop_rows is missing")
    _check_columns(stops, _STOPS, "stops")
    _require(
        len(points) == len(stops) and POINTS.fit(points), "stop_points does not have a point for each stop"
    )
    _require(rows.shape == (len(stops),), "stop_rows does not have a row for each stop")
    _check_rows(rows[rows != -1], len(itinerary.passages), "stop_rows")
    # The row -1 of a stop that is not visited takes the 0 at the end.
    routes = np.append(itinerary.passages["route"], 0)[rows]
    _require((stops["route"].fillna(0) == routes).all(), "stops.route does not agree with stop_rows")
    _require((stops["order"].isna() == (rows == -1)).all(), "stops.order does not agree with stop_rows")
    is_placed = np.isfinite(shapely.bounds(points.to_numpy())).all(axis=1)
    _require(is_placed[rows != -1].all(), "stop_points lacks a stop that is visited")


def _check_facilities(itinerary: Itinerary) -> None:
    for index, facility in enumerate(itinerary.facilities):
        _require(abs(facility.lon) <= 180 and abs(facility.lat) <= 90, f"facilities[{index}] is not on Earth")
    lengths = itinerary.passages["route"].value_counts()
    for index, visit in enumerate(itinerary.facility_visits):
        where = f"facility_visits[{index}]"
        _require(visit.facility in itinerary.facilities, f"{where} is at none of the facilities")
        _require(0 <= visit.after <= lengths.get(visit.route, -1), f"{where} is on no route")
        _require(
            AMOUNTS.fit(pd.Series([visit.amount, visit.duration_s])), f"{where} has an impossible amount"
        )


def _check_schedule(itinerary: Itinerary) -> None:
    events = itinerary.schedule.events
    _check_columns(events, _EVENTS, "schedule.events")
    _require(events["kind"].isin(get_args(Kind)).all(), "schedule.events.kind has an unknown kind")
    _require((events["begin_s"] <= events["end_s"]).all(), "schedule has an event that ends before it begins")
    routes_of: dict[Kind, Any] = {
        "passage": itinerary.passages["route"],
        "stop": [] if itinerary.stops is None else itinerary.stops["route"].dropna(),
        "facility": [visit.route for visit in itinerary.facility_visits],
    }
    for kind, routes in routes_of.items():
        listed = list(itinerary.schedule.of(kind)["route"].items())
        _require(listed == list(enumerate(routes)), f"schedule does not have one event for each {kind}")
    for route, end_s in events.groupby("route")["end_s"].max().items():
        _require(route in routes_of["passage"].to_numpy(), "schedule has an event on no route")
        duration_s = itinerary.summary.route(route).duration_s
        _check_sum(duration_s, pd.Series([end_s]), f"the duration of route {route}")


def _check_columns(table: pd.DataFrame, columns: Mapping[str, Cells], where: str) -> None:
    for name, cells in columns.items():
        _require(name in table, f"{where}.{name} is missing")
        _require(cells.fit(table[name]), f"{where}.{name} must hold {cells.description}")


def _check_rows(rows: Iterable[int], count: int, where: str) -> None:
    _require(all(0 <= row < count for row in rows), f"{where} refers to a row that is not there")


def _require(condition: Any, fault: str) -> None:
    if not condition:
        raise DamageError(fault)
