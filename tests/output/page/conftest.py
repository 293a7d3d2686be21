import shutil

import pytest
from playwright.sync_api import sync_playwright

import cpp_gis
from benchmarks.drives import FAKE_GEOLOCATION, PHONE
from tests.output.page.driver import SPIES, Driver
from tests.output.page.test_page import build_map

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
DESKTOP = {"width": 1200, "height": 800}


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no browser: install chromium to test the map page")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def show(browser, tmp_path):
    """Open a map or some HTML. A script error fails the test, as does a request left in `page.asked`."""
    context = browser.new_context(offline=True)
    page = context.new_page()
    errors, page.asked = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda sent: sent.url.startswith("http") and page.asked.append(sent.url))

    def load(content, size=DESKTOP):
        html = content if isinstance(content, str) else content.get_root().render()
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        page.set_viewport_size(size)
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield load
    context.close()
    assert errors == page.asked == []


@pytest.fixture
def follow(show):
    def start(content, origin=(48.0, 11.0), script="", **options):
        page = show("", PHONE)
        page.add_init_script(FAKE_GEOLOCATION + SPIES + script)
        is_plan = isinstance(content, cpp_gis.Plan)
        show(content.explore(**options) if is_plan else build_map(content, **options), PHONE)
        page.click("#follow")
        return page, Driver(page, origin)

    return start
