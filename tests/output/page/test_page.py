"""The map page in real headless Chromium, opened from a file with the network blocked."""

import base64
import io
from dataclasses import replace

import folium
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

import cpp_gis
from benchmarks.drives import PHONE
from cpp_gis.options.table import OutputOptions
from cpp_gis.output.page import webmap
from tests.output.drawn import AWKWARD, AWKWARD_ORIGINS, TOUR, Street, block, draw, with_stops, zigzag
from tests.output.test_awkward_names import MAP

BLUE, ORANGE, RED, AMBER = "#1565c0", "#e8820c", "#c4122f", "#e08a00"
YELLOW, GREY, PALE_BLUE = "#ffd53d", "#939ba6", "#b4ceeb"


def build_map(itinerary, **options):
    return webmap.build_map(itinerary, OutputOptions.parse(options))


def spot(page, line):
    """Return the place in the window of the middle of a straight line."""
    ends = [[lat, lon] for lon, lat in line.coords]
    return page.evaluate(
        """(ends) => {
          const centre = tour_map.getCenter().lng;
          const near = ([lat, lon]) => [lat, lon + 360 * Math.round((centre - lon) / 360)];
          const [a, b] = ends.map((end) => tour_map.latLngToContainerPoint(near(end)));
          const corner = tour_map.getContainer().getBoundingClientRect();
          return [corner.x + (a.x + b.x) / 2, corner.y + (a.y + b.y) / 2];
        }""",
        ends,
    )


def colours_at(page, line, reach=12):
    """Return the colours that are painted around the middle of a straight line."""
    x, y = spot(page, line)
    url, left, top = page.evaluate(
        """() => {
          const canvas = document.querySelector(".leaflet-tour-pane canvas");
          const { x, y } = canvas.getBoundingClientRect();
          return [canvas.toDataURL(), x, y];
        }"""
    )
    picture = Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGB")
    square = picture.crop((x - left - reach, y - top - reach, x - left + reach, y - top + reach))
    return {"#" + bytes(pixel).hex() for pixel in np.unique(np.reshape(square, (-1, 3)), axis=0)}


def now(page):
    return page.locator("#now")


def test_the_page_has_the_summary_the_legend_the_directions_and_the_credit(show):
    page = show(build_map(block(TOUR)))
    assert page.title() == "A tour of 800 m"
    expect(page.locator("#figures dd")).to_have_text(["700 m", "100 m", "100 m"])
    expect(page.locator("#legend li")).to_contain_text(["Served", "Deadhead", "Not served"])
    expect(page.locator("#steps .row")).to_have_count(7)
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("© OpenStreetMap contributors")


@pytest.mark.parametrize("origin", [(48.0, 11.0), *AWKWARD_ORIGINS])
def test_streets_are_painted_in_their_place_with_repeated_passes_side_by_side(show, origin):
    itinerary = block(TOUR, origin=origin)
    page, lines = show(build_map(itinerary)), itinerary.passages.geometry
    assert colours_at(page, lines[0]) & {BLUE, ORANGE} == {BLUE}
    assert colours_at(page, lines[1]) >= {BLUE, ORANGE}
    # The long side of the block is twice the short one, and both fill a good part of the window.
    north, _, _, east, south, west = (np.array(spot(page, line)) for line in lines)
    assert np.hypot(*(east - west)) == pytest.approx(2 * np.hypot(*(north - south)), rel=0.02)
    assert np.hypot(*(east - west)) > 250


def words_painted(page):
    return page.evaluate(
        """async () => {
          const words = [];
          CanvasRenderingContext2D.prototype.fillText = (text) => words.push(text);
          await cppGis.layer.repaint();
          return words;
        }"""
    )


def test_the_ends_the_steps_and_the_streets_are_labelled(show):
    assert {"Start", "End", "1", "2", "North Street"} <= set(words_painted(show(build_map(block("dab")))))


def test_a_street_of_short_links_is_named_too(show):
    places = {name: (20 * index, 0) for index, name in enumerate("abcdefghijk")}
    itinerary = draw(places, [Street("abcdefghijk", "The Long Promenade")], "abcdefghijk")
    assert "The Long Promenade" in words_painted(show(build_map(itinerary)))


def test_from_afar_round_step_numbers_show_the_order(show):
    words = words_painted(show(build_map(zigzag(120))))
    assert sorted(int(word) for word in words if word.isdigit()) == list(range(10, 121, 10))


def test_the_outline_of_the_area_is_painted(show):
    itinerary = block(TOUR)
    corners = [(10.9995, 47.9998), (11.0005, 47.9998), (11.0, 48.0002)]
    page = show(
        build_map(replace(itinerary, streets=replace(itinerary.streets, area=shapely.Polygon(corners))))
    )
    assert len(colours_at(page, shapely.LineString(corners[:2]))) > 1
    expect(page.locator("#legend")).to_contain_text("Area")


def test_buttons_keys_and_the_slider_step_through_the_tour(show):
    page = show(build_map(block(TOUR)))
    page.click("#next")
    expect(now(page)).to_contain_text("Head east on North Street")
    for key, step in [("ArrowRight", 2), ("ArrowRight", 3), ("ArrowLeft", 2), ("End", 7), ("ArrowRight", 7)]:
        page.keyboard.press(key)
        expect(now(page)).to_contain_text(f"Step {step} of 7")
    page.locator("#slider").fill("4")
    page.click("#previous")
    expect(page.locator("#steps [aria-current=true]")).to_contain_text("Turn back at the dead end of Spur")
    page.keyboard.press("Escape")
    expect(now(page)).to_contain_text("7 steps")


def test_play_runs_to_the_end_and_can_be_paused(show):
    page = show(build_map(block(TOUR)))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.click("#play")
    page.clock.run_for(2000)
    page.click("#play")
    page.clock.run_for(10_000)
    expect(now(page)).to_contain_text("Step 3 of 7")
    page.click("#play")
    page.clock.run_for(10_000)
    expect(now(page)).to_contain_text("Step 7 of 7")
    expect(page.locator("#play")).to_have_attribute("aria-label", "Play")


def test_a_step_shows_what_is_done_what_is_next_and_what_comes_later(show):
    itinerary = zigzag(7)
    page, lines = show(build_map(itinerary)), itinerary.passages.geometry
    page.locator("#slider").fill("2")
    marks = {YELLOW, GREY, BLUE, PALE_BLUE}
    seen = [colours_at(page, lines[index]) & marks for index in (0, 1, 2, 4, 5)]
    assert seen == [{GREY}, {YELLOW, BLUE}, {BLUE}, {BLUE}, {PALE_BLUE}]


def test_a_click_on_a_step_far_down_the_list_brings_it_into_view(show):
    itinerary = zigzag(120)
    page = show(build_map(itinerary))
    page.locator("#steps").evaluate("(list) => list.scrollTo(0, list.scrollHeight)")
    page.click("text=Turn right onto Street 118")
    assert YELLOW in colours_at(page, itinerary.passages.geometry[118])
    page.reload()
    expect(now(page)).to_contain_text("Step 119 of 121")


def test_a_click_on_a_street_lists_its_steps(show):
    itinerary = block(TOUR)
    page = show(build_map(itinerary))
    page.mouse.click(*spot(page, itinerary.passages.geometry[1]))
    expect(page.locator(".popup button b")).to_have_text(["Step 2, serves", "Step 3, travels"])
    expect(page.locator("#steps .related .number")).to_have_text(["2", "3"])
    page.click("text=Step 3, travels")
    expect(now(page)).to_contain_text("Step 3 of 7")


def test_an_unserved_street_tells_its_reason(show):
    itinerary = block(TOUR)
    page = show(build_map(itinerary))
    page.click("#tabs >> text=Not served")
    page.click("#unserved .row")
    expect(page.locator(".popup")).to_contain_text("Not served. No way back.")
    assert RED in colours_at(page, itinerary.unserved.geometry.iloc[0])


def test_a_stop_shows_the_users_own_row_as_text(show):
    itinerary = with_stops(block(TOUR), pd.DataFrame({"customer": ["Ann", AWKWARD[1]]}), [0, 4])
    page = show(build_map(itinerary))
    expect(page.locator("#steps .visits")).to_have_text(["stop 1", "stop 2"])
    page.mouse.click(*spot(page, itinerary.passages.geometry[4]))
    expect(page.locator(".popup .stop > *")).to_have_text(
        ["Stop 2", "South Street", f"customer: {AWKWARD[1]}"]
    )


def test_routes_have_their_colours_and_one_can_be_shown_alone(show):
    itinerary = block("bsb", "bcdab")
    page, lines = show(build_map(itinerary)), itinerary.passages.geometry
    assert BLUE in colours_at(page, lines[0])
    assert AMBER in colours_at(page, lines[3])
    page.get_by_label("Show route 2 alone").click()
    assert BLUE not in colours_at(page, lines[0])
    expect(page.locator("#steps .number")).to_have_text(["2.1", "2.2", "2.3", "2.4", "2.5"])
    page.get_by_label("Show all routes").click()
    expect(page.locator("#steps .row")).to_have_count(8)


def test_awkward_names_are_plain_text(show):
    page = show(cpp_gis.plan_tour(MAP).explore())
    for name in AWKWARD:
        expect(page.locator("#steps")).to_contain_text(name)


def test_on_a_phone_the_map_the_player_and_the_list_are_stacked(show):
    page = show(build_map(block(TOUR)), PHONE)
    boxes = [page.locator(part).bounding_box() for part in ("#tour_map", "#player", "#panel")]
    assert [box["width"] for box in boxes] == [PHONE["width"]] * 3
    assert sum(box["height"] for box in boxes) == pytest.approx(PHONE["height"], abs=1)
    assert boxes[0]["height"] > 300
    page.click("#tabs >> text=Summary")
    expect(page.locator("#figures")).to_be_in_viewport()


def test_the_page_works_inside_a_notebook_cell(show):
    page = show("<!doctype html><meta charset=utf-8>" + build_map(block(TOUR))._repr_html_())
    cell = page.frame_locator("iframe")
    cell.locator("#next").click()
    expect(cell.locator("#now")).to_contain_text("Step 1 of 7")
    assert cell.locator("#tour_map").bounding_box()["height"] > 450


def test_users_can_add_their_own_layers_and_still_need_no_network(show):
    tour_map = build_map(block(TOUR))
    folium.Marker((48.0, 11.0), popup="Depot").add_to(folium.FeatureGroup("Mine").add_to(tour_map))
    folium.LayerControl().add_to(tour_map)
    page = show(tour_map)
    page.click(".leaflet-marker-icon")
    expect(page.locator(".leaflet-popup")).to_contain_text("Depot")
    expect(page.locator(".leaflet-control-layers")).to_contain_text("Mine")


def test_tiles_are_asked_for_only_when_they_are_turned_on(show):
    page = show(build_map(block(TOUR), tiles="http://tiles.invalid/{z}/{x}/{y}.png"))
    page.route("http://tiles.invalid/**", lambda route: route.abort())
    assert page.asked == []
    page.check("#tiles input")
    expect(page.locator("#tiles-note")).to_contain_text("needs a network")
    assert {url.split("/")[2] for url in page.asked} == {"tiles.invalid"}
    page.goto("about:blank")
    page.asked.clear()


def test_a_tile_that_says_access_blocked_hides_no_street(show):
    itinerary = block("ab")
    page = show(build_map(itinerary, tiles="http://tiles.invalid/{z}/{x}/{y}.png"))
    refusal = io.BytesIO()
    Image.new("RGB", (256, 256), "yellow").save(refusal, "png")
    page.route("http://tiles.invalid/**", lambda route: route.fulfill(status=403, body=refusal.getvalue()))
    page.check("#tiles input")
    page.wait_for_selector(".leaflet-tile-loaded")
    assert "#ffffff" in colours_at(page, itinerary.streets.links.geometry[1], reach=3)
    assert "East Street" in words_painted(page)
    page.goto("about:blank")
    page.asked.clear()


@pytest.mark.parametrize("nowhere", [None, shapely.Point()])
def test_a_stop_without_a_position_is_left_off_the_map(show, nowhere):
    itinerary = with_stops(block(TOUR), pd.DataFrame({"customer": ["Ann", "Bob"]}), [0, 4])
    itinerary.stop_points[0] = nowhere
    page = show(build_map(itinerary))
    assert page.evaluate("cppGis.tour.stops.map(({ row }) => row)") == [["Bob"]]
    expect(page.locator("#stops .row").first).to_contain_text("Not on the mapcustomer: Ann")


def test_a_plan_without_a_route_shows_why(show):
    page = show(build_map(block()))
    expect(page.locator("#headline")).to_have_text("No street could be served")
    expect(page.locator("#unserved .row")).to_contain_text("No way back.")
    expect(page.locator("#player")).to_be_hidden()
