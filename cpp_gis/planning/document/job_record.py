"""What a stored plan tells of its job. It is passed on to others, so it names files without their folders."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from cpp_gis.files.layers import LAYER_MARK
from cpp_gis.options.loads import Amount, Rate
from cpp_gis.options.option import OptionTable
from cpp_gis.options.table import Options
from cpp_gis.planning.document.columns import encode_cell
from cpp_gis.planning.itinerary import Itinerary


def job_record(streets: Any, options: Options) -> dict[str, Any]:
    """Return the source of the streets, and the options that are not the default, as JSON holds them."""
    given = {"streets": streets, **option_values(options)}
    record = {name: _described(value) for name, value in given.items()}
    defaults = {name: _described(value) for name, value in option_values(Options()).items()}
    return {name: value for name, value in record.items() if value != defaults.get(name)}


def option_values(table: OptionTable) -> dict[str, Any]:
    """Return the checked values by the names of their options."""
    return {option.name: getattr(table, field) for field, option in table.options().items()}


def _described(value: Any) -> Any:
    if isinstance(value, Amount):
        return str(value)
    if isinstance(value, Rate):
        return f"{value.amount}/{value.per_m:.10g}m" if value.per_m else str(value.amount)
    if isinstance(value, str | os.PathLike):
        return _without_folder(str(value))
    if isinstance(value, Mapping):
        return {str(key): _described(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_described(item) for item in value]
    if value is None or isinstance(value, int | float):
        return encode_cell(value)
    return {"given_as": type(value).__name__}


def _without_folder(text: str) -> str:
    path, mark, layer = text.partition(LAYER_MARK)
    return PurePath(path).name + mark + layer if PurePath(path).is_absolute() else text


def without_folders(itinerary: Itinerary, inputs: Iterable[Path]) -> Itinerary:
    """Take the folders of the input files out of the warnings."""
    folders = {f"{folder}{os.sep}" for path in inputs for folder in path.parents if folder.name}
    warnings = itinerary.warnings
    for folder in sorted(folders, key=len, reverse=True):
        warnings = tuple(warning.replace(folder, "") for warning in warnings)
    return replace(itinerary, warnings=warnings)
