"""What an option such as `serve` names: tags, shapes, and rows that stand for points."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from tests.checker.asked import as_point

COORDINATES = (("lat", "lon"), ("latitude", "longitude"), ("y", "x"))


@dataclass
class Row:
    """The user's cells as text, and the point in degrees if the row has one."""

    cells: dict
    point: shapely.Point | None


@dataclass
class Selectors:
    tags: list = field(default_factory=list)
    polygons: list = field(default_factory=list)
    lines: list = field(default_factory=list)
    rows: list = field(default_factory=list)


def read_selectors(values):
    selectors = Selectors()
    for value in values:
        is_file = isinstance(value, str | PathLike) and Path(value).is_file()
        if point := as_point(value):
            selectors.rows.append(Row({}, shapely.Point(point[::-1])))
        elif isinstance(value, str) and not is_file and "=" in value:
            selectors.tags.append(value)
        elif isinstance(value, str) and not is_file:
            selectors.rows.append(Row({"address": value}, None))
        else:
            _add_table(selectors, _read_file(Path(value)) if is_file else value)
    return selectors


def _read_file(path):
    if path.suffix == ".xlsx":
        return pd.read_excel(path, dtype=str)
    if path.suffix != ".csv":
        return gpd.read_file(path)
    header = path.read_text(encoding="utf-8-sig").partition("\n")[0]
    return pd.read_csv(path, sep=max(",;\t", key=header.count), dtype=str, keep_default_na=False)


def _add_table(selectors, table):
    if isinstance(table, shapely.Geometry):
        table = gpd.GeoSeries([table], crs=4326)
    if isinstance(table, gpd.GeoSeries):
        table = gpd.GeoDataFrame(geometry=table)
    if not isinstance(table, gpd.GeoDataFrame):
        selectors.rows += [Row(cells, point_in(cells)) for cells in _cells(table)]
        return
    shapes = table.geometry.to_crs(4326)
    has_points = (shapely.get_dimensions(shapes) == 0).any()
    for cells, shape in zip(_cells(table.drop(columns=shapes.name)), shapes, strict=True):
        if shape is None and has_points:
            selectors.rows.append(Row(cells, None))
        for part in shapely.get_parts(shape):
            if part.geom_type == "Point":
                selectors.rows.append(Row(cells, part))
            else:
                (selectors.polygons if part.area else selectors.lines).append(part)


def _cells(table):
    return [
        {str(column): "" if pd.isna(cell) else str(cell) for column, cell in row.items()}
        for _, row in table.astype(object).iterrows()
    ]


def point_in(cells, columns=COORDINATES):
    cells = {column.lower(): cell for column, cell in cells.items()}
    for lat, lon in columns:
        try:
            point = float(cells[lon]), float(cells[lat])
        except (KeyError, ValueError):
            continue
        return shapely.Point(point) if any(point) else None
    return None
