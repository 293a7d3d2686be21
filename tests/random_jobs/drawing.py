"""Draw a job at random: any mix of the options of `cpp-gis plan`, in amounts that suit the streets."""

from dataclasses import dataclass
from math import inf

import pandas as pd

from tests.random_jobs.district import District, Neighbourhood

# Rough speeds, from which a limit on time is set to bind about as often as one on length.
SPEEDS_M_S = {"drive": 6, "truck": 6, "bike": 3.5, "walk": 1.3}


@dataclass
class Job:
    """`options` are keywords of `plan_tour`. Each of several `days` has the earlier ones as `done`.

    With `before`, a plan with those options is made first, and the job keeps it.
    """

    district: District
    options: dict
    days: int
    formats: list
    before: dict | None

    @property
    def is_unchanged(self):
        return self.before is self.options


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
    options |= _given_routes(rng, streets, options)
    options["seed"] = rng.randrange(100)
    if rng.random() < 0.98:
        options["time_limit"] = rng.choice([0, 0.05, 0.1, 0.2])
    formats = ["geojson", "gpx", "html", "csv"] if rng.random() < 0.05 else ["geojson"]
    before = _earlier_job(rng, streets, options) if rng.random() < 0.25 else None
    return Job(district, options, days, formats, before)


def _work(rng, streets):
    options = {}
    names = streets.values("name")
    classes = streets.values("highway")
    if rng.random() < 0.55:
        stops = _stops(rng, streets)
        options[rng.choice(["serve", "visit"])] = [stops]
        if "visit" in options and len(stops) > 1 and rng.random() < 0.15:
            # Stops that are alike in every cell stay together, since stops.csv cannot tell them apart.
            is_served = stops["lat"] > stops["lat"].median()
            if is_served.any():
                options = {"serve": [stops[is_served]], "visit": [stops[~is_served]]}
        options |= _maybe(rng, 0.5, stop_time=rng.choice([20, 120, 300]))
        options |= _maybe(rng, 0.4, stop_side=rng.choice(["right", "left"]))
    if rng.random() < 0.12:
        options["serve"] = [*options.get("serve", []), f"highway={rng.choice(classes)}"]
    if names:
        options |= _maybe(rng, 0.1, skip=[f"name={rng.choice(names)}"])
        options |= _maybe(rng, 0.1, avoid=[rng.choice([f"name={rng.choice(names)}", streets.spot(rng, 3)])])
        first = [f"highway={rng.choice(classes)}", f"name={rng.choice(names)}"]
        first += ["kg=5"] * bool(_sheets(options))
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


def _given_routes(rng, streets, options):
    """Draw today's routes and their order, as columns of the stops or as tags of the streets."""
    sheets = _sheets(options)
    given = {}
    if rng.random() < 0.2:
        if sheets and rng.random() < 0.9:
            given |= _with_column(rng, options, "van", _route_cells(rng, options)) | {"assign": "van"}
        elif "fleet" not in options:
            keys = [key for key in ("highway", "lanes", "surface") if streets.values(key)]
            given["assign"] = rng.choice(keys)
    if rng.random() < 0.2 and "first" not in options:
        if sheets and rng.random() < 0.9:
            places = range(rng.choice([3, 1000]))
            given |= _with_column(rng, options | given, "seq", places) | {"order": "seq"}
        elif keys := [key for key in ("lanes", "maxspeed", "layer") if streets.has_only_numbers(key)]:
            given["order"] = rng.choice(keys)
    return given


def _route_cells(rng, options):
    if "fleet" in options:
        vehicles = zip(options["fleet"]["name"], options["fleet"]["count"], strict=True)
        names = [
            f"{name} {nth + 1}" if count > 1 else name for name, count in vehicles for nth in range(count)
        ]
        return rng.choice([names, range(1, len(names) + 1)])
    cells = rng.choice([[1, 2, 3, 4], [7, 2, 12, 30], ["Ann", "Van 10", "Van 9", "Bo"], [2, "Ann", 5, "Bo"]])
    return cells[: rng.randint(1, min(options.get("routes", 4), 4))]


def _with_column(rng, options, column, cells):
    empty_share = rng.choice([0, 0, 0.3, 0.8])

    def filled(sheet):
        drawn = ["" if rng.random() < empty_share else rng.choice(cells) for _ in range(len(sheet))]
        return sheet.assign(**{column: drawn})

    return _with_sheets(options, filled)


def _earlier_job(rng, streets, options):
    """Draw the job as it was: the same, or with other work or vehicles."""
    if rng.random() < 0.2:
        return options
    before = options | _with_sheets(
        options, lambda sheet: sheet.sample(frac=0.8, random_state=rng.randrange(100))
    )
    if names := streets.values("name"):
        before |= _maybe(rng, 0.6, skip=[f"name={rng.choice(names)}"])
    if "fleet" in options:
        before |= _maybe(rng, 0.3, fleet=_fleet(rng, streets, options, {}))
    elif "routes" in options:
        before |= _maybe(rng, 0.4, routes=max(options["routes"] + rng.choice([-1, 1]), 1))
    is_other_fleet = before.get("fleet") is not options.get("fleet")
    for name in ("avoid", "max_length", "max_time", "passes", "both_sides", "assign", "order"):
        if rng.random() < 0.4 or (name == "assign" and is_other_fleet):
            before.pop(name, None)
    return before


def _with_sheets(options, change):
    return {
        name: [change(value) if isinstance(value, pd.DataFrame) else value for value in options[name]]
        for name in ("serve", "visit")
        if name in options
    }


def _sheets(options):
    values = [*options.get("serve", ()), *options.get("visit", ())]
    return [value for value in values if isinstance(value, pd.DataFrame)]


def _sheet(options):
    return pd.concat(_sheets(options)) if _sheets(options) else None


def _maybe(rng, chance, **options):
    return options if rng.random() < chance else {}
