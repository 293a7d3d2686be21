"""Exits are counted as the traveller sees them, whoever may take them."""

import math

import pytest

import cpp_gis

RING = {"highway": "residential", "junction": "roundabout"}
STREET = {"highway": "residential"}
PRIVATE = STREET | {"access": "private"}


def exit_said(tmp_path, *arms, ring=RING, north=STREET, clockwise=False, **options):
    """Go from the south to the north. An arm is where it leaves the ring, where it heads, and its tags.

    Without a ring, all meet at a mini-roundabout.
    """
    nodes, ways = {}, []

    def node(degrees, metres):
        lat = 48 + metres * math.cos(math.radians(degrees)) / 111_200
        lon = 11 + metres * math.sin(math.radians(degrees)) / 74_600
        return nodes.setdefault((round(lat, 7), round(lon, 7)), len(nodes) + 1)

    def text(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    centre = node(0, 0)
    if ring:
        ways.append(([node(degrees, 20) for degrees in range(0, 361, 45)][:: 1 if clockwise else -1], ring))
    ends = [(180, 180, (ring or STREET) | {"junction": "no", "name": "S"}), (0, 0, north | {"name": "N"})]
    for leaves, heads, tags in [*ends, *arms]:
        ways.append(([node(leaves, 20 if ring else 0), node(heads, 200)], tags))
    lines = [
        f'<node id="{id_}" lat="{lat}" lon="{lon}">'
        f"{text({'highway': 'mini_roundabout'}) if id_ == centre else ''}</node>"
        for (lat, lon), id_ in nodes.items()
    ]
    for id_, (members, tags) in enumerate(ways, start=1):
        references = "".join(f'<nd ref="{member}"/>' for member in members)
        lines.append(f'<way id="{id_}">{references}{text(tags)}</way>')
    (tmp_path / "map.osm").write_text(f'<osm version="0.6">{"".join(lines)}</osm>')
    plan = cpp_gis.plan_tour(tmp_path / "map.osm", serve="name=S,N", start=(47.9982014, 11), **options)
    (sentence,) = (said for said in plan.directions()["instruction"] if "exit" in said and said[-1] == "N")
    return sentence.partition("take the ")[2][:3]


@pytest.mark.parametrize("ring", [RING, None], ids=["roundabout", "mini"])
@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        (STREET, "2nd"),
        (PRIVATE, "2nd"),
        (STREET | {"motor_vehicle": "no"}, "2nd"),
        (PRIVATE | {"oneway": "yes"}, "2nd"),
        ({"highway": "busway"}, "2nd"),
        (PRIVATE | {"oneway": "-1"}, "1st"),
        ({"highway": "service"}, "1st"),
        ({"highway": "service", "access": "private"}, "1st"),
        ({"highway": "cycleway"}, "1st"),
        ({"highway": "construction"}, "1st"),
    ],
    ids=str,
)
def test_a_driver_counts_each_street_that_leads_away(tmp_path, ring, tags, expected):
    assert exit_said(tmp_path, (90, 90, tags), ring=ring) == expected


def test_only_the_closed_exits_on_the_way_count(tmp_path):
    arms = (90, 90, PRIVATE), (45, 45, PRIVATE), (270, 270, PRIVATE)
    assert exit_said(tmp_path, *arms) == "3rd"
    assert exit_said(tmp_path, *arms, clockwise=True) == "2nd"


@pytest.mark.parametrize(
    ("tags", "options"),
    [
        (PRIVATE, {"allow": "access=private"}),
        (STREET | {"maxweight": "3"}, {"profile": "truck", "weight": "20t"}),
        (STREET | {"hgv": "no"}, {"profile": "truck"}),
        (STREET | {"name": "E"}, {"avoid": "name=E"}),
        ({"highway": "motorway_link"}, {"profile": "bike"}),
    ],
    ids=str,
)
def test_an_exit_counts_once_whatever_opens_or_closes_it(tmp_path, tags, options):
    assert exit_said(tmp_path, (90, 90, tags), **options) == "2nd"


@pytest.mark.parametrize("tags", [STREET, PRIVATE], ids=str)
def test_streets_that_leave_at_one_point_count_in_their_order(tmp_path, tags):
    assert exit_said(tmp_path, (90, 110, tags), (90, 70, tags)) == "3rd"
    assert exit_said(tmp_path, (0, 40, tags)) == "2nd"
    assert exit_said(tmp_path, (0, -40, tags)) == "1st"
    assert exit_said(tmp_path, (0, -40, tags), clockwise=True) == "2nd"


@pytest.mark.parametrize(
    ("ring", "passed", "taken", "expected"),
    [
        ("cycleway", "cycleway", "cycleway", "2nd"),
        ("cycleway", "path", "residential", "2nd"),
        ("cycleway", "footway", "cycleway", "1st"),
        ("service", "service", "residential", "2nd"),
        ("residential", "service", "service", "2nd"),
        ("residential", "cycleway", "cycleway", "2nd"),
        ("residential", "cycleway", "residential", "1st"),
    ],
)
def test_a_small_way_counts_if_the_ring_or_the_exit_is_no_larger(tmp_path, ring, passed, taken, expected):
    ways = {"ring": RING | {"highway": ring}, "north": {"highway": taken}}
    assert exit_said(tmp_path, (90, 90, {"highway": passed}), profile="bike", **ways) == expected
