"""Read the record of a plan from the tour and the ``stops.csv`` that any release wrote."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.files.columns import YES, as_text, cell_text
from cpp_gis.files.geodesy import LON_LAT, Geometries, distances_along_m
from cpp_gis.files.layers import LAYER_MARK, read_layer, simple_parts
from cpp_gis.files.points import read_points
from cpp_gis.files.tables import Layout, read_table
from cpp_gis.planning.earlier.records import (
    PlanRecord,
    VisitedStops,
    needs_of_routes,
    nothing_served,
    stop_lengths_so_far,
)
from cpp_gis.planning.earlier.same_stops import StopList
from cpp_gis.planning.keys import FIRST_ADDED_COLUMNS, StopKey
from cpp_gis.planning.schedule import sums_so_far

TOUR_FILES = ("tour.geojson", "tour.gpkg")
STOP_SHEET = "stops.csv"

_PLANNED_STOPS = Layout(
    spellings={name: (name,) for name in FIRST_ADDED_COLUMNS},
    needs=(FIRST_ADDED_COLUMNS,),
    advice="is not the sheet of a plan: it lacks the columns route, order and problem.",
    # The user's own columns may be called Route or Order too.
    is_prose=True,
)


def record_of_tour(layer: gpd.GeoDataFrame, file: Path | None) -> PlanRecord:
    """Read a layer that has the column ``serve``, and any stops that were written beside its ``file``."""
    serves = np.array([cell_text(value).strip().lower() in YES for value in layer["serve"]], bool)
    route = _numbers(layer, "route", 0)
    trip = _numbers(layer, "trip", 1)
    length_m = _lengths_m(layer)
    ends_m = sums_so_far(length_m, route)
    lines, part_of = simple_parts(layer.geometry[serves], "lines")
    row = np.flatnonzero(serves)[part_of]
    columns = {
        "route": route[row],
        "trip": trip[row],
        "along_m": (ends_m - length_m)[row],
        "length_m": length_m[row] / np.bincount(row)[row],
        **{name: _texts(layer, name)[row] for name in ("name", "source_id")},
    }
    served = gpd.GeoDataFrame(columns, geometry=lines, crs=LON_LAT)
    # A passage can visit a point without serving its street. A driver's record has a point for each stop.
    visits = serves | (shapely.get_dimensions(layer.geometry.to_numpy()) == 1)
    keyed = _stops_by_key(layer[visits], length_m[visits], ends_m[visits]) if _has_keys(layer) else None
    listed = _stops_beside(file) if file else None
    names = dict(zip(route.tolist(), _texts(layer, "vehicle"), strict=True))
    passages = pd.DataFrame(
        {
            "route": route,
            "trip": trip,
            "length_m": length_m,
            "duration_s": _amounts(layer, "duration_s"),
            "demand": _amounts(layer, "demand"),
            "geometry": layer.geometry.to_numpy(),
        }
    )
    return PlanRecord(served, _fullest_account(keyed, listed, route), names, needs_of_routes(passages))


def _lengths_m(layer: gpd.GeoDataFrame) -> Floats:
    """Take the lengths that a tour states, and measure those that it does not."""
    length_m = _amounts(layer, "length_m")
    for row in np.flatnonzero(np.isnan(length_m)):
        points = shapely.get_coordinates(layer.geometry.iloc[row])
        length_m[row] = distances_along_m(points)[-1] if len(points) > 1 else 0.0
    return length_m


def record_of_sheet(source: Path | pd.DataFrame) -> PlanRecord:
    """Read a ``stops.csv`` that comes without its tour."""
    return PlanRecord(nothing_served(), _stops_of_rows(_read_sheet(source)))


def is_planned_sheet(source: Path | pd.DataFrame) -> bool:
    """Tell a table that a plan wrote from any other."""
    try:
        _read_sheet(source)
    except InputError:
        return False
    return True


def _read_sheet(source: Path | pd.DataFrame) -> pd.DataFrame:
    rows = read_table(source, _PLANNED_STOPS).rows
    if not set(FIRST_ADDED_COLUMNS) <= set(rows.columns):
        raise InputError(f"{source} {_PLANNED_STOPS.advice}")
    return rows


def _has_keys(layer: gpd.GeoDataFrame) -> bool:
    """Tell the ``stops`` of a tour from a column of that name that a user has added."""
    if "stops" not in layer:
        return False
    words = " ".join(_texts(layer, "stops")).split()
    return not words or any(map(StopKey.parse, words))


def _stops_by_key(passages: gpd.GeoDataFrame, length_m: Floats, ends_m: Floats) -> VisitedStops:
    keys = []
    rows = []
    for row, cell in enumerate(_texts(passages, "stops")):
        for key in filter(None, map(StopKey.parse, cell.split())):
            keys.append(key)
            rows.append(row)
    route = _numbers(passages, "route", 0)[rows]
    stops = StopList.of_keys(keys)
    along_m = stop_lengths_so_far(stops, passages.geometry.to_numpy()[rows], length_m[rows], ends_m[rows])
    return VisitedStops(stops, route, _numbers(passages, "trip", 1)[rows], along_m)


def _stops_beside(file: Path) -> VisitedStops | None:
    """Read the stops of a GeoPackage, or else those in the folder of a tour that still has its name."""
    path = Path(str(file).partition(LAYER_MARK)[0])
    if path.suffix.lower() == ".gpkg":
        with suppress(InputError):  # Only a plan with stops has the layer.
            layer = read_layer(f"{path}{LAYER_MARK}stops", keep_empty=True)
            if "route" in layer:
                rows = as_text(pd.DataFrame(layer.drop(columns="geometry")))
                return _stops_of_rows(rows, layer.geometry.to_numpy())
    sheet = path.with_name(STOP_SHEET)
    if path.name not in TOUR_FILES or not sheet.is_file():
        return None
    # Beside a plan without stops, a file of that name is the user's own.
    return _stops_of_rows(_read_sheet(sheet)) if is_planned_sheet(sheet) else None


def _stops_of_rows(rows: pd.DataFrame, points: Geometries | None = None) -> VisitedStops:
    points = _points_in_cells(rows) if points is None else points
    route = _numbers(rows, "route", 0)
    # The user may have sorted the sheet.
    order = np.lexsort((_numbers(rows, "order", 0), route))
    visited = order[route[order] > 0]
    stops = StopList.of_rows(rows.iloc[visited], points[visited], rows.iloc[visited])
    return VisitedStops(
        stops, route[visited], _numbers(rows, "trip", 1)[visited], np.full(len(visited), np.nan)
    )


def _points_in_cells(rows: pd.DataFrame) -> Geometries:
    """Return where each row says that it lies. Those that came from a layer do not say."""
    points = np.full(len(rows), None, object)
    with suppress(InputError):
        sheet = read_points(rows.iloc[:, : rows.columns.get_loc("route")].reset_index(drop=True))
        points[sheet.rows.index] = sheet.geometry
    if {"found_lon", "found_lat"} <= set(rows.columns):
        found = rows[["found_lon", "found_lat"]].apply(pd.to_numeric, errors="coerce").to_numpy(float)
        is_found = ~np.isnan(found).any(axis=1)
        points[is_found] = shapely.points(found[is_found])
    return points


def _fullest_account(
    keyed: VisitedStops | None, listed: VisitedStops | None, routes: Ints
) -> VisitedStops | None:
    """Join the keys in a tour and the rows of its sheet. If stops were struck from one, that one counts."""
    if listed is None:
        return keyed
    if keyed is None:
        return _some(listed, np.isin(listed.route, routes) | (routes == 0).any())
    if len(listed.route) != len(keyed.route):
        return min(listed, keyed, key=lambda visited: len(visited.route))
    if [key.cells for key in listed.stops.keys] != [key.cells for key in keyed.stops.keys]:
        return keyed
    return replace(keyed, stops=replace(listed.stops, keys=keyed.stops.keys))


def _some(visited: VisitedStops, is_kept: Bools) -> VisitedStops:
    stops = visited.stops
    keys = [stops.keys[stop] for stop in np.flatnonzero(is_kept)]
    cells = None if stops.cells is None else stops.cells[is_kept]
    kept = StopList(keys, cells, stops.is_address[is_kept], stops.labels[is_kept])
    return VisitedStops(kept, visited.route[is_kept], visited.trip[is_kept], visited.along_m[is_kept])


def _texts(table: pd.DataFrame, column: str) -> np.ndarray:
    cells = table[column].tolist() if column in table else [""] * len(table)
    return np.array([cell_text(cell) for cell in cells], object)


def _amounts(table: pd.DataFrame, column: str) -> Floats:
    """Read a column's numbers. One that is missing or impossible is NaN."""
    numbers = pd.to_numeric(pd.Series(_texts(table, column)), errors="coerce")
    return np.array(numbers.where(numbers.between(0, 2**31)), float)


def _numbers(table: pd.DataFrame, column: str, otherwise: int) -> Ints:
    return np.nan_to_num(_amounts(table, column), nan=otherwise).astype(np.int64)
