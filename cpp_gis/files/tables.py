"""Tables in CSV and spreadsheet files, as people save them."""

import csv
import dataclasses
import io
import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from cpp_gis.errors import InputError
from cpp_gis.files.columns import (
    as_text,
    cell_text,
    composed,
    distinct_names,
    listing,
    matching_columns,
)
from cpp_gis.files.error_cells import error_fault, is_error
from cpp_gis.files.opening import FilePath, damaged, existing_file, format_suffix, marked_encoding, unpacked
from cpp_gis.files.unit_rows import without_unit_row
from cpp_gis.files.workbooks import is_workbook, read_workbook

log = logging.getLogger(__name__)

Grid: TypeAlias = list[list[str]]
# Each call reads the rows anew from the top.
Reader: TypeAlias = Callable[[], Iterator[list[str]]]

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
DELIMITERS = ",;\t| "
# Room for a title and notes above the header.
HEADER_WITHIN_ROWS = 50

_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")


@dataclass(frozen=True)
class Layout:
    """The columns that a kind of table has.

    ``spellings`` gives each field's plain names or patterns, the surest first. A header must have all fields
    of one entry of ``needs``. ``advice`` tells the user so. A row with too many cells is an error, unless
    the layout ``keeps_long_rows``. In a table that ``is_prose``, spaces separate no cells, and a field may
    have several columns.
    """

    spellings: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    advice: str
    keeps_long_rows: bool = False
    is_prose: bool = False

    def fits(self, header: Sequence[str]) -> bool:
        """Tell whether a row can be the header."""
        if self.is_prose and len(header) == 1 and any(mark in header[0] for mark in DELIMITERS.strip()):
            return False  # split at the wrong delimiter
        found = {field for field, spellings in self.spellings.items() if matching_columns(header, spellings)}
        return any(found.issuperset(need) for need in self.needs)


@dataclass(frozen=True, eq=False)
class Table:
    """A table's cells as text, indexed by their row in the file, and the column of each field found.

    ``long_rows`` has the fault of each row with too many cells, whose last cell holds the rest of the row.
    """

    source: str
    rows: pd.DataFrame
    columns: dict[str, str]
    delimiter: str = ""
    long_rows: Mapping[int, str] = dataclasses.field(default_factory=dict)

    def cells(self, field: str) -> list[tuple[int, str]]:
        """List a field's cells, trimmed, with their rows. They are empty if it has no column.

        Raises `InputError` for a cell that shows a spreadsheet's error.
        """
        if field not in self.columns:
            return [(row, "") for row in self.rows.index]
        cells = [(row, cell.strip()) for row, cell in self.rows[self.columns[field]].items()]
        for row, cell in cells:
            if is_error(cell):
                raise self.bad_cell(row, field, error_fault(cell))
        return cells

    def bad_cell(self, row: int, field: str, problem: object) -> InputError:
        """Make the error for one cell."""
        return InputError(f"{self.source}, row {row}, column {self.columns[field]!r}: {problem}")


def is_table(path: FilePath) -> bool:
    """Tell by its suffix whether a file is a table."""
    return format_suffix(path) in SUFFIXES


def read_table(source: FilePath | pd.DataFrame, *layouts: Layout) -> Table:
    """Find a header that fits a layout, in any sheet and under any delimiter, and read what is below.

    The first layout that fits is taken. If none does, the last one gives the advice.
    """
    if isinstance(source, pd.DataFrame):
        rows = as_text(source)
        for layout in layouts:
            if layout.fits(rows.columns):
                return _table("The table", rows, layout)
        raise _no_header("The table", list(rows.columns), layouts[-1])
    file = existing_file(source)
    with unpacked(file) as plain:
        readings = list(_sheets(plain) if is_workbook(plain) else _delimited(plain))
    tops = [list(_first_rows(grid())) for _, grid in readings]
    header = None
    for layout in layouts:
        found = _find_header(layout, readings, tops)
        if found and (header is None or found.is_over(header)):
            header = found
    if header is None:
        lines = [cells for (mark, _), top in zip(readings, tops, strict=True) if mark != " " for cells in top]
        raise _no_header(str(file), max(lines, key=len, default=[]), layouts[-1])
    try:
        rows, long_rows = _rows_below(header.cells, header.row, header.grid(), header.delimiter)
    except csv.Error as error:
        raise InputError(f"{file}: {error}. Mend that line.") from error
    if long_rows and not header.layout.keeps_long_rows:
        raise InputError(f"{file}, row {min(long_rows)} {long_rows[min(long_rows)]}")
    return replace(_table(str(file), rows, header.layout, header.delimiter), long_rows=long_rows)


class _Header(NamedTuple):
    layout: Layout
    delimiter: str
    grid: Reader
    row: int
    cells: list[str]

    @property
    def width(self) -> int:
        return sum(map(bool, self.cells))

    def is_over(self, other: "_Header") -> bool:
        """Tell whether the other is one of this header's rows, which happens to hold a word such as GPS."""
        is_as_wide = other.grid is self.grid and self.width >= other.width
        return self.row < other.row and (is_as_wide or other.delimiter == " ")


def _find_header(layout: Layout, readings: list[tuple[str, Reader]], tops: list[Grid]) -> _Header | None:
    for (delimiter, grid), top in zip(readings, tops, strict=True):
        rows = (_Header(layout, delimiter, grid, row, cells) for row, cells in enumerate(top, 1))
        fitting = (header for header in rows if layout.fits(header.cells))
        if not (layout.is_prose and delimiter == " ") and (first := next(fitting, None)):
            # A label and its value above the table, as in "Address: our depot", fit too.
            is_label = layout.is_prose and first.width <= 2
            return next((header for header in fitting if is_label and header.width > first.width), first)
    return None


def _first_rows(grid: Iterator[list[str]]) -> Iterator[list[str]]:
    # Under the wrong delimiter even a sound file may not parse.
    with suppress(csv.Error):
        for _, cells in zip(range(HEADER_WITHIN_ROWS), grid, strict=False):
            yield cells


def _no_header(source: str, header: list[str], layout: Layout) -> InputError:
    names = listing(cell.strip() for cell in header if cell.strip() and cell.isprintable())
    return InputError(f"{source} {layout.advice}" + (f" Its columns seem to be: {names}." if names else ""))


def _table(source: str, rows: pd.DataFrame, layout: Layout, delimiter: str = "") -> Table:
    if rows.empty:
        raise InputError(f"{source} has no rows below its header. Check that it was saved whole.")
    rows = without_unit_row(rows)
    if rows.empty:
        raise InputError(f"{source} has only totals or units below its header.")
    columns = {}
    for field, spellings in layout.spellings.items():
        by_spelling = (matching_columns(rows.columns, [spelling]) for spelling in spellings)
        if found := next(filter(None, by_spelling), None):
            if not layout.is_prose and any(not rows[twin].equals(rows[found[0]]) for twin in found):
                raise InputError(
                    f"{source} has several columns for {field}: {listing(found)}. Rename all but one."
                )
            columns[field] = found[0]
    return Table(source, rows, columns, delimiter)


def _rows_below(
    header: list[str], header_row: int, grid: Iterator[list[str]], delimiter: str
) -> tuple[pd.DataFrame, dict[int, str]]:
    rows, long_rows = {}, {}
    width = len(header)
    for number, cells in islice(enumerate(grid, 1), header_row, None):
        if any(cell.strip() for cell in cells[width:]):
            long_rows[number] = (
                f"has {len(cells)} cells but the header has {width}. "
                "Put quotes around a value that holds the separator, such as a decimal comma."
            )
            cells[width - 1 :] = [f"{delimiter} ".join(cells[width - 1 :])]
        if any(cell.strip() for cell in cells) and cells != header and not _is_comment(cells):
            rows[number] = (cells + [""] * width)[:width]
    names = distinct_names(cell.strip() for cell in header)
    frame = pd.DataFrame(list(rows.values()), list(rows), names, dtype=object)
    is_spacer = [not cell.strip() and not any(frame[name]) for cell, name in zip(header, names, strict=True)]
    return frame.loc[:, [not spacer for spacer in is_spacer]], long_rows


def _is_comment(cells: list[str]) -> bool:
    mark = "#" if len(cells) == 1 else "# "
    return cells[0].startswith(mark) and not any(cells[1:]) and not is_error(cells[0])


def _sheets(file: Path) -> Iterator[tuple[str, Reader]]:
    for sheet in read_workbook(file):
        yield "", partial(_cell_texts, sheet)


def _cell_texts(sheet: Sequence[Sequence[Any]]) -> Iterator[list[str]]:
    return ([cell_text(value) for value in row] for row in sheet)


def _delimited(file: Path) -> Iterator[tuple[str, Reader]]:
    lines = io.StringIO(_decode(file), newline="").readlines()
    for delimiter in DELIMITERS:
        yield delimiter, partial(_records, lines, delimiter)


def _records(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    dialect: dict[str, Any] = {"delimiter": delimiter, "skipinitialspace": True}
    reader = csv.reader(lines, **dialect)
    start = 0
    try:
        for cells in reader:
            # A stray quotation mark swallows the lines after it, so a cell of several must be flawless.
            if reader.line_num > start + 1:
                next(csv.reader(lines[start : reader.line_num], strict=True, **dialect))
            yield cells
            start = reader.line_num
    except csv.Error as error:
        raise csv.Error(f"line {start + 1} has a quotation mark that is left open, or a huge cell") from error


def _decode(file: Path) -> str:
    data = file.read_bytes()
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise damaged(file, f"{encoding.upper()} text", error) from error
        text, guess = _decode_by_guess(data)
        log.warning(
            "%s is not in UTF-8 and was read as %s. If letters look wrong, save it as UTF-8.", file, guess
        )
    # Old DOS programs end a file with Ctrl-Z, and joined files have byte-order marks in the middle.
    return re.sub("\ufeff|\x1a\\s*$", "", composed(text))


def _decode_by_guess(data: bytes) -> tuple[str, str]:
    """Return the text of a file that is not sound UTF-8, and the name of what it was taken for."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    # Rows added in another program leave a few such bytes among many letters that are sound.
    if len(re.findall(r"[^\x00-\x7f]", text)) - strays > 2 * strays:
        mended = _STRAY_BYTE.sub(
            lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
        )
        return mended, "a mix of UTF-8 and cp1252"
    code_page = _guess_code_page(data)
    return data.decode(code_page, "replace"), code_page


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Accents scattered among plain letters are too little to go by, and most often mean Windows-1252.
    western = data.decode("cp1252", "replace")
    if not re.search(r"[^\x00-\x7f]{3}|\ufffd|[A-Za-z][\x80-\xb1\xb3\xb6-\xb9\xbc-\xbe][a-z]", western):
        return "cp1252"
    best = from_bytes(data).best()
    return best.encoding if best else "cp1252"
