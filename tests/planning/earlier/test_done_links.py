"""An earlier plan has done exactly the links, and parts of links, that it served."""

import pytest


@pytest.fixture
def road(town):
    return town("A         B", "AB")


@pytest.mark.parametrize("served_m", [30, 300, 480])
@pytest.mark.parametrize("same_start", [True, False])
def test_the_next_day_serves_only_the_rest_of_a_link_that_the_depot_parts(
    road, checked_plan, served_m, same_start
):
    depot = road.at("A", served_m)
    first = checked_plan(road, start=depot, routes=1, max_length=2 * served_m + 10)
    assert first.summary.served_m == pytest.approx(served_m, abs=0.1)
    second = checked_plan(road, start=depot if same_start else road.at("B"), done=first)
    assert second.summary.done_m == pytest.approx(served_m, abs=0.1)
    assert second.summary.served_m == pytest.approx(1000 - served_m, abs=0.1)


def test_a_short_end_beyond_the_depot_is_not_taken_for_done(road, checked_plan):
    first = checked_plan(road, start=road.at("B"), end=road.at("A", 50), routes=1, max_length=960)
    assert first.summary.served_m == pytest.approx(950, abs=0.1)
    assert checked_plan(road, done=first).summary.served_m == pytest.approx(50, abs=0.1)


def test_the_next_day_may_have_loads_of_another_size(road, checked_plan):
    options = {"start": road.at("A"), "demand": "100kg/km", "routes": 1}
    first = checked_plan(road, capacity="26kg", max_length=2001, **options)
    assert first.summary.served_m == pytest.approx(250, abs=0.1)
    second = checked_plan(road, capacity="40kg", done=first, **options)
    assert second.summary.served_m == pytest.approx(750, abs=0.1)


def test_a_link_is_not_done_because_a_plan_served_another_beside_it(town, checked_plan):
    place = town("A B\n\nC D", "AB CD AC BD")
    beside = place.at("A", 0, -3)[0]
    place.path.write_text(place.path.read_text().replace(f"{place.at('C')[0]:.7f}", f"{beside:.7f}"))
    first = checked_plan(place, serve="name=AB")
    assert checked_plan(place, done=first).summary.done_m == pytest.approx(200, abs=0.1)


def test_passes_are_counted_for_each_of_two_ways_on_one_line(town, checked_plan):
    place = town("A B C", "AB BA BC")
    first = checked_plan(place, serve="name=BA", passes=2)
    second = checked_plan(place, passes=2, done=first)
    assert sorted(second.to_geodataframe().query("serve")["name"]) == ["AB", "AB", "BC", "BC"]
