"""A layer of the places where photos were taken, as Mapillary, KartaView and Panoramax export it."""

import json
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError
from cpp_gis.files.columns import matching_columns
from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.files.layers import simple_parts
from cpp_gis.files.opening import text_chunks, unpacked
from cpp_gis.files.points import read_points
from cpp_gis.files.tables import is_table
from cpp_gis.files.tracks import Segment

TIME_COLUMNS = ("capturedat", "shotdate", "datetimeoriginal", "datetime", "timestamp", "time", "date")
SEQUENCE_COLUMNS = ("sequence(id|key)?", "collection", "track(id|fid)?")
# As seconds this would be in the year 5138, so a larger time is in milliseconds.
LATEST_S = 1e11


def loose_photos(file: Path) -> gpd.GeoDataFrame | None:
    """Read the points of a file that is no sound layer: a table, or GeoJSON with some faulty features."""
    if is_table(file):
        sheet = read_points(file)
        rows = sheet.rows.drop(columns="geometry", errors="ignore").reset_index(drop=True)
        return gpd.GeoDataFrame(rows, geometry=sheet.geometry, crs=LON_LAT)
    properties, places = [], []
    faults = (InputError, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)
    with suppress(*faults), unpacked(file) as plain:
        document = json.loads("".join(text_chunks(plain)))
        # Without a reference system of its own, GeoJSON is in degrees.
        for feature in () if "crs" in document else document["features"]:
            with suppress(*faults, OverflowError):
                lon, lat = map(float, feature["geometry"]["coordinates"][:2])
                if abs(lon) <= 180 and abs(lat) <= 90:
                    properties.append(dict(feature.get("properties") or {}) | {"geometry": None})
                    places.append((lon, lat))
    return gpd.GeoDataFrame(properties, geometry=shapely.points(places), crs=LON_LAT) if places else None


def photo_segments(layer: gpd.GeoDataFrame) -> list[Segment]:
    """Gather a layer's points by sequence, each with its time if the layer gives one."""
    points, rows = simple_parts(layer.geometry, "points")
    lon_lat, time_s = shapely.get_coordinates(points), _times(layer)[rows]
    columns = matching_columns(layer.columns, SEQUENCE_COLUMNS)
    sequence = layer[columns[0]].astype(str).fillna("").to_numpy()[rows] if columns else np.zeros(len(rows))
    groups = pd.Series(rows).groupby(sequence).indices.values()
    return [Segment(lon_lat[group], time_s[group], are_spots=True) for group in groups]


def _times(layer: gpd.GeoDataFrame) -> Floats:
    for column in matching_columns(layer.columns, TIME_COLUMNS):
        text = layer[column].astype(str)
        numbers: Floats = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)
        if np.isfinite(numbers).any():
            return np.where(numbers > LATEST_S, numbers / 1000, numbers)
        # Cameras write a date as 2024:05:01.
        text = text.str.replace(r"^(\d{4}):(\d\d):", r"\1-\2-", regex=True)
        moments = pd.to_datetime(text, errors="coerce", utc=True, format="ISO8601")
        if moments.notna().any():
            return np.asarray((moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds())
    return np.full(len(layer), np.nan)
