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
from pathlib import Path
from typing import TypeAlias

from cpp_gis.errors import InputError
from cpp_gis.files import limits

FilePath: TypeAlias = str | os.PathLike[str]

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16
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


def damaged(file: FilePath, kind: str, cause: object) -> InputError:
    """Make the error for a file that does not hold what it should."""
    return InputError(
        f"Cannot read {file} as {kind}: {str(cause).rstrip('. ')}. "
        "It may be cut short or damaged; download or export it again."
    )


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


def text_chunks(file: Path) -> Iterator[str]:
    """Yield piece by piece the text of an XML or JSON file, which is UTF-8 unless it says otherwise."""
    with file.open(encoding=marked_encoding(head(file)) or "utf-8") as stream:
        try:
            yield stream.read(CHUNK_BYTES).lstrip()
            yield from iter(lambda: stream.read(CHUNK_BYTES), "")
        except UnicodeError as error:
            raise ValueError(f"its text is not in {stream.encoding.upper()}, as it must be") from error


def check_size(file: Path, size_bytes: int) -> None:
    """Refuse a file whose content takes more bytes than the limit."""
    if size_bytes > limits.MAX_UNPACKED_BYTES:
        raise InputError(
            f"{file} holds more than the limit of {limits.MAX_UNPACKED_BYTES / 1e6:,.0f} MB unpacked. "
            "Cut out the part that you need. OpenStreetMap data may be any size as .osm.pbf with --area."
        )


def zip_members(file: Path) -> list[str]:
    """List the files in a zip archive, once its unpacked size is known to be within the limit."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise damaged(file, "a zip archive", error) from error
    check_size(file, sum(member.file_size for member in members))
    return [m.filename for m in members if not m.is_dir() and not m.filename.startswith("__MACOSX/")]


@contextmanager
def unpacked(file: Path) -> Iterator[Path]:
    """Give a plain copy of a gzip or bzip2 file for the time of the block, or else the file itself."""
    start = head(file)
    is_gzip = start.startswith(b"\x1f\x8b")
    if not is_gzip and not re.match(rb"BZh[1-9]", start):
        check_size(file, file.stat().st_size)
        yield file
        return
    with tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
        copy = Path(folder, file.stem if file.suffix.lower() in (".gz", ".bz2") else file.name)
        try:
            with gzip.open(file) if is_gzip else bz2.open(file) as packed, copy.open("wb") as plain:
                while chunk := packed.read(CHUNK_BYTES):
                    plain.write(chunk)
                    check_size(file, plain.tell())
        except (OSError, EOFError, zlib.error) as error:
            raise damaged(file, "a packed file", error) from error
        try:
            yield copy
        except InputError as error:
            raise InputError(str(error).replace(str(copy), str(file))) from error
