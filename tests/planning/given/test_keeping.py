"""Routes that are kept from one job to the next, and plans side by side."""

import json
from functools import cache, partial

import pandas as pd
import pytest
import shapely

import cpp_gis
from cpp_gis import InputError, plan_tour
from tests.planning.test_visits import AVENUE, stops_at

START = 60.1699, 24.9422
NEW = "name=Unioninkatu"
REFUSE = {"capacity": "1t", "demand": "300kg/km", "max_time": "2h", "service_speed": 6}


@cache
def helsinki():
    return cpp_gis.read_streets(cpp_gis.sample_path("helsinki"))


def plan(**options):
    return plan_tour(helsinki(), start=START, **options)


@pytest.fixture
def checked(checked_plan):
    return partial(checked_plan, cpp_gis.sample_path("helsinki"), {"near_m": 100}, start=START)


@cache
def four_routes():
    return plan(routes=4)


def moved_share(result):
    changes = result.changes
    return changes.loc[changes["change"] == "moved", "length_m"].sum() / result.summary.served_m


def serving(result):
    tour = result.to_geodataframe()
    return (
        tour.loc[tour["serve"], ["route", "trip", "source_id"]]
        .assign(line=tour.geometry.to_wkt())
        .to_numpy()
        .tolist()
    )


@pytest.mark.parametrize("options", [{}, {"routes": 4}, REFUSE, {"routes": 2, "both_sides": True}])
def test_the_same_job_gives_the_same_routes(checked, options):
    before = plan(**options)
    after = checked(keep=before, seed=5, **options)
    assert serving(after) == serving(before)
    assert after.summary.cost == pytest.approx(before.summary.cost)
    assert after.changes.empty


@pytest.mark.parametrize("name", ["", "plan.json", "tour.geojson", "tour.gpkg"])
def test_each_form_of_a_plan_can_be_kept(tmp_path, name):
    four_routes().save(tmp_path, "geojson,gpkg")
    assert serving(plan(routes=4, keep=tmp_path / name)) == serving(four_routes())


@pytest.mark.parametrize("options", [{"routes": 4}, REFUSE])
def test_new_streets_join_the_routes_beside_them(checked, options):
    before = plan(skip=NEW, **options)
    after = checked(keep=before, **options)
    new = after.changes[after.changes["change"] == "new"]
    assert set(new["name"]) == {"Unioninkatu"}
    assert new["length_m"].sum() == pytest.approx(after.summary.served_m - before.summary.served_m, abs=1)
    assert moved_share(after) <= 0.03
    assert after.summary.length_m <= 1.05 * plan(**options).summary.length_m
    assert not after.summary.violations


def test_a_closed_street_drops_out(checked):
    after = checked(routes=4, keep=four_routes(), avoid=NEW)
    assert "Unioninkatu" not in set(after.to_geodataframe()["name"])
    assert "Unioninkatu" in set(after.changes.loc[after.changes["change"] == "gone", "name"])
    assert moved_share(after) <= 0.03


@pytest.mark.parametrize("count", [3, 5])
def test_a_vehicle_less_or_more(checked, count):
    after = checked(routes=count, keep=four_routes())
    assert len(after.summary.routes) == count
    assert after.summary.served_m == pytest.approx(four_routes().summary.served_m)
    assert after.summary.cost <= 1.1 * plan(routes=count).summary.cost
    assert moved_share(after) <= 0.45


def test_a_redrawn_map_with_other_ids():
    tour = four_routes().to_geodataframe()
    tour = tour.assign(source_id="0").set_geometry(
        shapely.transform(tour.geometry.array, lambda xy: xy + 4e-6)
    )
    after = plan(routes=4, keep=tour)
    assert after.changes["length_m"].sum() <= 0.005 * after.summary.served_m


@pytest.fixture
def round_of(town, checked_plan):
    place = town(AVENUE, "AB")

    def plan_round(parcels, **options):
        spots = [(100 * (1 + "abcdefgh".index(parcel)), 5) for parcel in parcels]
        sheet = stops_at(
            place, *spots, parcel=list(parcels), van=[{"a": "Ann", "b": "Bo"}.get(p, "") for p in parcels]
        )
        return checked_plan(place.path, visit=sheet, start=place.at("A"), profile="walk", **options)

    return plan_round


def test_routes_keep_their_names_and_changes_name_the_stops(round_of, tmp_path):
    before = round_of("abcd", assign="van", objective="total")
    after = round_of("abde", routes=2, keep=before, objective="total")
    assert [route.name for route in after.summary.routes] == ["Ann", "Bo"]
    after.save(tmp_path, "geojson")
    sheet = pd.read_csv(tmp_path / "changes.csv", encoding="utf-8-sig")
    assert sheet[["change", "kind", "name"]].to_numpy().tolist() == [
        ["new", "stop", "e"],
        ["gone", "stop", "c"],
    ]
    pd.testing.assert_frame_equal(cpp_gis.load_plan(tmp_path).changes, after.changes)


def test_the_other_routes_keep_their_numbers_when_a_vehicle_goes(round_of):
    fleet = pd.DataFrame({"name": ["Ann", "Bo"]})
    before = round_of("abc", assign="van", fleet=fleet)
    after = round_of("abc", keep=before, fleet=fleet[1:])
    assert [(route.number, route.name) for route in after.summary.routes] == [(2, "Bo")]
    assert "route 1" in after.warnings[0]


def test_work_that_no_longer_fits_gets_a_further_route(round_of):
    options = {"stop_time": "1h", "max_time": "3h30min"}
    after = round_of("abcde", keep=round_of("abc", **options), **options)
    assert len(after.summary.routes) == 2
    assert after.stops["route"].count() == 5


@pytest.mark.parametrize("rule", [{"first": "seq=1"}, {"order": "seq", "routes": 2}], ids=str)
def test_new_work_that_belongs_in_a_full_trip_gets_a_further_trip(town, checked_plan, rule):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, *[(100 * n, 5) for n in range(1, 10)], seq=[1, 3, 3, 3, 1, 3, 3, 3, 1])
    options = {"start": place.at("A"), "capacity": 4, "profile": "walk", "time_limit": 0} | rule
    before = checked_plan(place.path, visit=sheet[:8], **options)
    assert checked_plan(place.path, visit=sheet, keep=before, **options).stops["route"].count() == 9


def test_a_plan_of_another_place_is_no_start(round_of):
    after = round_of("abc", keep=four_routes())
    assert any("planned afresh" in warning for warning in after.warnings)
    assert after.stops["route"].count() == 3


def test_what_is_no_plan_is_refused(round_of, tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match=r"keep.*holds no plan"):
        round_of("a", keep=tmp_path / "empty")
    with pytest.raises(InputError, match="is not a plan"):
        round_of("a", keep=helsinki().links)


def test_compare_says_what_a_fresh_plan_saves(round_of, command):
    round_of("abc", assign="van", objective="total").save("today")
    round_of("abc").save("fresh")
    found = json.loads(command("compare", "today", "fresh", "--json").out)
    assert found["change"]["length_m"] == pytest.approx(-200, abs=0.1)
    assert found["change"]["routes"] == -1
    text = command("compare", "today", "fresh").out
    assert "Distance" in text
    assert "stop" in text


def test_a_plan_does_not_differ_from_itself(command):
    four_routes().save("tour", "geojson")
    found = json.loads(command("compare", "tour/plan.json", "tour/tour.geojson", "--json").out)
    assert not any(found["change"].values())
    assert not any(found["work"].values())


@pytest.fixture
def from_yards(town):
    """Plan two stops, at 100 m and 900 m along the avenue, for vehicles without names."""
    place = town(AVENUE, "AB")

    def plan(yards, spots=((100, 5), (900, 5)), keep=None, **columns):
        starts = ["{},{}".format(*place.at(yard)) for yard in yards]
        fleet = pd.DataFrame({"start": starts, **columns})
        stops = stops_at(place, *spots)
        return plan_tour(place.path, visit=stops, fleet=fleet, keep=keep, profile="walk", objective="total")

    return plan


def lengths_by_number(result):
    return {route.number: round(route.length_m) for route in result.summary.routes}


@pytest.mark.parametrize("file", ["plan.json", "tour.geojson"])
def test_a_route_stays_with_its_yard_if_an_earlier_vehicle_was_idle(from_yards, tmp_path, file):
    from_yards("AB", [(900, 5)]).save(tmp_path, "geojson")
    assert lengths_by_number(from_yards("AB", [(900, 5)], keep=tmp_path / file)) == {1: 200}


def test_routes_stay_with_their_yards_if_the_table_is_sorted_or_shortened(from_yards):
    before = from_yards("AB")
    assert lengths_by_number(from_yards("BA", keep=before)) == {1: 200, 2: 200}
    assert lengths_by_number(from_yards("B", keep=before)) == {2: 1800}


def test_a_route_stays_with_the_vehicle_whose_limit_it_keeps(from_yards):
    limits = ["1km", "5km"]
    after = from_yards("AA", keep=from_yards("AA", max_length=limits), max_length=limits)
    assert lengths_by_number(after) == {1: 1800}
    assert after.changes.empty


def test_the_directions_are_no_plan_to_keep(from_yards, tmp_path):
    from_yards("A").save(tmp_path, "csv")
    with pytest.raises(InputError, match=r"tour.csv' is a table, but not the stops of a plan. Give a plan's"):
        from_yards("A", keep=tmp_path / "tour.csv")


@pytest.mark.parametrize("as_tour", [False, True])
def test_routes_that_begin_at_a_stop_come_back(town, as_tour):
    place = town(AVENUE, "AB")
    sheet = stops_at(place, (900, 5), (800, 5), (700, 5), van=[1, 2, 1])
    job = {"visit": sheet, "end": place.at("A"), "profile": "walk", "routes": 2, "objective": "total"}
    before = plan_tour(place.path, assign="van", **job)
    after = plan_tour(place.path, keep=before.to_geodataframe() if as_tour else before, **job)
    assert after.changes.empty
