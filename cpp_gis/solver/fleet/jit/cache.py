"""The cache of machine code on disk, in place of Numba's own.

Numba's cache misses a change to a function or constant in another file, and it hands a damaged file to LLVM,
which aborts the process. Here an entry is named after all the source that it may depend on, and begins with
a checksum. One that is missing, damaged or cannot be written only means compiling again.
"""

import hashlib
import logging
import os
import pickle
import re
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import caching, compiler, config, serialize

# Numba has type hints for only a part of its interface.
# mypy: disable-error-code="no-untyped-call, attr-defined"

log = logging.getLogger(__name__)

SUFFIX = ".code"
CHECKSUM_BYTES = hashlib.sha256().digest_size
# When a function is compiled again, its entries of more than this age are taken to be of an old release.
KEPT_S = 90 * 24 * 3600

_OWN_IMPORT = re.compile(rb"^from (cpp_gis[\w.]*) import", re.MULTILINE)


class CodeCache(caching.NullCache):
    """The machine code of one function, for each signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        # The source is read now, while it is still the one that was imported.
        self._source_digest = source_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if no folder has a sound entry."""
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders():
            payload = _read_checked(folder / name)
            if payload is not None:
                return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store a compiled function in the first folder that can be written."""
        if result.library.has_dynamic_globals:  # Such code holds addresses of this process.
            return
        name = self._file_name(signature, result.codegen)
        payload = serialize.dumps(result._reduce())
        for folder in cache_folders():
            with suppress(OSError):
                _write_checked(folder / name, payload)
                self._remove_old_entries(folder)
                return
        _warn_unwritable()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        tools = (sys.version, numba.__version__, llvmlite.__version__)
        settings = (codegen.magic_tuple(), config.BOUNDSCHECK, config.OPT)
        key = repr((self._source_digest, str(signature), tools, settings))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}{SUFFIX}"

    def _remove_old_entries(self, folder: Path) -> None:
        for entry in folder.glob(f"{self._name}-*"):
            with suppress(OSError):
                if entry.stat().st_mtime < time.time() - KEPT_S:
                    entry.unlink()


def cache_folders() -> list[Path]:
    """Where machine code is looked for, and kept in the first that can be written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen).expanduser() / "cpp-gis"]
    return [
        platformdirs.user_cache_path("cpp-gis", False) / "compiled",
        Path(__file__).parent / "__pycache__",
    ]


def source_digest(module: str) -> str:
    """A hash of a module's source, and of all in this package that it imports, however indirectly."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = _source(name)
            waiting += [found.decode() for found in _OWN_IMPORT.findall(sources[name])]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _source(module: str) -> bytes:
    return Path(str(sys.modules[module].__file__)).read_bytes()


def _read_checked(file: Path) -> bytes | None:
    try:
        content = file.read_bytes()
    except OSError:
        return None
    checksum = content[:CHECKSUM_BYTES]
    payload = content[CHECKSUM_BYTES:]
    return payload if checksum == _checksum(file, payload) else None


def _write_checked(file: Path, payload: bytes) -> None:
    """Write by way of a draft, so that no other process reads half a file."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(f".{uuid.uuid4().hex[:8]}")
    try:
        draft.write_bytes(_checksum(file, payload) + payload)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(file: Path, payload: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + payload).digest()


@cache
def _warn_unwritable() -> None:
    log.warning(
        "The compiled search cannot be kept in %s, so each run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        cache_folders()[0],
    )
