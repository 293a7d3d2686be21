"""Reading ``plan.json``. It is data only, and all of it is checked before any is used."""

import json
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from cpp_gis.errors import InputError
from cpp_gis.files.opening import FilePath, existing_file, head_text, marked_encoding, unpacked
from cpp_gis.options.table import OutputOptions
from cpp_gis.planning.document import consistency
from cpp_gis.planning.document.columns import decode_table
from cpp_gis.planning.document.job_record import option_values
from cpp_gis.planning.document.model import FORMAT, PLAN_FILE, TYPE, DamageError, PlanDocument
from cpp_gis.planning.document.records import decode, decode_record
from cpp_gis.planning.document.writing import driven_lines
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.streets.model import Streets

_ESCAPED_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def is_plan_document(file: Path) -> bool:
    """Tell by its name or its first bytes whether a file is meant to be a stored plan."""
    return file.is_file() and (file.name == PLAN_FILE or f'"{TYPE}"' in head_text(file))


def document_file(path: FilePath) -> Path:
    """Return the file of the plan that a path names: the file itself, or the one in that folder."""
    if not (isinstance(path, str | os.PathLike) and os.path.isdir(os.path.expanduser(path))):  # noqa: PTH111, PTH112
        return existing_file(path)
    folder = Path(path).expanduser()
    if (folder / PLAN_FILE).exists():
        return existing_file(folder / PLAN_FILE)
    if (folder / "summary.json").exists():
        raise InputError(
            f"{path} has no {PLAN_FILE}, as in the folders that earlier releases wrote. "
            "Plan the job again. This folder can serve as the plan to keep."
        )
    raise InputError(f"{path} has no {PLAN_FILE}. Give the folder that a plan was written to.")


def read_itinerary(path: FilePath) -> Itinerary:
    """Read the routes of a stored plan."""
    return read_document(path).itinerary


def read_document(path: FilePath) -> PlanDocument:
    """Read a stored plan. Raises `InputError` for a file that is damaged, foreign or too new."""
    file = document_file(path)
    try:
        data = _parse(file)
        _check_format(file, data)
        return PlanDocument(_itinerary(data), _options(data), _output(data))
    except (DamageError, RecursionError) as error:
        cause = error if isinstance(error, DamageError) else "it is nested too deeply"
        raise InputError(f"{file} is damaged: {cause}. Restore it from a copy, or plan again.") from error


def _parse(file: Path) -> Any:
    with unpacked(file) as plain:
        is_meant = file.name == PLAN_FILE or is_plan_document(plain)
        try:
            content = plain.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read {file}: {error.strerror or error}.") from error
    try:
        text = content.decode(marked_encoding(content) or "utf-8").removeprefix("\ufeff")
        data = json.loads(text, parse_constant=_refuse_constant)
        if _ESCAPED_SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()  # half of a pair could not be written again
    except ValueError as error:
        if is_meant:
            raise DamageError(_why_no_json(error)) from error
        raise _foreign(file) from error
    return data


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is no number")


def _why_no_json(error: ValueError) -> str:
    if isinstance(error, UnicodeError):
        return "it is not UTF-8 text"
    if not isinstance(error, json.JSONDecodeError):
        return f"it is not JSON ({error})"
    if error.doc.lstrip().startswith("{") and not error.doc.rstrip().endswith("}"):
        return "it is cut short"
    return f"it is not JSON from line {error.lineno}, column {error.colno}"


def _check_format(file: Path, data: Any) -> None:
    if not isinstance(data, dict):
        raise _foreign(file)
    number = data.get("format")
    is_newer = type(number) is int and number > FORMAT
    if data.get("type") != TYPE and not (is_newer and "type" not in data):
        raise _foreign(file)
    if is_newer:
        raise InputError(
            f"{file} was written by a newer cpp-gis: it has format {number}, and this one reads format "
            f"{FORMAT}. Upgrade cpp-gis to open it."
        )
    if number != FORMAT:
        raise DamageError("format is missing" if number is None else f"there is no format {number!r:.20}")


def _foreign(file: Path) -> InputError:
    is_beside = file.name != PLAN_FILE and file.with_name(PLAN_FILE).exists()
    remedy = f"Give the {PLAN_FILE} beside it" if is_beside else f"Give a plan's folder, or its {PLAN_FILE}"
    return InputError(f"{file} is not a plan that cpp-gis stored. {remedy}.")


def _itinerary(data: dict[str, Any]) -> Itinerary:
    streets = decode(data.get("streets"), Streets, "streets")
    streets = replace(streets, tags=pd.DataFrame(index=streets.links.index))
    consistency.check_streets(streets)
    passages = decode_table(data.get("passages"), "passages")
    consistency.check_passages(passages, streets)
    if "geometry" not in passages:
        passages["geometry"] = driven_lines(streets, passages)
    known = {"streets": streets, "passages": gpd.GeoDataFrame(passages)}
    itinerary: Itinerary = decode_record(data, Itinerary, "", known)
    consistency.check_itinerary(itinerary)
    return itinerary


def _options(data: dict[str, Any]) -> dict[str, Any]:
    options = data.get("options")
    if not isinstance(options, dict):
        raise DamageError("options is not an object")
    try:
        json.dumps(options, allow_nan=False)
    except ValueError as error:
        raise DamageError("options has a number that is too large") from error
    return options


def _output(data: dict[str, Any]) -> OutputOptions:
    """Check the types first, and then the values as if a user had given them."""
    stored = data.get("output")
    if not isinstance(stored, dict):
        raise DamageError("output is not an object")
    by_field = {
        field: stored[option.name]
        for field, option in OutputOptions.options().items()
        if option.name in stored
    }
    try:
        return OutputOptions.parse(option_values(decode(by_field, OutputOptions, "output")))
    except InputError as error:
        raise DamageError(f"output has an option that cannot be used ({str(error).rstrip('.')})") from error
