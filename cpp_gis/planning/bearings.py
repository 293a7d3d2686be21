"""Compass bearings at the ends of lines, and the angles of the turns between them."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cpp_gis.solver.problem import Floats

# Far enough to see past a kink at the junction, near enough to leave out the next bend.
LOOK_M = 15.0
# Below this angle one keeps straight on; above it one turns.
TURN_DEGREES = 45.0
METRES_PER_DEGREE = 111_195.0


def end_bearings(lines: ArrayLike, look_m: float = LOOK_M) -> tuple[Floats, Floats]:
    """Return the bearing with which each line leaves its start, and with which it reaches its end.

    Lines are in longitude and latitude. Bearings are degrees clockwise from north, taken over
    ``look_m`` metres, or over half of a shorter line.
    """
    lines = np.asarray(lines)
    if len(lines) == 0:
        return np.zeros(0), np.zeros(0)
    lon, lat = shapely.get_coordinates(lines).T
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    first = np.r_[0, last[:-1] + 1]

    # All lines are laid end to end in one plane, as complex numbers: north is real, east imaginary.
    east = ((np.diff(lon) + 180) % 360 - 180) * np.cos(np.radians(lat[:-1] + lat[1:]) / 2)
    steps = np.r_[0, np.diff(lat) + 1j * east] * METRES_PER_DEGREE
    steps[first] = 0
    position, along = np.cumsum(steps), np.cumsum(np.abs(steps))

    look = np.minimum(look_m, (along[last] - along[first]) / 2)
    leaving = np.interp(along[first] + look, along, position) - position[first]
    arriving = position[last] - np.interp(along[last] - look, along, position)
    return np.angle(leaving, deg=True) % 360, np.angle(arriving, deg=True) % 360


def passage_bearings(lines: ArrayLike) -> tuple[Floats, Floats]:
    """Return `end_bearings` by passage: ``2 * link`` runs along a line, ``2 * link + 1`` back."""
    leaving, arriving = end_bearings(lines)
    return (
        np.column_stack([leaving, (arriving + 180) % 360]).ravel(),
        np.column_stack([arriving, (leaving + 180) % 360]).ravel(),
    )


def turn_angle(arriving: ArrayLike, leaving: ArrayLike) -> Floats:
    """Return the angle of a turn in degrees, from -180 (back, by the left) to 180 (by the right)."""
    angle: Floats = (np.subtract(leaving, arriving) + 180.0) % 360 - 180
    return angle
