"""Whether a plan works in the right part of the network, and has a reason for all that it leaves out."""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from tests.checker.given.columns import Column, vehicle_named
from tests.checker.network import reverse
from tests.checker.vehicles import away_m

# Each costs a search of the map, so of a long list only so many are tried.
MOST_TRIED = 60


class Omissions:
    def __init__(self, written, terms, reach, earlier):
        self.written = written
        self.terms = terms
        self.reach = reach
        self.work = reach.work
        self.asked = reach.work.asked
        self.earlier = earlier
        self._assigned = Column(self.work, self.asked.assign)
        self._tried = 0

    @cached_property
    def _parts(self):
        """The parts that the vehicles work in. Where the rule leaves a doubt, what was served settles it."""
        served = {line.steps[0] for line in self.written.working + self.earlier.lines}
        parts = set()
        for own in map(self.reach.parts_of, self.asked.vehicles):
            parts.update(own if len(own) == 1 else [part for part in own if served & part.steps])
        return parts

    def can_take(self, step):
        return any(step in part.steps for part in self._parts)

    def spare_vehicles(self):
        """List the vehicles that could take on more: those without limits, and those not all in use."""
        used = Counter(self.terms)
        vehicles = self.asked.vehicles
        return [own for own in vehicles if used[own] < own.count or not (own.max_length or own.max_time)]

    def _takers(self, cell):
        """List the vehicles that would have to take work with this cell of `assign`."""
        if cell:
            return [replace(vehicle_named(cell, self.asked), max_length=None, max_time=None)]
        return self.spare_vehicles()

    def could_visit(self, stop):
        """Say whether a point that is left out is surely in the range of a vehicle that has room."""
        self._tried += 1
        if len(stop.links) > 1 or self._tried > MOST_TRIED:
            return False
        runs = [run for run in self.work.links.runs(*stop.links) if self.can_take(run[0])]
        load = self.asked.stop_load(stop.row.cells)
        takers = [own for own in self._takers(self._assigned.of_stop(stop)) if load <= self.asked.holds(own)]
        # Its kerb may ask for either direction.
        return bool(runs) and any(
            all(self.reach.surely_serves(own, run, 1) for run in runs) for own in takers
        )

    def faults(self):
        yield from self._place_faults()
        if not self.written.unserved and all(row["route"] for row in self.written.stops):
            return
        served = {self.work.links.number.get(line.steps[0]) for line in self.written.working}
        if served.difference(*(part.links for part in self._parts)):
            yield "another part of the network is served than the nearest or largest"
        yield from self._unserved_faults()

    def _unserved_faults(self):
        stops_on = Counter(link for stop in self.work.stops for link in stop.links)
        tried = 0
        for line in self.written.unserved:
            link = self.work.links.number.get(line.steps[0])
            runs = [line.steps, [reverse(step) for step in line.steps[::-1]]]
            runs = [run for run in runs[: 1 if self.asked.both_sides else 2] if self.can_take(run[0])]
            if not runs or tried > MOST_TRIED:
                continue
            tried += 1
            # A pass or a kerb has its own direction, which is the line's.
            if link is not None and (self.work.passes(link) > 1 or self.asked.stop_side):
                runs = runs[:1]
            if all(
                any(
                    self.asked.is_largest(own) and self.reach.surely_serves(own, run, stops_on[link])
                    for own in self._takers(cell)
                    for run in runs
                )
                for cell in self._assigned.of_pass(line)
            ):
                yield f"way {line.way} is reported as unserved, but a round trip can reach it"

    def _place_faults(self):
        """A start or end may be moved only as far as the nearest street of the part that is served."""
        for (number, route), own in zip(self.written.numbered, self.terms, strict=False):
            for word, place, point in (
                ("start", own.start, route[0].points[0]),
                ("end", own.end, route[-1].points[-1]),
            ):
                moved_m = away_m(place, point) if np.ndim(place) else 0
                if moved_m > 2 and self._parts:
                    needed_m = min(self.reach.away_m(place, part.links) for part in self._parts)
                    if moved_m > needed_m * 1.001 + 2:
                        yield f"route {number} has its {word} {moved_m:.0f} m away, not {needed_m:.0f} m"
