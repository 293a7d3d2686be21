"""KML as Google's My Maps exports it: a folder for each layer, and addresses without coordinates."""

import zipfile

import pytest

from cpp_gis.errors import InputError
from cpp_gis.files.layers import read_layer
from cpp_gis.files.points import read_sheet


def point(name):
    return f"<Placemark><name>{name}</name><Point><coordinates>11,48</coordinates></Point></Placemark>"


def folder(name, *contents):
    return f"<Folder><name>{name}</name>{''.join(contents)}</Folder>"


def write(tmp_path, *contents):
    file = tmp_path / "round.kml"
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(contents)}</Document></kml>'
    file.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}', encoding="utf-8")
    return file


WEEK = (
    folder("Monday", point("A"), folder("Late", point("B"))),
    folder("<![CDATA[Tue & Wed]]>", point("C"), folder("Late", point("D"))),
    folder("round", point("E")),
)


@pytest.mark.parametrize(
    ("suffix", "names"),
    [
        ("", "ABCDE"),
        ("|layername=Monday", "AB"),
        ("|layername=Tue & Wed", "CD"),
        ("|layername=Late", "BD"),
        ("|layername=round", "E"),
    ],
)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_folder_is_read_with_those_inside_it(tmp_path, suffix, names, is_zipped):
    file = write(tmp_path, *WEEK)
    if is_zipped:
        with zipfile.ZipFile(tmp_path / "round.kmz", "w") as archive:
            archive.write(file, "doc.kml")
        file = tmp_path / "round.kmz"
    assert "".join(sorted(read_layer(f"{file}{suffix}")["Name"])) == names


def test_an_unknown_folder_is_answered_with_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"no layer 'Friday'\. It has: Monday, Late, Tue & Wed"):
        read_layer(f"{write(tmp_path, *WEEK)}|layername=Friday")


@pytest.mark.parametrize(
    "columns",
    [
        "",
        '<ExtendedData><Data name="kg"><value>5</value></Data></ExtendedData>',
        '<ExtendedData><Data name="Address"><value>3 Rue d\'Été &amp; Co</value></Data></ExtendedData>',
    ],
)
def test_a_placemark_may_have_only_an_address(tmp_path, columns):
    imported = f"<Placemark><name>B</name><address>3 Rue d'Été\n &amp; Co</address>{columns}</Placemark>"
    sheet = read_sheet(write(tmp_path, folder("Pins", point("A")), folder("Sheet", imported)))
    assert [address and address.text for address in sheet.addresses] == [None, "3 Rue d'Été & Co"]
    assert [shape is None for shape in sheet.geometry] == [False, True]
    assert sheet.problems == ["", ""]
