"""Today's routes, from the columns of `assign` and `order`."""

import pandas as pd
import pytest

from cpp_gis import InputError, Violation
from cpp_gis.errors import OptionError
from tests.planning.test_visits import AVENUE, BLOCK, stops_at

SPOTS = (100, 5), (200, 5), (300, 5), (400, 5)


@pytest.fixture
def walk(town, checked_plan):
    place = town(AVENUE, "AB")

    def plan(columns, how="visit", **options):
        sheet = stops_at(place, *SPOTS, parcel=list("abcd"), **columns)
        return checked_plan(
            place.path, **{how: sheet}, start=place.at("A"), profile="walk", speed=3.6, **options
        )

    return plan


def parcels(plan):
    return plan.stops.groupby("route")["parcel"].agg("".join).to_dict()


def lengths(plan):
    return [round(route.length_m) for route in plan.summary.routes]


def test_numbers_stay_the_numbers_of_their_routes(walk, tmp_path):
    plan = walk({"van": [7, 12, "07", 12.0]}, assign="van")
    assert {route: sorted(own) for route, own in parcels(plan).items()} == {7: ["a", "c"], 12: ["b", "d"]}
    assert lengths(plan) == [600, 800]
    names = {path.name for path in plan.save(tmp_path, "geojson,gpx,csv,html,kml,gpkg,fit,tcx")}
    assert {"tour-7.gpx", "tour-12.csv"} <= names


def test_names_are_numbered_in_their_natural_order(walk):
    plan = walk({"van": ["Van 10", "Van 9", "van 9", "=Ann"]}, assign="van")
    assert [(route.number, route.name) for route in plan.summary.routes] == [
        (1, "=Ann"),
        (2, "Van 9"),
        (3, "Van 10"),
    ]


def test_a_free_stop_joins_the_route_that_passes_it(walk):
    plan = walk({"van": ["x", "", "", "y"]}, assign="van", objective="total")
    assert parcels(plan)[1] == "a"
    assert lengths(plan) == [200, 800]


def test_a_cell_names_a_vehicle_of_the_fleet(walk):
    fleet = pd.DataFrame({"name": ["Bike", "Van"], "count": [1, 2]})
    plan = walk({"by": ["van 2", "Bike", "1", "Van 2"]}, assign="by", fleet=fleet)
    assert {route.name: round(route.length_m) for route in plan.summary.routes} == {"Bike": 600, "Van 2": 800}
    with pytest.raises(InputError, match=r"no vehicle 'Lorry'.*Bike, Van 1, Van 2"):
        walk({"by": ["Lorry", "", "", ""]}, assign="by", fleet=fleet)


@pytest.mark.parametrize(("how", "length_m"), [("visit", 1200), ("serve", 4000)])
def test_the_order_is_obeyed(walk, how, length_m):
    plan = walk({"seq": [3, 1.5, 4, 2]}, how, order="seq")
    assert parcels(plan) == {1: "bdac"}
    assert lengths(plan) == [length_m]


@pytest.mark.parametrize("oneway", ["yes", "-1"])
def test_a_round_trip_may_end_at_the_door_where_it_begins(town, checked_plan, oneway):
    place = town(BLOCK, {way: {"oneway": oneway} for way in ("AB", "BC", "CD", "DA")})
    sheet = stops_at(place, (100, 5), (100, 5), (300, 5), seq=[1, 3, 2])
    assert checked_plan(place.path, visit=sheet, order="seq").stops["seq"].tolist() == ["1", "2", "3"]


def test_a_round_trip_may_end_by_serving_the_way_to_its_first_stop(town, checked_plan):
    place = town(BLOCK, {way: {"oneway": "yes"} for way in ("AB", "BC", "CD", "DA")})
    sheet = stops_at(place, (100, 5), urgent="yes")
    plan = checked_plan(place.path, serve="name=AB", visit=sheet, first="urgent=yes")
    assert plan.stops["arrival_s"].tolist() == [0]


def test_a_stop_without_a_place_goes_where_it_fits(walk):
    plan = walk({"seq": ["", "2", "", "1"]}, order="seq")
    assert parcels(plan)[1].index("d") < parcels(plan)[1].index("b")
    assert lengths(plan) == [800]


def test_stops_of_one_link_go_with_their_own_routes(walk):
    plan = walk({"van": [1, 2, 1, ""]}, "serve", assign="van")
    assert parcels(plan)[2] == "b"
    assert lengths(plan) == [2000, 2000]


def test_broken_limits_are_reported(walk):
    columns = {"van": ["Bike", "Van", "Van", "Van"], "kg": [12, 1, 1, 1]}
    fleet = pd.DataFrame({"name": ["Bike", "Van"], "capacity": ["10kg", "50kg"], "max_time": ["", "10min"]})
    plan = walk(columns, assign="van", fleet=fleet, demand="kg", max_length=700)
    assert plan.summary.violations == (
        Violation(1, "capacity", pytest.approx(2), 1),
        Violation(2, "max_length", pytest.approx(100, abs=0.1)),
        Violation(2, "max_time", pytest.approx(200, abs=0.1)),
    )
    assert sum("exceeds" in warning for warning in plan.warnings) == 3
    assert plan.stops["route"].count() == 4


def test_an_order_for_one_route_may_break_its_limit(walk):
    plan = walk({"seq": [3, 1, 4, 2]}, order="seq", routes=1, max_length=1000)
    assert plan.summary.violations == (Violation(1, "max_length", pytest.approx(200, abs=0.1)),)


def test_free_work_gets_a_further_route_and_breaks_no_limit(walk):
    plan = walk({"van": [1, 1, "", ""]}, assign="van", stop_time=600, max_time=2100)
    assert {route: sorted(own) for route, own in parcels(plan).items()} == {1: ["a", "b"], 2: ["c", "d"]}
    assert not plan.summary.violations


def test_streets_take_their_route_and_order_from_tags(town, checked_plan):
    tags = {"AB": ("North", 2), "BC": ("North", 1), "CD": ("South", 1), "DA": ("South", 2)}
    place = town(BLOCK, {way: {"crew": crew, "seq": str(seq)} for way, (crew, seq) in tags.items()})
    tour = checked_plan(place.path, assign="crew", order="seq", start=place.at("A")).to_geodataframe()
    served = tour[tour["serve"]].groupby("vehicle")["name"].agg(list).to_dict()
    assert served == {"North": ["BC", "AB"], "South": ["CD", "DA"]}


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"assign": "crew"}, InputError, "no stop and no street has such a column.*van"),
        ({"assign": "van", "routes": 2}, InputError, "names 3 routes"),
        ({"order": "van"}, InputError, "row .: 'x' is not a number. Number the places"),
        ({"order": "van", "first": "van=x"}, OptionError, "both say what comes first"),
    ],
)
def test_bad_input_is_named(walk, options, error, message):
    with pytest.raises(error, match=message):
        walk({"van": ["1", "x", "y", ""]}, **options)


@pytest.mark.parametrize("option", ["assign", "order"])
def test_an_error_cell_is_neither_a_route_nor_a_place(walk, option):
    with pytest.raises(InputError, match=r"row 1: it shows the error #N/A"):
        walk({"van": ["1", "#N/A", "2", ""]}, **{option: "van"})


@pytest.mark.parametrize("places", [["1,020", "990.5", "1,030", "1,000"], ["1 020", "990", "1 030", "1 000"]])
def test_places_may_have_their_thousands_grouped(walk, places):
    assert parcels(walk({"seq": places}, order="seq")) == {1: "bdac"}


def test_a_place_that_can_be_read_two_ways_is_refused(walk):
    with pytest.raises(InputError, match=r"'1,000' could mean 1 or 1000"):
        walk({"seq": ["980", "990", "1,000", ""]}, order="seq")


@pytest.mark.parametrize(
    "cells", [["Van 1", "van\u00a01", "Van  1", "Van \uff11"], ["1", "\uff11", "01", "1"]]
)
def test_cells_that_read_alike_name_one_route(walk, cells):
    assert lengths(walk({"van": cells}, assign="van")) == [800]
