"""The checker accepts a sound tour, and names what is wrong with a spoiled one.

The tours here are written without the package: a word lists the nodes of a route, and a small
letter ends a passage that does not serve.
"""

import json
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import pytest

from tests.checker import find_faults
from tests.checker.raw_map import length_m, to_point
from tests.planning.towns import line

DRAWING = """
    ABC
    DEF

    GH
"""
WAYS = {name: {} for name in ["AB", "BC", "CF", "FE", "ED", "DA", "BE", "GH"]}
SOUND = "ABEDAbCFEda"


@pytest.fixture
def faults(town, tmp_path):
    def check(
        routes=SOUND, unserved=("GH",), ways=None, spoil=None, u_turns=0, drawn=None, oneway=None, **options
    ):
        place = town(DRAWING, WAYS | (ways or {}), **drawn or {})

        def feature(a, b, **properties):
            way = next(n for n, name in enumerate(WAYS, 1) if {a, b} == set(name))
            points = [[round(degrees, 7) for degrees in place.at(node)[::-1]] for node in (a, b)]
            properties |= {"source_id": way, "length_m": length_m([to_point(*xy) for xy in points])}
            return {"properties": properties, "geometry": {"coordinates": points}}

        def figures(features):
            rows = [feature["properties"] for feature in features]
            return {
                "length_m": sum(row["length_m"] for row in rows),
                "served_m": sum(row["length_m"] for row in rows if row.get("serve")),
                "duration_s": 10 * len(rows),
            }

        by_route = [
            [
                feature(a.upper(), b.upper(), route=route, seq=seq, serve=b.isupper(), duration_s=10)
                for seq, (a, b) in enumerate(pairwise(word), 1)
            ]
            for route, word in enumerate(routes.split(), 1)
        ]
        tour = [feature for route in by_route for feature in route]
        left = [feature(*name, reason="Cut off.") for name in unserved]
        summary, longest_m = figures(tour), max(figures(route)["length_m"] for route in by_route)
        summary |= {
            "deadhead_m": summary["length_m"] - summary["served_m"],
            "unserved_m": figures(left)["length_m"],
            "routes": [figures(route) | {"number": n, "name": ""} for n, route in enumerate(by_route, 1)],
            "violations": [],
            "cost": longest_m,
            "lower_bound": longest_m,
        }
        summary |= {
            "u_turns": u_turns,
            "minimize": "distance",
            "objective": "longest" if by_route[1:] else "total",
            "gap": 0,
            "optimal": True,
        }
        if spoil:
            spoil(tour, summary)
        (tmp_path / "tour.geojson").write_text(json.dumps({"features": tour}))
        (tmp_path / "unserved.geojson").write_text(json.dumps({"features": left}))
        (tmp_path / "summary.json").write_text(json.dumps(summary))
        options.setdefault("routes", len(by_route))
        if oneway is None:
            return "\n".join(find_faults(tmp_path, place.path, **options))
        lines = [line(*map(place.at, name)) for name in WAYS]
        layer = gpd.GeoDataFrame(geometry=lines, index=range(1, len(WAYS) + 1), crs=4326)
        return "\n".join(find_faults(tmp_path, None, layer=(layer, [oneway.get(name, 0) for name in WAYS])))

    return check


def test_a_sound_tour_passes(faults):
    assert faults() == ""
    assert faults(oneway={"BC": 1}) == ""


def test_sound_routes_pass(faults):
    assert faults("ABEDA BCFEb", max_length=401) == ""


def test_a_restriction_binds_cars_but_not_walkers(faults):
    drawn = {"restrictions": ["no_right_turn AB B BE"]}
    assert "breaks restriction" in faults(drawn=drawn)
    assert faults(drawn=drawn, profile="walk") == ""


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        ({"routes": "ABEDAbCFEd"}, "not closed"),
        ({"routes": "ABEDA"}, "way 2 is neither served nor reported"),
        ({"routes": "ABEDABCFEda"}, "way 1 is served or reported more than once"),
        ({"routes": "ABEDA BCFEB"}, "way 7 is served or reported more than once"),
        ({"routes": "ABEDA BCFEb", "start": (48, 11)}, "another depot"),
        ({"routes": "ABEDA BCFEb", "max_length": 390}, "exceeds the limit"),
        ({"routes": "ABEDA", "unserved": ["GH", "BC", "CF", "FE"]}, "a round trip can reach it"),
        ({"routes": "ABCFEBeDA"}, "counts 0 U-turns, not 1"),
        ({"unserved": []}, "way 8 is neither served nor reported"),
        ({"both_sides": True}, "neither served nor reported"),
        ({"start": (48.0002, 11)}, "has its start at"),
        ({"area": (10.99, 47.99, 11.0014, 48.01)}, "way 3 is served or reported, but is not wanted"),
        ({"skip": ["name=BC"]}, "not wanted"),
        ({"avoid": ["name=BC"]}, "closed"),
        ({"ways": {"BC": {"oneway": "-1"}}}, "way 2 is driven backwards"),
        ({"ways": {"BC": {"access": "private"}}}, "way 2 is closed"),
        ({"ways": {"BC": {"highway": "service"}}}, "not wanted"),
        ({"drawn": {"node_tags": {"C": {"barrier": "bollard"}}}}, "passes a barrier"),
        ({"drawn": {"restrictions": ["only_straight_on AB B BC"]}}, "breaks restriction 1"),
        ({"drawn": {"restrictions": ["no_u_turn AB BE ED"]}}, "breaks restriction 1"),
        ({"drawn": {"restrictions": ["no_u_turn BC CF FE ED"]}}, "breaks restriction 1"),
        (
            {"routes": "BEDABCFEdab", "drawn": {"restrictions": ["no_right_turn AB B BE"]}},
            "breaks restriction",
        ),
        (
            {"ways": {"BE": {"access": "no"}}, "drawn": {"restrictions": ["only_right_turn AB B BE"]}},
            "from way 1 to way 2 breaks restriction",
        ),
        ({"routes": "ABCFEBeDA", "u_turns": 1}, "gives the cost as"),
        ({"ways": {"ED": {"highway": "service"}}}, "gives the cost as"),
        (
            {"routes": "ABEDA BCFEb", "spoil": lambda _, summary: summary.update(objective="total")},
            "objective",
        ),
        ({"routes": "ABCFEBeDA", "u_turn_penalty": float("inf")}, "makes a banned U-turn"),
        ({"profile": "truck", "ways": {"BC": {"hgv": "no"}}}, "way 2 is closed"),
        ({"height": "4m", "ways": {"BC": {"maxheight": "12'6\""}}}, "way 2 is closed"),
        ({"weight": 8, "drawn": {"node_tags": {"C": {"maxweight": "7.5"}}}}, "passes a barrier"),
        ({"drawn": {"node_tags": {"C": {"motor_vehicle": "no"}}}}, "passes a barrier"),
        ({"ways": {"BC": {"impassable": "yes"}}}, "way 2 is closed"),
        ({"ways": {"ED": {"access": "destination"}}}, "gives the cost as"),
        (
            {"routes": "ABeda", "unserved": [], "serve": ["name=AB"], "ways": {"BE": {"access": "delivery"}}},
            "way 7 is no through route",
        ),
        ({"oneway": {"BC": -1}}, "way 2 is driven backwards"),
        ({"oneway": {}, "routes": "ABEDA"}, "way 2 is neither served nor reported"),
        ({"oneway": {}, "routes": "ABEDABCFEda"}, "way 1 is served or reported more than once"),
        (
            {"oneway": {}, "spoil": lambda tour, _: tour[0]["properties"].update(source_id=2)},
            "not on the map",
        ),
        ({"spoil": lambda tour, _: tour.pop(4)}, "there is a gap"),
        ({"spoil": lambda tour, _: tour[0]["properties"].update(length_m=99)}, "not that of its geometry"),
        (
            {"spoil": lambda tour, _: tour[0]["geometry"]["coordinates"].insert(1, [11, 48.1])},
            "not on the map",
        ),
        ({"spoil": lambda _, summary: summary.update(served_m=710)}, "gives served_m"),
        ({"spoil": lambda _, summary: summary.update(lower_bound=2000)}, "the bound does not fit"),
        ({"spoil": lambda _, summary: summary.update(lower_bound=900, optimal=False)}, "the gap is not"),
        ({"spoil": lambda _, summary: summary.update(cost=900, lower_bound=900)}, "below what is travelled"),
    ],
)
def test_a_spoiled_tour_is_rejected(faults, case, fault):
    assert fault in faults(**case)


def test_the_checker_imports_nothing_from_the_package():
    for module in Path(__file__).parent.rglob("*.py"):
        if module.name.startswith("test_"):
            continue
        assert "cpp_gis" not in module.read_text(encoding="utf-8")


def test_a_delay_that_is_missing_or_unaccounted_for(faults):
    # Each passage here takes 10 s, as 100 m do at 36 km/h.
    at_36 = {name: {"maxspeed": "36"} for name in WAYS}
    signals = {"node_tags": {"B": {"highway": "traffic_signals"}}}
    assert not faults(ways=at_36, check_times=True)
    assert "s, not of 12 to 21 s" in faults(ways=at_36, drawn=signals, check_times=True)
    assert "delay of 7.0 s" in faults(ways=at_36 | {"AB": {"maxspeed": "120"}}, check_times=True)
