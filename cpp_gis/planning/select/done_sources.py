"""The tours, tracks and photos that a value of ``--done`` holds."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from cpp_gis.errors import InputError, spelled
from cpp_gis.files import layer_formats, tables
from cpp_gis.files.columns import YES, cell_text, listing
from cpp_gis.files.geodesy import Geometries
from cpp_gis.files.layers import LAYER_MARK, is_layer_address, read_layer, simple_parts
from cpp_gis.files.opening import existing_file, format_suffix, head_text
from cpp_gis.files.photos import loose_photos, photo_segments
from cpp_gis.files.tracks import Segment, read_tracks, track_files
from cpp_gis.planning.select.selectors import describe, is_path

LAYER_SUFFIXES = (*layer_formats.SUFFIXES, *tables.SUFFIXES, ".kmz")
DRIVEN_NAME = "driven-route-"
_DEVICE_FILE = re.compile(r"tour(-\d+)?(-stage-\d+)?\.\w+")
# By these a tour or a layer of photos is told from the other JSON in a folder.
_TELLING_PROPERTY = re.compile(r'"(serve|captured_at)"\s*:')


@dataclass
class DoneSource:
    """What one value of ``--done`` holds: lines that tours served, and tracks."""

    served: list[Geometries] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    is_usable: bool = False


def read_source(value: Any) -> DoneSource:
    """Read all that can be read, and keep the errors of the rest."""
    source = DoneSource()
    layers, tracks = done_files(value)
    if plans := _tours_beside_driven(layers):
        names = listing(f"{plan.parent.name}/{plan.name}" for plan in plans)
        source.warnings.append(
            f"{value} holds what a driver saved, so {names} did not count. "
            f"To count a whole tour, give it its own {spelled('done')}."
        )
        layers = [layer for layer in layers if layer not in plans]
    for layer in layers:
        try:
            _add_layer(source, layer)
        except InputError as error:
            source.errors.append(error)
    if tracks or not layers:
        try:
            found = read_tracks(value, tracks)
        except InputError as error:
            source.errors.append(error)
        else:
            source.segments += found.segments
            source.warnings += found.warnings
            source.is_usable = True
    return source


def _tours_beside_driven(layers: Sequence[Path | gpd.GeoDataFrame]) -> list[Path]:
    """List a folder's tours if it also holds a file from a driver's phone: they are then only plans."""
    files = [layer for layer in layers if isinstance(layer, Path)]
    tours = [file for file in files if file.name == "tour.geojson"]
    return tours if tours and any(_is_driven(file) for file in files if file not in tours) else []


def _is_driven(file: Path) -> bool:
    """The map page writes a tour's ``serve``, but not its ``seq``. The file may have been renamed."""
    start = head_text(file)
    return file.name.startswith(DRIVEN_NAME) or ('"serve"' in start and '"seq"' not in start)


def _add_layer(source: DoneSource, file: Path | gpd.GeoDataFrame) -> None:
    try:
        layer = read_layer(file, "lines")
    except InputError:
        if not isinstance(file, Path) or (layer := loose_photos(file)) is None:
            raise
        if not tables.is_table(file):
            source.warnings.append(f"Some features of {file} are faulty, so only its sound points were read.")
    if "serve" in layer:
        serves = np.array([cell_text(value).strip().lower() in YES for value in layer["serve"]], bool)
        source.served.append(simple_parts(layer.geometry[serves], "lines")[0])
    elif paths := list(map(shapely.get_coordinates, simple_parts(layer.geometry, "lines")[0])):
        source.segments += [Segment(path, np.full(len(path), np.nan)) for path in paths]
    else:
        source.segments += photo_segments(layer)
    source.is_usable = True


def done_files(source: Any) -> tuple[Sequence[Path | gpd.GeoDataFrame], list[Path]]:
    """Return the layers that a value of ``--done`` names, and its recorded tracks."""
    if isinstance(source, gpd.GeoDataFrame):
        return [source], []
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{spelled('done')} takes the path of a track, a tour or a folder, not {describe(source)}."
        )
    path = Path(source).expanduser() if is_path(source) else existing_file(source)
    if path.name == "tour.gpkg":  # its unserved streets are lines too
        return [Path(f"{path}{LAYER_MARK}tour")], []
    if is_layer_address(path):
        return [path], []
    if not path.is_dir():
        return ([path], []) if format_suffix(path) in LAYER_SUFFIXES else ([], [path])
    layers = [file for file in sorted(path.rglob("*")) if _is_tour_or_photos(file)]
    # The device files beside a tour repeat it, with its deadhead.
    tours = [layer for layer in layers if layer.name == "tour.geojson"]
    folders = {folder for tour in tours for folder in (tour.parent, tour.parent / "stages")}
    files = track_files(path)
    return layers, [
        file for file in files if not (file.parent in folders and _DEVICE_FILE.fullmatch(file.name))
    ]


def _is_tour_or_photos(file: Path) -> bool:
    if file.suffix.lower() not in (".geojson", ".json") or file.name.startswith("."):
        return False
    try:
        start = head_text(file)
    except OSError:
        start = ""
    is_named = file.name == "tour.geojson" or file.name.startswith(DRIVEN_NAME)
    return is_named or ('"Feature' in start and bool(_TELLING_PROPERTY.search(start)))
