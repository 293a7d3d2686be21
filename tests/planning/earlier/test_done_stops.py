"""Over several days, each stop is visited exactly once."""

import json
import random
from collections import Counter
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cpp_gis
from cpp_gis.planning.rounds.packing import first_fit_decreasing

REPORTED = Path(__file__).parents[2] / "inputs" / "reported"
DONE = "Its street is already done."
MOST_DAYS = 40


def as_released(folder):
    """Take from a folder what earlier releases did not write."""
    (folder / "plan.json").unlink(missing_ok=True)
    tour = json.loads((folder / "tour.geojson").read_text(encoding="utf-8"))
    for feature in tour["features"]:
        del feature["properties"]["stops"]
    (folder / "tour.geojson").write_text(json.dumps(tour), encoding="utf-8")
    return folder


def saved(plan, folder, *formats):
    plan.save(folder, formats or ["geojson"])
    return folder


def alone(file):
    return file.rename(file.parent.with_suffix(file.suffix))


HANDED_OVER = {
    "plan": lambda plan, folder: plan,
    "frame": lambda plan, folder: plan.to_geodataframe(),
    "folder": saved,
    "released folder": lambda plan, folder: as_released(saved(plan, folder)),
    "released tour": lambda plan, folder: as_released(saved(plan, folder)) / "tour.geojson",
    "bare tour": lambda plan, folder: alone(saved(plan, folder) / "tour.geojson"),
    "bare geopackage": lambda plan, folder: alone(saved(plan, folder, "gpkg") / "tour.gpkg"),
    "folder of gpx": lambda plan, folder: saved(plan, folder, "gpx"),
    "sheet": lambda plan, folder: alone(saved(plan, folder) / "stops.csv"),
}


def visited(plan, column):
    return plan.stops.loc[plan.stops["route"].notna(), column].tolist()


def day_after_day(streets, hand_over, folder, column, **options):
    """Plan until nothing is left. Return what each day visited."""
    days, done = [], []
    for day in range(MOST_DAYS):
        plan = cpp_gis.plan_tour(streets, done=done, **options)
        assert (plan.stops["problem"] == DONE).sum() == sum(map(len, days))
        days.append(visited(plan, column))
        if set(plan.stops["problem"]) <= {"", DONE}:
            return days
        done.append(hand_over(plan, folder / f"day{day}"))
    pytest.fail("The work never ends.")


@pytest.fixture
def block(town):
    return town("A B\nC D", "AB BD DC CA")


@pytest.mark.parametrize("form", HANDED_OVER)
def test_the_last_house_of_a_street_is_not_lost(tmp_path, form):
    options = {"start": (48, 11), "stop_time": "5min", "routes": 1, "max_time": "48min"}
    options["serve"] = REPORTED / "ten-houses.csv"
    days = day_after_day(REPORTED / "block.osm", HANDED_OVER[form], tmp_path, "parcel", **options)
    assert list(map(len, days)) == [9, 1]
    assert sorted(days[0] + days[1]) == sorted(f"P{number}" for number in range(1, 11))


@pytest.mark.parametrize("seed", range(36))
def test_each_stop_is_visited_once_whatever_the_job(block, tmp_path, seed):
    rng = random.Random(seed)
    spots = [
        block.at(rng.choice("AAC"), rng.choice([1, 199, rng.uniform(0, 200)]), rng.choice([-6, 0, 6]))
        for _ in range(rng.randint(4, 12))
    ]
    rows = [(*spot, f"{number}{rng.choice('ab')}") for number, spot in enumerate(spots)]
    sheet = pd.DataFrame(rng.choices(rows, k=rng.randint(10, 24)), columns=["lat", "lon", "door"])
    options = {
        "serve": sheet,
        "start": block.at("A", rng.choice([0, 12, 100])),
        "routes": rng.choice([1, 2]),
        "stop_time": "5min",
        "max_time": rng.choice(["14min", "19min", "29min"]),
        "stop_side": rng.choice([None, "right"]),
        "passes": rng.choice([1, 1, 2, 3]),
        "both_sides": rng.random() < 0.2,
        "capacity": rng.choice([None, 1, 3]),
        "time_limit": 0,
    }
    hand_over = list(HANDED_OVER.values())[seed % len(HANDED_OVER)]
    days = day_after_day(block.path, hand_over, tmp_path, "door", **options)
    assert Counter(door for day in days for door in day) == Counter(sheet["door"])


def doors(block, **columns):
    count = len(next(iter(columns.values())))
    points = [block.at("A", 20 + 40 * number, 5) for number in range(count)]
    return pd.DataFrame(points, columns=["lat", "lon"]).assign(**columns)


@pytest.mark.parametrize("form", HANDED_OVER)
def test_a_new_parcel_for_a_door_that_was_visited_is_delivered(block, tmp_path, form):
    before = cpp_gis.plan_tour(block.path, serve=doors(block, parcel=["a", "b"]))
    done = HANDED_OVER[form](before, tmp_path / "before")
    plan = cpp_gis.plan_tour(block.path, serve=doors(block, parcel=["a", "c"]), done=done)
    assert visited(plan, "parcel") == ["c"]
    assert "the rows differ" in plan.warnings[0]


@pytest.mark.parametrize("form", HANDED_OVER)
def test_a_stop_with_an_id_may_be_edited(block, tmp_path, form):
    before = cpp_gis.plan_tour(block.path, serve=doors(block, id=[7, 9], note=["ring", "=knock"]))
    sheet = doors(block, id=[7, 9, 11], note=["ring twice", "", ""])
    sheet["lat"] += 0.00003
    plan = cpp_gis.plan_tour(block.path, serve=sheet, done=HANDED_OVER[form](before, tmp_path / "before"))
    assert visited(plan, "id") == ["11"]


def test_an_id_that_comes_again_elsewhere_is_another_stop(block):
    before = cpp_gis.plan_tour(block.path, serve=doors(block, id=[1, 2]))
    plan = cpp_gis.plan_tour(block.path, serve=doors(block, id=[2, 1]), done=before)
    assert sorted(visited(plan, "id")) == ["1", "2"]


def test_a_sheet_may_be_sorted_and_gain_a_column(block, tmp_path):
    sheet = doors(block, who=["=Ann", "Bob", "Cy"], order=["007", "8", "9"])
    folder = as_released(saved(cpp_gis.plan_tour(block.path, serve=sheet[:2]), tmp_path / "before"))
    sheet = sheet.assign(order=[7, 8, 9], floor=1)[::-1]
    assert visited(cpp_gis.plan_tour(block.path, serve=sheet, done=folder), "who") == ["Cy"]


def test_a_stop_that_is_struck_from_the_sheet_is_planned_again(block, tmp_path):
    sheet = doors(block, who=["Ann", "Bob", "Cy"])
    folder = saved(cpp_gis.plan_tour(block.path, serve=sheet), tmp_path / "before")
    written = pd.read_csv(folder / "stops.csv", dtype=str)
    written.loc[written["who"] == "Bob", "route"] = ""
    written.to_csv(folder / "stops.csv", index=False)
    assert visited(cpp_gis.plan_tour(block.path, serve=sheet, done=folder), "who") == ["Bob"]
    again = cpp_gis.plan_tour(block.path, serve=folder / "stops.csv", done=folder)
    assert visited(again, "who") == ["Bob"]


def test_a_plan_that_is_named_twice_counts_once(block, tmp_path):
    sheet = doors(block, who=["Ann"])
    folder = saved(cpp_gis.plan_tour(block.path, serve=sheet), tmp_path / "week" / "monday")
    done = [folder.parent, folder, folder / "tour.geojson"]
    assert visited(cpp_gis.plan_tour(block.path, serve=pd.concat([sheet] * 2), done=done), "who") == ["Ann"]


@pytest.mark.parametrize("form", ["folder", "released folder", "bare geopackage", "bare tour"])
def test_points_without_cells_are_told_apart_by_their_places(block, tmp_path, form):
    points = gpd.GeoSeries([shapely.Point(block.at(corner, 50)[::-1]) for corner in "CA"], crs=4326)
    done = HANDED_OVER[form](cpp_gis.plan_tour(block.path, serve=points[1:]), tmp_path / "before")
    tour = cpp_gis.plan_tour(block.path, serve=points, done=done).to_geodataframe()
    assert tour.loc[tour["serve"], "name"].tolist() == ["DC"]


def test_only_the_stops_that_a_driver_delivered_are_done(block, tmp_path):
    sheet = doors(block, who=["Ann", "Bob"])
    before = cpp_gis.plan_tour(block.path, serve=sheet)
    itinerary = before._itinerary
    marks = {"serve": before.stops["who"] == "Ann", "stops": itinerary.stop_keys}
    lines = before.to_geodataframe()[["serve", "geometry"]]
    pd.concat([lines, gpd.GeoDataFrame(marks, geometry=itinerary.stop_points)]).to_file(
        driven := tmp_path / "driven-route-1.geojson"
    )
    assert visited(cpp_gis.plan_tour(block.path, serve=sheet, done=driven), "who") == ["Bob"]


def test_a_released_tour_without_its_sheet_is_judged_by_its_lines_with_a_warning(tmp_path):
    options = {"serve": REPORTED / "ten-houses.csv", "start": (48, 11), "stop_time": "5min"}
    options |= {"routes": 1, "max_time": "48min"}
    first = cpp_gis.plan_tour(REPORTED / "block.osm", **options)
    lines = first.to_geodataframe().drop(columns="stops")
    second = cpp_gis.plan_tour(REPORTED / "block.osm", done=lines, **options)
    assert sorted(visited(first, "parcel") + visited(second, "parcel")) == sorted(first.stops["parcel"])
    assert "does not say which stops" in second.warnings[0]


def test_a_day_with_nothing_left_to_do_can_be_given_too(block, tmp_path):
    sheet = doors(block, who=["Ann"])
    first = saved(cpp_gis.plan_tour(block.path, serve=sheet), tmp_path / "first")
    second = saved(cpp_gis.plan_tour(block.path, serve=sheet, done=first), tmp_path / "second")
    third = cpp_gis.plan_tour(block.path, serve=doors(block, who=["Ann", "Bob"]), done=[first, second])
    assert visited(third, "who") == ["Bob"]
    assert not third.warnings


def test_packing_puts_the_largest_first_into_the_first_load_with_room():
    assert first_fit_decreasing(np.array([0.3, 0.6, 0.5, 0.5, 0.2, 1.5])).tolist() == [1, 1, 2, 2, 3, 0]
