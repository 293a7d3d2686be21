"""Points with the user's own columns, such as delivery addresses."""

import re

import geopandas as gpd
import pandas as pd
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.files.opening import FilePath
from cpp_gis.files.tables import Layout, Table, read_table
from cpp_gis.units import Axis, parse_coordinate, parse_point

_LAYOUT = Layout(
    spellings={
        "latitude": (
            *("latitude", "lat", "latitud", "latitudine", "breitengrad", "breite", "breedtegraad", "широта"),
            *("緯度", "gpslatitude", "gpslat", "latdd", "latdeg", "decimallatitude", "stoplat"),
            *("geolat", "(?!.*longitude).*latitude.*", "y", "ycoord", "ycoordinate", "pointy"),
        ),
        "longitude": (
            *("longitude", "lon", "lng", "long", "longitud", "longitudine", "langengrad", "laengengrad"),
            *("lange", "lengtegraad", "долгота", "経度", "gpslongitude", "gpslon", "gpslng", "gpslong"),
            *("londd", "longdd", "londeg", "decimallongitude", "stoplon", "geolon", "geolng"),
            *("(?!.*latitude).*longitude.*", "x", "xcoord", "xcoordinate", "pointx"),
        ),
        "point": (
            *("latlon", "latlng", "latlong", "latitudelongitude", "coordinates", "coords", "gps", "wkt"),
            "geometry",
        ),
    },
    needs=(("latitude", "longitude"), ("point",)),
    advice=(
        "has no coordinates: it needs columns named latitude and longitude. "
        "cpp-gis does not look addresses up, so add them with a geocoder first."
    ),
)
_WKT_POINT = re.compile(r"point\s*z?\s*\(\s*(\S+)\s+([^\s)]+).*\)", re.IGNORECASE)


def read_points(source: FilePath | pd.DataFrame) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    """Read a table. Return its rows as text, and their points in degrees, both from 0."""
    table = read_table(source, _LAYOUT)
    if "latitude" in table.columns and "longitude" in table.columns:
        lon_lat = list(zip(_degrees(table, "longitude"), _degrees(table, "latitude"), strict=True))
    else:
        lon_lat = [_lon_lat(table, row, cell) for row, cell in table.cells("point")]
    return table.rows.reset_index(drop=True), gpd.GeoSeries(shapely.points(lon_lat), crs=LON_LAT)


def _degrees(table: Table, axis: Axis) -> list[float]:
    degrees = []
    for row, cell in table.cells(axis):
        if not cell:
            raise table.bad_cell(row, axis, f"the {axis} is missing. Fill it in or delete the row.")
        try:
            # Spreadsheets keep a leading minus from being read as a formula with an apostrophe.
            degrees.append(parse_coordinate(cell.removeprefix("'"), axis))
        except InputError as error:
            raise table.bad_cell(row, axis, error) from error
    return degrees


def _lon_lat(table: Table, row: int, cell: str) -> tuple[float, float]:
    wkt = _WKT_POINT.fullmatch(cell)
    try:
        return parse_point(f"{wkt[2]};{wkt[1]}" if wkt else cell)[::-1]
    except InputError as error:
        raise table.bad_cell(row, "point", error) from error
