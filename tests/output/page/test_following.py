"""Following a route in Chromium at phone size, with positions from simulated drives."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

import cpp_gis
from benchmarks.drives import PHONE, Conditions, drive, replay, score
from tests.output.drawn import AWKWARD, AWKWARD_ORIGINS, TOUR, Street, block, draw, with_loads, with_stops
from tests.output.page.driver import A, B, C, D, Driver, S, guide, served
from tests.output.page.test_page import build_map


def grid_passed_four_times(side=5):
    """Blocks of 120 m by 80 m, and two laps of a depth-first walk along every link and back."""
    names = np.array([chr(0x100 + index) for index in range(side * side)]).reshape(side, side)
    places = {str(name): (120 * column, 80 * row) for (row, column), name in np.ndenumerate(names)}
    streets = [Street("".join(line), f"Street {index}") for index, line in enumerate([*names, *names.T])]
    left = [a + b for street in streets for a, b in pairwise(street.junctions)]

    def walk(here):
        way = ""
        while link := next((link for link in left if here in link), None):
            left.remove(link)
            there = link.replace(here, "")
            way += there + walk(there) + here
        return way

    start = streets[0].junctions[0]
    return draw(places, streets, start + 2 * walk(start))


@pytest.mark.parametrize("heading_and_speed", [True, False])
def test_a_noisy_drive_with_gaps_halts_and_detours_is_followed(follow, heading_and_speed):
    itinerary = grid_passed_four_times()
    page, _ = follow(itinerary)
    passages = itinerary.passages
    fixes = drive(passages, Conditions(heading_and_speed=heading_and_speed), seed=7).head(1500)
    assert (fixes["row"] < 0).any()
    result = score(replay(page, fixes), passages)
    assert result["within one step"] >= 0.98
    assert result["on a later pass"] == 0


def test_the_next_facility_is_named_and_then_the_way_on_from_it(follow):
    page, driver = follow(with_loads(block(TOUR), 2, name=AWKWARD[1]))
    driver.go(A, (0, 50))
    expect(page.locator("#landmark-title")).to_have_text(f"{AWKWARD[1]} in 200 m")
    driver.go((10, 50), (180, 50))
    expect(page.locator("#guide-instruction")).to_have_text(f"Empty the load of 3 t at {AWKWARD[1]}")
    expect(page.locator("#guide-then")).to_have_text("Then turn back at the dump on Spur")
    assert " ".join(page.evaluate("spoken")).count("Empty the load of 3 t") == 1
    driver.go((190, 50), S, (140, 50))
    expect(page.locator("#drive-status")).to_contain_text("Step 4 of 8")
    expect(page.locator("#drive-status")).to_contain_text("Trip 2")
    page.click("#back")
    assert page.url.endswith("#1.2")


def test_the_screen_and_the_voice_lead_round_the_tour(follow):
    page, driver = follow(with_stops(block(TOUR), pd.DataFrame({"name": [AWKWARD[1]]}), [4]))
    driver.go(A, (0, 50))
    expect(page.locator("#guide-distance")).to_have_text("100 m")
    expect(page.locator("#guide-instruction")).to_have_text("Continue straight onto Spur")
    expect(page.locator("#guide-work")).to_have_text("Serve")
    expect(page.locator("#landmark-title")).to_have_text("Stop 1 in 500 m")
    expect(page.locator("#landmark-detail .cells")).to_have_text(f"name: {AWKWARD[1]}")
    driver.go((10, 50), S, (140, 50))
    expect(page.locator("#guide-work")).to_have_text("Travel only")
    assert page.url.endswith("#1.3")
    spoken = " ".join(page.evaluate("spoken"))
    assert spoken.count("Turn back at the dead end of Spur") == spoken.count("Travel only") == 1

    page.get_by_role("button", name="Mute").click()
    driver.go((130, 50), B, C, D, A)
    assert " ".join(page.evaluate("spoken")) == spoken
    expect(page.locator("#question")).to_contain_text("Served 700 m. Nothing is left.")
    assert page.evaluate("locks") == 1
    page.click("text=Back to the overview")
    assert page.evaluate("locks") == 0


def test_four_laps_of_one_block_are_counted_through_a_tunnel_and_a_long_halt(follow):
    _, driver = follow(block("abcd" * 4 + "a"))
    assert driver.go(A, B, C, D, A, (0, 50))[-1] == 5
    assert set(driver.visit(np.random.default_rng(0).normal((0, 50), 10, (900, 2)))) == {5}
    driver.wait(3600)
    assert set(driver.go((0, 50), (60, 50))) == {5}
    driver.wait(20)
    assert driver.go((40, -50), D, A, (0, 50))[-1] == 9


def test_a_long_halt_near_a_dead_end_is_not_taken_for_the_way_back(follow):
    _, driver = follow(block(TOUR))
    driver.go(A, (175, 50))
    assert set(driver.visit(np.random.default_rng(0).normal((175, 50), 10, (900, 2)))) == {2}


def test_a_wrong_turn_onto_a_later_street_shows_the_way_back(follow):
    page, driver = follow(block("dabsb" + "sb" * 2 + "cd"))
    driver.go(D, A, B)
    assert max(driver.go(B, C, (60, -50))) <= 3
    guide(page).to_contain_text("Off the route")
    guide(page).to_contain_text("Join it at Spur")
    expect(page.locator(".way-back")).to_be_in_viewport()
    assert "Off the route." in driver.spoken()
    assert driver.go((60, -50), C, B, (180, 50))[-1] == 3
    guide(page).to_contain_text("Turn back at the dead end")


def test_a_driver_can_continue_from_a_later_street(follow, tmp_path):
    page, driver = follow(block("dabsb" + "sb" * 9 + "cd"))
    driver.go(D, A, B, C, (90, -50))
    page.click("text=Continue from here")
    driver.go((90, -50), D)
    assert served(driver.save(tmp_path / "driven.geojson")) == ["West Street", "North Street", "South Street"]


def test_a_skipped_street_stays_marked_after_a_reload_and_back_takes_a_skip_back(follow, tmp_path):
    page, driver = follow(block(TOUR))
    driver.go(A, (80, 50))
    page.get_by_role("button", name="Skip Spur").click()
    assert page.url.endswith("#1.4")
    page.click("#back")
    assert page.url.endswith("#1.1")
    page.click("#skip")
    driver.go((80, 50), B, C, (0, -50))
    page.reload()
    expect(page.locator("#steps .missed .number")).to_have_text(["2"])
    page.click("#follow")
    assert page.url.endswith("#1.5")
    driver.go((0, -50), D, A)
    expect(page.locator("#question")).to_contain_text("Served 600 m. Not done: 100 m.")
    assert served(driver.save(tmp_path / "driven.geojson")) == [
        f"{side} Street" for side in ("North", "East", "South", "West")
    ]
    page.click("text=Start again")
    page.click("text=Forget it")
    assert page.url.endswith("#1.1")


def test_back_goes_to_the_step_before(follow):
    page, driver = follow(block(TOUR))
    driver.go(A, S, B, C, (0, -50))
    page.click("#back")
    assert set(driver.visit([(0, -50)] * 20)) == {4}
    guide(page).to_contain_text("Join it at East Street")


@pytest.mark.parametrize("origin", [(48.0, 11.0), *AWKWARD_ORIGINS[::2]])
def test_a_cycle_is_joined_anywhere_and_ends_there(follow, origin, tmp_path):
    page, driver = follow(block(TOUR, origin=origin), origin)
    steps = driver.go((0, -50), D, A, S, B, C, (50, -50))
    assert list(dict.fromkeys(steps)) == [5, 6, 1, 2, 3, 4]
    guide(page).to_contain_text("Arrive where you joined")
    driver.go((40, -50), (0, -50))
    saved = driver.save(tmp_path / "driven.geojson")
    assert len(served(saved)) == 5
    assert abs(saved.total_bounds).max() <= 180


def test_a_driver_who_comes_from_the_yard_begins_at_the_start(follow):
    _, driver = follow(block("abcdabcda"))
    driver.go((-200, 20), (-140, 20), (-110, 50))
    assert driver.go(A, (50, 50))[-1] == 1


def test_an_open_route_ends_at_its_end(follow):
    page, driver = follow(block("dabs"))
    assert list(dict.fromkeys(driver.go(D, A, S))) == [1, 2, 3, 4]
    expect(page.locator("#question")).to_contain_text("Served 400 m. Nothing is left.")


def test_a_heading_tells_the_way_out_from_the_way_in_at_once(follow):
    _, driver = follow(block(TOUR))
    assert driver.visit([(170, 50)], heading=270, speed=8) == [3]


def test_a_walker_is_followed_too(follow):
    _, driver = follow(block(TOUR))
    assert list(dict.fromkeys(driver.go(A, S, B, C, (50, -50), speed=1.3))) == [1, 2, 3, 4, 5]


def test_a_tunnel_of_minutes_counts_as_driven(follow, tmp_path):
    places = {"a": (0, 0), "b": (300, 0), "c": (2300, 0), "d": (2900, 0)}
    _, driver = follow(
        draw(places, [Street("ab", "In"), Street("bc", "Tunnel"), Street("cd", "Out")], "abcd")
    )
    driver.go((0, 0), (300, 0))
    driver.wait(200)
    driver.go((2300, 0), (2900, 0))
    assert served(driver.save(tmp_path / "driven.geojson")) == ["In", "Tunnel", "Out"]


def test_a_crew_picks_its_route(follow):
    page, driver = follow(block("bsb", "bcdab"))
    page.get_by_role("button", name="Route 2", exact=True).click()
    driver.go(B, C, (0, -50))
    assert page.url.endswith("#2.2")


def test_what_was_driven_is_left_out_of_tomorrows_plan(follow, tmp_path):
    helsinki = cpp_gis.plan_tour(cpp_gis.sample_path("helsinki"), time_limit=0)
    page, _ = follow(helsinki)
    passages = helsinki.to_geodataframe()
    fixes = drive(passages.head(120), Conditions(detour_every_m=np.inf), seed=7)
    blocked = passages[40:][passages["serve"][40:] & (passages["length_m"][40:] > 80)].index[0]
    entered = fixes.index[fixes["row"] >= blocked][2]
    replay(page, fixes[:entered])
    page.click("#skip")
    replay(page, fixes[entered:])
    saved = Driver(page, (0, 0)).save(tmp_path / "driven" / "route-1.geojson")

    def streets(rows):
        """Return the rows of today's passages that serve the same streets."""
        ours = passages.geometry[passages["serve"]]
        return {
            ours.index[shapely.hausdorff_distance(line, ours.array).argmin()]
            for line in rows.geometry[rows["serve"]]
        }

    assert streets(saved) <= streets(passages.head(121)) - {blocked}
    # Apart from the skipped step, only what is within the noise of the drive's last fix may be missing.
    steps = np.array(page.evaluate("cppGis.tour.routes[0].passages.map(({ step }) => step.number)"))
    along_m = passages["length_m"].cumsum()
    certain = (steps != steps[blocked]) & (along_m < along_m[119] - 30)
    assert streets(passages[certain]) - streets(saved) == set()
    rest = cpp_gis.plan_tour(cpp_gis.sample_path("helsinki"), done=tmp_path / "driven", time_limit=0)
    assert streets(rest.to_geodataframe()) == streets(passages) - streets(saved)


def test_the_browsers_own_positions_are_followed(show):
    page = show(build_map(block(TOUR)), PHONE)
    page.context.grant_permissions(["geolocation"])
    page.context.set_geolocation({"latitude": 47.99955, "longitude": 11.0})
    page.click("#follow")
    guide(page).to_contain_text("Turn right onto West Street")


@pytest.mark.parametrize(
    ("script", "advice"),
    [
        ("delete Navigator.prototype.geolocation", "This looks like a preview"),
        ("navigator.geolocation.watchPosition = (_, fail) => fail({ code: 1 })", "refuse it to a file"),
    ],
)
def test_without_a_position_the_page_says_what_to_do(follow, script, advice):
    page, _ = follow(block(TOUR), script=script)
    expect(page.locator("#question")).to_contain_text(advice)


@pytest.mark.parametrize(
    ("scheme", "advice"), [("http", "only to pages from an https"), ("https", "site settings")]
)
def test_a_plain_address_and_a_refusal_are_told_apart(show, scheme, advice):
    page, html = show("", PHONE), build_map(block(TOUR)).get_root().render()
    page.route("**/*", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.goto(f"{scheme}://depot.invalid/tour.html")
    page.click("#follow")
    expect(page.locator("#question")).to_contain_text(advice)
    assert page.asked.pop() == page.url.partition("#")[0]


def test_following_turns_off_tiles_which_would_give_the_position_away(show):
    page = show(build_map(block(TOUR), tiles="http://tiles.invalid/{z}/{x}/{y}.png"))
    page.route("http://tiles.invalid/**", lambda route: route.abort())
    page.check("#tiles input")
    page.click("#follow")
    expect(page.locator(".leaflet-tile")).to_have_count(0)
    page.goto("about:blank")
    page.asked.clear()


def test_the_wrong_route_is_changed_in_two_taps_and_leaves_no_trace(follow):
    page, driver = follow(block("bsb", "bcdab"))
    page.get_by_role("button", name="Route 1", exact=True).click()
    driver.go(B, (150, 50))
    page.click("#change-route")
    page.get_by_role("button", name="Route 2", exact=True).click()
    driver.go(B, C, (0, -50))
    assert page.url.endswith("#2.2")
    assert [key[-7:] for key in page.evaluate("Object.keys(localStorage)")] == ["route 2"]
