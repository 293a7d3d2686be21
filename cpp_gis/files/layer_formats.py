"""The vector formats that are handed to GDAL, each in a way that keeps it to the file itself.

GDAL chooses its driver by content, and some drivers follow links to other files and to servers. So
only what is recognised here reaches it, and text formats reach it from memory, without their neighbours.

pyogrio is imported where it is used: a tour on OpenStreetMap data need not load GDAL.
"""

import io
import json
import logging
import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files import kml
from cpp_gis.files.columns import matching_columns
from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.files.opening import CHUNK_BYTES, check_size, head, head_text, text_chunks
from cpp_gis.files.tables import Layout, read_table

log = logging.getLogger(__name__)

GEODATABASE_SUFFIX = ".gdb"
_JSON_SEQUENCE_MARK = "\x1e"
_SHAPE_COLUMNS = ("wkt", "geometry", "geom", "thegeom", "wktgeom", "shape", "wkb", "wkbgeometry")
_WKT_TABLE = Layout(
    {"geometry": _SHAPE_COLUMNS},
    [["geometry"]],
    "needs its shapes in a column named geometry or wkt.",
)
# What GDAL looks for, anywhere near the start, in the files that only point to data.
_POINTER_MARKS = re.compile(
    r"<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|Product_Observational"
    r"|PDS_VERSION_ID|ODL_VERSION_ID|LBLSIZE"
)
# Other virtual tables, such as SpatiaLite's VirtualShape, read files that they name.
_INDEX_TABLE = re.compile(
    r'CREATE VIRTUAL TABLE\s+("[^"]+"|\w+)\s+USING\s+(rtree|fts\d|Virtual(SpatialIndex|Elementary|KNN2?))\b',
    re.IGNORECASE,
)
_GDAL_SETTINGS = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",  # its name before GDAL 3.10
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    # Without the schema, a postcode such as 02139 would become a number.
    "GML_FIELDTYPES": "ALWAYS_STRING",
    "LIBKML_EXTERNAL_STYLE": "NO",
}


class StoredLayer(NamedTuple):
    """A layer that is not read yet. ``geometry`` is its declared type, such as ``MultiLineString``.

    Its ``parts``, such as the folders of a KML file, are layers of their own only to one who names them.
    """

    name: str
    geometry: str
    count_features: Callable[[], int]
    read: Callable[[], gpd.GeoDataFrame]
    parts: Callable[[], "list[StoredLayer]"] = list


class _Format(NamedTuple):
    """``start`` matches the beginning of its files. GDAL knows some formats only by their suffix."""

    start: str
    suffixes: tuple[str, ...]
    open: Callable[[Path], list[StoredLayer]]
    needs_suffix: bool = False


def stored_layers(file: Path) -> list[StoredLayer] | None:
    """List the layers of a file or a geodatabase, or return None if its format is not known."""
    if file.is_dir():
        # GDAL would take the folder for one of MapInfo tables, which may be views.
        if any(part.suffix.lower() == ".tab" for part in file.iterdir()):
            raise _points_elsewhere(file)
        check_size(file, sum(part.stat().st_size for part in file.iterdir()))
        return _listed(file)
    if _POINTER_MARKS.search(head_text(file).partition("\0")[0]):
        raise _points_elsewhere(file)
    known = _format(file)
    return known.open(file) if known else None


def has_known_format(file: Path) -> bool:
    """Tell from its first bytes whether a file is a layer, or stands for one."""
    return bool(_format(file) or _POINTER_MARKS.search(head_text(file)))


@contextmanager
def using_gdal() -> Iterator[None]:
    """For the time of the block, keep GDAL from following links, and raise its errors as ValueError."""
    import pyogrio

    before = {name: pyogrio.get_gdal_config_option(name) for name in _GDAL_SETTINGS}
    pyogrio.set_gdal_config_options(_GDAL_SETTINGS)
    try:
        yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise ValueError(error) from error
    finally:
        pyogrio.set_gdal_config_options(before)


def _format(file: Path) -> _Format | None:
    start = head_text(file)
    for known in _FORMATS:
        is_named = file.suffix.lower() in known.suffixes or not known.needs_suffix
        if is_named and re.match(known.start, start, re.DOTALL):
            return known
    return None


def _points_elsewhere(file: Path) -> InputError:
    return InputError(
        f"{file} points to other files or to a server, and such links are not followed. "
        "Give the data itself, or export the layer as a GeoPackage."
    )


def _listed(source: Path | bytes, **options: Any) -> list[StoredLayer]:
    import pyogrio

    return [
        StoredLayer(
            name, geometry, partial(_count, source, number), partial(_read, source, layer=number, **options)
        )
        for number, (name, geometry) in enumerate(pyogrio.list_layers(source))
        if geometry
    ]


def _count(source: Path | bytes, number: int) -> int:
    import pyogrio

    return int(pyogrio.read_info(source, layer=number)["features"])


def _read(source: Any, **options: Any) -> gpd.GeoDataFrame:
    import pyogrio

    return pyogrio.read_dataframe(source, fid_as_index=True, on_invalid="fix", **options)


def _text_layer(read: Callable[[Path], gpd.GeoDataFrame], line: bytes, file: Path) -> list[StoredLayer]:
    """Give the one layer of a text file. Its lines are counted by a word that each has, without parsing."""

    def count() -> int:
        with file.open("rb") as stream:
            return sum(chunk.count(line) for chunk in iter(partial(stream.read, CHUNK_BYTES), b""))

    return [StoredLayer(file.stem, "Unknown", count, partial(read, file))]


def _open_sqlite(file: Path) -> list[StoredLayer]:
    with closing(sqlite3.connect(f"{file.resolve().as_uri()}?immutable=1", uri=True)) as database:
        virtual = database.execute("SELECT sql FROM sqlite_master WHERE sql LIKE 'CREATE%VIRTUAL%USING%'")
        if not all(_INDEX_TABLE.match(sql) for (sql,) in virtual):
            raise _points_elsewhere(file)
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    is_mbtiles = {"tiles", "metadata"} <= tables and tables.isdisjoint(("gpkg_contents", "geometry_columns"))
    return _open_tiles(file) if is_mbtiles else _listed(file)


def _open_tiles(file: Path) -> list[StoredLayer]:
    log.warning(
        "%s holds map tiles, whose lines are cut and simplified, so streets may not meet as they should. "
        "If you can, give the layer that the tiles were made from.",
        file.name,
    )
    return _listed(file)


def _open_pcidsk(file: Path) -> list[StoredLayer]:
    # The header counts the image channels, which may be links.
    if head(file)[376:384].strip() != b"0":
        raise InputError(f"{file} holds images. Export its vector layer alone, or as a GeoPackage.")
    return _listed(file)


def _open_miramon(file: Path) -> list[StoredLayer]:
    descriptions = (part for part in file.parent.iterdir() if part.suffix.lower() == ".rel")
    if any(re.search(rb"(?i)(NomFitxer|ArcSource)\s*=.*[/\\]", part.read_bytes()) for part in descriptions):
        raise _points_elsewhere(file)
    return _listed(file)


def _open_mapinfo(file: Path) -> list[StoredLayer]:
    if re.search(rb"(?i)create\s+view|IsSeamless", file.read_bytes()):
        raise _points_elsewhere(file)
    return _listed(file)


def _open_shapefile(file: Path) -> list[StoredLayer]:
    # GDAL reads the lost features of a file that was cut short as empty ones.
    if file.stat().st_size < 2 * int.from_bytes(head(file)[24:28]):
        raise ValueError(f"{file.name} is shorter than its header says")
    companions = {part.suffix.lower(): part for part in file.parent.iterdir() if part.stem == file.stem}
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in companions]:
        raise ValueError(f"{file.stem}{missing[0]} must lie beside {file.name}")
    table = companions[".dbf"]
    check_size(table, table.stat().st_size)
    header = head(table)
    start, size = int.from_bytes(header[8:10], "little"), int.from_bytes(header[10:12], "little")
    if table.stat().st_size < start + size * int.from_bytes(header[4:8], "little"):
        raise ValueError(f"{file.stem}.dbf is shorter than its header says")
    is_utf8 = ".cpg" not in companions and "\ufffd" not in table.read_bytes()[start:].decode(errors="replace")
    return _listed(file, encoding="utf-8" if is_utf8 else None)


def _json_document(file: Path) -> tuple[dict[str, Any], bytes]:
    """Parse JSON, or a sequence of features, and write it again as plain UTF-8."""
    text = "".join(text_chunks(file)).replace(_JSON_SEQUENCE_MARK, "")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        features = [json.loads(line) for line in text.split("\n") if line.strip()]
        document = {"type": "FeatureCollection", "features": features}
    text = json.dumps(document)
    # A geometry may have a reference system of its own.
    for found in re.finditer(r'(?i)"crs": (?=\{)', text):
        crs = json.JSONDecoder().raw_decode(text, found.end())[0]
        if any(key.lower() == "type" and re.match("(?i)link|url", str(value)) for key, value in crs.items()):
            raise ValueError("its reference system is a link, not a name such as EPSG:4326")
    return document, _without_pointers(text, file)


def _without_pointers(text: str, file: Path) -> bytes:
    """Look again at text that was rewritten, since a mark may have been escaped or far from the start."""
    if _POINTER_MARKS.search(text):
        raise _points_elsewhere(file)
    return text.encode()


def _read_geojson(file: Path) -> gpd.GeoDataFrame:
    document, content = _json_document(file)
    features = document.get("features")
    # ArcGIS servers hand out a page at a time, and GDAL would try to fetch the next.
    notes = (document, document.get("properties"))
    if any(isinstance(note, dict) and note.get("exceededTransferLimit") for note in notes):
        raise ValueError("it is only one page of an ArcGIS layer (exceededTransferLimit)")
    layer = _read(io.BytesIO(content))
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


def _xml_content(file: Path) -> str:
    """Return a document without its declaration, whose encoding no longer holds."""
    text = "".join(text_chunks(file))
    content = text[text.index("?>") + 2 :] if text.startswith("<?xml") else text
    if "<!ENTITY" in content:
        raise _points_elsewhere(file)
    return content


def _xml_layers(file: Path, rewrite: Callable[[str], str] = str) -> list[StoredLayer]:
    content = rewrite(_xml_content(file))
    return _listed(_without_pointers('<?xml version="1.0" encoding="UTF-8"?>' + content, file))


def _read_together(layers: Iterable[StoredLayer]) -> gpd.GeoDataFrame:
    parts = [part for layer in layers if len(part := layer.read())]
    return pd.concat(parts, ignore_index=True) if parts else gpd.GeoDataFrame(geometry=[], crs=LON_LAT)


def _open_kml(file: Path) -> list[StoredLayer]:
    """Give the whole file as one layer, whose parts are its folders. To GDAL each folder is a layer."""

    def read(folder: str | None, file: Path) -> gpd.GeoDataFrame:
        return _read_together(_xml_layers(file, partial(kml.prepared, folder=folder)))

    (whole,) = _text_layer(partial(read, None), b"<LineString", file)

    def folders() -> list[StoredLayer]:
        names = kml.folder_names(_xml_content(file))
        return [whole._replace(name=name, read=partial(read, name, file)) for name in names]

    return [whole._replace(parts=folders)]


def _read_feed(wanted: str, file: Path) -> gpd.GeoDataFrame:
    """Read GPX or GeoRSS, where GDAL keeps a layer's own columns under a prefix."""
    layer = _read_together(part for part in _xml_layers(file) if re.fullmatch(wanted, part.name, re.DOTALL))
    own = {column: column.removeprefix("ogr_") for column in layer.columns}
    return layer.rename(columns={column: name for column, name in own.items() if name not in layer})


def _read_csv(file: Path) -> gpd.GeoDataFrame:
    """Read a table with a column of WKT. GDAL would drop a bad cell in silence."""
    table = read_table(file, _WKT_TABLE)
    cells = table.cells("geometry")
    shapes = shapely.from_wkt([cell or None for _, cell in cells], on_invalid="ignore")
    for (row, cell), shape in zip(cells, shapes, strict=True):
        if cell and shape is None:
            raise table.bad_cell(row, "geometry", "this is not WKT, or it is cut short.")
    return gpd.GeoDataFrame(table.rows.drop(columns=table.columns["geometry"]), geometry=shapes)


def _read_parquet(file: Path) -> gpd.GeoDataFrame:
    try:
        return gpd.read_parquet(file)
    except ImportError as error:
        raise InputError(f"{file} is Parquet. To read it, run: pip install pyarrow") from error
    except ValueError as error:
        if "geo metadata" not in str(error):
            raise
    return _read_plain_parquet(file)


def _read_plain_parquet(file: Path) -> gpd.GeoDataFrame:
    """Read a table with a column of WKB or WKT, as SQL engines write Overture's data."""
    table = pd.read_parquet(file)
    column = next(iter(matching_columns(table.columns, _SHAPE_COLUMNS)), None)
    if column is None:
        raise InputError(
            f"{file} has no geo metadata, and no column named geometry. Export it as GeoParquet."
        )
    cells = table.pop(column).to_numpy(object, na_value=None)
    is_text = any(isinstance(cell, str) and "(" in cell for cell in cells)
    try:
        shapes = shapely.from_wkt(cells) if is_text else shapely.from_wkb(cells)
    except (shapely.errors.ShapelyError, TypeError) as error:
        raise ValueError(f"its column {column} is neither WKB nor WKT") from error
    return gpd.GeoDataFrame(table, geometry=shapes)


# Of two formats in one archive, the earlier is taken.
_FORMATS = (
    _Format("\0\0\x27\n", (".shp",), _open_shapefile),
    _Format("SQLite format 3", (".gpkg", ".sqlite"), _open_sqlite),
    _Format("fgb\x03", (".fgb",), _listed),
    _Format(
        "PAR1",
        (".parquet", ".geoparquet"),
        lambda file: [StoredLayer(file.stem, "Unknown", int, partial(_read_parquet, file))],
    ),
    _Format("(?i)!table", (".tab",), _open_mapinfo, needs_suffix=True),
    _Format(r"(?i)version\s+\d", (".mif",), _listed, needs_suffix=True),
    _Format(r'\{.*"type"\s*:\s*"Topology"', (".topojson",), lambda file: _listed(_json_document(file)[1])),
    _Format(
        r"\{",
        (".geojson", ".geojsonl", ".geojsons", ".json"),
        partial(_text_layer, _read_geojson, b'LineString"'),
    ),
    _Format("(?=<).*<kml", (".kml",), _open_kml),
    _Format(
        r"(?=<).*<(rss|feed)\b.*georss",
        (".rss",),
        partial(_text_layer, partial(_read_feed, ".*"), b"<georss:line"),
    ),
    _Format(r"(?=<).*(opengis\.net/gml|<JCSDataFile|<mapml)", (".gml", ".jml", ".mapml"), _xml_layers),
    _Format(r"(0|999)\s", (".dxf",), _listed, needs_suffix=True),
    _Format(".\t.\x02", (".dgn",), _listed, needs_suffix=True),
    _Format("# @VGMT", (".gmt",), _listed, needs_suffix=True),
    _Format(r"EXP\s+0", (".e00",), _listed, needs_suffix=True),
    _Format("PCIDSK  ", (".pix",), _open_pcidsk, needs_suffix=True),
    _Format("(ARC|POL|PNT) [12]", (".pol", ".arc", ".pnt"), _open_miramon, needs_suffix=True),
    _Format("PMTiles", (".pmtiles",), _open_tiles),
    _Format("SXF\0", (".sxf",), _listed, needs_suffix=True),
    _Format(
        r"(?i).*(LINESTRING|POLYGON)[ ZM]*\([(\s]*-?\d",
        (".csv", ".tsv"),
        partial(_text_layer, _read_csv, b"LINESTRING"),
        needs_suffix=True,
    ),
    _Format(
        r"(?=<).*<gpx\b",
        (),  # To those who go by suffix, a .gpx is a recorded track.
        partial(_text_layer, partial(_read_feed, "waypoints|routes|tracks"), b"<rte>"),
    ),
)
SUFFIXES = (GEODATABASE_SUFFIX, *(suffix for known in _FORMATS for suffix in known.suffixes))
