"""The tuning of the fleet search, with the reason for each value. It is private, and may change.

No value here can make a plan illegal or a bound false. To try others, pass them to `search_routes`:

    search_routes(fleet, Search(), Parameters(moves=MoveParameters(most_removed=20)))

*Work* counts elementary steps, such as one place tried for one task. A *heat* is a temperature, as a share of
a typical task's cost. In the cooling, a pair is a first value and a last.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class MoveParameters(NamedTuple):
    """The moves and the penalties. Compiled code reads them, so this is a tuple of plain numbers."""

    # Larger removals are hardly ever put back better, and smaller ones cannot trade load between full trips.
    most_removed: int = 13
    longest_string: int = 7
    # So many tasks that were left out get another chance in each step.
    second_chances: int = 6
    # A task is tried beside so many of its neighbours. More find hardly any better place.
    insert_beside: int = 14
    # The best place is overlooked this often, so that the same removal need not give the same result.
    blink: float = 0.01
    # Trying the ends of other trips, new trips and idle vehicles takes time in step with the routes. So it is
    # done only this often, and for so many routes.
    far_chance: float = 0.1
    far_routes: int = 40
    # An exchange seldom pays unless it joins near tasks: one of so many neighbours, or fewer for a loop.
    partners: int = 12
    splice_beside: int = 6
    # An exchange takes time in step with its string, so one that gains nothing is kept to this many tasks.
    longest_idle_string: int = 60
    # At each review all penalties move by up to the first share, and that of a route which breaks its
    # constraint by the second. Slower steps leave too few feasible plans, and faster ones oscillate.
    common_penalty_step: float = 0.02
    own_penalty_step: float = 0.03
    # Reviews take time in step with the routes, so there is this much work between them for each route.
    work_per_review: int = 500


@dataclass(frozen=True)
class Budget:
    """An amount of work: a base, and so much more for each task."""

    base: float
    per_task: int


@dataclass(frozen=True)
class EffortParameters:
    """The work of each core without a time limit, and the shares of a time limit."""

    # Enough for a town in seconds.
    usual: Budget = Budget(15e6, 500)
    # Districts of one trip need work only at their borders.
    borders: Budget = Budget(3e6, 400)
    # A sparse job has time to spare while its bound is raised.
    sparse: Budget = Budget(20e6, 10_000)
    # A small job is solved long before its budget is spent.
    most_per_task: int = 40_000
    # What a core does in a second, to choose the heat for a time limit. It does less under limits.
    work_per_second: float = 15e6
    # The postman tour is only a start, so it gets this share once it has a first answer.
    tour_share: float = 0.1
    # These are kept for the steps after the annealing: a repair, an easy order, a bound on what is served.
    repair_share: float = 0.01
    easy_order_share: float = 0.04
    late_bound_share: float = 0.05


@dataclass(frozen=True)
class HeatParameters:
    """The first and last heat of the annealing."""

    # Heat undoes what the postman tour knows. So the first heat grows with the work for each task, by this
    # ratio and between these ends.
    work_per_heat: float = 2e5
    least: float = 0.08
    most: float = 0.5
    # So cold that hardly any step for the worse is taken.
    last: float = 0.01
    # Fewer tasks than this are soon in order again, so they can start hotter.
    few_tasks: int = 100
    of_few_tasks: float = 0.7
    # In a sparse job the heat must suffice to change the order of villages. Full trips never recover.
    sparse: float = 3.0
    sparse_with_limits: float = 0.5
    # To trade one task for another, the heat must be near what a task is worth.
    selective: float = 1.0


@dataclass(frozen=True)
class CoolingParameters:
    """How one run of the annealing is divided, and how its prices change."""

    # The cores meet about so often, without a time limit and with one, which needs finer steps to be kept.
    epochs: int = 40
    timed_epochs: int = 300
    # An epoch's work outweighs the meeting, which grows with the plan.
    shortest_epoch: Budget = Budget(10_000, 15)
    # It takes no longer than Ctrl-C may wait.
    longest_epoch: int = 4_000_000
    # With fewer routes or tasks, halves would leave each other too little to exchange.
    fewest_routes_to_halve: int = 4
    fewest_tasks_to_halve: int = 300
    # So many routes in twenty may break a constraint: more at first to move freely, few in the end.
    tolerances: tuple[float, float] = (0.8, 0.2)
    # A penalty starts at this multiple of the cost per unit of its constraint, so that excess does not pay.
    first_penalty: float = 3.0
    # It stays above this multiple, from which it can soon rise again.
    least_penalty: float = 0.2
    # The share of the work that goes to exchanges. A single trip has no loads to trade, so it gets more.
    exchanging: float = 0.2
    exchanging_in_one_trip: float = 0.5
    # Imbalance is charged gently at first, against a share of a route, and in the end against one of a task.
    first_softness: float = 0.02
    last_softness: float = 0.5
    # Likewise against a share of the imbalance itself, so that at first all long routes pass work on.
    spreads: tuple[float, float] = (0.5, 0.05)
    # Away from other trips, the postman tour leaves little to gain. So a task with one among so many
    # neighbours is picked this much more often.
    border_neighbours: int = 13
    border_weight: int = 8
    # The ends of a trip with more tasks are too far from most of them to be worth trying.
    short_trip: int = 100
    # If not all fits, a task's value counts for so many times its usual cost: in the end, far more than cost.
    value_prices: tuple[float, float] = (3.0, 30.0)
    # Where each trip counts as a vehicle, so many more stand by. A step seldom opens more than one.
    spare_vehicles: int = 4


@dataclass(frozen=True)
class FirstPlanParameters:
    """The plans from which the annealing starts."""

    # So few scattered tasks are annealed into a good order sooner than the postman solver finds one.
    most_tasks_without_tour: int = 400
    # That rough tour gets this work at each of these temperatures, which leaves it within a few per cent.
    rough_work_per_task: int = 1_000
    most_rough_work: int = 3_000_000
    rough_temperatures: tuple[float, ...] = (3, 1, 0.3, 0.1, 0.02)
    # So many bisections cut the tour evenly to within a per cent.
    cut_bisections: int = 8
    # If the time is up, they end once the longest route is within this multiple of the best.
    even_enough: float = 1.1
    # In a first choice of tasks, one that costs twice the usual for its value counts as this share further.
    dearness: float = 0.25


@dataclass(frozen=True)
class FleetSizeParameters:
    """The attempts to do with fewer routes."""

    # Each attempt takes its share of the work from the final annealing, so they are few, short and cool.
    attempts: int = 4
    attempt_share: float = 0.2
    attempt_heat: float = 0.2
    # Annealing may save this share of what a plan takes, so one that is over its limits by less is tried.
    hoped_saving: float = 0.04


@dataclass(frozen=True)
class DistrictParameters:
    """How districts are drawn, and how routes are kept to them."""

    # Districts need some tasks each to mean anything.
    fewest_tasks: int = 12
    # A drawing takes time in step with the tasks. So they are drawn for about this many tasks in all and at
    # most so often, or in this share of a time limit.
    drawing_work: int = 24_000
    most_draws: int = 8
    drawing_share: float = 0.3
    # A layout is drawn at least and at most so often, each time allowing for what its last routes took.
    draws_per_layout: tuple[int, int] = (2, 3)
    # A limit shapes the districts if the vehicles have room for less than this multiple of the work.
    tight: float = 1.2
    # Centres are fitted to a sample of so many tasks for each district, which is quicker than to all.
    sample_per_district: int = 150
    # So many centres are drawn in all, since the layout of a few districts depends on where they start.
    centres_drawn: int = 40
    # More rounds change the cells no further.
    centre_rounds: int = 12
    # Districts follow this share of what their routes turn out to need; all of it would overshoot.
    learning: float = 0.8
    # This share of the longest route's excess is taken to outlast the annealing; of a cell's, half as much.
    unevenness: float = 0.2
    # A route's overhead exceeds the least by at most this share of the mean work, or far districts vanish.
    most_overhead: float = 0.7
    # A tour that serves on a smaller share of its passages seldom crosses itself.
    least_serving: float = 0.4
    # A task outside its route's district is charged this share of its distance from there, so borders can
    # shift but routes do not interleave.
    stray_charge: float = 0.3
    # Districts follow the routes, so a weaker charge by the layout keeps them round. It is a share of the
    # task's cost, for each mean squared radius by which it lies deeper in another cell, up to so many.
    misfit_charge: float = 0.15
    most_misfit: float = 5
    # The annealing pauses at the ends of these spans of its cooling, for the districts to follow the routes.
    spans: tuple[tuple[float, float], ...] = ((0.0, 0.4), (0.4, 0.7), (0.7, 1.0))


@dataclass(frozen=True)
class GivenRouteParameters:
    """How routes that are kept or assigned are changed."""

    # A task leaves its earlier route only to save this multiple of what it usually costs.
    leaving: float = 2.0
    # Where a vehicle has come or gone, work must be passed on through several routes.
    leaving_to_even_out: float = 0.3
    # Otherwise a route sheds work only if it has grown by this share more than the mean. Less moves much.
    most_growth: float = 0.1
    # A way counts as changed if its length differs by more than a map is redrawn.
    changed_length: float = 10.0
    # The work for each task near a change, up to this share of that of a fresh search.
    work_per_task: int = 6_000
    most_work: float = 0.4
    # More heat would undo the earlier order for nothing.
    most_heat: float = 0.3
    # So often one route fewer is tried, where new work needs further routes.
    attempts: int = 3


@dataclass(frozen=True)
class Parameters:
    """All the tuning of one search."""

    effort: EffortParameters = EffortParameters()
    first_plans: FirstPlanParameters = FirstPlanParameters()
    fleet_size: FleetSizeParameters = FleetSizeParameters()
    districts: DistrictParameters = DistrictParameters()
    given: GivenRouteParameters = GivenRouteParameters()
    heat: HeatParameters = HeatParameters()
    cooling: CoolingParameters = CoolingParameters()
    moves: MoveParameters = field(default_factory=MoveParameters)


DEFAULTS = Parameters()
