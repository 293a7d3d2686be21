import geopandas as gpd
import pytest
import shapely

import cpp_gis
from cpp_gis.planning.locate.link_index import LinkIndex
from tests.addresses.villages import PLANE, look_up


def square(x, y):
    return [(x - 5, y - 5), (x + 5, y - 5), (x + 5, y + 5), (x - 5, y + 5), (x - 5, y - 5)]


def test_houses_are_nodes_buildings_and_members_of_relations(village):
    village.house("Elm Road", "1;3", 10, 20)
    village.way(square(50, 20), {"addr:street": "Elm Road", "addr:housenumber": "5"})
    tags = {"type": "multipolygon", "addr:street": "Elm Road", "addr:housenumber": "7"}
    village.relation([("way", village.way(square(90, 20), {}), "outer")], tags)
    members = [("way", village.elm, "street"), ("node", village.house("", 9, 130, 20), "house")]
    village.relation(members, {"type": "associatedStreet"})
    village.house("", 2, 170, 20, place="Manor Farm")
    village.house("Elm Road", "", 210, 20, housename="Rose Cottage")
    typed = ["3 Elm Road", "5 Elm Road", "7 Elm Road", "9 Elm Road", "Manor Farm 2", "Rose Cottage, Elm Rd"]
    index = village.index()
    assert [look_up(index, text) for text in typed] == [("house", x, 20) for x in range(10, 211, 40)]


def test_an_interpolation_line_is_followed(village):
    village.house("", 10, 0, 20)
    village.house("", 2, 100, 120)
    village.way([(0, 20), (100, 20), (100, 120)], {"addr:interpolation": "even", "addr:street": "Elm Road"})
    index = village.index()
    assert look_up(index, "4 Elm Road") == ("between", 100, 70)
    assert look_up(index, "10 Elm Road") == ("house", 0, 20)
    assert look_up(index, "5 Elm Road")[0] == "street"


def test_a_missing_number_lies_between_those_of_its_own_side(village):
    for number, x, y in ((2, 100, 20), (10, 300, 20), (3, 10, -20), (7, 50, -20)):
        village.house("Elm Road", number, x, y)
    index = village.index()
    assert look_up(index, "4 Elm Road") == ("between", 150, 20)
    assert look_up(index, "5 Elm Road") == ("between", 30, -20)
    assert look_up(index, "10b Elm Road") == ("between", 300, 20)


def test_an_estimate_follows_the_bend_of_the_street(village):
    village.street("The Crescent", (0, 0), (0, 200), (100, 200), (100, 0))
    village.house("The Crescent", 1, -10, 50)
    village.house("The Crescent", 9, 110, 50)
    assert look_up(village.index(), "5 The Crescent") == ("between", 50, 210)


def test_nothing_is_placed_between_houses_that_face_each_other(village):
    village.house("Elm Road", 2, 100, 20)
    village.house("Elm Road", 10, 120, -20)
    assert look_up(village.index(), "6 Elm Road")[0] == "street"


def test_a_number_beyond_the_last_takes_a_short_street_if_there_is_room_for_it(village, caplog):
    village.street("Long Road", (0, 0), (0, 2000))
    village.house("Elm Road", 2, 100, 20)
    village.house("Long Road", 2, 20, 100)
    index = village.index()
    assert look_up(index, "8 Elm Road") == ("street", 200, 0)
    assert "whole street" in caplog.text
    assert look_up(index, "800 Elm Road") == "The map has no number 800 in Elm Road. Nearest: 2 Elm Road."
    assert "no number 8" in look_up(index, "8 Long Road")


@pytest.fixture
def two_towns(village):
    for x, city, postcode in ((0, "Ober Au", "01067"), (3000, "Neustadt", "69117")):
        village.street("Hauptstraße", (x, 100), (x + 300, 100))
        for number in (1, 5, 9 if x else 3):
            village.house("Hauptstraße", number, x + 10 * number, 110, city=city, postcode=postcode)
    village.house("Elm Road", 1, 10, 10)
    return village.index()


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Hauptstr. 1, Neustadt", ("house", 3010, 110)),
        ("Hauptstr. 1 Ober-Au", ("house", 10, 110)),
        ("Hauptstr. 1, Neustad", ("house", 3010, 110)),
        ("Hauptstr. 1, 69117", ("house", 3010, 110)),
        ("Hauptstr. 1, 1067", ("house", 10, 110)),
        ("Neustadt, Hauptstr. 3", ("between", 3030, 110)),
        ("Hauptstr., 69117 Neustadt", ("street", 3150, 100)),
    ],
)
def test_a_town_or_postcode_settles_namesakes(two_towns, text, found, caplog):
    assert look_up(two_towns, text) == found
    assert "check" not in caplog.text


@pytest.mark.parametrize("text", ["Hauptstr. 1", "Hauptstr. 3", "Hauptstr. 1, Berlin", "Hauptstraße"])
def test_namesakes_that_nothing_settles_are_listed(two_towns, text):
    problem = look_up(two_towns, text)
    assert all(words in problem for words in ("several places", "01067 Ober Au", "69117 Neustadt"))


@pytest.mark.parametrize("text", ["1 Elm Road, Neustadt", "Hauptstr. 9, 10115"])
def test_a_house_in_another_town_is_not_taken(two_towns, text):
    assert "another town or postcode" in look_up(two_towns, text)


def test_a_number_that_only_the_other_town_has_is_not_taken(two_towns):
    assert look_up(two_towns, "Hauptstr. 9, Ober Au") == ("street", 150, 100)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [("Hauptstr. 9", "several places"), ("1 Elm Road, Oxford", "not confirm"), ("1 Elm Raod", "spells")],
)
def test_a_guess_is_never_silent(two_towns, text, doubt, caplog):
    assert look_up(two_towns, text)[0] == "house"
    assert doubt in caplog.text
    assert text in caplog.text


def test_a_pair_that_may_be_flat_and_house_either_way_is_listed(village):
    village.house("Elm Road", 3, 10, 20)
    village.house("Elm Road", 7, 30, 20)
    village.house("Elm Road", 40, 300, -20)
    index = village.index()
    assert "several places" in look_up(index, "3/40 Elm Road")
    for text in ("3/7 Elm Road", "1/5 Elm Road", "3/42 Elm Road", "Office 3 Elm Road 40"):
        assert "several places" in look_up(index, text)
    assert "several places" in look_up(index, "Elm Road", number="3/7")
    assert look_up(index, "Elm Road 3/40") == ("house", 10, 20)
    assert look_up(index, "Elm Road 20/40")[0] == "street"


def test_a_column_of_numbers_may_hold_a_flat_or_a_date(village):
    village.house("Elm Road", 3, 10, 20)
    village.house("Elm Road", 14, 300, -20)
    index = village.index()
    assert look_up(index, "Elm Road", number="Flat 3, 14") == ("house", 300, -20)
    for date in ("14-Dec", "Dec-14", "2025-12-14", "3/12/2025", "14. Dez"):
        assert "has become a date" in look_up(index, "Elm Road", number=date)


def test_a_house_whose_name_sounds_like_a_street_is_found_if_the_map_has_it(village):
    village.house("Elm Road", "", 210, 20, housename="Rose Court")
    village.house("Elm Road", 5, 10, 20)
    index = village.index()
    for text in ("Flat 5, Rose Court, Elm Road", "5 Rose Court, Elm Road"):
        assert look_up(index, text) == ("house", 210, 20)
    assert "no such street" in look_up(index, "5 Lily Court, Elm Road")


@pytest.mark.parametrize("text", ["1 Elm Road, Somerville", "1 Elm Road 02143"])
def test_a_town_that_the_map_cannot_check_is_not_passed_in_silence(village, text, caplog):
    village.house("Elm Road", 1, 10, 20)
    assert look_up(village.index(), text) == ("house", 10, 20)
    assert "cannot be checked" in caplog.text


def test_a_number_next_door_to_the_last_is_put_there(village):
    village.house("Elm Road", 2, 100, 20)
    village.house("Elm Road", 6, 140, 20)
    index = village.index()
    assert look_up(index, "8 Elm Road") == ("between", 140, 20)
    assert [look_up(index, f"{number} Elm Road")[0] for number in (0, 7, 10)] == ["street"] * 3


@pytest.mark.parametrize(
    "columns",
    [
        ("L_From", "L_To", "R_From", "R_To"),
        ("LFROMADD", "LTOADD", "RFROMADD", "RTOADD"),
        ("FromAddr_L", "ToAddr_L", "FromAddr_R", "ToAddr_R"),
        ("FromLeft", "ToLeft", "FromRight", "ToRight"),
        ("L_F_ADD", "L_T_ADD", "R_F_ADD", "R_T_ADD"),
    ],
)
def test_the_range_of_a_layer_runs_along_all_links_of_its_feature(columns):
    lines = [shapely.LineString(line) for line in ([(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 90)])]
    cells = dict(zip(columns, ([2, -1], [8, -1], [7, None], [1, None]), strict=True))
    layer = gpd.GeoDataFrame(
        {"name": ["Elm Rd", "Oak Rd"], **cells}, geometry=PLANE.to_degrees(lines), crs=4326
    )
    index = LinkIndex(cpp_gis.read_streets(layer))
    assert len(index.lines) == 3
    assert look_up(index, "6 Elm Road") == ("between", 250, 8)
    assert look_up(index, "7 Elm Road") == ("between", 50, -8)
    assert look_up(index, "1 Oak Road")[0] == "street"


def test_a_number_in_the_maps_street_name_hides_no_house(village):
    village.house("Elm Road 3", 3, 10, 20)
    assert look_up(village.index(), "Elm Road 3") == ("house", 10, 20)


def test_the_buildings_of_one_site_are_one_address(village):
    for x in (10, 90, 170):
        village.house("Elm Road", 3, x, 20)
    assert look_up(village.index(), "3 Elm Road") == ("house", 90, 20)


def test_a_campus_is_one_address_with_a_warning_unless_a_gap_parts_it(village, caplog):
    for x in (10, 90, 170, 250, 330):
        village.house("Elm Road", 3, x, 20)
        village.house("Elm Road", 4 if x != 170 else 6, x, -20)
    index = village.index()
    assert look_up(index, "3 Elm Road") == ("house", 170, 20)
    assert "buildings far apart" in caplog.text
    assert "several places" in look_up(index, "4 Elm Road")


def test_words_after_an_open_ended_name_must_be_its_town(village):
    village.street("Rue Victor", (0, 0), (0, 100))
    village.house("Rue Victor", 12, 10, 50, city="Lyon")
    index = village.index()
    assert look_up(index, "12 rue Victor Lyon") == ("house", 10, 50)
    assert "no such street" in look_up(index, "12 rue Victor Hugo")


def test_a_guessed_name_needs_a_number_that_fits(village):
    assert "no house numbers in Elm Road" in look_up(village.index(), "5 Elm Raod")


def test_an_empty_house_number_on_the_map_makes_no_street(village):
    village.node(10, 20, {"addr:street": "Oak Lane", "addr:housenumber": ""})
    assert "no such street" in look_up(village.index(), "5 Oak Lane")
