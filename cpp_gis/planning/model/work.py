"""What is to be done on the links of a `Network`."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.planning.model.network import Pieces, either_way


@dataclass(frozen=True, eq=False)
class Stops:
    """The points that routes are to call at.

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
    number
        The number of each one's row in its file.
    demand, service_s
        What each takes of a load, and how long a vehicle stands there.
    is_done
        Whether an earlier plan or track has visited each.
    is_point
        Whether each is visited where it lies. Otherwise its whole link is served.
    priority
        The class of each that is a point. The others have that of their link.
    vehicle, position
        The vehicle of the `Fleet` that must visit each, or `FREE`, and its place in the order, or NaN.
    found
        The ``found_`` columns of ``stops.csv``, if any address was looked up.
    delimiter
        That of their file, which tells whether ``1.250`` has a decimal point.
    wanted_side
        The side of the vehicle on which they are to be, ``"right"`` or ``"left"``, if that matters.
    """

    rows: pd.DataFrame
    points: gpd.GeoSeries
    link: Ints
    share: Floats
    problem: NDArray[np.object_]
    side: Ints
    number: list[int]
    demand: Floats
    service_s: Floats
    is_done: Bools
    is_point: Bools
    priority: Ints
    vehicle: Ints
    position: Floats
    found: pd.DataFrame | None = None
    delimiter: str = ""
    wanted_side: str | None = None

    @property
    def is_open(self) -> Bools:
        """Whether each is still to be visited."""
        return np.asarray((self.problem == "") & ~self.is_done)

    def on_pieces(self, pieces: Pieces) -> "Stops":
        """Return the same stops after their links were cut. One that lies at a cut is on the piece before."""
        link = self.link.copy()
        share = self.share.copy()
        is_cut = np.bincount(pieces.parent) > 1
        pieces_of = pd.Series(pieces.parent).groupby(pieces.parent).indices if is_cut.any() else {}
        for stop in np.flatnonzero((link >= 0) & is_cut[link]):
            chain = pieces_of[link[stop]]
            link[stop] = chain[np.searchsorted(pieces.span[chain[1:], 0], share[stop])]
            begin, end = pieces.span[link[stop]]
            share[stop] = (share[stop] - begin) / (end - begin)
        return replace(self, link=link, share=share)


@dataclass(frozen=True, eq=False)
class Work:
    """The service that is wanted. Each array has a row for each link.

    Attributes
    ----------
    wanted
        The mask of the passages that count as service: either one of a link, or with ``both_sides`` each.
    done
        The mask of those that were served earlier.
    reachable
        The mask of the part of the network that the routes keep to.
    passes, odd_side
        How often a link is served, and the direction that gets an odd pass.
    passes_done
        How often it was served earlier: forward, backward and in all.
    for_stops
        Whether it is wanted only for its stops.
    demand_per_m
        What a metre of one pass takes of a load, in the ``demand_unit``.
    priority
        Its number among the ``classes``, which are empty without ``--first``.
    vehicle, position
        As for `Stops`.
    """

    wanted: Bools
    done: Bools
    reachable: Bools
    passes: Ints
    odd_side: Ints
    passes_done: Ints
    for_stops: Bools
    demand_per_m: Floats
    priority: Ints
    vehicle: Ints
    position: Floats
    both_sides: bool = False
    stops: Stops | None = None
    demand_unit: str = ""
    classes: tuple[str, ...] = ()

    @property
    def concerned(self) -> Bools:
        """The mask of the passages that are wanted, or that lead past a point to visit."""
        return self.wanted | self._past_points(with_done=True)

    @property
    def to_do(self) -> Bools:
        """The same without what is done."""
        return (self.wanted & ~self.done) | self._past_points(with_done=False)

    def concerned_m(self, length_m: Floats) -> float:
        """Return the metres of one pass of all that is `concerned`, given the length of each link."""
        concerned = self.concerned
        return float(length_m @ (concerned.sum(axis=1) if self.both_sides else either_way(concerned)))

    def _past_points(self, *, with_done: bool) -> Bools:
        has_point = np.zeros(len(self.wanted), bool)
        if stops := self.stops:
            is_counted = stops.problem == "" if with_done else stops.is_open
            has_point[stops.link[stops.is_point & is_counted]] = True
        return np.asarray(has_point[:, None] & self.reachable)

    def on_pieces(self, pieces: Pieces) -> "Work":
        """Return the same work after links were cut."""
        by_link = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        by_piece = {name: value[pieces.parent] for name, value in by_link.items()}
        return replace(self, stops=self.stops and self.stops.on_pieces(pieces), **by_piece)  # type: ignore[arg-type]
