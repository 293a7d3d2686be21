"""The links of a map in metres, and those that a shape or a point stands for."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pyproj
import shapely

from tests.checker.network import matches, reverse
from tests.checker.raw_map import degrees

DOUBT_M = 0.5  # a link this near to a rule's threshold may go either way
TIE_M = 0.1  # links are equally near to a point within this
ENOUGH_M = 50
DRAWN_WITHIN_M = 20
STOP_WITHIN_M = 200
ON_THE_BRIDGE_M = 3
BENEATH_M = 50
TUNNELS = ("yes", "building_passage", "avalanche_protector", "covered")


@dataclass(frozen=True)
class Choice:
    """The numbers of the links that a rule `surely` takes, and of all that it `possibly` does."""

    surely: frozenset = field(default_factory=frozenset)
    possibly: frozenset = field(default_factory=frozenset)

    @classmethod
    def exactly(cls, links):
        links = frozenset(links)
        return cls(links, links)

    @classmethod
    def one_of(cls, links):
        return cls(frozenset(links if len(links) == 1 else ()), frozenset(links))

    def __or__(self, other):
        return Choice(self.surely | other.surely, self.possibly | other.possibly)

    def __and__(self, other):
        return Choice(self.surely & other.surely, self.possibly & other.possibly)

    def __sub__(self, other):
        return Choice(self.surely - other.possibly, self.possibly - other.surely)


class Links:
    """Every link that the profile knows, also those that a job closes. Each is a list of steps."""

    def __init__(self, network):
        self.network = network
        self.steps = [link for way in network.roles for link in network.links(way)]
        self.way = [link[0][0] for link in self.steps]
        self.number = {
            either: number
            for number, link in enumerate(self.steps)
            for step in link
            for either in (step, reverse(step))
        }
        lon, lat = degrees(self.steps[len(self.steps) // 2][0][1])
        self._flat = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")

    def in_metres(self, shapes):
        return shapely.transform(shapes, self._flat, interleaved=False)

    def in_degrees(self, shapes):
        return shapely.transform(shapes, partial(self._flat, inverse=True), interleaved=False)

    def spot(self, point):
        """Return a point of the map in metres."""
        return shapely.Point(self._flat(*degrees(point)))

    def runs(self, link):
        """Return the steps of a link in both directions."""
        return [self.steps[link], [reverse(step) for step in self.steps[link][::-1]]]

    def path(self, points):
        """Return the line in metres through points of the map."""
        return shapely.linestrings(np.column_stack(self._flat(*(np.array(points).T / 1e7))))

    @cached_property
    def lines(self):
        points = [point for link in self.steps for point in (link[0][1], *(step[2] for step in link))]
        owners = np.repeat(np.arange(len(self.steps)), [len(link) + 1 for link in self.steps])
        return self.in_metres(shapely.linestrings(np.array(points) / 1e7, indices=owners))

    @cached_property
    def length_m(self):
        return shapely.length(self.lines)

    @cached_property
    def _tree(self):
        return shapely.STRtree(self.lines)

    def tags(self, link):
        return self.network.raw.tags[self.way[link]]

    def role(self, link):
        return self.network.roles[self.way[link]]

    def where(self, test):
        return Choice.exactly(filter(test, range(len(self.steps))))

    def tagged(self, selectors):
        return self.where(lambda link: matches(self.tags(link), selectors)) if selectors else Choice()

    def can_stop(self, link):
        tags = self.tags(link)
        is_motorway = tags["highway"].startswith("motorway") or tags.get("motorroad") == "yes"
        return not is_motorway and tags.get("tunnel") not in TUNNELS

    def is_sidewalk(self, link):
        tags = self.tags(link)
        kinds = {tags.get(key) for key in ("footway", "cycleway", "path")}
        return bool(kinds & {"sidewalk", "crossing"}) or tags.get("is_sidepath") == "yes"

    def inside(self, polygons, grown_m):
        """Choose the links that have more than half, or 50 m, in the grown polygons."""
        if not polygons:
            return Choice()

        def within(margin_m):
            region = self._region(polygons, grown_m + margin_m / 10)
            whole = self._tree.query(region, "contains")
            cut = np.setdiff1d(self._tree.query(region, "intersects"), whole)
            inside_m = shapely.length(shapely.intersection(self.lines[cut], region))
            enough = inside_m + margin_m > np.minimum(self.length_m[cut] / 2, ENOUGH_M)
            return frozenset([*whole.tolist(), *cut[enough].tolist()])

        return Choice(within(-DOUBT_M), within(DOUBT_M))

    def entering(self, polygons):
        if not polygons:
            return Choice()
        regions = (self._region(polygons, grown_m) for grown_m in (-DOUBT_M, 0))
        return Choice(*(frozenset(self._tree.query(region, "intersects").tolist()) for region in regions))

    def _region(self, polygons, grown_m):
        return self.in_metres(shapely.union_all(polygons).segmentize(0.001)).buffer(grown_m)

    def followed(self, lines, enough_m=ENOUGH_M):
        """Choose the links along which lines are drawn. That is sure where no other runs alike nearby."""
        sure_m = Counter()
        possible_m = Counter()
        for line in self.in_metres(lines) if lines else ():
            for along_m in np.arange(0.5, line.length):  # each stands for a metre
                spot = line.interpolate(along_m)
                near = self._tree.query(spot, "dwithin", DRAWN_WITHIN_M + DOUBT_M).tolist()
                heading = _heading(line, spot)
                cosines = {link: abs(heading @ _heading(self.lines[link], spot)) for link in near}
                alike = [link for link in near if cosines[link] > 0.5]
                possible_m.update(alike)
                if len(alike) == 1 and cosines[alike[0]] > 0.9:
                    sure_m.update(alike)

        def enough(metres, share):
            needed_m = np.minimum(self.length_m / 2, enough_m) * share
            return frozenset(link for link in metres if metres[link] > needed_m[link])

        return Choice(enough(sure_m, 1.5), enough(possible_m, 0.5))

    def barred(self, lines):
        """Choose the links that a line follows for 15 m, or else crosses."""
        choice = Choice()
        for line in lines:
            along = self.followed([line], enough_m=15)
            crossed = frozenset(self._tree.query(self.in_metres(line), "intersects").tolist())
            choice |= along
            if not along.surely:
                choice |= Choice(frozenset() if along.possibly else crossed, crossed)
        return choice

    def near(self, spot, is_allowed, within_m=STOP_WITHIN_M + DOUBT_M):
        """Give the distance of each allowed link near a point in metres."""
        links = [link for link in self._tree.query(spot, "dwithin", within_m).tolist() if is_allowed(link)]
        return dict(zip(links, shapely.distance(self.lines[links], spot).tolist(), strict=True))

    def of_point(self, spot, is_allowed):
        """List the links that a point in metres may belong to: the nearest, or a sidewalk's street."""
        nearest = nearest_of(self.near(spot, is_allowed, 25)) or nearest_of(self.near(spot, is_allowed))
        if not any(map(self.is_sidewalk, nearest)):
            return nearest
        streets = nearest_of(self.near(spot, lambda link: is_allowed(link) and self.role(link) == "served"))
        return {link for link in nearest if not (streets and self.is_sidewalk(link))} | streets

    def is_bridge(self, link):
        return self.tags(link).get("bridge", "no") != "no"

    def at_door(self, spot, links, is_allowed):
        """Put the street beneath in the place of each bridge that passes over a point in metres."""
        if not any(map(self.is_bridge, links)):
            return links
        near = self.near(spot, is_allowed, BENEATH_M + DOUBT_M)
        ground = nearest_of({n: m for n, m in near.items() if not (self.is_bridge(n) or self.is_sidewalk(n))})
        found = {link for link in links if not self.is_bridge(link)}
        for bridge in links - found:
            is_viaduct = self.tags(bridge)["bridge"] == "viaduct"
            aside_m = np.inf if is_viaduct else self.lines[bridge].distance(spot) - ON_THE_BRIDGE_M
            beneath = {link for link in ground if self._ends(link).isdisjoint(self._ends(bridge))}
            is_sure = beneath == ground and any(near[link] < BENEATH_M - DOUBT_M for link in ground)
            if aside_m > -DOUBT_M:
                found |= beneath
            if aside_m < DOUBT_M or not is_sure:
                found.add(bridge)
        return found

    def _ends(self, link):
        return {self.steps[link][0][1], self.steps[link][-1][2]}


def nearest_of(distances_m):
    least_m = min(distances_m.values(), default=0)
    return {link for link, metres in distances_m.items() if metres <= least_m + TIE_M}


def _heading(line, spot):
    along_m = line.project(spot)
    behind, ahead = (line.interpolate(max(along_m + step_m, 0)).coords[0] for step_m in (-0.5, 0.5))
    vector = np.subtract(ahead, behind)
    return vector / (np.hypot(*vector) or 1)
