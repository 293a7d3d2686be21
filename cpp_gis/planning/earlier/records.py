"""What a plan has done, in the one form that a plan in memory and the files of any release are read into."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.geodesy import LON_LAT, Geometries
from cpp_gis.planning.earlier.same_stops import StopList
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.schedule import sums_so_far

SERVED_COLUMNS = {
    "route": int,
    "trip": int,
    "along_m": float,
    "length_m": float,
    "name": object,
    "source_id": object,
}


@dataclass(frozen=True, eq=False)
class VisitedStops:
    """The stops that a plan visited, in its order.

    Attributes
    ----------
    route, trip
        The number of each one's route, or 0 if that is not known, and of its trip.
    along_m
        As `stop_lengths_so_far` gives it, or NaN if that is not known.
    """

    stops: StopList
    route: Ints
    trip: Ints
    along_m: Floats


class RouteNeeds(NamedTuple):
    """What a route asked of its vehicle. Places are a longitude and a latitude; ``load`` is of one trip."""

    start: tuple[float, float]
    end: tuple[float, float]
    length_m: float
    duration_s: float
    load: float


class EarlierRoute(NamedTuple):
    """A route of a plan. Its ``size`` counts its serving passages and its stops."""

    number: int
    name: str
    size: int
    needs: RouteNeeds | None


@dataclass(frozen=True, eq=False)
class PlanRecord:
    """The work that a plan has done.

    Attributes
    ----------
    served
        The lines of its serving passages, in driving order and direction, with the `SERVED_COLUMNS`.
        ``along_m`` is the length of the route before each.
    visited
        Its stops. None if it had none, or does not say which.
    names, needs
        Those of its routes, by their numbers, as far as they are known.
    """

    served: gpd.GeoDataFrame
    visited: VisitedStops | None
    names: Mapping[int, str] = field(default_factory=dict)
    needs: Mapping[int, RouteNeeds] = field(default_factory=dict)

    @classmethod
    def of(cls, itinerary: Itinerary) -> "PlanRecord":
        """Take the record of a plan in memory."""
        passages = itinerary.passages
        links = itinerary.streets.links.iloc[passages["link"]].set_axis(passages.index)
        ends_m = sums_so_far(passages["length_m"].to_numpy(), passages["route"].to_numpy())
        table = passages.assign(
            name=links["name"], source_id=links["source_id"], along_m=ends_m - passages["length_m"]
        )
        served = table.loc[table["serve"], [*SERVED_COLUMNS, "geometry"]].reset_index(drop=True)
        names = {route.number: route.name for route in itinerary.summary.routes}
        return cls(served, _visited(itinerary, ends_m), names, needs_of_routes(passages))

    @property
    def routes(self) -> list[EarlierRoute]:
        """The routes that have work, by rising number."""
        sizes = Counter(
            [*self.served["route"].tolist(), *(self.visited.route.tolist() if self.visited else ())]
        )
        return [
            EarlierRoute(number, self.names.get(number, ""), sizes[number], self.needs.get(number))
            for number in sorted(sizes)
        ]


def needs_of_routes(passages: pd.DataFrame) -> dict[int, RouteNeeds]:
    """Sum up passages by their ``route``, from their ``trip``, ``geometry``, length, duration and demand."""
    needs = {}
    for number, own in passages.groupby("route"):
        points = shapely.get_coordinates(own["geometry"].to_numpy())
        if len(points):
            needs[int(number)] = RouteNeeds(
                start=tuple(points[0]),
                end=tuple(points[-1]),
                length_m=own["length_m"].sum(),
                duration_s=own["duration_s"].sum(),
                load=own.groupby("trip")["demand"].sum().max(),
            )
    return needs


def stop_lengths_so_far(stops: StopList, lines: Geometries, length_m: Floats, ends_m: Floats) -> Floats:
    """Return for each stop the length of its route up to the end of its passage, or 0 if it begins there."""
    places = shapely.points(stops.places)
    to_start, to_end = (shapely.distance(places, shapely.get_point(lines, end)) for end in (0, -1))
    return np.asarray(np.where((ends_m == length_m) & (to_start < to_end), 0.0, ends_m))


def nothing_served() -> gpd.GeoDataFrame:
    """Return the `PlanRecord.served` of a plan whose lines are not known."""
    columns: dict[str, np.ndarray] = {name: np.zeros(0, kind) for name, kind in SERVED_COLUMNS.items()}
    return gpd.GeoDataFrame(columns, geometry=[], crs=LON_LAT)


def _visited(itinerary: Itinerary, ends_m: Floats) -> VisitedStops | None:
    if itinerary.stops is None or itinerary.stop_points is None or itinerary.stop_rows is None:
        return None
    is_visited = itinerary.stop_rows >= 0
    rows = itinerary.stops[is_visited]
    stops = StopList.of_rows(rows, itinerary.stop_points.to_numpy()[is_visited], rows)
    passage = itinerary.stop_rows[is_visited]
    route, trip = (itinerary.passages[name].to_numpy(np.int64)[passage] for name in ("route", "trip"))
    passages = itinerary.passages.iloc[passage]
    along_m = stop_lengths_so_far(
        stops, passages.geometry.to_numpy(), passages["length_m"].to_numpy(), ends_m[passage]
    )
    return VisitedStops(stops, route, trip, along_m)
