import csv
import json

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from pyproj import Geod

from cpp_gis.errors import InputError
from cpp_gis.options.kinds import FORMATS
from cpp_gis.options.table import OutputOptions
from tests.output.drawn import AWKWARD, AWKWARD_ORIGINS, TOUR, block, with_stops


def features(path):
    return json.loads(path.read_text(encoding="utf-8"))["features"]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_default_files_are_written(saved):
    names = {path.name for path in saved(block(TOUR)).glob("[!.]*")}
    assert names == {
        "tour.geojson",
        "tour.gpx",
        "tour.html",
        "tour.csv",
        "summary.json",
        "unserved.geojson",
        "plan.json",
    }


def test_the_summary_and_the_unserved_streets_are_always_written(saved):
    folder = saved(block(TOUR), "gpx")
    summary = json.loads((folder / "summary.json").read_text())
    assert [summary[key] for key in ("length_m", "served_m", "unserved_m")] == pytest.approx([800, 700, 100])
    (route,) = summary["routes"]
    assert [route.pop(key) for key in ("length_m", "served_m", "duration_s")] == pytest.approx([800, 700, 80])
    assert route == {"name": "", "demand": 0, "trips": 1, "capacity": None, "finished_s": [], "number": 1}
    assert [street["properties"]["reason"] for street in features(folder / "unserved.geojson")] == [
        "No way back."
    ]


def test_a_passage_knows_its_place_in_the_route_and_its_step(saved):
    tour = features(saved(block(TOUR), "geojson") / "tour.geojson")
    assert tour[2]["properties"] == {
        "route": 1,
        "seq": 3,
        "step": 3,
        "name": "Spur",
        "serve": False,
        "length_m": 100.0,
        "duration_s": 10.0,
        "source_id": "5",
        "trip": 1,
        "demand": 0,
    }


@pytest.mark.parametrize("origin", AWKWARD_ORIGINS)
def test_the_lines_join_and_keep_their_length_anywhere_on_earth(saved, origin):
    tour = features(saved(block(TOUR, origin=origin), "geojson") / "tour.geojson")
    lines = [passage["geometry"]["coordinates"] for passage in tour]
    assert [line[-1] for line in lines] == [line[0] for line in [*lines[1:], lines[0]]]
    assert all(round(degrees, 7) == degrees <= 180 for line in lines for point in line for degrees in point)
    lengths = [Geod(ellps="WGS84").line_length(*zip(*line, strict=True)) for line in lines]
    assert lengths == pytest.approx([200, 100, 100, 100, 200, 100], abs=0.05)


def test_the_sheet_tells_excel_its_encoding(saved):
    assert (saved(block(TOUR), "csv") / "tour.csv").read_bytes().startswith(b"\xef\xbb\xbfroute,step,")


def test_no_cell_of_a_sheet_runs_as_a_formula(saved):
    table = pd.DataFrame({"=head": ["=1+1", "@SUM(A1)", " +A1", "-2+3", "-33.9"]})
    folder = saved(with_stops(block(TOUR, names=AWKWARD), table, [0] * 5), "csv")
    cells = [row["'=head"] for row in rows(folder / "stops.csv")]
    assert cells == ["'=1+1", "'@SUM(A1)", "' +A1", "'-2+3", "-33.9"]
    assert {row["street"] for row in rows(folder / "tour.csv")} == {*AWKWARD, "'=1+1"} - {"=1+1"}


def test_each_route_gets_its_own_sheet_and_device_files(saved):
    folder = saved(block("bsb", "bcdab"), "csv,gpx,fit")
    assert sorted(path.name for path in folder.glob("tour*")) == [
        *(f"tour-{route}.{suffix}" for route in (1, 2) for suffix in ("csv", "fit", "gpx")),
        "tour.csv",
    ]
    assert rows(folder / "tour-1.csv") + rows(folder / "tour-2.csv") == rows(folder / "tour.csv")


def test_the_geopackage_has_a_layer_for_each_thing(saved):
    table = pd.DataFrame({"fid": ["x", "x"], "Name": ["A", "B"], "name": ["a", "b"]})
    path = saved(with_stops(block(TOUR), table, [0, 1]), "gpkg") / "tour.gpkg"
    layers = {name: gpd.read_file(path, layer=name) for name, _ in pyogrio.list_layers(path)}
    assert {name: len(layer) for name, layer in layers.items()} == {
        "tour": 6,
        "directions": 7,
        "unserved": 1,
        "stops": 2,
    }
    assert layers["directions"].geometry[1].coords[0] == layers["tour"].geometry[1].coords[0]
    assert layers["stops"][["fid_", "Name", "name_"]].iloc[1].tolist() == ["x", "B", "b"]


def test_a_plan_with_nothing_to_serve_is_written_without_device_files(saved):
    folder = saved(block(), FORMATS)
    assert features(folder / "tour.geojson") == rows(folder / "tour.csv") == []
    assert not [*folder.glob("*.gpx"), *folder.glob("*.fit"), *folder.glob("*.tcx")]


def test_the_same_plan_gives_the_same_bytes(saved):
    formats = [name for name in FORMATS if name != "gpkg"]  # which holds the time of writing
    first, second = (
        {path.name: path.read_bytes() for path in saved(block(TOUR), formats).iterdir()} for _ in range(2)
    )
    assert first == second


def test_formats_are_taken_as_people_type_them():
    assert OutputOptions.parse({"formats": " FIT, .gpx csv"}).formats == ("gpx", "csv", "fit")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": "gpx,dxf"}, "'dxf' is not known. Choose from geojson"),
        ({"units": "miles"}, "metric, imperial"),
        ({"stage_length": 10}, "stage_length='10km'"),
        ({"formats": "csv", "stage_length": 5000}, "add gpx, fit or tcx"),
        ({"formats": "fit", "gpx_turns": "osmand"}, "add gpx"),
        ({"tiles": "OpenStreetMap"}, "not a tile URL"),
    ],
)
def test_a_bad_option_names_its_remedy(options, message):
    with pytest.raises(InputError, match=message):
        OutputOptions.parse(options)
