"""Take phone.png from the real page of the Helsinki sample: python -m docs.images.phone"""

import io
import shutil
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

import cpp_gis
from benchmarks.drives import FAKE_GEOLOCATION, PHONE, Conditions, drive, replay

GAP = 24

streets = cpp_gis.sample_path("helsinki")
plan = cpp_gis.plan_tour(streets, start=(60.1677, 24.9475), time_limit=0)
passages = plan.to_geodataframe()
fixes = drive(passages, Conditions(noise_m=3, detour_every_m=np.inf, gap_every_m=np.inf), seed=0)
long = passages.index[(passages["length_m"] > 100) & passages["serve"]]
first, second = (int(fixes.index[fixes["row"] == row][3]) for row in long[[2, 3]])

screens = []
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport=PHONE)
    page.add_init_script(FAKE_GEOLOCATION)
    page.route(
        "**/*", lambda route: route.fulfill(body=plan.explore().get_root().render(), content_type="text/html")
    )
    page.goto("https://depot.invalid/tour.html")
    page.click("#follow")
    for part, scheme in [(fixes[:first], "light"), (fixes[first:second], "dark"), (None, "light")]:
        page.emulate_media(color_scheme=scheme)
        if part is None:
            page.click("#skip")
        else:
            replay(page, part)
        page.wait_for_timeout(1500)
        screens.append(Image.open(io.BytesIO(page.screenshot())))

picture = Image.new("RGB", (len(screens) * (PHONE["width"] + GAP) - GAP, PHONE["height"]), "white")
for index, screen in enumerate(screens):
    picture.paste(screen, (index * (PHONE["width"] + GAP), 0))
picture.quantize(256).save(Path(__file__).with_name("phone.png"), optimize=True)
