"""The printout: the dispatcher's page, and each crew's."""

import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.output.drawn import AWKWARD, Street, block, draw, zigzag
from tests.output.page.test_desk import parcel_round
from tests.output.page.test_page import build_map


def printed(show, itinerary):
    page = show(build_map(itinerary))
    page.emulate_media(media="print")
    expect(page.locator("#sheet h1").first).to_be_visible()
    return page


def test_the_dispatcher_gets_all_routes_and_all_that_is_left_out(show):
    page = printed(show, parcel_round())
    expect(page.locator("#sheet h1")).to_have_text(["2 routes, 600 m in all", "Route 1", "Route 2"])
    dispatcher = page.locator("#sheet .dispatcher")
    expect(dispatcher.locator(".routes tbody tr")).to_have_count(2)
    expect(dispatcher.locator(".left-out tbody")).to_contain_text("112 Nowhere Lane parcel: JD0014600004")
    expect(dispatcher.locator(".left-out tbody")).to_contain_text("No such street.")
    expect(dispatcher).to_contain_text("No way back. East Street (100 m)")
    expect(page.locator("#player")).to_be_hidden()


def test_each_stop_follows_its_step_with_its_cells_and_a_box(show):
    rows = printed(show, parcel_round()).locator("#sheet .crew").first.locator(".directions tbody tr")
    expect(rows).to_contain_text(["Head east", "Stop 1 on the left12 North Street", AWKWARD[1], "Arrive"])
    expect(rows.nth(1)).to_contain_text("phone: 040 123 456")
    expect(rows.locator(".tick")).to_have_count(2)


def test_a_crews_map_names_its_streets_and_has_no_colour(show):
    crew = printed(show, block("bsb", "bcdab")).locator("#sheet .crew").last
    assert {"North Street", "East Street", "South Street"} <= set(
        crew.locator(".map text").all_text_contents()
    )
    colours = crew.locator(".map *").evaluate_all(
        "(nodes) => nodes.flatMap((node) => ['fill', 'stroke'].map((key) => getComputedStyle(node)[key]))"
    )
    channels = [list(map(int, colour[4:-1].split(","))) for colour in set(colours) - {"none"}]
    assert max(max(each) - min(each) for each in channels) <= 20


def test_a_wide_route_gets_sheets_on_which_every_street_is_named(show):
    crew = printed(show, zigzag(60)).locator("#sheet .crew")
    expect(crew.locator(".map-sheet h2").first).to_have_text("Route 1: map A")
    names = set(crew.locator(".map-sheet text").all_text_contents())
    assert {f"Street {index}" for index in range(60)} <= names


def test_one_long_street_is_on_the_sheets_between_its_ends_too(show):
    itinerary = draw({"a": (0, 0), "b": (9000, 0)}, [Street("ab", "Long Road")], "ab")
    sheets = printed(show, itinerary).locator("#sheet .map-sheet")
    expect(sheets).to_have_count(5)
    expect(sheets).to_contain_text(["Long Road"] * 5)


def test_a_route_that_is_shown_alone_is_printed_alone(show):
    page = printed(show, block("bsb", "bcdab"))
    expect(page.locator("#sheet .directions tbody tr")).to_have_count(8)
    page.emulate_media(media="screen")
    page.get_by_label("Show route 2 alone").click()
    assert page.pdf().startswith(b"%PDF")
    expect(page.locator("#sheet h1")).to_have_text(["Route 2"])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="install poppler-utils to read the PDF")
def test_each_crew_begins_a_page_of_the_pdf_in_its_language(show, tmp_path):
    show(build_map(parcel_round(), language="de")).pdf(path=tmp_path / "tour.pdf", format="A4")
    text = subprocess.check_output(["pdftotext", tmp_path / "tour.pdf", "-"], encoding="utf-8")
    pages = text.split("\f")[:-1]
    assert [page.splitlines()[0] for page in pages] == ["2 Routen, insgesamt 600 m", "Route 1", "Route 2"]
    assert "112 Nowhere Lane" in pages[0]
    assert "Stopp 1 links" in pages[1]
