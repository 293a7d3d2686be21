import pytest
import shapely

from cpp_gis.errors import InputError
from cpp_gis.units import parse_duration, parse_length, parse_number, parse_point, parse_speed


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_length, 250, 250),
        (parse_length, "0", 0),
        (parse_length, " 40 KM ", 40_000),
        (parse_length, "1,5km", 1500),
        (parse_length, "25mi", 40_233.6),
        (parse_length, "100ft", 30.48),
        (parse_duration, "6h", 21_600),
        (parse_duration, "1h 30min", 5400),
        (parse_duration, 1e-05, 1e-05),
        (parse_speed, "12km/h", 12),
        (parse_speed, "10mph", 16.09344),
        (parse_speed, "2m/s", 7.2),
    ],
)
def test_quantities(parse, text, value):
    assert parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    ["", "far", "-5km", "5 parsecs", "6h", "1 500", "1,500m", "1.2.3km", "1e999", float("nan"), None, True],
)
def test_what_is_no_length(text):
    with pytest.raises(InputError, match="length"):
        parse_length(text)


def test_a_speed_cannot_be_zero():
    with pytest.raises(InputError, match="above 0"):
        parse_speed("0km/h")


@pytest.mark.parametrize(
    "point",
    [
        "-33.5,-70.25",
        " (-33.5, -70.25) ",
        "-33.5 -70.25",
        "-33,5; -70,25",
        "-33,5, -70,25",
        "-33,5 -70,25",
        "\u221233.5,\u221270.25",
        "33.5S 70.25W",
        "33.5 S, 70.25 W",
        "S 33.5 W 70.25",
        "70.25W 33.5S",
        "33°30'00\"S 70°15'00\"W",
        "S33 30.0 W70 15.0",
        (-33.5, -70.25),
        shapely.Point(-70.25, -33.5),
    ],
)
def test_points(point):
    assert parse_point(point) == (-33.5, -70.25)


@pytest.mark.parametrize(
    "point",
    [
        "48.1",
        "48.1,11.5,3",
        "95,11",
        "48,181",
        "48N 11N",
        "-48N,11E",
        "48°70',11",
        "Munich",
        (1, 2, 3),
        (float("nan"), 1),
        5,
        shapely.Point(),
    ],
)
def test_what_is_no_point(point):
    with pytest.raises(InputError):
        parse_point(point)


def test_a_bare_number_is_not_asked_for_a_unit():
    with pytest.raises(InputError, match="without a unit"):
        parse_number("5kg")
