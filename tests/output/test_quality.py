from dataclasses import replace

import pytest

from cpp_gis.output.quality import progress_text, quality
from cpp_gis.planning.itinerary import RouteSummary, Summary

ROUTE = RouteSummary(800, 600, 90)
PROVEN = Summary(800, 600, 200, 0, 90, 0, "distance", "total", 800, 800, 0, True, (ROUTE,))


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "The cost (length plus penalties) is proven optimal."),
        ({"minimize": "time"}, "The cost (time plus penalties) is proven optimal."),
        (
            {"optimal": False, "gap": 0.00121},
            "The cost (length plus penalties) is at most 0.13% above optimal.",
        ),
        ({"optimal": False, "gap": 1e-9}, "The cost (length plus penalties) is at most 0.01% above optimal."),
        ({"unserved_m": 50}, "The cost (length plus penalties) is proven optimal for these streets."),
        (
            {"objective": "longest", "routes": (ROUTE, ROUTE)},
            "The longest route's cost (length plus penalties) is proven optimal for as many routes.",
        ),
        (
            {"routes": (ROUTE,) * 7, "routes_lower_bound": 7},
            "7 routes; no plan has fewer than 7. "
            "The cost (length plus penalties) is proven optimal for as many routes.",
        ),
        (
            {"objective": "longest", "routes": (ROUTE, ROUTE), "total_gap": 0.25},
            "The longest route's cost (length plus penalties) is proven optimal for as many routes. "
            "With no route longer, the cost of all together is at most 25.00% above optimal. "
            "That is what could be proven, not what could be saved.",
        ),
        (
            {"objective": "longest", "routes": (ROUTE, ROUTE), "total_gap": 0.7},
            "The longest route's cost (length plus penalties) is proven optimal for as many routes. "
            "No useful lower bound is known for all routes together.",
        ),
        (
            {"optimal": False, "gap": 3.14, "routes": (ROUTE,) * 9, "routes_lower_bound": 8},
            "9 routes; no plan has fewer than 8. No useful lower bound on the cost is known for this job.",
        ),
        ({"routes": ()}, ""),
    ],
)
def test_it_says_what_is_proven(changes, sentence):
    assert quality(replace(PROVEN, **changes)) == sentence


def test_the_progress_line_leaves_out_a_useless_gap():
    assert progress_text(120, 100, str) == "Best cost so far: 120, at most 20.00% above optimal."
    assert progress_text(400, 100, str) == progress_text(400, 0, str) == "Best cost so far: 400."
