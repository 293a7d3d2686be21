"""Compass bearings at the ends of lines, and the angles of the turns between them."""

from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cpp_gis.arrays import Floats, Ints

Degrees = TypeVar("Degrees", float, Floats)

# Far enough to see past a kink at the junction, near enough to leave out the next bend.
LOOK_M = 15.0
# Below this angle one keeps straight on; above it one turns.
TURN_DEGREES = 45.0
EARTH_RADIUS_M = 6_371_000.0


def end_bearings(lines: ArrayLike) -> tuple[Floats, Floats]:
    """Return the bearing with which each line leaves its start, and with which it reaches its end.

    Lines are in longitude and latitude. Bearings are degrees clockwise from north, taken over
    `LOOK_M`, or over half of a shorter line.
    """
    lines = np.asarray(lines)
    if len(lines) == 0:
        return np.zeros(0), np.zeros(0)
    lon, lat = np.radians(shapely.get_coordinates(lines)).T
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    first = np.r_[0, last[:-1] + 1]

    # All lines are laid end to end in space, where neither a pole nor 180 degrees is special.
    position = EARTH_RADIUS_M * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    steps = np.diff(position, prepend=0)
    steps[:, first] = 0
    position, along = np.cumsum(steps, axis=1), np.cumsum(np.linalg.norm(steps, axis=0))

    def bearing(end: Ints, ahead_m: Floats) -> Floats:
        x, y, z = (np.interp(along[end] + ahead_m, along, axis) - axis[end] for axis in position)
        east = y * np.cos(lon[end]) - x * np.sin(lon[end])
        north = z * np.cos(lat[end]) - (x * np.cos(lon[end]) + y * np.sin(lon[end])) * np.sin(lat[end])
        return np.asarray(np.degrees(np.arctan2(east, north)))

    look = np.minimum(LOOK_M, (along[last] - along[first]) / 2)
    return bearing(first, look) % 360, (bearing(last, -look) + 180) % 360


def passage_bearings(lines: ArrayLike) -> tuple[Floats, Floats]:
    """Return `end_bearings` by passage: ``2 * link`` runs along a line, ``2 * link + 1`` back."""
    leaving, arriving = end_bearings(lines)
    return (
        np.column_stack([leaving, (arriving + 180) % 360]).ravel(),
        np.column_stack([arriving, (leaving + 180) % 360]).ravel(),
    )


def turn_angle(arriving: Degrees, leaving: Degrees) -> Degrees:
    """Return the angle of a turn in degrees, from -180 (back, by the left) to 180 (by the right)."""
    return (leaving - arriving + 180.0) % 360 - 180
