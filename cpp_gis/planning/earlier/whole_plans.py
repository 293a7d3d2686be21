"""Read one whole plan, of any release, as ``--keep`` and ``compare`` take it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.layers import LAYER_MARK
from cpp_gis.files.opening import existing_file
from cpp_gis.files.tables import is_table
from cpp_gis.planning.document.model import PLAN_FILE
from cpp_gis.planning.earlier.records import PlanRecord
from cpp_gis.planning.earlier.sources import Item, plan_file_in, read_item
from cpp_gis.planning.earlier.written import is_planned_sheet
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.locate.selectors import describe, is_path

_WHAT_A_PLAN_IS = f"Give a plan's folder, its {PLAN_FILE} or its tour.geojson."


def find_kept(value: Any) -> Item:
    """`find_plan` for the value of ``--keep``."""
    with _naming_the_option():
        return find_plan(value)


def read_kept(value: Any) -> PlanRecord:
    """`read_plan` for the value of ``--keep``."""
    with _naming_the_option():
        return read_plan(value)


@contextmanager
def _naming_the_option() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{spelled('keep')}: {error}") from error


def read_plan(value: Any) -> PlanRecord:
    """Read a plan in memory, its folder, its ``plan.json``, or its tour."""
    item = find_plan(value)
    if isinstance(item, Path) and is_table(item) and not is_planned_sheet(item):
        raise InputError(f"{describe(value)} is a table, but not the stops of a plan. {_WHAT_A_PLAN_IS}")
    record = read_item(item)
    if not isinstance(record, PlanRecord):
        raise InputError(f"{describe(value)} is not a plan: it has no column serve. {_WHAT_A_PLAN_IS}")
    # A tour that was edited may have lost its column of routes.
    served = record.served.assign(route=record.served["route"].clip(1))
    visited = record.visited and replace(record.visited, route=record.visited.route.clip(1))
    return replace(record, served=served, visited=visited)


def find_plan(value: Any) -> Item:
    """Find the plan that a value names, without reading it."""
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(itinerary := getattr(value, "_itinerary", None), Itinerary):
        return itinerary
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{describe(value)} is not a plan. {_WHAT_A_PLAN_IS}")
    path = Path(value).expanduser() if is_path(value) else existing_file(value)
    if LAYER_MARK in str(path) or not path.is_dir():
        return path
    if (path / PLAN_FILE).is_file():
        return path / PLAN_FILE
    if (file := plan_file_in(path)) is None:
        raise InputError(f"The folder {value} holds no plan. {_WHAT_A_PLAN_IS}")
    return file
