"""Take map.png from the real page of the Helsinki sample: python docs/images/screenshot.py"""

import io
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import cpp_gis

plan = cpp_gis.plan_tour(cpp_gis.sample_path("helsinki"), start=(60.1677, 24.9475))
step = plan.directions().query("street == 'Kasarmikatu'")["step"].iloc[0]
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1200, "height": 680}, device_scale_factor=1.5, offline=True)
    page.set_content(plan.explore().get_root().render())
    page.locator("#slider").fill(str(step))
    page.evaluate("void tour_map.setView([60.1672, 24.9465], 16, { animate: false })")
    page.locator("#slider").blur()
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
picture.quantize(256, Image.Quantize.FASTOCTREE).save(Path(__file__).with_name("map.png"), optimize=True)
