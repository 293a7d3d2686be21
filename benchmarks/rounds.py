"""Time the three kinds of round on two towns: python benchmarks/rounds.py DATA

refuse    lorries of 8 t collect 300 kg a kilometre, tip at two sites, and keep to shifts of 8 hours
gritting  three spreaders from two yards treat main roads first, with a pass for each lane
parcels   vans of 500 kg take 1,000 weighed parcels in shifts of 8 hours, and pass each on the right
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from command_runs import SPENT, print_tables, run

import cpp_gis

# A depot in the middle of each town, and two sites towards opposite edges.
PLACES = {
    "baltimore": ((39.2884, -76.5731), (39.29957, -76.60017), (39.28015, -76.54371)),
    "heidelberg": ((49.4104, 8.6877), (49.4521, 8.66324), (49.39605, 8.78307)),
}
COLUMNS = "map", "routes", "trips", "served km", "unserved km", "driven km", "longest route h", "gap", *SPENT
SHIFT_S, PARCELS = 8 * 3600, 1000
MAIN_ROADS = "highway=primary,primary_link,secondary,secondary_link"
TARGET_S, TARGET_GIB = 30, 1


def refuse(maps):
    yield COLUMNS
    for name, (depot, *tips) in PLACES.items():
        if name in maps:
            options = {"profile": "truck", "capacity": "8t", "demand": "300kg/km", "max_time": SHIFT_S}
            times = {"facility_time": "15min", "service_speed": "6km/h"}
            yield row(name, plan(maps[name], **times, start=depot, dump=tuple(tips), **options))


def gritting(maps):
    yield COLUMNS
    for name, (_, west, east) in PLACES.items():
        if name in maps:
            fleet = [
                {"name": "Large", "start": west, "capacity": "9t"},
                {"name": "Medium", "start": west, "capacity": "6t"},
                {"name": "Small", "start": east, "capacity": "3t"},
            ]
            options = {"profile": "truck", "demand": "70kg/km", "passes": "lanes", "first": (MAIN_ROADS,)}
            times = {"facility_time": "15min", "minimize": "time"}
            yield row(name, plan(maps[name], **times, fleet=fleet, refill=(west, east), **options))


def parcels(maps):
    yield *COLUMNS, "stops visited"
    for name, (depot, *_) in PLACES.items():
        if name in maps:
            options = {"capacity": "500kg", "demand": "kg", "stop_side": "right", "stop_time": 120}
            others = {"serve": parcel_sheet(maps[name]), "facility_time": "20min", "minimize": "time"}
            result = plan(maps[name], **others, start=depot, max_time=SHIFT_S, **options)
            cells, is_met = row(name, result)
            yield (*cells, sum(bool(stop["route"]) for stop in result.written.stops)), is_met


def parcel_sheet(path, count=PARCELS):
    """Scatter parcels of 1 to 20 kg along the residential streets, about 10 m from their middle."""
    links, rng = cpp_gis.read_streets(path).links.query("highway == 'residential'"), np.random.default_rng(0)
    lines = links.sample(count, replace=True, weights="length_m", random_state=0).geometry.to_numpy()
    lon_lat = shapely.get_coordinates(
        shapely.line_interpolate_point(lines, rng.random(count), normalized=True)
    )
    lon, lat = (lon_lat + rng.uniform(-1e-4, 1e-4, lon_lat.shape)).T
    return pd.DataFrame({"lat": lat, "lon": lon, "kg": rng.integers(1, 21, count)})


def plan(path, **options):
    """Run the command with all these options, and hold its plan against them."""

    def text(value):
        return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)

    with tempfile.TemporaryDirectory() as folder:
        flags = []
        for name, value in options.items():
            values = value if name in ("dump", "refill", "first") else [value]
            if name in ("fleet", "serve"):
                values = [Path(folder, f"{name}.csv")]
                pd.DataFrame(value).map(text).to_csv(values[0], index=False)
            flags += [f"--{name.replace('_', '-')}={text(each)}" for each in values]
        return run.__wrapped__(path, *flags, near_m=100, **options)


def row(name, result):
    summary, routes = result.summary, result.summary["routes"]
    cells = (
        name,
        len(routes),
        sum(route["trips"] for route in routes),
        *(f"{summary[key] / 1000:,.0f}" for key in ("served_m", "unserved_m", "length_m")),
        f"{max(route['duration_s'] for route in routes) / 3600:.2f}",
        f"{summary['gap']:.1%}",
        *result.spent,
    )
    return cells, result.seconds < TARGET_S and result.peak_gib < TARGET_GIB and not result.faults


if __name__ == "__main__":
    print_tables(__doc__, {"refuse": refuse, "gritting": gritting, "parcels": parcels})
