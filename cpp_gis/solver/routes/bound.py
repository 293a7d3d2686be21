"""A bound on the longest of several routes."""

from dataclasses import replace

import numpy as np

from cpp_gis.solver.joins import Joins
from cpp_gis.solver.paths import Paths
from cpp_gis.solver.precision import Precision
from cpp_gis.solver.pricing import Pricing
from cpp_gis.solver.problem import Ints
from cpp_gis.solver.routes.crews import Crews
from cpp_gis.solver.routes.trips import Trips
from cpp_gis.solver.search import Search

# The ways to the depot leave a gap of some per cent, so a tight bound on the total would be wasted.
ROUNDS = 4


def bound_longest(crews: Crews, links: Ints, count: int, search: Search) -> float:
    """The longest route takes at least its share of the total, and at least the farthest link alone."""
    network, depot = crews.network.requiring(links), crews.network.closing_arc
    # The routes together pass the closing link once each, and without one they need not meet.
    together = replace(network, travel=np.where(network.link == network.real_links, 0, network.travel))
    pricing = Pricing(together, Joins(Paths(together), np.random.default_rng(0)), connected=depot is not None)
    for _ in range(ROUNDS):
        if search.over() or not pricing.average(search):
            break
    bound = pricing.bound / count
    if depot is not None:
        # On its way a route may serve other links, which can be cheaper than travelling them.
        least = np.where(
            network.required[network.link], np.minimum(network.travel, network.service), network.travel
        )
        lone = Trips(crews, Paths(replace(network, travel=least)), depot).lone[0]
        bound = max(bound, float(network.per_link(lone)[links].max()))
    return Precision.of(network).rounded(bound)
