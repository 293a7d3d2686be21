"""Downloads kept on disk: each is the service's own JSON, in a file named after the request."""

import hashlib
import json
import logging
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from cpp_gis.errors import CppGisError, DownloadError, spelled

log = logging.getLogger(__name__)

Result = TypeVar("Result")

# The map changes, and turn restrictions must fit the streets that were fetched before them.
PART_LIFE_S = 24 * 3600


def _folder() -> Path:
    """Return the folder named in ``CPP_GIS_CACHE``, or else the user's cache folder."""
    return Path(os.environ.get("CPP_GIS_CACHE") or platformdirs.user_cache_dir("cpp-gis", False)).expanduser()


def cached(
    request: str,
    fetch: Callable[[], Any],
    use: Callable[[Any], Result],
    refresh: bool,
    former_requests: Sequence[str] = (),
) -> Result:
    """Make a result from the stored reply to a request, or from a new one.

    A new reply is stored only once ``use`` has accepted it, and a stored one that it rejects is replaced.
    ``former_requests`` are what earlier releases asked for the same purpose, and their replies do as well.
    """
    for file in () if refresh else map(_entry, (request, *former_requests)):
        with suppress(OSError, ValueError, CppGisError):
            result = use(json.loads(file.read_bytes()))
            day = date.fromtimestamp(file.stat().st_mtime)
            log.info("Using the download of %s (%s gets a new one)", day, spelled("refresh", True))
            return result
    reply = fetch()
    result = use(reply)
    _store(reply, _entry(request))
    return result


def has_entry(request: str) -> bool:
    """Tell whether a reply to a request is stored, be it sound or not."""
    with suppress(OSError):
        return _entry(request).exists()
    return False


@contextmanager
def first_part(request: str, fetch: Callable[[], Any]) -> Iterator[Any]:
    """Give the first reply of a download. If the block then fails, the next try need not ask for it again."""
    file = _entry(request).with_suffix(".part")
    reply = _recent(file)
    is_stored = reply is not None
    if not is_stored:
        reply = fetch()
    try:
        yield reply
    except (DownloadError, KeyboardInterrupt) as error:
        if (is_stored or _store(reply, file)) and isinstance(error, DownloadError):
            raise DownloadError(
                f"{error} What has arrived is kept, and the next try goes on from there."
            ) from error
        raise
    with suppress(OSError):
        file.unlink()


def _recent(file: Path) -> Any:
    with suppress(OSError, ValueError):
        if time.time() - file.stat().st_mtime < PART_LIFE_S:
            return json.loads(file.read_bytes())
    return None


def _entry(request: str) -> Path:
    return _folder() / f"{hashlib.sha256(request.encode(errors='replace')).hexdigest()[:32]}.json"


def _store(reply: Any, file: Path) -> bool:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            draft = Path(folder, file.name)
            draft.write_text(json.dumps(reply, separators=(",", ":")), encoding="ascii")
            draft.replace(file)
    except OSError as error:
        log.warning(
            "The download cannot be kept in %s (%s). Set CPP_GIS_CACHE to another folder.", file.parent, error
        )
        return False
    return True
