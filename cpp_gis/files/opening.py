"""Finding, unpacking and decoding the files that users bring."""

import bz2
import codecs
import gzip
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import TypeAlias

from cpp_gis.errors import InputError, spelled
from cpp_gis.files import limits

FilePath: TypeAlias = str | os.PathLike[str]

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16
ZIP_MARK = b"PK\x03\x04"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)
_GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: FilePath) -> Path:
    """Return the path of a file that can be read and is not empty."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, but got a {type(path).__name__}.")
    file = Path(path)
    try:
        file = file.expanduser()
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file in it.")
        with file.open("rb") as stream:
            is_empty = not stream.read(1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"There is no file {file}. Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot open {file}: {error}. Check its name and permissions.") from error
    if is_empty:
        raise InputError(f"{file} is empty. Download or export it again.")
    return file


def format_suffix(path: FilePath) -> str:
    """Return in lower case the suffix that tells a file's format, as ``.csv`` does in ``Stops.CSV.gz``."""
    return PurePath(re.sub(r"\.(gz|bz2)$", "", str(path).lower())).suffix


def damaged(file: FilePath, kind: str, cause: object) -> InputError:
    """Make the error for a file that does not hold what it should."""
    remedy = "It may be cut short or damaged; download or export it again."
    if isinstance(cause, UnicodeDecodeError):
        cause, remedy = f"its text is not in {cause.encoding.upper()}", "Save or export it as UTF-8."
    # GDAL adds advice for programmers.
    reason = str(cause).partition("; It might help")[0].rstrip(". ")
    return InputError(f"Cannot read {file} as {kind}: {reason}. {remedy}")


def head(file: Path) -> bytes:
    """Return the first bytes of a file, enough to tell its format."""
    with file.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def head_text(file: Path) -> str:
    """Return the beginning of a file as text, without leading space."""
    start = head(file)
    return start.decode(marked_encoding(start) or "utf-8", "replace").lstrip()


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a file's first bytes reveal or declare, if they do."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){4}", start):
        return "utf-16-le"
    if re.match(rb"(?:\0[^\0]){4}", start):
        return "utf-16-be"
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", start):
        try:
            # A declaration that reads as ASCII is not in UTF-16, whatever it says.
            return declared[1].decode() if b"<?xml".decode(declared[1].decode()) == "<?xml" else None
        except (LookupError, UnicodeError):
            return None
    return None


def text_chunks(file: Path, errors: str = "strict") -> Iterator[str]:
    """Yield piece by piece the text of an XML or JSON file, which is UTF-8 unless it says otherwise."""
    with file.open(encoding=marked_encoding(head(file)) or "utf-8", errors=errors) as stream:
        yield stream.read(CHUNK_BYTES).lstrip()
        yield from iter(lambda: stream.read(CHUNK_BYTES), "")


def check_size(file: Path, size_bytes: int) -> None:
    """Refuse a file whose content takes more bytes than the limit."""
    if size_bytes > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{file} holds more than the limit of {limits.MAX_UNPACKED_BYTES / 1e6:,.0f} MB unpacked. "
            "Cut out the part that you need. "
            f"OpenStreetMap data may be any size as .osm.pbf with {spelled('area')}."
        )


def zip_members(file: Path) -> list[str]:
    """List the files in a zip archive, once its unpacked size is known to be within the limit."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
    except ZIP_ERRORS as error:
        raise damaged(file, "a zip archive", error) from error
    check_size(file, sum(member.file_size for member in members))
    return [m.filename for m in members if not m.is_dir() and not m.filename.startswith("__MACOSX/")]


@contextmanager
def extracted(file: Path) -> Iterator[list[Path]]:
    """Give the files of a zip archive for the time of the block."""
    members = zip_members(file)
    with tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
        try:
            with zipfile.ZipFile(file) as archive:
                parts = [Path(archive.extract(member, folder)) for member in members]
        except ZIP_ERRORS as error:
            raise damaged(file, "a zip archive", error) from error
        with _shown_as(file, folder):
            yield parts


@contextmanager
def unpacked(file: Path) -> Iterator[Path]:
    """Give the content of a gzip, bzip2 or one-file zip for the time of the block, or else the file."""
    start = head(file)
    if start.startswith(_GZIP_MARK) or re.match(rb"BZh[1-9]", start):
        unpack = _inflated
    elif start.startswith(ZIP_MARK) and len(zip_members(file)) == 1:
        unpack = extracted
    else:
        check_size(file, file.stat().st_size)
        yield file
        return
    with unpack(file) as (copy,):
        yield copy


@contextmanager
def _inflated(file: Path) -> Iterator[list[Path]]:
    is_gzip = head(file).startswith(_GZIP_MARK)
    with tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
        copy = Path(folder, file.stem if file.suffix.lower() in (".gz", ".bz2") else file.name)
        try:
            with gzip.open(file) if is_gzip else bz2.open(file) as packed, copy.open("wb") as plain:
                while chunk := packed.read(CHUNK_BYTES):
                    plain.write(chunk)
                    check_size(file, plain.tell())
        except (OSError, EOFError, zlib.error) as error:
            raise damaged(file, "a packed file", error) from error
        with _shown_as(file, copy):
            yield [copy]


@contextmanager
def _shown_as(file: Path, stand_in: FilePath) -> Iterator[None]:
    """Make errors name the user's file, not the temporary one."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(str(stand_in), str(file))) from error
