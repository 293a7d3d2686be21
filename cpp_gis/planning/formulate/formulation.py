"""Services as a `FleetProblem`: its links and tasks, their costs in metres or seconds, and its vehicles."""

from dataclasses import dataclass, replace

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.records import PlanRecord
from cpp_gis.planning.formulate.kept import earlier_plan
from cpp_gis.planning.formulate.links import ProblemLinks, problem_links
from cpp_gis.planning.model.fleet import Fleet, Terminals
from cpp_gis.planning.model.network import EITHER, Network, either_way
from cpp_gis.planning.reach.last_resort import cost_factors, needed_passages
from cpp_gis.planning.reach.turns import TurnTable, list_turns
from cpp_gis.planning.rounds.services import Services
from cpp_gis.solver.fleet.model import FREE, Facilities, FleetProblem, Measure, Tasks
from cpp_gis.solver.problem import Problem
from cpp_gis.streets.model import Streets

KMH_PER_METRE_A_SECOND = 3.6
# If not all fits, a class is worth this many times the next. The whole range must stay within what the
# search's whole numbers can tell apart.
CLASS_WORTH = 1e3
WORTH_RANGE = 1e6


@dataclass(frozen=True, eq=False)
class Formulation:
    """A fleet problem, and what its links and tasks stand for.

    Attributes
    ----------
    links
        The links of the problem, and the service of each task.
    driving_s
        By task, the seconds that its link takes forward and backward, without its stops.
    time
        The seconds that travel, service, turns and facilities take, with their waits and stops.
    turns
        The turns between the passages of the network, in the order of the problem's first.
    """

    fleet: FleetProblem
    links: ProblemLinks
    driving_s: Floats
    time: Measure
    turns: TurnTable


def formulate(network: Network, services: Services, terminals: Terminals, options: Options) -> Formulation:
    """State the services that can be reached for the solver."""
    turns = list_turns(network)
    reached = np.flatnonzero(either_way(services.passages))
    is_directed = bool((services.direction[reached] != EITHER).any())
    is_open = needed_passages(network, services.to_serve, terminals, turns.rules, is_directed=is_directed)
    links = problem_links(network.ends, is_open, turns.rules, services, reached)
    service = links.service
    allowed = links.passable[links.task_link] & (services.direction[service, None] != [1, 0])

    def by_problem_link(values: Floats) -> Floats:
        return np.where(links.is_loop[:, None], 0.0, values[links.link])

    length_m = by_problem_link(np.column_stack([network.length_m] * 2))
    length = Measure(length_m, length_m[links.task_link])
    travel_s, serving_s = map(by_problem_link, _durations(network, options.speed_kmh, options.service_kmh))
    driving_s = serving_s[links.task_link]
    delay_s = np.pad(turns.delay_s, (0, len(links.turns.cost) - len(turns.delay_s)))
    time = Measure(travel_s, driving_s + services.standing_s[service, None], delay_s, options.facility_s)
    cost, other = (time, length) if options.minimize == "time" else (length, time)
    limit = min(vehicle.max_time if other is time else vehicle.max_length for vehicle in terminals.vehicles)
    factor = cost_factors(network)[links.link, None]
    deadhead = np.where(links.passable, cost.travel * factor, np.inf)
    problem = Problem(
        links.ends[:, 0],
        links.ends[:, 1],
        deadhead[:, 0],
        deadhead[:, 1],
        required=np.isin(np.arange(len(links.link)), links.task_link),
        turns=links.turns,
    )
    vehicle = _assigned_vehicles(services, service, terminals)
    capacity = np.array([*(own.capacity for own in terminals.vehicles), np.inf])[vehicle]
    tasks = Tasks(
        links.task_link,
        cost=np.where(allowed, cost.service, np.inf),
        # What is assigned to a vehicle that cannot hold it fills a trip alone, and is reported.
        demand=np.minimum(services.demand[service], capacity),
        priority=services.priority[service],
        value=_values(services, service, network.length_m),
        vehicle=vehicle,
        position=services.position[service],
    )
    # If no work can change its route, each route is to be short.
    objective = "total" if len(vehicle) and (vehicle != FREE).all() else options.objective
    fleet = FleetProblem(
        problem,
        tasks,
        terminals.vehicles,
        Facilities(tuple(dict.fromkeys(terminals.facilities)), bool(options.dump), cost.visit),
        length,
        time,
        objective,
        compact=objective == "longest",
        sparing=replace(other, travel=other.travel * factor) if limit < np.inf else None,
    )
    return Formulation(fleet, links, driving_s, time, turns)


def with_kept_plan(
    formulation: Formulation, kept: PlanRecord, streets: Streets, services: Services, fleet: Fleet
) -> Formulation:
    """Let the solver start from the routes of an earlier plan."""
    earlier = earlier_plan(kept, streets, services, formulation.links.service, fleet)
    return replace(formulation, fleet=replace(formulation.fleet, earlier=earlier))


def _assigned_vehicles(services: Services, service: Ints, terminals: Terminals) -> Ints:
    """With one route, a place in its order is an assignment too: it is kept whatever limit that breaks."""
    if [vehicle.count for vehicle in terminals.vehicles] == [1]:
        return np.where(np.isnan(services.position[service]), services.vehicle[service], 0)
    return services.vehicle[service]


def _values(services: Services, service: Ints, link_m: Floats) -> Floats:
    """If not all fits, an earlier class counts for most, then a stop, and then a metre of street."""
    stop_count = services.stop_count[service]
    priority = services.priority[service]
    length_m = link_m[services.link[service]].clip(0.01)
    value = np.where(stop_count > 0, stop_count, length_m / length_m.sum())
    worth = min(CLASS_WORTH, WORTH_RANGE ** (1 / priority.max(initial=1)))
    return np.asarray(value / worth**priority)


def _durations(network: Network, speed_kmh: float | None, service_kmh: float | None) -> tuple[Floats, Floats]:
    """Return the seconds that it takes to travel and to serve each link, forward and backward."""
    links = network.streets.links
    kmh = links[["forward_kmh", "backward_kmh"]].to_numpy(float, copy=True)
    wait_s = links[["forward_wait_s", "backward_wait_s"]].to_numpy(float, copy=True)
    if speed_kmh:
        kmh[:] = speed_kmh
        wait_s[:] = 0
    at_one_kmh_s = np.repeat(network.length_m[:, None] * KMH_PER_METRE_A_SECOND, 2, axis=1)
    return at_one_kmh_s / kmh + wait_s, at_one_kmh_s / (service_kmh or kmh) + wait_s
