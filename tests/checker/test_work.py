"""Each check on wanted work can fail: a sound plan is spoiled, or held against another job than its own."""

import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import cpp_gis
from tests.checker import find_faults, refusal_faults
from tests.planning.towns import line

# A block of two by one, and an island.
DRAWING = """
    A B C
    D E F

    G H
"""
STREETS = "AB BC DE EF AD BE CF GH"
DONE = "Its street is already done."


@pytest.fixture
def place(town):
    return town(DRAWING, STREETS)


@pytest.fixture
def planned(place, tmp_path):
    def plan(name="tour", **options):
        cpp_gis.plan_tour(place.path, time_limit=0, **options).save(tmp_path / name, formats="geojson")
        return tmp_path / name

    return plan


@pytest.fixture
def faults(place):
    return lambda folder, **options: "\n".join(find_faults(folder, place.path, **options))


@pytest.fixture
def parcels(place):
    spots = [place.at("A", 50, 8), place.at("A", 150, 8), place.at("E", 50, -8)]
    return pd.DataFrame(spots, columns=["lat", "lon"]).assign(parcel=["a", "b", "c"])


def edit_stops(folder, edit):
    stops = pd.read_csv(folder / "stops.csv", encoding="utf-8-sig", dtype=str, keep_default_na=False)
    edit(stops).to_csv(folder / "stops.csv", index=False)


def leave_out(parcel, problem):
    def edit(stops):
        stops.loc[stops["parcel"] == parcel, ["route", "order", "problem"]] = "", "", problem
        return stops

    return edit


def report(folder, other):
    """List as unserved in one plan all that another serves."""
    tour = json.loads((other / "tour.geojson").read_text())
    features = [feature for feature in tour["features"] if feature["properties"].pop("serve")]
    for feature in features:
        feature["properties"]["reason"] = "No."
    (folder / "unserved.geojson").write_text(json.dumps({"features": features}))


SHAPES = {
    "polygon": lambda place: place.box("B", -20, -120, 20, 20),
    "line": lambda place: line(place.at("B", 4, 0), place.at("E", 4, 0)),
    "point": lambda place: place.at("B", 5, -50),
    "file": lambda place: place.layer(place.box("B", -20, -120, 20, 20)),
}


@pytest.mark.parametrize("kind", SHAPES)
def test_a_shape_says_what_must_and_must_not_be_served(place, planned, faults, kind):
    shape = SHAPES[kind](place)
    assert faults(planned(serve=shape), serve=shape) == ""
    assert "way 6 is neither served nor reported" in faults(
        planned(serve="name=AB"), serve=["name=AB", shape]
    )
    everything = planned()
    assert "way 1 is served or reported, but is not wanted" in faults(everything, serve=shape)
    assert "way 6 is served or reported, but is not wanted" in faults(everything, skip=shape)
    assert "way 6 is closed" in faults(everything, avoid=shape)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda stops: stops[stops["parcel"] != "b"], "lacks 1 of the stops"),
        (lambda stops: pd.concat([stops, stops[-1:]]), "1 rows too many"),
        (lambda stops: stops.replace({"parcel": {"b": "x"}}), "lacks 1 of the stops"),
        (lambda stops: stops.assign(arrival_s=stops["arrival_s"].to_numpy()[::-1]), "not on the passage"),
        (leave_out("b", "Too far."), "is left out for no reason"),
        (leave_out("b", DONE), "is called done, but was never visited"),
    ],
)
def test_each_stop_is_visited_or_accounted_for(planned, faults, parcels, edit, fault):
    folder = planned(serve=parcels)
    assert faults(folder, serve=parcels) == ""
    edit_stops(folder, edit)
    assert fault in faults(folder, serve=parcels)


def test_the_sheet_of_stops_must_be_written(planned, faults, parcels):
    folder = planned(serve=parcels)
    (folder / "stops.csv").unlink()
    assert "lacks 3 of the stops" in faults(folder, serve=parcels)


def test_bare_points_are_told_apart_by_their_visits(place, planned, faults):
    def points(*spots):
        return gpd.GeoSeries([shapely.Point(place.at(node, 50, 5)[::-1]) for node in spots], crs=4326)

    folder = planned(serve=points("A", "E"))
    assert faults(folder, serve=points("E", "A")) == ""
    assert "not on the passage" in faults(folder, serve=points("A", "A"))


def test_a_stop_is_visited_once_over_the_days(planned, faults, parcels):
    monday = planned("monday", serve=parcels[:2])
    assert faults(planned(serve=parcels, done=monday), serve=parcels, done=monday) == ""
    assert "is visited again" in faults(planned(serve=parcels), serve=parcels, done=monday)
    tuesday = planned("tuesday", serve=parcels, done=monday)
    edit_stops(monday, leave_out("b", "No room."))
    assert "is called done, but was never visited" in faults(tuesday, serve=parcels, done=monday)


def test_a_street_is_served_once_over_the_days(planned, faults):
    monday = planned("monday", serve="name=AB")
    other_monday = planned("other", serve="name=AD")
    tuesday = planned("tuesday", done=monday)
    assert faults(tuesday, done=monday) == ""
    found = faults(tuesday, done=other_monday)
    assert "way 1 is neither served nor reported" in found
    assert "way 5 is served or reported more than once" in found
    assert "gives done_m as 200" in found


def test_a_track_excuses_only_the_streets_near_it(place, planned, faults, tmp_path):
    points = "".join('<trkpt lat="{}" lon="{}"/>'.format(*place.at(node)) for node in "AB")
    track = tmp_path / "run.gpx"
    track.write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    assert faults(planned(skip="name=AB"), done=track) == ""
    assert "way 2 is neither served nor reported" in faults(planned(skip="name=AB,BC"), done=track)


def test_the_largest_or_the_nearest_part_is_served(place, planned, faults):
    island = planned("island", serve="name=GH")
    report(island, planned(skip="name=GH"))
    assert "another part of the network is served" in faults(island)
    on_island = planned(start=place.at("G"))
    assert faults(on_island, start=place.at("G")) == ""
    assert "another part of the network is served" in faults(on_island, start=place.at("D"), near_m=500)


def test_a_start_is_not_moved_needlessly(place, planned, faults):
    assert "has its start 200 m away, not 0 m" in faults(
        planned(start=place.at("A")), start=place.at("B"), near_m=500
    )


@pytest.mark.parametrize("start", ["A", None])
@pytest.mark.parametrize(
    ("options", "is_fault"),
    [
        ({"max_length": 5000}, True),
        ({"max_time": "1h"}, True),
        ({"both_sides": True}, True),
        ({"max_length": 390}, False),
        ({"max_length": 5000, "routes": 2}, True),
        ({"max_length": 5000, "routes": 1}, False),
    ],
    ids=str,
)
def test_what_a_spare_vehicle_can_serve_is_not_left_out(place, planned, faults, start, options, is_fault):
    start = start and place.at(start)
    folder = planned(serve="name=AD", start=start)
    report(folder, planned("other", serve="name=BC"))
    found = faults(folder, serve="name=AD,BC", start=start, **options)
    assert ("way 2 is reported as unserved, but a round trip can reach it" in found) == is_fault


def test_no_more_routes_are_driven_than_asked(planned, faults):
    assert "drives 3 routes" in faults(planned(routes=3), routes=2)


def test_a_class_may_be_named_by_a_column_of_the_stops(place, planned, faults, parcels):
    options = {"serve": parcels, "start": place.at("A")}
    folder = planned(first="parcel=c", **options)
    assert faults(folder, first="parcel=c", **options) == ""
    assert "serves a class before an earlier one" in faults(folder, first="parcel=a", **options)


@pytest.mark.parametrize(
    ("pace", "other", "fault"),
    [
        ({"speed": 36, "stop_time": 60}, {"stop_time": 50}, "route 1 takes"),
        ({"speed": 36}, {"service_speed": 18}, "route 1 takes"),
        ({"stop_time": 60}, {"stop_time": 30}, "has a delay of"),
        ({"service_speed": 5}, {"service_speed": 10}, "has a delay of"),
    ],
)
def test_durations_follow_the_given_pace(planned, faults, parcels, pace, other, fault):
    folder = planned(serve=parcels, **pace)
    assert faults(folder, serve=parcels, check_times=True, **pace) == ""
    assert fault in faults(folder, serve=parcels, check_times=True, **pace | other)


@pytest.mark.parametrize(
    ("message", "true_of", "false_of"),
    [
        ("There is no street to serve", {"skip": "highway=residential"}, {}),
        ("No wanted street can be served", {"max_length": 150}, {"max_length": 2000}),
        ("No legal way reaches the dump", {"start": "A", "dump": "G"}, {"start": "A", "dump": "F"}),
        (
            "'Van' can do nothing",
            {"fleet": [{"name": "Van", "max_time": 10}, {"name": "Lorry"}]},
            {"fleet": [{"name": "Van"}, {"name": "Lorry", "max_time": 10}]},
        ),
    ],
)
def test_a_refusal_must_be_borne_out(place, message, true_of, false_of):
    def faults(options):
        places = {name: place.at(options[name]) for name in ("start", "dump") if name in options}
        return refusal_faults(message, place.path, **options | places)

    assert not faults(true_of)
    assert faults(false_of)


def test_a_refusal_for_want_of_a_round_trip_must_be_borne_out(town):
    place = town("A B\nC D", {"AB": {"oneway": "yes"}, "BDCA": {}})
    assert not refusal_faults("No round trip can serve", place.path, avoid="name=BDCA")
    assert refusal_faults("No round trip can serve", place.path)
    assert refusal_faults("Something else", place.path, avoid="name=BDCA")


def test_a_refusal_of_heavy_stops_must_be_borne_out(place, parcels):
    options = {"serve": parcels.assign(kg=[30, 20, 40]), "demand": "kg", "start": place.at("A")}
    assert not refusal_faults("Every stop takes more", place.path, capacity="19kg", **options)
    assert refusal_faults("Every stop takes more", place.path, capacity="20kg", **options)


def test_a_vehicle_may_be_refused_whose_end_lies_in_another_part(place):
    def faults(end):
        fleet = [{"name": "Van", "start": place.at("G"), "end": place.at(end)}, {"name": "Lorry"}]
        return refusal_faults("'Van' can do nothing", place.path, fleet=fleet)

    assert not faults("A")
    assert faults("H")
