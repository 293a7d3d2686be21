"""U-turns as the penalty, the count and the directions see them, and the time that junctions take."""

from math import inf

import networkx as nx
import pytest

import cpp_gis
from cpp_gis.planning.reach.turns import TURN_BACK_S, TURN_S
from cpp_gis.streets.waits import MOTOR_WAIT_S
from tests.streets.sketch import place, tags_of

CROSS = " N\nWXE\n S"
ARMS = "NX WX EX SX"


def about(value):
    return pytest.approx(value, abs=0.2)


@pytest.fixture(params=["BE", "BG GE", "BG GH HE"])
def divided_road(request, town, monkeypatch):
    """Two carriageways 20 m apart, joined at both ends and by a gap from B to E of one or more links."""
    monkeypatch.setattr("tests.planning.towns.GRID_M", 5)
    main = {"name": "Main", "oneway": "yes"}
    ways = {"AB": main | {"ref": "1"}, "BC": main, "FE": main, "ED": main | {"ref": "1"}}
    drawing = "\n".join((" " * 19).join(row) for row in ["ABC", " G", " H", "", "DEF"])
    return town(drawing, ways | {name: {} for name in ["DA", "CF", *request.param.split()]})


@pytest.mark.parametrize(("penalty", "length_m", "cost"), [(30, 240, 270), (1000, 440, 440)])
def test_crossing_a_median_is_a_u_turn(divided_road, checked_plan, penalty, length_m, cost):
    # Only at BE is there another way on, so turning at either end of the road is free.
    plan = checked_plan(divided_road, serve="ref=1", u_turn_penalty=penalty)
    told = list(plan.directions()["manoeuvre"]).count("u-turn")
    assert (plan.summary.length_m, plan.summary.cost) == (about(length_m), about(cost))
    assert plan.summary.u_turns == told == (penalty == 30)


def test_a_cycle_tells_of_all_its_u_turns(town, checked_plan):
    plan = checked_plan(town("ABCDE", "AB BC CD DE"), serve="name=BC,CD", u_turn_penalty=1)
    assert plan.summary.u_turns == list(plan.directions()["manoeuvre"]).count("u-turn") == 2


def test_a_cycle_of_one_link_tells_of_its_second_u_turn_on_arrival(town, checked_plan):
    plan = checked_plan(town("ABCD", "AB BC CD"), serve="name=BC", u_turn_penalty=1)
    assert plan.summary.u_turns == plan.directions()["instruction"].str.contains("a U-turn").sum() == 2


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("turning_loop", "Turn back at the turning circle on ABC"),
        ("mini_roundabout", "At the mini-roundabout, take the 2nd exit, back along ABC"),
    ],
)
def test_a_place_to_turn_is_no_u_turn(town, checked_plan, kind, words):
    road = town("SAB   C", "SA ABC", node_tags={"B": {"highway": kind}})
    plan = checked_plan(road, serve="name=SA", start=road.at("S"), u_turn_penalty=inf)
    assert (plan.summary.length_m, plan.summary.u_turns) == (about(400), 0)
    assert words in list(plan.directions()["instruction"])


@pytest.mark.parametrize(
    ("direction", "end", "words"),
    [
        ("clockwise", "W", "1st exit, left onto WX"),
        ("anticlockwise", "W", "3rd exit, left onto WX"),
        ("clockwise", "N", "2nd exit, straight on along NX"),
    ],
)
def test_exits_of_a_mini_roundabout(town, checked_plan, direction, end, words):
    cross = town(CROSS, ARMS, node_tags={"X": {"highway": "mini_roundabout", "direction": direction}})
    plan = checked_plan(cross, serve="name=SX", start=cross.at("S"), end=cross.at(end))
    assert plan.directions()["instruction"][1] == f"At the mini-roundabout, take the {words}"


@pytest.mark.parametrize(
    ("nodes", "forward_s", "backward_s"),
    [
        ({"X": "highway=traffic_signals"}, MOTOR_WAIT_S["signals"], 0),
        ({"X": "highway=traffic_signals", "C": "crossing=traffic_signals"}, MOTOR_WAIT_S["signals"], 0),
        ({"B": "highway=crossing, crossing=traffic_signals"}, *[MOTOR_WAIT_S["signal_crossing"]] * 2),
        ({"C": "highway=stop"}, MOTOR_WAIT_S["stop"], 0),
        ({"C": "highway=give_way, direction=backward"}, 0, MOTOR_WAIT_S["give_way"]),
        ({"C": "traffic_calming=bump"}, *[MOTOR_WAIT_S["calming"]] * 2),
        ({"B": "highway=crossing, crossing=unmarked"}, 0, 0),
    ],
)
def test_who_waits_at_a_node(town, monkeypatch, nodes, forward_s, backward_s):
    monkeypatch.setattr("tests.planning.towns.GRID_M", 10)
    node_tags = {node: tags_of(tags) for node, tags in nodes.items()}
    road = town("A    B    CX    E\n\n           S", "ABCX XE XS", node_tags=node_tags)
    link = cpp_gis.read_streets(road.path).links.iloc[0]
    assert (link.forward_wait_s, link.backward_wait_s) == (forward_s, backward_s)


@pytest.mark.parametrize("minimize", ["distance", "time"])
def test_a_duration_counts_waits_and_turns_unless_the_speed_is_given(town, checked_plan, minimize):
    cross = town(CROSS, ARMS, node_tags={"X": {"highway": "traffic_signals"}})
    options = {"serve": "name=SX,EX", "minimize": minimize}
    seconds = 400 / (30 / 3.6) + 2 * (MOTOR_WAIT_S["signals"] + TURN_S + TURN_BACK_S)
    summary = checked_plan(cross, **options).summary
    assert (summary.duration_s, summary.cost) == (
        about(seconds),
        about(seconds if minimize == "time" else 400),
    )
    assert checked_plan(cross, speed="36km/h", **options).summary.duration_s == about(40)


def test_a_limit_on_time_counts_the_delays(town, checked_plan):
    # All four arms take 96 s to drive, and 48 s more at the signals.
    cross = town(CROSS, ARMS, node_tags={"X": {"highway": "traffic_signals"}})
    assert len(checked_plan(cross, max_time=160, start=cross.at("X")).summary.routes) > 1


def test_a_link_is_served_at_the_speed_of_its_direction(town, checked_plan):
    ways = {"AB": {"maxspeed:forward": "60", "maxspeed:backward": "10"}, "BDCA": {}}
    road = town("AB\nCD", ways)
    stops = road.addresses(a=road.at("A", 50, 3))
    summary = checked_plan(road, serve=stops, minimize="time", stop_time=1, u_turn_penalty=inf).summary
    assert (summary.duration_s, summary.cost) == (about(6 + 36 + 1), about(43))


def test_a_graph_brings_its_signals_and_turning_circles():
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for node, kind in zip("ABC", ["traffic_signals", "turning_circle", None], strict=True):
        graph.add_node(node, x=place(node)[0], y=place(node)[1], highway=kind)
    graph.add_edges_from(["AB", "BA", "BC", "CB"])
    streets = cpp_gis.read_streets(graph)
    assert [place.junction for place in streets.turning_places] == [1]
    assert list(streets.links["backward_wait_s"]) == [MOTOR_WAIT_S["signals"], 0]
