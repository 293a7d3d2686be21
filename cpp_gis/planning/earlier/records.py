"""What a plan has done, in the one form that a plan in memory and the files of any release are read into."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.files.geodesy import LON_LAT
from cpp_gis.planning.earlier.same_stops import StopList
from cpp_gis.planning.itinerary import Itinerary

SERVED_COLUMNS = ["route", "trip", "name", "source_id", "vehicle"]


@dataclass(frozen=True, eq=False)
class VisitedStops:
    """The stops that a plan visited, in its order.

    Attributes
    ----------
    route
        The number of each one's route, or 0 if that is not known.
    service
        The row of `PlanRecord.served` on which each was visited, or -1 if that is not known.
    """

    stops: StopList
    route: Ints
    service: Ints


@dataclass(frozen=True, eq=False)
class PlanRecord:
    """The work that a plan has done.

    Attributes
    ----------
    served
        The lines of its serving passages, in driving order and direction, with the `SERVED_COLUMNS`.
    visited
        Its stops. None if it had none, or does not say which.
    """

    served: gpd.GeoDataFrame
    visited: VisitedStops | None

    @classmethod
    def of(cls, itinerary: Itinerary) -> "PlanRecord":
        """Take the record of a plan in memory."""
        serves = itinerary.passages["serve"].to_numpy(bool)
        passages = itinerary.passages[serves].reset_index(drop=True)
        links = itinerary.streets.links.iloc[passages["link"]].reset_index(drop=True)
        names = {route.number: route.name for route in itinerary.summary.routes}
        served = passages.assign(
            name=links["name"], source_id=links["source_id"], vehicle=passages["route"].map(names)
        )
        return cls(served[[*SERVED_COLUMNS, "geometry"]], _visited(itinerary, serves.cumsum() - 1))


def nothing_served() -> gpd.GeoDataFrame:
    """Return the `PlanRecord.served` of a plan whose lines are not known."""
    return gpd.GeoDataFrame({name: [] for name in SERVED_COLUMNS}, geometry=[], crs=LON_LAT)


def _visited(itinerary: Itinerary, service_of_passage: Ints) -> VisitedStops | None:
    if itinerary.stops is None or itinerary.stop_points is None or itinerary.stop_rows is None:
        return None
    is_visited = itinerary.stop_rows >= 0
    rows = itinerary.stops[is_visited]
    stops = StopList.of_rows(rows, itinerary.stop_points.to_numpy()[is_visited], rows)
    service = service_of_passage[itinerary.stop_rows[is_visited]]
    return VisitedStops(stops, rows["route"].to_numpy(np.int64), service)
