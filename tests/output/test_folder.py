import errno
import json
from pathlib import Path

import pytest

from cpp_gis.errors import InputError
from cpp_gis.options.table import OutputOptions
from cpp_gis.output.folder import MANIFEST, check_folder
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
