"""Where vehicles may go.

A *mask of passages* has a row for each link, and a column each for forward and backward. Flattened, it is
indexed by passage.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.streets.model import Streets

# A direction is 0 for forward, 1 for backward, or this.
EITHER = 2


class TurnPrices(NamedTuple):
    """The penalty of each kind of turn, and whether the delay of a turn costs too.

    A turn takes ``delay_factor`` times as long as that of a car.
    """

    u_turn: float
    left: float
    right: float
    delay_factor: float
    delay_costs: bool


@dataclass(frozen=True, eq=False)
class Network:
    """The streets, as far as this job may use them.

    Attributes
    ----------
    open
        The mask of the passages that may be used.
    last_resort
        For each link, whether it may be entered only if the work cannot be reached without it.
    has_point
        Whether it has a point to visit, or was cut from a link that has.
    """

    streets: Streets
    open: Bools
    last_resort: Bools
    has_point: Bools
    turn_prices: TurnPrices

    @cached_property
    def ends(self) -> Ints:
        """The tail and head of each link. Flattened, the junction that each passage leaves."""
        return np.asarray(self.streets.links[["tail", "head"]], np.int64)

    @cached_property
    def length_m(self) -> Floats:
        """The length of each link."""
        return np.asarray(self.streets.links["length_m"], float)


class Pieces(NamedTuple):
    """For each link, the ``parent`` that it was cut from, and the two shares of that which it ``span``s."""

    parent: Ints
    span: Floats


def legal_passages(streets: Streets) -> Bools:
    """Return the mask of the passages that one-way rules allow."""
    return np.array(streets.links[["forward", "backward"]], bool)


def exceeded_limits(streets: Streets) -> NDArray[np.object_]:
    """Return, shaped like a mask of passages, the tag that the vehicle is too large for, or empty text."""
    return np.array(streets.links.reindex(columns=["forward_limit", "backward_limit"], fill_value=""), object)


def directed_lines(streets: Streets, link: Ints, forward: Bools) -> gpd.GeoSeries:
    """Return the lines of these links in driving direction."""
    lines = streets.links.geometry.to_numpy()[link]
    lines[~forward] = shapely.reverse(lines[~forward])
    return gpd.GeoSeries(lines, crs=streets.links.crs)


def either_way(passages: Bools) -> Bools:
    """Return the links of which a mask has a passage."""
    return np.asarray(passages.any(axis=1))
