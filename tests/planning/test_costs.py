import math

import pytest
import shapely

from cpp_gis.planning.bearings import end_bearings, passage_bearings, turn_angle
from cpp_gis.planning.model.bans import banned_runs
from cpp_gis.streets.model import Restriction
from tests.planning.towns import served

LADDER = """
    ABC
    DEF
"""
WAYS = {name: {} for name in ["AB", "BC", "DE", "EF", "AD", "BE", "CF"]}


def about(value):
    return pytest.approx(value, abs=0.2)


def test_a_u_turn_at_a_dead_end_is_free(town, checked_plan):
    summary = checked_plan(town("A B", "AB")).summary
    assert (summary.cost, summary.u_turns) == (about(400), 0)


@pytest.mark.parametrize(
    ("options", "cost", "u_turns"),
    [
        ({"u_turn_penalty": 110}, 400, 0),
        ({"u_turn_penalty": 30}, 260, 2),
        ({"profile": "walk"}, 200, 2),
        ({"u_turn_penalty": math.inf, "profile": "walk"}, 400, 0),
    ],
)
def test_the_u_turn_penalty_is_weighed_against_going_round(town, checked_plan, options, cost, u_turns):
    summary = checked_plan(town(LADDER, WAYS), serve="name=BE", **options).summary
    assert (summary.cost, summary.u_turns) == (about(cost), u_turns)


@pytest.mark.parametrize(("side", "clockwise"), [("left", True), ("right", False)])
def test_a_penalty_on_one_side_turns_the_tour_the_other_way(town, checked_plan, side, clockwise):
    options = {f"{side}_turn_penalty": 50, "u_turn_penalty": 500}
    plan = checked_plan(town(LADDER, WAYS), serve="name=AB,BE,DE,AD", **options)
    ring = shapely.LinearRing([line.coords[0] for line in plan.to_geodataframe().geometry])
    assert (plan.summary.cost, ring.is_ccw) == (about(400), not clockwise)


def test_a_bend_without_a_side_street_is_no_turn(town, checked_plan):
    plan = checked_plan(town(LADDER, "AB BE ED DA"), left_turn_penalty=50, right_turn_penalty=50)
    assert plan.summary.cost == about(400)


def test_time_takes_the_fast_way_round(town, checked_plan):
    fast = {"highway": "trunk", "maxspeed": "90"}
    place = town(LADDER, {"AB": {"oneway": "yes"}, "BEDA": fast, "BA": {"maxspeed": "5"}})
    options = {"serve": "name=AB", "u_turn_penalty": 0}
    assert checked_plan(place, **options).summary.length_m == about(200)
    assert checked_plan(place, minimize="time", **options).summary.length_m == about(400)


@pytest.mark.parametrize("minimize", ["distance", "time"])
@pytest.mark.parametrize(("both_sides", "seconds"), [(False, 100 + 20 + 120), (True, 200 + 120)])
def test_service_travel_and_stops_each_take_their_time(town, checked_plan, minimize, both_sides, seconds):
    place = town("A B", "AB")
    addresses = place.addresses(a=place.at("A", 50, 5), b=place.at("A", 150, 5))
    pace = {"speed": "36km/h", "service_speed": "2m/s", "stop_time": "1min"}
    summary = checked_plan(place, serve=addresses, both_sides=both_sides, minimize=minimize, **pace).summary
    assert summary.duration_s == about(seconds)
    assert summary.cost == about(seconds if minimize == "time" else 400)


def test_both_sides_serves_a_one_way_once(town, checked_plan):
    plan = checked_plan(town(LADDER, {"AB": {"oneway": "yes"}, "BEDA": {}}), both_sides=True)
    assert served(plan) == ["AB", "BEDA", "BEDA"]


def test_a_side_that_cannot_be_reached_is_reported(town, checked_plan):
    ways = {"AB": {}, "BEDA": {"oneway": "yes"}}
    plan = checked_plan(town(LADDER, ways, ["no_u_turn AB B AB"]), both_sides=True)
    assert (served(plan), plan.summary.unserved_m) == (["AB", "BEDA"], about(100))


def test_a_prescribed_manoeuvre_bans_every_way_out_of_it():
    exits = {0: [1, 2, 4, 6], 2: [3, 8, 10]}.__getitem__
    restrictions = [Restriction((0, 2, 8), only=True), Restriction((0, 4), only=True), Restriction((8, 9))]
    assert banned_runs(restrictions, exits) == [(0, 1), (0, 2, 3), (0, 2, 10), (0, 6), (8, 9)]


def test_bearings_are_those_near_the_ends():
    north_then_east = shapely.LineString([(0, 0), (0, 0.001), (0.001, 0.001)])
    across_180 = shapely.LineString([(179.9999, 0), (-179.9999, 0)])
    leaving, arriving = end_bearings([north_then_east, across_180])
    assert (list(leaving), list(arriving)) == (about([0, 90]), about([90, 90]))
    past_the_pole = shapely.LineString([(0, 89.999), (90, 89.999)])
    assert [float(ends[0]) for ends in end_bearings([past_the_pole])] == about([45, 135])
    assert [list(ends) for ends in passage_bearings([north_then_east])] == [about([0, 270]), about([90, 180])]
    assert [turn_angle(350, 10), turn_angle(10, 280)] == about([20, -90])
