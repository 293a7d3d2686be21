"""Whether kept routes have their numbers and names, and changes.csv lists just what differs."""

from collections import Counter, defaultdict
from pathlib import Path

import shapely

from tests.checker.raw_map import length_m, to_point
from tests.checker.work.selectors import point_in
from tests.checker.work.stops import ADDED
from tests.checker.written import read_written

# A line may be taken for another that runs this near to its middle.
REDRAWN_M = 5.5
TOLERANCE_M = 0.5


def read_kept(source):
    path = Path(source)
    return read_written(path if path.is_dir() else path.parent)


def keeping_faults(written, kept, work):
    if not work.asked.assign:
        yield from _name_faults(written, kept, work.asked)
    if written.changes is None:
        yield "changes.csv is missing"
        return
    rows = defaultdict(list)
    for row in written.changes:
        rows[row["kind"]].append(row)
        change = "moved" if row["from_route"] and row["to_route"] else "new" if row["to_route"] else "gone"
        if row["change"] != change or row["from_route"] == row["to_route"]:
            yield f"changes.csv wrongly calls a {row['kind']} {row['change']}"
    yield from _street_faults(rows["street"], kept.serving, written.serving, work.links)
    yield from _stop_faults(rows["stop"], _visited(kept), _visited(written))


def _name_faults(written, kept, asked):
    """A vehicle of a fleet keeps the route that had its name, and any other route keeps its name."""
    before = {route["number"]: route["name"] for route in kept.summary["routes"]}
    number_of = {name: number for number, name in before.items() if name}
    for route in written.summary["routes"]:
        number, name = route["number"], route["name"]
        if number_of.get(name, number) != number:
            yield f"{name} has route {number}, not {number_of[name]} as before"
        if asked.fleet is None and before.get(number, name) != name:
            yield f"route {number} has lost its name {before[number]}"


def _street_faults(rows, before, after, links):
    """Judge each way whose lines are either the same in both plans, or far from all of the other."""
    doubtful = _ways_in_doubt(before, after, links) | _ways_in_doubt(after, before, links)
    routes = defaultdict(lambda: (Counter(), Counter()))
    for side, lines in enumerate((before, after)):
        for line in lines:
            routes[line.way, _shape(line)][side][str(line.properties["route"])] += 1
    # The metres that the files give, less those that are listed.
    missing_m = Counter()
    for (way, shape), (old, new) in routes.items():
        left, joined = old - new, new - old
        for end, changed in (("from", left), ("to", joined)):
            for route, passes in changed.items():
                missing_m[way, f"goes {end} route {route}"] += passes * length_m(shape)
        missing_m[way, "moves"] += min(left.total(), joined.total()) * length_m(shape)
    for row in rows:
        ends = [f"goes {end} route {row[f'{end}_route']}" for end in ("from", "to") if row[f"{end}_route"]]
        for what in ends + ["moves"] * (len(ends) == 2):
            missing_m[row["source_id"], what] -= float(row["length_m"])
    # A route that now drives one of several passes the other way may be said to have swapped it for another.
    for way in {way for (way, _), passes in routes.items() if max(own.total() for own in passes) > 1}:
        for route in {str(line.properties["route"]) for line in before if line.way == way}:
            keys = [(way, f"goes {end} route {route}") for end in ("from", "to")]
            swapped_m = min(0, max(missing_m[key] for key in keys))
            missing_m.subtract(dict.fromkeys(keys, swapped_m))
        missing_m[way, "moves"] = max(missing_m[way, "moves"], 0)
    for (way, what), metres in missing_m.items():
        if way not in doubtful and abs(metres) > TOLERANCE_M:
            verb = "lacks" if metres > 0 else "invents"
            yield f"changes.csv {verb} {abs(metres):.1f} m of way {way} that {what}"


def _shape(line):
    return min(tuple(line.points), tuple(line.points[::-1]))


def _ways_in_doubt(lines, others, links):
    tree = shapely.STRtree([links.path(line.points) for line in others])
    ways_on = defaultdict(set)
    for line in others:
        ways_on[_shape(line)].add(line.way)
    doubtful = set()
    for line in lines:
        if ways_on[_shape(line)] != {line.way}:
            middle = links.path(line.points).interpolate(0.5, normalized=True)
            if len(tree.query(middle, "dwithin", REDRAWN_M)):
                doubtful |= {line.way} | ways_on[_shape(line)]
    return doubtful


def _visited(plan):
    """Count the visited stops by their place, their own cells and their route."""
    return Counter(
        (_place(row), tuple(cell for name, cell in row.items() if name not in ADDED), row["route"])
        for row in plan.stops
        if row["route"]
    )


def _place(row):
    point = point_in(row, [("found_lat", "found_lon")]) or point_in(row)
    return point and to_point(point.x, point.y)


def _stop_faults(rows, before, after):
    """Stops at one place may be taken for each other, unless their cells tell them apart."""
    has_places = all(place for place, *_ in before + after)
    balance = Counter()
    for sign, stops in ((-1, before), (1, after)):
        for place, _, route in stops.elements():
            balance[has_places and place, route] += sign
    for row in rows:
        balance[has_places and _place(row), row["from_route"]] += 1
        balance[has_places and _place(row), row["to_route"]] -= 1
    for (_, route), surplus in balance.items():
        if route and surplus:
            yield f"changes.csv does not account for the stops of route {route}"

    left, joined = before - after, after - before
    if len(rows) > left.total() + joined.total():
        yield "changes.csv lists stops that have not changed"
    moved = Counter(stop[:2] for stop in left.elements()) & Counter(stop[:2] for stop in joined.elements())
    if has_places and sum(row["change"] == "moved" for row in rows) < moved.total():
        yield "changes.csv lacks stops that have moved"
