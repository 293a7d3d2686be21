"""Whether each stop is visited exactly once, where it lies and on its side, or is left out for a reason."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from tests.checker.network import reverse
from tests.checker.order import ROUNDING_S, timed

# A stop this near to the centre line is on neither side.
CENTRE_M = 1.0
# Distances within this count as equal.
FURTHER_M = 0.5
# The columns that a plan adds. One of the user's with such a name is renamed.
ADDED = ("route", "order", "problem", "trip", "arrival_s", "note")


class StopSheet:
    """The rows of stops.csv, each paired with the stop of the input that it stands for."""

    def __init__(self, written, work):
        self.written = written
        self.work = work
        self.asked = work.asked
        self._timed = {number: timed(route) for number, route in written.numbered}
        self.stopping = {}  # by a line's id: the line, and the rows of the stops that it may be making
        self.pairs, self._lost, self._invented = self._pair()
        for stop, row in self.pairs:
            work.take_address(stop, row)
        # The points that routes must be able to reach, whether or not one has room for them.
        self.open_points = [
            stop
            for stop, row in self.pairs
            if stop.is_point and stop.links & work.permitted.possibly and "done" not in row["problem"]
        ]

    def visits(self, number):
        """List the stops of a route with their rows, in visiting order."""
        own = [(stop, row) for stop, row in self.pairs if row["route"] == str(number)]
        return sorted(own, key=lambda pair: int(pair[1]["order"]))

    def _pair(self):
        left = list(self.written.stops)
        pairs, lost = [], 0
        for columns, stops in _by_columns(self.work.stops):
            rows = defaultdict(list)
            for row in left:
                rows[_written_key(row, columns)].append(row)
            for key, alike in _by_key(stops).items():
                paired = self._pair_alike(alike, rows[key])
                pairs += paired
                lost += len(alike) - len(paired)
            taken = {id(row) for _, row in pairs}
            left = [row for row in left if id(row) not in taken]
        return pairs, lost, len(left)

    def _pair_alike(self, stops, rows):
        """Rows with the same cells, as from a layer of bare points, are told apart by their visits."""
        if len({stop.spot for stop in stops}) == 1 or not rows:
            return list(zip(stops, rows, strict=False))

        def misfit_m(stop, row):
            if not row["route"] or stop.spot is None:
                return 1e6 * bool(row["route"])
            return min((path.distance(stop.spot) for _, path in self._passages_at(row)), default=1e6)

        chosen = linear_sum_assignment([[misfit_m(stop, row) for row in rows] for stop in stops])
        return [(stops[stop], rows[row]) for stop, row in zip(*chosen, strict=True)]

    def _passages_at(self, row):
        """List the passages that work at the time of a visit, each with its path in metres."""
        arrival_s = float(row["arrival_s"])
        return [
            (line, self.work.links.path(line.points))
            for line, begins, ends in self._timed.get(int(row["route"]), ())
            if begins - ROUNDING_S <= arrival_s <= ends - self.asked.stop_time + ROUNDING_S
            and line.works
            and line.properties["trip"] == int(row["trip"])
        ]

    def faults(self, earlier, omissions):
        if self._lost:
            yield f"stops.csv lacks {self._lost} of the stops"
        if self._invented:
            yield f"stops.csv has {self._invented} rows too many"
        if any(bool(row["route"]) == bool(row["problem"]) for row in self.written.stops):
            yield "a stop is not either visited or reported"
        yield from self._order_faults()
        for stop, row in self.pairs:
            if row["route"]:
                yield from self._visit_faults(stop, row, omissions.can_take)
        yield from self._key_faults()
        yield from self._once_faults(earlier, omissions)

    def _order_faults(self):
        by_route = defaultdict(list)
        for row in self.written.stops:
            if row["route"]:
                by_route[row["route"]].append(row)
        for number, rows in by_route.items():
            if [int(row["order"]) for row in rows] != list(range(1, len(rows) + 1)):
                yield f"the stops of route {number} are numbered wrongly"
            arrivals_s = (float(row["arrival_s"]) for row in rows)
            if any(b - a < self.asked.stop_time - ROUNDING_S for a, b in pairwise(arrivals_s)):
                yield f"route {number} comes to a stop before it has left the last"

    def _key_faults(self):
        """The tour lists the stops of each passage, so its n-th key is the n-th stop of the route."""
        for number, passages in self._timed.items():
            spans = [span for line, *span in passages for _ in range(line.stop_count)]
            arrivals_s = [
                float(row["arrival_s"]) for row in self.written.stops if row["route"] == str(number)
            ]
            if len(spans) != len(arrivals_s) or not all(
                begins - ROUNDING_S <= arrival_s <= ends + ROUNDING_S
                for (begins, ends), arrival_s in zip(spans, arrivals_s, strict=True)
            ):
                yield f"the passages of route {number} list other stops than stops.csv"

    def _visit_faults(self, stop, row, can_take):
        name = f"stop {row['order']} of route {row['route']}"
        passing = [(line, path) for line, path in self._passages_at(row) if self._passes(stop, line, path)]
        if not passing:
            yield f"{name} is not on the passage that serves at its time"
            return
        for line, _ in passing:
            self.stopping.setdefault(id(line), (line, []))[1].append(row)
        sign = {"right": 1, "left": -1, None: 0}[self.asked.stop_side]
        # A route that begins at a point comes to it from neither side.
        driven_s = float(row["arrival_s"]) - (int(row["order"]) - 1) * self.asked.stop_time
        if driven_s < ROUNDING_S and any(self._begins_at(stop, line) for line, _ in passing):
            return
        if all(sign * self._right_m(stop, line, path) < -CENTRE_M for line, path in passing):
            can_turn = all(can_take(reverse(line.steps[0])) for line, _ in passing)
            if can_turn or not row.get("note"):
                yield f"{name} is passed on the wrong side"

    def _passes(self, stop, line, path):
        """Say whether a line comes to a point, or serves the place on a stop's link nearest to the stop."""
        links = self.work.links
        link = links.number.get(line.steps[0])
        if stop.is_point:
            return self.work.is_at(stop, link, line.points[-1]) or self._begins_at(stop, line)
        return line.properties.get("serve", True) and self._takes_in(stop, link, path)

    def _begins_at(self, stop, line):
        link = self.work.links.number.get(line.steps[0])
        return stop.is_point and line.properties["seq"] == 1 and self.work.is_at(stop, link, line.points[0])

    def _right_m(self, stop, line, path):
        """A passage ends at its point, so the side is told from all of the link."""
        links = self.work.links
        if stop.is_point:
            run = next(run for run in links.runs(links.number[line.steps[0]]) if line.steps[0] in run)
            path = links.path([run[0][1], *(step[2] for step in run)])
        return _right_m(path, stop.spot)

    def _takes_in(self, stop, link, path):
        links = self.work.links
        return (
            link in stop.links
            and path.distance(stop.spot) <= links.lines[link].distance(stop.spot) + FURTHER_M
        )

    def _lies_on(self, stop, lines_by_link):
        return any(
            self._takes_in(stop, link, self.work.links.path(line.points))
            for link in stop.links
            for line in lines_by_link[link]
        )

    def _by_link(self, lines):
        by_link = defaultdict(list)
        for line in lines:
            by_link[self.work.links.number.get(line.steps[0])].append(line)
        return by_link

    def _once_faults(self, earlier, omissions):
        """Stops with the same cells cannot be told apart from day to day, so they are counted."""
        row_of = dict(self.pairs)
        reported = self._by_link(self.written.unserved)
        tracked = earlier.tracked(self.work.links)
        served_by = [self._by_link(lines) for lines, _ in earlier.plans]
        for columns, stops in _by_columns(row_of):
            listed = [Counter(_written_key(row, columns) for row in rows) for _, rows in earlier.plans]
            visited = Counter(
                _written_key(row, columns) for _, rows in earlier.plans for row in rows if row["route"]
            )
            # A plan that does not list a stop can tell only that its street was served.
            for key, alike in _by_key(stops).items():
                unlisted = [served for served, keys in zip(served_by, listed, strict=True) if not keys[key]]
                name = f"the stop {', '.join(map(str, key))}"
                left_out = [stop for stop in alike if not row_of[stop]["route"]]
                called_done = [stop for stop in left_out if "done" in row_of[stop]["problem"]]
                may_be_done = sum(
                    bool(stop.links & tracked) or any(self._lies_on(stop, served) for served in unlisted)
                    for stop in called_done
                )
                if len(left_out) < min(visited[key], len(alike)):
                    yield f"{name} is visited again"
                if len(called_done) > visited[key] + may_be_done:
                    yield f"{name} is called done, but was never visited"
                for stop in set(left_out) - set(called_done):
                    if not self._has_excuse(stop, reported, omissions):
                        yield f"{name} is left out for no reason"

    def _has_excuse(self, stop, reported, omissions):
        if not self.work.is_due(stop):
            return True
        return not omissions.could_visit(stop) if stop.is_point else self._lies_on(stop, reported)


def _by_columns(stops):
    """Group stops by the columns of their tables. The widest come first, since they tell rows apart best."""
    groups = defaultdict(list)
    for stop in stops:
        groups[tuple(stop.row.cells)].append(stop)
    return sorted(groups.items(), key=lambda group: -len(group[0]))


def _by_key(stops):
    groups = defaultdict(list)
    for stop in stops:
        groups[tuple(map(_value, stop.row.cells.values()))].append(stop)
    return groups


def _written_key(row, columns):
    return tuple(_value(row.get(f"original_{name}" if name in ADDED else name, "")) for name in columns)


def _value(cell):
    try:
        return float(cell)
    except ValueError:
        # A spreadsheet is kept from taking text for a formula by an apostrophe.
        return cell.strip().removeprefix("'")


def _right_m(path, spot):
    """Measure how far to the right of a path a point is."""
    along_m = path.project(spot)
    behind, ahead = (np.array(path.interpolate(max(along_m + step_m, 0)).coords[0]) for step_m in (-0.5, 0.5))
    (east, north), (x, y) = ahead - behind, spot.coords[0] - behind
    return (x * north - y * east) / (np.hypot(east, north) or 1)
