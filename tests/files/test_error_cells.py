import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from cpp_gis.errors import InputError
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.files.error_cells import is_error
from cpp_gis.files.facilities import read_facilities
from cpp_gis.files.points import read_points
from cpp_gis.files.vehicles import read_vehicles


def write_csv(path, rows):
    path.write_text("\n".join(",".join(row) for row in rows), encoding="utf-8")


def write_xlsx(path, rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)  # which gives an error its own type
    workbook.save(path)


def write_xls(path, rows):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Sheet")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell.startswith("#"):
                sheet.row(number).set_cell_error(column, {"#N/A": 42, "#REF!": 23}[cell])
            else:
                sheet.write(number, column, cell)
    workbook.save(path)


def write_zip(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def ods_writer(error_attributes):
    def cell(text):
        attributes = error_attributes if text.startswith("#") else 'office:value-type="string"'
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    def write(path, rows):
        lines = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        table = f'<table:table table:name="Sheet">{lines}</table:table>'
        members = {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
        write_zip(path, members)

    return write


def write_xlsb(path, rows):
    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(0x81) + record(0x94, struct.pack("<4I", 0, len(rows), 0, len(rows[0]))) + record(0x91)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, cell in enumerate(row):
            place = struct.pack("<2I", column, 0)
            code = {"#N/A": 42, "#REF!": 23}.get(cell)
            sheet += record(3, place + bytes([code])) if code else record(6, place + text(cell))
    members = {
        "_rels/.rels": '<Relationships><Relationship Id="r" Target="xl/workbook.bin" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        "xl/workbook.bin": record(0x9C, bytes(8) + text("rId1") + text("Sheet"))
        + record(0x90)
        + record(0x84),
        "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" '
        'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        "xl/worksheets/sheet1.bin": sheet + record(0x92),
    }
    write_zip(path, members)


WRITERS = {
    "text.csv": write_csv,
    "new.xlsx": write_xlsx,
    "old.xls": write_xls,
    "binary.xlsb": write_xlsb,
    "calc.ods": ods_writer('office:value-type="string" office:string-value="" calcext:value-type="error"'),
    "old-calc.ods": ods_writer('office:value-type="float" office:value="0" calcext:value-type="error"'),
    "excel.ods": ods_writer('office:value-type="error"'),
}


@pytest.fixture(params=WRITERS)
def sheet(request, tmp_path):
    def write(*lines):
        WRITERS[request.param](tmp_path / request.param, [line.split(",") for line in lines])
        return tmp_path / request.param

    return write


@pytest.mark.parametrize("error", ["#N/A", "#REF!"])
def test_an_error_lifts_no_limit_of_a_vehicle(sheet, error):
    with pytest.raises(InputError, match=f"row 3, column 'capacity': it shows the error {error}"):
        read_vehicles(sheet("name,capacity", "Lorry,10", f"Van,{error}"))


def test_an_error_in_a_column_that_is_not_read_does_no_harm(sheet):
    rows, _ = read_vehicles(sheet("name,capacity,driver", "Van,10,#N/A"))
    assert [row.capacity.value for row in rows] == [10]


def test_an_error_closes_no_direction_of_an_edge(sheet):
    with pytest.raises(InputError, match="row 2, column 'reverse_cost': it shows the error #REF!"):
        read_edge_list(sheet("from,to,cost,reverse_cost", "a,b,1,#REF!"))


def test_a_stop_with_an_error_for_its_place_is_listed_and_the_rest_are_kept(sheet, caplog):
    stops = read_points(
        sheet(
            "lat,lon,street,house number,town",
            "#N/A,#N/A,,,Bath",
            ",,High St,#REF!,Bath",
            "#N/A,#N/A,High St,1,#N/A",
            "48,11,#N/A,2,Bath",
        )
    )
    assert stops.problems[0].startswith("Column 'lat': it shows the error #N/A")
    assert stops.problems[1].startswith("Column 'house number': it shows the error #REF!")
    assert stops.addresses == [None, None, ("High St", "1", ""), None]
    assert (stops.problems[3], stops.geometry[3].y) == ("", 48)
    assert "#REF! in row 3 of 'house number'" in caplog.text


def test_an_error_in_a_single_column_is_no_comment(sheet):
    assert list(read_points(sheet("address", "1 High St", "#N/A")).rows["address"]) == ["1 High St", "#N/A"]


def test_a_facility_with_an_error_for_its_place_is_refused(sheet):
    with pytest.raises(InputError, match="Row 3: Column 'lon': it shows the error #REF!"):
        read_facilities(sheet("name,lat,lon", "North,48,11", "South,47,#REF!"))


def test_a_formula_without_a_result_is_not_empty(tmp_path):
    write_xlsx(tmp_path / "fleet.xlsx", [["name", "capacity"], ["Van", "=2*5"]])
    with pytest.raises(InputError, match="row 2, column 'capacity': its formula was saved without a result"):
        read_vehicles(tmp_path / "fleet.xlsx")


@pytest.mark.parametrize(
    "cell", ["#DIV/0!", "#NAME?", "#NV", "#BEZUG!", "#¡REF!", "#Н/Д", "Err:502", "#####"]
)
def test_errors_are_known_in_other_languages(cell):
    with pytest.raises(InputError, match="column 'max_time': it shows the error"):
        read_vehicles(pd.DataFrame({"max_time": ["8h", cell]}))


@pytest.mark.parametrize("cell", ["#3", "#12B", "#A", "#", "# ring twice!", "#urgent!", "#FF0000", "N/A"])
def test_other_text_with_a_number_sign_is_no_error(cell):
    assert not is_error(cell)
