"""The cells of Excel and OpenDocument workbooks.

Calamine reads them all, but gives a cell that shows an error, such as ``#N/A``, as empty. An empty cell
means something else, so here such a cell comes back as the text of its error.
"""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from cpp_gis.files.error_cells import UNCALCULATED
from cpp_gis.files.opening import ZIP_ERRORS, ZIP_MARK, damaged, head, zip_members

Cells: TypeAlias = list[list[Any]]

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
# How Excel's binary formats number the errors.
_ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_OTHER_ERROR = "#ERROR!"

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\b[^<>]*\st=)["']e["']""")
# A formula without a result, as scripts write it. One whose result is empty text has the type ``str``.
_XLSX_UNCALCULATED = re.compile(
    rb"""<((?:\w+:)?)c\b(?![^<>]*\st=["']str["'])([^<>]*)(?<!/)>\s*"""
    rb"<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_XLSX_TYPE = re.compile(rb"""\st=["']\w+["']""")
_ODS_ERROR = re.compile(rb"""<table:table-cell\b[^<>]*:value-type=["']error["'][^<>]*>""")
_ODS_REPEATS = re.compile(rb"""\stable:number-columns-repeated=["']\d+["']""")
_XLSB_ERRORS = (3, 11)  # BrtCellError and BrtFmlaError
_XLSB_TEXT = 6  # BrtCellSt
_XLSB_CELL_BYTES = 8  # the column and the style, with which every cell begins


def is_workbook(file: Path) -> bool:
    """Tell a workbook from a text file."""
    return head(file).startswith((ZIP_MARK, _OLD_EXCEL_MARK))


def read_workbook(file: Path) -> list[Cells]:
    """Return the rows of each sheet, from its first row and column."""
    from python_calamine import CalamineError, CalamineWorkbook

    is_zip = head(file).startswith(ZIP_MARK)
    if is_zip:
        zip_members(file)  # refuses one that unpacks to too much
    try:
        content = _with_errors_as_text(file) if is_zip else file.read_bytes()
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            sheets = {
                name: workbook.get_sheet_by_name(name).to_python(False) for name in workbook.sheet_names
            }
        if not is_zip:
            _restore_xls_errors(content, sheets)
    except (CalamineError, OSError, ValueError, IndexError, *ZIP_ERRORS) as error:
        raise damaged(file, "a spreadsheet", error) from error
    return list(sheets.values())


def _with_errors_as_text(file: Path) -> bytes:
    """Return a zipped workbook in which each error cell is a text cell."""
    with zipfile.ZipFile(file) as archive:
        changed = {}
        for name in archive.namelist():
            if rewrite := _rewriter(name):
                before = archive.read(name)
                after = rewrite(before)
                if after != before:
                    changed[name] = after
        if not changed:
            return file.read_bytes()
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                rewritten.writestr(name, changed.get(name) or archive.read(name))
    return copy.getvalue()


def _rewriter(member: str) -> Callable[[bytes], bytes] | None:
    name = member.lower().replace("\\", "/")
    if name == "content.xml":
        return _rewrite_ods
    if name.startswith("xl/") and name.endswith(".xml"):
        return _rewrite_xlsx
    if re.fullmatch(r"xl/worksheets/sheet[^/]*\.bin", name):
        return _rewrite_xlsb
    return None


def _rewrite_xlsx(sheet: bytes) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        prefix = cell[1].decode()
        attributes = _XLSX_TYPE.sub(b"", cell[2]).decode()
        return f'<{prefix}c{attributes} t="str"><{prefix}v>{UNCALCULATED}</{prefix}v></{prefix}c>'.encode()

    return _XLSX_ERROR.sub(rb'\1"str"', _XLSX_UNCALCULATED.sub(marked, sheet))


def _rewrite_ods(content: bytes) -> bytes:
    """Drop an error cell's stored value, which is empty or 0, so that the text that it shows is read."""

    def as_text(tag: re.Match[bytes]) -> bytes:
        opening = (
            b"<table:table-cell" + b"".join(_ODS_REPEATS.findall(tag[0])) + b' office:value-type="string"'
        )
        if tag[0].endswith(b"/>"):
            return opening + f' office:string-value="{_OTHER_ERROR}"/>'.encode()
        return opening + b">"

    return _ODS_ERROR.sub(as_text, content)


def _rewrite_xlsb(sheet: bytes) -> bytes:
    parts = []
    for kind, body, record in _xlsb_records(sheet):
        if kind in _XLSB_ERRORS:
            text = _ERROR_TEXTS.get(body[_XLSB_CELL_BYTES], _OTHER_ERROR)
            cell = body[:_XLSB_CELL_BYTES] + struct.pack("<I", len(text)) + text.encode("utf-16-le")
            parts.append(bytes([_XLSB_TEXT, len(cell)]) + cell)
        else:
            parts.append(record)
    return b"".join(parts)


def _xlsb_records(sheet: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Yield the kind and the body of each record, and the whole of it."""
    start = 0
    while start < len(sheet):
        kind, after_kind = _varint(sheet, start)
        size, after_size = _varint(sheet, after_kind)
        end = after_size + size
        yield kind, sheet[after_size:end], sheet[start:end]
        start = end


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Read a number of seven bits to the byte, lowest first. Return it, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            break
    return number, at


def _restore_xls_errors(content: bytes, sheets: dict[str, Cells]) -> None:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), ignore_workbook_corruption=True
        )
    except Exception as error:  # it raises all kinds for a damaged file
        raise ValueError(error) from error
    for sheet in book.sheets():
        for row, cells in enumerate(sheets.get(sheet.name, [])[: sheet.nrows]):
            for column, cell in enumerate(sheet.row(row)[: len(cells)]):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    cells[column] = _ERROR_TEXTS.get(cell.value, _OTHER_ERROR)
