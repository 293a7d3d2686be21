"""What the plans and tracks given as `done` have covered."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import shapely

from tests.checker.written import lines_of, read_lines, read_stops

TRACK_WITHIN_M = 30


@dataclass
class Earlier:
    """The lines on which earlier plans worked, the rows of each one's stops.csv, and tracks in degrees."""

    plans: list = field(default_factory=list)  # of (lines, rows)
    tracks: list = field(default_factory=list)

    @property
    def lines(self):
        return [line for lines, _ in self.plans for line in lines]

    def served(self):
        return Counter(step for line in self.lines if line.properties["serve"] for step in line.steps)

    def tracked(self, links):
        """Return the links that a track may have done. How well tracks are matched is measured elsewhere."""
        if not self.tracks:
            return set()
        corridor = shapely.union_all(links.in_metres(self.tracks)).buffer(TRACK_WITHIN_M)
        covered_m = shapely.length(shapely.intersection(links.lines, corridor))
        return set((covered_m > links.length_m / 2).nonzero()[0].tolist())


def read_earlier(sources):
    earlier = Earlier()
    for source in sources:
        if isinstance(source, gpd.GeoDataFrame):
            earlier.plans.append((_working(lines_of(source.iterfeatures())), []))
            continue
        path = Path(source)
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            is_beside_tour = path.is_dir() and file.with_name("tour.geojson").exists()
            if file.name == "tour.geojson" or (file == path and file.name == "plan.json"):
                lines = read_lines(file.with_name("tour.geojson"))
                earlier.plans.append((_working(lines), read_stops(file.parent)))
            elif file.suffix == ".gpx" and not is_beside_tour:
                earlier.tracks.append(_read_track(file))
    return earlier


def _read_track(path):
    points = ElementTree.parse(path).iterfind(".//{*}trkpt")
    return shapely.LineString([(float(point.get("lon")), float(point.get("lat"))) for point in points])


def _working(lines):
    return [line for line in lines if line.works]
