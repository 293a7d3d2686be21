import pickle
import subprocess
import sys
from urllib.parse import unquote_plus

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import cpp_gis
from cpp_gis import InputError
from cpp_gis.options.table import Options
from cpp_gis.planning.select.wanted import select
from tests.addresses.villages import Village, lat_lon, metres
from tests.fake_services import FakeServices, busy


@pytest.fixture
def village(tmp_path):
    """Front Street runs east in two links. An alley lies behind its houses, and Back Street beyond."""
    village = Village(tmp_path)
    village.street("Front Street", (0, 0), (200, 0), (400, 0))
    village.street("", (0, 0), (0, 50), (200, 50), (200, 0), highway="service")
    village.street("Back Street", (400, 0), (400, 300), (0, 300), (0, 50))
    village.house("Front Street", 1, 100, 40)
    village.house("Front Street", 2, 300, -20)
    village.house("Back Street", 7, 200, 310)
    village.save()
    return village


def sheet(*addresses):
    return pd.DataFrame({"address": addresses})


def served(plan):
    tour = plan.to_geodataframe()
    return set(tour.loc[tour["serve"], "name"]), round(plan.summary.served_m)


def test_rows_come_back_with_what_was_found(village, tmp_path):
    plan = cpp_gis.plan_tour(village.path, serve=sheet("5 Oak Road", "1 front st", ""))
    stops = plan.stops
    assert list(stops) == [
        "address",
        "route",
        "order",
        "problem",
        "trip",
        "arrival_s",
        "found_lat",
        "found_lon",
        "found_as",
        "found_by",
    ]
    assert stops[["address", "found_as", "found_by"]].to_numpy().tolist() == [
        ["1 front st", "1 Front Street", "house"],
        ["5 Oak Road", "", ""],
        ["", "", ""],
    ]
    assert metres(*stops.loc[0, ["found_lat", "found_lon"]]) == (100, 40)
    assert stops["found_lat"].isna().tolist() == stops["problem"].astype(bool).tolist() == [False, True, True]
    assert served(plan) == ({"Front Street"}, 200)
    assert any("2 of 3" in warning for warning in plan.warnings)

    plan.save(tmp_path / "tour", "csv,html,gpkg")
    assert gpd.read_file(tmp_path / "tour/tour.gpkg", layer="stops").geometry.isna().sum() == 2
    again = cpp_gis.plan_tour(village.path, serve=tmp_path / "tour/stops.csv").stops
    assert again["found_by"].tolist() == again["original_found_by"].tolist() == ["house", "", ""]


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_point_belongs_to_the_street_that_its_row_names(village, as_layer):
    lat, lon = lat_lon(100, 40)
    rows = sheet("1 Front St").assign(lat=lat, lon=lon)
    rows = gpd.GeoDataFrame(rows, geometry=[shapely.Point(lon, lat)], crs=4326) if as_layer else rows
    streets = cpp_gis.read_streets(village.path)
    village.path.unlink()  # so no addresses are read
    plan = cpp_gis.plan_tour(streets, serve=rows)
    assert served(plan) == ({"Front Street"}, 200)
    assert "found_by" not in plan.stops


def test_a_named_street_that_is_far_from_the_point_does_not_count(village):
    lat, lon = lat_lon(200, 310)
    plan = cpp_gis.plan_tour(village.path, serve=sheet("1 Front St").assign(lat=lat, lon=lon))
    assert served(plan)[0] == {"Back Street"}


def test_features_without_geometry_are_looked_up_or_listed(village):
    points = [shapely.Point(lat_lon(300, 5)[::-1]), None, shapely.Point()]
    layer = gpd.GeoDataFrame(sheet("", "7 Back St", ""), geometry=points, crs=4326)
    stops = cpp_gis.plan_tour(village.path, serve=layer).stops
    assert stops["route"].count() == 2
    assert "no coordinates" in stops["problem"][2]


def test_a_row_with_only_a_street_serves_all_of_it(village):
    plan = cpp_gis.plan_tour(village.path, serve=["front st", lat_lon(200, 310)])
    assert served(plan) == ({"Front Street", "Back Street"}, 400 + 950)
    assert sorted(plan.stops["found_by"]) == ["", "street"]


def test_each_stop_knows_its_side(village):
    options = Options.parse({"serve": [sheet("1 Front St", "2 Front St", "Front St", "Oak Road")]})
    assert select(village.index(), options)[1].stops.side.tolist() == [-1, 1, 0, 0]


def test_start_and_end_lie_before_their_houses(village):
    plan = cpp_gis.plan_tour(village.path, serve="7 Back St.", start="1 Front St", end="Front Street 2")
    (first, *_, last) = shapely.get_coordinates(plan.to_geodataframe().geometry)
    assert (metres(*first[::-1]), metres(*last[::-1])) == ((100, 0), (300, 0))


def test_addresses_name_what_to_skip_or_avoid(village):
    plan = cpp_gis.plan_tour(village.path, skip="2 Front St", avoid=sheet("7 Back St", "5 Oak Road"))
    assert served(plan) == ({"Front Street"}, 200)
    assert any("avoid" in warning and "no such street" in warning for warning in plan.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "1 Frnt Road"}, "start.*no such street.*Front Street"),
        ({"serve": sheet("5 Oak Road", "")}, "No address was found.*no such street"),
        ({"serve": "5 Oak Road"}, "nor a file.*no such street"),
        ({"serve": "parcels.csv"}, "no file"),
    ],
)
def test_it_is_an_error_when_nothing_is_found(village, options, message):
    with pytest.raises(InputError, match=message):
        cpp_gis.plan_tour(village.path, **options)


def test_streets_that_were_read_earlier_find_their_addresses(village, monkeypatch):
    monkeypatch.chdir(village.path.parent)
    streets = pickle.loads(pickle.dumps(cpp_gis.read_streets(village.path.name)))
    monkeypatch.chdir("..")
    rows = pd.DataFrame({"where": ["2 Front St"]})
    plan = cpp_gis.plan_tour(streets, serve=rows, address_column="where", height="3m")
    assert plan.stops["found_by"].tolist() == ["house"]


def test_addresses_are_downloaded_only_when_needed_and_none_is_sent(village, monkeypatch, tmp_path):
    with FakeServices.running(monkeypatch, tmp_path, village.path) as services:
        streets = cpp_gis.download_streets(around=(*lat_lon(200, 100), "400m"))
        cpp_gis.plan_tour(streets)
        assert not any("addr" in request.query for request in services.requests)

        lat, lon = lat_lon(200, 310)
        services.mishaps.append(busy(500))
        mixed = sheet("", "2 Front St").assign(lat=[lat, None], lon=[lon, None])
        assert "could not be had" in cpp_gis.plan_tour(streets, serve=mixed).stops["problem"][1]

        plan = cpp_gis.plan_tour(streets, serve=sheet("2 Front St"), start="7 Back St")
        assert plan.stops["found_by"].tolist() == ["house"]
        assert not any("front" in unquote_plus(request.query).lower() for request in services.requests)


def test_a_plain_tour_imports_nothing_for_addresses_or_layers(village):
    script = (
        "import re, sys, cpp_gis; cpp_gis.plan_tour(sys.argv[1], start=(48, 11));"
        "print([name for name in sys.modules if re.search('rapidfuzz|cpp_gis.addresses|pyogrio', name)])"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, village.path], capture_output=True, text=True, check=True
    )
    assert run.stdout.strip() == "[]"


def test_every_parcel_of_the_sample_is_delivered():
    helsinki = cpp_gis.sample_path()
    plan = cpp_gis.plan_tour(helsinki, serve=helsinki.with_name("parcels.csv"), time_limit=0)
    assert plan.stops["route"].count() == 24
    assert plan.stops["found_by"].value_counts().to_dict() == {"house": 23, "between": 1}


def test_the_address_stands_in_for_coordinates_that_cannot_be_read(village):
    rows = sheet("2 Front St", "5 Oak Road").assign(x=691000, y=5335000)
    stops = cpp_gis.plan_tour(village.path, serve=rows).stops
    assert stops["found_by"].tolist() == ["house", ""]
    assert all(cause in stops["problem"][1] for cause in ("metres", "no such street"))


def test_the_town_of_a_dump_settles_namesakes(village):
    village.street("Long Road", (400, 0), (3000, 0))
    village.street("Mill Lane", (3000, 0), (3000, 100))
    village.street("Mill Lane", (0, 0), (0, -100))
    village.house("Mill Lane", 3, 3010, 50, city="Easton")
    village.house("Mill Lane", 3, 10, -50, city="Weston")
    dump = pd.DataFrame({"street": ["Mill Lane"], "number": ["3"], "town": ["Easton"]})
    plan = cpp_gis.plan_tour(village.save(), serve="2 Front St", start="1 Front St", dump=dump, capacity=5)
    assert (3000, 50) in [metres(*line.coords[-1][::-1]) for line in plan.to_geodataframe().geometry]
