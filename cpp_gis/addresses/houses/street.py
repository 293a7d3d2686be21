"""One street with its houses, and the places along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from cpp_gis.addresses.houses.model import Addresses, House, NumberRange
from cpp_gis.arrays import Ints, components
from cpp_gis.files.geodesy import Geometries

# Pieces of one name that come this near are one street, which a square or a footway interrupts.
SAME_STREET_M = 300.0
# A house nearer than this to the centre line may be on either side.
CLEAR_SIDE_M = 2.0


@dataclass(frozen=True, eq=False)
class Street:
    """The links, houses and ranges that have one name and lie together. ``lines`` are the links in metres."""

    name: str
    links: Ints
    lines: Geometries
    houses: list[House]
    ranges: list[NumberRange]

    @cached_property
    def length_m(self) -> float:
        """The length of all its links."""
        return float(shapely.length(self.lines).sum())

    def between(self, start: House, end: House, share: float) -> tuple[float, float] | None:
        """Go a share of the way from one house to another, round any bends. None if they face each other."""
        straight = start.x + share * (end.x - start.x), start.y + share * (end.y - start.y)
        points = shapely.points([(start.x, start.y), (end.x, end.y)])
        course = self._course_nearest_to(points)
        if course is None:
            return straight
        start_m, end_m = shapely.line_locate_point(course, points)
        if course.is_closed:
            if abs(end_m - start_m) > course.length / 2:
                end_m -= np.copysign(course.length, end_m - start_m)  # the shorter way round
        elif min(start_m, end_m) <= 0 or max(start_m, end_m) >= course.length:
            return straight

        offsets_m = _offset_m(course, start_m, start), _offset_m(course, end_m, end)
        if min(offsets_m) < -CLEAR_SIDE_M and max(offsets_m) > CLEAR_SIDE_M:
            return None
        along_m = start_m + share * (end_m - start_m)
        offset_m = offsets_m[0] + share * (offsets_m[1] - offsets_m[0])
        return beside(course, along_m, offset_m)

    def _course_nearest_to(self, points: Geometries) -> shapely.LineString | None:
        """Return the unbranched stretch that is the nearest to all the points, if they agree on one."""
        if not len(self.lines):
            return None
        nearest = {int(shapely.distance(self._courses, point).argmin()) for point in points}
        return self._courses[nearest.pop()] if len(nearest) == 1 else None

    @cached_property
    def _courses(self) -> Geometries:
        return np.asarray(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(self.lines))))


def separate_streets(name: str, links: Ints, lines: Geometries, addresses: Addresses) -> list[Street]:
    """Group what bears one name into streets, since the next village may use the name too."""
    houses, ranges, _ = addresses
    shapes = [
        *lines,
        *(shapely.Point(house.x, house.y) for house in houses),
        *(number_range.line for number_range in ranges),
    ]
    near_pairs = shapely.STRtree(shapes).query(shapes, "dwithin", SAME_STREET_M)
    groups = components(len(shapes), *near_pairs)
    link_group, house_group, range_group = np.split(groups, [len(lines), len(lines) + len(houses)])
    return [
        Street(
            name,
            links[link_group == group],
            lines[link_group == group],
            [houses[index] for index in np.flatnonzero(house_group == group)],
            [ranges[index] for index in np.flatnonzero(range_group == group)],
        )
        for group in range(groups.max(initial=-1) + 1)
    ]


def beside(line: shapely.LineString, along_m: float, offset_m: float) -> tuple[float, float]:
    """Return the point that lies so far along a line and so far to its left."""
    here, left = _point_and_normal(line, along_m)
    place = here + offset_m * left
    return float(place.real), float(place.imag)


def _offset_m(line: shapely.LineString, along_m: float, house: House) -> float:
    """Return how far a house lies to the left of a point of a line."""
    here, left = _point_and_normal(line, along_m)
    return float(((complex(house.x, house.y) - here) * left.conjugate()).real)


def _point_and_normal(line: shapely.LineString, along_m: float) -> tuple[complex, complex]:
    """Return the point so far along a line, and the unit vector to its left, as complex numbers."""
    steps = along_m + np.array([-0.5, 0, 0.5])
    is_ring = line.is_closed and line.length > 0
    steps = steps % line.length if is_ring else np.clip(steps, 0, line.length)
    behind, here, ahead = shapely.get_coordinates(shapely.line_interpolate_point(line, steps)) @ [1, 1j]
    direction = (ahead - behind) / (abs(ahead - behind) or 1)
    return here, 1j * direction
