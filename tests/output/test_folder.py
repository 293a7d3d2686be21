import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cpp_gis.errors import InputError
from cpp_gis.options.table import OutputOptions
from cpp_gis.output.folder import MANIFEST, check_folder, replace_results
from tests.output.drawn import TOUR, block

TWO_ROUTES = ("bsb", "bcdab")


def contents(folder):
    """Every file with its bytes, and every folder."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def test_a_new_run_leaves_no_route_or_stage_of_the_last(saved):
    assert "stages/tour-2-stage-02.fit" in contents(saved(block(*TWO_ROUTES), "fit,csv", stage_length=300))
    assert set(contents(saved(block(TOUR), "gpx"))) == {
        MANIFEST,
        "plan.json",
        "summary.json",
        "unserved.geojson",
        "tour.gpx",
    }


def test_other_files_are_left_alone_even_with_names_like_ours(saved):
    folder = saved(block(TOUR), "gpx", stage_length=300)
    theirs = {"notes.txt": b"mine", "tour-7.gpx": b"mine", "stages/tour-stage-99.gpx": b"mine"}
    for name, data in theirs.items():
        (folder / name).write_bytes(data)
    assert theirs.items() <= contents(saved(block(TOUR), "gpx")).items()


def test_a_file_that_is_not_ours_is_never_replaced(saved):
    folder = saved(block(TOUR), "gpx")
    (folder / "tour.csv").write_text("mine")
    before = contents(folder)
    with pytest.raises(InputError, match=r"tour\.csv is in the way"):
        check_folder(folder, OutputOptions(("csv",)))
    with pytest.raises(InputError, match=r"tour\.csv is in the way"):
        saved(block(TOUR), "csv")
    assert contents(folder) == before


def test_a_result_that_was_edited_is_kept_beside_the_new_one(saved, caplog):
    folder = saved(block(TOUR), "csv")
    (folder / "tour.csv").write_text("with my notes")
    saved(block(TOUR), "csv")
    assert (folder / "tour.edited-1.csv").read_text() == "with my notes"
    assert "Head east" in (folder / "tour.csv").read_text(encoding="utf-8")
    assert "kept as tour.edited-1.csv" in caplog.text


@pytest.mark.parametrize("given", ["tour/tour.geojson", "tour/../tour/tour.geojson", "link.geojson", "tour"])
def test_an_input_is_neither_replaced_nor_removed(saved, tmp_path, given):
    folder = saved(block(TOUR), "geojson")
    (tmp_path / "link.geojson").symlink_to(folder / "tour.geojson")
    before = contents(folder)
    with pytest.raises(InputError, match="is an input of this run"):
        check_folder(folder, OutputOptions(("geojson",)), [tmp_path / given])
    with pytest.raises(InputError, match="is an input of this run"):
        saved(block(TOUR), "gpx", [tmp_path / given])
    assert contents(folder) == before


def test_a_damaged_record_cannot_remove_other_files(saved, tmp_path):
    folder = saved(block(TOUR), "gpx")
    record = json.loads((folder / MANIFEST).read_text())
    (tmp_path / "tour.gpx").write_bytes((folder / "tour.gpx").read_bytes())
    record["sha256"]["../tour.gpx"] = record["sha256"]["tour.gpx"]
    (folder / MANIFEST).write_text(json.dumps(record))
    saved(block(TOUR), "csv")
    assert (tmp_path / "tour.gpx").exists()


@pytest.mark.parametrize(("method", "call"), [("write_bytes", 2), *(("replace", n) for n in (1, 4, 6, 9))])
@pytest.mark.parametrize(
    ("failure", "reported"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), InputError)],
)
def test_a_failure_while_writing_leaves_the_earlier_results_whole(
    saved, monkeypatch, method, call, failure, reported
):
    folder = saved(block(TOUR), "gpx")
    before, works, calls = contents(folder), getattr(Path, method), []

    def fails_once(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise failure
        return works(*arguments)

    monkeypatch.setattr(Path, method, fails_once)
    with pytest.raises(reported):
        saved(block(*TWO_ROUTES), "gpx")
    assert contents(folder) == before


TERMINATED_WHILE_WRITING = """
import signal, sys
from cpp_gis.output.folder import replace_results

def write(draft):
    (draft / "tour.gpx").write_text("half")
    signal.raise_signal(signal.SIGTERM)

replace_results(sys.argv[1], write)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
def test_sigterm_ends_the_process_and_leaves_no_draft(saved):
    folder = saved(block(TOUR), "gpx")
    before = contents(folder)
    ended = subprocess.run([sys.executable, "-c", TERMINATED_WHILE_WRITING, folder], check=False)
    assert ended.returncode == -signal.SIGTERM
    assert contents(folder) == before


def test_the_draft_of_a_killed_run_goes_unless_it_may_be_in_use_or_holds_results(saved):
    folder = saved(block(TOUR), "gpx")
    for name in (".cpp-gis-killed00/new", ".cpp-gis-running0/new", ".cpp-gis-swapping/new"):
        (folder / name).mkdir(parents=True)
    (folder / ".cpp-gis-swapping/old").mkdir()
    for name in (".cpp-gis-killed00", ".cpp-gis-swapping"):
        os.utime(folder / name, (0, 0))
    saved(block(TOUR), "gpx")
    assert {path.name for path in folder.glob(".cpp-gis-*")} == {".cpp-gis-running0", ".cpp-gis-swapping"}


@pytest.mark.parametrize(
    ("code", "advice"), [(errno.ENOSPC, "Free some space"), (errno.EDQUOT, "Free"), (errno.EROFS, "Choose")]
)
def test_the_advice_suits_the_failure(tmp_path, code, advice):
    def write(_):
        raise OSError(code, "Cause")

    with pytest.raises(InputError, match=rf"Cause\. {advice}"):
        replace_results(tmp_path, write)


def test_a_disk_that_fills_under_the_geopackage_is_told_like_any_other(saved, monkeypatch):
    from pyogrio.errors import FeatureError

    def fail(*_, **__):
        raise FeatureError("failed to execute insert : database or disk is full")

    monkeypatch.setattr("geopandas.GeoDataFrame.to_file", fail)
    with pytest.raises(InputError, match="Free some space"):
        saved(block(TOUR), "gpkg")


def test_checking_a_folder_creates_nothing(tmp_path):
    check_folder(tmp_path / "new" / "tour", OutputOptions(stage_length_m=1000))
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("folder", ["file", "file/tour"])
def test_a_file_is_no_output_folder(tmp_path, folder):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file, not a folder"):
        check_folder(tmp_path / folder, OutputOptions())


@pytest.mark.parametrize(
    ("routes", "in_the_way"), [(1, False), (2, False), (3, True), (10**9, True), (None, True)]
)
def test_the_check_foresees_the_files_of_each_route(tmp_path, routes, in_the_way):
    (tmp_path / "tour-3.gpx").touch()
    if in_the_way:
        with pytest.raises(InputError, match="in the way"):
            check_folder(tmp_path, OutputOptions(), routes=routes)
    else:
        check_folder(tmp_path, OutputOptions(), routes=routes)
