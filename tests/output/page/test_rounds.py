"""The page of routes that only visit stops, and of kept plans."""

import pytest
import shapely
from playwright.sync_api import expect

from tests.output.page.test_page import BLUE, ORANGE, colours_at, spot
from tests.output.rounds import DOORS, A, B, C, D, changed_round, changed_streets, district, plan_round

MOVED, NEW, GONE = "#d29bff", "#5fdc8b", "#9aa0a8"
TURN = (550, 0)


def place(tmp_path, east, north):
    lat, lon = district(tmp_path).at("A", east, north)
    return shapely.LineString([(lon, lat)] * 2)


def still_to_visit(tmp_path, driver):
    driver.save(tmp_path / "driven.geojson")
    stops = plan_round(tmp_path, done=tmp_path / "driven.geojson").stops
    return sorted(stops["parcel"][stops["route"].notna()])


def test_a_round_is_solid_and_says_nothing_of_service(show, tmp_path):
    page = show(plan_round(tmp_path).explore())
    colours = colours_at(page, place(tmp_path, 0, -100))
    assert BLUE in colours and ORANGE not in colours
    expect(page.locator("#figures dt")).to_have_text(["stops visited", "not visited"])
    expect(page.locator("#legend li")).to_have_text(["Route", "Step number", "Stop, in order"])
    expect(page.locator("#steps")).not_to_contain_text("travel")
    page.emulate_media(media="print")
    expect(page.locator("#sheet .tick")).to_have_count(4)
    expect(page.locator("#sheet")).to_contain_text("Make a U-turn after stop 2")
    expect(page.locator("#sheet")).not_to_contain_text("travel")


def test_a_round_is_followed_through_its_turn_and_a_failed_stop_planned_again(follow, tmp_path):
    page, driver = follow(plan_round(tmp_path))
    driver.go(A, TURN)
    expect(page.locator("#guide-work")).to_be_hidden()
    page.click("#failed")
    page.click("text=Nobody there")
    driver.go(TURN, B, C, D, A)
    said = driver.spoken()
    assert [said.count(f"Stop {number} on the left") for number in range(1, 5)] == [1] * 4
    assert "Travel only" not in said and "Off the route" not in said
    expect(page.locator("#question")).to_contain_text("Route finished")
    expect(page.locator("#question")).not_to_contain_text("Served")
    assert still_to_visit(tmp_path, driver) == ["P2"]


def test_the_stop_of_a_skipped_street_is_not_done(follow, tmp_path):
    page, driver = follow(plan_round(tmp_path))
    driver.go(A, (380, 0))
    page.get_by_role("button", name="Skip BS").click()
    driver.go((380, 0), B, C, D, A)
    said = driver.spoken()
    assert "Off the route" in said and "Stop 3" in said and "Stop 2" not in said
    assert still_to_visit(tmp_path, driver) == ["P2"]
    page.click("text=Back to the overview")
    expect(page.locator("#steps .missed")).to_contain_text(["stop 2"])


def test_a_look_at_another_route_keeps_what_a_courier_has_driven(follow, tmp_path):
    page, driver = follow(changed_round(tmp_path))
    page.get_by_role("button", name="Route 7", exact=True).click()
    driver.go(A, B, (400, -150))
    for title in ("Route 12", "Route 7"):
        page.click("#change-route")
        page.get_by_role("button", name=title, exact=True).click()
    page.click("#end")
    expect(page.locator("#question")).to_contain_text("Count 1 unmarked stop")


@pytest.mark.parametrize(
    ("parcel", "colour", "text"),
    [
        ("P2", MOVED, "Moved from route 7 to route 12"),
        ("P3", GONE, "No longer on route 12"),
        ("P4", NEW, "New on route 12"),
    ],
)
def test_a_stop_that_changed_is_ringed_and_a_click_says_how(show, tmp_path, parcel, colour, text):
    page = show(changed_round(tmp_path).explore())
    door = place(tmp_path, *DOORS[parcel])
    assert colour in colours_at(page, door, reach=18)
    assert not {MOVED, NEW, GONE} & colours_at(page, place(tmp_path, *DOORS["P1"]), reach=18)
    page.mouse.click(*spot(page, door))
    expect(page.locator(".popup .change")).to_contain_text([text + parcel])


def test_streets_that_changed_can_be_switched_off(show, tmp_path):
    page = show(changed_streets(tmp_path).explore())
    spur = place(tmp_path, 700, 0)
    assert NEW in colours_at(page, spur)
    expect(page.locator("#legend li")).to_contain_text(["New work", "No longer planned"])
    page.mouse.click(*spot(page, place(tmp_path, 400, -100)))
    expect(page.locator(".popup .change")).to_have_text(["No longer on route 1BC"])
    page.get_by_label("Changes from the earlier plan").uncheck()
    assert NEW not in colours_at(page, spur)
    expect(page.locator("#legend ul")).not_to_contain_text("New work")


def test_a_broken_limit_is_on_the_screen_and_the_dispatchers_page(show, tmp_path):
    page = show(changed_round(tmp_path, max_length=1300).explore(language="de"))
    broken = "Route 12 überschreitet ihre Höchstlänge um 200 m."
    expect(page.locator("#violations li")).to_have_text([broken])
    page.emulate_media(media="print")
    expect(page.locator("#sheet .dispatcher")).to_contain_text(broken)
    expect(page.locator("#sheet .dispatcher .key")).to_contain_text("Entfallen")
    expect(page.locator("#sheet .crew h1")).to_have_text(["Route 7", "Route 12"])
    expect(page.locator("#sheet .crew").last).not_to_contain_text("Entfallen")
