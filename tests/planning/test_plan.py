import copy
import json
from dataclasses import asdict
from pathlib import Path
from time import monotonic

import folium
import networkx
import osmnx
import pytest

import cpp_gis
from cpp_gis.planning import source
from cpp_gis.planning.formulate import solving
from tests.checker import assert_sound


@pytest.fixture
def block(town):
    return town("A B\nC D", "AB BD DC CA")


def test_a_plan_offers_what_it_saves(block, tmp_path, capsys):
    plan = cpp_gis.plan_tour(block.path, units="imperial")
    paths = plan.save(tmp_path / "out", formats=["gpx", "csv"], stage_length="300m")

    assert json.loads((tmp_path / "out/summary.json").read_text())["cost"] == asdict(plan.summary)["cost"]
    assert any(path.parent.name == "stages" for path in paths)
    assert list(plan.to_geodataframe()["seq"]) == [1, 2, 3, 4]
    assert plan.directions().equals(plan.directions(units="imperial"))
    assert not plan.directions().equals(plan.directions(units="metric"))
    assert isinstance(plan.explore(), folium.Map) and "iframe" in plan._repr_html_()
    assert repr(plan) == "<Plan of 0.4 mi, serving 0.4 mi, gap 0.00%>"
    assert tuple(capsys.readouterr()) == ("", "")


def test_the_callers_streets_stay_as_they_were(block):
    streets = cpp_gis.read_streets(block.path)
    before = streets.links.copy(deep=True)
    cpp_gis.plan_tour(streets, start=block.at("A", 50), avoid="name=DC", speed=10, both_sides=True)
    assert streets.links.equals(before)


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("simplified", [False, True])
def test_the_callers_own_graph(town, tmp_path, simplified, projected):
    place = town("E A B F\n  C", {"EA": {}, "AB": {"oneway": "yes"}, "BF": {}, "BCA": {}})
    graph = osmnx.graph_from_xml(place.path, simplify=simplified)
    graph = osmnx.project_graph(graph) if projected else graph
    before = copy.deepcopy(graph)
    plan = cpp_gis.plan_tour(graph, start=place.at("E", 50))
    plan.save(tmp_path / "out", "geojson")

    assert plan.summary.length_m == pytest.approx(800 + 200 + 100 + 100 * 5**0.5, abs=0.1)
    assert_sound(tmp_path / "out", place.path, start=place.at("E", 50))
    assert networkx.utils.graphs_equal(graph, before)


def test_without_a_time_limit_a_run_repeats():
    first, second = (cpp_gis.plan_tour(cpp_gis.sample_path("kotka"), seed=3) for _ in range(2))
    assert first.to_geodataframe().equals(second.to_geodataframe())


def test_streets_keep_their_profile(block):
    streets = cpp_gis.read_streets(block.path, profile="walk")
    assert cpp_gis.plan_tour(streets).summary.duration_s > 400
    with pytest.raises(cpp_gis.InputError, match="read for the profile walk"):
        cpp_gis.plan_tour(streets, profile="drive")


@pytest.mark.parametrize("done", ["runs/next/tour.geojson", "runs/next", "runs"])
def test_saving_over_an_input_is_refused(block, tmp_path, done):
    cpp_gis.plan_tour(block.path, serve="name=AB").save(tmp_path / "runs/next", "geojson")
    with pytest.raises(cpp_gis.InputError, match="is an input"):
        cpp_gis.plan_tour(block.path, done=tmp_path / done).save(tmp_path / "runs/next", "geojson")


def test_the_time_limit_starts_with_the_search(block, monkeypatch):
    read_at, searches = [], []
    read, find = source.read_streets, solving.find_routes
    monkeypatch.setattr(
        source, "read_streets", lambda *a, **k: (read(*a, **k), read_at.append(monotonic()))[0]
    )
    monkeypatch.setattr(solving, "find_routes", lambda *given: searches.append(given[1]) or find(*given))
    cpp_gis.plan_tour(block.path, time_limit="1min")
    assert searches[0].time_limit == 60 and searches[0].started >= read_at[0]


def test_a_place_given_as_a_file_gets_a_hint():
    with pytest.raises(cpp_gis.InputError, match="place='Old Town, Somewhere'"):
        cpp_gis.plan_tour("Old Town, Somewhere")


def test_options_for_a_layer_are_refused_where_none_is_read(block):
    with pytest.raises(cpp_gis.InputError, match="line layer"):
        cpp_gis.plan_tour(cpp_gis.read_streets(block.path), oneway_column="direction")


@pytest.mark.parametrize(
    "options",
    [{"routes": 1.5}, {"minimize": "fuel"}, {"serve": 7}, {"done": 7}, {"start": 7}, {"units": "cubits"}],
)
def test_a_bad_keyword_is_an_input_error(block, options):
    with pytest.raises(cpp_gis.InputError):
        cpp_gis.plan_tour(block.path, **options)


@pytest.mark.parametrize("name", cpp_gis.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(cpp_gis, name).__doc__
    assert name in (Path(__file__).parents[2] / "docs" / "reference.md").read_text(encoding="utf-8")
