"""Damaged input is read or refused with a CppGisError, never anything else."""

import contextlib
import gzip
import io
import json
import os
import random
import re
import zipfile

import networkx as nx
import openpyxl
import osmium
import pytest

from cpp_gis import units
from cpp_gis.errors import CppGisError
from cpp_gis.files.areas import read_area, read_around
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.files.points import read_points
from cpp_gis.files.tracks import read_tracks
from cpp_gis.streets.read import read_streets
from cpp_gis.streets.speeds import speed_limit_kmh
from tests.fake_services import overpass_elements
from tests.files.recordings import RECORDINGS
from tests.files.test_areas import FEATURE, KML
from tests.files.test_edge_lists import INSTANCE
from tests.streets.sketch import osm_xml, restriction, way
from tests.streets.test_from_layer import layer

# Raise this to search harder.
ROUNDS = int(os.environ.get("DAMAGE_ROUNDS", "60"))
ODD_VALUES = [
    b"",
    b"0",
    b"-1",
    b"nan",
    b"NaN",
    b"1e999",
    b"9" * 30,
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'"',
    b"x",
    b"\xc2\xb2",
    b"\0",
]


def damage(content, rng):
    """Cut, garble, drop or repeat a stretch, or replace one word, number or JSON value."""
    start = rng.randrange(len(content))
    stop = start + rng.randint(1, 40)
    words = list(re.finditer(rng.choice([rb"[-\w.]+", rb'"[^"]*"|\[[^][]*\]|\{[^{}]*\}|[-\d.]+']), content))
    if words and rng.random() < 0.6:
        word = rng.choice(words)
        return (
            content[: word.start()] + rng.choice([*ODD_VALUES, rng.choice(words)[0]]) + content[word.end() :]
        )
    return rng.choice(
        [
            content[:start],
            content[:start] + rng.randbytes(1) + content[start + 1 :],
            content[:start] + content[stop:],
            content[:stop] + content[start:],
        ]
    )


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    bans = [
        restriction("AB", "BE", "DE", "restriction=no_u_turn"),
        restriction("DE", "E", "BE", "restriction=only_left_turn", 2),
    ]
    xml = osm_xml(
        way("AB", "maxspeed=30"), way("BE"), way("DE", "oneway=yes"), *bans, D="barrier=gate"
    ).encode()
    (folder / "map.osm").write_bytes(xml)
    with osmium.SimpleWriter(osmium.io.File(str(folder / "map.pbf"), "pbf,pbf_compression=none")) as writer:
        osmium.apply(str(folder / "map.osm"), writer)
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": "11", "y": "48"}), (2, {"x": "11.1", "y": "48"})])
    graph.add_edge(1, 2, osmid="[1, 2]", geometry="LINESTRING (11 48, 11 48.1, 11.1 48)")
    lines = layer("ABC", "BE", oneway=["FT", "B"])
    lines.to_file(folder / "lines.shp.zip")
    book = openpyxl.Workbook()
    book.active.append(["lat", "lon"])
    book.active.append([48, 11])
    book.save(folder / "stops.xlsx")
    return RECORDINGS | {
        "map.osm": xml,
        "map.osm.gz": gzip.compress(xml, mtime=0),
        "map.pbf": (folder / "map.pbf").read_bytes(),
        "reply.json": json.dumps({"elements": overpass_elements(folder / "map.osm")}).encode(),
        "map.graphml": "\n".join(nx.generate_graphml(graph)).encode(),
        "lines.geojson": lines.to_json().encode(),
        "lines.zip": stored(folder / "lines.shp.zip"),
        "area.geojson": json.dumps(FEATURE).encode(),
        "area.kml": KML.encode(),
        "stops.csv": 'Stops\nname;lat;lon\n"Müller; A";48,5 N;11°15\'\nLee;48;11\n'.encode(),
        "stops.xlsx": stored(folder / "stops.xlsx"),
        "edges.csv": b"from,to,cost,oneway,reverse_cost,required\n1,2,1.5,yes,,1\n2,1,3,no,4,0\n",
        "instance": INSTANCE.encode("latin-1"),
    }


def stored(file):
    """Repack a zip archive without dates, so that each run damages the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name))
    return packed.getvalue()


READERS = {
    **dict.fromkeys(
        ("map.osm", "map.osm.gz", "map.pbf", "reply.json", "map.graphml", "lines.geojson", "lines.zip"),
        read_streets,
    ),
    **dict.fromkeys(("area.geojson", "area.kml"), read_area),
    **dict.fromkeys(("stops.csv", "stops.xlsx"), read_points),
    **dict.fromkeys(("edges.csv", "instance"), read_edge_list),
    **dict.fromkeys(RECORDINGS, read_tracks),
}


@pytest.mark.parametrize("name", READERS)
def test_damaged_files(samples, tmp_path, name):
    file, rng, refused = tmp_path / name, random.Random(name), 0
    file.write_bytes(samples[name])
    READERS[name](file)
    for _ in range(ROUNDS):
        file.write_bytes(damage(samples[name], rng))
        try:
            READERS[name](file)
        except CppGisError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (units.parse_length, "1.5 km"),
        (units.parse_duration, "1h 30min"),
        (units.parse_speed, "12 km/h"),
        (units.parse_point, "33°30'10.5\"S, 70.25 W"),
        (read_area, "11.5, 48, 12, 48.5"),
        (read_around, "48.1,11.5,800m"),
        (speed_limit_kmh, "DE:zone:30;25 mph"),
    ],
)
def test_damaged_options(parse, text):
    rng = random.Random(text)
    assert parse(text)
    for _ in range(5 * ROUNDS):
        with contextlib.suppress(CppGisError):
            parse(damage(text.encode(), rng).decode(errors="replace"))
