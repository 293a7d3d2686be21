"""GIS layers (GeoJSON, GeoPackage, Shapefile, KML, also zipped) in longitude and latitude."""

import io
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files.geodesy import LON_LAT, Geometries, Ints
from cpp_gis.files.opening import (
    ZIP_MARK,
    FilePath,
    damaged,
    existing_file,
    extracted,
    head,
    head_text,
    text_chunks,
    unpacked,
)

Kind = Literal["points", "lines", "polygons"]

DIMENSIONS: dict[Kind, int] = {"points": 0, "lines": 1, "polygons": 2}
# QGIS's way to name one layer of a file.
LAYER_MARK = "|layername="
# Coordinates without a reference system pass for degrees only if they span no more than a region.
MAX_UNMARKED_SPAN_DEGREES = 5

_SUFFIXES_IN_ZIP = (".shp", ".gpkg", ".geojson", ".json", ".kml")
_GEOPACKAGE_MARK = b"SQLite format 3"
_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_READ_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyproj.exceptions.ProjError,
    shapely.errors.ShapelyError,
    ValueError,
    IndexError,
    OverflowError,
    RecursionError,
)


def read_layer(
    source: FilePath | gpd.GeoDataFrame, kind: Kind | None = None, *, keep_empty: bool = False
) -> gpd.GeoDataFrame:
    """Read a layer as flat geometry in longitude and latitude, indexed by feature id.

    Of a file with several layers it takes the one that holds ``kind``, or the one named as in
    ``city.gpkg|layername=roads``. Features without geometry are left out, unless ``keep_empty``.
    """
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source)
    if isinstance(source, gpd.GeoDataFrame):
        if source.active_geometry_name is None:
            raise InputError("The GeoDataFrame has no geometry column. Choose one with set_geometry.")
        return _in_degrees(source, "The GeoDataFrame", keep_empty)
    path, _, name = str(source).partition(LAYER_MARK)
    file = existing_file(path)
    with unpacked(file) as plain, _layer_files(plain) as files:
        layers = {key: layer for part in files for key, layer in _read_file(part, file).items()}
    return _in_degrees(_choose(layers, name, kind, file), str(file), keep_empty)


def is_layer(file: Path) -> bool:
    """Tell from its first bytes whether a file may hold a layer."""
    text = head_text(file)
    is_binary_layer = head(file).startswith((ZIP_MARK, _GEOPACKAGE_MARK, _SHAPEFILE_MARK))
    return is_binary_layer or text.startswith("{") or "<kml" in text


def simple_parts(geometries: Any, kind: Kind) -> tuple[Geometries, Ints]:
    """Take apart multi-part geometries. Return the parts of one kind, and the row that each came from."""
    parts = np.atleast_1d(np.asarray(geometries, object))
    rows = np.arange(len(parts))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, parents = shapely.get_parts(parts, return_index=True)
        rows = rows[parents]
    keep = (shapely.get_dimensions(parts) == DIMENSIONS[kind]) & ~shapely.is_empty(parts)
    return parts[keep], rows[keep]


@contextmanager
def _layer_files(file: Path) -> Iterator[list[Path]]:
    """Give the layer files of a zip archive for the time of the block, or else the file itself."""
    if not head(file).startswith(ZIP_MARK):
        yield [file]
        return
    with extracted(file) as parts:
        # An archive often holds a note in JSON, or the same layer in a second format.
        for suffix in _SUFFIXES_IN_ZIP:
            if found := [part for part in parts if part.suffix.lower() == suffix]:
                yield found
                return
        raise InputError(
            f"{file} holds no Shapefile, GeoPackage, GeoJSON or KML. Unpack it and name the file."
        )


def _read_file(file: Path, shown_as: Path) -> dict[str, gpd.GeoDataFrame]:
    """Read every layer. Only these formats reach GDAL, which would follow links in some others."""
    start, text = head(file), head_text(file)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if start.startswith(_GEOPACKAGE_MARK):
                names = [name for name, geometry in pyogrio.list_layers(file) if geometry]
                return {name: _read(file, layer=name) for name in names}
            if start.startswith(_SHAPEFILE_MARK):
                return {file.stem: _read_shapefile(file)}
            if text.startswith("{"):
                return {file.stem: _read_geojson(file)}
            if text.startswith("<") and "<kml" in text:
                return {file.stem: _read_kml(file)}
    except _READ_ERRORS as error:
        raise damaged(shown_as, "a map layer", error) from error
    raise InputError(
        f"{shown_as} is in no known map format. Use GeoJSON, GeoPackage, KML, or a Shapefile's .shp."
    )


def _read(source: Any, **options: Any) -> gpd.GeoDataFrame:
    return pyogrio.read_dataframe(source, fid_as_index=True, force_2d=True, on_invalid="fix", **options)


def _read_shapefile(file: Path) -> gpd.GeoDataFrame:
    # GDAL reads the lost features of a file that was cut short as empty ones.
    if file.stat().st_size < 2 * int.from_bytes(head(file)[24:28]):
        raise ValueError(f"{file.name} is shorter than its header says")
    companions = {part.suffix.lower(): part for part in file.parent.iterdir() if part.stem == file.stem}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in companions]:
        raise ValueError(f"{file.stem}{missing[0]} must lie beside {file.name}")
    table = companions[".dbf"].read_bytes()
    records = table[int.from_bytes(table[8:10], "little") :]
    if len(records) < int.from_bytes(table[4:8], "little") * int.from_bytes(table[10:12], "little"):
        raise ValueError(f"{file.stem}.dbf is shorter than its header says")
    is_unmarked_utf8 = ".cpg" not in companions and "\ufffd" not in records.decode(errors="replace")
    return _read(file, encoding="utf-8" if is_unmarked_utf8 else None)


def _read_geojson(file: Path) -> gpd.GeoDataFrame:
    document = json.loads("".join(text_chunks(file)))
    features = document.get("features")
    if isinstance(document.get("crs"), dict) and str(document["crs"].get("type")).lower() in ("link", "url"):
        raise ValueError("its reference system is a link, not a name such as EPSG:4326")
    # ArcGIS servers hand out a page at a time, and GDAL would try to fetch the next.
    notes = (document, document.get("properties"))
    if any(isinstance(note, dict) and note.get("exceededTransferLimit") for note in notes):
        raise ValueError("it is only one page of an ArcGIS layer (exceededTransferLimit)")
    layer = _read(io.BytesIO(json.dumps(document).encode()))
    # GDAL turns a malformed geometry into none, which would lose a street in silence.
    if isinstance(features, list) and "spatialReference" not in document:
        if len(features) != len(layer):
            raise ValueError("some of its features are malformed")
        for row in np.flatnonzero(layer.geometry.isna() | layer.geometry.is_empty):
            geometry = features[row].get("geometry")
            if geometry and (
                not isinstance(geometry, dict) or geometry.get("coordinates") not in ([], [[]], None)
            ):
                raise ValueError(f"the geometry of feature {row + 1} is malformed")
    return layer


def _read_kml(file: Path) -> gpd.GeoDataFrame:
    """Read all placemarks. To GDAL each folder is a layer."""
    text = "".join(text_chunks(file))
    content = text[text.index("?>") + 2 :] if text.startswith("<?xml") else text
    data = ('<?xml version="1.0" encoding="UTF-8"?>' + content).encode()
    folders = [_read(io.BytesIO(data), layer=n) for n in range(len(pyogrio.list_layers(io.BytesIO(data))))]
    return pd.concat(folders, ignore_index=True) if folders else gpd.GeoDataFrame(geometry=[], crs=LON_LAT)


def _choose(
    layers: dict[str, gpd.GeoDataFrame], name: str, kind: Kind | None, file: Path
) -> gpd.GeoDataFrame:
    layers = {key: layer for key, layer in layers.items() if isinstance(layer, gpd.GeoDataFrame)}
    if not layers:
        raise InputError(f"{file} holds no geometry. Export it again as a map layer.")
    if name:
        if name not in layers:
            raise InputError(f"{file} has no layer {name!r}. It has: {', '.join(layers)}.")
        return layers[name]
    fitting = [key for key, layer in layers.items() if not kind or len(simple_parts(layer.geometry, kind)[0])]
    if len(fitting) > 1:
        raise InputError(
            f"{file} has several layers of {kind or 'features'}: {', '.join(fitting)}. "
            f'Name one, as in "{file}{LAYER_MARK}{fitting[0]}".'
        )
    return layers[fitting[0] if fitting else next(iter(layers))]


def _in_degrees(layer: gpd.GeoDataFrame, source: str, keep_empty: bool) -> gpd.GeoDataFrame:
    shapes = np.asarray(layer.geometry, object)
    layer = layer[keep_empty | ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    layer = layer.set_geometry(layer.geometry.force_2d())
    if layer.crs is None:
        points = shapely.get_coordinates(layer.geometry)
        if len(points) and not (np.ptp(points, axis=0) <= MAX_UNMARKED_SPAN_DEGREES).all():
            raise InputError(
                f"{source} has no coordinate reference system, and its coordinates do not look like degrees. "
                "Put the Shapefile's .prj beside it, or assign the system in your GIS or with set_crs."
            )
        layer = layer.set_crs(LON_LAT)
    try:
        layer = layer.to_crs(LON_LAT)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{source} is in the reference system {layer.crs.name!r}, which cannot be placed on Earth. "
            "Assign the right one in your GIS."
        ) from error
    points = shapely.get_coordinates(layer.geometry)
    if (outside := ~(np.abs(points) <= (360, 90)).all(axis=1)).any():
        x, y = points[outside][0]
        raise InputError(
            f"{source} has coordinates that are not longitude and latitude, such as {x:.10g}, {y:.10g}. "
            "Check their order and the layer's reference system, or export it in EPSG:4326."
        )
    if (np.abs(points[:, 0]) > 180).any():
        layer = layer.set_geometry(layer.geometry.transform(_wrap))
    return layer if layer.geometry.name == "geometry" else _with_usual_geometry_name(layer)


def _wrap(points: Any) -> Any:
    """Bring longitudes that run on past 180 degrees, as in Pacific layers, into the usual range."""
    lon = points[:, 0]
    return np.column_stack([lon - 360 * np.sign(lon) * (np.abs(lon) > 180), points[:, 1]])


def _with_usual_geometry_name(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return layer.drop(columns="geometry", errors="ignore").rename_geometry("geometry")
