"""The cycle method: a deadhead matrix, an assignment, its cycles, and their merge.

It takes one-way links. Enumeration extends it to two-way ones, by trying forward, backward and both on each.
"""

from itertools import product

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.solver.classic.refusals import refuse_beyond, two_way_links
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.graph.reach import reachable_network
from cpp_gis.solver.incumbent import Incumbent
from cpp_gis.solver.postman.euler import merge_walks
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.search import Search

# The assignment takes cubic time: a few seconds at this size.
MOST_ARCS = 3_000

SCATTERED = "The required links are not connected, so the result may not be optimal. Try the method auto."

# 3^10 assignments of a few dozen arcs take some seconds. Larger ones must be fewer.
MOST_TWO_WAY = 10


def deadhead_matrix(problem: Problem) -> Floats:
    """The cheapest deadhead from the end of each required link to the beginning of each.

    Rows and columns are the required links in their order, which must be one-way. The diagonal is
    infinite, but a lone link follows itself. Costs are in the unit of the problem.
    """
    return successor_costs(*_required_arcs(problem))


def assignment_cycles(problem: Problem) -> list[list[int]]:
    """The cycles of the cheapest assignment before they are merged, each as its links in order of service."""
    paths, arcs = _required_arcs(problem)
    successor, _ = assign(successor_costs(paths, arcs))
    return [paths.network.link[arcs[cycle]].tolist() for cycle in follow(successor)]


def solve_by_cycles(best: Incumbent, search: Search) -> None:
    """Optimal if the required links are one-way and connected."""
    network = best.network
    refuse_beyond("cycles", network, links=MOST_ARCS, two_way=0)
    arcs = np.flatnonzero(network.required[network.link])
    successor, deadhead = assign(successor_costs(best.paths, arcs))
    offer_merged(best, arcs, successor)
    best.offer_bound(network.service[arcs].sum() + deadhead)


def successor_costs(paths: Paths, arcs: Ints) -> Floats:
    """Step 1: the deadhead matrix."""
    matrix: Floats = paths.matrix(arcs)
    if len(arcs) > 1:
        np.fill_diagonal(matrix, np.inf)
    return matrix


def assign(matrix: Floats) -> tuple[Ints, float]:
    """Step 2: the arc that is served next after each, and the deadhead in all."""
    from scipy.optimize import linear_sum_assignment  # A plain tour must not wait for this import.

    arcs, successor = linear_sum_assignment(matrix)
    return successor, float(matrix[arcs, successor].sum())


def follow(successor: Ints) -> list[list[int]]:
    """Step 3: the cycles that the successors form."""
    cycles: list[list[int]] = []
    seen = np.zeros(len(successor), bool)
    for arc in range(len(successor)):
        if not seen[arc]:
            cycles.append([])
        while not seen[arc]:
            seen[arc] = True
            cycles[-1].append(arc)
            arc = int(successor[arc])
    return cycles


def offer_merged(best: Incumbent, arcs: Ints, successor: Ints) -> None:
    """Step 4: merge the cycles at the nodes that they share, or else by a detour."""
    best.offer_walk(merge_walks(best.paths, [best.paths.through(arcs[cycle]) for cycle in follow(successor)]))
    if best.network.scattered:
        best.notes.append(SCATTERED)


def _required_arcs(problem: Problem) -> tuple[Paths, Ints]:
    network = reachable_network(problem)
    refuse_beyond("cycles", network, links=MOST_ARCS, two_way=0)
    return Paths(network), np.flatnonzero(network.required[network.link] & network.real)


def solve_by_enumeration(best: Incumbent, search: Search) -> None:
    """Run the cycle method on each of the 3^k choices. Optimal if the required links are connected."""
    network, two_way = best.network, two_way_links(best.network)
    most_links = int(MOST_ARCS / 1.5 ** min(len(two_way), MOST_TWO_WAY))
    refuse_beyond("enumerate", network, links=most_links, two_way=MOST_TWO_WAY)
    arcs = np.flatnonzero(network.required[network.link])
    matrix = best.paths.matrix(arcs)
    if network.required.sum() > 1:
        np.fill_diagonal(matrix, np.inf)

    one_way = np.flatnonzero(~np.isin(network.link[arcs], two_way)).tolist()
    choices = [([a], [a + 1], [a, a + 1]) for a in np.searchsorted(network.link[arcs], two_way).tolist()]
    # Of two passes, the one serves for which service adds least to the cost of travel.
    extra = network.service - np.where(np.isinf(network.travel), 0, network.travel)
    passing, least = (network.service - extra)[arcs], np.inf
    for choice in product(*choices):
        kept = one_way + [arc for kept_arcs in choice for arc in kept_arcs]
        successor, deadhead = assign(matrix[np.ix_(kept, kept)])
        cost = passing[kept].sum() + deadhead + extra[arcs[one_way]].sum()
        cost += sum(extra[arcs[kept_arcs]].min() for kept_arcs in choice)
        if cost < least:
            least, cheapest = cost, (arcs[kept], successor)
        if search.over():
            break
    else:
        best.offer_bound(least)
    offer_merged(best, *cheapest)
