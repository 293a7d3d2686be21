"""Tables and arrays as JSON: column by column, each with its type."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.planning.document.geometry import decode_geometries, encode_geometries
from cpp_gis.planning.document.model import DamageError

_NULL = type(None)
_WHOLE_NUMBER_TYPES = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
# For each type of column, what JSON may hold in its cells. An object is a number that JSON lacks.
_CELLS: dict[str, set[type]] = {
    "bool": {bool},
    "boolean": {bool, _NULL},
    **{name: {int} for name in _WHOLE_NUMBER_TYPES},
    "Int64": {int, _NULL},
    **{name: {int, float, dict, _NULL} for name in ("float32", "float64", "Float64")},
    **{name: {str, _NULL} for name in ("str", "string")},
    "object": {bool, int, float, str, list, dict, _NULL},
}
_NOT_FINITE = ("nan", "inf", "-inf")
# A column is written as codes if it has at least this many cells for each distinct value.
CELLS_PER_CODED_VALUE = 2


def encode_cell(value: Any) -> Any:
    """Write a single value. One of a kind that JSON lacks, such as a date, becomes its text."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}
    if isinstance(value, tuple | list):
        return [encode_cell(part) for part in value]
    return value if isinstance(value, int | float | str) else str(value)


def decode_cell(data: Any, where: str) -> Any:
    """Undo `encode_cell`."""
    if isinstance(data, list):
        return tuple(decode_cell(part, where) for part in data)
    if isinstance(data, dict):
        if data.get("number") not in _NOT_FINITE:
            raise DamageError(f"{where} has an object in place of a value")
        return float(data["number"])
    return data


def encode_table(table: pd.DataFrame) -> dict[str, Any]:
    """Write a table's columns in their order. Its rows are numbered anew."""
    return {str(name): encode_column(column) for name, column in table.items()}


def decode_table(data: Any, where: str) -> pd.DataFrame:
    """Undo `encode_table`."""
    if not isinstance(data, dict):
        raise DamageError(f"{where} is not a table")
    columns = {name: decode_column(column, f"{where}.{name}") for name, column in data.items()}
    if len({len(column) for column in columns.values()}) > 1:
        raise DamageError(f"{where} has columns of different lengths")
    return pd.DataFrame(columns)


def decode_layer(data: Any, where: str) -> gpd.GeoDataFrame:
    """Undo `encode_table` for a table with geometries."""
    table = decode_table(data, where)
    if "geometry" not in table or table["geometry"].dtype != "geometry":
        raise DamageError(f"{where} lacks its geometry")
    return gpd.GeoDataFrame(table)


def encode_column(column: pd.Series) -> dict[str, Any]:
    """Write the cells, or the distinct values and a code for each cell where that is shorter."""
    kind = str(column.dtype)
    if kind == "geometry":
        return encode_geometries(column.to_numpy())
    if kind not in _CELLS:
        return encode_column(column.astype(object))
    # Among objects, 1 and True would pass for one value.
    if kind != "object" or pd.api.types.infer_dtype(column, skipna=False) == "string":
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        is_index = kind in _WHOLE_NUMBER_TYPES or kind == "Int64"  # which is no longer than its code
        if not is_index and 0 < CELLS_PER_CODED_VALUE * len(distinct) <= len(column):
            return {"type": kind, "values": _cells(pd.Series(distinct), kind), "codes": codes.tolist()}
    return {"type": kind, "values": _cells(column, kind)}


def _cells(column: pd.Series, kind: str) -> list[Any]:
    cells: list[Any] = column.tolist()
    if kind == "object":
        return [encode_cell(cell) for cell in cells]
    for row in np.flatnonzero(column.isna()).tolist():
        cells[row] = None
    if kind.lower().startswith("float"):
        for row in np.flatnonzero(np.isinf(column.to_numpy(float, na_value=np.nan))).tolist():
            cells[row] = encode_cell(cells[row])
    return cells


def decode_column(data: Any, where: str) -> pd.Series:
    """Undo `encode_column`."""
    kind = data.get("type") if isinstance(data, dict) else None
    if kind in ("lines", "geojson"):
        return gpd.GeoSeries(decode_geometries(data, where), crs=LON_LAT)
    if not isinstance(kind, str) or kind not in _CELLS or not isinstance(data.get("values"), list):
        raise DamageError(f"{where} is not a column")
    values = _typed(data["values"], kind, where)
    if "codes" not in data:
        return values
    codes = data["codes"]
    are_numbers = isinstance(codes, list) and set(map(type, codes)) == {int}
    if not are_numbers or min(codes) < 0 or max(codes) >= len(values):
        raise DamageError(f"{where} has a code without a value")
    return values.take(codes).reset_index(drop=True)


def _typed(cells: list[Any], kind: str, where: str) -> pd.Series:
    found = set(map(type, cells))
    if not found <= _CELLS[kind]:
        raise DamageError(f"{where} has a cell that is not of its type, {kind}")
    if found & {list, dict}:
        cells = [decode_cell(cell, where) for cell in cells]
    # Before pandas 3, text is held as objects.
    is_objects = kind == "str" and pd.api.types.pandas_dtype(kind).kind == "U"
    try:
        return pd.Series(cells, dtype=object if is_objects else kind)
    except (OverflowError, TypeError, ValueError) as error:
        raise DamageError(f"{where} has a number that is too large") from error


def encode_array(array: NDArray[Any]) -> dict[str, Any]:
    """Write an array as one column, row after row, with its shape."""
    flat = pd.Series(array.ravel(), dtype=object if array.dtype.kind in "OU" else None)
    return {**encode_column(flat), "shape": list(array.shape)}


def decode_array(data: Any, where: str) -> NDArray[Any]:
    """Undo `encode_array`."""
    flat = decode_column(data, where).to_numpy(copy=True)
    shape = data.get("shape")
    is_shape = isinstance(shape, list) and set(map(type, shape)) == {int} and min(shape) >= 0
    if not is_shape or math.prod(shape) != len(flat):
        raise DamageError(f"{where} has a shape that does not fit its values")
    array: NDArray[Any] = flat.reshape(shape)
    return array
