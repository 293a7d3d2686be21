"""Coordinates, map links and Plus codes among addresses."""

from dataclasses import replace

import pytest

from cpp_gis.addresses.text.plus_codes import decode, plus_code_in
from cpp_gis.planning.locate.link_index import LinkIndex
from tests.addresses.villages import Village, look_up, warnings_for

# 100 m east and 20 m north of the village's origin.
LAT, LON = "48.00018", "11.00134"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    village = Village(tmp_path_factory.mktemp("village"))
    village.street("Elm Road", (0, 0), (400, 0))
    village.house("Elm Road", 7, 300, 20)
    return village.index()


@pytest.mark.parametrize(
    "text",
    [
        f"{LAT}, {LON}",
        f"({LAT} {LON})",
        "48,00018; 11,00134",
        "48°00'00.65\"N 11°00'04.82\"E",
        f"geo:{LAT},{LON}?z=17",
        f"geo:0,0?q={LAT},{LON}(Home)",
        f"https://www.google.com/maps/search/?api=1&query={LAT}%2C{LON}",
        f"https://www.google.de/maps/place/Elm+Road+7/@48.1,11.1,17z/data=!3m1!4b1!8m2!3d{LAT}!4d{LON}!16s",
        f"https://www.google.com/maps/search/{LAT},+{LON}?entry=tts",
        f"maps.google.com/?q={LAT},{LON}",
        f"https://maps.apple.com/?ll={LAT},{LON}&q=Dropped%20Pin",
        f"https://www.openstreetmap.org/?mlat={LAT}&mlon={LON}#map=17/48.1/11.1",
        f"https://waze.com/ul?ll={LAT}%2C{LON}&navigate=yes",
        f"Back gate: https://maps.google.com/maps?q=loc:{LAT},{LON}",
    ],
)
def test_a_pasted_place_needs_none_of_the_maps_addresses(index, text):
    without_addresses = LinkIndex(replace(index.streets, address_source=pytest.fail))
    assert look_up(without_addresses, text) == ("code", 100, 20)
    assert not warnings_for(index, text)


@pytest.mark.parametrize(
    "text", [f"https://www.google.com/maps/@{LAT},{LON},17z", f"https://osm.org/#map=19/{LAT}/{LON}"]
)
def test_a_link_without_a_pin_is_doubted_and_gives_way_to_an_address(index, text):
    assert look_up(index, text) == ("code", 100, 20)
    assert "without a pin" in warnings_for(index, text)
    assert look_up(index, f"7 Elm Road {text}") == ("house", 300, 20)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("https://maps.app.goo.gl/AbC123", "Its link has no coordinates"),
        (f"https://yandex.com/maps/?ll={LON}%2C{LAT}", "Its link has no coordinates"),
        ("148.00018, 11.00134", "not a latitude"),
        ("12, 14", "no such street"),
    ],
)
def test_what_gives_no_place_is_listed(index, text, problem):
    assert problem in look_up(index, text)


@pytest.mark.parametrize(
    "text", ["8FWH2222+3G", "8fwh2222+3g, Elm Road", "https://plus.codes/8FWH2222+3G", "2222+3G Newton"]
)
def test_a_plus_code(index, text):
    # The cell is 1 and 10 steps of 1/8000 degree from the origin.
    assert look_up(index, text) == ("code", 98, 21)
    assert ("short Plus code" in warnings_for(index, text)) == text.endswith("Newton")


def test_a_short_code_is_the_nearest_also_across_a_whole_degree():
    assert decode("XXXX+XX", (48.01, 11.01)) == pytest.approx((47.9999375, 10.9999375), abs=1e-9)
    assert decode("2222+22", (-17.1, 179.9)) == pytest.approx((-16.9999375, -179.9999375), abs=1e-9)


def test_further_digits_part_a_cell_into_five_rows_of_four():
    assert decode("8FWH2222+22X", (0, 0)) == pytest.approx((48 + 4.5 / 40000, 11 + 3.5 / 32000), abs=1e-9)


def test_a_short_code_is_listed_on_a_map_that_may_hold_it_twice(village):
    village.street("Long Road", (0, 0), (0, 120_000))
    assert "Give the full Plus code" in look_up(village.index(), "2222+3G")


@pytest.mark.parametrize("text", ["2224+26 Elm Road", "24+2C Elm Road", "+49 6222 2345"])
def test_house_and_telephone_numbers_are_no_codes(text):
    assert not plus_code_in(text)
