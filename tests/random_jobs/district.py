"""A real map, read once, with the streets on which a random job can put its places."""

from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pyproj
import shapely

import cpp_gis
from tests.checker.network import Network
from tests.checker.raw_map import read_raw_map
from tests.checker.work.links import Links


class District:
    def __init__(self, path):
        self.path = Path(path)
        self.streets = cache(self._read_streets)
        self.links = cache(self._read_links)

    @cached_property
    def raw(self):
        return read_raw_map(self.path)

    def _read_streets(self, profile):
        return cpp_gis.read_streets(self.path, profile=profile)

    def _read_links(self, profile):
        return Links(Network(self.raw, profile))


class Neighbourhood:
    """The streets that a profile serves, in the whole district or within a radius of a random spot."""

    def __init__(self, rng, district, profile, radius_m=None):
        self.links = links = district.links(profile)
        self.streets = sorted(
            links.where(lambda link: links.role(link) == "served" and links.can_stop(link)).surely
        )
        self.centre = self.spot(rng)
        if radius_m:
            away_m = shapely.distance(
                links.lines[self.streets], links.in_metres(shapely.Point(self.centre[::-1]))
            )
            self.streets = np.array(self.streets)[away_m < radius_m].tolist()
        self.length_m = float(links.length_m[self.streets].sum())

    def spot(self, rng, aside_m=0, link=None):
        """Draw a latitude and longitude up to `aside_m` from a street. Some lie at a junction."""
        line = self.links.lines[rng.choice(self.streets) if link is None else link]
        point = line.interpolate(0 if rng.random() < 0.1 else rng.random(), normalized=True)
        lon, lat = self.links.in_degrees(point).coords[0]
        lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(lon, lat, rng.uniform(0, 360), rng.uniform(0, aside_m))
        return round(lat, 7), round(lon, 7)

    def has_only_numbers(self, key):
        """Say whether some of the streets have a tag, and all that have it on the map have a number."""
        on_map = (tags.get(key, "0") for tags in self.links.network.raw.tags.values())
        return bool(self.values(key)) and all(value.removeprefix("-").isdigit() for value in on_map)

    def values(self, key):
        """List the values that the streets have for a tag, as far as a selector can name them."""
        values = {self.links.tags(link).get(key) for link in self.streets}
        return sorted(value for value in values if value and not set(value) & set(",;=*"))
