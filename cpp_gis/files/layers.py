"""GIS layers, from files of any vector format or from GeoPandas, in longitude and latitude."""

import re
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from cpp_gis.arrays import Ints
from cpp_gis.errors import InputError
from cpp_gis.files.geodesy import LON_LAT, Geometries
from cpp_gis.files.layer_formats import (
    GEODATABASE_SUFFIX,
    SUFFIXES,
    StoredLayer,
    has_known_format,
    stored_layers,
    using_gdal,
)
from cpp_gis.files.opening import ZIP_MARK, FilePath, damaged, existing_file, extracted, head, unpacked

Kind = Literal["points", "lines", "polygons"]

DIMENSIONS: dict[Kind, int] = {"points": 0, "lines": 1, "polygons": 2}
# QGIS's way to name one layer of a file.
LAYER_MARK = "|layername="
# Coordinates without a reference system pass for degrees only if they span no more than a region.
MAX_UNMARKED_SPAN_DEGREES = 5
# No vehicle passes under a bridge that is lower, and heights at one junction differ by much less.
STACKED_ABOVE = 2.5
STACKED_SPOTS = "stacked_spots"
FORMAT_NAMES = "GeoPackage, GeoJSON, a Shapefile's .shp, a File Geodatabase, FlatGeobuf, GML or KML"

_ADDRESS_MARKS = re.compile("[!;]")
_DECLARED_KINDS: dict[str, Kind] = {"Point": "points", "LineString": "lines", "Polygon": "polygons"}
_READ_ERRORS = (
    pyproj.exceptions.ProjError,
    shapely.errors.ShapelyError,
    sqlite3.Error,
    OSError,
    ValueError,
    IndexError,
    OverflowError,
    RecursionError,
)


def read_layer(
    source: FilePath | gpd.GeoDataFrame,
    kind: Kind | None = None,
    *,
    keep_empty: bool = False,
    usual_names: str = "",
    check_count: Callable[[int], None] | None = None,
) -> gpd.GeoDataFrame:
    """Read a layer as flat geometry in longitude and latitude, indexed by feature id.

    Of a file with several layers it takes the one named as in ``city.gpkg|layername=roads``, or else the
    one that holds ``kind``, or among several the one that fits the pattern ``usual_names``. Features without
    geometry are left out, unless ``keep_empty``. ``check_count`` may refuse a layer before it is read.

    Since heights are dropped, ``attrs[STACKED_SPOTS]`` counts the vertices that lay above one another.
    """
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source)
    if isinstance(source, gpd.GeoDataFrame):
        if source.active_geometry_name is None:
            raise InputError("The GeoDataFrame has no geometry column. Choose one with set_geometry.")
        return _in_degrees(source, "The GeoDataFrame", keep_empty)
    path, _, name = str(source).partition(LAYER_MARK)
    file = _geodatabase(path) or existing_file(path)
    with _opened(file) as stored:
        candidates = _named(stored, name, file) if name else _of_kind(stored, kind, usual_names)
        if check_count:
            check_count(max(layer.count_features() for layer in candidates))
        layer = _choose({layer.name: layer.read() for layer in candidates}, kind, file)
    return _in_degrees(layer, str(file), keep_empty)


def is_layer(file: Path) -> bool:
    """Tell from its first bytes whether a file may hold a layer."""
    return head(file).startswith(ZIP_MARK) or has_known_format(file)


def is_layer_address(source: object) -> bool:
    """Tell whether a path names a layer but no plain file: one layer of several, or a geodatabase."""
    return isinstance(source, str | Path) and (LAYER_MARK in str(source) or bool(_geodatabase(source)))


def simple_parts(geometries: Any, kind: Kind) -> tuple[Geometries, Ints]:
    """Take apart multi-part geometries. Return the parts of one kind, and the row that each came from."""
    parts = np.atleast_1d(np.asarray(geometries, object))
    rows = np.arange(len(parts))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, parents = shapely.get_parts(parts, return_index=True)
        rows = rows[parents]
    keep = (shapely.get_dimensions(parts) == DIMENSIONS[kind]) & ~shapely.is_empty(parts)
    return parts[keep], rows[keep]


def _geodatabase(path: FilePath) -> Path | None:
    """Return the File Geodatabase that a path names. A file dialog can only pick a file inside it."""
    for folder in (Path(path), Path(path).parent):
        if folder.suffix.lower() == GEODATABASE_SUFFIX and any(folder.expanduser().glob("*.gdbtable")):
            return folder.expanduser()
    return None


@contextmanager
def _opened(file: Path) -> Iterator[list[StoredLayer]]:
    """Give a file's layers for the time of the block, and blame the file for errors in reading them."""
    try:
        with _layer_files(file) as files, using_gdal(), warnings.catch_warnings(), ExitStack() as copies:
            warnings.simplefilter("ignore")
            parts = [copies.enter_context(_plainly_named(part)) for part in files]
            found = [layers for part in parts if (layers := stored_layers(part)) is not None]
            if not found:
                raise InputError(f"{file} is in no known map format. Use {FORMAT_NAMES}.")
            if not any(found):
                raise InputError(f"{file} holds no geometry. Export it again as a map layer.")
            yield [layer for layers in found for layer in layers]
    except InputError:
        raise
    except _READ_ERRORS as error:
        raise damaged(file, "a map layer", error) from error


@contextmanager
def _layer_files(file: Path) -> Iterator[list[Path]]:
    """Give the layer files of a zip archive for the time of the block, or else the file itself."""
    if file.is_dir():
        yield [file]
        return
    with unpacked(file) as plain:
        if not head(plain).startswith(ZIP_MARK):
            yield [plain]
            return
        with extracted(plain) as members:
            parts = [*members, *sorted(set(filter(None, map(_geodatabase, {m.parent for m in members}))))]
            # An archive often holds a note in JSON, or the same layer in a second format.
            by_suffix = ([part for part in parts if part.suffix.lower() == suffix] for suffix in SUFFIXES)
            yield next(filter(None, by_suffix), [])


@contextmanager
def _plainly_named(file: Path) -> Iterator[Path]:
    """Give a file, or a copy with its companions if pyogrio would take a part of its path for an address."""
    if not _ADDRESS_MARKS.search(str(file)):
        yield file
        return
    with tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
        copy = Path(folder, _ADDRESS_MARKS.sub("_", file.name))
        if file.is_dir():
            shutil.copytree(file, copy)
        else:
            for part in file.parent.iterdir():
                if part.stem == file.stem and part.is_file():
                    shutil.copyfile(part, Path(folder, _ADDRESS_MARKS.sub("_", part.name)))
        yield copy


def _named(stored: list[StoredLayer], name: str, file: Path) -> list[StoredLayer]:
    # A folder comes before a whole file of the same name.
    layers = [*(part for layer in stored for part in layer.parts()), *stored]
    if named := [layer for layer in layers if layer.name == name]:
        return named[:1]
    raise InputError(f"{file} has no layer {name!r}. It has: {', '.join(layer.name for layer in layers)}.")


def _of_kind(stored: list[StoredLayer], kind: Kind | None, usual_names: str) -> list[StoredLayer]:
    """List the layers worth reading, by what they declare."""

    def may_fit(layer: StoredLayer) -> bool:
        return not kind or all(
            kind == held for word, held in _DECLARED_KINDS.items() if word in layer.geometry
        )

    fitting = list(filter(may_fit, stored))
    usual = [layer for layer in fitting if re.fullmatch(usual_names, layer.name, re.IGNORECASE)]
    return usual or fitting or stored[:1]


def _choose(layers: dict[str, gpd.GeoDataFrame], kind: Kind | None, file: Path) -> gpd.GeoDataFrame:
    layers = {key: layer for key, layer in layers.items() if isinstance(layer, gpd.GeoDataFrame)}
    if not layers:
        raise InputError(f"{file} holds no geometry. Export it again as a map layer.")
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
    if layer.geometry.name != "geometry":
        layer = layer.drop(columns="geometry", errors="ignore").rename_geometry("geometry")
    layer.attrs[STACKED_SPOTS] = _stacked_spots(shapes)
    return layer


def _stacked_spots(shapes: Geometries) -> int:
    points = shapely.get_coordinates(shapes[shapely.has_z(shapes)], include_z=True)
    heights = pd.DataFrame(points, columns=["x", "y", "z"]).groupby(["x", "y"], sort=False)["z"]
    return int((heights.max() - heights.min() > STACKED_ABOVE).sum())


def _wrap(points: Any) -> Any:
    """Bring longitudes that run on past 180 degrees, as in Pacific layers, into the usual range."""
    lon = points[:, 0]
    return np.column_stack([lon - 360 * np.sign(lon) * (np.abs(lon) > 180), points[:, 1]])
