"""The tour as layers for a GIS: GeoJSON and GeoPackage."""

import errno
import json
import os
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.output.directions.sheet import directions
from cpp_gis.output.directions.steps import steps_of
from cpp_gis.output.language import ENGLISH, Language
from cpp_gis.output.loads import AMOUNT_DECIMALS, facility_title
from cpp_gis.planning.itinerary import Itinerary

# Seven decimals of a degree are about a centimetre, and what OpenStreetMap stores.
DECIMALS = 7
# More than a city's GeoPackage takes. If writing fails with less room than this, that is taken for the cause.
AMPLE_SPACE_BYTES = 100_000_000


def tour_layer(itinerary: Itinerary) -> gpd.GeoDataFrame:
    """Return the rows of ``tour.geojson``: one line for each passage, in driving order."""
    passages = itinerary.passages.reset_index(drop=True)
    links = itinerary.streets.links.iloc[passages["link"].to_numpy(int)].reset_index(drop=True)
    steps = steps_of(itinerary)
    numbers = np.array([step.number for step in steps], dtype=int)
    table = passages[["route", "seq"]].assign(
        step=np.repeat(numbers, [step.end - step.first for step in steps]),
        name=links["name"],
        serve=passages["serve"],
        length_m=passages["length_m"].astype(float).round(3),
        duration_s=passages["duration_s"].astype(float).round(3),
        source_id=links["source_id"],
        trip=passages["trip"].astype(int),
        demand=passages["demand"].astype(float).round(AMOUNT_DECIMALS),
    )
    names = {route.number: route.name for route in itinerary.summary.routes}
    if any(names.values()):
        table["vehicle"] = [names[route] for route in table["route"]]
    if itinerary.stops is not None:
        table["stops"] = itinerary.stop_keys_by_passage
    return _layer(table, passages.geometry)


def unserved_layer(itinerary: Itinerary) -> gpd.GeoDataFrame:
    """Return the rows of ``unserved.geojson``."""
    unserved = itinerary.unserved
    table = unserved[["name", "reason", "length_m", "source_id"]].round(3)
    return _layer(table, unserved.geometry)


def change_sheet(changes: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return the rows of ``changes.csv``. The passages of a street that changed alike are one row."""
    spots = shapely.point_on_surface(changes.geometry.to_numpy())
    rows = pd.DataFrame(changes.drop(columns="geometry")).assign(
        lat=shapely.get_y(spots), lon=shapely.get_x(spots)
    )
    alike = ["change", "kind", "name", "from_route", "to_route", "source_id"]
    stop = np.where(rows["kind"] == "stop", np.arange(len(rows)), -1)
    groups = rows.assign(stop=stop).groupby([*alike, "stop"], dropna=False, sort=False)
    rows["length_m"] = groups["length_m"].transform("sum").round(1)
    rows = rows[groups.cumcount() == 0].round({"lat": DECIMALS, "lon": DECIMALS})
    return rows.sort_values(["change", "kind"], ascending=False, kind="stable").reset_index(drop=True)


def facilities_layer(itinerary: Itinerary, language: Language = ENGLISH) -> gpd.GeoDataFrame:
    """Return a point for each facility, with the number of visits and the loads that they end."""
    facilities = itinerary.facilities
    amounts = [[v.amount for v in itinerary.facility_visits if v.facility == each] for each in facilities]
    table = pd.DataFrame(
        {
            "name": [facility_title(itinerary, facility, language) for facility in facilities],
            "kind": [facility.kind for facility in facilities],
            "visits": [len(loads) for loads in amounts],
            "amount": [round(float(sum(loads)), AMOUNT_DECIMALS) for loads in amounts],
        }
    )
    return _layer(table, gpd.GeoSeries([shapely.Point(each.lon, each.lat) for each in facilities]))


def write_geojson(layer: gpd.GeoDataFrame, credit: str, path: Path) -> None:
    """Write a layer with one feature on each line."""
    table = pd.DataFrame(layer.drop(columns="geometry"))
    properties = table.to_json(orient="records", lines=True, force_ascii=False).split("\n")
    features = ",\n".join(
        f'{{"type":"Feature","properties":{values},"geometry":{geometry}}}'
        for values, geometry in zip(properties, shapely.to_geojson(layer.geometry.to_numpy()), strict=False)
    )
    attribution = f'"attribution":{json.dumps(credit, ensure_ascii=False)},' if credit else ""
    text = f'{{"type":"FeatureCollection",{attribution}"features":[\n{features}\n]}}\n'
    path.write_text(text, encoding="utf-8")


def write_geopackage(itinerary: Itinerary, units: str, path: Path, language: Language = ENGLISH) -> None:
    """Write the tour, its directions, the unserved streets, and any stops, facilities and changes."""
    sheet = directions(itinerary, units, language)
    layers = {
        "tour": ("LineString", tour_layer(itinerary)),
        "directions": ("Point", _layer(sheet, shapely.points(sheet[["lon", "lat"]].to_numpy()))),
        "unserved": ("LineString", unserved_layer(itinerary)),
    }
    if itinerary.stops is not None and itinerary.stop_points is not None:
        stops = itinerary.stops.set_axis(_field_names(itinerary.stops.columns), axis="columns")
        layers["stops"] = ("Point", _layer(stops, itinerary.stop_points))
    if itinerary.facilities:
        layers["facilities"] = ("Point", facilities_layer(itinerary, language))
    if (changes := itinerary.changes) is not None:
        table = pd.DataFrame(changes.drop(columns=["kind", "geometry"])).round({"length_m": 3})
        is_stop = changes["kind"] == "stop"
        of_stops = table[is_stop].drop(columns=["length_m", "source_id"])
        layers["changed_streets"] = ("LineString", _layer(table[~is_stop], changes.geometry[~is_stop]))
        layers["changed_stops"] = ("Point", _layer(of_stops, changes.geometry[is_stop]))
    for name, (kind, layer) in layers.items():
        _add_to_geopackage(path, name, kind, layer, itinerary.streets.credit)


def _add_to_geopackage(path: Path, name: str, kind: str, layer: gpd.GeoDataFrame, credit: str) -> None:
    try:
        layer.to_file(
            path,
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            layer_options={"DESCRIPTION": credit} if credit else None,
            # QGIS on a GDAL older than 3.7 warns about the newest version, of which nothing is needed.
            dataset_options={"VERSION": "1.2"},
        )
    except RuntimeError as error:
        # GDAL tells of a full disk in many ways, such as a table that is missing.
        if "disk is full" in str(error) or shutil.disk_usage(path.parent).free < AMPLE_SPACE_BYTES:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        raise


def _layer(table: pd.DataFrame, geometry: gpd.GeoSeries) -> gpd.GeoDataFrame:
    rounded = shapely.transform(np.asarray(geometry), lambda points: points.round(DECIMALS))
    return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=rounded, crs=LON_LAT)


def _field_names(columns: pd.Index) -> list[str]:
    """Return names that a GeoPackage takes: none reserved, and no two alike in any letter case."""
    taken = {"", "fid", "geom", "geometry"}
    names = []
    for name in map(str, columns):
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names
