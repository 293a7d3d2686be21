"""From one tour to several routes."""

import math
import os

import numpy as np

from cpp_gis.solver.problem import Floats
from cpp_gis.solver.routes.crews import Route
from cpp_gis.solver.routes.patches import Patches
from cpp_gis.solver.routes.shares import Shares
from cpp_gis.solver.search import Search

# Rounds of the solver for the whole tour, and for each patch while the borders still move.
TOUR_ROUNDS, PATCH_ROUNDS = 8, 2
BALANCING_ROUNDS = 4
BALANCED = 1.01
CUT_BISECTIONS = 12
# If the routes cannot serve all, they choose among the nearest links up to this multiple of their limits.
CHOICE = 6


def tour_to_share(shares: Shares, search: Search) -> Route:
    """One tour of all links that the routes might serve."""
    crews, links = shares.crews, shares.links
    if shares.count and crews.limits:
        lone = shares.outings.trips(crews.home_arcs(links)[0]).lone[0]
        links = links[np.argsort(crews.network.per_link(lone)[links], kind="stable")]
        within = np.cumsum(crews.value[links]) <= CHOICE * shares.count * crews.maximum[1]
        links = links[: max(1, within.sum())]
    return crews.solve(links, search.untimed(), TOUR_ROUNDS)


def cut_tour(shares: Shares, tour: Route) -> None:
    """Offer the tour cut into lengths, as evenly as their number allows."""
    maximum = shares.crews.maximum.copy()
    routes = shares.outings.cut(tour, maximum)
    count, links = shares.count or len(routes), sum(len(route.links) for route in routes)
    low, high = tour.cost / max(count, 1), max((route.cost for route in routes), default=0.0)
    for _ in range(CUT_BISECTIONS if 1 < count >= len(routes) else 0):
        maximum[0] = math.sqrt(low * high)
        trial = shares.outings.cut(tour, maximum)
        if len(trial) <= count and sum(len(route.links) for route in trial) >= links:
            routes, high = trial, maximum[0]
        else:
            low = maximum[0]
    shares.offer(routes, sprawls=count > 1)


def divide_tour(shares: Shares, tour: Route, search: Search) -> None:
    """Offer patches: for the given number of routes, or for as few as keep within the limits."""
    crews, seed = shares.crews, search.seed
    measure = int((tour.usage / crews.maximum).argmax())
    while not search.over():
        count = min(shares.count or len(shares.routes), len(tour.links))
        if len(shares.unserved) and shares.count:
            _balance(shares, tour, measure, count, crews.maximum[measure], search, seed)
        while count > 1 and count * crews.maximum[measure] > tour.usage[measure]:
            total = _balance(shares, tour, measure, count, math.inf, search, seed)
            count -= 1
            if shares.count or total > count * crews.maximum[measure]:
                break
        if (
            not search.timed
            or len(tour.links) == 1
            or (len(shares.routes) == 1 and not len(shares.unserved) and (shares.count or 1) == 1)
        ):
            return
        seed += 1


def _balance(
    shares: Shares, tour: Route, measure: int, count: int, capacity: float, search: Search, seed: int
) -> float:
    """Divide and solve in turn, learning what each route needs beyond its patch. Return the least total."""
    crews, least_total = shares.crews, math.inf
    patches = Patches(crews, tour, measure, count, 0.99 * capacity, _access(shares, measure), seed)
    for _ in range(BALANCING_ROUNDS):
        division, loads = patches.divide()
        routes, sizes = [], loads + patches.overhead
        for patch, links in enumerate(division):
            if search.over():
                return least_total
            if len(links):
                routes.append(crews.solve(links, search.untimed(), PATCH_ROUNDS))
                sizes[patch] = routes[-1].usage[measure]
        if os.environ.get("V2"):
            print(
                "  ",
                round(loads.sum()),
                round(sizes.sum()),
                round(sizes.max() / sizes.mean(), 3),
                (loads + patches.overhead).round(),
                sizes.round(),
            )
        shares.offer(routes)
        least_total = min(least_total, sizes.sum())
        if sizes.max() <= min(capacity, BALANCED * sizes.mean()):
            break
        patches.overhead += 0.8 * (sizes - loads - patches.overhead)
    return least_total


def _access(shares: Shares, measure: int) -> Floats:
    """What it takes to get from the depot to each arc and back."""
    network = shares.crews.network
    if network.closing_arc is None:
        return np.zeros(network.arcs)
    trips = shares.outings.trips(network.closing_arc)
    access: Floats = trips.out[measure] + trips.back[measure]
    return access
