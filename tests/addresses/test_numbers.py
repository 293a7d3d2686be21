"""The schemes by which houses are numbered. A row goes to its own house, or is listed or doubted."""

import pytest

from tests.addresses.villages import look_up, warnings_for


def with_houses(village, *numbers, street="Elm Road"):
    """Put the houses 50 m apart, the first at 50."""
    for position, number in enumerate(numbers, 1):
        village.house(street, number, 50 * position, 20)
    return village.index()


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("35-30 Elm Road", ("house", 150, 20)),
        ("3530 Elm Road", ("house", 150, 20)),
        ("35-02 Elm Road", ("house", 50, 20)),
        ("35-20 Elm Road", ("between", 125, 20)),
        ("36-10 Elm Road, Apt 4", ("house", 200, 20)),
    ],
)
def test_in_queens_the_block_comes_first(village, text, answer):
    assert look_up(with_houses(village, "35-02", "35-10", "35-30", "36-10"), text) == answer


def test_another_block_gives_no_estimate(village):
    index = with_houses(village, "94-1010", "94-1030", "94-1050")
    assert look_up(index, "94-1020 Elm Road") == ("between", 75, 20)
    assert look_up(index, "95-1020 Elm Road")[0] == "street"


def test_a_wisconsin_number_has_letters_inside(village):
    index = with_houses(village, "W150N9710", "W150N9730", "W151N9720")
    assert look_up(index, "W150N9730 Elm Road") == ("house", 100, 20)
    assert look_up(index, "w151 n9720 Elm Road") == ("house", 150, 20)
    assert look_up(index, "W150N9720 Elm Road") == ("between", 75, 20)


@pytest.fixture
def czech(village):
    village.street("Lipová", (0, 0), (0, 400))
    for y, (conscription, along) in {50: (705, 14), 150: (88, 18), 350: (18, 40)}.items():
        numbers = {"conscriptionnumber": str(conscription), "streetnumber": str(along)}
        village.house("Lipová", f"{conscription}/{along}", 20, y, **numbers)
    return village.index()


@pytest.mark.parametrize(
    "text", ["Lipová 705/14", "Lipová 14/705", "Lipová 14", "Lipova 705", "ul. Lipová 14"]
)
def test_a_czech_house_goes_by_either_number(czech, text):
    assert look_up(czech, text) == ("house", 20, 50)


def test_a_czech_number_that_two_houses_have_is_listed(czech):
    assert "several places" in look_up(czech, "Lipová 18")


def test_a_number_that_is_marked_as_the_conscription_number_is_no_other(czech):
    assert look_up(czech, "Lipová č.p. 18") == ("house", 20, 350)
    assert look_up(czech, "Lipová čp. 14")[0] == "street"


def test_a_double_number_needs_no_tags_for_its_parts(village):
    index = with_houses(village, "1203/2", "77/4", "640/6", "1190/8", "4/12", "655/14")
    assert look_up(index, "Elm Road 4") == ("house", 100, 20)
    assert look_up(index, "Elm Road 4/12") == ("house", 250, 20)
    assert look_up(index, "Elm Road 10") == ("between", 225, 20)


def test_a_unit_in_the_map_is_not_taken_for_a_house(village):
    index = with_houses(village, 2, 6, 20, 38, "4/40", 42)
    assert look_up(index, "4 Elm Road") == ("between", 75, 20)
    assert look_up(index, "40 Elm Road") == look_up(index, "4/40 Elm Road") == ("house", 250, 20)


def test_a_stair_after_the_slash_is_not_taken_for_a_house(village):
    index = with_houses(village, 2, 6, 20, 38, "40/4", 42)
    assert look_up(index, "Elm Road 4") == ("between", 75, 20)
    assert look_up(index, "Elm Road 40") == ("between", 250, 20)


def test_only_the_numbers_along_the_street_give_estimates(czech):
    assert look_up(czech, "Lipová 16") == ("between", 20, 100)
    assert look_up(czech, "Lipová 90")[0] != "between"


@pytest.mark.parametrize(
    "text",
    ["#4-124 Elm Road", "Unit 4-124 Elm Road", "U4/124 Elm Road", "124 #4 Elm Road", "124 Apt. 4 Elm Road"],
)
def test_a_marked_unit_before_the_house(village, text):
    assert look_up(with_houses(village, 4, 124), text) == ("house", 100, 20)


def test_a_unit_is_not_taken_for_a_house_that_the_map_lacks(village):
    assert "likely that of a flat" in look_up(with_houses(village, 4, 124), "4-860 Elm Road")


def test_a_number_after_a_label_is_doubted(village):
    assert "read in two ways" in warnings_for(with_houses(village, 5), "Studio 5, Elm Road")


@pytest.mark.parametrize("text", ["Shop 4 Elm Road", "Lot 4 Elm Road", "4-12 Elm Road"])
def test_a_number_that_may_be_a_units_is_doubted(village, text):
    index = with_houses(village, 4, 8, 12)
    assert "two ways" in warnings_for(index, text)


def test_the_range_of_one_building_is_not_doubted(village):
    village.house("Elm Road", 4, 50, 20)
    village.house("Elm Road", 8, 70, 20)
    assert not warnings_for(village.index(), "4-8 Elm Road")


def test_a_unit_without_its_house_is_doubted(village):
    assert "whole street" in warnings_for(with_houses(village, 4), "Unit 4, Elm Road")


def test_a_row_spelt_as_one_house_goes_there(village):
    index = with_houses(village, "12", "12 Rear", "12-14", "12b", "12 bis")
    typed = ["12 Elm Road", "12 Rear, Elm Road", "12-14 Elm Road", "12b Elm Road", "12 bis Elm Road"]
    assert [look_up(index, text) for text in typed] == [("house", x, 20) for x in range(50, 251, 50)]


def test_a_word_of_the_street_is_no_part_of_the_number(village):
    assert look_up(with_houses(village, "12 Elm", "12"), "12 Elm Road") == ("house", 100, 20)


def test_a_russian_number_names_its_building(village):
    village.street("улица Мира", (0, 0), (0, 400))
    index = with_houses(village, "5 к1", "5 к2", street="улица Мира")
    assert look_up(index, "ул. Мира, д. 5, корп. 2, кв. 17") == ("house", 100, 20)
    assert look_up(index, "Мира ул., 5к3")[0] != "between"


def test_numbers_that_follow_no_line_give_no_estimate(village):
    index = with_houses(village, 7, 15, 3, 13, 1, 11, 5)
    assert look_up(index, "9 Elm Road")[0] != "between"
    assert look_up(index, "13 Elm Road") == ("house", 200, 20)


def test_the_numbers_of_a_village_without_streets_give_no_estimate(village):
    village.house("", 7, 50, 20, place="Lhota")
    village.house("", 11, 150, 20, place="Lhota")
    assert "no number 9 in Lhota" in look_up(village.index(), "Lhota 9")
