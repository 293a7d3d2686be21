"""Draw a job at random: any mix of the options of `cpp-gis plan`, in amounts that suit the streets."""

from dataclasses import dataclass
from math import inf

import pandas as pd

from tests.random_jobs.district import District, Neighbourhood

# Rough speeds, from which a limit on time is set to bind about as often as one on length.
SPEEDS_M_S = {"drive": 6, "truck": 6, "bike": 3.5, "walk": 1.3}


@dataclass
class Job:
    """`options` are keywords of `plan_tour`. Each of several `days` has the earlier ones as `done`."""

    district: District
    options: dict
    days: int
    formats: list


def draw_job(rng, district, *, whole=False):
    """Draw a job for a circle of a few streets, or for the `whole` district."""
    profile = rng.choice(["drive", "drive", "truck", "bike", "walk"])
    radius_m = None if whole else rng.choice([120, 200, 300, 400])
    streets = Neighbourhood(rng, district, profile, radius_m)
    options = {"profile": profile}
    if radius_m:
        options["around"] = "{},{},{}m".format(*streets.centre, radius_m)
    options |= _work(rng, streets)
    options |= _places(rng, streets)
    options |= _costs(rng, profile)
    if rng.random() < 0.5:
        options |= _loads(rng, streets, options)
    days = rng.choice([2, 3, 5]) if not whole and rng.random() < 0.15 else 1
    options |= _vehicles(rng, streets, options, days)
    options["seed"] = rng.randrange(100)
    if rng.random() < 0.98:
        options["time_limit"] = rng.choice([0, 0.05, 0.1, 0.2])
    formats = ["geojson", "gpx", "html", "csv"] if rng.random() < 0.05 else ["geojson"]
    return Job(district, options, days, formats)


def _work(rng, streets):
    options = {}
    names = streets.values("name")
    classes = streets.values("highway")
    if rng.random() < 0.45:
        options["serve"] = [_stops(rng, streets)]
        options |= _maybe(rng, 0.5, stop_time=rng.choice([20, 120, 300]))
        options |= _maybe(rng, 0.4, stop_side=rng.choice(["right", "left"]))
    if rng.random() < 0.12:
        options["serve"] = [*options.get("serve", []), f"highway={rng.choice(classes)}"]
    if names:
        options |= _maybe(rng, 0.1, skip=[f"name={rng.choice(names)}"])
        options |= _maybe(rng, 0.1, avoid=[rng.choice([f"name={rng.choice(names)}", streets.spot(rng, 3)])])
        first = [f"highway={rng.choice(classes)}", f"name={rng.choice(names)}"]
        options |= _maybe(rng, 0.2, first=rng.sample(first, rng.choice([1, 2])))
    options |= _maybe(rng, 0.15, both_sides=True)
    has_lanes = any(value.isdigit() for value in streets.values("lanes"))
    return options | _maybe(rng, 0.2, passes=rng.choice([2, 3, "lanes" if has_lanes else 4]))


def _stops(rng, streets):
    """Scatter stops, or crowd them on a few links. Some share a spot, as the flats of a house do."""
    crowded = rng.choices(streets.streets, k=rng.randint(1, 6)) if rng.random() < 0.4 else [None]
    spots = []
    for _ in range(rng.choice([1, 3, 10, 25, 60, 120])):
        is_shared = spots and rng.random() < 0.15
        spots.append(rng.choice(spots) if is_shared else streets.spot(rng, 20, rng.choice(crowded)))
    stops = pd.DataFrame(spots, columns=["lat", "lon"])
    stops["kg"] = [rng.choice([0, 1, 2, 5, 5, 12, 30]) for _ in spots]
    # Without a name, two stops may be alike in every cell.
    if rng.random() < 0.8:
        stops["parcel"] = [f"P{number}" for number in range(len(spots))]
    return stops


def _places(rng, streets):
    start = streets.spot(rng, rng.choice([0, 0, 30]))
    end = streets.spot(rng, rng.choice([0, 30]))
    others = [{}, {}, {"start": start, "end": end}, {"start": start, "end": "anywhere"}, {"end": end}]
    return {"start": start} if rng.random() < 0.5 else rng.choice(others)


def _costs(rng, profile):
    options = _maybe(rng, 0.25, minimize="time")
    options |= _maybe(rng, 0.2, speed=round(SPEEDS_M_S[profile] * 3.6))
    options |= _maybe(rng, 0.15, service_speed=4)
    options |= _maybe(rng, 0.2, u_turn_penalty=rng.choice([0, 30, inf]))
    options |= _maybe(rng, 0.1, left_turn_penalty=20)
    if profile == "truck":
        options |= _maybe(rng, 0.4, height="3.8m", weight="18t")
    return options


def _loads(rng, streets, options):
    stops = _sheet(options)
    trips = rng.choice([0.8, 2, 4, 10])
    if stops is None:
        loads = {"demand": "100kg/km", "capacity": f"{max(round(streets.length_m / 10 / trips), 5)}kg"}
    elif rng.random() < 0.5:
        loads = {"demand": "kg", "capacity": f"{max(round(stops['kg'].sum() / trips), 10)}kg"}
    else:
        loads = {"capacity": max(round(len(stops) / trips), 1)}
    kind = rng.choice(["dump", "refill", None])
    if kind:
        loads[kind] = [streets.spot(rng, 3) for _ in range(rng.choice([1, 1, 2, 3]))]
    elif "start" not in options:
        loads["start"] = streets.spot(rng)
    return loads | _maybe(rng, 0.5, facility_time=rng.choice([60, 600]))


def _vehicles(rng, streets, options, days):
    limit = _limit(rng, streets, options, shares=days * rng.choice([1, 2] if days > 1 else [1, 2, 4, 8]))
    if days > 1:
        return (
            rng.choice([{"routes": 1}, {"routes": 2}, {"fleet": _fleet(rng, streets, options, {})}]) | limit
        )
    routes = {"routes": rng.choice([2, 3, 3, 5, 12])}
    fleet = {"fleet": _fleet(rng, streets, options, limit)}
    vehicles = rng.choice(
        [{}, routes, routes, limit, limit, {"routes": rng.choice([1, 2, 3])} | limit, fleet, fleet]
    )
    return vehicles and vehicles | _maybe(rng, 0.25, objective="total")


def _limit(rng, streets, options, shares):
    """Draw a limit within which a route does about one of so many shares of the work."""
    stops = _sheet(options)
    work_m = streets.length_m if stops is None else min(streets.length_m, 100 * len(stops))
    length_m = round(1.5 * work_m / shares + rng.choice([100, 600, 1200]))
    stopping_s = 0 if stops is None else options.get("stop_time", 0) * (1 + len(stops) / shares)
    time_s = round(length_m / SPEEDS_M_S[options["profile"]] + stopping_s + options.get("facility_time", 0))
    both = {"max_length": length_m, "max_time": time_s}
    return rng.choice([{"max_length": length_m}, {"max_time": time_s}, {"max_time": time_s}, both])


def _fleet(rng, streets, options, limit):
    rows = []
    for name in ["Large", "Small", "Spare"][: rng.randint(1, 3)]:
        row = {"name": name, "count": rng.choice([1, 1, 2])}
        row |= _maybe(rng, 0.4, start="{},{}".format(*streets.spot(rng)))
        row |= _maybe(rng, 0.15, end="{},{}".format(*streets.spot(rng)))
        row |= _maybe(rng, 0.5, **limit)
        if name == "Small" and "capacity" in options:
            amount = str(options["capacity"])
            unit = amount.lstrip("0123456789")
            row["capacity"] = f"{int(amount.removesuffix(unit)) // 2 + 1}{unit}"
        rows.append(row)
    return pd.DataFrame(rows, dtype=object)


def _sheet(options):
    return next((value for value in options.get("serve", ()) if isinstance(value, pd.DataFrame)), None)


def _maybe(rng, chance, **options):
    return options if rng.random() < chance else {}
