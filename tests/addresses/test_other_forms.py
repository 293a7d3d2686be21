"""Rows that are more or less than a street and a number: corners, names, postcodes and numbered roads."""

import pytest

from tests.addresses.villages import Village, look_up, warnings_for


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    town = Village(tmp_path_factory.mktemp("town"))
    town.street("Elm Road", (0, 0), (100, 0), (200, 0), (300, 0), (400, 0))
    town.street("North Oak Avenue", (100, -100), (100, 0), (100, 100))
    town.street("Ash Crescent", (200, 0), (200, 100), (400, 100), (400, 0))
    town.street("Elephant and Castle", (0, 0), (0, 100))
    town.street("Krótka", (0, 0), (0, -100))
    town.street("Adama Mickiewicza", (0, -100), (-100, -100))
    town.way([(400, 0), (900, 0)], {"highway": "tertiary", "ref": "CR 12"})
    town.street("Mill Road", (300, 0), (300, -400), ref="NY 5;US 20")

    town.house("Elm Road", 2, 20, 20, postcode="AB1 2CD")
    town.house("North Oak Avenue", 2, 120, 80, postcode="AB1 3EF")
    town.house("Elm Road", 2, 350, -40, substreet="Tanner Court")
    town.house("Elephant and Castle", 1, -20, 50)
    town.house("Krótka", 4, -20, -50)
    town.house("Adama Mickiewicza", 4, -50, -120)
    town.house("County Road 12", 4410, 700, 20)
    town.house("Mill Road", 30, 320, -300)
    address = {"addr:street": "Elm Road", "addr:housenumber": "40"}
    town.node(250, -20, {"amenity": "pub", "name": "The Rose & Crown"} | address)
    town.node(150, -20, {"amenity": "cafe", "name": "Cafe 2"})
    town.node(50, -20, {"shop": "bakery", "name": "Crumbs"})
    town.node(280, -200, {"shop": "bakery", "name": "Crumbs"})
    return town.index()


@pytest.mark.parametrize(
    "text",
    [
        "Elm Rd & N Oak Ave",
        "North Oak Avenue and Elm Road",
        "Elm Road / Oak Ave",
        "corner of Elm and North Oak",
        "Elm Rd at Oak Ave",
    ],
)
def test_a_corner(index, text):
    assert look_up(index, text) == ("corner", 100, 0)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1 Elephant and Castle", (-20, 50)),
        ("Rose and Crown, Elm Road", (250, -20)),
        ("The Rose & Crown", (250, -20)),
        ("Crumbs, Mill Road", (280, -200)),
        ("Cafe 2, Elm Road", (150, -20)),
        ("Crumbs, 2 Elm Road", (20, 20)),
        ("2, AB1 3EF", (120, 80)),
        ("ab12cd 2", (20, 20)),
        ("2 Elm Road", (20, 20)),
        ("2 Tanner Court, Elm Road", (350, -40)),
        ("2 Tanner Ct", (350, -40)),
        ("ul. Krótka 4", (-20, -50)),
        ("ul. Krotka 4 m. 12", (-20, -50)),
        ("ul. Mickiewicza 4", (-50, -120)),
        ("4410 CR 12", (700, 20)),
        ("4410 Co Rd 12", (700, 20)),
        ("30 US Highway 20", (320, -300)),
        ("30 NY-5", (320, -300)),
    ],
)
def test_a_house_by_name_postcode_court_prefix_or_road_number(index, text, place):
    assert look_up(index, text) == ("house", *place)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Elm Road & Ash Crescent", "several places"),
        ("Mill Road & Ash Crescent", "do not meet"),
        ("Crumbs", "several places"),
        ("AB1 2CD", "no house number"),
        ("2, ZZ9 9ZZ", "no house with such a postcode"),
        ("2 Tanner Court, Mill Road", "only off another street"),
        ("4410 CR 13", "no such street"),
    ],
)
def test_what_fits_no_place_or_several_is_listed(index, text, problem):
    assert problem in look_up(index, text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Rose and Crown", "by its name alone"),
        ("The Red Lion, Elm Road", "a name that the map does not have"),
        ("ul. Mickiewicza 4", "spells differently"),
    ],
)
def test_a_guess_is_warned_of(index, text, doubt):
    assert doubt in warnings_for(index, text)


@pytest.mark.parametrize(
    "text", ["4410 CR 12.5", "4410 County Road 12 1/2", "30 US 20 Alt", "30 US 20 Business"]
)
def test_a_road_is_not_taken_for_the_one_whose_number_it_shares(index, text):
    assert "no such street" in look_up(index, text)


def test_streets_meet_across_a_roundabout(village):
    village.street("", (400, 0), (420, -20), (440, 0), (420, 20), (400, 0), junction="roundabout")
    village.street("Oak Avenue", (420, 20), (420, 200))
    assert look_up(village.index(), "Elm Road & Oak Avenue") == ("corner", 400, 0)


def test_a_building_that_is_named_by_a_number_takes_no_row_of_another_street(village):
    village.house("Elm Road", 1, 300, 20)
    village.house("Oak Avenue", "", 10, 20, housename="1")
    assert look_up(village.index(), "1, Elm Road") == ("house", 300, 20)
