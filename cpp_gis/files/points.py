"""Tables of stops: the user's own rows, each with coordinates or an address."""

import logging
import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.addresses import ADDRESS, STREET, Address, address_columns, read_addresses
from cpp_gis.files.columns import as_text, listing, matching_columns, plain_name
from cpp_gis.files.error_cells import error_fault, is_error
from cpp_gis.files.geodesy import Geometries
from cpp_gis.files.layer_formats import has_known_format
from cpp_gis.files.layers import is_layer_address, read_layer
from cpp_gis.files.opening import FilePath, existing_file, unpacked
from cpp_gis.files.tables import Layout, Table, is_table, read_table
from cpp_gis.files.unit_rows import without_unit_row
from cpp_gis.units import Axis, parse_coordinate, parse_point

log = logging.getLogger(__name__)

_COORDINATES = Layout(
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
    advice="",
    keeps_long_rows=True,
)
_WKT_POINT = re.compile(r"point\s*z?\s*\(\s*(\S+)\s+([^\s)]+).*\)", re.IGNORECASE)
_TOTAL = re.compile(
    r"((grand|sub|gesamt|zwischen|end|sous|eind)?(totals?|totale|totaal|sum|summe|somme|suma|soma)"
    r"(general|generale|geral)?|gesamt|insgesamt|yhteensa|итого|合計)"
    r"\d*(weight|gewicht|poids|peso|kg|parcels?|packages?|pakete|colis|colli|stops?|items?)?\d*"
)
_NOTHING = frozenset({"", "na", "nan", "null", "none", "pointempty"})


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows of text, indexed as in their source, and for each its geometry in degrees, address and problem.

    A row without geometry has a problem, or an address to be looked up, or both. The ``delimiter`` of a
    text file tells how to read its numbers.
    """

    rows: pd.DataFrame
    geometry: Geometries
    addresses: list[Address | None]
    problems: list[str]
    delimiter: str = ""

    def take(self, rows: list[int]) -> "Sheet":
        """Keep the rows at these positions."""
        addresses, problems = [self.addresses[n] for n in rows], [self.problems[n] for n in rows]
        return Sheet(self.rows.iloc[rows], self.geometry[rows], addresses, problems, self.delimiter)


def position_columns(columns: Sequence[str]) -> list[str]:
    """List the columns whose names say that they hold coordinates."""
    return [
        column
        for spellings in _COORDINATES.spellings.values()
        for column in matching_columns(columns, spellings)[:1]
    ]


def read_points(source: FilePath | pd.DataFrame, address_column: str | None = None) -> Sheet:
    """Read a table of coordinates or addresses. It is an error only if no row has either."""
    table = read_table(source, _COORDINATES, _address_layout(address_column))
    addresses, address_faults = _addresses(table.rows, address_column)
    lon_lat, faults = _coordinates(table)
    is_last = address_columns(table.rows, address_column)[:1] == [table.rows.columns[-1]]
    # Commas in an address at the end of a row do no harm.
    if not is_last or _coordinate_columns(table):
        for row, fault in table.long_rows.items():
            faults[row], addresses[table.rows.index.get_loc(row)] = f"It {fault}", None
    lon_lat[table.rows.index.isin(list(faults))] = np.nan
    geometry = shapely.points(lon_lat)
    geometry[np.isnan(lon_lat[:, 0])] = None
    faults_by_row = [
        faults.get(row) or own for row, own in zip(table.rows.index, address_faults, strict=True)
    ]
    sheet = _sheet(table.rows, geometry, addresses, faults_by_row)
    if sheet.rows.empty:
        raise InputError(f"{table.source} has only totals or units below its header.")
    if all(sheet.problems) and not any(sheet.addresses):
        raise InputError(f"{table.source} has no usable row. Row {sheet.rows.index[0]}: {sheet.problems[0]}")
    _warn_of_error_cells(table.source, sheet.rows)
    return replace(sheet, delimiter=table.delimiter)


def read_sheet(source: FilePath | pd.DataFrame | gpd.GeoSeries, address_column: str | None = None) -> Sheet:
    """Read a table or a layer, from a file or from memory."""
    if isinstance(source, str | os.PathLike):
        is_rows = not is_layer_address(source) and _holds_rows(existing_file(source))
    else:
        is_rows = not isinstance(source, gpd.GeoDataFrame | gpd.GeoSeries)
    if is_rows:
        return read_points(source, address_column)
    return _sheet_of_layer(read_layer(source, keep_empty=True), address_column)


def _holds_rows(file: Path) -> bool:
    """Tell a table, packed or not, from a layer. A table of WKT lines or polygons is a layer."""
    with unpacked(file) as plain:
        return is_table(plain) and not has_known_format(plain)


def _sheet_of_layer(layer: gpd.GeoDataFrame, address_column: str | None) -> Sheet:
    """Take the rows of a layer in degrees. One without geometry, as when geocoding failed, is kept."""
    rows = as_text(pd.DataFrame(layer.drop(columns="geometry")))
    geometry = layer.geometry.to_numpy(copy=True)
    geometry[shapely.is_empty(geometry)] = None
    if len(rows) and geometry[0] is None:
        rows = without_unit_row(rows)
        geometry = geometry[len(geometry) - len(rows) :]
    return _sheet(rows, geometry, *_addresses(rows, address_column))


def _addresses(rows: pd.DataFrame, column: str | None) -> tuple[list[Address | None], list[str]]:
    """Return each row's address, and the fault of each row whose street or number is an error cell.

    An error in its town or postcode counts as an empty cell.
    """
    addresses = read_addresses(rows, column)
    faults = [""] * len(rows)
    errors = rows.map(is_error).to_numpy(bool)
    if not errors.any():
        return addresses, faults
    without_errors = read_addresses(rows.mask(errors, ""), column)
    for row in np.flatnonzero(errors.any(axis=1)).tolist():
        address = addresses[row]
        written = f"{address.text} {address.number}" if address else ""
        spoilt = [
            (name, cell) for name, cell in rows.iloc[row][errors[row]].items() if cell.strip() in written
        ]
        addresses[row] = None if spoilt else without_errors[row]
        faults[row] = " ".join(f"Column {name!r}: {error_fault(cell)}" for name, cell in spoilt)
    return addresses, faults


def _warn_of_error_cells(source: str, rows: pd.DataFrame) -> None:
    places = np.argwhere(rows.map(is_error).to_numpy(bool))
    if len(places):
        cells = (
            f"{rows.iat[row, n].strip()} in row {rows.index[row]} of {rows.columns[n]!r}" for row, n in places
        )
        log.warning("%s has cells that show an error: %s.", source, listing(cells, most=5))


def sheet_of_address(text: str) -> Sheet:
    """Make a table of one address."""
    return Sheet(pd.DataFrame({"address": [text]}), np.array([None]), [Address(text)], [""])


def _address_layout(column: str | None) -> Layout:
    if column:
        spellings: tuple[str, ...] = (re.escape(plain_name(column)),)
        advice = f"has neither coordinates nor the column {column!r} of {spelled('address_column')}."
    else:
        spellings = (*ADDRESS, *STREET)
        advice = (
            "has neither coordinates nor addresses. It needs columns named latitude and longitude, or "
            f"address, or street and number. {spelled('address_column')} names another column of addresses."
        )
    return replace(
        _COORDINATES, spellings={"address": spellings}, needs=[["address"]], advice=advice, is_prose=True
    )


def _sheet(
    rows: pd.DataFrame, geometry: Geometries, addresses: list[Address | None], faults: list[str]
) -> Sheet:
    """Leave out totals, and give a problem to each other row that has no geometry and no address."""
    problems = [
        "" if shape is not None else fault or ("" if address else "It has no coordinates and no address.")
        for fault, shape, address in zip(faults, geometry, addresses, strict=True)
    ]
    sheet = Sheet(rows, geometry, addresses, problems)
    cells = rows.to_numpy(object)
    return sheet.take([row for row in range(len(rows)) if not _is_total(sheet, cells, row)])


def _is_total(sheet: Sheet, cells: NDArray[np.object_], row: int) -> bool:
    """Tell a row of totals from a stop at a filling station that is called Total."""
    address, is_last = sheet.addresses[row], row == len(cells) - 1
    if (address and not is_total_label(address.text)) or not (is_last or sheet.geometry[row] is None):
        return False
    has_label = any(is_total_label(cell) for cell in cells[row])
    if has_label and sheet.geometry[row] is None:
        return True
    # Without a label, or with a sum of coordinates that happens to be on Earth, the sums give it away.
    figures = [column for column, cell in enumerate(cells[row]) if cell.strip() and not is_total_label(cell)]
    is_sum = (
        math.isclose(np.nansum([*map(_figure, cells[:row, n])]), _figure(cells[row, n])) for n in figures
    )
    return (
        is_last and row > 1 and bool(figures) and (has_label or sheet.geometry[row] is None) and all(is_sum)
    )


def is_total_label(text: str) -> bool:
    """Say whether a cell is a word for a total, in one of several languages."""
    return bool(_TOTAL.fullmatch(plain_name(text)))


def _figure(cell: str) -> float:
    return float(cell.replace(",", ".")) if re.fullmatch(r"\s*-?\d+([.,]\d+)?\s*", cell) else math.nan


def _coordinate_columns(table: Table) -> list[str]:
    fields = next((need for need in _COORDINATES.needs if table.columns.keys() >= set(need)), ())
    return [table.columns[field] for field in fields]


def _coordinates(table: Table) -> tuple[Floats, dict[int, str]]:
    """Return each row's longitude and latitude, NaN where it has none, and the faults by row."""
    columns = _coordinate_columns(table)
    lon_lat, faults = np.full((len(table.rows), 2), np.nan), {}
    for position, (row, *cells) in enumerate(table.rows[columns].itertuples()):
        if spoilt := [(name, cell) for name, cell in zip(columns, cells, strict=True) if is_error(cell)]:
            faults[row] = f"Column {spoilt[0][0]!r}: {error_fault(spoilt[0][1])}"
            continue
        if all(plain_name(cell) in _NOTHING for cell in cells):
            continue
        try:
            lat, lon = _pair(*cells) if len(cells) == 2 else _point(cells[0].strip())
        except InputError as error:
            faults[row] = f"Its coordinates ({listing(columns)}) cannot be read: {error}"
        else:
            # Geocoders write 0,0 for an address that they did not find.
            lon_lat[position] = (lon, lat) if lon or lat else np.nan
    return lon_lat, faults


def _pair(latitude: str, longitude: str) -> tuple[float, float]:
    return _degrees(latitude.strip(), "latitude"), _degrees(longitude.strip(), "longitude")


def _degrees(cell: str, axis: Axis) -> float:
    if not cell:
        raise InputError(f"the {axis} is missing.")
    # Spreadsheets keep a leading minus from being read as a formula with an apostrophe.
    return parse_coordinate(cell.removeprefix("'"), axis)


def _point(cell: str) -> tuple[float, float]:
    wkt = _WKT_POINT.fullmatch(cell)
    return parse_point(f"{wkt[2]};{wkt[1]}" if wkt else cell)
