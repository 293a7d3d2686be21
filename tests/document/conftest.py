import pandas as pd
import pytest

import cpp_gis
from tests.planning.towns import Town

DRAWING = """
    A B C

    D E F  G H
"""
WAYS = {"AB": {"oneway": "yes"}, "BC": {}, "AD": {}, "BE": {}, "CF": {}, "DE": {}, "EF": {}, "GH": {}}
# Cells that a careless round trip would change.
NOTES = ["007", "=1+1", "1.50 ", "", "NaN", "null", 'a "b",\nc', "表参道 🚚", "True"]


def draw_town(folder):
    return Town(folder, DRAWING, WAYS, ["no_right_turn AB B BE"], {"F": {"highway": "turning_circle"}})


def plan_round(town, **options):
    """A round with stops, loads, classes and named vehicles, a stop without a place, and one out of reach."""
    places = [town.at(letter, 30, 5) for letter in "AABBDDEG"]
    stops = pd.DataFrame([*places, ("", "")], columns=["lat", "lon"]).assign(note=NOTES, route="mine")
    stops.to_csv(town.folder / "stops.csv", index=False)
    (town.folder / "vans.csv").write_text("name,capacity,colour\nVan,2,red\nBike,3,blue")
    job = {
        "serve": [town.folder / "stops.csv", "name=CF"],
        "fleet": town.folder / "vans.csv",
        "area": town.box("A", -50, -300, 1000, 50),
        "start": town.at("D"),
        "dump": town.at("F"),
        "facility_time": "2min",
        "stop_time": "1min",
        "first": "name=DE",
        "u_turn_penalty": 50,
        "avoid": "name=BC",
    }
    return cpp_gis.plan_tour(town.path, **job | options)


@pytest.fixture(scope="session")
def stored_round(tmp_path_factory):
    """The round, and its folder. Its inputs are gone."""
    inputs = tmp_path_factory.mktemp("inputs")
    town = draw_town(inputs)
    plan = plan_round(town, keep=plan_round(town, skip="name=CF"))
    folder = tmp_path_factory.mktemp("stored")
    plan.save(folder, "geojson,csv,gpx,html,fit,tcx")
    for file in inputs.iterdir():
        file.unlink()
    return plan, folder
