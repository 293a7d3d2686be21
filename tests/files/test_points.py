import unicodedata

import openpyxl
import pandas as pd
import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.points import read_points

CLEAN = "name,zip,lat,lon\nMüller,01067,48.5,-11.25\nNA,,48.75,11\n"


def read(folder, content):
    (folder / "stops.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_points(folder / "stops.csv")


def assert_is_clean(rows, points):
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
    assert_is_clean(*read(tmp_path, FORMS[form]))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Большая Никитская улица", "cp1251"),
        ("東京都渋谷区道玄坂の郵便局", "cp932"),
        ("Größe Café Ñandú", "cp1252"),
    ],
)
def test_a_legacy_code_page_is_guessed_and_told(tmp_path, caplog, text, encoding):
    rows, _ = read(tmp_path, f"name,lat,lon\n{text},48,11\n".encode(encoding))
    assert rows["name"][0] == text
    assert "not in UTF-8" in caplog.text


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf8_file(tmp_path, caplog):
    content = "name,lat,lon\nGröße Café,48,11\n".encode() + "Müller,48,11".encode("cp1252")
    assert list(read(tmp_path, content)[0]["name"]) == ["Größe Café", "Müller"]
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
    rows, points = read_points(tmp_path / "stops.xlsx")
    assert_is_clean(rows, points)
    assert list(rows.columns) == ["name", "zip", "Lat", "Long"]
    sheet.append([None, "Lee", None, "soon", 11])
    book.save(tmp_path / "stops.xlsx")
    with pytest.raises(InputError, match="row 7, column 'Lat'"):
        read_points(tmp_path / "stops.xlsx")


def test_a_dataframe():
    frame = pd.DataFrame(
        {"name": ["Müller", "NA"], "zip": ["01067", None], "lat": [48.5, 48.75], "lon": [-11.25, 11]}
    )
    assert_is_clean(*read_points(frame))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,address\nLee,1 Elm St", r"no coordinates.*geocoder.*name, address"),
        ("lat,lon\n", "no rows"),
        ("Title\nlat,lon\n\n48,11\n48,east", "row 5, column 'lon': 'east'"),
        ("name,lat,lon\nLee,,11", "row 2, column 'lat': the latitude is missing"),
        ("name,lat,lon\n#1,48,11\n#2,,", "row 3.*missing"),
        ("from latitude,to latitude,lon\n48,49,11", "several columns"),
        ("x,y\n691000,5335000", "row 2.*metres"),
        ("lat,lon\n48,5,11,25", "row 2 has 4 cells"),
        ("lat,lon,Lat\n48,11,49", "several columns"),
        ("lat,lon,lat\n48,11,49", "several columns"),
        ('lat,lon,name\n48,11,"Lee\n49,11,Kim\n', "quotation mark"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
