"""Each check on visits and given routes can fail: a plan is spoiled, or held against another job."""

import json
from functools import partial

import geopandas as gpd
import pandas as pd
import pytest

import cpp_gis
from tests.checker import find_faults, refusal_faults
from tests.checker.test_work import edit_stops, leave_out
from tests.planning.test_visits import AVENUE, BLOCK, stops_at


class Job:
    """A plan in a folder, which the checker accepts for its own options."""

    def __init__(self, place, folder, **options):
        self.place = place
        self.folder = folder
        self.options = {"start": place.at("A"), "profile": "walk"} | options
        cpp_gis.plan_tour(place.path, time_limit=0, **self.options).save(folder, formats="geojson")
        assert self.faults() == ""

    def faults(self, **other):
        return "\n".join(find_faults(self.folder, self.place.path, **self.options | other))

    def edit_json(self, name, edit):
        content = json.loads((self.folder / name).read_text(encoding="utf-8"))
        edit(content)
        (self.folder / name).write_text(json.dumps(content), encoding="utf-8")

    def edit_changes(self, edit):
        path = self.folder / "changes.csv"
        edit(pd.read_csv(path, encoding="utf-8-sig", dtype=str)).to_csv(path, index=False)


@pytest.fixture
def avenue(town):
    return town(AVENUE, "AB")


@pytest.fixture
def job(avenue, tmp_path):
    return lambda name="tour", **options: Job(avenue, tmp_path / name, **options)


@pytest.fixture
def parcels(avenue):
    return partial(stops_at, avenue, (100, 5), (200, 5), (300, 5), parcel=list("abc"))


def test_a_route_must_come_to_its_stop(avenue, job):
    def door(east_m):
        stops = stops_at(avenue, (east_m, 5))
        return gpd.GeoSeries.from_xy(stops["lon"], stops["lat"], crs=4326)

    walk = job(visit=door(150))
    assert walk.faults(visit=door(151)) == ""
    for east_m in (146, 154):
        found = walk.faults(visit=door(east_m))
        assert "stop 1 of route 1 is not on the passage" in found
        assert "is a U-turn between junctions" in found


def test_a_visit_is_no_service_and_a_service_no_visit(job, parcels):
    assert "is not on the passage" in job(visit=parcels()).faults(visit=(), serve=parcels())
    assert "is not wanted" in job(serve=parcels()).faults(serve=(), visit=parcels())


def test_a_car_pays_for_turning_at_a_stop_and_a_truck_may_not(job, parcels):
    drive = job(visit=parcels(), profile="drive")
    assert "is a U-turn between junctions" in drive.faults(profile="truck")
    assert "not 600.0" in drive.faults(u_turn_penalty=0)
    assert "banned U-turn" in drive.faults(u_turn_penalty="inf")


def test_a_point_is_reached_on_its_side(avenue, job):
    walk = job(visit=stops_at(avenue, (150, 5)), stop_side="left")
    assert "passed on the wrong side" in walk.faults(stop_side="right")


def test_a_point_is_left_out_only_if_it_is_out_of_range(job, parcels):
    walk = job(visit=parcels(), max_length=500)
    assert "is left out for no reason" in walk.faults(max_length=50_000)


def test_the_tour_and_the_sheet_list_the_same_stops(job, parcels):
    walk = job(visit=parcels())
    edit_stops(walk.folder, leave_out("b", "No room."))
    assert "list other stops than stops.csv" in walk.faults()


def test_points_have_their_loads_and_classes(job, parcels):
    stops = parcels(kg=[1, 2, 3], lb=[3, 2, 2])
    walk = job(visit=stops, demand="kg", capacity=10, first="parcel=c")
    assert "is not that of its stops" in walk.faults(demand="lb")
    assert "is overloaded" in walk.faults(capacity=5)
    assert "serves a class before an earlier one" in walk.faults(first="parcel=a")


@pytest.mark.parametrize("how", ["visit", "serve"])
@pytest.mark.parametrize(
    ("cells", "other", "fleet"),
    [
        ([7, 12, 7], [7, 12, 12], None),
        (["Ann", "Bo", "Ann"], ["Ann", "Bo", "Bo"], None),
        ([1, 3, 1], [1, 3, 2], pd.DataFrame({"name": ["Bike", "Van"], "count": [1, 2]})),
    ],
    ids=["numbers", "names", "fleet"],
)
def test_a_stop_is_on_the_route_that_it_names(job, parcels, how, cells, other, fleet):
    walk = job(**{how: parcels(van=cells, other=other)}, assign="van", fleet=fleet)
    assert f"is assigned to {other[2]}, but is on route" in walk.faults(assign="other")


@pytest.mark.parametrize("how", ["visit", "serve"])
def test_stops_come_in_their_order(job, parcels, how):
    walk = job(**{how: parcels(seq=[10, "", 9], other=[9, "", 10])}, order="seq")
    assert "against the order" in walk.faults(order="other")


def test_streets_keep_their_route_and_order(town, tmp_path):
    tags = {"AB": "1122", "BC": "1211", "CD": "2211", "DA": "2122"}
    ways = {way: dict(zip(("crew", "other", "seq", "same"), own, strict=True)) for way, own in tags.items()}
    walk = Job(town(BLOCK, ways), tmp_path / "tour", assign="crew", order="seq")
    assert walk.faults(order="same") == ""
    assert "way 2 is assigned to 2, but is on route 1" in walk.faults(assign="other")
    assert "route 1 has way 2 before way 1, against the order" in walk.faults(order="other")


def test_only_given_routes_skip_numbers(job, parcels):
    walk = job(visit=parcels(van=[1, 3, 3], one=[1, "", ""]), assign="van")
    assert "route 3 is numbered wrongly" in walk.faults(assign=None, routes=2)
    assert "there are 2 routes, but one names 1" in walk.faults(assign="one")
    walk.edit_json("summary.json", lambda summary: summary["routes"][1].update(number=2))
    assert "the summary calls route 3 route 2" in walk.faults()


@pytest.mark.parametrize(
    ("limit", "fault"),
    [
        ({"max_length": 500}, "route 1 exceeds the limit on length_m"),
        ({"max_time": 300}, "route 1 exceeds the limit on duration_s"),
    ],
)
def test_a_broken_limit_is_listed_with_its_excess(job, parcels, limit, fault):
    walk = job(visit=parcels(van=1, free=""), assign="van", **limit)
    assert f"{fault}, with work that is free" in walk.faults(assign="free")
    assert "that it does not have" in walk.faults(**dict.fromkeys(limit))
    walk.edit_json("summary.json", lambda summary: summary["violations"][0].update(amount=1))
    assert f"{fault} by" in walk.faults()
    walk.edit_json("summary.json", lambda summary: summary["violations"].clear())
    assert walk.faults() == fault


def test_an_overloaded_trip_is_listed(job, parcels):
    fleet = pd.DataFrame({"name": ["Bike", "Van"], "capacity": [10, 50]})
    walk = job(visit=parcels(van=[1, 2, 2], kg=[12, 1, 1]), assign="van", fleet=fleet, demand="kg")
    walk.edit_json("summary.json", lambda summary: summary["violations"].clear())
    assert walk.faults() == "trip 1 of route 1 is overloaded"


def test_too_few_routes_for_the_names_must_be_borne_out(avenue, parcels):
    faults = partial(refusal_faults, "assign names 3 routes", avenue.path, assign="van", routes=2)
    assert not faults(visit=parcels(van=[1, 2, 3]))
    assert faults(visit=parcels(van=[1, 2, 2]))


SPOILED_CHANGES = {
    "no new": lambda rows: rows[rows["change"] != "new"],
    "no gone": lambda rows: rows[rows["change"] != "gone"],
    "no moved": lambda rows: rows[rows["change"] != "moved"],
    "twice": lambda rows: pd.concat([rows, rows]),
    "other word": lambda rows: rows.assign(change="new"),
    "other route": lambda rows: rows.replace({"to_route": {"2": "3"}}),
    "moved as gone and new": lambda rows: pd.concat(
        [
            rows.dropna(subset="from_route").assign(change="gone", to_route=None),
            rows.dropna(subset="to_route").assign(change="new", from_route=None),
        ]
    ),
}


@pytest.mark.parametrize("spoil", SPOILED_CHANGES)
def test_the_changes_of_stops_are_listed(avenue, job, spoil):
    stops = stops_at(
        avenue, (100, 5), (200, 5), (300, 5), (400, 5), parcel=list("abcd"), old=1, new=[1, 1, 2, 1]
    )
    before = job("before", visit=stops[:3], assign="old")
    after = job(visit=stops[1:], assign="new", keep=before.folder)
    after.edit_changes(SPOILED_CHANGES[spoil])
    assert "changes.csv" in after.faults()


@pytest.mark.parametrize("spoil", SPOILED_CHANGES)
def test_the_changes_of_streets_are_listed(town, tmp_path, spoil):
    place = town(
        BLOCK, {way: {"old": "1", "new": "2" if way == "CD" else "1"} for way in ("AB", "BC", "CD", "DA")}
    )
    before = Job(place, tmp_path / "before", skip="name=DA", assign="old")
    after = Job(place, tmp_path / "after", skip="name=AB", assign="new", keep=before.folder)
    after.edit_changes(SPOILED_CHANGES[spoil])
    assert "changes.csv" in after.faults()


def test_kept_routes_keep_their_names_and_list_their_changes(job, parcels):
    stops = parcels(van=["Ann", "Bo", "Bo"])
    after = job(visit=stops, routes=2, keep=job("before", visit=stops, assign="van").folder)
    after.edit_json("summary.json", lambda summary: summary["routes"][0].update(name="Bo"))
    (after.folder / "changes.csv").unlink()
    assert after.faults().splitlines() == [
        "Bo has route 1, not 2 as before",
        "route 1 has lost its name Ann",
        "changes.csv is missing",
    ]
