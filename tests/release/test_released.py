"""Programs written for a release keep working, and what it stored keeps opening.

`version-1` was written by commit 7ec0e82 and `version-2` by 8d685ea, with `write_version.py`.
"""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import requests

import cpp_gis
from tests.release import surface
from tests.release.write_version import (
    ADDRESSES,
    DEPOT,
    EDGES,
    PLACE,
    PORT,
    PROFILES,
    TOWN,
    VILLAGE_CIRCLE,
    write_tour,
)

POSITIONAL = "POSITIONAL_OR_KEYWORD"
TOWN_M, SERVED_M = 1202.7, 1002.1


@pytest.fixture(params=sorted(Path(__file__).parent.glob("version-*")), ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


@pytest.fixture
def released(stored):
    return json.loads((stored / "surface.json").read_text())


def test_names_and_their_members_remain(released):
    assert set(released["names"]) <= set(cpp_gis.__all__)
    for name, members in released["members"].items():
        assert set(members) <= set(surface.members()[name]), name
    assert set(released["link_columns"]) <= set(cpp_gis.read_streets(TOWN).links)


def test_every_call_still_fits(released):
    signatures = surface.signatures()
    for name, before in released["signatures"].items():
        now = signatures[name]
        positional = [parameter for parameter in before if parameter["kind"] == POSITIONAL]
        assert now[: len(positional)] == positional, name
        assert all(parameter in now for parameter in before), name
        assert all("default" in parameter for parameter in now if parameter not in before), name


def test_flags_remain(released):
    for command, flags in released["flags"].items():
        for flag, kind in flags.items():
            assert surface.flags()[command][flag] in (kind, "repeatable" if kind == "value" else kind), flag


def test_the_json_of_solve_keeps_its_fields(released, command):
    tour = json.loads(command("solve", EDGES, "--json").out)
    routes = json.loads(command("solve", EDGES, "--json", "--routes", 2).out)
    assert set(released["solve"]) <= set(tour)
    assert set(released["solve_routes"]) <= set(routes)
    assert set(released["solve_order"]) <= set(tour["order"][0])


def fields(folder):
    summary = json.loads((folder / "summary.json").read_text())
    package = folder / "tour.gpkg"
    return {
        "summary": list(summary),
        "route": list(summary["routes"][0]),
        "tour.geojson": list(gpd.read_file(folder / "tour.geojson")),
        **{name: list(pd.read_csv(folder / name)) for name in ("tour.csv", "stops.csv")},
        **{layer: list(gpd.read_file(package, layer=layer)) for layer, _ in pyogrio.list_layers(package)},
    }


def test_written_files_keep_their_columns(stored, tmp_path):
    write_tour(tmp_path / "new")
    now = fields(tmp_path / "new")
    for name, before in fields(stored / "tour").items():
        assert set(before) <= set(now[name]), name


@pytest.mark.parametrize(
    ("name", "done_m"),
    [
        *((name, SERVED_M) for name in ("", "tour.geojson", "tour.gpkg")),
        *((name, TOWN_M) for name in ("tour.gpx", "tour.tcx", "tour.fit", "stages")),
    ],
)
def test_a_stored_tour_counts_as_done(stored, name, done_m):
    plan = cpp_gis.plan_tour(TOWN, done=stored / "tour" / name)
    assert plan.summary.done_m == pytest.approx(done_m, abs=0.1)


def test_a_stored_folder_is_recognised_and_replaced(stored):
    cpp_gis.plan_tour(TOWN).save(stored / "tour", "gpx")
    left = {path.name for path in (stored / "tour").rglob("[!.]*") if path.is_file()}
    assert left == {"plan.json", "summary.json", "unserved.geojson", "tour.gpx"}


def go_offline(monkeypatch, cache):
    monkeypatch.setenv("CPP_GIS_OVERPASS_URL", f"http://127.0.0.1:{PORT}/api")
    monkeypatch.setenv("CPP_GIS_NOMINATIM_URL", f"http://127.0.0.1:{PORT}/nominatim/")
    monkeypatch.setenv("CPP_GIS_CACHE", str(cache))
    monkeypatch.setattr("osmnx.settings.doh_url_template", None)
    monkeypatch.setattr(requests.Session, "send", lambda *_, **__: pytest.fail("The cache was missed."))


@pytest.mark.parametrize("profile", PROFILES)
def test_a_stored_download_opens_offline(stored, profile, monkeypatch):
    go_offline(monkeypatch, stored / "cache")
    streets = cpp_gis.download_streets(PLACE, profile=profile)
    assert streets.links["length_m"].sum() == pytest.approx(TOWN_M, abs=0.1)
    assert len(streets.restrictions) == (profile == "drive")
    assert cpp_gis.plan_tour(place=PLACE, profile=profile).summary.served_m == pytest.approx(TOWN_M, abs=0.1)


@pytest.fixture
def version_2(tmp_path):
    return shutil.copytree(Path(__file__).parent / "version-2", tmp_path / "stored")


def test_stored_addresses_open_offline(version_2, monkeypatch):
    go_offline(monkeypatch, version_2 / "address-cache")
    plan = cpp_gis.plan_tour(around=VILLAGE_CIRCLE, serve=ADDRESSES)
    assert plan.stops["route"].notna().sum() == 3


def test_a_stored_download_with_a_depot_opens_offline(version_2, monkeypatch):
    go_offline(monkeypatch, version_2 / "address-cache")
    streets = cpp_gis.download_streets(around=VILLAGE_CIRCLE, reach=[DEPOT])
    assert len(streets.links) == len(cpp_gis.download_streets(around=VILLAGE_CIRCLE).links)
