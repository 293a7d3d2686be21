import bz2
import gzip
import io
import unicodedata
import zipfile

import openpyxl
import pandas as pd
import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.addresses import Address
from cpp_gis.files.points import read_points, read_sheet

CLEAN = "name,zip,lat,lon\nMüller,01067,48.5,-11.25\nNA,,48.75,11\n"


def read(folder, content):
    (folder / "stops.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_points(folder / "stops.csv")


def assert_is_clean(sheet):
    rows, points = sheet.rows, sheet.geometry
    assert rows[["name", "zip"]].to_numpy().tolist() == [["Müller", "01067"], ["NA", ""]]
    assert [(point.y, point.x) for point in points] == [(48.5, -11.25), (48.75, 11)]


FORMS = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", ", "),
    "old mac": CLEAN.replace("\n", "\r"),
    "title": "Deliveries, Monday\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", ",\n,,,,\n\n"),
    "spellings": CLEAN.replace("lat,lon", " LATITUDE (°),Lng"),
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "full-width digits": CLEAN.replace("48.5,-11.25", "４８．５,－１１．２５"),
    "longer names": CLEAN.replace("lat,lon", "Delivery Latitude,longitude_wgs84"),
    "comment": CLEAN + "# checked on Monday\n",
    "x and y": CLEAN.replace("lat,lon", "Y,X"),
    "letters": CLEAN.replace("48.5,-11.25", "48.5 N, W 11.25"),
    "one column": 'name,zip,Coordinates\nMüller,01067,"48.5, -11.25"\nNA,,POINT (11 48.75)',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_csv(tmp_path, form):
    assert_is_clean(read(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Большая Никитская улица", "cp1251"),
        ("東京都渋谷区道玄坂の郵便局", "cp932"),
        ("Größe Café Ñandú", "cp1252"),
    ],
)
def test_a_legacy_code_page_is_guessed_and_told(tmp_path, caplog, text, encoding):
    sheet = read(tmp_path, f"name,lat,lon\n{text},48,11\n".encode(encoding))
    assert list(sheet.rows["name"]) == [text]
    assert "not in UTF-8" in caplog.text


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file(tmp_path, caplog):
    content = "name,lat,lon\nGröße Café,48,11\n".encode() + "Müller,48,11".encode("cp1252")
    assert list(read(tmp_path, content).rows["name"]) == ["Größe Café", "Müller"]
    assert "a mix of UTF-8 and cp1252" in caplog.text


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in [
        [],
        ["Stops"],
        [None, "name", "zip", "Lat", "Long"],
        [None, "Müller", "01067", 48.5, -11.25],
        [],
    ]:
        sheet.append(row)
    sheet.append([None, "NA", None, "48,75", 11])
    book.save(tmp_path / "stops.xlsx")
    stops = read_points(tmp_path / "stops.xlsx")
    assert_is_clean(stops)
    assert list(stops.rows.columns) == ["name", "zip", "Lat", "Long"]
    sheet.append([None, "Lee", None, "soon", 11])
    book.save(tmp_path / "stops.xlsx")
    stops = read_points(tmp_path / "stops.xlsx")
    assert stops.rows.index[-1] == 7
    assert "'soon'" in stops.problems[-1]


def test_a_dataframe():
    frame = pd.DataFrame(
        {"name": ["Müller", "NA"], "zip": ["01067", None], "lat": [48.5, 48.75], "lon": [-11.25, 11]}
    )
    assert_is_clean(read_points(frame))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,where\nLee,1 Elm St", r"neither coordinates nor addresses.*address.column.*name, where"),
        ("lat,lon\n", "no rows"),
        ("name,lat,lon\nTotal,,", "only totals"),
        ("Title\nlat,lon\n\n48,east", "Row 4: .*'east'"),
        ("name,lat,lon\nLee,,11", "Row 2: .*the latitude is missing"),
        ("from latitude,to latitude,lon\n48,49,11", "several columns"),
        ("x,y\n691000,5335000", "Row 2.*metres"),
        ("lat,lon\n48,5,11,25", "Row 2: It has 4 cells"),
        ("lat,lon,Lat\n48,11,49", "several columns"),
        ("lat,lon,lat\n48,11,49", "several columns"),
        ('lat,lon,name\n48,11,"Lee\n49,11,Kim\n', "quotation mark"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("#2,,", "no coordinates"),
        ("Kim,#N/A,#N/A", "the error #N/A"),
        ("Kim,0,0", "no coordinates"),
        ("Kim,48,", "longitude is missing"),
        ("Kim,480,11", "latitude"),
        ("Kim,48,5,11,25", "5 cells"),
    ],
)
def test_a_bad_row_keeps_its_place_and_gets_a_problem(tmp_path, row, problem):
    sheet = read(tmp_path, f"name,lat,lon\nLee,48,11\n{row}\nMax,49,12\n")
    assert [point and point.y for point in sheet.geometry] == [48, None, 49]
    assert problem in sheet.problems[1]
    assert sheet.problems[::2] == ["", ""]


@pytest.mark.parametrize(
    "row", ["Total,,,5", "Summe:,,,5", ",,Grand total,5", ",,,5", "TOTAL,20.5,22,5", "Totale (2),,,"]
)
def test_a_totals_row_is_no_stop(tmp_path, row):
    sheet = read(tmp_path, f"name,lat,lon,kg\nLee,10,11,2\nKim,10.5,11,3\n{row}\n")
    assert list(sheet.rows["name"]) == ["Lee", "Kim"]


def test_a_line_of_units_and_a_total_in_the_address_column_are_no_stops(tmp_path):
    content = "address,lat,lon,weight\n,°N,deg,[kg]\n3 Elm St,,,2\nTotal weight,,,2\n"
    assert read(tmp_path, content).addresses == [Address("3 Elm St")]


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("No,Street\n1,Elm St\n2,Oak St\n3,Elm St\n", ["", "", ""]),
        ("No,Street\n1,Elm St\n2,Elm St\n3,Elm St\n", ["1", "2", "3"]),
        ("Nr,Straße,Nr\n17,Hauptstr.,5\n", ["5"]),
        ("Adresse,Nr\nHauptstr.,5\n", ["5"]),
        ("Adresse,Nr\nHauptstr.,5\nHauptstr. 9,6\n", ["", ""]),
    ],
)
def test_the_number_of_a_row_is_not_taken_for_that_of_its_house(tmp_path, content, numbers):
    assert [address.number for address in read(tmp_path, content).addresses] == numbers


@pytest.mark.parametrize("row", ["Total,10.2,11,5,", "Total,,,5,3 Elm St", ",,,4,"])
def test_a_filling_station_or_a_row_that_lost_its_place_is_no_total(tmp_path, row):
    assert len(read(tmp_path, f"name,lat,lon,kg,address\nLee,10,11,2,\nKim,10.5,11,3,\n{row}\n").rows) == 3


@pytest.mark.parametrize(
    ("content", "address"),
    [
        ("Delivery Address\n12 Elm St, Flat 3, Bath\n", Address("12 Elm St, Flat 3, Bath")),
        ("name,address\nLee,12 Elm St, Bath\n", Address("12 Elm St, Bath")),
        ("Address:,our depot\n\nname,kg,address\nLee,3,12 Elm St\n", Address("12 Elm St")),
        ("Number,Address 1,Address 2\n7,Flat 3,12 Elm St\n", Address("Flat 3, 12 Elm St")),
        ("Address 1,Address 2,Address 3\nFlat 3,,12 Elm St\n", Address("Flat 3, 12 Elm St")),
        ("email address,street,number\na@b.c,Elm St,12.0\n", Address("Elm St", "12")),
        ("Straße;Hausnummer\nHauptstr.;5\n", Address("Hauptstr.", "5")),
        (
            "Nr;Straße;Hausnr.;PLZ;Ort\n1;Hauptstr.;5;01067;Dresden\n",
            Address("Hauptstr.", "5", "01067, Dresden"),
        ),
        ("straat\thuisnummer\ttoevoeging\nKerkstraat\t5\tb\n", Address("Kerkstraat", "5 b")),
        ("address,item\n12 Elm St,GPS\n", Address("12 Elm St")),
        ("address,Address,lat,lon\n12 Elm St,other,48,11\n", Address("12 Elm St")),
    ],
)
def test_the_columns_of_an_address(tmp_path, content, address):
    sheet = read(tmp_path, content)
    assert (sheet.addresses, sheet.problems) == ([address], [""])


def test_another_column_can_be_named():
    frame = pd.DataFrame({"address": ["1 Billing Road"], "Drop at": ["12 Elm St"]})
    assert read_points(frame, "drop_at").addresses == [Address("12 Elm St")]
    with pytest.raises(InputError, match=r"the column 'drop'.*address, Drop at"):
        read_points(frame, "drop")


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("stops.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "pack"), [("stops.csv.gz", gzip.compress), ("STOPS.CSV.BZ2", bz2.compress), ("a.zip", zipped)]
)
def test_a_packed_table_is_told_from_a_packed_layer(tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack(CLEAN.encode()))
    assert_is_clean(read_sheet(tmp_path / name))
    (tmp_path / name).write_bytes(pack(b"name;wkt\nElm;LINESTRING (11 48, 11.01 48)"))
    assert [shape.wkt for shape in read_sheet(tmp_path / name).geometry] == ["LINESTRING (11 48, 11.01 48)"]
