"""Routes as numbered steps: an instruction, and the passages that follow it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cpp_gis.output.directions.junctions import Junctions
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre, find_manoeuvres
from cpp_gis.output.directions.phrases import instruction
from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.output.loads import load_after, visit_instruction
from cpp_gis.output.text import distance_text
from cpp_gis.planning.itinerary import Itinerary

# Nobody keeps more served stretches of one step in mind. The map shows them all.
MOST_STRETCHES = 2
# By whether the first of two stretches begins the step, and whether the second ends it.
_TWO_STRETCHES = {
    (True, True): msgid("serve the first {length} and the last {length2}"),
    (True, False): msgid("serve the first {length} and {length2} after {start2}"),
    (False, True): msgid("serve {length} after {start} and the last {length2}"),
    (False, False): msgid("serve {length} after {start} and {length2} after {start2}"),
}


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
    language
        That of ``instruction``, `work` and `visits`.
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
    language: Language

    @property
    def served_m(self) -> float:
        """The length that it serves."""
        return sum((end - start for start, end in self.served), 0.0)

    def work(self, units: str) -> str:
        """Say whether the step serves, visits stops or only travels, or which part of it serves."""
        language = self.language
        if not self.served and self.stops:
            return language.pgettext("work of a step", "visit")
        if not self.served:
            return language.gettext("travel") if self.end > self.first else ""
        if self.served == ((0.0, self.length_m),):
            return language.gettext("serve")
        if len(self.served) <= MOST_STRETCHES:
            return self._stretches(units)
        return language.ngettext(
            "serve {length} in {count} part",
            "serve {length} in {count} parts",
            len(self.served),
            length=distance_text(self.served_m, units, language),
        )

    @property
    def visits(self) -> str:
        """The stops in words, which a spreadsheet does not take for a date as it does ``3-5``."""
        if len(self.stops) > 1:
            return self.language.gettext("stops {first} to {last}", first=self.stops[0], last=self.stops[-1])
        return self.language.gettext("stop {number}", number=self.stops[0]) if self.stops else ""

    def _stretches(self, units: str) -> str:
        slots = {}
        for suffix, (start_m, end_m) in zip(("", "2"), self.served, strict=False):
            slots[f"start{suffix}"] = distance_text(start_m, units, self.language)
            slots[f"length{suffix}"] = distance_text(end_m - start_m, units, self.language)
        begins_step = self.served[0][0] == 0
        ends_step = self.served[-1][1] == self.length_m
        if len(self.served) == 2:
            return self.language.gettext(_TWO_STRETCHES[begins_step, ends_step], **slots)
        if begins_step:
            return self.language.gettext("serve the first {length}", **slots)
        if ends_step:
            return self.language.gettext("serve the last {length}", **slots)
        return self.language.gettext("serve {length} after {start}", **slots)


# Every output needs the steps, and an itinerary never changes.
_known: WeakKeyDictionary[Itinerary, dict[Language, tuple[Step, ...]]] = WeakKeyDictionary()


def steps_of(itinerary: Itinerary, language: Language = ENGLISH) -> tuple[Step, ...]:
    """Return the steps of all routes, in order. Only their words depend on the language."""
    by_language = _known.setdefault(itinerary, {})
    if language not in by_language:
        by_language[language] = tuple(_steps(itinerary, language))
    return by_language[language]


def route_rows(itinerary: Itinerary) -> dict[int, range]:
    """Return the rows of the passages of each route, by its number."""
    numbers, firsts, counts = np.unique(itinerary.passages["route"], return_index=True, return_counts=True)
    return {
        int(n): range(first, first + count) for n, first, count in zip(numbers, firsts, counts, strict=True)
    }


def _steps(itinerary: Itinerary, language: Language) -> Iterator[Step]:
    junctions = Junctions(itinerary.streets)
    table = itinerary.passages.join(itinerary.schedule.of("passage")[["end_s", "trip_demand"]])
    columns = {name: table[name].tolist() for name in table.columns.drop("geometry")}
    visit_ends = list(itinerary.schedule.of("facility")[["route", "end_s"]].itertuples(index=False))
    for route, rows in route_rows(itinerary).items():
        own = {name: column[rows.start : rows.stop] for name, column in columns.items()}
        yield from _route_steps(itinerary, junctions, route, rows, own, visit_ends, language)


def _route_steps(
    itinerary: Itinerary,
    junctions: Junctions,
    route: int,
    rows: range,
    columns: dict[str, list[Any]],
    visit_ends: list[tuple[int, float]],
    language: Language,
) -> Iterator[Step]:
    """Yield a route's steps, given its rows of the passages, their columns, and when all visits end."""
    serves = columns["serve"]
    trips = columns["trip"]
    demands = columns["demand"]
    passages = [
        2 * link + (not ahead) for link, ahead in zip(columns["link"], columns["forward"], strict=True)
    ]
    visits = [visit for visit in itinerary.facility_visits if visit.route == route]
    visit_ends_s = iter([end_s for own, end_s in visit_ends if own == route])
    along_m = [0.0, *accumulate(columns["length_m"])]
    manoeuvres = find_manoeuvres(junctions, passages, columns["u_turn"], along_m, visits)
    closed = junctions.start_of(passages[0]) == junctions.start_of(passages[-1] ^ 1)
    stop_rows = np.zeros(0, int) if itinerary.stop_rows is None else itinerary.stop_rows
    stops_at = (stop_rows[(stop_rows >= rows.start) & (stop_rows < rows.stop)] - rows.start).tolist()
    # A stop that needs no service of its street lies at the end of its passage.
    ends_at_stop = {at for at in stops_at if not serves[at]}

    total_s = trip_demand = 0.0
    for number, (manoeuvre, following) in enumerate(pairwise([*manoeuvres, manoeuvres[-1]]), start=1):
        first, end = manoeuvre.at, following.at
        runs = [list(run) for serve, run in groupby(range(first, end), serves.__getitem__) if serve]
        origin_m = along_m[first]
        begin_s = total_s
        halt = manoeuvre.visit
        if halt:
            onward = (
                math.fsum(demands[first : bisect_right(trips, trips[first])]) if first < len(trips) else 0.0
            )
            sentence = visit_instruction(itinerary, halt, onward, language)
            total_s = next(visit_ends_s)
            trip_demand = 0.0
        elif manoeuvre.kind is Kind.U_TURN and first - 1 in ends_at_stop:
            sentence = language.gettext(
                "Make a U-turn after stop {number}", number=bisect_left(stops_at, first)
            )
        else:
            sentence = instruction(manoeuvre, closed, language)
        if end > first:
            total_s = columns["end_s"][end - 1]
            trip_demand = columns["trip_demand"][end - 1]
        yield Step(
            route=route,
            trip=trips[max(end - 1, 0)],
            number=number,
            manoeuvre=manoeuvre,
            instruction=sentence,
            first=rows.start + first,
            end=rows.start + end,
            length_m=along_m[end] - origin_m,
            duration_s=total_s - begin_s,
            served=tuple((along_m[run[0]] - origin_m, along_m[run[-1] + 1] - origin_m) for run in runs),
            stops=range(bisect_left(stops_at, first) + 1, bisect_left(stops_at, end) + 1),
            total_m=along_m[end],
            total_s=total_s,
            demand=math.fsum(demands[first:end]),
            load=load_after(itinerary, route, trip_demand),
            language=language,
        )
