"""The plans, tracks and photos that a value of ``--done`` holds."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.errors import InputError, spelled
from cpp_gis.files import layer_formats, tables
from cpp_gis.files.columns import listing
from cpp_gis.files.layers import LAYER_MARK, is_layer_address, read_layer, simple_parts
from cpp_gis.files.opening import existing_file, format_suffix, head_text
from cpp_gis.files.photos import loose_photos, photo_segments
from cpp_gis.files.tracks import Segment, read_tracks, track_files
from cpp_gis.planning.document.model import PLAN_FILE
from cpp_gis.planning.document.reading import is_plan_document, read_document
from cpp_gis.planning.earlier.records import PlanRecord, nothing_served
from cpp_gis.planning.earlier.written import (
    STOP_SHEET,
    TOUR_FILES,
    is_planned_sheet,
    record_of_sheet,
    record_of_tour,
)
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.locate.selectors import describe, is_path

# A plan in memory, or a layer or table in memory or in a file.
Item: TypeAlias = Itinerary | pd.DataFrame | Path

LAYER_SUFFIXES = (*layer_formats.SUFFIXES, *tables.SUFFIXES, ".kmz")
DRIVEN_NAME = "driven-route-"
_DEVICE_FILE = re.compile(r"tour(-\d+)?(-stage-\d+)?\.\w+")
# By these a tour or a layer of photos is told from the other JSON in a folder.
_TELLING_PROPERTY = re.compile(r'"(serve|captured_at)"\s*:')


class Contents(NamedTuple):
    """What a value of ``--done`` names: the files of recorded ``tracks``, and all other ``items``."""

    items: list[Item]
    tracks: list[Path]


@dataclass
class DoneSource:
    """What was read from one value of ``--done``, and the errors of what could not be."""

    plans: list[PlanRecord] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    is_usable: bool = False


def read_source(value: Any, seen: set[Path]) -> DoneSource:
    """Read all that can be read. A plan that is among those ``seen`` is not counted again."""
    source = DoneSource()
    items, tracks = list_contents(value)
    if plans := _plans_beside_driven(items):
        names = listing(f"{plan.parent.name}/{plan.name}" for plan in plans)
        source.warnings.append(
            f"{value} holds what a driver saved, so {names} did not count. "
            f"To count a whole tour, give it its own {spelled('done')}."
        )
        items = [item for item in items if item not in plans]
    for item in items:
        if isinstance(item, Path):
            identity = (item.parent if _is_plan_file(item) else item).resolve()
            if identity in seen:
                continue
            seen.add(identity)
        try:
            _add_item(source, item)
        except InputError as error:
            source.errors.append(error)
    if tracks or not items:
        try:
            found = read_tracks(value, tracks)
        except InputError as error:
            source.errors.append(error)
        else:
            source.segments += found.segments
            source.warnings += found.warnings
            source.is_usable = True
    return source


def list_contents(value: Any) -> Contents:
    """Find what a value of ``--done`` names, without reading it."""
    if isinstance(value, pd.DataFrame):
        return Contents([value], [])
    if isinstance(itinerary := getattr(value, "_itinerary", None), Itinerary):
        return Contents([itinerary], [])
    if not isinstance(value, str | os.PathLike):
        raise InputError(
            f"{spelled('done')} takes a plan, or the path of a track, a tour or a folder, "
            f"not {describe(value)}."
        )
    path = Path(value).expanduser() if is_path(value) else existing_file(value)
    if is_layer_address(path):
        return Contents([path], [])
    if path.is_dir():
        return _folder_contents(path)
    return Contents([path], []) if format_suffix(path) in LAYER_SUFFIXES else Contents([], [path])


def plan_file_in(folder: Path) -> Path | None:
    """Return the file that tells best what the plan in a folder has done."""
    # A tour comes first, since the user may have struck from it what was not done.
    files = [folder / name for name in (*TOUR_FILES, PLAN_FILE)]
    if (folder / "summary.json").is_file():
        files.append(folder / STOP_SHEET)
    return next((file for file in files if file.is_file()), None)


def read_item(item: Item) -> PlanRecord | gpd.GeoDataFrame:
    """Read a plan, or else return the layer that the item is."""
    if isinstance(item, Itinerary):
        return PlanRecord.of(item)
    if isinstance(item, Path) and _is_plan_kml(item):
        raise InputError(f"{item} also draws what its plan did not serve. Give tour.geojson, or the folder.")
    if isinstance(item, Path) and is_plan_document(item):
        return PlanRecord.of(read_document(item).itinerary)
    is_table = tables.is_table(item) if isinstance(item, Path) else not isinstance(item, gpd.GeoDataFrame)
    if is_table and is_planned_sheet(item):
        return record_of_sheet(item)
    if not isinstance(item, Path | gpd.GeoDataFrame):
        raise InputError("This table has no geometry, and is not the stops of a plan.")
    layer = _read_lines(item)
    if layer.empty and isinstance(item, Path) and _is_plan_file(item):
        return PlanRecord(nothing_served(), None)
    if "serve" in layer:
        return record_of_tour(layer, item if isinstance(item, Path) else None)
    return layer


def _read_lines(source: Path | gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if isinstance(source, Path) and source.suffix.lower() == ".gpkg":
        with suppress(InputError):  # In a plan's GeoPackage, the unserved streets are lines too.
            return read_layer(f"{source}{LAYER_MARK}tour")
    return read_layer(source, "lines")


def _add_item(source: DoneSource, item: Item) -> None:
    try:
        found = read_item(item)
    except InputError:
        if not isinstance(item, Path) or (found := loose_photos(item)) is None:
            raise
        if not tables.is_table(item):
            source.warnings.append(f"Some features of {item} are faulty, so only its sound points were read.")
    if isinstance(found, PlanRecord):
        source.plans.append(found)
    elif paths := list(map(shapely.get_coordinates, simple_parts(found.geometry, "lines")[0])):
        source.segments += [Segment(path, np.full(len(path), np.nan)) for path in paths]
    else:
        source.segments += photo_segments(found)
    source.is_usable = True


def _folder_contents(folder: Path) -> Contents:
    files = sorted(folder.rglob("*"))
    plan_folders = dict.fromkeys(file.parent for file in files if _is_plan_file(file))
    plans = [plan for plan in map(plan_file_in, plan_folders) if plan]
    layers = [file for file in files if not _is_plan_file(file) and _is_tour_or_photos(file)]
    # The device files beside a plan repeat it, with its deadhead.
    repeating = {own for plan in plans for own in (plan.parent, plan.parent / "stages")}
    tracks = [
        file
        for file in track_files(folder)
        if not (file.parent in repeating and _DEVICE_FILE.fullmatch(file.name))
    ]
    return Contents([*plans, *layers], tracks)


def _is_plan_file(file: Path) -> bool:
    return file.name in (*TOUR_FILES, PLAN_FILE, STOP_SHEET)


def _is_plan_kml(file: Path) -> bool:
    return file.suffix.lower() == ".kml" and file.is_file() and '<Document id="cpp-gis">' in head_text(file)


def _plans_beside_driven(items: list[Item]) -> list[Path]:
    """List a folder's plans if it also holds a file from a driver's phone: they are then only plans."""
    files = [item for item in items if isinstance(item, Path)]
    plans = list(filter(_is_plan_file, files))
    return plans if plans and any(_is_driven(file) for file in files if file not in plans) else []


def _is_driven(file: Path) -> bool:
    """The map page writes a tour's ``serve``, but not its ``seq``. The file may have been renamed."""
    start = head_text(file)
    return file.name.startswith(DRIVEN_NAME) or ('"serve"' in start and '"seq"' not in start)


def _is_tour_or_photos(file: Path) -> bool:
    if file.suffix.lower() not in (".geojson", ".json") or file.name.startswith("."):
        return False
    try:
        start = head_text(file)
    except OSError:
        start = ""
    is_named = file.name.startswith(DRIVEN_NAME)
    return is_named or ('"Feature' in start and bool(_TELLING_PROPERTY.search(start)))
