"""Dataclasses and named tuples as JSON objects, field by field.

A value is written as what it is. It is read back as its field's annotation says, and checked against that.
Only the package's own annotations choose a class: nothing in a file names one.
"""

import inspect
import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.document import columns
from cpp_gis.planning.document.geometry import decode_geometry, encode_geometry
from cpp_gis.planning.document.model import NOT_STORED, DamageError

_SCALARS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", NoneType: "null"}
_ARRAY_KINDS: dict[Any, str] = {Ints: "iu", Floats: "f", Bools: "b"}
_LARGEST_WHOLE_NUMBER = 2**63 - 1


class Field(NamedTuple):
    """A field's annotation, and whether a file must have it."""

    annotation: Any
    is_required: bool


@cache
def stored_fields(record: type) -> dict[str, Field]:
    """Return the fields of a dataclass or named tuple that are stored."""
    annotations = get_type_hints(record)
    return {
        name: Field(annotations[name], parameter.default is parameter.empty)
        for name, parameter in inspect.signature(record).parameters.items()
        if name not in NOT_STORED.get(record, ())
    }


def is_record(kind: Any) -> bool:
    """Tell whether a type is a dataclass or a named tuple."""
    return isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_fields"))


def encode(value: Any) -> Any:
    """Turn a value into what JSON can hold."""
    if value is None or isinstance(value, int | float | str | np.generic):
        return columns.encode_cell(value)
    if isinstance(value, pd.DataFrame):
        return columns.encode_table(value)
    if isinstance(value, pd.Series):
        return columns.encode_column(value)
    if isinstance(value, np.ndarray):
        return columns.encode_array(value)
    if isinstance(value, shapely.Geometry):
        return encode_geometry(value)
    if is_record(kind := value.__class__):
        return {name: encode(getattr(value, name)) for name in stored_fields(kind)}
    if isinstance(value, Mapping):
        return [[encode(key), encode(item)] for key, item in value.items()]
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    raise TypeError(f"A {type(value).__name__} cannot be stored in a plan.")


def decode(data: Any, annotation: Any, where: str) -> Any:
    """Undo `encode`. Raises `DamageError` if the data is not what the annotation says."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation in _SCALARS:
        return _scalar(data, annotation, where)
    if origin in (Union, UnionType):
        return _one_of(data, arguments, where)
    if origin is Literal:
        if data not in arguments:
            raise DamageError(f"{where} is none of {', '.join(map(str, arguments))}")
        return data
    if origin is tuple:
        return _tuple(data, arguments, where)
    if origin in (dict, Mapping):
        return dict(_tuple(data, (tuple[arguments], ...), where))  # type: ignore[valid-type]
    if is_record(annotation):
        return decode_record(data, annotation, where, {})
    if annotation is BaseGeometry:
        return decode_geometry(data, where)
    return _cells(data, annotation, where)


def _cells(data: Any, annotation: Any, where: str) -> Any:
    """Decode a table, a column or an array."""
    if annotation is gpd.GeoDataFrame:
        return columns.decode_layer(data, where)
    if annotation is pd.DataFrame:
        return columns.decode_table(data, where)
    if annotation in (pd.Series, gpd.GeoSeries):
        cells = columns.decode_column(data, where)
        is_right = isinstance(cells, annotation)
    elif annotation in _ARRAY_KINDS:
        cells = columns.decode_array(data, where)
        is_right = cells.dtype.kind in _ARRAY_KINDS[annotation]
    else:
        raise TypeError(f"{where}: a field of the type {annotation} cannot be read from a plan.")
    if not is_right:
        raise DamageError(f"{where} has values of the wrong type")
    return cells


def _scalar(data: Any, kind: type, where: str) -> Any:
    if kind is float and isinstance(data, dict):
        return columns.decode_cell(data, where)
    if type(data) is not kind and not (kind is float and type(data) is int):
        raise DamageError(f"{where} is not {_SCALARS[kind]}")
    is_huge = isinstance(data, int) and abs(data) > _LARGEST_WHOLE_NUMBER
    if is_huge or (isinstance(data, float) and math.isinf(data)):
        raise DamageError(f"{where} is too large")
    return data


def _one_of(data: Any, annotations: tuple[Any, ...], where: str) -> Any:
    if data is None and NoneType in annotations:
        return None
    faults = []
    for annotation in annotations:
        try:
            return decode(data, annotation, where)
        except DamageError as fault:
            faults.append(fault)
    raise faults[0]


def _tuple(data: Any, annotations: tuple[Any, ...], where: str) -> tuple[Any, ...]:
    if not isinstance(data, list):
        raise DamageError(f"{where} is not a list")
    if annotations[-1] is Ellipsis:
        annotations = annotations[:1] * len(data)
    if len(data) != len(annotations):
        raise DamageError(f"{where} does not have {len(annotations)} items")
    return tuple(decode(item, annotations[index], f"{where}[{index}]") for index, item in enumerate(data))


def decode_record(data: Any, record: type, where: str, known: Mapping[str, Any]) -> Any:
    """Decode a dataclass or named tuple, of which some fields are ``known`` already."""
    if not isinstance(data, dict):
        raise DamageError(f"{where} is not an object")
    values = dict.fromkeys(NOT_STORED.get(record, ())) | dict(known)
    for name, field in stored_fields(record).items():
        place = f"{where}.{name}".removeprefix(".")
        if name in known:
            continue
        if name in data:
            values[name] = decode(data[name], field.annotation, place)
        elif field.is_required:
            raise DamageError(f"{place} is missing")
    return record(**values)
