"""One GPX, TCX or FIT file, read as far as it is sound."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeAlias
from xml.parsers import expat

from cpp_gis.errors import InputError
from cpp_gis.files.opening import damaged, head, head_text, text_chunks

Fix: TypeAlias = tuple[float, float, float]
"""Longitude, latitude and Unix time, each NaN if it is unknown."""

DEGREES_PER_SEMICIRCLE = 180 / 2**31
FIT_MARK = b".FIT"
FIT_CHECKSUM_BYTES = 2

# Apps write these raw into names, where XML forbids them. No position or time has any.
_STRAY_CHARACTERS = re.compile("[&\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_POINTS = {"trkpt", "rtept", "wpt", "Trackpoint"}
_FIELDS = {"time": "time", "Time": "time", "LatitudeDegrees": "lat", "LongitudeDegrees": "lon"}


@dataclass
class TrackFile:
    """What a file holds. Each run is recorded, or drawn, without a break."""

    runs: list[list[Fix]] = field(default_factory=list)
    routes: list[list[Fix]] = field(default_factory=list)
    waypoints: list[Fix] = field(default_factory=list)
    is_course: bool = False
    fault: str = ""
    """Why the file could not be read to its end."""


def read_track_file(file: Path) -> TrackFile:
    """Read an unpacked file, whatever its name."""
    if head(file)[8:12] == FIT_MARK:
        track = _read_fit(file.read_bytes())
    elif head_text(file).startswith("<"):
        track = _XmlReader(file).read()
    else:
        raise InputError(f"{file} is not a GPX, TCX or FIT track. Export it in one of those formats.")
    if track.fault and not any([*track.runs, *track.routes, track.waypoints]):
        raise damaged(file, "a track", track.fault)
    return track


class _XmlReader:
    """Reads GPX and TCX without regard to namespaces, since apps use prefixes that they never declare."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._track = TrackFile()
        self._open_elements: list[str] = []
        self._point: dict[str, str] = {}
        self._text: list[str] = []
        self._follows_track = False
        self._is_closed = False

    def read(self) -> TrackFile:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._text.append
        try:
            for chunk in text_chunks(self._file, "replace"):
                parser.Parse(_STRAY_CHARACTERS.sub("", chunk))
            parser.Parse("", True)
        except (expat.ExpatError, UnicodeError) as error:
            # Stray bytes after the end lose nothing, but a second document would.
            if not self._is_closed or "junk after" in str(error):
                self._track.fault = str(error)
        return self._track

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if not self._open_elements and name not in ("gpx", "TrainingCenterDatabase"):
            raise InputError(
                f"{self._file} is XML, but neither GPX nor TCX. Export the track in one of those formats."
            )
        self._open_elements.append(name)
        self._text.clear()
        if name in _POINTS:
            self._point = attributes
        elif name == "rte":
            self._track.routes.append([])
        # In TCX a new lap goes on from the last, and a new track within a lap follows a pause.
        elif name in ("trk", "trkseg", "Activity", "Course") or (name == "Track" and self._follows_track):
            self._track.runs.append([])
            self._track.is_course |= name == "Course"

    def _close(self, _: str) -> None:
        name = self._open_elements.pop()
        self._follows_track, self._is_closed = name == "Track", not self._open_elements
        if name in _FIELDS:
            self._point.setdefault(_FIELDS[name], "".join(self._text))
        elif name in _POINTS:
            lon, lat, time = (self._point.get(key, "") for key in ("lon", "lat", "time"))
            runs = {"wpt": [self._track.waypoints], "rtept": self._track.routes}.get(name, self._track.runs)
            if runs:
                runs[-1].append((_degrees(lon), _degrees(lat), _unix_time(time)))


def _degrees(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _unix_time(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text.strip())
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return math.nan


def _read_fit(content: bytes) -> TrackFile:
    import fitdecode

    track = TrackFile(runs=[[]])
    checks = {"check_crc": fitdecode.CrcCheck.DISABLED, "error_handling": fitdecode.ErrorHandling.IGNORE}
    for part, is_whole in _fit_parts(content):
        if not is_whole:
            track.fault = "it is unfinished or fails its checksum"
        try:
            with fitdecode.FitReader(part, **checks) as reader:
                for frame in reader:
                    if isinstance(frame, fitdecode.FitDataMessage):
                        _add_fit_message(track, frame)
        # Damage can trip the decoder anywhere.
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
            track.fault = track.fault or str(error) or "a record is garbled"
    return track


def _fit_parts(content: bytes) -> Iterator[tuple[bytes, bool]]:
    """Yield each of a chain of FIT files, and whether it is whole. Other bytes after them are left out."""
    from fitdecode.utils import compute_crc

    while content[8:12] == FIT_MARK:
        header_size = content[0]
        end = header_size + int.from_bytes(content[4:8], "little") + FIT_CHECKSUM_BYTES
        has_data = header_size + FIT_CHECKSUM_BYTES < end <= len(content)
        if not (has_data and compute_crc(content[:end]) == 0):
            # A device writes the size last, so one that lost power leaves it wrong.
            size = max(len(content) - header_size, 0)
            yield content[:4] + size.to_bytes(4, "little") + content[8:], False
            return
        yield content[:end], True
        content = content[end:]


def _add_fit_message(track: TrackFile, message: Any) -> None:
    if message.name not in ("record", "event", "file_id"):
        return
    values = {item.name: item.value for item in message.fields}
    lon, lat, time = (values.get(key) for key in ("position_long", "position_lat", "timestamp"))
    if message.name == "file_id":
        track.is_course |= values.get("type") == "course"
    elif values.get("event") == "timer" and str(values.get("event_type")).startswith("stop"):
        track.runs.append([])
    elif lon is not None and lat is not None:
        time_s = time.timestamp() if isinstance(time, datetime) else math.nan
        track.runs[-1].append((lon * DEGREES_PER_SEMICIRCLE, lat * DEGREES_PER_SEMICIRCLE, time_s))
