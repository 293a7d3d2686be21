"""Whether assigned work is on its route, and ordered work in its order."""

import re
from dataclasses import dataclass
from itertools import pairwise

from tests.checker.given.columns import Column, as_read, name_in_fleet, route_number


@dataclass
class Task:
    """A stop or a pass that a route makes, with its cells of `assign` and `order`."""

    name: str
    trip: int
    route_cell: str
    order_cell: str


class Given:
    def __init__(self, written, work, sheet):
        self.written = written
        self.work = work
        self.asked = work.asked
        self._assigned = Column(work, self.asked.assign)
        self._ordered = Column(work, self.asked.order)
        self._visited = [stop for stop, row in sheet.pairs if row["route"]]
        self._tasks = {
            number: list(self._list_tasks(route, sheet.visits(number))) for number, route in written.numbered
        }

    def _list_tasks(self, route, visits):
        """A street comes before the stops on its passage."""
        visits = iter(visits)
        for line in route:
            trip = line.properties.get("trip", 1)
            if line.properties["serve"]:
                link = self.work.links.number.get(line.steps[0])
                yield Task(f"way {line.way}", trip, self._assigned.of_link(link), self._ordered.of_link(link))
            for _, (stop, row) in zip(range(line.stop_count), visits, strict=False):
                # A stop that is served with its street takes no place in the order of the streets.
                has_place = stop.is_point or self._ordered.is_of_stops
                place = self._ordered.of_stop(stop) if has_place else ""
                yield Task(f"stop {row['order']}", trip, self._assigned.of_stop(stop), place)

    def may_break_limits(self, number, trip=None):
        """Say whether a route, or one of its trips, has work that it must do whatever its limits."""
        is_only_route = sum(vehicle.count for vehicle in self.asked.vehicles) == 1
        tasks = (task for task in self._tasks.get(number, ()) if trip in (None, task.trip))
        return any(task.route_cell or (is_only_route and task.order_cell) for task in tasks)

    def faults(self):
        asked = self.asked
        for (number, tasks), stated in zip(self._tasks.items(), self.written.summary["routes"], strict=False):
            for task in tasks:
                if task.route_cell and not self._is_route(task.route_cell, number, stated["name"]):
                    yield f"{task.name} is assigned to {task.route_cell}, but is on route {number}"
            for first, second in pairwise(task for task in tasks if task.order_cell):
                if _place(first) > _place(second):
                    yield f"route {number} has {first.name} before {second.name}, against the order"
        is_total = len(self._tasks) > 1 and self.written.summary["objective"] == "total"
        if is_total and asked.objective != "total" and self._assigned.is_of_stops and self._has_free_point():
            yield "the total is minimised, though some work is free"
        is_route_for_each = asked.assign and not (asked.routes or asked.has_common_limit)
        if is_route_for_each and asked.fleet is None and asked.keep is None:
            most = len(self._assigned.possible_cells()) or 1
            if len(self._tasks) > most:
                yield f"there are {len(self._tasks)} routes, but {asked.assign} names {most}"

    def _has_free_point(self):
        """A stop that is served may be tied to a route by the others on its link."""
        return any(stop.is_point and not self._assigned.of_stop(stop) for stop in self._visited)

    def _is_route(self, cell, number, name):
        if route_number(cell) not in (0, number):
            return False
        if self.asked.fleet is not None:
            return as_read(name) == as_read(name_in_fleet(cell, self.asked))
        return bool(route_number(cell)) or as_read(name) == as_read(cell)


def _place(task):
    return float(re.sub(r"[, ](?=\d{3}\b)", "", task.order_cell).replace(",", "."))
