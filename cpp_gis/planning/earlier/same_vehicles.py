"""Which vehicle of a table drove which route of an earlier plan, where no name tells."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from cpp_gis.arrays import Floats
from cpp_gis.files.geodesy import distances_m
from cpp_gis.planning.earlier.records import EarlierRoute, RouteNeeds
from cpp_gis.planning.model.fleet import FleetVehicle, Place


def pair_with_vehicles(routes: Sequence[EarlierRoute], vehicles: Sequence[FleetVehicle]) -> dict[int, int]:
    """Return the index of the vehicle for each route's number. Routes for which none is left are missing.

    A route goes to a vehicle that starts and ends where it did, and whose limits it keeps. Where that does
    not decide, the smallest routes are given up, and the others take the vehicles in turn.
    """
    if not routes or not vehicles:
        return {}
    misfit_m = np.array([_misfit_m(route.needs, vehicles) for route in routes]).round()
    # Each tie-break is less than the least step of the one before.
    size = np.array([route.size for route in routes])[:, None]
    size_step = 1 / (size.sum() + 1)
    out_of_turn = np.subtract.outer(np.arange(len(routes)), np.arange(len(vehicles))) ** 2
    turn_step = size_step / (out_of_turn.max() * len(routes) + 1)
    rows, columns = linear_sum_assignment(misfit_m - size_step * size + turn_step * out_of_turn)
    return {routes[row].number: int(column) for row, column in zip(rows, columns, strict=True)}


def _misfit_m(needs: RouteNeeds | None, vehicles: Sequence[FleetVehicle]) -> Floats:
    """For each vehicle: its way to the route's ends, and how much more of the route it has no room for."""
    if needs is None:
        return np.zeros(len(vehicles))
    limits = np.array([(own.max_length_m, own.max_time_s, own.capacity) for own in vehicles])
    taken = np.array([needs.length_m, needs.duration_s, needs.load]) / limits
    excess_m = needs.length_m * (1 - 1 / taken.max(axis=1).clip(1))
    away_m = [_away_m(own.start, needs.start) + _away_m(own.end or own.start, needs.end) for own in vehicles]
    return np.asarray(away_m + excess_m - excess_m.min())


def _away_m(place: Place | str | None, lon_lat: tuple[float, float]) -> float:
    if not isinstance(place, Place):
        return 0.0
    lat, lon = place.point
    return float(distances_m(lon, lat, *lon_lat))
