import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cpp_gis


@pytest.fixture
def monday(stored_round, tmp_path):
    return shutil.copytree(stored_round[1], tmp_path / "monday")


def files(folder):
    """The page's element ids are random."""
    paths = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {
        path.relative_to(folder).as_posix(): path.suffix == ".html" or path.read_bytes() for path in paths
    }


def test_the_same_options_give_the_same_bytes(command, monday):
    outcome = command("export", "monday", "-o", "again", "--json")
    assert files("again") == files(monday)
    assert json.loads(outcome.out) == json.loads((monday / "summary.json").read_bytes())


def test_other_options_give_what_planning_with_them_gives(command, monday, stored_round, tmp_path):
    stored_round[0].save(tmp_path / "planned", "csv,gpx", units="imperial", stage_length=300)
    command(
        "export",
        "monday/plan.json",
        "-o",
        "again",
        "--format=csv,gpx",
        "--units=imperial",
        "--stage-length=300",
    )
    assert files("again") == files("planned")


def test_in_its_own_folder_a_plan_gains_formats_and_keeps_its_options(command, stored_round, tmp_path):
    stored_round[0].save(tmp_path / "monday", "csv,gpx", units="imperial", stage_length=300)
    before = files("monday")
    assert command("export", "monday", "--format", "fit").status == 0
    after = files("monday")
    assert {name for name in before if after[name] != before[name]} == {"plan.json"}
    assert "stages/tour-1-stage-01.fit" in after

    command("export", "monday", "--stage-length", "none")
    assert not (tmp_path / "monday/stages").exists()


def test_stored_stages_are_dropped_with_the_formats_that_had_them(command, stored_round, tmp_path):
    stored_round[0].save(tmp_path / "monday", "gpx", stage_length=300, gpx_turns="osmand")
    assert command("export", "monday", "-o", "sheets", "--format", "csv").status == 0
    assert command("export", "monday", "-o", "sheets", "--format", "csv", "--stage-length", "1km").status == 2


def test_a_plan_that_came_alone_is_written_beside_itself(command, monday, tmp_path):
    for folder in ("by-command", "by-python"):
        (tmp_path / folder).mkdir()
        shutil.copy(monday / "plan.json", folder)
    command("export", "by-command")
    cpp_gis.load_plan("by-python").save("by-python", "geojson,csv,gpx,html,fit,tcx")
    assert files("by-command") == files("by-python") == files(monday)


def test_a_renamed_plan_replaces_no_other_plans_files(command, monday):
    shutil.copy(monday / "plan.json", monday / "last-week.json")
    outcome = command("export", "monday/last-week.json")
    assert (outcome.status, "--output" in outcome.err) == (2, True)


def test_a_damaged_plan_gets_one_message_and_loses_nothing(command, monday):
    (monday / "plan.json").write_bytes((monday / "plan.json").read_bytes()[:2000])
    before = files(monday)
    outcome = command("export", "monday")
    assert outcome.status == 1
    assert "plan.json is damaged: it is cut short" in outcome.err
    assert files(monday) == before


def test_exporting_loads_no_solver(monday):
    command = [sys.executable, "-X", "importtime", "-m", "cpp_gis", "export", monday]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "cpp_gis.output.save" in imported
    assert not any(name in imported for name in ("cpp_gis.solver", "scipy.sparse", " numba"))
