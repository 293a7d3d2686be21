"""The options of a job, taken as a user gives them."""

import re
from dataclasses import dataclass, field
from math import inf
from numbers import Real
from os import PathLike

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from tests.checker.limits import amount
from tests.checker.loads import in_unit
from tests.checker.vehicles import Terms, list_vehicles

# To metres, seconds and km/h.
UNITS = {"": 1, "m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344}
UNITS |= {"s": 1, "min": 60, "h": 3600}
UNITS |= {"km/h": 1, "m/s": 3.6, "mph": 1.609344}
QUANTITIES = ("max_length", "max_time", "stop_time", "facility_time", "speed", "service_speed")
PENALTIES = ("u_turn_penalty", "left_turn_penalty", "right_turn_penalty")
REPEATABLE = ("serve", "visit", "skip", "avoid", "allow", "first", "done", "dump", "refill")


@dataclass
class Asked:
    """The keywords of `plan_tour` that bear on what is a right plan, and a few that only the checker has.

    Places must be coordinates, not addresses. `fleet` may also be a list of dicts.
    """

    profile: str = "drive"
    area: object = None
    around: object = None
    serve: object = ()
    visit: object = ()
    skip: object = ()
    avoid: object = ()
    allow: object = ()
    done: object = ()
    height: object = None
    width: object = None
    length: object = None
    weight: object = None
    both_sides: bool = False
    start: object = None
    end: object = None
    minimize: str = "distance"
    speed: object = None
    service_speed: object = None
    stop_time: object = 0
    facility_time: object = 0
    u_turn_penalty: object = None
    left_turn_penalty: object = None
    right_turn_penalty: object = None
    routes: int | None = None
    max_length: object = None
    max_time: object = None
    fleet: object = None
    objective: str = "longest"
    capacity: object = None
    demand: object = None
    dump: object = ()
    refill: object = ()
    first: object = ()
    passes: object = 1
    stop_side: str | None = None
    keep: object = None
    assign: str | None = None
    order: str | None = None

    # The unit of the numbers in a column of demands, if it is not the summary's.
    column_unit: str = ""
    # How near to the asked places a route must begin and end. However large, it must not be moved needlessly.
    near_m: float = 2
    # In place of a map: a line layer and its one-way directions, all of which is wanted.
    layer: object = None
    # Whether to hold the durations against the map and the speeds.
    check_times: bool = False

    vehicles: list = field(init=False)

    def __post_init__(self):
        for name in (*QUANTITIES, *PENALTIES):
            setattr(self, name, quantity(getattr(self, name)))
        for name in REPEATABLE:
            setattr(self, name, _as_list(getattr(self, name)))
        self.start = as_point(self.start) or self.start
        self.end = as_point(self.end) or self.end
        self.dump = _sites(self.dump)
        self.refill = _sites(self.refill)
        self.area = _circle(self.around) if self.around else _area(self.area)
        if str(self.passes).isdigit():
            self.passes = int(self.passes)
        is_open = self.has_common_limit or self.assign
        count = 1 if self.fleet is not None else int(self.routes or 0) or (inf if is_open else 1)
        common = Terms(self.start, self.end, self.capacity, self.max_length, self.max_time, count=count)
        self.vehicles = list_vehicles(common, _fleet_rows(self.fleet), self.facilities)

    @classmethod
    def known(cls, options):
        """Pick the options that the checker takes."""
        return {name: value for name, value in options.items() if name in cls.__dataclass_fields__}

    @property
    def has_common_limit(self):
        return bool(self.max_length or self.max_time)

    @property
    def facilities(self):
        return [*self.dump, *self.refill]

    @property
    def has_capacity(self):
        return any(vehicle.capacity for vehicle in self.vehicles)

    @property
    def _load_unit(self):
        capacity = next((vehicle.capacity for vehicle in self.vehicles if vehicle.capacity), "")
        return str(capacity).lstrip("0123456789. ")

    def holds(self, vehicle):
        """Give a vehicle's capacity. All loads here are in the unit of the first capacity."""
        return in_unit(vehicle.capacity, self._load_unit) if vehicle.capacity else inf

    def is_largest(self, vehicle):
        return self.holds(vehicle) == max(map(self.holds, self.vehicles))

    def stop_load(self, cells):
        demand = str(self.demand or 1)
        if demand in cells:
            return in_unit(cells[demand] + self.column_unit, self._load_unit)
        return in_unit(demand, self._load_unit) if demand[0].isdigit() and "/" not in demand else 0

    def street_load(self, length_m):
        """Give the load of a length of street, which is nothing unless the demand is a rate."""
        rate, is_rate, _ = str(self.demand).partition("/km")
        return in_unit(rate, self._load_unit) * length_m / 1000 if is_rate else 0

    @property
    def has_side_penalties(self):
        return bool(self.left_turn_penalty or self.right_turn_penalty)

    @property
    def size(self):
        given = {"height": self.height, "width": self.width, "length": self.length, "weight": self.weight}
        return {name: amount(value) for name, value in given.items() if value}


def quantity(value):
    """Read "40km", "1h30min" or "12km/h" as metres, seconds or km/h."""
    if not isinstance(value, str):
        return value
    if value == "inf":
        return inf
    return sum(float(number) * UNITS[unit] for number, unit in re.findall(r"([\d.]+)\s*([a-z/]*)", value))


def as_point(value):
    """Return the latitude and longitude that a value stands for, or None if it is something else."""
    if isinstance(value, str) and re.fullmatch(r"-?[\d.]+, ?-?[\d.]+", value):
        return tuple(map(float, value.split(",")))
    is_pair = isinstance(value, tuple | list | np.ndarray) and len(value) == 2
    return tuple(value) if is_pair and all(isinstance(part, Real) for part in value) else None


def _as_list(value):
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) and not as_point(value) else [value]


def _sites(values):
    points = []
    for value in values:
        if as_point(value):
            points.append(as_point(value))
        else:
            table = value if isinstance(value, pd.DataFrame) else pd.read_csv(value)
            table = table.rename(columns={"latitude": "lat", "longitude": "lon"})
            points += zip(table["lat"], table["lon"], strict=True)
    return points


def _fleet_rows(fleet):
    if isinstance(fleet, str | PathLike):
        fleet = pd.read_csv(fleet)
    if isinstance(fleet, pd.DataFrame):
        fleet = [row.dropna().to_dict() for _, row in fleet.iterrows()]
    return [{column: _cell(column, cell) for column, cell in row.items()} for row in fleet or ()]


def _cell(column, cell):
    return quantity(cell) if column in QUANTITIES else as_point(cell) or cell


def _area(area):
    if area is None or isinstance(area, shapely.Geometry):
        return area
    if isinstance(area, str) and re.fullmatch(r"[-\d., ]+", area):
        area = map(float, area.split(","))
    if isinstance(area, str | PathLike):
        area = gpd.read_file(area)
    return area.to_crs(4326).union_all() if hasattr(area, "to_crs") else shapely.box(*area)


def _circle(around):
    lat, lon, radius = around.split(",") if isinstance(around, str) else around
    flat = pyproj.Proj(proj="aeqd", lat_0=float(lat), lon_0=float(lon), ellps="WGS84")
    disc = shapely.Point(0, 0).buffer(quantity(radius), quad_segs=32)
    return shapely.transform(disc, lambda x, y: flat(x, y, inverse=True), interleaved=False)
