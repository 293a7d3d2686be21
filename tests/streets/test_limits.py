"""Limits by lane and with exceptions, difficult paths and platforms, each held against the checker."""

import pytest

from cpp_gis.streets.vehicle import VehicleProfile
from tests.checker import find_faults
from tests.streets.sketch import number, osm_xml, passages, read_sketch, tag_elements, tags_of, way

# To serve both rungs of a ladder, it is 100 m between them by the shortcut DE, or 300 m round by G and H.
BY_SHORTCUT, ONE_WAY_ROUND, ROUND = 600, 800, 1000
TRUCK = VehicleProfile("truck", {"height": 3.5, "weight": 18})


def bare_way(letters, tags):
    nodes = "".join(f'<nd ref="{number(letter)}"/>' for letter in letters)
    return f'<way id="{number(letters)}">{nodes}{tag_elements(tags_of(tags))}</way>'


def ladder(folder, shortcut):
    file = folder / "ladder.osm"
    file.write_text(osm_xml(way("AD"), way("BE"), way("DGHE"), bare_way("DE", shortcut)))
    return file


@pytest.mark.parametrize(
    ("shortcut", "options", "length_m"),
    [
        ("highway=tertiary, maxgcweight=7.5", {"weight": "8t"}, ROUND),
        ("highway=tertiary, maxwidth:lanes:forward=2|2.2", {"width": 2.5}, ONE_WAY_ROUND),
        ("highway=tertiary, maxwidth:lanes:forward=2|3", {"width": 2.5}, BY_SHORTCUT),
        ("highway=tertiary, maxwidth:lanes=2|3", {"width": 2.5}, ROUND),
        ("highway=tertiary, hgv:lanes:forward=no|no", {"profile": "truck"}, ONE_WAY_ROUND),
        ("highway=tertiary, hgv:lanes:forward=no|yes", {"profile": "truck"}, BY_SHORTCUT),
        ("highway=tertiary, maxweight=5, hgv:conditional=destination @ (weight>5)", {"weight": 8}, ROUND),
        ("highway=path, sac_scale=mountain_hiking", {"profile": "bike"}, ROUND),
        ("highway=path, sac_scale=mountain_hiking", {"profile": "walk"}, BY_SHORTCUT),
        ("highway=path, sac_scale=alpine_hiking", {"profile": "walk"}, ROUND),
        ("highway=path, mtb:scale=3", {"profile": "bike"}, ROUND),
        ("highway=path, mtb:scale=3", {"profile": "bike", "allow": "mtb:scale=3"}, BY_SHORTCUT),
        ("highway=platform", {"profile": "walk"}, BY_SHORTCUT),
        ("public_transport=platform", {"profile": "walk"}, BY_SHORTCUT),
        ("railway=platform, area=yes", {"profile": "walk"}, BY_SHORTCUT),
        ("railway=platform", {"profile": "bike"}, ROUND),
        ("railway=tram", {"profile": "walk"}, ROUND),
    ],
)
def test_who_takes_the_shortcut(tmp_path, checked_plan, shortcut, options, length_m):
    plan = checked_plan(ladder(tmp_path, shortcut), serve="name=AD,BE", u_turn_penalty=0, **options)
    assert plan.summary.length_m == pytest.approx(length_m, abs=0.5)


@pytest.mark.parametrize(
    ("closing", "options"),
    [
        ("maxgcweight=7.5", {"weight": 8}),
        ("maxheight:lanes=3|3.2", {"height": 4}),
        ("motor_vehicle:lanes=no|no", {}),
        ("sac_scale=mountain_hiking", {"profile": "bike"}),
        ("via_ferrata_scale=2", {"profile": "walk"}),
    ],
)
def test_the_checker_sees_a_tour_that_breaks_these_rules(tmp_path, checked_plan, closing, options):
    options = options | {"serve": ["name=AD,BE"]}
    checked_plan(ladder(tmp_path, "highway=road"), **options)
    assert find_faults(tmp_path / "checked", ladder(tmp_path, f"highway=road, {closing}"), **options)


def test_a_difficult_path_is_served_when_it_is_named(tmp_path, checked_plan):
    plan = checked_plan(ladder(tmp_path, "highway=path, mtb:scale=4"), profile="bike", serve="highway=path")
    assert plan.summary.served_m == pytest.approx(100, abs=0.5)


def test_a_platform_that_meets_no_way_is_left_out(tmp_path):
    platforms = bare_way("BC", "railway=platform"), bare_way("GH", "railway=platform")
    assert passages(read_sketch(tmp_path, way("AB"), *platforms, profile="walk")) == ["AB", "BA", "BC", "CB"]


@pytest.mark.parametrize(
    ("tags", "is_exceeded"),
    [
        ("oneway=yes, maxheight:lanes=3|4", False),
        ("oneway=yes, maxheight:lanes=3|3.2", True),
        ("oneway=yes, maxheight:lanes=3|", False),
        ("oneway=yes, maxheight:lanes=3|, maxheight=3.2", True),
        ("maxheight:lanes=3|4", True),
        ("maxheight:lanes:forward=3|4, maxheight:lanes:backward=3", False),
        ("maxweight:hgv:lanes:forward=3.5|7.5", True),
    ],
)
def test_a_vehicle_needs_one_lane_that_surely_runs_its_way(tags, is_exceeded):
    assert (TRUCK.limit(tags_of(tags), "forward") is not None) == is_exceeded


@pytest.mark.parametrize(
    ("tags", "is_excepted"),
    [
        ("maxweight=5, hgv:conditional=destination @ (maxweight > 5)", True),
        ("maxweightrating:hgv=7.5, vehicle:conditional=delivery @ (weightrating>7.5 t)", True),
        ("maxweight=7.5, maxweight:hgv:conditional=none @ destination", True),
        ("maxweight=7.5, maxweight:goods:conditional=none @ destination", False),
        ("maxweight=16, hgv:conditional=destination @ (weight>7.5)", False),
        ("maxweight=7.5, hgv=destination", False),
        ("maxheight:physical=3, hgv:conditional=destination @ (height>3)", False),
    ],
)
def test_an_exception_lifts_only_its_own_limit(tags, is_excepted):
    assert TRUCK.limit(tags_of(tags)).except_destination == is_excepted
