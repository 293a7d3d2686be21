"""Routes as numbered steps: an instruction, and the passages that follow it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cpp_gis.output.directions.junctions import Junctions
from cpp_gis.output.directions.manoeuvres import Manoeuvre, find_manoeuvres
from cpp_gis.output.directions.phrases import instruction
from cpp_gis.output.loads import load_after, visit_instruction
from cpp_gis.output.text import distance_text
from cpp_gis.planning.itinerary import Itinerary

# Nobody keeps more served stretches of one step in mind. The map shows them all.
MOST_STRETCHES = 2


class Step(NamedTuple):
    """One instruction, and the way to the next. Lengths are in metres and durations in seconds.

    Attributes
    ----------
    route, trip, number
        All count from 1, the last two within the route. A halt at a facility ends its trip.
    first, end
        Its passages are the rows ``first:end`` of the itinerary's. An arrival or a halt has none.
    served
        The stretches that it serves, each from and to a distance along the step.
    stops
        The numbers of the stops that it visits, which count from 1 within the route.
    total_m, total_s
        From the start of the route to the end of the step.
    demand, load
        The amount that it serves, and what is on board at its end.
    """

    route: int
    trip: int
    number: int
    manoeuvre: Manoeuvre
    instruction: str
    first: int
    end: int
    length_m: float
    duration_s: float
    served: tuple[tuple[float, float], ...]
    stops: range
    total_m: float
    total_s: float
    demand: float
    load: float

    @property
    def served_m(self) -> float:
        """The length that it serves."""
        return sum((end - start for start, end in self.served), 0.0)

    def work(self, units: str) -> str:
        """Say whether the step serves or only travels, or which part of it serves."""
        if not self.served:
            return "travel" if self.end > self.first else ""
        if self.served == ((0.0, self.length_m),):
            return "serve"
        if len(self.served) > MOST_STRETCHES:
            return f"serve {distance_text(self.served_m, units)} in {len(self.served)} parts"
        return "serve " + " and ".join(self._stretch(start, end, units) for start, end in self.served)

    @property
    def visits(self) -> str:
        """The stops in words, which a spreadsheet does not take for a date as it does ``3-5``."""
        if len(self.stops) > 1:
            return f"stops {self.stops[0]} to {self.stops[-1]}"
        return f"stop {self.stops[0]}" if self.stops else ""

    def _stretch(self, start_m: float, end_m: float, units: str) -> str:
        length = distance_text(end_m - start_m, units)
        if start_m == 0:
            return f"the first {length}"
        return (
            f"the last {length}"
            if end_m == self.length_m
            else f"{length} after {distance_text(start_m, units)}"
        )


# Every output needs the steps, and an itinerary never changes.
_known: WeakKeyDictionary[Itinerary, tuple[Step, ...]] = WeakKeyDictionary()


def steps_of(itinerary: Itinerary) -> tuple[Step, ...]:
    """Return the steps of all routes, in order."""
    if itinerary not in _known:
        _known[itinerary] = tuple(_steps(itinerary))
    return _known[itinerary]


def route_rows(itinerary: Itinerary) -> dict[int, range]:
    """Return the rows of the passages of each route, by its number."""
    numbers, firsts, counts = np.unique(itinerary.passages["route"], return_index=True, return_counts=True)
    return {
        int(n): range(first, first + count) for n, first, count in zip(numbers, firsts, counts, strict=True)
    }


def _steps(itinerary: Itinerary) -> Iterator[Step]:
    junctions, table = Junctions(itinerary.streets), itinerary.passages
    columns = {name: table[name].tolist() for name in table.columns.drop("geometry")}
    for route, rows in route_rows(itinerary).items():
        own = {name: column[rows.start : rows.stop] for name, column in columns.items()}
        yield from _route_steps(itinerary, junctions, route, rows, own)


def _route_steps(
    itinerary: Itinerary, junctions: Junctions, route: int, rows: range, columns: dict[str, list[Any]]
) -> Iterator[Step]:
    """Yield the steps of a route, given its rows of the passages, and their columns."""
    serves, trips, demands = columns["serve"], columns["trip"], columns["demand"]
    passages = [
        2 * link + (not ahead) for link, ahead in zip(columns["link"], columns["forward"], strict=True)
    ]
    visits = [visit for visit in itinerary.facility_visits if visit.route == route]
    # The time at a facility moves from the passage that holds it to a step of its own.
    moving_s = columns["duration_s"].copy()
    for visit in visits:
        moving_s[max(visit.after - 1, 0)] -= visit.duration_s
    along_m, along_s = [0.0, *accumulate(columns["length_m"])], [0.0, *accumulate(moving_s)]
    manoeuvres = find_manoeuvres(junctions, passages, columns["u_turn"], along_m, visits)
    closed = junctions.start_of(passages[0]) == junctions.start_of(passages[-1] ^ 1)
    stop_rows = np.zeros(0, int) if itinerary.stop_rows is None else itinerary.stop_rows
    stops_at = (stop_rows[(stop_rows >= rows.start) & (stop_rows < rows.stop)] - rows.start).tolist()

    halted_s = trip_demand = 0.0
    for number, (manoeuvre, following) in enumerate(pairwise([*manoeuvres, manoeuvres[-1]]), start=1):
        first, end = manoeuvre.at, following.at
        runs = [list(run) for serve, run in groupby(range(first, end), serves.__getitem__) if serve]
        origin_m, demand = along_m[first], math.fsum(demands[first:end])
        halt = manoeuvre.visit
        if halt:
            onward = (
                math.fsum(demands[first : bisect_right(trips, trips[first])]) if first < len(trips) else 0.0
            )
            sentence, halt_s, trip_demand = visit_instruction(itinerary, halt, onward), halt.duration_s, 0.0
        else:
            sentence, halt_s, trip_demand = instruction(manoeuvre, closed), 0.0, trip_demand + demand
        halted_s += halt_s
        yield Step(
            route=route,
            trip=trips[max(end - 1, 0)],
            number=number,
            manoeuvre=manoeuvre,
            instruction=sentence,
            first=rows.start + first,
            end=rows.start + end,
            length_m=along_m[end] - origin_m,
            duration_s=along_s[end] - along_s[first] + halt_s,
            served=tuple((along_m[run[0]] - origin_m, along_m[run[-1] + 1] - origin_m) for run in runs),
            stops=range(bisect_left(stops_at, first) + 1, bisect_left(stops_at, end) + 1),
            total_m=along_m[end],
            total_s=along_s[end] + halted_s,
            demand=demand,
            load=load_after(itinerary, route, trip_demand),
        )
