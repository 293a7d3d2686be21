"""A simulated driver for the page's follow mode."""

import geopandas as gpd
import numpy as np
import pandas as pd
from playwright.sync_api import expect
from pyproj import Proj

SPIES = """
window.spoken = [];
window.locks = 0;
speechSynthesis.speak = ({ text }) => spoken.push(text);
navigator.wakeLock.request = async () => (locks++, { release: () => locks-- });
"""
# The junctions of `block`.
A, B, C, D, S = (-100, 50), (100, 50), (100, -50), (-100, -50), (200, 50)


class Driver:
    """Drives a page along straight lines, in metres from the origin, with a fix each second."""

    def __init__(self, page, origin):
        self.page, self.time_ms = page, 0
        self.plane = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")

    def visit(self, points, **coords):
        lon, lat = self.plane(*np.transpose(points), inverse=True)
        times = self.time_ms + 1000 * np.arange(1, len(lon) + 1)
        self.time_ms = times[-1]
        fixes = pd.DataFrame({"timestamp": times, "longitude": lon, "latitude": lat, "accuracy": 5, **coords})
        send = "(fixes) => fixes.map((fix) => (sendFix(fix), Number(location.hash.split('.')[1])))"
        return self.page.evaluate(send, fixes.to_dict("records"))

    def go(self, *corners, speed=10):
        """Return the step that is shown at each fix."""
        along = np.r_[0, np.hypot(*np.diff(corners, axis=0).T).cumsum()]
        places = np.arange(0, along[-1] + 1, speed)
        points = np.column_stack([np.interp(places, along, axis) for axis in np.transpose(corners)])
        return self.visit(points)

    def spoken(self):
        """Return what was said since the last call."""
        return " ".join(self.page.evaluate("spoken.splice(0)"))

    def wait(self, seconds):
        self.time_ms += 1000 * seconds

    def save(self, path):
        if not self.page.locator("#question").is_visible():
            self.page.click("#end")
        with self.page.expect_download() as download:
            self.page.click("text=Save what was driven")
        download.value.save_as(path)
        return gpd.read_file(path)


def guide(page):
    return expect(page.locator("#guide"))


def served(saved):
    return saved["name"][saved["serve"]].tolist()
