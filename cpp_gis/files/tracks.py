"""Recorded tracks in GPX, TCX and FIT."""

import logging
import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeAlias
from xml.etree import ElementTree

import numpy as np

from cpp_gis.errors import InputError
from cpp_gis.files.columns import listing
from cpp_gis.files.geodesy import Floats
from cpp_gis.files.opening import (
    ZIP_MARK,
    FilePath,
    damaged,
    existing_file,
    extracted,
    head,
    head_text,
    text_chunks,
    unpacked,
)

log = logging.getLogger(__name__)

Fix: TypeAlias = tuple[float, float, float]
"""Longitude, latitude and time."""

SUFFIXES = (".gpx", ".tcx", ".fit")
DEGREES_PER_SEMICIRCLE = 180 / 2**31


@dataclass(frozen=True, eq=False)
class Segment:
    """A stretch recorded without a break: rows of longitude and latitude, and Unix times or NaN."""

    lon_lat: Floats
    time_s: Floats


def track_files(path: FilePath) -> list[Path]:
    """List the tracks in a folder and its subfolders, or else the one file."""
    folder = Path(path).expanduser()
    if not folder.is_dir():
        return [existing_file(path)]
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if (_is_track(file) or file.suffix.lower() == ".zip") and file.is_file()
    ]
    if not files:
        raise InputError(f"The folder {folder} holds no GPX, TCX or FIT file. Export your tracks into it.")
    return files


def read_tracks(path: FilePath) -> list[Segment]:
    """Read the segments of a track, or of every track in a folder or zip archive. Files may be gzipped."""
    segments = read_track_files(track_files(path))
    if not segments:
        raise InputError(f"{path} holds no recorded positions. Export the activity with its GPS track.")
    return segments


def read_track_files(files: Sequence[Path]) -> list[Segment]:
    """Read the segments of several tracks. A warning names those that, unlike others, have no positions."""
    by_file = {file: _read_file(existing_file(file)) for file in files}
    empty = [file.name for file, segments in by_file.items() if not segments]
    if 0 < len(empty) < len(by_file):
        log.warning("Skipped tracks without positions: %s.", listing(empty))
    return [segment for segments in by_file.values() for segment in segments]


def _is_track(file: Path) -> bool:
    return file.name.lower().removesuffix(".gz").endswith(SUFFIXES) and not file.name.startswith(".")


def _read_file(file: Path) -> list[Segment]:
    if not head(file).startswith(ZIP_MARK):
        return _read_track(file)
    with extracted(file) as parts:
        return [segment for part in parts if _is_track(part) for segment in _read_track(part)]


def _read_track(file: Path) -> list[Segment]:
    with unpacked(file) as plain:
        if head(plain)[8:12] == b".FIT":
            runs = _read_fit(plain)
        elif head_text(plain).startswith("<"):
            runs = _read_xml(plain)
        else:
            raise InputError(f"{file} is not a GPX, TCX or FIT track. Export it in one of those formats.")
    tables = [np.array(run) for run in runs if run]
    if not all((np.abs(table[:, :2]) <= (180, 90)).all() for table in tables):
        raise damaged(file, "a track", "some of its positions are not on Earth")
    # Some devices write 0, 0 until they have a fix.
    located = [
        table[table[:, :2].any(axis=1)] if np.abs(table[:, :2]).max() > 1 else table for table in tables
    ]
    return [Segment(table[:, :2], table[:, 2]) for table in located]


def _read_xml(file: Path) -> list[list[Fix]]:
    parser = ElementTree.XMLParser()
    try:
        for chunk in text_chunks(file):
            parser.feed(chunk)
        root = parser.close()
        if _name(root) == "gpx":
            # Some apps export a recording as a route.
            tracks = [list(_gpx_fixes(segment, "trkpt")) for segment in root.iterfind("{*}trk/{*}trkseg")]
            return tracks if any(tracks) else [list(_gpx_fixes(r, "rtept")) for r in root.iterfind("{*}rte")]
        if _name(root) == "TrainingCenterDatabase":
            return _tcx_runs(root)
    except KeyError as error:
        raise damaged(file, "a track", f"a point lacks {error}") from error
    except (ElementTree.ParseError, ValueError) as error:
        raise damaged(file, "a track", error) from error
    raise InputError(f"{file} is XML, but neither GPX nor TCX. Export the track in one of those formats.")


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _gpx_fixes(parent: ElementTree.Element, tag: str) -> Iterator[Fix]:
    for point in parent.iterfind("{*}" + tag):
        yield _fix(point.attrib["lon"], point.attrib["lat"], point.findtext("{*}time", ""))


def _tcx_runs(root: ElementTree.Element) -> list[list[Fix]]:
    """A new lap goes on from the last; a new track within a lap follows a pause."""
    runs: list[list[Fix]] = []
    for recording in (*root.iterfind(".//{*}Activity"), *root.iterfind(".//{*}Course")):
        runs.append([])
        for lap in (*recording.iterfind("{*}Lap"), recording):
            for index, track in enumerate(lap.iterfind("{*}Track")):
                if index:
                    runs.append([])
                for point in track.iterfind("{*}Trackpoint"):
                    lon, lat = (
                        point.findtext(f"{{*}}Position/{{*}}{axis}Degrees")
                        for axis in ("Longitude", "Latitude")
                    )
                    if lon and lat:
                        runs[-1].append(_fix(lon, lat, point.findtext("{*}Time", "")))
    return runs


def _fix(lon: str, lat: str, time: str) -> Fix:
    try:
        moment = datetime.fromisoformat(time.strip())
        time_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        time_s = math.nan
    return float(lon.replace(",", ".")), float(lat.replace(",", ".")), time_s


def _read_fit(file: Path) -> list[list[Fix]]:
    import fitdecode

    runs: list[list[Fix]] = [[]]
    checks = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
    try:
        with fitdecode.FitReader(file, **checks) as reader:
            for frame in reader:
                if not isinstance(frame, fitdecode.FitDataMessage) or frame.name not in ("record", "event"):
                    continue
                values = {field.name: field.value for field in frame.fields}
                lon, lat, time = (values.get(key) for key in ("position_long", "position_lat", "timestamp"))
                if values.get("event") == "timer" and str(values.get("event_type")).startswith("stop"):
                    runs.append([])
                elif lon is not None and lat is not None:
                    time_s = time.timestamp() if isinstance(time, datetime) else math.nan
                    runs[-1].append((lon * DEGREES_PER_SEMICIRCLE, lat * DEGREES_PER_SEMICIRCLE, time_s))
    # Damage can trip the decoder anywhere before it reaches the checksum.
    except (
        fitdecode.FitError,
        struct.error,
        ArithmeticError,
        AssertionError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise damaged(file, "a FIT track", error) from error
    return runs
