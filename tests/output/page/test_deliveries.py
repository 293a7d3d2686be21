"""Stops on the road: announcing and marking them, and planning again what was not done."""

import geopandas as gpd
import pandas as pd
import pytest
from playwright.sync_api import expect
from pyproj import Proj

import cpp_gis
from tests.output.drawn import AWKWARD, TOUR, block
from tests.output.page.driver import A, B, C, D, S
from tests.output.page.test_desk import parcel_round

PLANE = Proj(proj="aeqd", lat_0=48.0, lon_0=11.0, ellps="WGS84")
# Two for one door on North Street, and one each on the spur, East Street and South Street.
DOORS = {"P1": (0, 58), "P2": (0, 58), "P3": (170, 58), "P4": (108, 0), "P5": (0, -58)}


def plan_parcels(tmp_path, **options):
    lon, lat = PLANE(*zip(*DOORS.values(), strict=True), inverse=True)
    pd.DataFrame({"parcel": list(DOORS), "lat": lat, "lon": lon}).to_csv(tmp_path / "doors.csv", index=False)
    links = block(TOUR).streets.links.head(5)
    layer = gpd.GeoDataFrame(links[["name", "geometry"]].assign(oneway=["yes"] * 4 + ["no"]))
    lon, lat = PLANE(*A, inverse=True)
    return cpp_gis.plan_tour(layer, serve=tmp_path / "doors.csv", start=(lat, lon), time_limit=0, **options)


def still_to_visit(tmp_path):
    stops = plan_parcels(tmp_path, done=tmp_path / "driven").stops
    return sorted(stops["parcel"][stops["route"].notna()])


def test_both_stops_at_one_door_are_announced_and_shown_with_side_and_row(follow):
    page, driver = follow(parcel_round())
    page.get_by_role("button", name="Route 1", exact=True).click()
    driver.go(A, (0, 50))
    said = driver.spoken()
    assert said.count("Stop 1 on the left: 12 North Street, JD0014600001, Anna Müller.") == 1
    assert said.count(f"Stop 2 on the left: 12 North Street, JD0014600002, {AWKWARD[1]}.") == 1
    expect(page.locator("#landmark-detail")).to_contain_text("phone: 040 123 456")
    page.click("#delivered")
    expect(page.locator("#landmark-title")).to_contain_text("Stop 2 on the left")
    expect(page.locator("#landmark-detail")).to_contain_text(AWKWARD[1])


def test_failed_stops_and_those_of_a_skipped_street_are_planned_again(follow, tmp_path):
    page, driver = follow(plan_parcels(tmp_path))
    driver.go(A, (0, 50))
    page.click("#delivered")
    page.click("#failed")
    page.get_by_label("Another reason").fill(AWKWARD[1])
    page.keyboard.press("Enter")
    driver.go((0, 50), (80, 50))
    page.get_by_role("button", name="Skip Spur").click()
    driver.go((80, 50), B, (100, 0))
    page.click("#delivered")
    page.reload()
    page.click("#follow")
    driver.go((100, 0), C, D, A)
    expect(page.locator("#question")).to_contain_text("Delivered: 2. Failed: 1. Unmarked: 2.")

    saved = driver.save(tmp_path / "driven" / "monday.geojson")
    stops = saved[saved.geom_type == "Point"]
    assert stops["status"].tolist() == ["delivered", "failed", "not reached", "delivered", "passed"]
    assert stops["reason"].iloc[1] == AWKWARD[1]
    assert still_to_visit(tmp_path) == ["P2", "P3", "P5"]
    page.get_by_label("Count 1 unmarked stop").check()
    driver.save(tmp_path / "driven" / "monday.geojson")
    assert still_to_visit(tmp_path) == ["P2", "P3"]


def test_a_driver_may_mark_only_the_failures_and_do_so_afterwards(follow, tmp_path):
    page, driver = follow(plan_parcels(tmp_path))
    driver.go(A, S, B, C, D, A)
    page.locator("#question").get_by_role("button", name="Stops").click()
    for stop in (1, 3):
        page.locator("#question .row").nth(stop).click()
        page.locator("#question").get_by_role("button", name="Failed").click()
        page.click("text=Nobody there")
    page.locator("#question .row", has_text="Failed: Nobody there").first.click()
    page.click("text=Remove the mark")
    page.get_by_role("button", name="Close").click()
    driver.save(tmp_path / "driven" / "monday.geojson")
    assert still_to_visit(tmp_path) == ["P4"]


@pytest.mark.parametrize(("delivers", "left"), [(True, list(DOORS)[1:]), (False, list(DOORS))])
def test_a_record_without_any_driven_street_is_read(follow, tmp_path, delivers, left):
    page, driver = follow(plan_parcels(tmp_path))
    driver.go(A, (-50, 50))
    if delivers:
        page.click("#delivered")
    driver.save(tmp_path / "driven" / "monday.geojson")
    assert still_to_visit(tmp_path) == left


def test_other_parcels_along_the_same_route_start_without_marks(follow):
    monday = parcel_round()
    tuesday = parcel_round()
    tuesday.stops["parcel"] += "B"
    for itinerary in (monday, tuesday):
        page, driver = follow(itinerary)
        page.get_by_role("button", name="Route 1", exact=True).click()
        driver.go(A, (-50, 50))
        expect(page.locator("#landmark-title")).to_contain_text("Stop 1")
        page.click("#delivered")
