"""Couriers' rounds and kept plans, planned on one block with a long spur."""

import pandas as pd

import cpp_gis
from tests.planning.towns import Town

DRAWING = """
    A   B     S

    D   C
"""
# In metres east and north of A. The spur's is worth a U-turn.
DOORS = {"P1": (200, 8), "P2": (550, 8), "P3": (408, -100), "P4": (200, -208)}
A, B, C, D = (0, 0), (400, 0), (400, -200), (0, -200)


def district(folder):
    one_ways = {name: {"oneway": "yes"} for name in ("AB", "BC", "CD", "DA")}
    return Town(folder, DRAWING, one_ways | {"BS": {}})


def plan_round(folder, parcels=tuple(DOORS), vans=None, **options):
    town = district(folder)
    stops = pd.DataFrame([town.at("A", *DOORS[parcel]) for parcel in parcels], columns=["lat", "lon"])
    stops.insert(0, "parcel", parcels)
    if vans:
        stops["van"] = vans
        options["assign"] = "van"
    return cpp_gis.plan_tour(town.path, visit=stops, start=town.at("A"), time_limit=0, **options)


def changed_round(folder, **options):
    """P1 stays on route 7 and P2 moves to 12. P3 is gone, and P4 is new."""
    before = plan_round(folder, ["P1", "P2", "P3"], [7, 7, 12])
    return plan_round(folder, ["P1", "P2", "P4"], [7, 12, 12], keep=before, **options)


def changed_streets(folder):
    """The spur is new, and BC is gone."""
    town = district(folder)
    before = cpp_gis.plan_tour(town.path, skip="name=BS", start=town.at("A"))
    return cpp_gis.plan_tour(town.path, skip="name=BC", start=town.at("A"), keep=before, time_limit=0)
