"""Services as a `FleetProblem`: its links and tasks, their costs in metres or seconds, and its vehicles."""

from dataclasses import dataclass, replace

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.options.table import Options
from cpp_gis.planning.model.bans import Run
from cpp_gis.planning.model.fleet import Terminals
from cpp_gis.planning.model.network import EITHER, Network, either_way
from cpp_gis.planning.reach.last_resort import cost_factors, needed_passages
from cpp_gis.planning.reach.turns import TurnTable, list_turns
from cpp_gis.planning.rounds.services import Services
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Measure, Tasks
from cpp_gis.solver.problem import Problem, Turns

KMH_PER_METRE_A_SECOND = 3.6
# If not all fits, a class is worth this many times the next. The whole range must stay within what the
# search's whole numbers can tell apart.
CLASS_WORTH = 1e3
WORTH_RANGE = 1e6


@dataclass(frozen=True, eq=False)
class Formulation:
    """A fleet problem, and what its links and tasks stand for.

    The problem has the links of the network, in their order. A link whose directions are served apart runs
    only forward there, and its backward side is a further link, so that the postman solver can take it.

    Attributes
    ----------
    link
        For each link of the problem, that of the network.
    service
        For each task, its number among the `Services`.
    driving_s
        By task, the seconds that its link takes forward and backward, without its stops.
    time
        The seconds that travel, service, turns and facilities take, with their waits and stops.
    turns
        The turns between the passages of the network, in the order of the problem's.
    """

    fleet: FleetProblem
    link: Ints
    service: Ints
    driving_s: Floats
    time: Measure
    turns: TurnTable


def formulate(network: Network, services: Services, terminals: Terminals, options: Options) -> Formulation:
    """State the services that can be reached for the solver."""
    turns = list_turns(network)
    count = len(network.open)
    service = np.flatnonzero(either_way(services.passages))
    served = services.link[service]
    direction = services.direction[service]
    is_directed = direction != EITHER
    is_open = needed_passages(
        network, services.to_serve, terminals, turns.rules, is_directed=bool(is_directed.any())
    )

    twofold = np.setdiff1d(served[is_directed & is_open[served].all(axis=1)], served[~is_directed])
    link = np.r_[np.arange(count), twofold]
    passable = is_open[link]
    passable[twofold, 1] = False
    passable[count:, 0] = False
    is_on_added_link = np.isin(served, twofold) & (direction == 1)
    task_link = np.where(is_on_added_link, count + np.searchsorted(twofold, served), served)
    order = np.argsort(task_link, kind="stable")
    service = service[order]
    task_link = task_link[order]
    allowed = passable[task_link] & (services.direction[service, None] != [1, 0])

    length_m = np.column_stack([network.length_m[link]] * 2)
    length = Measure(length_m, length_m[task_link])
    travel_s, serving_s = _durations(network, options.speed_kmh, options.service_kmh)
    driving_s = serving_s[link[task_link]]
    service_s = driving_s + services.standing_s[service, None]
    time = Measure(travel_s[link], service_s, turns.delay_s, options.facility_s)
    cost, other = (time, length) if options.minimize == "time" else (length, time)
    limit = min(vehicle.max_time if other is time else vehicle.max_length for vehicle in terminals.vehicles)
    factor = cost_factors(network)[link, None]
    deadhead = np.where(passable, cost.travel * factor, np.inf)
    problem = Problem(
        network.ends[link, 0],
        network.ends[link, 1],
        deadhead[:, 0],
        deadhead[:, 1],
        required=np.isin(np.arange(len(link)), task_link),
        turns=_renumbered(turns.rules, count, twofold),
    )
    tasks = Tasks(
        task_link,
        cost=np.where(allowed, cost.service, np.inf),
        demand=services.demand[service],
        priority=services.priority[service],
        value=_values(services, service, network.length_m),
    )
    fleet = FleetProblem(
        problem,
        tasks,
        terminals.vehicles,
        Facilities(tuple(dict.fromkeys(terminals.facilities)), bool(options.dump), cost.visit),
        length,
        time,
        options.objective,
        compact=options.objective == "longest",
        sparing=replace(other, travel=other.travel * factor) if limit < np.inf else None,
    )
    return Formulation(fleet, link, service, driving_s, time, turns)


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


def _renumbered(turns: Turns, link_count: int, twofold: Ints) -> Turns:
    """Move the backward passages of the twofold links to the links that were added for them."""
    passage = np.arange(2 * link_count)
    passage[2 * twofold + 1] = 2 * (link_count + np.arange(len(twofold))) + 1

    def moved(run: Run) -> Run:
        return tuple(passage[list(run)].tolist())

    return replace(
        turns,
        before=passage[turns.before],
        after=passage[turns.after],
        banned_sequences=tuple(map(moved, turns.banned_sequences)),
        penalised_sequences=tuple((moved(run), penalty) for run, penalty in turns.penalised_sequences),
    )
