"""A lower bound for plans of many trips, with one-ways and turns.

`load_flow` knows what the trips' ways to and from their terminals cost, but sees every link as two-way. The
postman solver knows one-ways, turns and parity, but sees one tour. So the cost of each deadhead passage is
split: the flow takes the price that its duals need, and the postman solver the rest. The two bounds add up.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.bounds.load_flow import DeadheadBound, LoadFlow
from cpp_gis.solver.fleet.bounds.postman_problem import Discount, postman_problem
from cpp_gis.solver.fleet.bounds.trip_network import trip_network
from cpp_gis.solver.fleet.model import FleetProblem
from cpp_gis.solver.fleet.paths.routing_graph import RoutingGraph
from cpp_gis.solver.postman.auto import bound_cycles
from cpp_gis.solver.search import Search

# Without a time limit, cuts are added until the pivots times the rows come to this: about half a second.
# On a town the flow alone takes more, and cuts would add only a per cent.
UNTIMED_WORK = 3e7
# With one, they may take this share of it. The annealing has less of a core meanwhile.
CUTTING_SHARE = 0.5
# The postman solver's rounds. Four more gain up to 2%, and take as long again.
ROUNDS = 2
TIMED_ROUNDS = 6
# Without a time limit it is not run again for less than this share of what the services cost.
LEAST_GAIN = 0.03
# The duals are chosen for plans of up to this multiple of the fewest routes. They are true for any number.
LIKELY_ROUTES = 1.3


@dataclass(frozen=True)
class TripBound:
    """Ways to bound a plan: each a bound on its deadhead at some prices, and one on the rest of its cost."""

    splits: tuple[tuple[DeadheadBound, float], ...] = ()

    def value(self, fewest_routes: int, most_routes: int) -> float:
        """What a plan with a number of routes between these costs at least, visits aside."""
        values = (deadhead.value(fewest_routes, most_routes) + rest for deadhead, rest in self.splits)
        return max(values, default=0.0)


def bound_trips(
    fleet: FleetProblem,
    graph: RoutingGraph,
    tasks: Ints,
    fewest_routes: int,
    search: Search,
    *,
    has_tour_bound: bool = False,
    is_sparse: bool = False,
) -> TripBound:
    """The bound for these tasks. It is empty if one trip may do, if trips end anywhere, or out of time.

    Where the caller ``has_tour_bound``, the postman solver runs again only if that can gain much. For a
    job that ``is_sparse`` it would be slow and weak, and does not run.
    """
    network = None if search.over() else trip_network(fleet, graph, tasks, fewest_routes)
    if network is None:
        return TripBound()
    likely_routes = sum(
        vehicle.count or math.ceil(LIKELY_ROUTES * fewest_routes) for vehicle in fleet.vehicles
    )
    if not len(network.facilities):  # Then too few routes would leave the flow nowhere to go.
        likely_routes = len(tasks)
    programme = LoadFlow(network, fewest_routes, likely_routes, search.seed)
    bounds = programme.solve(search, search.part(CUTTING_SHARE), math.inf if search.timed else UNTIMED_WORK)
    if bounds is None:
        return TripBound()
    whole, without_parity = bounds
    service = float(fleet.tasks.cost[tasks].min(axis=1).sum())
    alone = whole, service
    gains_little = without_parity.value(fewest_routes, likely_routes) < LEAST_GAIN * service
    if search.over() or is_sparse or (has_tour_bound and gains_little and not search.timed):
        return TripBound((alone,))
    discount = Discount(*np.zeros((2, len(fleet.travel))))
    discount.deadhead[network.link] = without_parity.price
    terminals = [fleet.terminals(vehicle) for vehicle in fleet.vehicles]
    if network.ends_at_dump:
        terminals = [(start, dump) for start, _ in terminals for dump in fleet.all_facilities]
    problem = postman_problem(fleet, graph, tasks, terminals, discount).problem
    rest = bound_cycles(problem, search, TIMED_ROUNDS if search.timed else ROUNDS)
    return TripBound((alone, (without_parity, rest)))
