"""What was travelled, from a track, a folder or an app's export. One bad file does not spoil the rest."""

import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

import numpy as np

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError
from cpp_gis.files import limits
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.opening import (
    ZIP_ERRORS,
    ZIP_MARK,
    FilePath,
    damaged,
    existing_file,
    format_suffix,
    head,
    unpacked,
)
from cpp_gis.files.track_formats import Fix, TrackFile, read_track_file

SUFFIXES = (".gpx", ".tcx", ".fit", ".zip")
# Where exports keep what was only planned, and what was recorded.
PLAN_FOLDERS = {"routes", "courses", "planned"}
RECORDING_FOLDER = "activities"
# Garmin's export holds archives within its archive.
DEEPEST_ARCHIVE = 2
# A list of names shows this much of each.
LONGEST_NAME = 60


@dataclass(frozen=True, eq=False)
class Segment:
    """A stretch recorded without a break: rows of longitude and latitude, and Unix times or NaN.

    With ``are_spots`` the rows are single places, as of photos, that need not be in order.
    """

    lon_lat: Floats
    time_s: Floats
    are_spots: bool = False


@dataclass(frozen=True, eq=False)
class Tracks:
    """The segments of some files, and warnings that name what was left out."""

    segments: list[Segment]
    warnings: tuple[str, ...]


def track_files(folder: Path) -> list[Path]:
    """List the tracks and archives in a folder and its subfolders."""
    return [file for file in sorted(folder.rglob("*")) if _is_track(file) and file.is_file()]


def read_tracks(path: FilePath, files: Sequence[Path] | None = None) -> Tracks:
    """Read a track, a zip archive, or a folder's ``files`` (all of them by default).

    Raises InputError if nothing usable is left.
    """
    root = Path(path).expanduser()
    collection = _Collection(root)
    if root.is_dir():
        for file in track_files(root) if files is None else files:
            collection.add(file, file)
    else:
        collection.add(existing_file(root), root)
    return collection.tracks()


def _is_track(file: PurePath) -> bool:
    return format_suffix(file) in SUFFIXES and not file.name.startswith(".")


@dataclass(frozen=True, eq=False)
class _Outing:
    """One file's segments, and its name within the folder or archive."""

    name: PurePath
    segments: list[Segment]
    is_plan: bool
    fault: str

    @property
    def folders(self) -> set[str]:
        return {part.lower() for part in self.name.parent.parts}


@dataclass
class _Collection:
    """The files that have been read under one root, and why others could not be."""

    root: Path
    outings: list[_Outing] = field(default_factory=list)
    errors: dict[PurePath, str] = field(default_factory=dict)
    room_bytes: int = 0
    """How much more may be unpacked from the archive at hand."""

    def add(self, file: Path, shown_as: Path, depth: int = 0) -> None:
        try:
            if not head(existing_file(file)).startswith(ZIP_MARK):
                with unpacked(file) as plain:
                    self.outings.append(_outing(self._name(shown_as), read_track_file(plain)))
            elif depth < DEEPEST_ARCHIVE:
                self._add_archive(file, shown_as, depth)
            else:
                raise InputError(f"{file} lies too deep in archives. Unpack it.")
        except InputError as error:
            self.errors[self._name(shown_as)] = str(error).replace(str(file), str(shown_as))

    def _name(self, file: Path) -> PurePath:
        return PurePath(file.name) if file == self.root else file.relative_to(self.root)

    def _add_archive(self, file: Path, shown_as: Path, depth: int) -> None:
        """Unpack only the tracks, one at a time: an export may hold gigabytes of photos."""
        try:
            archive = zipfile.ZipFile(file)
        except ZIP_ERRORS as error:
            raise damaged(file, "a zip archive", error) from error
        with archive, tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
            members = [m for m in archive.infolist() if _is_track(PurePath(m.filename)) and not m.is_dir()]
            room_bytes = self.room_bytes if depth else limits.MAX_UNPACKED_BYTES
            self.room_bytes = room_bytes - sum(member.file_size for member in members)
            if self.room_bytes < 0:
                raise InputError(
                    f"The tracks in {file} take more than the limit of "
                    f"{limits.MAX_UNPACKED_BYTES / 1e6:,.0f} MB unpacked. Unpack it, and give the folder."
                )
            for member in members:
                name = shown_as.joinpath(*member.filename.replace("\\", "/").replace(":", "").split("/"))
                try:
                    copy = Path(archive.extract(member, folder))
                except ZIP_ERRORS as error:
                    self.errors[self._name(name)] = str(damaged(name, "a packed file", error))
                else:
                    self.add(copy, name, depth + 1)
                    copy.unlink()

    def tracks(self) -> Tracks:
        located = [outing for outing in self.outings if outing.segments]
        travelled = _travelled(located)
        plans = [outing.name for outing in located if outing not in travelled]
        empty = [outing.name for outing in self.outings if not outing.segments]
        warnings = (
            *self._warning("Skipped {} that cannot be read", self.errors),
            *self._warning("Skipped {} without positions", empty),
            *self._warning("Skipped {} with only a planned route", plans),
            *self._warning("Read only the sound part of {}", (o.name for o in travelled if o.fault)),
        )
        if not travelled:
            raise InputError(self._why_nothing(warnings))
        return Tracks([segment for outing in travelled for segment in outing.segments], warnings)

    def _warning(self, template: str, files: Iterable[PurePath]) -> list[str]:
        names = [file.as_posix() if len(str(file)) <= LONGEST_NAME else file.name for file in files]
        where = "" if names == [self.root.name] else f" in {self.root}"
        return [f"{template.format(counted(len(names), 'file'))}{where}: {listing(names)}."] if names else []

    def _why_nothing(self, warnings: tuple[str, ...]) -> str:
        if len(self.errors) == 1 and not self.outings:
            return next(iter(self.errors.values()))
        if not self.errors and not self.outings:
            return f"{self.root} holds no GPX, TCX or FIT file. Export your tracks into it."
        if [outing.name for outing in self.outings] == [self._name(self.root)]:
            return f"{self.root} holds no recorded positions. Export the activity with its GPS track."
        return " ".join([f"{self.root} holds no recorded positions.", *warnings])


def _travelled(outings: list[_Outing]) -> dict[_Outing, None]:
    """Leave out the plans. Those that are given by themselves stand for a trip that followed them."""
    is_export = any(RECORDING_FOLDER in outing.folders for outing in outings)
    kept = [
        outing
        for outing in outings
        if not (
            outing.folders & PLAN_FOLDERS and (is_export or outing.is_plan or not _has_times(outing.segments))
        )
    ]
    return dict.fromkeys([outing for outing in kept if not outing.is_plan] or kept)


def _outing(name: PurePath, track: TrackFile) -> _Outing:
    # Some loggers begin a new segment with each fix.
    is_scattered = all(len(run) <= 1 for run in track.runs)
    runs = [[fix for run in track.runs for fix in run]] if is_scattered else track.runs
    if segments := _segments(runs, are_spots=is_scattered):
        return _Outing(name, segments, track.is_course, track.fault)
    # Some apps export a recording as a route, and photos as waypoints. Their times give them away.
    segments = _segments(track.routes) or _segments([track.waypoints], are_spots=True)
    return _Outing(name, segments, not _has_times(segments), track.fault)


def _has_times(segments: list[Segment]) -> bool:
    return any(np.isfinite(segment.time_s).any() for segment in segments)


def _segments(runs: list[list[Fix]], are_spots: bool = False) -> list[Segment]:
    """Leave out the points that have no place on Earth."""
    segments = []
    for run in runs:
        table = np.array(run).reshape(-1, 3)
        table = table[(np.abs(table[:, :2]) <= (180, 90)).all(axis=1)]
        # Some devices write 0, 0 until they have a fix. It is a place only in a track that lies around it.
        if not 0 < np.abs(table[:, :2]).max(initial=0) <= 1:
            table = table[table[:, :2].any(axis=1)]
        if len(table):
            segments.append(Segment(table[:, :2], table[:, 2], are_spots))
    return segments
