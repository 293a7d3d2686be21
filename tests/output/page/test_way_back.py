"""Drives that go wrong: the way back to the route, and what Skip leaves out."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import cpp_gis
from cpp_gis.streets.model import Restriction
from tests.output.drawn import TOUR, Street, block, draw, with_loads
from tests.output.page.driver import A, B, C, D, S, guide, served

# a - b - c - d
# |   |   |   |
# e - f - g - h
# |   |   |   |
# i - j - k - l
GRID = {name: (200 * (index % 4), -150 * (index // 4)) for index, name in enumerate("abcdefghijkl")}
STREETS = {
    "abcd": "Top",
    "efgh": "Middle",
    "ijkl": "Bottom",
    "aei": "First",
    "bfj": "Second",
    "cgk": "Third",
    "dhl": "Fourth",
}
LINKS = [tail + head for street in STREETS for tail, head in pairwise(street)]


def passage(ends):
    return 2 * LINKS.index(ends) if ends in LINKS else 2 * LINKS.index(ends[::-1]) + 1


def passages(junctions):
    return tuple(passage(tail + head) for tail, head in pairwise(junctions))


def grid(route, oneways=(), bans=(), only=(), closed=(), profile="truck"):
    """A truck does not turn round while there is another way."""
    streets = [Street(ends, name, oneway=ends in oneways) for ends, name in STREETS.items()]
    itinerary = draw(GRID, streets, route, profile=profile)
    restrictions = [Restriction(passages(run), run in only) for run in (*bans, *only)]
    streets = replace(itinerary.streets, restrictions=tuple(restrictions))
    return replace(itinerary, streets=streets, closed_passages=tuple(map(passage, closed)))


def at(junctions, share=1.0):
    """The junctions' places, the last of them only so far from the one before."""
    *before, last = (np.array(GRID[name]) for name in junctions)
    return [*before, before[-1] + share * (last - before[-1])]


def way_back(page, driver):
    """The junctions of the line on the map, without the vehicle's own place."""
    points = page.evaluate("""async () => {
      await new Promise(requestAnimationFrame);
      const lines = Object.values(tour_map._layers).filter((layer) => layer.options.className === "way-back");
      return lines.flatMap((line) => line.getLatLngs().map(({ lng, lat }) => [lng, lat]));
    }""")
    places = [driver.plane(*point) for point in points[1:]]
    names = [min(GRID, key=lambda name: np.hypot(*np.subtract(GRID[name], place))) for place in places]
    return "".join(name for name, after in pairwise([*names, None]) if name != after)


@pytest.mark.parametrize(
    ("rules", "way"),
    [
        ({}, "feab"),
        ({"oneways": ["aei"]}, "fgcb"),
        ({"closed": ["fe"]}, "fgcb"),
        ({"bans": ["bfe"]}, "fgcb"),
        ({"only": ["bfj"], "closed": ["ji"]}, "fjkgcb"),
        ({"bans": ["bfea", "bfg"], "closed": ["jk"]}, "fjieab"),
        ({"bans": ["abcd"]}, None),
    ],
    ids=["free", "one-way", "too low", "no right turn", "straight on only", "via a way", "into the route"],
)
def test_the_way_back_obeys_the_rules(follow, rules, way):
    # The route goes on from b, and the driver turns off there.
    route = "cba" if way and way.endswith("cb") else "abcd"
    page, driver = follow(grid(route if way else "fbcd", **rules))
    driver.go(*at(route[:2] + "f" if way else "fba", 0.6))
    guide(page).to_contain_text("Off the route")
    # To come back by a would begin the banned run, which the route itself would then end.
    assert way_back(page, driver) == (way or "aefb")


def test_a_car_is_told_to_turn_round_unless_the_street_is_one_way(follow):
    page, driver = follow(grid("abcd", profile="drive"))
    driver.go(*at("abf", 0.7))
    guide(page).to_contain_text("Make a U-turn on Second")
    assert way_back(page, driver) == "b"
    page, driver = follow(grid("abcdh", oneways=["bfj"], profile="drive"))
    driver.go(*at("abf", 0.7))
    assert way_back(page, driver) == "feab"


def test_the_way_back_is_spoken_and_does_not_lock_onto_the_later_streets_that_it_takes(follow, tmp_path):
    page, driver = follow(grid("abcgfjieabcd", closed=["fe", "jk"], bans=["bfg"]))
    driver.go(*at("abf", 0.6))
    assert way_back(page, driver) == "fjieab"
    assert set(driver.go(at("bf", 0.6)[1], *at("fjieab"))) == {1}
    said = driver.spoken()
    assert [said.count(f"Turn right onto {street}.") for street in ("Bottom", "First", "Top")] == [1, 1, 1]
    driver.go(*at("bc", 0.2))
    assert "Back on the route" in driver.spoken()
    driver.go(at("bc", 0.2)[1], *at("cg", 0.5))
    assert served(driver.save(tmp_path / "driven.geojson")) == ["Top", "Top"]


def test_a_driver_who_goes_round_a_closed_block_is_picked_up_beyond_it(follow, tmp_path):
    _, driver = follow(grid("abcdhl"))
    driver.go(*at("abfgcdhl"))
    assert served(driver.save(tmp_path / "driven.geojson")) == ["Top", "Top", "Fourth", "Fourth"]


def test_the_way_after_skip_keeps_out_of_the_skipped_street(follow):
    page, driver = follow(grid("abfgh"))
    driver.go(*at("ab", 0.9))
    page.get_by_role("button", name="Skip Second").click()
    assert way_back(page, driver) == "bcgkjf"


def test_a_driver_in_the_skipped_street_turns_round(follow):
    page, driver = follow(grid("abfj", profile="drive"))
    driver.go(*at("ab", 0.4))
    page.click("#skip")
    guide(page).to_contain_text("Make a U-turn on Top")
    assert way_back(page, driver) == "aefb"


def test_a_skipped_one_way_street_is_left_by_the_first_open_side_street(follow):
    page, driver = follow(grid("abcdh", oneways=["abcd"], closed=["bf"], profile="drive"))
    driver.go(*at("ab", 0.4))
    page.click("#skip")
    assert way_back(page, driver) == "bcghd"


def test_what_lies_behind_a_skipped_street_is_left_out_with_it(follow):
    places = {"a": A, "b": B, "c": C, "s": S, "t": (200, 150)}
    streets = [Street("ab", "North"), Street("bs", "Spur"), Street("st", "Yard"), Street("bc", "East")]
    page, driver = follow(draw(places, streets, "abstsbc"))
    driver.go(A, (80, 50))
    page.click("#skip")
    guide(page).to_contain_text("Turn right onto East")
    page.click("#back")
    assert page.url.endswith("#1.1")


def test_without_a_legal_way_the_page_says_so(follow):
    page, driver = follow(grid("abcd", oneways=["bfj"], closed=["fe", "fg", "fj"]))
    driver.go(*at("abf", 0.6))
    guide(page).to_contain_text("No legal way is known from here. The route lies to the north.")
    assert way_back(page, driver) == ""


def test_the_only_street_to_the_tip_cannot_be_skipped(follow):
    page, driver = follow(with_loads(block(TOUR), 2, name="North tip"))
    driver.go(A, (80, 50))
    page.get_by_role("button", name="Skip Spur").click()
    expect(page.locator("#question")).to_contain_text("No other legal way leads to North tip")
    page.click("#question button")
    assert driver.go((80, 50), (160, 50))[-1] == 2


def test_after_skipping_the_street_to_the_tip_another_leads_there(follow):
    page, driver = follow(with_loads(grid("abfbc", profile="drive"), 2, name="North tip"))
    driver.go(*at("ab", 0.9))
    page.get_by_role("button", name="Skip Second").click()
    guide(page).to_contain_text("Join it at North tip")
    expect(page.locator("#skip")).to_be_disabled()
    assert way_back(page, driver) == "bcgf"
    driver.go(at("ab", 0.9)[1], *at("bcgf"))
    assert driver.spoken().count("Empty the load of 3.5 t at North tip") == 1
    driver.go(*at("fe", 0.4))
    assert way_back(page, driver) == "feab"


def test_a_shortcut_past_the_tip_counts_only_if_the_driver_says_that_it_was_visited(follow):
    page, driver = follow(with_loads(block(TOUR), 2, name="North tip"))
    assert max(driver.go(A, B, C, D, (-100, 0))) <= 2
    page.click("#join")
    expect(page.locator("#question h2")).to_have_text("Have you been to North tip?")
    page.click("text=Yes, go on from here")
    assert driver.go((-100, 0), (-100, 20))[-1] == 7


def test_a_stored_plan_keeps_the_way_back_off_avoided_streets(follow, tmp_path):
    layer = grid("ab").streets.links[["name", "geometry"]]
    plan = cpp_gis.plan_tour(layer, serve="name=Top", avoid="name=Middle", profile="truck", time_limit=0)
    plan.save(tmp_path, "geojson")
    page, _ = follow(cpp_gis.load_plan(tmp_path))
    closed = page.evaluate("cppGis.tour.links.filter((link) => !link.open).map((link) => link.name)")
    assert closed == ["Middle"] * 3


SEARCH = """async (pairs) => {
  const { Network, Search } = await import("cpp-gis/road/network.js");
  const network = new Network(cppGis.tour, cppGis.state.journey.scale);
  network.uTurnMetres = 0;
  const search = (arc) => new Search(network, [{ arc, cost: 0 }], network.bans, () => 1);
  return pairs.map(([from, to]) => search(from).wayTo((arc) => arc === to, []));
}"""


def test_the_search_agrees_with_networkx_under_random_bans(follow):
    random = np.random.default_rng(0)
    streets = nx.Graph(list(map(tuple, LINKS)))
    pairs = [a + b for a, b in streets.to_directed().edges]
    triples = [pair + c for pair in pairs for c in streets[pair[1]]]
    fours = [triple + d for triple in triples for d in streets[triple[2]]]
    bans = {*map(str, random.choice(triples, 40)), *map(str, random.choice(fours, 80))}
    closed = list(map(str, random.choice(pairs, 3)))
    page, _ = follow(grid("ab", bans=bans, closed=closed))

    def may_end(run):
        return run[-3:] not in bans and run not in bans and run[-2:] not in closed

    runs = nx.DiGraph((run[:-1], run[-3:]) for run in triples + fours if may_end(run))
    runs.add_nodes_from(pairs)
    asked = [(a, b) for a in pairs for b in pairs if a != b]
    ways = page.evaluate(SEARCH, [[passage(a), passage(b)] for a, b in asked])
    ends = {passage(pair): pair for pair in pairs}
    assert None in ways
    for (start, goal), way in zip(asked, ways, strict=True):
        lengths = [n for run, n in nx.shortest_path_length(runs, start).items() if run.endswith(goal)]
        assert (way and len(way) - 1) == min(lengths, default=None)
        junctions = start[0] + "".join(ends[arc][1] for arc in way or [])
        assert not any(ban in junctions for ban in bans)


def test_skip_just_before_a_dead_end_leaves_the_way_out_open(follow):
    page, driver = follow(block(TOUR))
    driver.go(A, (180, 50))
    page.click("#skip")
    guide(page).to_contain_text("Make a U-turn on Spur")
