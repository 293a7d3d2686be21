"""Planning in a process of its own, as a front end and as an installed QGIS plugin call it."""

import json
import subprocess
import sys
from pathlib import Path

import pyogrio
import pytest

import cpp_gis
from cpp_gis.background.process import PlanProcess


@pytest.fixture
def street(town):
    return town("A B C", "AB BC").path


def test_a_plan_is_made_and_stored(street, tmp_path):
    with PlanProcess(street, {"serve": ["name=AB"]}, tmp_path / "tour", tmp_path) as process:
        *_, writing, result = process.events()
    assert (writing["event"], result["event"]) == ("writing", "result")
    assert str(tmp_path / "tour" / "plan.json") in result["files"]
    assert cpp_gis.load_plan(tmp_path / "tour").summary.served_m == pytest.approx(200, abs=1)


def test_a_search_that_is_stopped_keeps_its_best_plan(tmp_path):
    options = {"routes": 3, "time_limit": "1h", "formats": "geojson"}
    with PlanProcess(cpp_gis.sample_path(), options, tmp_path / "tour", tmp_path) as process:
        events = process.events()
        search = next(event for event in events if event["event"] == "search")
        process.stop()
        *before, result = events
    assert search["bound"] <= search["cost"]
    assert any("stopped early" in event.get("text", "") for event in before)
    assert result["event"] == "result"


def test_a_process_that_dies_ends_in_an_error(street, tmp_path):
    with PlanProcess(street, {}, tmp_path / "tour", tmp_path) as process:
        process.kill()
        [last] = process.events()
    assert last["event"] == "error"
    assert "ended without a result" in last["text"]


def call_as_the_released_plugin(work, **values):
    request = {
        "values": values,
        "shown_as": {name: f"“{name.title()}”" for name in values},
        "layer_files": [],
        "folder": str(work / "tour"),
    }
    (work / "request.json").write_text(json.dumps(request), encoding="ascii")
    command = [sys.executable, "-P", "-m", "cpp_gis.qgis.runner", str(work)]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in ended.stdout.splitlines()]


def test_the_released_plugin_gets_all_that_it_reads(street, tmp_path):
    *log, writing, result = call_as_the_released_plugin(
        tmp_path, STREETS_FILE=str(street), SERVE_WHERE=["name=AB"], FORMATS=["html"], STOP_TIME="1min"
    )
    assert any(event["event"] == "warning" and "“Stop_Time”" in event["text"] for event in log)
    assert (writing["event"], result["event"]) == ("writing", "result")
    assert "Served: 200 m of streets" in result["summary"]
    assert Path(result["map"]).is_file()
    assert result["colours"].keys() >= {"column", "titles", "routes", "deadhead", "unserved", "facility"}
    assert {name for name, _ in pyogrio.list_layers(result["layers"])} >= {"tour", "directions", "unserved"}


def test_the_released_plugin_gets_an_error_in_its_own_words(street, tmp_path):
    [error] = call_as_the_released_plugin(tmp_path, STREETS_FILE=str(street), MAX_LENGTH="far")
    assert error["event"] == "error"
    assert error["text"].startswith("“Max_Length”: ")
