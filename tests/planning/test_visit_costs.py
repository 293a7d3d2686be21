"""Visiting a stop never costs more than serving its link."""

import pytest

from cpp_gis import plan_tour
from tests.planning.test_visits import BLOCK, stops_at


@pytest.mark.parametrize("tags", [{"motor_vehicle": "destination"}, {"highway": "service"}])
def test_the_link_of_a_stop_costs_only_its_length(town, tags):
    place = town(BLOCK, {"AB": {"oneway": "yes", **tags}, "BC": {}, "CD": {}, "DA": {}})
    plan = plan_tour(place.path, visit=stops_at(place, (200, 5)), start=place.at("D"))
    assert plan.summary.cost == pytest.approx(1200, abs=0.1)
