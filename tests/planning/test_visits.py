"""Stops as points. The answers can be worked out from the drawings."""

import pandas as pd
import pytest

import cpp_gis
from cpp_gis import InputError, plan_tour

AVENUE = "A         B"
BLOCK = """
    A   B

    D   C
"""


def stops_at(place, *spots, **columns):
    """A sheet of stops at so many metres east and north of A."""
    points = [place.at("A", *spot) for spot in spots]
    return pd.DataFrame(points, columns=["lat", "lon"]).assign(**columns)


@pytest.mark.parametrize(
    ("profile", "length_m", "cost"),
    [("walk", 300, 300), ("bike", 300, 300), ("drive", 300, 400), ("truck", 2000, 2000)],
)
def test_who_may_turn_at_a_stop(town, checked_plan, profile, length_m, cost):
    place = town(AVENUE, "AB")
    plan = checked_plan(place.path, visit=stops_at(place, (150, 5)), start=place.at("A"), profile=profile)
    assert plan.summary.length_m == pytest.approx(length_m, abs=0.1)
    assert plan.summary.cost == pytest.approx(cost, abs=0.1)
    assert plan.summary.optimal
    assert plan.summary.served_m == 0
    assert plan.unserved.empty


def test_a_one_way_street_is_followed_to_its_end(town, checked_plan):
    place = town(BLOCK, {"AB": {"oneway": "yes"}, "BC": {}, "CD": {}, "DA": {}})
    plan = checked_plan(place.path, visit=stops_at(place, (50, 5)), start=place.at("A"))
    assert plan.summary.length_m == pytest.approx(1200, abs=0.1)


def test_a_stop_on_a_via_way_does_not_lift_its_ban(town, checked_plan):
    ways = {name: {"oneway": "yes"} for name in ("AB", "BC", "CD", "DA", "CE", "ED")}
    place = town(BLOCK + "\n      E", ways, ["no_u_turn AB BC CD"])
    plan = checked_plan(place.path, visit=stops_at(place, (405, -100), (405, -100)), start=place.at("A"))
    assert list(dict.fromkeys(plan.to_geodataframe()["name"])) == ["AB", "BC", "CE", "ED", "DA"]


@pytest.mark.parametrize(("side", "length_m"), [("left", 300), ("right", 2000)])
def test_a_stop_is_reached_on_its_side(town, checked_plan, side, length_m):
    place = town(AVENUE, "AB")
    plan = checked_plan(place.path, visit=stops_at(place, (150, 5)), start=place.at("A"), stop_side=side)
    assert plan.summary.length_m == pytest.approx(length_m, abs=0.1)


def test_arrivals_follow_the_way_and_the_stops_before(town, checked_plan):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, (300, 5), (100, 5), (100, -5))
    plan = checked_plan(place.path, visit=sheet, start=place.at("A"), end="anywhere", speed=36, stop_time=60)
    assert plan.stops["arrival_s"].tolist() == [10, 70, 150]
    assert plan.summary.duration_s == pytest.approx(210, abs=0.1)
    assert plan.to_geodataframe()["stops"].str.split().str.len().tolist() == [2, 1]


def test_routes_and_trips_share_the_stops_at_one_door(town, checked_plan):
    place = town(AVENUE, "AB")
    flats = stops_at(place, *[(100, 5)] * 300, flat=range(300))
    options = {"visit": flats, "start": place.at("A"), "profile": "walk"}
    shared = checked_plan(place.path, routes=3, stop_time=60, minimize="time", **options)
    assert shared.stops["route"].value_counts().tolist() == [100, 100, 100]
    loads = checked_plan(place.path, capacity=2, **options).stops["trip"].value_counts()
    assert loads.sum() == 300
    assert loads.max() == 2


def test_streets_are_served_and_stops_visited_on_one_route(town, checked_plan):
    place = town(BLOCK, "AB BC CD DA")
    sheet = stops_at(place, (200, 5), (-5, -50))
    plan = checked_plan(place.path, serve="name=AB", visit=sheet, start=place.at("A"), profile="walk")
    assert plan.summary.served_m == pytest.approx(400, abs=0.1)
    assert plan.summary.length_m == pytest.approx(900, abs=0.1)
    assert plan.stops["route"].tolist() == [1, 1]


@pytest.mark.parametrize("options", [{}, {"end": "anywhere"}, {"routes": 2}])
@pytest.mark.parametrize("spots", [[(0, 0)], [(150, 5)], [(0, 0), (1000, 0), (150, 5)]])
@pytest.mark.parametrize("has_start", [False, True])
def test_stops_at_the_ends_of_a_street_and_of_a_route(
    town, checked_plan, tmp_path, options, spots, has_start
):
    place = town(AVENUE, "AB")
    plan = checked_plan(
        place.path, visit=stops_at(place, *spots), start=place.at("A") if has_start else None, **options
    )
    assert plan.stops["route"].count() == len(spots)
    plan.save(tmp_path / "tour")
    assert cpp_gis.load_plan(tmp_path / "tour").summary == plan.summary


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_route_that_may_begin_and_end_at_its_only_stop_goes_nowhere(town, checked_plan, tmp_path, side):
    place = town(AVENUE, "AB")
    plan = checked_plan(place.path, visit=stops_at(place, (150, 5)), end="anywhere", stop_side=side)
    assert plan.summary.length_m == pytest.approx(0.1)
    plan.save(tmp_path / "tour", "geojson,gpx,csv,html,kml,gpkg,fit,tcx")


def test_a_class_of_stops_comes_first(town, checked_plan):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, (100, 5), (300, 5), (200, 5), urgent=["", "yes", ""])
    plan = checked_plan(place.path, visit=sheet, first="urgent=yes", start=place.at("A"), speed=36)
    assert plan.stops["urgent"].tolist() == ["yes", "", ""]
    assert plan.summary.classes[0].finished_s == pytest.approx(30, abs=0.1)


def test_a_class_is_finished_when_its_last_stop_is_left(town, checked_plan):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, (300, 5), (300, 5), urgent=["", "yes"])
    options = {"visit": sheet, "first": "urgent=yes", "speed": 36, "stop_time": 60}
    for ends, finished_s in ({"start": place.at("A")}, [90, 150]), ({"end": place.at("A")}, [60, 120]):
        plan = checked_plan(place.path, **options, **ends)
        assert [own.finished_s for own in plan.summary.classes] == pytest.approx(finished_s, abs=0.1)


@pytest.mark.parametrize("how", ["visit", "serve"])
def test_a_day_without_urgent_stops_is_planned(town, checked_plan, how):
    place = town(AVENUE, "AB")
    plan = checked_plan(place.path, **{how: stops_at(place, (100, 5), urgent="no")}, first="urgent=yes")
    assert plan.stops["route"].tolist() == [1]
    assert "names nothing to serve" in plan.warnings[0]


@pytest.mark.parametrize("earlier", ["", "tour.geojson", "plan.json"])
def test_each_stop_is_visited_once_over_several_days(town, checked_plan, tmp_path, earlier):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, *[(50 * (1 + n // 2), 5) for n in range(10)], parcel=list("abcdefghij"))
    options = {"visit": sheet, "start": place.at("A"), "stop_time": "5min", "routes": 1, "max_time": "18min"}
    done = []
    visited = []
    for day in range(4):
        plan = checked_plan(place.path, done=done, **options)
        plan.save(tmp_path / str(day), "geojson")
        done.append(tmp_path / str(day) / earlier)
        visited += plan.stops.dropna(subset="route")["parcel"].tolist()
    assert sorted(visited) == list("abcdefghij")


def test_serving_kilometres_for_one_stop_names_the_alternative(town, checked_plan):
    place = town("A" + " " * 29 + "B", "AB")
    plan = checked_plan(place.path, serve=stops_at(place, (150, 5)), start=place.at("A"))
    assert "3.0 km for 1 stop" in plan.warnings[0]
    assert "visit" in plan.warnings[0]


def test_a_block_that_is_too_heavy_for_one_vehicle_goes_to_another(town, checked_plan):
    place = town(AVENUE, "AB")
    fleet = pd.DataFrame({"name": ["Bike", "Van"], "capacity": [2, 20]})
    plan = checked_plan(place.path, serve=stops_at(place, *[(100, 5)] * 6), fleet=fleet, start=place.at("A"))
    assert [route.name for route in plan.summary.routes] == ["Van"]
    assert "visit" in plan.warnings[0]


def test_streets_cannot_be_visited(town):
    place = town(AVENUE, "AB")
    with pytest.raises(InputError, match="takes points and addresses"):
        plan_tour(place.path, visit="name=AB")
    with pytest.raises(InputError, match="lines or polygons"):
        plan_tour(place.path, visit=place.box("A", -10, -10, 1010, 10))
