"""Borders that fractional trips cross too seldom.

The tasks in and at a set of junctions without a terminal fill a whole number of trips, and each of those
crosses its border twice: a rounded capacity cut. Any border is crossed an even number of times: an odd cut.
Sets are grown from random seeds, always by the junction that widens the border least.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.solver.fleet.bounds.trip_network import TripNetwork
from cpp_gis.solver.fleet.jit.decorators import compiled, inner
from cpp_gis.solver.fleet.paths.dijkstra import Adjacency, Frontier, reach, reset, settle

# Sets are grown from so many junctions in a round, and so often from the terminals, whose cuts gain most.
SEEDS = 400
TERMINAL_SEEDS = 6
# A cut that is short by less than this moves the bound too little to be worth a row.
LEAST_VIOLATION = 0.02
# A set yields its most violated border each time that it has grown by this factor, so that they differ.
GROWTH = 1.15
# Cuts are sought at these shares of the way to the mean of recent solutions, which steadies the rounds.
STEADYING = 0.0, 0.3, 0.7
# The heap takes whole keys from 0 up.
KEY_OFFSET = 1e4
KEY_SCALE = 1e4


class Cuts(NamedTuple):
    """The links of each ``border``, the deadhead passages ``needed`` on them, and if only for parity."""

    border: csr_array
    needed: Floats
    is_odd_cut: Bools


class _Links(NamedTuple):
    """By link: its tasks, their share of a trip, and how often it is passed."""

    tasks: Floats
    share: Floats
    passes: Floats


class _Growth(NamedTuple):
    """A set grows from its ``seed`` to the ``most`` junctions, drawn to demand by the ``weight``."""

    seed: int
    most: int
    weight: float
    noise: float


class CutFinder:
    """Finds cuts on a network, in which all terminals count as one junction."""

    def __init__(self, network: TripNetwork, rng: np.random.Generator) -> None:
        self._network = network
        self._rng = rng
        self._root = int(network.terminals[0])
        tails, heads = np.where(np.isin(network.ends, network.terminals), self._root, network.ends)
        link = np.flatnonzero(tails != heads)
        both_ways = np.r_[tails[link], heads[link]], np.r_[heads[link], tails[link]]
        graph = Adjacency.of(network.junctions, *both_ways, np.zeros(2 * len(link), np.int64))
        self._graph = graph._replace(edge=np.tile(link, 2)[graph.edge])
        self._frontier = Frontier.of(graph)
        self._share = np.where(tails != heads, network.service_share, 0)
        self._junctions = np.unique(both_ways[0])
        self._mean = np.zeros(len(tails))

    def find(self, deadheads: Floats) -> Cuts:
        """Cuts that these passages of each link violate: the deepest, and few that overlap."""
        rng = self._rng
        self._mean += 0.2 * (deadheads - self._mean)
        towards_mean = np.maximum(self._mean - deadheads, 0)
        tasks = self._network.tasks
        points = [_Links(tasks, self._share, tasks + deadheads + step * towards_mean) for step in STEADYING]
        size = len(self._junctions)
        seeds = rng.permutation(self._junctions)[:SEEDS].tolist()
        place = np.full(self._network.junctions, -1)
        order = np.zeros(size + 1, np.int64)
        chances = rng.random(self._network.junctions)
        found = np.zeros((3 * len(tasks) + 3, 2), np.int64)
        borders: list[tuple[Ints, int, int]] = []
        for seed in [self._root] * TERMINAL_SEEDS + seeds:
            most = size if seed == self._root else int(size ** rng.uniform(0.1, 1))
            growth = _Growth(seed, most, rng.uniform(0, 2), 0.01 if rng.random() < 0.5 else 0.3)
            links = points[int(rng.random() * len(points))]
            count = _grow(
                self._graph, links, self._root, growth, chances, self._frontier, place, order, found
            )
            row = 0
            while row < count:
                length, needed = found[row].tolist()
                borders.append((found[row + 1 : row + 1 + length, 0].copy(), needed, found[row + 1, 1]))
                row += 1 + length
        return _select(borders, deadheads)


def _select(borders: list[tuple[Ints, int, int]], deadheads: Floats) -> Cuts:
    """The most violated cuts for their length, as long as their links are on average in less than one."""
    depth = [(needed - deadheads[links].sum()) / math.sqrt(len(links)) for links, needed, _ in borders]
    times_cut = np.zeros(len(deadheads))
    chosen = []
    for index in np.argsort(depth, kind="stable")[::-1]:
        links = borders[index][0]
        if depth[index] > 0 and times_cut[links].sum() < len(links):
            times_cut[links] += 1
            chosen.append(borders[index])
    starts = np.cumsum([0, *(len(links) for links, _, _ in chosen)])
    columns = np.concatenate([starts[:0], *(links for links, _, _ in chosen)])
    return Cuts(
        border=csr_array((np.ones(len(columns)), columns, starts), (len(chosen), len(deadheads))),
        needed=np.array([needed for _, needed, _ in chosen], float),
        is_odd_cut=np.array([is_odd for _, _, is_odd in chosen], bool),
    )


@compiled
def _grow(
    graph: Adjacency,
    links: _Links,
    root: int,
    growth: _Growth,
    chances: Floats,
    frontier: Frontier,
    place: Ints,
    order: Ints,
    found: Ints,
) -> int:
    """Grow one set, and list its violated borders in ``found``. Return the number of rows that they take.

    A border has a row with its length and the deadheads needed, and then one for each link, with whether it
    is an odd cut. A set that is grown from the ``root`` stands for the junctions outside it.
    """
    from_root = growth.seed == root
    share = crossings = crossing_tasks = 0.0
    if from_root:
        for link_share in links.share:
            share += link_share
    size = rows = best_size = best_needed = best_is_odd = 0
    best_violation = LEAST_VIOLATION
    junction = growth.seed
    while junction >= 0:
        place[junction] = size
        order[size] = junction
        size += 1
        for row in range(graph.first[junction], graph.first[junction + 1]):
            link = graph.edge[row]
            other = graph.head[row]
            if place[other] >= 0:
                crossings -= links.passes[link]
                crossing_tasks -= links.tasks[link]
                share -= links.share[link] if from_root else 0.0
                continue
            crossings += links.passes[link]
            crossing_tasks += links.tasks[link]
            share += 0.0 if from_root else links.share[link]
            if other != root:
                widening = _widening(graph, links, place, other, from_root, growth.weight)
                widening += growth.noise * chances[(other + growth.seed + size) % len(chances)]
                reach(frontier, other, int(max(widening + KEY_OFFSET, 0.0) * KEY_SCALE), -1)
        # The sum has gained and lost many terms, so a trace of rounding must not count as a trip.
        for_trips = 2.0 * math.ceil(share - 1e-6)
        for_parity = crossing_tasks + crossing_tasks % 2
        needed = max(for_trips, for_parity)
        if needed - crossings > best_violation:
            best_violation = needed - crossings
            best_size = size
            best_needed = int(needed - crossing_tasks)
            best_is_odd = int(for_parity >= for_trips)
        junction = settle(frontier) if size < growth.most else -1
        if best_size and (junction < 0 or size > GROWTH * best_size + 3):
            rows = _list_border(graph, place, order[:best_size], best_needed, best_is_odd, found, rows)
            best_size = 0
            best_violation = LEAST_VIOLATION
    for index in range(size):
        place[order[index]] = -1
    reset(frontier)
    return rows


@inner
def _widening(
    graph: Adjacency, links: _Links, place: Ints, junction: int, from_root: bool, weight: float
) -> float:
    """The crossings that a junction adds to the border, less a weighted share of those that it needs."""
    widening = 0.0
    for row in range(graph.first[junction], graph.first[junction + 1]):
        link = graph.edge[row]
        if place[graph.head[row]] >= 0:
            widening += (2 * weight * links.share[link] if from_root else 0.0) - links.passes[link]
        else:
            widening += links.passes[link] - (0.0 if from_root else 2 * weight * links.share[link])
    return widening


@inner
def _list_border(
    graph: Adjacency, place: Ints, members: Ints, needed: int, is_odd: int, found: Ints, rows: int
) -> int:
    """Append the border of the first members of a set, if it has links and fits. Return the rows in use."""
    end = rows + 1
    for junction in members:
        for row in range(graph.first[junction], graph.first[junction + 1]):
            if not 0 <= place[graph.head[row]] < len(members):
                if end >= len(found):
                    return rows
                found[end, 0] = graph.edge[row]
                found[end, 1] = is_odd
                end += 1
    if end == rows + 1:
        return rows
    found[rows, 0] = end - rows - 1
    found[rows, 1] = needed
    return end
