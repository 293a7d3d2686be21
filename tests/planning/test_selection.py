import geopandas as gpd
import pandas as pd
import pytest
import shapely

import cpp_gis
from cpp_gis import InputError
from tests.planning.towns import line, served

LADDER = """
    A B C
    D E F
"""
WAYS = {name: {} for name in ["AB", "BC", "DE", "EF", "AD", "BE", "CF"]}


@pytest.fixture
def ladder(town):
    return town(LADDER, WAYS)


def used(plan):
    return set(plan.to_geodataframe()["name"])


def test_streets_on_the_boundary_of_an_area_count(ladder, checked_plan):
    plan = checked_plan(ladder, area=ladder.box("A", 10, -90, 190, -10))
    assert served(plan) == ["AB", "AD", "BE", "DE"]


@pytest.mark.parametrize(("east_m", "is_served"), [(230, False), (240, True)])
def test_a_street_counts_with_over_50_m_in_the_grown_area(ladder, checked_plan, east_m, is_served):
    plan = checked_plan(ladder, area=ladder.box("A", 0, -100, east_m, 0))
    assert ("BC" in served(plan)) == is_served


def test_an_area_may_have_holes_and_parts(ladder, checked_plan):
    west = ladder.box("A", -50, -150, 210, 50).difference(ladder.box("A", -30, -140, 30, 40))
    plan = checked_plan(ladder, area=shapely.union(west, ladder.box("C", -5, -100, 5, 0)))
    assert served(plan) == ["AB", "BE", "CF", "DE"]


def test_a_circle_is_an_area(ladder):
    assert served(cpp_gis.plan_tour(ladder.path, around=(*ladder.at("A", north=-50), "30m"))) == ["AD"]


def test_an_area_as_large_as_the_world_holds_everything(ladder):
    streets = cpp_gis.read_streets(ladder.path)
    assert served(cpp_gis.plan_tour(streets, area=(-179, -89, 179, 89))) == sorted(WAYS)


def test_an_area_without_streets_is_an_error(ladder):
    with pytest.raises(InputError, match="area"):
        cpp_gis.plan_tour(ladder.path, area=ladder.box("A", 50, -60, 100, -40))


def test_avoid_beats_skip_which_beats_serve(ladder, checked_plan):
    plan = checked_plan(ladder, serve=["name=AD,BE", "name=CF,AB"], skip="name=AB,BE", avoid="name=BE")
    assert served(plan) == ["AD", "CF"]
    assert "BE" not in used(plan)
    assert plan.summary.unserved_m == 0


def test_a_track_is_closed_to_cars_until_it_is_asked_for(town, checked_plan):
    place = town(LADDER, WAYS | {"BE": {"highway": "track"}})
    assert "BE" not in used(checked_plan(place))
    assert served(checked_plan(place, serve="highway=track")) == ["BE"]


def test_a_service_road_costs_triple_unless_it_is_served(town, checked_plan):
    place = town("A B", {"AB": {"highway": "service"}})
    assert checked_plan(place, serve="highway=service").summary.cost == pytest.approx(800, abs=0.1)
    with pytest.raises(InputError, match="serve='highway=service'"):
        cpp_gis.plan_tour(place.path)


@pytest.mark.parametrize("selector", ["ref=B2", "ref=*", "name=Smith, John", " REF = B1 , X "])
def test_ways_to_write_a_selector(town, selector):
    place = town(LADDER, WAYS | {"BE": {"ref": "B1;B2", "name": "Smith, John"}})
    assert served(cpp_gis.plan_tour(place.path, serve=selector)) == ["Smith, John"]


@pytest.mark.parametrize("option", ["serve", "skip", "avoid"])
@pytest.mark.parametrize(
    ("selector", "message"),
    [
        ("highway=residental", "Near matches: 'residential'"),
        ("hihgway=residential", "Near matches: 'highway'"),
        ("name=be", "Near matches: 'BE'"),
        ("Elm Street", "'name=Elm Street'"),
        (shapely.Point(48, 11), "swapped"),
    ],
)
def test_a_selector_that_matches_nothing_is_an_error(ladder, option, selector, message):
    with pytest.raises(InputError, match=message):
        cpp_gis.plan_tour(ladder.path, **{option: selector})


def test_one_value_of_several_that_matches_nothing_is_a_warning(ladder):
    assert "name=XY" in cpp_gis.plan_tour(ladder.path, serve="name=AB,XY").warnings[0]


def test_skipping_everything_is_an_error(ladder):
    with pytest.raises(InputError, match="`skip`"):
        cpp_gis.plan_tour(ladder.path, skip="highway=residential")


def test_a_drawn_line_selects_the_streets_that_it_follows(ladder, checked_plan):
    drawn = line(ladder.at("A", -20, 8), ladder.at("B", 7, 6), ladder.at("E", 5, -20))
    assert served(checked_plan(ladder, serve=ladder.layer(drawn))) == ["AB", "BE"]


def test_a_polygon_selects_the_streets_in_it(ladder, checked_plan):
    polygon = ladder.box("B", -20, -120, 20, 20)
    assert served(checked_plan(ladder, serve=polygon)) == ["BE"]
    assert served(checked_plan(ladder, skip=polygon)) == sorted(WAYS.keys() - {"BE"})


@pytest.mark.parametrize(
    "roadworks",
    [
        lambda town: town.box("B", -5, -55, 5, -45),
        lambda town: line(town.at("B", 2, -30), town.at("B", 3, -60)),
        lambda town: line(town.at("B", -10, -50), town.at("B", 10, -50)),
        lambda town: shapely.Point(town.at("B", 10, -50)[::-1]),
    ],
    ids=["polygon", "line along", "line across", "point"],
)
def test_roadworks_on_part_of_a_street_close_it(ladder, checked_plan, roadworks):
    plan = checked_plan(ladder, avoid=ladder.layer(roadworks(ladder)))
    assert used(plan) == WAYS.keys() - {"BE"}


def test_a_point_can_be_typed(ladder):
    lat, lon = ladder.at("B", 10, -50)
    plan = cpp_gis.plan_tour(
        ladder.path, serve=[ladder.at("A", 50, 5), ladder.at("E", 50, -5)], avoid=f"{lat}, {lon}"
    )
    assert (served(plan), len(plan.stops), "BE" in used(plan)) == (["AB", "EF"], 2, False)
    assert served(cpp_gis.plan_tour(ladder.path, serve=(lat, lon))) == ["BE"]


def test_a_name_matches_however_its_accents_are_encoded(town):
    place = town(LADDER, WAYS | {"BE": {"name": "T\u00f6ri"}})
    assert served(cpp_gis.plan_tour(place.path, serve="name=To\u0308ri")) == ["T\u00f6ri"]


def test_a_stop_time_without_stops_is_a_warning(ladder):
    assert "`stop_time`" in cpp_gis.plan_tour(ladder.path, stop_time="1min").warnings[0]


def test_stops_come_in_visiting_order(town, checked_plan):
    place = town(LADDER, {"ABC": {"oneway": "yes"}, "CF": {}, "DEF": {}, "AD": {}})
    spots = {
        "d": ("D", 50, -9),
        "b": ("A", 300, 9),
        "far": ("A", 0, 250),
        "c": ("D", 350, -9),
        "a": ("A", 90, 9),
    }
    addresses = place.addresses(**{name: place.at(*spot) for name, spot in spots.items()})
    plan = checked_plan(place, serve=addresses, start=place.at("A"))

    assert served(plan) == ["ABC", "DEF"]
    assert list(plan.stops["customer"]) == ["a", "b", "c", "d", "far"]
    assert plan.stops["order"].tolist() == [1, 2, 3, 4, pd.NA]
    assert "within 200 m" in plan.stops["problem"].iloc[-1]
    assert "1 of 5" in plan.warnings[-1]


def test_stops_on_the_depots_street_keep_their_order(town, checked_plan):
    place = town(LADDER, {"ABCFEDA": {"oneway": "yes"}})
    addresses = place.addresses(behind=place.at("A", 100, 5), ahead=place.at("A", 300, 5))
    plan = checked_plan(place, serve=addresses, start=place.at("B"))
    assert list(plan.stops["customer"]) == ["ahead", "behind"]


def test_a_stop_that_cannot_be_served_says_why(town, checked_plan):
    place = town(LADDER, "AB AD DE CF")
    spots = {"fine": ("A", 100, 5), "island": ("C", 5, -50), "shut": ("D", 100, -5)}
    addresses = place.addresses(**{name: place.at(*spot) for name, spot in spots.items()})
    problems = checked_plan(place, serve=addresses, avoid="name=DE").stops.set_index("customer")["problem"]
    assert problems["fine"] == ""
    assert "No usable street joins" in problems["island"]
    assert "`avoid`" in problems["shut"]


@pytest.mark.parametrize(
    ("profile", "tags"),
    [
        ("drive", {"highway": "motorway", "oneway": "no"}),
        ("drive", {"tunnel": "yes"}),
        ("walk", {"highway": "footway", "footway": "sidewalk"}),
    ],
)
def test_nobody_stops_on_a_motorway_in_a_tunnel_or_for_a_sidewalk(town, checked_plan, profile, tags):
    place = town("A  B\nC  D", {"AB": tags, "CD": {}})
    assert served(checked_plan(place, serve=place.addresses(a=place.at("A", 150, -10)), profile=profile)) == [
        "CD"
    ]


@pytest.mark.parametrize("as_file", [False, True])
def test_a_stop_without_a_position_does_not_vanish(ladder, tmp_path, as_file):
    stops = gpd.GeoDataFrame(geometry=[shapely.Point(ladder.at("A", 50)[::-1]), None], crs=4326)
    stops.to_file(tmp_path / "stops.geojson")
    plan = cpp_gis.plan_tour(ladder.path, serve=tmp_path / "stops.geojson" if as_file else stops)
    assert plan.stops["problem"].tolist() == ["", "It has no coordinates and no address."]
    assert any("1 of 2" in warning for warning in plan.warnings)


def test_a_point_layer_gives_stops_with_their_columns_as_text(ladder, tmp_path):
    layer = gpd.GeoDataFrame({"zip": ["01067"]}, geometry=[shapely.Point(ladder.at("A", 50)[::-1])], crs=4326)
    layer.to_crs(3857).to_file(tmp_path / "stops.gpkg")
    stops = cpp_gis.plan_tour(ladder.path, serve=tmp_path / "stops.gpkg").stops
    assert stops[["zip", "order"]].to_numpy().tolist() == [["01067", 1]]


def test_the_users_own_order_column_is_kept(ladder):
    lat, lon = ladder.at("A", 50, 5)
    stops = cpp_gis.plan_tour(
        ladder.path, serve=pd.DataFrame({"order": ["A-7"], "lat": lat, "lon": lon})
    ).stops
    assert (stops["original_order"][0], stops["order"][0]) == ("A-7", 1)


@pytest.mark.parametrize("tags", [{"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}])
def test_a_point_to_avoid_may_lie_where_nobody_stops(town, checked_plan, tags):
    place = town(LADDER, WAYS | {"BE": tags})
    plan = checked_plan(place, avoid=place.layer(shapely.Point(place.at("B", 2, -50)[::-1])))
    assert used(plan) == WAYS.keys() - {"BE"}


def test_a_point_may_allow_a_private_tunnel(town):
    place = town(LADDER, WAYS | {"BE": {"tunnel": "yes", "access": "private"}})
    assert served(cpp_gis.plan_tour(place.path, allow=[place.at("B", 2, -50)])) == sorted(WAYS)
