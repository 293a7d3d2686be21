"""Classes, passes, kerbs, times of arrival, and what is done."""

import pytest
from pytest import approx

import cpp_gis
from cpp_gis import InputError
from cpp_gis.output.report import figures
from tests.planning.towns import served


def in_order(plan):
    tour = plan.to_geodataframe()
    return list(tour.loc[tour["serve"], "name"])


def eastbound(plan, name):
    tour = plan.to_geodataframe()
    lines = tour.geometry[tour["serve"] & (tour["name"] == name)]
    return sorted(line.coords[0] < line.coords[-1] for line in lines)


@pytest.mark.parametrize("start", ["A", None])
def test_classes_are_served_in_order(road, checked_plan, start):
    plan = checked_plan(road, first=["name=BC", "name=CD,BC"], start=start and road.at(start), speed=36)
    assert in_order(plan) == ["BC", "CD", "AB"]
    assert [own.name for own in plan.summary.classes] == ["name=BC", "name=CD,BC", "the rest"]
    if start:
        assert [own.finished_s for own in plan.summary.classes] == approx([40, 60, 120], abs=0.1)


def test_a_column_of_the_stops_can_name_a_class(road, checked_plan, sheet):
    stops = sheet(road.at("A", 50), road.at("C", 50), kind=["normal", "express"])
    plan = checked_plan(road, {"first": []}, serve=stops, first="kind=express", start=road.at("A"))
    assert list(plan.stops["kind"]) == ["express", "normal"]


def test_an_earlier_class_wins_if_not_all_fits(town, checked_plan):
    place = town("A  BC", "AB BC")
    plan = checked_plan(place, first=["name=BC"], start=place.at("B"), routes=1, max_length=650)
    assert served(plan) == ["BC"]


@pytest.mark.parametrize(
    ("tags", "options", "directions"),
    [
        ({"lanes": "4"}, {}, [False, False, True, True]),
        ({"lanes": "3", "lanes:backward": "2"}, {}, [False, False, True]),
        ({"lanes": "2;3", "lanes:forward": "2"}, {}, [False, True, True]),
        ({"lanes": "2", "oneway": "yes"}, {"both_sides": True}, [True, True]),
        ({"lanes": "1"}, {"both_sides": True}, [False, True]),
        ({"lanes": "0"}, {}, []),
    ],
)
def test_passes_are_shared_between_the_directions(town, checked_plan, tags, options, directions):
    place = town("A B\nC D", {"AB": tags, "BDCA": {}})
    assert eastbound(checked_plan(place, passes="lanes", **options), "AB") == directions


def test_a_slip_of_the_map_counts_as_one_pass(town):
    place = town("A B C", {"AB": {"lanes": "2"}, "BC": {"lanes": "many"}})
    plan = cpp_gis.plan_tour(place.path, passes="lanes")
    assert served(plan) == ["AB", "AB", "BC"] and "'many' is no count" in plan.warnings[0]


@pytest.mark.parametrize(
    ("passes", "cause"), [(0, "from 1"), (1.5, "whole"), ("lanes", "no street has"), ("name", "no count")]
)
def test_bad_passes_name_their_cause(road, passes, cause):
    with pytest.raises(InputError, match=cause):
        cpp_gis.plan_tour(road.path, passes=passes)


@pytest.mark.parametrize(("side", "is_eastbound"), [("right", False), ("left", True)])
def test_a_stop_is_passed_on_its_side(town, checked_plan, sheet, side, is_eastbound):
    place = town("A B\nC D", "AB BDCA")
    plan = checked_plan(place, serve=sheet(place.at("A", 50, 8), place.at("A", 90)), stop_side=side)
    assert eastbound(plan, "AB") == [is_eastbound] and not any(plan.stops["note"])


def test_a_stop_across_a_one_way_street_is_served_with_a_note(town, checked_plan, sheet):
    place = town("A B\nC D", {"AB": {"oneway": "yes"}, "BDCA": {}})
    plan = checked_plan(place, serve=sheet(place.at("A", 50, 8), place.at("A", 90, -8)), stop_side="right")
    assert [note[:17] for note in plan.stops["note"]] == ["It is on the left", ""]
    assert served(plan) == ["AB"] and not any(plan.stops["problem"])


def test_arrival_counts_driving_earlier_stops_and_reloading(road, checked_plan, sheet):
    stops = sheet(road.at("A", 50, -8), road.at("A", 150, -8), road.at("B", 100, -8), kind=["a", "a", "b"])
    options = {"speed": 36, "stop_time": 60, "facility_time": 300, "capacity": 2, "stop_side": "right"}
    plan = checked_plan(road, serve=stops, start=road.at("A"), first=["name=AB"], u_turn_penalty=0, **options)
    assert list(plan.stops["trip"]) == [1, 1, 2]
    assert list(plan.stops["arrival_s"]) == approx([5, 75, 40 + 120 + 300 + 30], abs=0.2)


def test_a_link_whose_stops_outlast_the_shift_is_served_in_part(road, checked_plan, sheet):
    stops = sheet(*(road.at("A", 10 * number, 8) for number in range(1, 11)))
    plan = checked_plan(road, serve=stops, start=road.at("A"), stop_time=600, routes=1, max_time=4000)
    assert plan.stops["route"].count() == 6


@pytest.mark.parametrize(
    "work",
    [
        {"passes": 3},
        {"passes": 4, "both_sides": True},
        {"capacity": 0.8, "demand": "10/km"},
        {"capacity": 1.5, "demand": "10/km", "passes": 2},
    ],
    ids=str,
)
def test_day_after_day_serves_each_pass_and_piece_once(town, work):
    place, days = town("A B\nC D", "AB BD DC CA"), []
    options = work | {"start": place.at("A"), "routes": 1, "max_length": 900, "u_turn_penalty": 0}
    wanted_m = 600 * work.get("passes", 1)
    for _ in range(20):
        summary = (plan := cpp_gis.plan_tour(place.path, done=days, **options)).summary
        assert summary.done_m == approx(sum(day.loc[day["serve"], "length_m"].sum() for day in days), abs=1)
        assert summary.done_m + summary.served_m + summary.unserved_m == approx(wanted_m, abs=1)
        if not summary.routes:
            break
        days.append(plan.to_geodataframe())
    assert len(days) > 1 and summary.done_m == approx(wanted_m, abs=1)


def test_a_kerb_that_is_done_leaves_the_other(town, checked_plan, sheet):
    place = town("A B\nC D", "AB BDCA")
    north, south = place.at("A", 50, 8), place.at("A", 50, -8)
    before = cpp_gis.plan_tour(place.path, serve=sheet(north), stop_side="right").to_geodataframe()
    plan = checked_plan(place, serve=sheet(north, south), stop_side="right", done=before)
    assert eastbound(plan, "AB") == [True]
    assert list(plan.stops["problem"]) == ["", "Its street is already done."]
    assert not plan.warnings
    assert ("Stops", "1 of 1 visited, and 1 done before") in figures(plan._itinerary, "metric")
