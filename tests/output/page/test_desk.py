"""Searching, the list of stops, the page's address and long names."""

from dataclasses import replace

import folium
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from benchmarks.drives import PHONE
from tests.output.drawn import AWKWARD, TOUR, Street, block, draw, with_stops, zigzag
from tests.output.page.test_page import build_map, now, spot, words_painted

PARCELS = pd.DataFrame(
    {
        "parcel": ["JD0014600001", "JD0014600002", "JD0014600003", "JD0014600004"],
        "address": ["12 North Street", "12 North Street", "7 South Street", "112 Nowhere Lane"],
        "customer": ["Anna Müller", AWKWARD[1], "李明", "Øyvind O'Neill"],
        **{f"extra {number}": "x" for number in range(5)},
        "phone": ["040 123 456", "", "", ""],
        "lat": ["48.1201", "48.1202", "48.1203", "48.1204"],
    }
)


def parcel_round():
    """Two routes. The first passes two parcels for one house on its left, and the second one on its right."""
    itinerary = with_stops(block("ab", "bcda"), PARCELS, [0, 0, 2, 2])
    stops = itinerary.stops.assign(
        route=[1, 1, 2, None],
        order=[1, 2, 1, None],
        arrival_s=[10, 130, 20, None],
        problem=["", "", "", "No such street."],
    )
    # Each lies 10 m north of the middle of its street.
    points = shapely.points(shapely.get_coordinates(itinerary.stop_points) + np.array([0, 0.00009]))
    points[3] = None
    points = gpd.GeoSeries(points, crs=4326)
    return replace(itinerary, stops=stops, stop_points=points, stop_rows=np.array([0, 0, 2, -1]))


def search(page, query):
    page.get_by_role("searchbox").fill(query)
    return page.locator("#results .row")


def test_any_cell_of_a_stop_is_found_however_it_is_typed(show):
    page = show(build_map(parcel_round()))
    for query, parcels in {
        "muller": [1],
        "MUELLER anna": [1],
        "040123456": [1],
        "600003": [3],
        "明": [3],
        "oyvind oneill": [4],
        "north st 12": [1, 2],
        "<b>bold": [2],
    }.items():
        rows = search(page, query)
        expect(rows).to_have_count(len(parcels))
        expect(rows).to_contain_text([f"JD001460000{parcel}" for parcel in parcels])
    expect(search(page, "zebra")).to_have_count(0)
    expect(page.locator("#result-count")).to_contain_text("No street or stop")


def test_a_search_says_who_comes_and_when_and_shows_it_whatever_route_is_shown(show):
    page = show(build_map(parcel_round()))
    page.get_by_label("Show route 1 alone").click()
    expect(search(page, "李明")).to_contain_text("Route 2 · after 20 s · on the right")
    page.keyboard.press("Enter")
    expect(page.locator(".popup")).to_contain_text("7 South Street")
    expect(page.locator(".popup")).to_be_in_viewport()
    expect(search(page, "nowhere")).to_contain_text("No such street.")
    page.keyboard.press("Enter")
    expect(page.locator(".popup")).to_have_count(0)


def test_a_street_is_found_with_its_route_and_time_or_with_why_it_is_not_served(show):
    page = show(build_map(block("bsb", "bcda")))
    expect(search(page, "south")).to_contain_text("Route 2 serves it between 10 s and 30 s from its start")
    expect(search(page, "99 West Street, Testville")).to_contain_text("West Street")
    expect(search(page, "north")).to_contain_text("Needs no service")
    expect(search(page, "east")).to_contain_text("Route 2 serves it in the first 10 sNot served. No way back")
    page.keyboard.press("Escape")
    expect(page.locator("#steps")).to_be_visible()


def test_keys_in_the_search_field_do_not_work_the_player(show):
    page = show(build_map(block(TOUR)))
    page.keyboard.press("/")
    page.keyboard.type("north street")
    for key in ("Home", "ArrowRight", "End"):
        page.keyboard.press(key)
    expect(page.get_by_role("searchbox")).to_have_value("north street")
    expect(now(page)).to_contain_text("7 steps")


def test_the_list_has_every_stop_in_order_with_every_cell(show):
    page = show(build_map(parcel_round()))
    page.click("#tabs >> text=Stops")
    rows = page.locator("#stops .row")
    expect(rows.locator(".badge")).to_have_text(["1", "2", "1", "!"])
    expect(rows.first).to_contain_text("12 North StreetRoute 1 · after 10 s · on the left")
    expect(rows.first).to_contain_text("extra 4: x phone: 040 123 456 lat: 48.1201")
    page.get_by_label("Show route 2 alone").click()
    expect(rows).to_contain_text(["7 South Street"])
    expect(rows).to_have_count(1)


def test_two_parcels_at_one_address_share_a_marker_that_shows_both(show):
    itinerary = parcel_round()
    page = show(build_map(itinerary))
    assert "1–2" in words_painted(page)
    page.mouse.click(*spot(page, shapely.LineString([itinerary.stop_points[0]] * 2)))
    expect(page.locator(".popup h2")).to_have_text(["Stop 1", "Stop 2"])
    expect(page.locator(".popup")).to_contain_text(f"customer: {AWKWARD[1]}")


def test_the_address_follows_play_and_the_page_follows_the_address(show):
    page = show(build_map(block("bsb", "bcdab")))
    page.click("#play")
    expect(now(page)).to_contain_text("step 2 of 3")
    page.click("#play")
    page.wait_for_function("location.hash === `#1.${cppGis.state.step.number}`")
    page.evaluate("location.hash = '#2.3'")
    expect(now(page)).to_contain_text("Route 2, step 3 of 5")
    page.evaluate("location.hash = '#1.99'")
    expect(now(page)).to_contain_text("Route 1 · 3 steps")
    assert page.url.endswith("#1")
    page.evaluate("location.hash = '#nonsense'")
    expect(now(page)).to_contain_text("8 steps")
    assert "#" not in page.url


def test_the_address_catches_up_after_the_browser_has_refused_changes(show):
    page = show(build_map(zigzag(20)))
    page.evaluate("() => { history.replaceState = () => { throw new DOMException('Too fast'); }; }")
    page.locator("#slider").fill("7")
    page.evaluate("delete history.replaceState")
    page.wait_for_function("location.hash === '#1.7'")


@pytest.mark.parametrize("size", [{"width": 1200, "height": 800}, PHONE], ids=["desk", "phone"])
def test_long_names_are_whole(show, size):
    name = "Avenida Presidente Doutor Marechal Humberto de Alencar Castelo Branco " * 2
    itinerary = draw({"a": (0, 0), "b": (90, 0)}, [Street("ab", name)], "ab", "ba")
    routes = tuple(replace(route, name=name[:70]) for route in itinerary.summary.routes)
    page = show(build_map(replace(itinerary, summary=replace(itinerary.summary, routes=routes))), size)
    page.click("#next")
    cut_off = """() => [...document.querySelectorAll("#now, #now *, .row, .row *, #routes, #routes button")]
      .filter((node) => node.clientHeight)
      .filter((node) => node.scrollWidth > node.clientWidth + 1 || node.scrollHeight > node.clientHeight + 2)
      .map((node) => node.id || node.className)"""
    assert page.evaluate(cut_off) == []
    first, second = (page.locator("#steps .row").nth(index).bounding_box() for index in (0, 1))
    assert second["y"] == pytest.approx(first["y"] + first["height"], abs=1)


def test_the_legend_never_hides_the_current_step(show):
    itinerary = zigzag(30)
    page = show(build_map(itinerary), {"width": 1000, "height": 560})
    for line in itinerary.passages.geometry:
        page.click("#next")
        legend = page.locator("#legend").bounding_box()
        for end in line.coords:
            x, y = spot(page, shapely.LineString([end, end]))
            assert x < legend["x"] or y > legend["y"] + legend["height"]


def test_a_view_that_the_user_sets_is_kept(show):
    tour_map = build_map(block(TOUR))
    folium.FitBounds([(48.5, 11.5), (48.6, 11.6)]).add_to(tour_map)
    show(tour_map).wait_for_function("tour_map.getCenter().lat > 48.5")
