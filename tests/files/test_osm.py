import json
import zlib

import numpy as np
import osmium
import pytest

import cpp_gis
from cpp_gis.files.osm import pbf_blocks
from cpp_gis.files.osm.data import ADDRESSES
from cpp_gis.files.osm.read import read_osm
from tests.fake_services import FakeServices, overpass_elements
from tests.streets.sketch import number, osm_xml, passages, tag_elements, way

TOWN_WITH_ADDRESSES = """<osm version="0.6">
<node id="1" lat="48" lon="11"><tag k="note" v=""/><tag k="maxheight:physical" v="3"/></node>
<node id="2" lat="48" lon="11.001"><tag k="highway" v="stop"/><tag k="direction" v="forward"/></node>
<node id="3" lat="48.0002" lon="11"><tag k="addr:housenumber" v="1"/></node>
<node id="4" lat="48.0002" lon="11.001"><tag k="addr:housenumber" v="9"/></node>
<node id="5" lat="48.0003" lon="11.001"><tag k="natural" v="tree"/></node>
<node id="9000000000" lat="48.0004" lon="11.001"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="name" v="Mäkitie"/></way>
<way id="2"><nd ref="3"/><nd ref="4"/><tag k="addr:interpolation" v="odd"/></way>
<way id="3"><nd ref="4"/><nd ref="9000000000"/><nd ref="5"/><nd ref="4"/></way>
<way id="4"><nd ref="3"/><nd ref="5"/><tag k="barrier" v="hedge"/></way>
<relation id="1"><member type="way" ref="1" role="street"/><member type="node" ref="3" role="house"/>
<tag k="type" v="associatedStreet"/></relation>
<relation id="2"><member type="way" ref="3" role="outer"/>
<tag k="type" v="multipolygon"/><tag k="addr:housenumber" v="11"/></relation>
<relation id="3"><member type="way" ref="4" role="outer"/><tag k="type" v="multipolygon"/></relation>
</osm>"""


def assert_are_the_addresses(data):
    assert data.node_tags == {3: {"addr:housenumber": "1"}, 4: {"addr:housenumber": "9"}}
    assert {n: list(way.nodes) for n, way in data.ways.items()} == {
        1: [1, 2],
        2: [3, 4],
        3: [4, 9000000000, 5, 4],
    }
    assert data.ways[1].tags["name"] == "Mäkitie"
    assert sorted(data.relations) == [1, 2]
    assert data.relations[1].members == [("w", 1, "street"), ("n", 3, "house")]
    assert data.locate(np.array([3, 9000000000])).tolist() == [[11, 48.0002], [11.001, 48.0004]]


def written(folder, form, text=TOWN_WITH_ADDRESSES):
    (xml := folder / "town.osm").write_text(text, encoding="utf-8")
    file = folder / "town"
    if form == "json":
        file.write_text(json.dumps({"elements": overpass_elements(xml)}))
    else:
        with osmium.SimpleWriter(osmium.io.File(str(file), form)) as writer:
            osmium.apply(str(xml), writer)
    return file


FORMS = ["osm", "osm.gz", "json", "pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=lz4"]


@pytest.mark.parametrize("form", FORMS)
def test_streets_come_with_the_nodes_that_stop_or_delay(tmp_path, form):
    data = read_osm(written(tmp_path, form))
    assert data.node_tags == {
        1: {"note": "", "maxheight:physical": "3"},
        2: {"highway": "stop", "direction": "forward"},
    }
    assert (list(data.ways), data.relations) == ([1], {})


@pytest.mark.parametrize("form", FORMS)
def test_addresses_come_with_their_relations_and_the_ways_of_those(tmp_path, form):
    assert_are_the_addresses(read_osm(written(tmp_path, form), ADDRESSES))


def test_the_addresses_of_a_large_pbf_are_read_around_the_window(tmp_path, monkeypatch):
    monkeypatch.setattr("cpp_gis.files.osm.pbf.WHOLE_FILE_NODES", 1)
    file = written(tmp_path, "pbf")
    assert_are_the_addresses(read_osm(file, ADDRESSES, lambda lon_lat: lon_lat[:, 0] > 11.0005))
    data = read_osm(file, ADDRESSES, lambda lon_lat: lon_lat[:, 1] > 48.00035)
    assert (list(data.ways), list(data.relations), list(data.node_tags)) == ([3], [2], [4])


def bare_way(letters):
    nodes = "".join(f'<nd ref="{number(letter)}"/>' for letter in letters)
    return f'<way id="{number(letters)}">{nodes}</way>'


def square(*outline, tags):
    members = "".join(f'<member type="way" ref="{number(name)}" role="outer"/>' for name in outline)
    return f'<relation id="1">{members}{tag_elements({"type": "multipolygon", **tags})}</relation>'


# Two streets end at a square, one of whose sides is a street itself.
TOWN_WITH_SQUARE = osm_xml(
    way("AB"),
    way("CF", "oneway:foot=yes"),
    bare_way("GH"),
    way("FI"),
    bare_way("BC"),
    bare_way("BEF"),
    square("BC", "CF", "BEF", tags={"highway": "pedestrian"}),
)
ACROSS_THE_SQUARE = ["AB", "BA", "BC", "BEF", "CB", "CF", "FEB", "FI", "IF"]


@pytest.mark.parametrize("form", FORMS)
def test_a_square_that_is_a_multipolygon_joins_its_streets(tmp_path, form):
    file = written(tmp_path, form, TOWN_WITH_SQUARE)
    streets = cpp_gis.read_streets(file, profile="walk")
    assert passages(streets) == ACROSS_THE_SQUARE
    assert sorted(streets.links["name"][streets.links["role"] == "served"]) == ["AB", "CF", "FI"]
    assert len(cpp_gis.read_streets(file).links) == 3


def test_a_download_and_a_window_bring_the_squares(tmp_path, monkeypatch):
    monkeypatch.setattr("cpp_gis.files.osm.pbf.WHOLE_FILE_NODES", 1)
    file, area = written(tmp_path, "pbf", TOWN_WITH_SQUARE), (10.999, 47.999, 11.001, 48.001)
    assert passages(cpp_gis.read_streets(file, area=area, profile="walk")) == ACROSS_THE_SQUARE
    with FakeServices.running(monkeypatch, tmp_path, tmp_path / "town.osm"):
        assert passages(cpp_gis.download_streets(area=area, profile="walk")) == ACROSS_THE_SQUARE


HISTORY = """<osm version="0.6">
<node id="1" version="1" lat="48" lon="11"><tag k="barrier" v="bollard"/></node>
<node id="1" version="2" lat="48.001" lon="11"/>
<node id="2" version="1" lat="48" lon="11.001"><tag k="barrier" v="gate"/></node>
<node id="2" version="2" visible="false"/>
<way id="1" version="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="service"/></way>
<way id="1" version="2" visible="false"/>
<way id="2" version="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="service"/></way>
<way id="2" version="2"><nd ref="1"/><nd ref="2"/><tag k="barrier" v="hedge"/></way>
<way id="3" version="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="track"/></way>
<way id="3" version="2"><nd ref="1"/><nd ref="2"/><tag k="highway" v="service"/></way>
<relation id="1" version="1"><member type="way" ref="3" role="to"/><tag k="type" v="restriction"/></relation>
<relation id="1" version="2" visible="false"/>
</osm>"""


@pytest.mark.parametrize("form", ["osh", "osh.pbf"])
def test_of_a_history_only_the_present_counts(tmp_path, form):
    data = read_osm(written(tmp_path, form, HISTORY))
    assert {number: way.tags for number, way in data.ways.items()} == {3: {"highway": "service"}}
    assert (data.node_tags, data.relations) == ({}, {})
    assert data.locate(np.array([1])).tolist() == [[11, 48.001]]


DELETED_WITH_ALL_THEY_HAD = """<osm version="0.6">
<node id="1" version="1" lat="48" lon="11"/>
<node id="2" version="2" lat="48" lon="11.001" visible="false"><tag k="barrier" v="gate"/></node>
<way id="1" version="2" visible="false"><nd ref="1"/><nd ref="2"/><tag k="highway" v="track"/></way>
<way id="2" version="48" uid="48"><nd ref="1"/><nd ref="2"/><tag k="highway" v="service"/></way>
<relation id="1" version="2" visible="false">
<member type="way" ref="2" role="to"/><tag k="type" v="restriction"/></relation>
</osm>"""


@pytest.mark.parametrize("form", ["osh", "osh.pbf", "osh.pbf,pbf_dense_nodes=false"])
def test_a_deleted_object_is_left_out_even_if_it_kept_its_tags(tmp_path, form):
    data = read_osm(written(tmp_path, form, DELETED_WITH_ALL_THEY_HAD))
    assert (list(data.ways), data.node_tags, data.relations) == ([2], {}, {})
    assert list(data.node_ids) == [1]


@pytest.mark.parametrize("area", [None, (10.999, 47.999, 11.001, 48.001)])
def test_a_pbf_may_keep_locations_on_its_ways(tmp_path, monkeypatch, area):
    monkeypatch.setattr("cpp_gis.files.osm.pbf.WHOLE_FILE_NODES", -1)
    text = TOWN_WITH_SQUARE.replace("></node>", '><tag k="natural" v="tree"/></node>', 1)
    xml, file = written(tmp_path, "osm", text), tmp_path / "located.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(file), "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(osmium.io.File(str(xml), "osm")).with_locations():
            if not item.is_node() or len(item.tags):
                writer.add(item)
    assert passages(cpp_gis.read_streets(file, area=area, profile="walk")) == ACROSS_THE_SQUARE


def test_a_pbf_may_have_its_own_granularity_and_origin(tmp_path):
    def framed(kind, **content):
        blob = message("Blob", **content).SerializeToString()
        header = message("BlobHeader", type=kind, datasize=len(blob)).SerializeToString()
        return len(header).to_bytes(4) + header + blob

    def message(name, **fields):
        return pbf_blocks._message_classes()[f"osm.{name}"](**fields)

    nodes = [{"id": 7, "lon": -5, "lat": 2}]
    block = message("Block", groups=[{"nodes": nodes}], granularity=10**6, lon=11 * 10**9, lat=-48 * 10**9)
    (file := tmp_path / "coarse.pbf").write_bytes(
        framed(b"OSMHeader", raw=b"") + framed(b"OSMData", zlib_data=zlib.compress(block.SerializeToString()))
    )
    assert read_osm(file).locate(np.array([7])).tolist() == [[10.995, -47.998]]


def test_a_second_look_at_a_block_keeps_the_tags_from_the_first(tmp_path, monkeypatch):
    monkeypatch.setattr("cpp_gis.files.osm.pbf.WHOLE_FILE_NODES", 1)
    data = read_osm(written(tmp_path, "pbf"), window=lambda lon_lat: lon_lat[:, 0] < 11.0005)
    assert sorted(data.node_tags) == [1, 2]
