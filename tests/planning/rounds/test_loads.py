"""Capacities, demands, facilities and the cutting of links."""

import subprocess
import sys

import geopandas as gpd
import pytest
import shapely
from pytest import approx

import cpp_gis
from cpp_gis import InputError
from cpp_gis.options.loads import Amount, Rate, parse_demand
from tests.planning.towns import line, served


def trips(plan):
    return sum(route.trips for route in plan.summary.routes)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (3, Rate(Amount(3))),
        ("2,5 Kg", Rate(Amount(2.5, "kg"))),
        ("1e3l/stop", Rate(Amount(1000, "l"))),
        ("0.3m³/km", Rate(Amount(0.3, "m3"), 1000)),
        ("20g/100m", Rate(Amount(20, "g"), 100)),
        ("500lbs / mi", Rate(Amount(500, "lb"), 1609.344)),
        ("weight (kg)", "weight (kg)"),
        ("2024_kg", "2024_kg"),
    ],
)
def test_a_demand_is_an_amount_a_rate_or_a_column(text, meaning):
    assert parse_demand(text) == meaning


def test_each_trip_tips_at_the_best_site(road, checked_plan):
    dumps = [road.at("B", north=10), road.at("D")]
    plan = checked_plan(road, start=road.at("A"), dump=dumps, capacity="0.5t", demand="2000kg/km")
    assert plan.summary.length_m == approx(1200, abs=1)
    assert (trips(plan), plan.summary.demand_unit) == (3, "t")
    assert plan.summary.routes[0].demand == approx(1.2, abs=0.001)


def test_without_a_capacity_the_one_load_is_tipped(road, checked_plan):
    plan = checked_plan(road, start=road.at("A"), serve="name=AB", dump=[road.at("C", east=100)])
    assert plan.summary.length_m == approx(1000, abs=1)


def test_without_a_start_routes_leave_from_the_first_facility(road, checked_plan):
    plan = checked_plan(road, refill=[road.at("D"), road.at("A")], capacity=7, demand="10/km")
    assert plan.to_geodataframe().geometry[0].coords[0][::-1] == approx(road.at("D"))


@pytest.mark.parametrize("minimize", ["distance", "time"])
def test_time_at_facilities_counts_against_the_shift(road, checked_plan, minimize):
    options = {"start": road.at("A"), "dump": [road.at("A")], "capacity": 2.1, "demand": "10/km", "speed": 36}
    whole = checked_plan(road, facility_time=1000, minimize=minimize, **options)
    assert whole.summary.duration_s == approx(240 + 3000, abs=1)
    assert len(checked_plan(road, facility_time=1000, max_time=2500, **options).summary.routes) == 2


def test_a_long_link_is_cut_into_equal_pieces_and_no_route_turns_at_a_cut(town, checked_plan):
    place = town("A     B", "AB")
    plan = checked_plan(place, start=place.at("A"), capacity=2.5, demand="10/km", u_turn_penalty=0)
    tour = plan.to_geodataframe()
    assert list(tour.loc[tour["serve"], "length_m"]) == approx([200] * 3, abs=0.1)
    assert plan.summary.length_m == approx(3600, abs=1)


def test_a_cut_keeps_the_turn_bans_at_its_links_ends(town, checked_plan):
    place = town("A  B  C\nD  E  F", "AB BC AD BE CF DE EF", ["no_left_turn AB BE EF", "no_u_turn BC B BE"])
    assert checked_plan(place, start=place.at("A"), capacity=1.2, demand="10/km").unserved.empty


def test_stops_of_one_link_are_shared_among_loads(road, checked_plan, sheet):
    stops = sheet(*(road.at("A", east, 8) for east in (20, 60, 100, 140)), kg=[4, 6, 7, 3])
    plan = checked_plan(road, serve=stops, start=road.at("A"), capacity="10kg", demand="kg")
    assert plan.stops.groupby("trip")["kg"].agg(lambda cells: sum(map(int, cells))).tolist() == [10, 10]
    assert plan.summary.served_m == approx(200, abs=1)


def test_stops_at_one_address_are_shared_among_loads(road, checked_plan, sheet):
    stops = sheet(*[road.at("A", 50, 8)] * 4, kg=[4, 4, 6, 6])
    plan = checked_plan(road, serve=stops, start=road.at("A"), capacity=10, demand="kg")
    assert (plan.stops["route"].count(), trips(plan)) == (4, 2)


def test_a_stop_above_the_capacity_is_reported_with_the_one_that_would_do(road, checked_plan, sheet):
    stops = sheet(road.at("A", 50), road.at("A", 60), road.at("C", 50), kg=[5, 12.34, 11])
    plan = checked_plan(road, serve=stops, start=road.at("A"), capacity="10kg", demand="kg")
    assert served(plan) == ["AB"] and plan.unserved.empty
    assert [problem.partition("needs ")[2] for problem in plan.stops["problem"]] == [
        *("", "capacity='12.34kg'.", "capacity='11kg'.")
    ]


def test_loads_that_fill_the_vehicle_exactly_fit(road, checked_plan, sheet):
    stops = sheet(*(road.at("A", east, 8) for east in (20, 60, 100)))
    assert trips(checked_plan(road, serve=stops, start=road.at("A"), capacity=0.3, demand=0.1)) == 1


@pytest.mark.parametrize(
    ("column", "cells", "is_assumed"),
    [
        ("Weight (kg)", ["1500", "500"], False),
        ("weightKg", ["1,500.0", "500"], False),
        ("weight", ["1,5 t", "500kg"], False),
        ("weight", ["1500 kg", "500"], False),
        ("weight", ["1.5", "0.5"], True),
    ],
)
def test_a_column_has_its_unit_in_its_name_or_its_cells(road, sheet, column, cells, is_assumed):
    stops = sheet(road.at("A", 50), road.at("B", 50), **{column: cells})
    plan = cpp_gis.plan_tour(road.path, serve=stops, start=road.at("A"), capacity="8t", demand=column.lower())
    assert plan.summary.routes[0].demand == approx(2)
    assert any("taken to be in t" in warning for warning in plan.warnings) == is_assumed


def test_a_point_in_a_file_of_semicolons_is_not_taken_for_a_decimal_one(road, tmp_path):
    (tmp_path / "bins.csv").write_text("lat;lon;kg\n{};{};1.250".format(*road.at("A", 50)))
    with pytest.raises(InputError, match=r"row 2: .* could mean 1\.25 or 1250"):
        cpp_gis.plan_tour(road.path, serve=tmp_path / "bins.csv", demand="kg")


def test_a_column_may_give_each_street_a_rate(town):
    place = town("A B C", {"AB": {"salt_kg_per_km": "100"}, "BC": {"salt_kg_per_km": "50"}})
    summary = cpp_gis.plan_tour(place.path, demand="salt_kg_per_km", both_sides=True).summary
    assert (summary.routes[0].demand, summary.demand_unit) == (approx(60, abs=0.1), "kg")


def test_a_street_out_of_reach_is_reported_once_for_all_its_loads(town, checked_plan, sheet):
    place = town("A B C", {"AB": {}, "BC": {"oneway": "yes"}})
    stops = sheet(place.at("A", 50), *[place.at("B", 50)] * 3)
    assert len(checked_plan(place, serve=stops, start=place.at("A"), capacity=1).unserved) == 1


def test_a_streets_demand_is_shared_among_its_links_and_sides(town, checked_plan):
    place = town("A B   C\n  D", {"ABC": {"bins": "12"}, "BD": {"bins": "0"}})
    tour = checked_plan(place, demand="bins", both_sides=True).to_geodataframe()
    assert sorted(tour.loc[tour["serve"], "demand"]) == approx([0, 0, 2, 2, 4, 4], abs=0.01)


def test_a_part_of_a_street_has_only_its_share_of_the_demand(town, checked_plan):
    place = town("A B   C\n  D", {"ABC": {"bins": "12"}, "BD": {"bins": "0"}})
    plan = checked_plan(place, demand="bins", area=place.box("A", -20, -20, 190, 20))
    assert plan.summary.routes[0].demand == approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"capacity": "8t", "demand": "10/km"}, "units do not match.*bare number.*weight in t"),
        ({"capacity": "8m3", "demand": "w_kg"}, "units do not match.*weight in kg.*volume"),
        ({"capacity": 8, "demand": "2kg"}, "units do not match"),
        ({"capacity": "8t"}, "units do not match: the default"),
        ({"capacity": 8, "serve": None}, "the job has none"),
        ({"demand": "gap"}, "no demand for 1 stop: row 1"),
        ({"demand": "minus"}, "negative .* row 0"),
        ({"demand": "words"}, "row 1: 'heavy' is not a number"),
        ({"demand": "name", "serve": None}, "AB .*is not a number"),
        ({"demand": "absent"}, "no stop and no street has such a column.*w_kg"),
        ({"demand": "-3/km"}, "not an amount"),
        ({"demand": "3/week"}, "not an amount for a length"),
        ({"capacity": 0}, "above 0"),
        ({"capacity": "8 tons"}, "not an amount"),
        ({"capacity": "1kg", "demand": "w_kg"}, "Every stop.*capacity='2kg'"),
        ({"capacity": "8kg", "demand": "300t/km"}, "loads of 8kg.*Check the units"),
        ({"capacity": 8, "start": None}, "needs a place"),
        ({"dump": (48, 11), "refill": (48, 11)}, "not both"),
        ({"dump": (11, 48)}, "The dump .* swapped"),
        ({"dump": "tips.csv"}, "tips.csv"),
    ],
)
def test_bad_input_names_its_cause(road, sheet, options, cause):
    stops = sheet(
        road.at("A", 50), road.at("B", 50), w_kg=[2, 3], gap=[1, None], minus=[-1, 1], words=[1, "heavy"]
    )
    with pytest.raises(InputError, match=cause):
        cpp_gis.plan_tour(road.path, **{"serve": stops, "start": road.at("A")} | options)


@pytest.mark.parametrize(
    ("tags", "options", "cause"),
    [
        ({"oneway": "yes"}, {}, "One-way"),
        ({"maxheight": "3"}, {"height": 4}, "maxheight=3"),
        ({}, {"avoid": "name=BC"}, "Avoided"),
    ],
)
def test_a_facility_that_no_legal_way_reaches_is_refused(town, tags, options, cause):
    place = town("A B C", {"AB": {}, "BC": tags})
    with pytest.raises(InputError, match=f"No legal way reaches the dump at .* on BC.*{cause}"):
        cpp_gis.plan_tour(place.path, start=place.at("A"), dump=place.at("C"), **options)


def test_a_dump_may_lie_beyond_a_street_for_destination_traffic(town, checked_plan):
    place = town("A B C D", {"AB": {}, "BC": {"access": "destination"}, "CD": {}})
    plan = checked_plan(place, serve="name=AB", start=place.at("A"), dump=[place.at("D")])
    assert plan.summary.length_m == approx(1200, abs=1)


def test_facilities_come_from_tables_and_layers_with_their_names(road, sheet, tmp_path):
    sheet(road.at("B"), site="North tip").to_csv(tmp_path / "tips.csv", sep=";", index=False)
    yard = gpd.GeoDataFrame({"name": ["Yard"]}, geometry=[road.box("D", -5, 5, 5, 15)], crs=4326).to_crs(
        25832
    )
    plan = cpp_gis.plan_tour(road.path, dump=[tmp_path / "tips.csv", yard], capacity=2.1, demand="10/km")
    assert all(name in " ".join(plan.directions()["instruction"]) for name in ("North tip", "Yard"))
    with pytest.raises(InputError, match="It holds lines"):
        cpp_gis.plan_tour(road.path, dump=gpd.GeoSeries([line(road.at("A"), road.at("B"))], crs=4326))
    assert cpp_gis.plan_tour(road.path, dump=shapely.Point(road.at("B")[::-1])).summary.routes


def test_a_plain_tour_with_stops_sides_and_demands_does_not_load_numba(road, sheet, tmp_path):
    sheet(road.at("A", 50, 8), road.at("A", 50, -8)).to_csv(tmp_path / "bins.csv")
    call = f"plan_tour({str(road.path)!r}, serve={str(tmp_path / 'bins.csv')!r}, stop_side='right', demand=2)"
    program = f"import sys, cpp_gis; cpp_gis.{call}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
