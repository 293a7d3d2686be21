"""The links and stops that a job wants."""

import re
from collections import defaultdict
from dataclasses import dataclass
from math import ceil

import shapely

from tests.checker.network import Network, reverse
from tests.checker.work.links import STOP_WITHIN_M, Choice, Links, nearest_of
from tests.checker.work.selectors import Row, point_in, read_selectors

BOUNDARY_M = 15
# A stop keeps 1 m from a junction, and then joins a bend or another stop within 1 m.
POINT_MOVES_M = 2.1
NAMES_A_STREET = re.compile(r"ad+res|street|stra|indirizzo", re.IGNORECASE)


@dataclass(eq=False)
class Stop:
    """A row of the input, where it lies in metres, and the links that it may belong to."""

    row: Row
    spot: shapely.Point | None
    links: set
    has_place: bool  # surely within reach of a street
    is_point: bool  # to be visited, not served with its link

    def is_named_by(self, selector):
        tags = (tag.split("=", 1) for tag in read_selectors([selector]).tags)
        return any(self.row.cells.get(column) in values.split(",") for column, values in tags)


class Work:
    """The map as a job sees it. `lines` are a plan's, whose ends may lie between the map's points."""

    def __init__(self, raw, asked, depots=(), lines=()):
        self.asked = asked
        self.serve = read_selectors(asked.serve)
        avoid = read_selectors(asked.avoid)
        cuts = sorted({(line.way, line.points[at]) for line in lines for at in (0, -1)})
        self.network = Network(
            raw, asked.profile, self.serve.tags, avoid.tags, depots, asked.allow, asked.size, cuts
        )
        self.links = links = Links(self.network)
        for line in lines:
            line.points = self._with_cuts(line)

        self.avoided = links.tagged(avoid.tags) | links.entering(avoid.polygons) | links.barred(avoid.lines)
        self.avoided |= self._at_points(avoid.rows, self.is_usable)
        driven = {
            links.number.get(step) for line in lines if "serve" in line.properties for step in line.steps
        }
        self._close(self.avoided.surely)
        for step in self._close(self.avoided.possibly - driven):
            self.network.doubtful_exits[step[1]].append(step)

        skip = read_selectors(asked.skip)
        skipped = links.tagged(skip.tags) | links.inside(skip.polygons, 0) | links.followed(skip.lines)
        skipped |= self._at_points(skip.rows, self.takes_stops)
        self.permitted = links.where(lambda link: self.passes(link) > 0) - skipped - self.avoided
        if asked.area is not None:
            self.permitted &= links.inside([asked.area], BOUNDARY_M)

        self._usual = links.where(lambda link: links.role(link) == "served")
        self.streets = self._named_streets(self.serve) if asked.serve or asked.visit else self._usual
        self.stops = [self._placed(row, row.point, is_point=False) for row in self.serve.rows]
        self.stops += [
            self._placed(row, row.point, is_point=True) for row in read_selectors(asked.visit).rows
        ]

    @property
    def wanted(self):
        """The links that are to be served, or that have a point to visit."""
        return self._with_links_of(self.stops)

    @property
    def to_serve(self):
        return self._with_links_of([stop for stop in self.stops if not stop.is_point])

    @property
    def with_points(self):
        points = [stop for stop in self.stops if stop.is_point]
        sure = {link for stop in points if stop.has_place and len(stop.links) == 1 for link in stop.links}
        possible = {link for stop in points for link in stop.links}
        return Choice(frozenset(sure), frozenset(possible)) & self.permitted

    def _with_links_of(self, stops):
        sure = {link for stop in stops if self.is_due(stop) and len(stop.links) == 1 for link in stop.links}
        possible = {link for stop in stops for link in stop.links}
        return (self.streets | Choice(frozenset(sure), frozenset(possible))) & self.permitted

    def is_at(self, stop, link, point):
        """Say whether a point of a link is where a route comes nearest to a stop."""
        if link not in stop.links:
            return False
        line = self.links.lines[link]
        nearest = line.interpolate(line.project(stop.spot))
        return nearest.distance(self.links.spot(point)) <= POINT_MOVES_M

    def cut_at(self, stops, lines):
        """Make each end of a line that lies at one of these stops the end of a link."""
        on_link = defaultdict(list)
        for stop in stops:
            for link in stop.links:
                on_link[link].append(stop)
        ends = {(self.links.number.get(line.steps[at]), line.points[at]) for line in lines for at in (0, -1)}
        for link, point in ends:
            if any(self.is_at(stop, link, point) for stop in on_link[link]):
                self.network.stop_points.add(point)

    def is_due(self, stop):
        """Say whether a stop surely has a permitted street, and a vehicle that holds it."""
        asked = self.asked
        fits = not asked.has_capacity or asked.stop_load(stop.row.cells) <= max(
            map(asked.holds, asked.vehicles)
        )
        return stop.has_place and stop.links <= self.permitted.surely and fits

    def passes(self, link):
        """`passes` is a number or a key. Of several values the largest counts, and a missing one is 1."""
        if isinstance(self.asked.passes, int):
            return self.asked.passes
        values = re.findall(r"[\d.]+", self.links.tags(link).get(self.asked.passes, ""))
        return ceil(max(map(float, values or [1])))

    def is_usable(self, link):
        return self.links.role(link) != "on_request" or self.links.way[link] in self.network.steps

    def takes_stops(self, link):
        return self.is_usable(link) and self.links.can_stop(link)

    def named_by(self, selector):
        """Choose the links of a class, which may be named by a column of the stops."""
        selectors = read_selectors([selector])
        choice = self._named_streets(selectors) | self._at_points(selectors.rows, self.takes_stops)
        for stop in self.stops if selectors.tags else ():
            if not stop.is_point and stop.is_named_by(selector):
                choice |= Choice.one_of(stop.links)
        return choice

    def take_address(self, stop, cells):
        """Put a stop where the plan's row says that its address is. The look-up has tests of its own."""
        point = point_in(cells, [("found_lat", "found_lon")])
        if stop.spot is not None or point is None:
            return
        vars(stop).update(vars(self._placed(stop.row, point, stop.is_point)))
        if cells["found_by"] == "street" and not stop.is_point:
            names = {self.links.tags(link).get("name") for link in stop.links}
            street = self.links.where(lambda link: self.links.tags(link).get("name") in names - {None})
            self.streets |= Choice(possibly=street.possibly)

    def _placed(self, row, point, is_point):
        if point is None:
            return Stop(row, None, set(), has_place=False, is_point=is_point)
        spot = self.links.in_metres(point)
        links = self._of_stop(spot)
        if any(NAMES_A_STREET.search(column) for column in row.cells):
            # How a street may be spelled is not the checker's to know, so any nearby may be the one named.
            by_name = defaultdict(dict)
            for link, metres in self.links.near(spot, self.takes_stops).items():
                by_name[self.links.tags(link).get("name")][link] = metres
            for own in (own for name, own in by_name.items() if name):
                links = links | self.links.at_door(spot, nearest_of(own), own.__contains__)
        has_place = any(self.links.lines[link].distance(spot) < STOP_WITHIN_M - 1 for link in links)
        return Stop(row, spot, links, has_place, is_point)

    def _of_stop(self, spot):
        return self.links.at_door(spot, self.links.of_point(spot, self.takes_stops), self.takes_stops)

    def _named_streets(self, selectors):
        links = self.links
        in_polygons = links.inside(selectors.polygons, BOUNDARY_M) & self._usual
        return links.tagged(selectors.tags) | in_polygons | links.followed(selectors.lines)

    def _at_points(self, rows, is_allowed):
        choice = Choice()
        for row in rows:
            spot = self.links.in_metres(row.point)
            are_stops = is_allowed == self.takes_stops
            choice |= Choice.one_of(
                self._of_stop(spot) if are_stops else self.links.of_point(spot, is_allowed)
            )
        return choice

    def _close(self, links):
        """Take links out of the network, and list their steps that were open."""
        network = self.network
        closed = []
        for step in (step for link in links for step in self.links.steps[link]):
            for either in (step, reverse(step)):
                if either in network.exits[either[1]]:
                    network.exits[either[1]].remove(either)
                    network.steps[either[0]].remove(either)
                    closed.append(either)
        return closed

    def _with_cuts(self, line):
        """Add to a line's points those at which other lines end, so that all take the same steps."""
        if all(step in self.links.number for step in line.steps):
            return line.points
        on_way = self.network.points.get(line.way, [])
        mapped = set(self.network.raw.points.get(line.way, []))
        points = line.points[:1]
        for _, a, b in line.steps:
            runs = [
                run[at + 1 : run.index(b, at)]
                for run in (on_way, on_way[::-1])
                for at, point in enumerate(run)
                if point == a and b in run[at:]
            ]
            points += min((run for run in runs if not mapped & set(run)), key=len, default=[])
            points.append(b)
        return points
