import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import cpp_gis
from cpp_gis.planning.formulate import solving
from tests.checker import assert_sound
from tests.fake_services import FakeServices

BLOCK = "A B\nC D"


@pytest.fixture
def block(town):
    return town(BLOCK, "AB BD DC CA")


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(solving, "find_routes", lambda *_: pytest.fail("The search began."))


def test_results_go_to_standard_output_and_progress_to_standard_error(command, block):
    outcome = command("plan", block.path)
    assert outcome.status == 0
    assert all(text in outcome.out for text in ["600 m", "Deadhead", "proven optimal", "tour.gpx"])
    assert "Planning" in outcome.err and "Planning" not in outcome.out
    written = {
        "tour.geojson",
        "tour.gpx",
        "tour.html",
        "tour.csv",
        "summary.json",
        "unserved.geojson",
        "plan.json",
    }
    assert {path.name for path in Path("tour").glob("[!.]*")} == written
    assert_sound("tour", block.path)


def test_json_is_the_summary_file_and_quiet_is_quiet(command, block):
    outcome = command(
        "plan", block.path, "--json", "--quiet", "-o", "out", "--format", "gpx", "--format", "fit"
    )
    assert (json.loads(outcome.out), outcome.err) == (json.loads(Path("out/summary.json").read_text()), "")
    assert {path.name for path in Path("out").glob("tour*")} == {"tour.gpx", "tour.fit"}


def test_imperial_units_are_for_people_only(command, block):
    assert "0.4 mi" in command("plan", block.path, "--units", "imperial").out
    assert_sound("tour", block.path)


def test_a_warning_shows_even_when_quiet(command, block):
    assert "Warning: --serve" in command("plan", block.path, "--quiet", "--serve", "name=AB,[red]XY").err


@pytest.mark.parametrize("separator", [",", ", "])
def test_negative_coordinates_need_no_quotes(command, town, separator):
    place = town(BLOCK, "ABDCA", centre=(-33.9, -70.6))
    start = separator.join(map(str, place.at("A", 50))).split()
    assert command("plan", place.path, "--area", "-71,-34,-70,-33", "--start", *start).status == 0
    assert_sound("tour", place.path, start=place.at("A", 50))


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--max-length", "far"], "--max-length"),
        (["--max-time", "0"], "--max-time"),
        (["--start", "home"], "LAT,LON"),
        (["--done", ""], "--done' is empty"),
        (["--speed", "0"], "--speed"),
        (["--routes", "0"], "--routes"),
        (["--profile", "boat"], "--profile"),
        (["--format", "pdf"], "geojson"),
        (["--time-limit", "-1"], "--time-limit"),
        (["--u-turn-penalty", "20s"], "--minimize"),
        (["--around", "48,11"], "LAT,LON,DISTANCE"),
        (["--around", "48,11,1km", "--place", "Town"], "only one"),
        (["--area-where", "name=A"], "--area"),
        (["--stage-length", "5"], "--stage-length"),
    ],
)
def test_wrong_usage_exits_with_2_before_the_search(command, block, no_search, flags, named):
    outcome = command("plan", block.path, *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert named in outcome.err


def test_no_streets_and_no_area_is_wrong_usage(command):
    assert command("plan").status == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.osm"],
        ["cut.osm"],
        ["town.osm", "--area", "1,1,2,2"],
        ["town.osm", "--start", "139.7,35.6"],
        ["town.osm", "--done", "missing.gpx"],
        ["town.osm", "--done", "~no-such-user/runs"],
        ["town.osm", "--serve", "addresses.csv"],
        ["town.osm", "--done", "tour/tour.geojson"],
    ],
)
def test_bad_input_gets_one_message_and_leaves_earlier_results(command, block, arguments):
    Path("cut.osm").write_bytes(block.path.read_bytes()[:300])
    Path("addresses.csv").write_text("street,number\nElm Street,4\n")
    command("plan", block.path, "--format", "geojson")
    before = {path: path.read_bytes() for path in Path("tour").iterdir()}

    outcome = command("plan", *arguments, "--quiet")
    assert (outcome.status, outcome.out) == (1, "")
    assert outcome.err.startswith("Error: ") and outcome.err.count("\n") == 1
    assert {path: path.read_bytes() for path in Path("tour").iterdir()} == before


def test_the_folder_is_checked_before_the_search(command, block, no_search):
    Path("taken").write_text("mine")
    assert command("plan", block.path, "-o", "taken").status == 1


def test_with_nothing_left_it_says_so(command, block):
    command("plan", block.path, "-o", "first", "--format", "geojson")
    outcome = command("plan", block.path, "--done", "first/tour.geojson")
    assert (outcome.status, outcome.out.splitlines()[0]) == (0, "Nothing is left to serve.")


def test_a_limit_without_its_unit_is_pointed_out(command, block):
    outcome = command("plan", block.path, "--max-time", "6")
    assert outcome.status == 1 and "only 6 seconds" in outcome.err and "6h" in outcome.err


def test_a_limited_plan_says_what_is_done_and_what_its_bound_covers(command, block):
    command("plan", block.path, "--serve", "name=AB", "-o", "first", "--format", "geojson")
    outcome = command(
        "plan", block.path, "--done", "first", "--routes", 1, "--max-length", 450, "--profile", "walk"
    )
    assert "200 m before (33% of the wanted streets)" in outcome.out and "for these streets" in outcome.out
    assert_sound("tour", block.path, profile="walk", done="first", routes=1, max_length=450)


def test_ctrl_c_stops_the_search_and_writes_the_best_tour(command, block, monkeypatch):
    find_routes, handler = solving.find_routes, signal.getsignal(signal.SIGINT)

    def interrupted(problem, search, *rest):
        def progress(cost, bound):
            search.progress(cost, bound)
            if not search.stop.is_set():
                signal.raise_signal(signal.SIGINT)

        return find_routes(problem, replace(search, progress=progress), *rest)

    monkeypatch.setattr(solving, "find_routes", interrupted)
    outcome = command("plan", block.path)
    assert outcome.status == 0 and "stopped early" in outcome.err
    assert signal.getsignal(signal.SIGINT) == handler
    assert_sound("tour", block.path)


def test_ctrl_c_before_there_is_a_tour_quits(command, block, monkeypatch):
    monkeypatch.setattr(solving, "find_routes", lambda *_: signal.raise_signal(signal.SIGINT))
    assert command("plan", block.path).status == 130
    assert not Path("tour").exists()


def test_a_download_reaches_to_a_depot_outside_the_place(command, town, monkeypatch, tmp_path):
    place = town("A B" + " " * 30 + "E" + " " * 20 + "F\nC D", "ABDCA BE EF")
    area = place.box("A", -10, -110, 210, 10)
    with FakeServices.running(monkeypatch, tmp_path, place.path) as services:
        services.add_place("Old Town, Somewhere", area)
        outcome = command("plan", "--place", "Old Town", "--start", ",".join(map(str, place.at("F"))))
    assert "Old Town, Somewhere" in outcome.err
    assert_sound("tour", place.path, area=area, start=place.at("F"))


@pytest.mark.parametrize("district", ["helsinki", "kotka"])
def test_demo(command, district):
    assert command("demo", district).status == 0
    assert_sound("tour", Path(__file__).parents[2] / "sample_areas" / f"{district}.osm.pbf")


def test_help_has_groups_and_examples(command):
    text = command("plan", "--help").out
    assert all(part in text for part in ["Which streets", "Examples", "policies/nominatim"])
    assert command("--version").out == f"cpp-gis {cpp_gis.__version__}\n"


@pytest.mark.parametrize("arguments", [["-c", "import cpp_gis"], ["-m", "cpp_gis", "plan", "--help"]])
def test_import_and_help_load_no_heavy_library(arguments):
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, check=True
    )
    assert b"cpp_gis" in imports.stderr and b"numpy" not in imports.stderr


def test_an_option_that_takes_one_value_warns_when_given_twice(command, block):
    outcome = command("plan", block.path, "-q", "-q", "-o", "a", "--output=b", "--format=gpx", "--format=csv")
    assert outcome.err == "Warning: --output takes one value and was given 2. The last one counts.\n"
    assert Path("b/tour.gpx").exists() and not Path("a").exists()
