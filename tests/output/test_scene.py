from dataclasses import replace

import pytest

from cpp_gis.output.scene import figures, route_colour, verdict
from tests.output.drawn import TOUR, block


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "It is proven to be the shortest possible."),
        ({"cost": 900}, "It is proven to be the shortest possible, counting penalties."),
        ({"optimal": False, "gap": 0.00121}, "It is within 0.13% of the shortest possible."),
        ({"minimize": "time", "cost": 80}, "It is proven to be the quickest possible."),
        ({"objective": "longest"}, "The longest route is proven to be the shortest possible."),
    ],
)
def test_the_verdict_claims_no_more_than_is_proven(changes, sentence):
    assert verdict(replace(block(TOUR).summary, **changes)) == sentence


def test_what_was_done_before_is_shown_only_if_there_is_any():
    summary = block(TOUR).summary
    assert "done before" not in figures(summary, "metric")
    assert figures(replace(summary, done_m=2500), "metric")["done before"] == "2.5 km"


def test_forty_routes_have_forty_colours():
    assert len(set(map(route_colour, range(40)))) == 40
