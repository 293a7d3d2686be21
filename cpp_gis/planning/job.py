"""The work to be done, as it is handed from one step of planning to the next."""

import logging
from dataclasses import dataclass, field
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.model import Vehicle
from cpp_gis.streets.model import Streets

# A direction is 0 for forward, 1 for backward, or this.
EITHER = 2
DONE = ["done_forward", "done_backward", "done"]


@dataclass(frozen=True, eq=False)
class Stops:
    """The points of ``--serve``.

    Attributes
    ----------
    rows, points
        The user's own rows, and where each lies in longitude and latitude, or None.
    link, share
        The link of each (-1 if it has none), and how far along it, from 0 at the tail to 1.
    problem
        Why a stop is not visited, or empty.
    side
        Where each lies, seen from its link's tail: 1 on the right, -1 on the left, 0 on the street itself.
    number, demand
        The number of each one's row in its file, and what it takes of a load.
    found
        The ``found_`` columns of ``stops.csv``, if any address was looked up.
    delimiter
        That of their file, which tells whether ``1.250`` has a decimal point.
    """

    rows: pd.DataFrame
    points: gpd.GeoSeries
    link: Ints
    share: Floats
    problem: NDArray[np.object_]
    side: Ints
    number: list[int]
    demand: Floats
    found: pd.DataFrame | None = None
    delimiter: str = ""
    done: Bools | None = None

    @property
    def is_open(self) -> Bools:
        """Whether each is still to be visited."""
        return np.asarray((self.problem == "") & (True if self.done is None else ~self.done))


@dataclass(frozen=True, eq=False)
class Job:
    """Streets, and what is to be done on them.

    The masks have a row per link and a column each for forward and backward, so that flattened
    they are indexed by passage.

    Attributes
    ----------
    open
        The passages that may be used.
    wanted
        The passages that count as service: either one of a link, or with ``both_sides`` each.
    done
        Those that were served earlier.
    reachable
        Those of the part of the network that the tour keeps to.
    last_resort
        For each link, whether it may be entered only if the work cannot be reached without it.
    work
        A row for each link:

        - ``passes``: how often it is served; ``odd_side``: the direction that gets an odd pass
        - `DONE`: how often it was served earlier, forward, backward and in all
        - ``for_stops``: whether it is wanted only for its stops
        - ``demand_per_m``: what a metre of one pass takes of a load, in the ``demand_unit``
        - ``priority``: its number among the ``classes``, which are empty without ``--first``
    vehicles, facilities
        Those of the `Fleet`, at their junctions.
    """

    streets: Streets
    open: Bools
    wanted: Bools
    done: Bools
    reachable: Bools
    last_resort: Bools
    both_sides: bool = False
    stops: Stops | None = None
    stop_side: str | None = None
    work: pd.DataFrame = field(default_factory=pd.DataFrame)
    demand_unit: str = ""
    classes: tuple[str, ...] = ()
    vehicles: tuple[Vehicle, ...] = (Vehicle(),)
    facilities: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def ends(self) -> Ints:
        """The tail and head of each link. Flattened, the junction that each passage leaves."""
        return np.asarray(self.streets.links[["tail", "head"]], np.int64)

    @cached_property
    def length_m(self) -> Floats:
        """The length of each link."""
        return np.asarray(self.streets.links["length_m"], float)

    @property
    def departures(self) -> set[int]:
        """The junctions from which a way must lead to the work."""
        places = (*(vehicle.start for vehicle in self.vehicles), *self.facilities)
        return {place for place in places if isinstance(place, int)}

    @property
    def arrivals(self) -> set[int]:
        """The junctions to which a way must lead from the work."""
        places = (*(own.start if own.end is None else own.end for own in self.vehicles), *self.facilities)
        return {place for place in places if isinstance(place, int)}

    @property
    def to_serve(self) -> Bools:
        """The wanted passages that are left to do and can be reached."""
        return self.wanted & ~self.done & self.reachable

    def service_m(self, passages: Bools) -> float:
        """Return the metres of service that a mask of wanted passages stands for."""
        return float(self.length_m @ (passages.sum(axis=1) if self.both_sides else either_way(passages)))


def legal_passages(streets: Streets) -> Bools:
    """Return, as a mask like those of `Job`, the passages that one-way rules allow."""
    return np.array(streets.links[["forward", "backward"]], bool)


def exceeded_limits(streets: Streets) -> NDArray[np.object_]:
    """Return, shaped like the masks of `Job`, the tag that the vehicle is too large for, or empty text."""
    return np.array(streets.links.reindex(columns=["forward_limit", "backward_limit"], fill_value=""), object)


def either_way(passages: Bools) -> Bools:
    """Return the links of which a mask like those of `Job` has a passage."""
    return np.asarray(passages.any(axis=1))


def warn(*messages: str) -> tuple[str, ...]:
    """Log warnings, and return them to be kept with the result."""
    for message in messages:
        logging.getLogger(__name__).warning(message)
    return messages
