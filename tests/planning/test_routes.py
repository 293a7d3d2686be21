import re

import pytest

import cpp_gis
from cpp_gis import InputError
from tests.planning.towns import served

STAR = """
       N

    W  C  E     F

       S
"""
ARMS = "CN CS CW CE"


def lengths(plan):
    return sorted(round(route.length_m) for route in plan.summary.routes)


@pytest.fixture
def star(town):
    return town(STAR, ARMS)


def test_routes_share_the_work_evenly(star, checked_plan):
    plan = checked_plan(star, routes=2, start=star.at("C"))
    assert lengths(plan) == [1000, 1000]
    assert (plan.summary.objective, plan.summary.cost) == ("longest", pytest.approx(1000, abs=0.5))


def test_without_a_depot_each_route_is_a_round_trip_of_its_own(town, checked_plan):
    place = town("AB    EF\nCD    GH", {"ABDCA": {}, "EFHGE": {}, "BE": {"highway": "service"}})
    assert lengths(checked_plan(place, routes=2)) == [400, 400]


def test_every_route_goes_to_the_end(star, checked_plan):
    assert len(checked_plan(star, routes=2, start=star.at("W", 50), end=star.at("E")).summary.routes) == 2


@pytest.mark.parametrize("limit", [{"max_length": 1010}, {"max_time": 101}])
def test_a_limit_gives_as_few_routes_as_keep_it(star, checked_plan, limit):
    assert lengths(checked_plan(star, start=star.at("C"), speed=36, **limit)) == [1000, 1000]


def test_a_street_too_far_away_is_reported_with_the_limit_that_would_do(town, checked_plan):
    place = town(STAR, f"{ARMS} EF")
    plan = checked_plan(place, start=place.at("C", -10), max_length=1100)
    assert list(plan.unserved["name"]) == ["EF"]
    assert "max_length='1.9km'" in plan.unserved["reason"][0]


@pytest.fixture
def bypass(town):
    """The lane to the far street is 500 m and takes 180 s. The road round takes 700 m and 50 s."""
    ways = {"SA": {}, "AB": {"maxspeed": "10"}, "ACDB": {"highway": "primary", "maxspeed": "50"}, "BF": {}}
    place = town("SA    BF\n C    D", ways)
    return place, {"start": place.at("S"), "serve": ["name=SA", "name=BF"]}


def test_a_limit_on_time_takes_a_longer_road_if_only_that_is_quick_enough(bypass, checked_plan):
    place, options = bypass
    assert checked_plan(place, max_time=3600, **options).summary.length_m == pytest.approx(1400, abs=1)
    plan = checked_plan(place, max_time=360, **options)
    assert served(plan) == ["BF", "SA"]
    assert plan.summary.lower_bound <= 1401 < plan.summary.cost == pytest.approx(1800, abs=1)


def test_the_time_that_would_do_is_that_of_the_quicker_road(bypass, checked_plan):
    place, options = bypass
    needed = re.search(
        r"max_time='([\d.]+)min'", checked_plan(place, max_time=120, **options).unserved["reason"][0]
    )
    assert float(needed[1]) < 6
    assert served(checked_plan(place, max_time=60 * float(needed[1]), **options)) == ["BF", "SA"]


def test_a_limit_that_reaches_no_street_is_an_error(star):
    with pytest.raises(InputError, match=r"max_length='0\.[45]km'"):
        cpp_gis.plan_tour(star.path, start=star.at("C"), max_length=100)


def test_a_number_and_a_limit_serve_as_much_as_fits(star, checked_plan):
    plan = checked_plan(star, routes=1, max_length=1250, start=star.at("C"))
    assert served(plan) == ["CE", "CW"]
    assert all("no room" in reason for reason in plan.unserved["reason"])
    assert plan.summary.objective == "total"


def test_routes_without_work_are_left_out(star, checked_plan):
    plan = checked_plan(star, routes=6, start=star.at("C"))
    assert len(plan.summary.routes) <= 4
    assert "of the 6 routes" in plan.warnings[0]


def test_each_stop_has_its_route_and_takes_its_time(star, checked_plan):
    addresses = star.addresses(w=star.at("W", 50, 5), e=star.at("E", -50, 5), e2=star.at("E", -90, 5))
    options = {"stop_time": "10min", "max_time": 1500, "both_sides": True, "minimize": "time"}
    stops = checked_plan(star, serve=addresses, start=star.at("C"), **options).stops.set_index("customer")
    assert stops["route"]["e"] == stops["route"]["e2"] != stops["route"]["w"]
    assert sorted(stops["order"]) == [1, 1, 2]
