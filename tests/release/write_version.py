"""Write what a release offers and stores, as test data: `python -m tests.release.write_version FOLDER`.

Run it once, with the released commit's package on the path. The folder is never changed afterwards.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import shapely

import cpp_gis
from tests.fake_services import FakeServices
from tests.release import surface

TOWN = Path(__file__).parents[1] / "inputs" / "no-left-turn.osm"
EDGES = Path(__file__).parents[2] / "sample_areas" / "worked-example.csv"
PLACE = "Old Town"
BOUNDARY = shapely.box(10.999, 47.998, 11.007, 48.001)
PROFILES = ("drive", "bike", "walk")
# A cache entry is named after its server. Nothing listens here when the entries are read.
PORT = 28417
STOPS = "customer,lat,lon\nA,47.99915,11.001\nB,47.99915,11.006\n"
START = (47.9991007, 11.0)
# Beyond the margin of a download, so that the way there is fetched too.
# In the first two releases the corners of most outlines, and so the name of the cache entry, hung on the last
# bit of a sine, which differs between processors. For this depot they did not.
DEPOT = (48.015, 10.998)
VILLAGE = TOWN.parent / "reported" / "houses.osm"
ADDRESSES = VILLAGE.with_suffix(".csv")
VILLAGE_CIRCLE = (48.0, 11.002, "500m")
BLOCK = TOWN.parent / "reported" / "block.osm"
SHORT_DAY = {
    "serve": BLOCK.with_name("ten-houses.csv"),
    "start": (48.0, 11.0),
    "stop_time": "5min",
    "routes": 1,
    "max_time": "48min",
}
TWO_CREWS = {"start": START, "routes": 2, "u_turn_penalty": 0}


def solved(*flags):
    command = [sys.executable, "-m", "cpp_gis", "solve", EDGES, "--json", *flags]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def write_tour(folder):
    with TemporaryDirectory() as scratch:
        stops = Path(scratch, "stops.csv")
        stops.write_text(STOPS)
        plan = cpp_gis.plan_tour(TOWN, serve=["name=BS Street,CDEA Street", stops], start=START)
        formats = "geojson,gpx,csv,fit,tcx,gpkg"
        plan.save(folder, formats, stage_length="1km")


def write_cache(folder):
    with pytest.MonkeyPatch.context() as patch, TemporaryDirectory() as scratch:
        with FakeServices.running(patch, Path(scratch), TOWN, PORT) as services:
            services.add_place(PLACE, BOUNDARY)
            for profile in PROFILES:
                cpp_gis.download_streets(PLACE, profile=profile)
        shutil.copytree(os.environ["CPP_GIS_CACHE"], folder)


def write_rounds(folder):
    cpp_gis.plan_tour(BLOCK, **SHORT_DAY).save(folder / "short-day", "geojson,gpkg")
    cpp_gis.plan_tour(TOWN, **TWO_CREWS).save(folder / "two-crews", "geojson")


def write_address_cache(folder):
    with pytest.MonkeyPatch.context() as patch, TemporaryDirectory() as scratch:
        with FakeServices.running(patch, Path(scratch), VILLAGE, PORT):
            cpp_gis.plan_tour(around=VILLAGE_CIRCLE, serve=ADDRESSES)
            cpp_gis.download_streets(around=VILLAGE_CIRCLE, reach=[DEPOT])
        shutil.copytree(os.environ["CPP_GIS_CACHE"], folder)


def main(folder):
    write_rounds(folder)
    write_address_cache(folder / "address-cache")
    write_tour(folder / "tour")
    write_cache(folder / "cache")
    offered = {
        "names": cpp_gis.__all__,
        "signatures": surface.signatures(),
        "members": surface.members(),
        "flags": surface.flags(),
        "link_columns": list(cpp_gis.read_streets(TOWN).links),
        "solve": list(solved()),
        "solve_routes": list(solved("--routes", "2")),
        "solve_order": list(solved()["order"][0]),
    }
    (folder / "surface.json").write_text(json.dumps(offered, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
