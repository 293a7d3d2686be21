"""The plugin in real QGIS. Each plan starts a Python, so a test asks much of one run."""

import math
import os
import sys
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj
import pytest
import shapely

import cpp_gis
from cpp_gis.files.layers import read_layer
from cpp_gis.output.scene import DEADHEAD_COLOUR, FACILITY_COLOUR, UNSERVED_COLOUR, route_colour
from cpp_gis.qgis.archive import definition
from cpp_gis.qgis.parameters import parameters
from tests.checker import assert_sound
from tests.fake_services import FakeServices
from tests.planning.towns import line

BLOCK = """
    A B C

    D E F  G
"""
WAYS = {"AB": {"oneway": "yes"}, "BC": {}, "AD": {}, "BE": {}, "CF": {}, "DE": {}, "EF": {}}
AWKWARD = '-o "Rue" <b>d\'Été</b>; $HOME|x'


@pytest.fixture
def block(town):
    return town(BLOCK, WAYS)


def wkt(point):
    return shapely.Point(point[::-1]).wkt


def picked(point, crs="EPSG:3857"):
    """A point as a click on the map gives it."""
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*point[::-1])
    return f"{x},{y} [{crs}]"


def read(desktop, folder, **values):
    """What the installation would get for these parameters, or the error."""
    definitions = [definition(parameter) for parameter in parameters()]
    return desktop.read_widgets(definitions=definitions, values=values, work=folder)


def fake_python(folder, script):
    path = folder / "python"
    path.write_text(f"#!{sys.executable} -IS\nimport json, os, sys, time\n{script}\n")
    path.chmod(0o755)
    return path


def test_qgis_process_plans_on_an_osm_file_with_its_restrictions(qgis_process, town, tmp_path):
    block = town(BLOCK, WAYS, ["no_right_turn AB B BE"])
    (tmp_path / "geopandas.py").write_text("raise SystemExit('A file of the user was imported.')")
    done = qgis_process(
        *("STREETS=town.osm", f"START={picked(block.at('A'))}", "END_ANYWHERE=true", "PROFILE=drive"),
        *("SKIP_WHERE=name=CF", "SKIP_WHERE=name=DE", "FORMATS=geojson", "FORMATS=fit", "SEED=0"),
        *(f"TOUR={tmp_path}/tour.shp", f"FOLDER={tmp_path}/my round"),
    )

    assert done.returncode == 0, done.stdout + done.stderr
    folder = tmp_path / "my round"
    assert_sound(folder, block.path, start=block.at("A"), end="anywhere", skip=["name=CF", "name=DE"])
    assert {path.name for path in folder.glob("tour*")} == {"tour.geojson", "tour.fit"}
    layer, written = gpd.read_file(tmp_path / "tour.shp"), gpd.read_file(folder / "tour.geojson")
    assert layer.geometry.geom_equals_exact(written.geometry, 1e-9).all()
    assert "Served: 1.0 km of streets" in done.stdout


def test_qgis_process_prices_assigned_visits_and_keeps_their_routes(qgis_process, block, tmp_path):
    points = [shapely.Point(block.at(letter, 50, 5)[::-1]) for letter in "BDE"]
    stops = gpd.GeoDataFrame({"van": [7, 12, 12], "seq": [1, 2, 1]}, geometry=points, crs=4326)
    stops.to_file(tmp_path / "stops.gpkg")
    job = "STREETS=town.osm", f"START={picked(block.at('A'))}", "VISIT=stops.gpkg"
    for name, given in (
        ("today", ("ASSIGN_VISIT_COLUMN=van", "ORDER_VISIT_COLUMN=seq")),
        ("kept", (f"KEEP_FOLDER={tmp_path}/today", "ROUTES=2")),
    ):
        done = qgis_process(*job, *given, f"TOUR={tmp_path}/{name}.gpkg", f"FOLDER={tmp_path}/{name}")
        assert done.returncode == 0, done.stdout + done.stderr
        visits = pd.read_csv(tmp_path / name / "stops.csv")
        assert visits[["route", "seq"]].to_numpy().tolist() == [[7, 1], [12, 1], [12, 2]]


def test_the_dialog_has_each_parameter_and_the_rare_ones_under_advanced(desktop):
    shown = desktop.parameters()
    outputs = ["TOUR", "DIRECTIONS", "UNSERVED", "STOPS", "FACILITIES", "FOLDER"]
    assert list(shown) == [*(parameter.name for parameter in parameters()), *outputs]
    assert shown["START"] == {"type": "point", "advanced": False}
    assert shown["ONEWAY_COLUMN"] == {"type": "field", "advanced": True}


def test_the_dialog_plans_on_selected_features_and_loads_styled_layers(desktop, block):
    ways = {"FG": "FT", "AB": "FT", "BC": "B", "AD": "B", "BE": "B", "CF": "B", "DE": "B", "EF": "B"}
    rows = [[line(*map(block.at, way)).wkt, way, "other", code, 7] for way, code in ways.items()]
    streets = desktop.add_layer(
        name=AWKWARD,
        uri="LineString?crs=EPSG:32632&field=--title:string&field=name:string&field=geom:string&field=x:int",
        rows=[[line(block.at("A"), block.at("E")).wkt, "not selected", "", "?", 0], *rows],
        selected=list(range(2, 10)),
    )
    stops = desktop.add_layer(
        name="Stops to make",
        uri="Point?crs=EPSG:4326&field=customer:string&field=Customer:string&field=fid:string&field=on:date",
        rows=[
            [wkt(block.at("B", east=100)), AWKWARD, "007", "same", {"date": [2026, 3, 1]}],
            [wkt(block.at("D", east=100)), "=1+1", None, "same", None],
            [wkt(block.at("F", east=200)), "No way back", "", "", None],
        ],
    )
    area = desktop.add_layer(
        name="District", uri="Polygon?crs=EPSG:3857", rows=[[block.box("A", -50, -300, 800, 50).wkt]]
    )
    values = {"STREETS": streets, "SERVE": stops, "AREA": area, "START": picked(block.at("A")), "ROUTES": 2}
    run = desktop.run_dialog(
        values=values | {"NAME_COLUMN": "--title", "ONEWAY_COLUMN": "geom"}, selected_only=["STREETS"]
    )

    assert set(run["layers"]) == {"Tour", "Directions", "Unserved", "Stops"}, run["log"]
    tour, steps, unserved, stops = map(run["layers"].get, ["Tour", "Directions", "Unserved", "Stops"])
    assert tour["crs"] == "EPSG:32632"
    served = {(row["name"], int(row["source_id"])) for row in tour["rows"] if row["serve"]}
    assert served == {("BC", 4), ("DE", 8)}
    assert tour["legend"] == ["Route 1", "Served", "Deadhead", "Route 2", "Served", "Deadhead"]
    assert {route_colour(0), route_colour(1)} <= set(tour["colours"])
    assert (steps["label"], stops["label"], unserved["label"]) == ("step", "order", "reason")
    assert [row["name"] for row in unserved["rows"]] == ["FG"]
    assert unserved["legend"] == [unserved["rows"][0]["reason"]]
    assert UNSERVED_COLOUR in unserved["colours"]
    assert {route_colour(0), route_colour(1), UNSERVED_COLOUR} <= set(stops["colours"])
    assert {(row["customer"], row["Customer_"], row["on"]) for row in stops["rows"]} == {
        (AWKWARD, "007", "2026-03-01"),
        ("=1+1", "", ""),
        ("No way back", "", ""),
    }
    assert f"Reading “{AWKWARD}”" in run["log"]
    assert "Stops: 2 of 3 visited" in run["log"]
    assert "leaflet" in Path(run["pages"][0]).read_text(encoding="utf-8")


def test_couriers_routes_are_solid_and_keep_the_colours_of_their_numbers(desktop, block):
    doors = [[wkt(block.at("A", east=100)), 7], [wkt(block.at("E", east=100)), 12]]
    stops = desktop.add_layer(name="Parcels", uri="Point?crs=EPSG:4326&field=van:integer", rows=doors)
    values = {"STREETS_FILE": block.path, "VISIT": stops, "START": picked(block.at("A"))}
    run = desktop.run_dialog(values=values | {"ASSIGN_VISIT_COLUMN": "van"})

    assert set(run["layers"]) == {"Tour", "Directions", "Stops"}, run["log"]
    assert run["layers"]["Tour"]["legend"] == ["Route 7", "Route 12"]
    for layer in run["layers"].values():
        assert {route_colour(6), route_colour(11)} <= set(layer["colours"])


def test_the_dialog_plans_a_refuse_round_for_a_fleet_of_points(desktop, block, tmp_path):
    lorries = desktop.add_layer(
        name="Lorries",
        uri="Point?crs=EPSG:32632&field=name:string&field=capacity:string",
        rows=[[wkt(block.at("A")), AWKWARD, "5t"], [wkt(block.at("C")), "Small", None]],
    )
    loads = {"CAPACITY": "2.5t", "DEMAND": "10t/km", "DUMP": picked(block.at("E")), "FLEET": lorries}
    run = desktop.run_dialog(values={"STREETS_FILE": block.path, "FOLDER": tmp_path / "round", **loads})

    assert set(run["layers"]) == {"Tour", "Directions", "Facilities"}, run["log"]
    tour, steps, dumps = map(run["layers"].get, ["Tour", "Directions", "Facilities"])
    assert tour["legend"][::3] == [f"Route 1 ({AWKWARD})", "Route 2 (Small)"]
    steps = pd.DataFrame(steps["rows"])
    starts = steps.groupby("vehicle")[["lat", "lon"]].first()
    assert [*starts.loc[AWKWARD], *starts.loc["Small"]] == pytest.approx([*block.at("A"), *block.at("C")])
    # Each of the seven streets yields 2 t: the large lorry holds two of them, and the small one only one.
    assert steps.groupby("vehicle")["load"].max().to_dict() == pytest.approx({AWKWARD: 4, "Small": 2}, 0.01)
    halts = steps[steps["manoeuvre"] == "dump"]
    assert tuple(halts[["lat", "lon"]].drop_duplicates().squeeze()) == pytest.approx(block.at("E"))
    assert dumps["rows"] == [
        {"name": "Dump", "kind": "dump", "visits": len(halts), "amount": pytest.approx(14, 0.01)}
    ]
    assert (dumps["legend"], dumps["label"]) == (["Dump"], "name")
    assert FACILITY_COLOUR in dumps["colours"]


def test_a_model_downloads_an_extent_and_hands_the_tour_on(desktop, block, monkeypatch, tmp_path):
    west, south, east, north = (
        gpd.GeoSeries([block.box("A", -50, -250, 450, 50)], crs=4326).to_crs(3857)[0].bounds
    )
    with FakeServices.running(monkeypatch, tmp_path, block.path) as services:
        desktop.set_variables(
            **{n: v for n, v in os.environ.items() if n.startswith(("CPP_GIS", "no_proxy"))}
        )
        run = desktop.run_model(values={"AREA_EXTENT": f"{west},{east},{south},{north} [EPSG:3857]"})

    assert services.requests, run["log"]
    tour, centres = run["layers"]["plan"], run["layers"]["centres"]
    assert sorted(row["name"] for row in tour["rows"] if row["serve"]) == sorted(WAYS)
    assert len(centres["rows"]) == len(tour["rows"])
    assert {route_colour(0), DEADHEAD_COLOUR} <= set(tour["colours"])


def test_cancel_keeps_the_best_plan_so_far(desktop, tmp_path):
    values = {"STREETS_FILE": cpp_gis.sample_path(), "ROUTES": 3, "TIME_LIMIT": "1h", "FOLDER": tmp_path}
    run = desktop.run_dialog(
        values=values, ticked={"FORMATS": ["geojson", "tcx"]}, cancel_at="Cancel keeps it"
    )

    assert "The search was stopped early" in run["log"]
    assert any(0 < share < 100 for share in run["progress"])
    assert_sound(tmp_path, cpp_gis.sample_path(), routes=3)
    assert {path.suffix for path in tmp_path.glob("tour*")} == {".geojson", ".tcx"}
    tour = run["layers"]["Tour"]
    assert len(tour["rows"]) == len(gpd.read_file(tmp_path / "tour.geojson"))
    assert "Route 3" in tour["legend"]
    assert "Stops" not in run["layers"]


@pytest.mark.parametrize("run_in", ["run_dialog", "run_model"])
def test_cancel_before_there_is_a_plan_ends_the_process(desktop, tmp_path, run_in):
    script = "print(json.dumps({'event': 'info', 'text': f'Waiting in {os.getpid()}.'}), flush=True)"
    desktop.new_project(installation=fake_python(tmp_path, f"{script}; time.sleep(600)"))
    run = getattr(desktop, run_in)(values={}, cancel_at="Waiting in")

    assert "Cancelled before there was a plan." in run["log"]
    assert not run["layers"]
    with pytest.raises(ProcessLookupError):
        os.kill(int(run["log"].partition("Waiting in ")[2].partition(".")[0]), 0)


def test_an_error_is_one_message_with_the_label_of_its_parameter(desktop, block):
    run = desktop.run_dialog(values={"STREETS_FILE": block.path, "MAX_TIME": "-h"})
    assert run["log"].count("“Max time (in s, min or h)”: '-h' is not a duration.") == 1
    assert "Traceback" not in run["log"]


def test_the_setting_names_another_installation_which_gets_no_variable_of_qgis(desktop, tmp_path):
    fake_python(tmp_path, "print(json.dumps({'event': 'error', 'text': 'It has ' + ' '.join(os.environ)}))")
    (tmp_path / "cpp-gis").touch()
    desktop.new_project(installation=tmp_path / "cpp-gis")
    desktop.set_variables(PYTHONSTARTUP="x", GDAL_CACHEMAX="64", PROJ_NETWORK="OFF", KEPT="x")
    variables = desktop.run_dialog(values={})["log"].partition("It has ")[2].splitlines()[0].split()

    assert "KEPT" in variables
    assert not [name for name in variables if name.startswith(("PYTHON", "GDAL", "PROJ"))]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "cpp-gis was not found: there is no"),
        ("sys.exit(\"No module named 'cpp_gis'\")", "has no cpp-gis that this plugin can run. Choose the"),
        ("sys.exit('MemoryError')", "ended without a result, with status 1.\nMemoryError"),
    ],
)
def test_a_missing_or_broken_installation_is_named(desktop, tmp_path, script, message):
    desktop.new_project(installation=fake_python(tmp_path, script) if script else tmp_path / "gone")
    assert message in desktop.run_dialog(values={})["log"]


def test_facilities_and_tables_are_read_from_their_widgets(desktop, block, tmp_path):
    sites = desktop.add_layer(name="Sites", uri="MultiPointZ?crs=EPSG:32632", rows=[[wkt(block.at("F"))]])
    uri = "None?field=name:string&field=capacity:double"
    vans = desktop.add_layer(name="Vans", uri=uri, rows=[["", AWKWARD, 8.0], ["", "007", None]])
    values = read(desktop, tmp_path, DUMP=picked((48.0, 11.0)), DUMP_LAYER=sites, FLEET=vans)

    assert values["DUMP"] == "48.00000000,11.00000000"
    (site,) = gpd.read_file(values["DUMP_LAYER"]).geometry
    assert (site.centroid.y, site.centroid.x) == pytest.approx(block.at("F"))
    table = pd.read_csv(values["FLEET"], dtype=str, keep_default_na=False)
    assert table.to_dict("list") == {"name": [AWKWARD, "007"], "capacity": ["8", ""]}


def test_a_layer_is_copied_as_qgis_shows_it(desktop, block, tmp_path):
    lines = [line(*map(block.at, way)) for way in WAYS]
    roads = gpd.GeoDataFrame({"name": list(WAYS)}, geometry=lines, crs=4326)
    roads.to_file(tmp_path / "roads.shp")
    roads.to_crs(32632).to_file(tmp_path / "city.sqlite", layer="roads", driver="SQLite", SPATIALITE="YES")
    database = f"dbname='{tmp_path}/city.sqlite' table=\"roads\" (geometry)"
    filtered = desktop.open_layer(uri=database, provider="spatialite", subset="name LIKE 'B%'")
    edited = desktop.open_layer(uri=tmp_path / "roads.shp", provider="ogr", drawn=lines[0].reverse().wkt)
    arc = "CIRCULARSTRING (11 48, 11.001 48.001, 11.002 48)"
    uri = "CircularString?crs=EPSG:4326&field=serve:boolean&field=tags:stringlist"
    curved = desktop.add_layer(name="Curved", uri=uri, rows=[[arc, False, ["a", "b"]]])
    values = read(desktop, tmp_path, STREETS=filtered, SKIP=edited, DONE_LAYER=curved)

    assert list(read_layer(values["STREETS"])["name"]) == ["BC", "BE"]
    assert list(read_layer(values["SKIP"])["name"].loc[0:]) == list(WAYS)
    assert len(read_layer(values["SKIP"])) == len(WAYS) + 1
    bend = read_layer(values["DONE_LAYER"]).iloc[0]
    assert (bend["serve"], bend["tags"]) == (False, "a;b")
    assert bend.geometry.length == pytest.approx(0.001 * math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("uri", "rows", "message"),
    [
        ("LineString?crs=EPSG:4326", [], "STREETS: “Roads” has no features, or none is selected."),
        ("LineString?crs=", [["LINESTRING (0 0, 1 1)"]], "“Roads” has no CRS."),
    ],
)
def test_a_layer_that_cannot_be_used_is_named(desktop, tmp_path, uri, rows, message):
    assert message in read(desktop, tmp_path, STREETS=desktop.add_layer(name="Roads", uri=uri, rows=rows))


def test_coordinates_without_a_crs_are_in_that_of_the_project_or_else_degrees(desktop, tmp_path):
    assert read(desktop, tmp_path, START="111319.4908,0") == {"START": "0.00000000,1.00000000"}
    desktop.new_project(crs="")
    assert read(desktop, tmp_path, START="-71.1,42.4", AREA_EXTENT="-71.2,-71.1,42.3,42.4") == {
        "START": "42.40000000,-71.10000000",
        "AREA_EXTENT": "-71.20000000,42.30000000,-71.10000000,42.40000000",
    }
    assert "START is not on Earth" in read(desktop, tmp_path, START="385900,6672300")
