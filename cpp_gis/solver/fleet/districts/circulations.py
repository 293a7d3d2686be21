"""Divide a tour's passages into whole cycles that match the cells of a layout.

A clean border would leave unbalanced junctions all along it, and cost up to a fifth more. So each district
takes the circulation of most profit within the tour. That needs no deadhead that the tour did not have.
"""

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.fleet.districts.connectivity import PARTNERS_AT_JUNCTION
from cpp_gis.solver.fleet.districts.power_diagram import Layout
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.graph.graphs import nearby_pairs
from cpp_gis.solver.graph.turn_graph import listed_turns
from cpp_gis.solver.postman.neighbourhoods import most_profitable_cycles
from cpp_gis.solver.search import Search

# A circulation is sought in the best matching passages, to this multiple of its size, until it is this close.
SCOPE = 2.5
BISECTIONS = 7
CLOSE_ENOUGH = 0.006
# The annealing can even out districts that miss their size by less than this share.
TOO_FAR_OFF = 0.1


def divide_tour(steps: Ints, power: Floats, work: Floats, layout: Layout, search: Search) -> Ints:
    """Each passage's district. The outer ones take their cycles first, so that the rest holds together."""
    owner = np.full(len(work), -1)
    waiting = np.ones(power.shape[1], bool)
    for district in np.argsort(-work @ (power + layout.offset)):
        free = np.flatnonzero(owner < 0)
        if search.over():
            owner[free] = np.where(waiting, power[free], np.inf).argmin(axis=1)
            break
        size = (layout.wanted(work[free].sum(), waiting) - layout.overhead)[district]
        waiting[district] = False
        if waiting.any() and len(free):
            profit = power[free][:, waiting].min(axis=1) - power[free, district]
            free = free[_cycles_of_size(steps[:, free], profit, work[free], size)]
        owner[free] = district
    return owner


def crossings(encoding: Encoding, passage: Ints, junction: Ints) -> Ints:
    """The nodes before and after each passage of the tour, which ends at this junction.

    Two arrivals share a node if each can go on as the other does at no more penalty. So cycles on these
    nodes seldom need a U-turn to part from the tour.
    """
    turns = encoding.fleet.problem.turns
    following = np.roll(passage, -1)
    one, other = nearby_pairs(junction, PARTNERS_AT_JUNCTION)
    one, other = one[one < other], other[one < other]
    arrival = np.array([[one, other], [one, other]])
    like = np.array([[other, one], [one, other]])
    swapped, kept = np.r_[turns.cost, 0][listed_turns(turns, passage[arrival], following[like])].sum(axis=1)
    free = swapped <= kept
    node = components(len(passage), one[free], other[free])
    return np.array([np.roll(node, 1), node])


def _cycles_of_size(steps: Ints, profit: Floats, work: Floats, size: float) -> Bools:
    """The most profitable cycles among balanced steps, under a toll that brings them nearest the size."""
    order = np.argsort(-profit, kind="stable")
    exact, last = np.minimum(np.searchsorted(np.cumsum(work[order]), [size, SCOPE * size]), len(order) - 1)
    scope = order[: last + 1]
    nodes, ends = np.unique(steps[:, scope], return_inverse=True)
    on_rim = np.isin(nodes, steps[:, order[last + 1 :]])
    low, toll, high = profit[order[[last, exact, 0]]]
    stride = max(high - toll, toll - low) / 8
    trials = list[Ints]()
    for _ in range(BISECTIONS):
        cycles = most_profitable_cycles(ends.reshape(2, -1), on_rim, profit[scope] - toll, work[scope], size)
        trials.append(scope[cycles])
        if abs(excess := work[trials[-1]].sum() - size) <= CLOSE_ENOUGH * size:
            break
        low, high = (toll, high) if excess > 0 else (low, toll)
        toll = np.clip((low + high) / 2, toll - stride, toll + stride)
    taken = np.zeros(len(work), bool)
    taken[min(trials, key=lambda trial: abs(work[trial].sum() - size))] = True
    # The size jumps where a whole quarter hangs on one cycle. Then a clean border makes up the difference.
    if abs(excess := work[taken].sum() - size) > TOO_FAR_OFF * size:
        changing = order[taken[order]][::-1] if excess > 0 else order[~taken[order]]
        taken[changing[np.cumsum(work[changing]) <= abs(excess)]] = excess < 0
    return taken
