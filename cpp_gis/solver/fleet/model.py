"""What the fleet search is asked: tasks, vehicles and facilities on the links of a `Problem`."""

import math
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import cached_property
from numbers import Integral, Real
from typing import Literal, Self, TypeAlias

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.problem import Problem, Terminal

Objective: TypeAlias = Literal["total", "longest"]

# Each route has its own paths, files and colour. With more of them, no time limit could be kept.
MOST_ROUTES = 10_000
# In place of a vehicle: any will do.
FREE = -1
# More metres or seconds than any route takes.
VAST = 1e12


class Constraint(Flag):
    """The kinds of rule that depend on the order of a route's tasks, or on which route has them."""

    NONE = 0
    CAPACITY = auto()
    FACILITIES = auto()
    LIMITS = auto()
    CLASSES = auto()
    ASSIGNMENT = auto()
    ORDER = auto()
    EARLIER_PLAN = auto()


@dataclass(frozen=True)
class Vehicle:
    """A vehicle, or several of one kind. Each drives at most one route.

    Attributes
    ----------
    start, end
        As for `Problem`. Without either, the problem's own hold.
    capacity
        The most demand that it serves in one trip.
    max_length, max_time
        The most that its route may take. On a plain `Problem`, length is the cost of the passages,
        and time is the whole cost, with turn penalties and facility visits.
    count
        How many there are. None means as few as will do.
    """

    start: Terminal = None
    end: Terminal = None
    capacity: float = math.inf
    max_length: float = math.inf
    max_time: float = math.inf
    count: int | None = 1

    def __post_init__(self) -> None:
        for name in ("capacity", "max_length", "max_time"):
            if not (isinstance(value := getattr(self, name), Real) and float(value) > 0):
                raise InputError(f"A vehicle's {name} must be a number above 0, not {value!r}.")
        if self.count is not None and not (isinstance(self.count, Integral) and self.count >= 1):
            raise InputError(f"The number of routes must be a whole number from 1 up, not {self.count!r}.")


@dataclass(frozen=True, eq=False)
class Tasks:
    """The services to be made. A link may have several, as for its lanes or its two kerbs.

    Attributes
    ----------
    link
        Each task's link.
    cost
        By task, the cost of serving it forward and backward. ``inf`` rules that direction out.
    demand
        What it takes of a vehicle's capacity.
    priority
        Its class. Each route serves a lower class before a higher one.
    value
        What is lost by leaving it undone, above 0. If not all fits, the most value is served.
    vehicle
        The vehicle that must serve it, whatever limit on length or time that breaks, or `FREE`, which is the
        default. That vehicle has a count of 1, and holds the task's demand.
    position
        Each route serves a lower one before a higher one. NaN, the default, fits anywhere. Tasks have either
        positions or classes.
    """

    link: Ints
    cost: Floats
    demand: Floats
    priority: Ints
    value: Floats
    vehicle: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    position: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        for name, default in (("vehicle", FREE), ("position", np.nan)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.link), default))

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """One task for each required link, all of one class and value."""
        link = np.flatnonzero(problem.required)
        return cls(link, problem.service[link], problem.demand[link], 0 * link, np.ones(len(link)))

    def __len__(self) -> int:
        return len(self.link)


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Where each task was in a plan that is to change as little as need be.

    Attributes
    ----------
    vehicle
        Its vehicle, which has a count of 1. `FREE` if the task is new, or its vehicle is gone.
    trip, side
        The number of its trip, and its direction: 0 forward, 1 backward, and anything else if unknown.
    along
        The length of the route up to the task's middle. It gives the order, and shows changed ways.
    has_lost_route
        Whether a vehicle is gone, so that the others should share its work.
    """

    vehicle: Ints
    trip: Ints
    side: Ints
    along: Floats
    has_lost_route: bool = False


@dataclass(frozen=True)
class Facilities:
    """The nodes at which one trip ends and the next begins, and the ``cost`` of each visit.

    A vehicle ends its last trip at a ``dump`` too, whereas it need not refill before going home.
    Without ``nodes`` each vehicle uses its own start, and one that has no start makes a single trip.
    A visit leaves the street, so no turn rule applies across it.
    """

    nodes: tuple[int | str, ...] = ()
    dump: bool = False
    cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Measure:
    """What a route takes of something that may be limited, such as metres or seconds.

    Attributes
    ----------
    travel
        By link, forward and backward.
    service
        By task, forward and backward, in place of travelling.
    turn
        For each of the problem's `Turns`, in their order. None if turns take nothing.
    visit
        For each visit to a facility.
    """

    travel: Floats
    service: Floats
    turn: Floats | None = None
    visit: float = 0.0


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """Tasks for vehicles. The ``problem`` gives the links, their travel costs and the turn rules.

    A plan is better if it serves more value; then, if the ``fewest`` are asked for, if it uses fewer
    vehicles; and then by the ``objective``.

    Attributes
    ----------
    length, time
        What the vehicles' limits count. See `Vehicle` for the defaults.
    fewest
        Whether to leave vehicles unused if the others can do the work. A vehicle without a count implies it.
    compact
        Whether each route should keep to a district of its own, even if interleaving would save a little.
    sparing
        What deadheads minimise if that brings more tasks within the limits than the cheapest ways do, as the
        quickest ways may under a limit on time.
    earlier
        A plan to start from. Staying close to it then counts for more than the objective.
    """

    problem: Problem
    tasks: Tasks
    vehicles: tuple[Vehicle, ...]
    facilities: Facilities = field(default_factory=Facilities)
    length: Measure | None = None
    time: Measure | None = None
    objective: Objective = "longest"
    fewest: bool = False
    compact: bool = False
    sparing: Measure | None = None
    earlier: EarlierPlan | None = None

    def __post_init__(self) -> None:
        if self.objective not in ("total", "longest"):
            raise InputError(f"The objective must be 'total' or 'longest', not {self.objective!r}.")
        if not (isinstance(cost := self.facilities.cost, Real) and 0 <= float(cost) < math.inf):
            raise InputError(f"The cost of a visit to a facility must be 0 or more, not {cost!r}.")
        if not self.vehicles:
            raise InputError("A fleet needs at least one vehicle.")
        if (count := sum(vehicle.count or 0 for vehicle in self.vehicles)) > MOST_ROUTES:
            raise InputError(f"{count:,} routes are more than the limit of {MOST_ROUTES:,}. Ask for fewer.")

    @cached_property
    def constraints(self) -> Constraint:
        """The kinds of rule that this problem has. A new kind must be listed here, or short cuts skip it."""
        present = {
            Constraint.CAPACITY: any(vehicle.capacity < math.inf for vehicle in self.vehicles),
            Constraint.FACILITIES: bool(self.facilities.nodes) or self.facilities.dump,
            Constraint.LIMITS: len(self.limited) > 0,
            Constraint.CLASSES: len(np.unique(self.tasks.priority)) > 1,
            Constraint.ASSIGNMENT: bool((self.tasks.vehicle != FREE).any()),
            Constraint.ORDER: not np.isnan(self.tasks.position).all(),
            Constraint.EARLIER_PLAN: self.earlier is not None,
        }
        return Constraint(sum(kind.value for kind, is_present in present.items() if is_present))

    def order_matters(self, *, beyond: Constraint = Constraint.NONE) -> bool:
        """Whether a rule may be broken by serving the same tasks in another order.

        A short cut asks this first, and names the kinds that it takes care of itself. So it is not taken for
        a kind that it does not know.
        """
        return bool(self.constraints & ~beyond)

    def without_forced_limits(self) -> Self:
        """The problem for which bounds hold: a vehicle with assigned tasks may exceed its length and time."""
        if Constraint.ASSIGNMENT not in self.constraints:
            return self
        vehicles = list(self.vehicles)
        for index in np.unique(self.tasks.vehicle[self.tasks.vehicle != FREE]).tolist():
            own = vehicles[index]
            # A limit stays finite, so that the same measures are limited.
            vehicles[index] = replace(own, max_length=own.max_length + VAST, max_time=own.max_time + VAST)
        return replace(self, vehicles=tuple(vehicles))

    def may_rotate(self, vehicle: Vehicle) -> bool:
        """Whether the vehicle's route is a cycle that can begin anywhere, so long as its first class does."""
        # Such a route makes one trip, whose load and totals are the same from any beginning.
        unaffected = Constraint.CAPACITY | Constraint.FACILITIES | Constraint.LIMITS | Constraint.CLASSES
        unaffected |= Constraint.ASSIGNMENT | Constraint.EARLIER_PLAN
        return self.terminals(vehicle)[0] is None and not self.order_matters(beyond=unaffected)

    @property
    def has_given_routes(self) -> bool:
        """Whether its routes are partly settled by an assignment, an order or an earlier plan."""
        return bool(self.constraints & (Constraint.ASSIGNMENT | Constraint.ORDER | Constraint.EARLIER_PLAN))

    @property
    def open_ended(self) -> bool:
        """Whether there are as many vehicles as the work needs."""
        return any(vehicle.count is None for vehicle in self.vehicles)

    @property
    def is_one_route(self) -> bool:
        """Whether there is just one vehicle."""
        return [vehicle.count for vehicle in self.vehicles] == [1]

    @property
    def has_starts(self) -> bool:
        """Whether no route is a cycle of its own."""
        return all(self.terminals(vehicle)[0] is not None for vehicle in self.vehicles)

    @cached_property
    def travel(self) -> Floats:
        """By link, the cost of travelling forward and backward."""
        return np.column_stack([self.problem.forward_cost, self.problem.backward_cost])

    @cached_property
    def measures(self) -> tuple[Measure, Measure, Measure]:
        """Cost, length and time. The turns of the cost take their penalties."""
        cost = Measure(self.travel, self.tasks.cost, visit=self.facilities.cost)
        return cost, self.length or Measure(self.travel, self.tasks.cost), self.time or cost

    @cached_property
    def limited(self) -> Ints:
        """Which of length and time some vehicle has a limit on."""
        limits = np.array([[vehicle.max_length, vehicle.max_time] for vehicle in self.vehicles], float)
        return np.flatnonzero(np.isfinite(limits).any(axis=0))

    @cached_property
    def all_facilities(self) -> tuple[int | str, ...]:
        """The nodes at which any vehicle can begin another trip."""
        return tuple(dict.fromkeys(node for vehicle in self.vehicles for node in self.facilities_of(vehicle)))

    def terminals(self, vehicle: Vehicle) -> tuple[Terminal, Terminal]:
        """Where a vehicle starts and ends. Both are None if its route is a cycle of its own."""
        if vehicle.start is None and vehicle.end is None:
            start = self.problem.start
            end = self.problem.end
        else:
            start = "anywhere" if vehicle.start is None else vehicle.start
            end = start if vehicle.end is None else vehicle.end
        if start is None and self.facilities.nodes:
            return self.facilities.nodes[0], self.facilities.nodes[0]
        return start, end

    def facilities_of(self, vehicle: Vehicle) -> tuple[int | str, ...]:
        """The nodes at which a vehicle can begin another trip."""
        start = self.terminals(vehicle)[0]
        if self.facilities.nodes or start is None or start == "anywhere":
            return self.facilities.nodes
        return (start,) if self.facilities.dump or vehicle.capacity < math.inf else ()
