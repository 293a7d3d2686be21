"""Tables of vehicles, and the objective."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cpp_gis
from cpp_gis import InputError
from cpp_gis.files.vehicles import VehicleRow, read_vehicles
from cpp_gis.options.loads import Amount
from cpp_gis.options.table import Options
from cpp_gis.planning.result.layout import _idle_warning
from cpp_gis.planning.rounds.fleet import read_fleet
from cpp_gis.solver.result import Route, Tour


def test_a_table_is_read_as_people_write_it(tmp_path):
    (tmp_path / "fleet.csv").write_text(
        "Vehicle;Start lat;Start lon;End;Capacity (t);Max time [h];max_length_km;Count;Driver\n"
        "Bertha;48,1;11,5;anywhere;7,5;8;120;2;Jo\n"
        ";;;Mill Road 4;1.900 kg;7:30;;;\n"
        "In repair;;;;;;;0;\n"
        "Total;;;;8,4;;;3;\n"
    )
    rows, warnings = read_vehicles(tmp_path / "fleet.csv")
    assert rows == [
        VehicleRow("Bertha", "'Bertha'", (48.1, 11.5), "anywhere", Amount(7.5, "t"), 120_000, 28_800, 2),
        VehicleRow("", "the vehicle in row 3", None, "Mill Road 4", Amount(1900, "kg"), None, 27_000, 1),
    ]
    assert warnings[0].endswith("Left out: Driver.")


def test_an_empty_cell_takes_the_option(road, checked_plan):
    fleet = [{"name": "Big", "capacity": "4100kg", "start": road.at("D")}, {"name": "Small"}]
    plan = checked_plan(road, fleet=fleet, start=road.at("A"), capacity="2.1t", demand="10t/km")
    assert [(route.name, route.capacity) for route in plan.summary.routes] == [
        ("Big", approx(4.1)),
        ("Small", 2.1),
    ]


def test_a_vehicle_without_a_start_drives_a_cycle_of_its_own(road, checked_plan):
    plan = checked_plan(road, fleet=[{"name": "Based", "start": road.at("A")}, {"name": "Free"}])
    assert len(plan.summary.routes) == 2 and plan.unserved.empty


def test_vehicles_of_one_row_are_numbered(road, checked_plan):
    plan = checked_plan(road, fleet=[{"name": "Van", "count": 2}])
    assert [route.name for route in plan.summary.routes] == ["Van 1", "Van 2"]


def test_each_yard_may_lie_in_a_part_of_its_own(town, checked_plan):
    place = town("A B   C D", "AB CD")
    plan = checked_plan(place, fleet=[{"name": yard, "start": place.at(yard)} for yard in "AD"])
    assert plan.unserved.empty and not plan.warnings


def test_the_total_leaves_a_vehicle_at_home_that_the_longest_would_use(town, checked_plan):
    place = town("A B\nC D", "AB BD DC CA")
    options = {
        "fleet": [{"name": name} for name in ("One", "Two")],
        "start": place.at("A"),
        "end": place.at("D"),
    }
    assert checked_plan(place, **options).summary.cost == approx(300, abs=1)
    plan = checked_plan(place, objective="total", **options | {"end": None})
    assert plan.summary.length_m == approx(600, abs=1)
    assert "work for only 1 of the 2 routes. Not used: '" in plan.warnings[0]


def test_a_search_that_was_cut_short_does_not_claim_that_work_is_lacking():
    one_route = Route.of(Tour(np.arange(3), np.ones(3, bool), np.ones(3, bool), 3, 0, 1, False), np.arange(3))
    options = Options.parse({"routes": 3, "time_limit": 0})
    assert list(_idle_warning(read_fleet(options), [one_route], False, options)) == [
        "Only 1 of the 3 routes are used: the search found no better plan with more. "
        "A longer `time_limit` may find one."
    ]


def test_what_is_too_far_names_the_vehicle_and_the_limit_that_would_do(road, checked_plan):
    fleet = [{"name": "Near", "max_length": 500}, {"name": "Far", "max_length": 900}]
    plan = checked_plan(road, fleet=fleet, start=road.at("A"), u_turn_penalty=0)
    assert plan.unserved["reason"].str.contains(r"a max_length of 1\.[23]km for 'Far'").tolist() == [True]


def test_a_vehicle_that_can_do_nothing_of_what_is_left_is_only_warned_of(road, checked_plan):
    done = cpp_gis.plan_tour(road.path, serve="name=AB").to_geodataframe()
    fleet = [{"name": "Near", "max_length": 500}, {"name": "Far"}]
    plan = checked_plan(road, fleet=fleet, start=road.at("A"), done=done)
    assert [route.name for route in plan.summary.routes] == ["Far"]
    assert "'Near' can do nothing" in plan.warnings[0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"capacity": ["8t", "5m3"]}, "units do not match: the capacity of 'Small'"),
        ({"capacity": ["8t", "-1"]}, "row 1, column 'capacity'"),
        ({"count": [1, 1.5]}, "column 'count'"),
        ({"count": [0, 0]}, "every count is 0"),
        ({"start": ["48,11", "49,11"]}, "The start of 'Small' .* km from"),
        ({"lat": [48, 48]}, "only one coordinate"),
        ({"max_length": ["5km", "150m"]}, r"'Small' can do nothing.*max_length of 0\.[45]km"),
        ({"capacity": ["8t", "1kg"]}, "'Small' can do nothing.*capacity of 0.2"),
    ],
)
def test_a_bad_table_names_its_cause(road, columns, cause):
    fleet = pd.DataFrame({"name": ["Big", "Small"], **columns})
    with pytest.raises(InputError, match=cause):
        cpp_gis.plan_tour(road.path, fleet=fleet, start=road.at("A"), demand="1t/km")
