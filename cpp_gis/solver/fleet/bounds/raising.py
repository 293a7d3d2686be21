"""The steps that raise the bounds while the annealing runs. A new bound is called from here."""

from cpp_gis.arrays import Ints
from cpp_gis.solver.fleet.bounds.relaxation import Relaxation
from cpp_gis.solver.fleet.bounds.route_count import fewest_routes
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.search import Search

# Of a time limit, the bound on the number of routes may take this share, which leaves most to that on cost.
ROUTE_COUNT_SHARE = 0.4


def raise_bounds(relaxation: Relaxation, encoding: Encoding, tour: Ints, search: Search) -> None:
    """Raise the relaxation's bounds. The ``tour`` has an orientation of each task, in a good order."""
    fleet = encoding.fleet.without_forced_limits()
    if fleet.earlier and not search.timed:
        # A plan is kept so quickly that the other steps would take most of the time.
        relaxation.refine(encoding, tour, search)
        return
    if (fleet.fewest or fleet.open_ended) and not encoding.single_trips:
        counting = search.part(ROUTE_COUNT_SHARE).untimed()
        relaxation.fewest_routes = fewest_routes(fleet, encoding.tasks, counting)
    relaxation.refine(encoding, tour, search)
    relaxation.price_trips(search)
