"""The checker names what is wrong with a round whose files were spoiled, or that was asked otherwise."""

import json

import pandas as pd
import pytest

import cpp_gis
from tests.checker import find_faults
from tests.planning.towns import Town


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A round of two trips and four stops, and the options that the checker is to hold it to."""
    place = Town(tmp_path_factory.mktemp("round"), "A B C D", "AB BC CD")
    spots = [place.at("A", 50, -8), place.at("A", 150, -8), place.at("B", 50, -8), place.at("C", 50, -8)]
    options = {"start": place.at("A"), "dump": [place.at("D")], "capacity": 9, "demand": "kg"}
    options |= {"first": ["name=AB"], "stop_side": "right", "stop_time": 60}
    stops = pd.DataFrame(spots, columns=["lat", "lon"]).assign(kg=[4, 5, 3, 3])
    options["serve"] = stops
    return place, cpp_gis.plan_tour(place.path, **options), options


@pytest.fixture
def faults(sound, tmp_path):
    place, plan, options = sound

    def check(spoil=None, **asked):
        plan.save(tmp_path, formats="geojson")
        tour, summary = (
            json.loads((tmp_path / name).read_text()) for name in ("tour.geojson", "summary.json")
        )
        stops = pd.read_csv(tmp_path / "stops.csv", encoding="utf-8-sig", dtype=str)
        if spoil:
            spoil([feature["properties"] for feature in tour["features"]], summary, stops)
        (tmp_path / "tour.geojson").write_text(json.dumps(tour))
        (tmp_path / "summary.json").write_text(json.dumps(summary))
        stops.to_csv(tmp_path / "stops.csv", index=False)
        return "\n".join(find_faults(tmp_path, place.path, **options | asked))

    return check


def test_a_sound_round_passes(faults):
    assert faults() == ""


@pytest.mark.parametrize(
    ("asked", "fault"),
    [
        ({"capacity": 8}, "overloaded"),
        ({"demand": 4}, "not that of its stops"),
        ({"demand": "10/km"}, "not that of its length"),
        ({"dump": []}, "does not end at a facility"),
        ({"first": ["name=CD"]}, "serves a class before"),
        ({"stop_side": "left"}, "wrong side"),
        ({"stop_time": 100}, "before it has left"),
        ({"passes": 2}, "neither served nor reported"),
        ({"fleet": [{"max_time": 300}]}, "exceeds the limit"),
    ],
)
def test_other_options_make_it_wrong(faults, asked, fault):
    assert fault in faults(**asked)


def test_the_last_load_must_be_dumped(faults):
    def stay_loaded(tour, summary, stops):
        for passage in tour:
            passage["trip"] = min(passage["trip"], 2)

    assert "trip 2 of route 1 does not end at a facility" in faults(stay_loaded)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda tour, *_: tour[-1].update(demand=1), "has a demand but does not serve"),
        (lambda tour, *_: tour[-1].update(trip=9), "numbered wrongly"),
        (lambda _, summary, __: summary["routes"][0].update(trips=3), "other trips or demand"),
        (lambda _, summary, __: summary["routes"][0].update(finished_s=[999, 1]), "does not finish class 1"),
        (lambda _, summary, __: summary["classes"][0].update(finished_s=1), "class 1 is not finished"),
        (lambda *files: files[2].update(pd.DataFrame({"arrival_s": {3: "9999"}})), "not on the passage"),
        (
            lambda *files: files[2].update(pd.DataFrame({"problem": {0: "Lost."}})),
            "either visited or reported",
        ),
    ],
)
def test_spoiled_files_are_named(faults, spoil, fault):
    assert fault in faults(spoil)
