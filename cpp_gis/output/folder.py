"""The output folder: which files in it are ours, and replacing them all at once.

A hidden manifest holds the name and checksum of each file of the last run. Only those are ever
replaced or removed.
"""

import errno
import hashlib
import itertools
import json
import logging
import os
import re
import secrets
import shutil
import signal
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cpp_gis.errors import InputError, spelled
from cpp_gis.options.kinds import FORMATS
from cpp_gis.options.table import DEVICE_FORMATS, OutputOptions

log = logging.getLogger(__name__)

MANIFEST = ".cpp-gis.json"
STAGES = "stages"
# No run writes for this long, so an older draft is that of a run that was killed.
ABANDONED_AFTER_S = 3600
_DRAFT_NAME = re.compile(r"\.cpp-gis-\w{8}")
_OUR_NAMES = re.compile(
    rf"(plan|summary)\.json|unserved\.geojson|(stops|changes)\.csv|(?P<in_stages>{STAGES}/)?"
    rf"tour(-(?P<route>\d+))?(?P<stage>-stage-\d+)?\.(?P<suffix>{'|'.join(FORMATS)})"
)


def check_folder(
    folder: str | Path,
    options: OutputOptions,
    inputs: Iterable[str | Path] = (),
    *,
    routes: int | None = 1,
    stops: bool = False,
) -> None:
    """Raise `InputError` if the results could not be written to ``folder``. Nothing is changed.

    ``routes`` is their number, or None if the search decides it; ``stops`` says whether there
    will be a ``stops.csv``. `replace_results` checks again, with the names that were written.
    """
    folder = Path(folder).expanduser()
    try:
        _check_writable(folder / STAGES if options.stage_length_m else folder)
        present = [*folder.glob("*"), *folder.glob(f"{STAGES}/*")]
        names = [path.relative_to(folder).as_posix() for path in present]
        planned = [name for name in names if _is_planned(name, options, routes, stops)]
        _check_names(folder, planned, _last_run(folder), inputs)
    except OSError as error:
        raise _cannot_write(folder, error) from error


def replace_results(
    folder: str | Path,
    write: Callable[[Path], None],
    inputs: Iterable[str | Path] = (),
    source: Path | None = None,
) -> list[Path]:
    """Let ``write`` fill an empty draft folder, then put its files in place of the last run's.

    If anything fails or is interrupted, the folder stays as it was. Returns the new files. A stored plan
    that is the ``source`` of the new files counts as the last run's, even if it came without the manifest.
    """
    folder = Path(folder).expanduser()
    try:
        with _cleaning_up_on_sigterm():
            _check_writable(folder)
            folder.mkdir(parents=True, exist_ok=True)
            _remove_abandoned_drafts(folder)
            # Inside the folder, so that every move is a rename on one file system.
            with _draft_folder(folder) as work:
                (work / "new").mkdir()
                write(work / "new")
                return _swap(folder, work, inputs, source)
    except OSError as error:
        raise _cannot_write(folder, error) from error


@contextmanager
def _draft_folder(parent: Path) -> Iterator[Path]:
    """Make a hidden folder for the time of the block.

    `tempfile` will not do on Windows. It retries almost for ever where it may not write, and files that are
    moved out of its folders can be read only by their owner.
    """
    draft = parent / f".cpp-gis-{secrets.token_hex(4)}"
    try:
        draft.mkdir()
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _remove_abandoned_drafts(folder: Path) -> None:
    """Clear up after runs that were killed outright. A draft that holds earlier results is left."""
    for draft in folder.iterdir():
        with suppress(OSError):
            is_draft = _DRAFT_NAME.fullmatch(draft.name) and os.listdir(draft) == ["new"]  # noqa: PTH208
            if is_draft and time.time() - draft.stat().st_mtime > ABANDONED_AFTER_S:
                shutil.rmtree(draft)


class _Terminated(BaseException):
    """SIGTERM has arrived."""


@contextmanager
def _cleaning_up_on_sigterm() -> Iterator[None]:
    """Let SIGTERM unwind the block before it ends the process, unless the program handles it itself."""

    def unwind(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not cut the cleaning short
        raise _Terminated

    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        has_arrived = signal.signal(signal.SIGTERM, signal.SIG_DFL) == signal.SIG_IGN
        if has_arrived:
            signal.raise_signal(signal.SIGTERM)


def _swap(folder: Path, work: Path, inputs: Iterable[str | Path], source: Path | None) -> list[Path]:
    draft = work / "new"
    files = sorted((path for path in draft.rglob("*") if path.is_file()), key=_reading_order)
    new = {path.relative_to(draft).as_posix(): _checksum(path) for path in files}
    old = _last_run(folder)
    if source and source.name in new and source.parent.resolve() == folder.resolve() and source.exists():
        old.setdefault(source.name, _checksum(source))
    _check_names(folder, new, old, inputs)
    (draft / MANIFEST).write_text(json.dumps({"sha256": new}, indent=1), encoding="utf-8")

    moves, warnings = [], []
    for name, checksum in old.items():
        path = folder / name
        if _checksum(path) == checksum:
            moves.append((path, work / "old" / name))
        else:
            kept = _name_for_edited(path)
            moves.append((path, kept))
            warnings.append(f"{path} was changed after it was written, so it is kept as {kept.name}.")
    if (folder / MANIFEST).exists():
        moves.append((folder / MANIFEST, work / "old" / MANIFEST))
    moves += [(draft / name, folder / name) for name in (MANIFEST, *new)]
    _move_all(moves)
    for warning in warnings:
        log.warning(warning)

    if any(name.startswith(f"{STAGES}/") for name in old):
        with suppress(OSError):  # it goes only if it is empty
            (folder / STAGES).rmdir()
    return [folder / name for name in new]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or none."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        raise


def _check_names(
    folder: Path, names: Collection[str], ours: Collection[str], inputs: Iterable[str | Path]
) -> None:
    """Refuse to touch an input, or to replace a file that the last run did not write."""
    sources = [path for path in (Path(source).expanduser() for source in inputs) if path.exists()]
    for name in sorted({*names, *ours}):
        path = folder / name
        if path.exists() and any(path.samefile(source) or path.parent.samefile(source) for source in sources):
            raise InputError(
                f"{path} is an input of this run, and writing the results would replace it. "
                f"Choose another output folder with {spelled('folder')}."
            )
    for name in names:
        if name not in ours and os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} is in the way, and cpp-gis has no record of writing it. "
                f"Move it, or choose another output folder with {spelled('folder')}."
            )


def _is_planned(name: str, options: OutputOptions, routes: int | None, stops: bool) -> bool:
    """Tell whether the run may write a file of this name."""
    found = _OUR_NAMES.fullmatch(name)
    if not found or not found["suffix"]:
        return bool(found) and name != "changes.csv" and (stops or name != "stops.csv")
    is_for_device, is_stage = found["suffix"] in DEVICE_FORMATS, bool(found["stage"])
    if found["suffix"] not in options.formats or is_stage != bool(found["in_stages"]):
        return False
    if is_stage and not (is_for_device and options.stage_length_m):
        return False
    if not found["route"]:
        return not is_for_device or routes in (None, 1)
    has_route = routes is None or (routes > 1 and int(found["route"]) <= routes)
    return has_route and (is_for_device or found["suffix"] in ("csv", "kml"))


def _check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(
            f"{nearest} is a file, not a folder. Choose another output folder with {spelled('folder')}."
        )
    with _draft_folder(nearest):
        pass


def _last_run(folder: Path) -> dict[str, str]:
    """Return the checksums of the last run's files that are still there."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes())["sha256"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
    return {
        name: checksum
        for name, checksum in listed.items()
        if _OUR_NAMES.fullmatch(str(name)) and (folder / name).is_file()
    }


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _name_for_edited(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _reading_order(path: Path) -> tuple[int, bool, str, int, str]:
    return len(path.parts), not path.name.startswith("tour"), path.suffix, len(path.name), path.name


def _cannot_write(folder: Path, error: OSError) -> InputError:
    another = f"another output folder with {spelled('folder')}"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = f"Free some space on that disk, or choose {another}"
    elif os.name == "nt" and isinstance(error, PermissionError):  # only Windows locks open files
        remedy = f"Close any program that has them open, or choose {another}"
    else:
        remedy = f"Choose {another}"
    return InputError(f"Cannot write the results to {folder}: {error.strerror or error}. {remedy}.")
