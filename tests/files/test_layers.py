import json
import zipfile

import geopandas as gpd
import pytest
from shapely import LineString, box

from cpp_gis.errors import InputError
from cpp_gis.files.layers import read_layer

ROADS = gpd.GeoDataFrame({"name": ["Mäkitie"]}, geometry=[LineString([(11, 48), (11.01, 48)])], crs=4326)


def assert_is_roads(layer):
    assert list(layer["name"]) == ["Mäkitie"]
    assert layer.geometry.iloc[0].equals_exact(ROADS.geometry[0], 1e-7)
    assert layer.crs == "EPSG:4326"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_in_any_unicode(tmp_path, encoding):
    (tmp_path / "roads.json").write_text(ROADS.to_json(ensure_ascii=False), encoding=encoding)
    assert_is_roads(read_layer(tmp_path / "roads.json"))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_without_its_code_page_or_projection(tmp_path, encoding):
    ROADS.to_file(tmp_path / "roads.shp", encoding=encoding)
    (tmp_path / "roads.cpg").unlink()
    (tmp_path / "roads.prj").unlink()
    assert_is_roads(read_layer(tmp_path / "roads.shp"))


def test_a_shapefile_in_a_folder_of_a_zip_from_a_mac(tmp_path):
    ROADS.to_crs(25832).to_file(tmp_path / "roads.shp")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "city data.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"export/{part.name}")
            archive.writestr(f"__MACOSX/export/._{part.name}", "resource fork")
        archive.writestr("metadata.json", "{}")
    assert_is_roads(read_layer(tmp_path / "city data.zip"))


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_shapefile_with_a_part_cut_short_or_lost_is_an_error(tmp_path, suffix):
    ROADS.to_file(tmp_path / "roads.shp")
    part = tmp_path / f"roads{suffix}"
    part.write_bytes(part.read_bytes()[:-6])
    with pytest.raises(InputError, match="roads"):
        read_layer(tmp_path / "roads.shp")
    part.unlink()
    with pytest.raises(InputError, match=part.name):
        read_layer(tmp_path / "roads.shp")


def test_the_layer_of_the_right_kind_or_name_is_taken(tmp_path):
    file = tmp_path / "city.gpkg"
    gpd.GeoSeries([box(0, 0, 1, 1)], crs=4326).to_file(file, layer="wards")
    ROADS.to_file(file, layer="roads")
    assert_is_roads(read_layer(file, "lines"))
    ROADS.assign(name="Isar").to_file(file, layer="rivers")
    with pytest.raises(InputError, match=r"several layers of lines: roads, rivers.*\|layername=roads"):
        read_layer(file, "lines")
    assert_is_roads(read_layer(f"{file}|layername=roads"))
    with pytest.raises(InputError, match="no layer 'rails'"):
        read_layer(f"{file}|layername=rails")


def test_metres_without_a_reference_system_are_an_error(tmp_path):
    unmarked = ROADS.to_crs(25832).set_crs(None, allow_override=True)
    (tmp_path / "roads.geojson").write_text(unmarked.to_json())
    with pytest.raises(InputError, match="no coordinate reference system"):
        read_layer(unmarked)
    with pytest.raises(InputError, match="not longitude and latitude"):
        read_layer(tmp_path / "roads.geojson")


@pytest.mark.parametrize("coordinates", [[[11, 48], [11]], [[11, 48], ["a", "b"]], "none"])
def test_a_malformed_feature_does_not_vanish(tmp_path, coordinates):
    document = json.loads(ROADS.to_json())
    document["features"].append(
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": coordinates}}
    )
    (tmp_path / "roads.geojson").write_text(json.dumps(document))
    with pytest.raises(InputError, match="feature 2"):
        read_layer(tmp_path / "roads.geojson")


@pytest.mark.parametrize(
    "note", [{"exceededTransferLimit": True}, {"properties": {"exceededTransferLimit": True}}]
)
def test_one_page_of_an_arcgis_layer_is_not_taken_for_the_whole(tmp_path, note):
    (tmp_path / "roads.geojson").write_text(json.dumps(json.loads(ROADS.to_json()) | note))
    with pytest.raises(InputError, match="only one page"):
        read_layer(tmp_path / "roads.geojson")


def test_a_zip_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("cpp_gis.files.limits.MAX_UNPACKED_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "roads.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("roads.geojson", ROADS.to_json() + " " * 20_000)
    with pytest.raises(InputError, match="limit"):
        read_layer(tmp_path / "roads.zip")


def test_a_geodataframe_is_left_as_it_was():
    mine = ROADS.to_crs(25832).rename_geometry("shape")
    before = mine.copy()
    assert_is_roads(read_layer(mine))
    assert mine.equals(before)
