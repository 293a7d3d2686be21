"""The vehicles and facilities that the options name, from a table or from the options alone."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd

from cpp_gis.errors import InputError, OptionError, spelled
from cpp_gis.files.facilities import read_facilities
from cpp_gis.files.vehicles import VehicleRow, read_vehicles
from cpp_gis.options.kinds import ANYWHERE, POINT, Point, is_point
from cpp_gis.options.loads import Amount, factor, kind_of
from cpp_gis.options.table import Options
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.places import find_point
from cpp_gis.planning.locate.selectors import describe, is_address
from cpp_gis.planning.model.fleet import Fleet, FleetVehicle, Place
from cpp_gis.planning.warnings import warn


def read_fleet(options: Options) -> Fleet:
    """Read the table of vehicles and the files of facilities, and let the options fill in the rest."""
    facilities = tuple(dict.fromkeys(_facilities(options)))
    if options.fleet is None:
        rows = [VehicleRow(count=options.route_count)]
    else:
        rows, warnings = read_vehicles(options.fleet)
        warn(*warnings)
    capacities = [row.capacity or options.capacity for row in rows]
    unit = next((capacity.unit for capacity in (options.capacity, *capacities) if capacity), None)
    vehicles = tuple(
        _vehicle(row, _capacity(row, capacity, unit or ""), facilities, options)
        for row, capacity in zip(rows, capacities, strict=True)
    )
    return Fleet(vehicles, facilities, bool(options.dump), unit)


def with_addresses_found(fleet: Fleet, index: LinkIndex) -> Fleet:
    """Give each place that is an address its point."""
    found: dict[Any, Any] = {}
    for place in fleet.places:
        found[place] = replace(place, where=find_point(index, place.option, place.where))
    vehicles = tuple(
        replace(vehicle, start=found.get(vehicle.start), end=found.get(vehicle.end, vehicle.end))
        for vehicle in fleet.vehicles
    )
    facilities = tuple(found[place] for place in fleet.facilities)
    return replace(fleet, vehicles=vehicles, facilities=facilities)


def _facilities(options: Options) -> Iterator[Place]:
    option = "dump" if options.dump else "refill"
    for value in options.dump or options.refill:
        try:
            sites = _sites(value)
        except InputError as error:
            raise InputError(f"{spelled(option)} {describe(value)}: {error}") from error
        for name, where in sites:
            yield Place(where, option, f"{option} {name!r}" if name else option, name)


def _sites(value: Any) -> list[tuple[str, Point | str]]:
    if isinstance(value, pd.DataFrame | gpd.GeoSeries | os.PathLike):
        return read_facilities(value)
    if isinstance(value, str) and not (is_point(value) or is_address(value)):
        return read_facilities(value)
    where = POINT.parse(value)
    return [(where if isinstance(where, str) else "", where)]


def _capacity(row: VehicleRow, capacity: Amount | None, unit: str) -> float:
    if capacity is None:
        return math.inf
    if (scale := factor(capacity.unit, unit)) is None:
        raise InputError(
            f"The units do not match: the capacity of {row.label} is {kind_of(capacity.unit)}, "
            f"and another is {kind_of(unit)}. Give all capacities in units of one kind."
        )
    return capacity.value * scale


def _vehicle(
    row: VehicleRow, capacity: float, facilities: tuple[Place, ...], options: Options
) -> FleetVehicle:
    def place(name: str, own: Point | str | None, common: Point | str | None) -> Place | None:
        if own is not None:
            return Place(own, "fleet", f"{name} of {row.label}")
        return None if common is None else Place(common, name, name)

    start = place("start", row.start, options.start)
    end = place("end", row.end, options.end)
    if start is None and end is None and facilities:
        start = facilities[0]
    if start is None and capacity < math.inf and not facilities:
        whose = f"The capacity of {row.label}" if row.label else spelled("capacity")
        raise OptionError(
            f"{whose} needs a place to empty or refill the vehicle. "
            f"Give {spelled('start')}, {spelled('dump')} or {spelled('refill')}."
        )
    if start and end and start.where == end.where:
        end = None
    return FleetVehicle(
        row.name,
        row.label,
        start,
        ANYWHERE if end and end.where == ANYWHERE else end,
        capacity,
        row.max_length_m or options.max_length_m or math.inf,
        row.max_time_s or options.max_time_s or math.inf,
        row.count,
    )
