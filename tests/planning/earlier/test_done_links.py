"""A link that an earlier plan served in part."""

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
