"""Fetch more of the map until it holds the ways between the area and the places outside it.

What lies outside an excerpt is unknown, but no way through it is shorter than one along its outline. So the
outline is added to the streets as a road. If that road would shorten a way by much, or is the only way,
the excerpt is too narrow.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import CppGisError, InputError
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.model import Excerpt, Streets

log = logging.getLogger(__name__)

# A way is good enough if no unknown one could save more than this.
SAVING_M = 100.0
# What a metre counts for on a street that is no through route, as it does in planning.
LAST_RESORT_FACTOR = 10.0


class _Arcs(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats


def widened(streets: Streets, as_driven: Callable[[Streets], Streets] = lambda streets: streets) -> Streets:
    """Return streets that hold the ways to the places of their excerpt, or else with a warning.

    ``as_driven`` may close links or change their ``cost_factor``, to at least 1, before the ways are judged.
    The addresses stay those of the first excerpt.
    """
    while (excerpt := streets.excerpt) and _leaves_area(streets) and _is_too_narrow(as_driven(streets)):
        log.info("The way to a place outside the area may lie beyond the streets at hand")
        try:
            streets = replace(twice_as_wide(excerpt), address_source=streets.address_source)
        except CppGisError as error:
            warning = (
                f"Streets are known only within {excerpt.margin_m / 1000:g} km of the area and of the "
                "straight line to a start, end or facility. A shorter way there, or the only one, may lie "
                f"beyond. {error}"
            )
            return replace(streets, excerpt=None, warnings=(*streets.warnings, warning))
    return streets


def twice_as_wide(excerpt: Excerpt) -> Streets:
    """Fetch the streets within twice the margin. It is an error if no more can be had."""
    if excerpt.is_widest:
        raise InputError("That is as far as the search goes. For more, plan from a file without an area.")
    return excerpt.fetch(excerpt.reach, 2 * excerpt.margin_m)


def _places(excerpt: Excerpt) -> Geometries:
    return np.array([shapely.Point(lon, lat) for lat, lon in excerpt.reach], object)


def _leaves_area(streets: Streets) -> bool:
    assert streets.excerpt
    return not shapely.intersects(streets.area, _places(streets.excerpt)).all()


def _is_too_narrow(streets: Streets) -> bool:
    excerpt = streets.excerpt
    assert excerpt
    places = _places(excerpt)
    if not shapely.intersects(excerpt.outline, places).all():
        return True
    network = _Network(streets, excerpt)
    in_area = network.junctions_to_serve(shapely.intersects(streets.area, streets.links.geometry.to_numpy()))
    if not len(in_area):
        return False
    at_places = network.junctions_near(places, in_area[0])
    return any(network.has_shortcut(junction, np.r_[in_area, at_places]) for junction in at_places)


class _Network:
    """The streets as a graph in metres: as ``known``, and ``at_best``, with the outline."""

    def __init__(self, streets: Streets, excerpt: Excerpt) -> None:
        links = streets.links
        self._projection = LocalProjection.around(streets.area)
        self._lines: Geometries = self._projection.to_metres(links.geometry.to_numpy())
        self._ends: Ints = links[["tail", "head"]].to_numpy(np.int64)
        self._is_served: Bools = (links["role"] == "served").to_numpy()
        is_usable = (links["role"] != "on_request").to_numpy()
        self._is_open: Bools = links[["forward", "backward"]].to_numpy(bool) & is_usable[:, None]
        self._factor: Floats = links["cost_factor"].to_numpy(float) * np.where(
            links["last_resort"] == "", 1.0, LAST_RESORT_FACTOR
        )
        self._length_m: Floats = shapely.length(self._lines)
        self._junction_count = int(self._ends.max()) + 1

        every_link = np.arange(len(links))
        on_streets = self._along(every_link, self._ends[:, 0], self._ends[:, 1], self._length_m)
        outline = self._projection.area_to_metres(excerpt.outline).convex_hull.exterior
        crossings, by_outline = self._by_outline(outline)
        size = self._junction_count + crossings
        self.known = _graph(size, on_streets)
        self.at_best = _graph(size, on_streets + by_outline)
        self._part: Ints = csgraph.connected_components(self.at_best, connection="strong")[1]

    def junctions_to_serve(self, is_in_area: Bools) -> Ints:
        """List the junctions of the area's streets that at best one round trip can serve."""
        is_open = is_in_area & self._is_open.any(axis=1)
        is_wanted = is_open & self._is_served if (is_open & self._is_served).any() else is_open
        junctions = np.unique(self._ends[is_wanted])
        parts = self._part[junctions]
        in_largest_part: Ints = junctions[parts == np.bincount(parts, minlength=1).argmax()]
        return in_largest_part

    def junctions_near(self, places: Geometries, joined_to: int) -> Ints:
        """List the ends of each place's nearest link, among those on a round trip from a junction."""
        is_joined = (self._part[self._ends] == self._part[joined_to]).all(axis=1) & self._is_open.any(axis=1)
        if not is_joined.any():
            return np.zeros(0, np.int64)
        nearest = shapely.STRtree(self._lines[is_joined]).nearest(self._projection.to_metres(places))
        return np.unique(self._ends[is_joined][nearest])

    def has_shortcut(self, junction: int, others: Ints) -> bool:
        """Tell whether an unknown way could be much better than the known, to or from any of the others."""
        for graphs in ((self.known, self.at_best), (self.known.T, self.at_best.T)):
            known_m, at_best_m = (csgraph.dijkstra(graph, indices=junction)[others] for graph in graphs)
            if (known_m > at_best_m + SAVING_M).any():
                return True
        return False

    def _along(self, link: Ints, first: Ints, second: Ints, length_m: Floats) -> list[_Arcs]:
        """Make the arcs between two nodes of each link, of which the first is nearer to its tail."""
        forward, backward = self._is_open[link].T
        cost = length_m * self._factor[link]
        return [
            _Arcs(first[forward], second[forward], cost[forward]),
            _Arcs(second[backward], first[backward], cost[backward]),
        ]

    def _by_outline(self, outline: shapely.LinearRing) -> tuple[int, list[_Arcs]]:
        """Count the points where links cross the outline, and join each to its link and its neighbours."""
        shapely.prepare(outline)
        crossing = np.flatnonzero(shapely.intersects(outline, self._lines))
        xy, row = shapely.get_coordinates(
            shapely.intersection(outline, self._lines[crossing]), return_index=True
        )
        link = crossing[row]
        points = shapely.points(xy)
        node = self._junction_count + np.arange(len(link))
        from_tail_m = shapely.line_locate_point(self._lines[link], points)
        round_m = shapely.line_locate_point(outline, points)
        order = np.argsort(round_m)
        following = np.roll(order, -1)
        gap_m = (round_m[following] - round_m[order]) % outline.length
        return len(node), [
            *self._along(link, self._ends[link, 0], node, from_tail_m),
            *self._along(link, node, self._ends[link, 1], np.maximum(self._length_m[link] - from_tail_m, 0)),
            _Arcs(node[order], node[following], gap_m),
            _Arcs(node[following], node[order], gap_m),
        ]


def _graph(size: int, arcs: list[_Arcs]) -> csr_array:
    """Keep the cheapest of parallel arcs, which SciPy would add up."""
    tail, head, cost = map(np.concatenate, zip(*arcs, strict=True))
    order = np.argsort(cost, kind="stable")
    kept = order[np.unique((tail * size + head)[order], return_index=True)[1]]
    return csr_array((cost[kept], (tail[kept], head[kept])), shape=(size, size))
