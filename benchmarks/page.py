"""Time the map page in headless Chromium, opened from a file with no network.

    python benchmarks/page.py DATA/maps/heidelberg.osm.pbf DATA/maps/milan.osm.pbf

Give maps to plan, or pages that are already written. Prints a Markdown table. Each time is the
median of several tries, and runs until the browser has drawn the frame.
"""

import argparse
import shutil
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

import cpp_gis

TRIES = 5
WINDOW = {"width": 1400, "height": 850}
# Reading a pixel back makes the browser finish the drawing that it has put off.
DRAWN_MS = """async () => {
  await new Promise(requestAnimationFrame);
  document.querySelector("#tour_map canvas").getContext("2d").getImageData(0, 0, 1, 1);
  await new Promise(requestAnimationFrame);
  return performance.now();
}"""
ACTIONS = {
    "slider, whole tour in view": "slider.value = slider.max / 2; slider.dispatchEvent(new Event('input'))",
    "zoom to a step": "next.click()",
    "next step": "next.click()",
    "back to the whole tour": "overview.click()",
}


def page_of(path, folder, time_limit):
    if path.suffix == ".html":
        return path.resolve()
    cpp_gis.plan_tour(path, time_limit=time_limit).save(folder, formats=["html"])
    return Path(folder, "tour.html")


def times_ms(browser, page_path):
    """Return the time to open the page, and that of each action after it."""
    with browser.new_context(viewport=WINDOW, offline=True) as context:
        page = context.new_page()
        page.goto(page_path.as_uri())
        times = [page.evaluate(DRAWN_MS)]
        for action in ACTIONS.values():
            timed = f"const began = performance.now(); {action}; return await ({DRAWN_MS})() - began"
            times.append(page.evaluate(f"async () => {{ {timed} }}"))
        return times


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("maps", nargs="+", type=Path, help="street files, or tour.html pages")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds of search for each map")
    arguments = parser.parse_args()

    columns = ["map", "page", "open", *ACTIONS]
    print(f"| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for path in arguments.maps:
        with tempfile.TemporaryDirectory() as folder:
            page_path = page_of(path, folder, arguments.time_limit)
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                tries = [times_ms(browser, page_path) for _ in range(TRIES)]
            cells = [f"{median(column) / 1000:.2f} s" for column in zip(*tries, strict=True)]
            size = f"{page_path.stat().st_size / 1e6:.1f} MB"
            name = page_path.parent.name if path.suffix == ".html" else path.name.split(".")[0]
            print(f"| {' | '.join([name, size, *cells])} |", flush=True)


if __name__ == "__main__":
    main()
