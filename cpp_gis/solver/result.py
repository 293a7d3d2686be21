"""What the solver answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np

from cpp_gis.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Tour:
    """A walk that serves every required link once. Costs are in the unit of the problem.

    Attributes
    ----------
    links, forward, serves
        For each passage in order: its link, whether it runs from tail to head, and whether it is
        the one that serves the link.
    cost
        Service, deadhead and turn penalties together.
    deadhead_cost
        The part of ``cost`` spent on passages that do not serve.
    lower_bound
        No tour costs less.
    optimal
        Whether it is proven that no tour is cheaper.
    notes
        What the method has to say about its result.
    """

    links: Ints
    forward: Bools
    serves: Bools
    cost: float
    deadhead_cost: float
    lower_bound: float
    optimal: bool
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float:
        """The fraction by which the cost may exceed the optimum."""
        return relative_gap(self.cost, self.lower_bound)


EMPTY_TOUR = Tour(np.zeros(0, np.int64), np.zeros(0, bool), np.zeros(0, bool), 0.0, 0.0, 0.0, optimal=True)


class Visit(NamedTuple):
    """A stop at the dump or refill ``node``, after so many ``passages``, and the trip's ``load``."""

    passages: int
    node: int | str
    load: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Route(Tour):
    """One vehicle's tour. Its ``cost`` includes its visits to facilities, and it has no bound of its own.

    Attributes
    ----------
    vehicle
        Which of the given vehicles drives it, from 0.
    tasks
        For each passage, the task that it serves, or -1. In `solve_routes` a task is a link.
    trips
        For each passage, its trip: 1, and one more after each visit.
    visits
        Its stops at facilities, in order.
    """

    vehicle: int
    tasks: Ints
    trips: Ints
    visits: tuple[Visit, ...] = ()

    @classmethod
    def of(cls, tour: Tour, tasks: Ints, vehicle: int = 0) -> "Route":
        """A tour as a route of one trip."""
        return cls(**vars(tour), vehicle=vehicle, tasks=tasks, trips=np.ones(len(tasks), np.int64))


class Needs(NamedTuple):
    """The capacity and limits with which a ``vehicle`` could serve a task. Infinite if no way leads there.

    The vehicle is the one that lacks least. A measure that no vehicle limits is 0.
    """

    capacity: float
    length: float
    time: float
    vehicle: int


@dataclass(frozen=True, eq=False)
class Routes(Sequence[Route]):
    """A sequence of tours that share the required links. Costs are in the unit of the problem.

    Attributes
    ----------
    tours
        One for each vehicle, in their order; of those without a count, only the ones that are used.
        The route of a vehicle that has no work is empty.
    cost
        That of the longest route, or of all together, as the objective was.
    lower_bound
        As many routes cannot serve the same links at less cost.
    optimal
        Whether the bound meets the cost.
    too_far
        Links that no vehicle can serve, each with the capacity and limits that would do.
    left_out
        Other required links for which the routes had no room.
    routes_lower_bound
        Where the fewest routes are wanted and all links are served that can be: no plan has fewer routes.
    total_gap
        Where ``cost`` is that of the longest route: the fraction by which the total may exceed that of any
        plan with as many routes, and none longer.
    """

    tours: tuple[Route, ...]
    cost: float
    lower_bound: float
    optimal: bool
    too_far: dict[int, Needs] = field(default_factory=dict)
    left_out: tuple[int, ...] = ()
    routes_lower_bound: int | None = None
    total_gap: float | None = None

    @property
    def gap(self) -> float:
        """The fraction by which the cost may exceed the optimum."""
        return relative_gap(self.cost, self.lower_bound)

    @overload
    def __getitem__(self, index: int) -> Route: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Route]: ...
    def __getitem__(self, index: int | slice) -> Route | Sequence[Route]:
        return self.tours[index]

    def __len__(self) -> int:
        return len(self.tours)


def relative_gap(cost: float, bound: float) -> float:
    """The fraction by which a cost exceeds its bound."""
    return max(cost / bound - 1, 0.0) if bound > 0 else float(cost > 0)
