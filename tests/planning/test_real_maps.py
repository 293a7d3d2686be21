"""Real districts from every kind of source, with options combined at random."""

import random
from pathlib import Path

import geopandas as gpd
import pytest

import cpp_gis
from tests.checker import assert_sound

MAPS = Path(__file__).parents[2].parent / "shared" / "maps"
needs_maps = pytest.mark.skipif(not MAPS.is_dir(), reason="needs ../shared/maps")

DEPOT, YARD = (60.1700, 24.9450), (60.1680, 24.9500)
CHOICES = [
    [{}, {"profile": "bike"}, {"profile": "walk"}],
    [{"area": (24.940, 60.166, 24.950, 60.171)}, {"area": (24.946, 60.164, 24.952, 60.168)}],
    [{}, {}, {"serve": "highway=residential,service"}],
    [{}, {"skip": "highway=primary"}],
    [{}, {"avoid": "name=Kaivokatu"}],
    [{}, {"both_sides": True}],
    [{}, {"start": DEPOT}, {"start": DEPOT, "end": YARD}, {"start": DEPOT, "end": "anywhere"}, {"end": YARD}],
    [{}, {"minimize": "time"}],
    [{}, {"speed": 20, "service_speed": 8}],
    [{}, {"u_turn_penalty": 300}, {"left_turn_penalty": 15, "right_turn_penalty": 5}],
    [{}, {"routes": 3}, {"max_length": 5000}, {"max_time": 3600}, {"routes": 2, "max_length": 3000}],
]


@pytest.mark.parametrize("seed", range(10))
def test_options_combine(checked_plan, seed):
    rng = random.Random(seed)
    options = {name: value for choices in CHOICES for name, value in rng.choice(choices).items()}
    plan = checked_plan(cpp_gis.sample_path(), {"near_m": 100}, time_limit=0.5, **options)
    assert plan.summary.served_m > 0


@needs_maps
@pytest.mark.parametrize(
    ("name", "profile"),
    [
        ("west-oakland.osm.bz2", "drive"),
        ("west-oakland.osm.bz2", "walk"),
        ("overpass-reply.json", "drive"),
        ("shibuya.osm", "bike"),
        ("moscow.osm.gz", "drive"),
        ("london.osm.pbf", "drive"),
    ],
)
def test_openstreetmap(checked_plan, name, profile):
    assert checked_plan(MAPS / name, profile=profile, time_limit=0.5).summary.served_m > 0


@needs_maps
def test_a_citys_own_layer(tmp_path):
    layer = gpd.read_file(MAPS / "cambridge-centerlines.geojson").set_index("ID")
    plan = cpp_gis.plan_tour(layer, time_limit=0.5)
    plan.save(tmp_path, "geojson")
    assert plan.summary.served_m == pytest.approx(248_000, rel=0.01)
    assert_sound(tmp_path, None, layer=(layer, layer["Direction"].map({"1": 1, "-1": -1}).fillna(0)))
