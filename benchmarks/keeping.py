"""Keep routes through a change of work, and visit stops as points: python benchmarks/keeping.py DATA

keeping   1, 5 and 20% of the streets are new, in three estates, for 12 even routes and for a refuse round
visiting  1,000 and 2,500 parcels on one route, with their whole links served and as points
"""

import logging
import time

import numpy as np
import shapely
from command_runs import print_tables
from rounds import PLACES, parcel_sheet

import cpp_gis

ESTATES = 3
NEW_SHARES = 0.01, 0.05, 0.2
# Up to this share of new work, so much of the old may move, and the total may be so much longer.
FEW = 0.05
TARGET_MOVED = 0.03
TARGET_LONGER = 0.05
REFUSE = {
    "capacity": "8t",
    "demand": "300kg/km",
    "max_time": "8h",
    "facility_time": "15min",
    "service_speed": 6,
}


def keeping(maps):
    yield (
        "map",
        "job",
        "new",
        "moved",
        "routes",
        "fresh routes",
        "total over fresh",
        "longest over fresh",
        "time of fresh",
    )
    for name, (depot, *tips) in PLACES.items():
        if name not in maps:
            continue
        streets = cpp_gis.read_streets(maps[name])
        for job, options in (("12 routes", {"routes": 12}), ("refuse", REFUSE | {"dump": tips})):
            options = options | {"start": depot}
            fresh, fresh_s = timed(streets, **options)
            for share in NEW_SHARES:
                before = cpp_gis.plan_tour(streets, skip=estates(fresh, share), **options)
                kept, kept_s = timed(streets, keep=before, **options)
                cells, is_met = compared(before, kept, fresh)
                yield (name, job, *cells, f"{kept_s / fresh_s:.2f}"), is_met or share > FEW


def compared(before, kept, fresh):
    by_change = kept.changes.groupby("change")["length_m"].sum() / before.summary.served_m
    moved = by_change.get("moved", 0.0)
    longer = kept.summary.length_m / fresh.summary.length_m - 1
    longest = [max(route.length_m for route in plan.summary.routes) for plan in (kept, fresh)]
    routes = [len(plan.summary.routes) for plan in (kept, fresh)]
    cells = (
        f"{by_change['new']:.1%}",
        f"{moved:.1%}",
        *routes,
        f"{longer:+.1%}",
        f"{longest[0] / longest[1] - 1:+.1%}",
    )
    return cells, moved <= TARGET_MOVED and longer <= TARGET_LONGER


def estates(plan, share):
    """Select the ways nearest to a few random spots, up to a share of the served length."""
    tour = plan.to_geodataframe().query("serve")
    ways = tour.dissolve("source_id", {"length_m": "sum"})
    middles = shapely.centroid(ways.geometry.to_numpy())
    spots = np.random.default_rng(0).choice(middles, ESTATES)
    ways = ways.iloc[np.argsort(shapely.distance(middles[:, None], spots).min(axis=1))]
    is_new = ways["length_m"].cumsum() <= share * ways["length_m"].sum()
    return f"source_id={','.join(ways.index[is_new])}"


def visiting(maps):
    yield "map", "stops", "served: km", "gap", "s", "visited: km", "gap", "s"
    for name, (depot, *_) in PLACES.items():
        for count in (1000, 2500) if name in maps else ():
            streets = cpp_gis.read_streets(maps[name])
            sheet = parcel_sheet(maps[name], count)
            runs = [timed(streets, start=depot, **{how: sheet}) for how in ("serve", "visit")]
            cells = [
                (f"{plan.summary.cost / 1000:.1f}", f"{plan.summary.gap:.1%}", f"{s:.1f}") for plan, s in runs
            ]
            (served, served_s), (visited, visited_s) = runs
            is_met = visited.summary.cost < served.summary.cost and visited_s <= served_s
            yield (name, count, *cells[0], *cells[1]), is_met


def timed(streets, **options):
    """Return a plan, and the processor seconds that it took."""
    began = time.process_time()
    return cpp_gis.plan_tour(streets, **options), time.process_time() - began


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    cpp_gis.plan_tour(cpp_gis.sample_path("helsinki"), routes=2, time_limit=0)  # loads the compiled search
    print_tables(__doc__, {"keeping": keeping, "visiting": visiting})
