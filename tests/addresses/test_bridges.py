"""Stops on and under bridges. Fast Road passes 30 m north of Elm Road, and ramps join their ends."""

import pandas as pd
import pytest

import cpp_gis
from tests.addresses.villages import lat_lon
from tests.checker import assert_sound


def with_flyover(village, bridge):
    village.street("West Ramp", (0, 0), (-100, 0), (-100, 30))
    village.street("Fast Road", (-100, 30), (500, 30), bridge=bridge)
    village.street("East Ramp", (500, 30), (500, 0), (400, 0))
    return village.save()


def served(plan):
    tour = plan.to_geodataframe()
    return set(tour["name"][tour["serve"]])


@pytest.mark.parametrize(
    ("bridge", "place", "street"),
    [
        ("yes", (200, 22), "Elm Road"),
        ("viaduct", (200, 30), "Elm Road"),
        ("yes", (200, 32), "Fast Road"),
        ("no", (200, 22), "Fast Road"),
        ("yes", (200, 60), "Fast Road"),
        ("yes", (-80, 22), "Fast Road"),
    ],
    ids=["beside", "under a viaduct", "on the bridge", "no bridge", "nothing beneath", "at the ramp"],
)
def test_a_door_is_on_the_street_beneath(village, tmp_path, bridge, place, street):
    file = with_flyover(village, bridge)
    stops = tmp_path / "stops.csv"
    pd.DataFrame([lat_lon(*place)], columns=["lat", "lon"]).to_csv(stops, index=False)
    plan = cpp_gis.plan_tour(file, serve=stops)
    assert served(plan) == {street}
    plan.save(tmp_path / "tour", "geojson")
    assert_sound(tmp_path / "tour", file, serve=[stops])


def test_a_house_that_names_the_viaduct_is_on_it(village):
    village.house("Fast Road", 1, 200, 22)
    assert served(cpp_gis.plan_tour(with_flyover(village, "viaduct"), serve="1 Fast Road")) == {"Fast Road"}


def test_a_point_closes_the_viaduct_itself(village):
    plan = cpp_gis.plan_tour(with_flyover(village, "viaduct"), avoid=lat_lon(200, 30))
    assert served(plan) == {"Elm Road", "West Ramp", "East Ramp"}
