"""Separation of odd, connectivity and subtour cuts: sets that a solution leaves too seldom.

For the first two, candidates are the components of the support and the cuts of a Gomory-Hu tree, built by
Gusfield's method ("Very simple methods for all pairs network flow analysis", 1990).
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.solver.graph.graphs import cheapest_per_key
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.postman.circulation import Cuts
from cpp_gis.solver.search import Search

Counts: TypeAlias = Callable[[Ints], Bools]
Edges: TypeAlias = tuple[Ints, Ints, Floats]

# A cut that is short by less than this moves the bound too little to be worth a row.
LEAST_VIOLATION = 0.01

# The next solution evades a lone cut by stepping just across it, so the next rings are demanded too.
RINGS = 4
LARGEST_RING_STEP = 12

# The next solution evades a subtour cut by a loop through unused links, so one set takes in this many rings.
UNUSED_RINGS = 3

# Minimum cuts take a flow per terminal, so they are kept to parts with at most this many.
MOST_TERMINALS = 400
# SciPy's maximum flow takes integers, so one pass counts as this many.
FLOW_UNITS = 10_000


def odd_cuts(network: Network, deadhead: Floats, search: Search) -> Cuts:
    """Borders that an odd number of required links cross, but less than one deadhead."""
    ends = np.r_[network.link_tail[network.required], network.link_head[network.required]]
    odd = np.bincount(ends, minlength=network.junctions) % 2
    borders = _violated(network, deadhead, odd, lambda inside: inside % 2 == 1, search)
    return _on_counts(network, [0 * borders, borders], 1)


def connectivity_cuts(network: Network, deadhead: Floats, search: Search) -> Cuts:
    """Borders between pieces of required links that are crossed less than twice."""
    marked = np.zeros(network.junctions, np.int64)
    pieces, first = np.unique(network.piece, return_index=True)
    marked[first[pieces >= 0]] = 1
    share = np.where(network.required, 1, deadhead / 2)
    borders = _violated(network, share, marked, lambda inside: (inside > 0) & (inside < marked.sum()), search)
    return _on_counts(network, [borders, borders], 2)


def subtour_cuts(paths: Paths, arcs: Ints, serves: Bools, label: Ints) -> Cuts:
    """Cuts on the turn graph against the subtours that these passages form, but for the longest.

    A tour that serves a link e within a set S of states, and a link f outside it, leaves S:
    leaving(S) >= service(e in S) + service(f outside S) - 1. Each subtour gives three sets: its own arcs;
    both directions of the links that it has to itself; and those with the unused arcs nearby.
    """
    network, serving = paths.network, np.unique(label[serves])
    main = serving[np.bincount(label)[serving].argmax()]
    if not len(others := serving[serving != main]):
        return Cuts.none(network)

    def marks(rows: Ints, columns: Ints, width: int) -> csr_array:
        return csr_array((np.ones(len(rows)), (rows, columns)), shape=(rows.max() + 1, width)).sign()

    every_arc, every_edge = np.arange(network.arcs), np.arange(len(paths.tail))
    link_of = marks(every_arc, network.link, network.links)
    entry, exit_ = (marks(every_arc, end, paths.states) for end in (paths.entry, paths.exit))
    on_cycle = marks(label, arcs, network.arcs)
    sharers = (on_cycle @ link_of).sign().sum(axis=0)
    own = on_cycle[others]
    both_ways = own + own @ link_of @ sparse.diags_array(1.0 * (sharers == 1)) @ link_of.T
    unused, wider = sparse.diags_array(1.0 * (sharers[network.link] == 0)), both_ways
    ends = marks(np.r_[every_arc, every_arc], np.r_[network.tail, network.head], network.junctions)
    for _ in range(UNUSED_RINGS):
        wider = (wider + wider @ ends @ ends.T @ unused).sign()
    inside = (sparse.vstack([own, both_ways, wider], "csr") @ (entry + exit_)).sign()
    starting, ending = (inside @ marks(every_edge, end, paths.states).T for end in (paths.tail, paths.head))
    leaving, entered = starting - starting * ending, inside @ entry.T

    served, owner = network.link[arcs[serves]], label[serves]
    near = served[cheapest_per_key(owner, sharers[served])][serving != main]
    far = served[owner == main][(entered @ link_of).sum(axis=0)[served[owner == main]].argmin()]
    near_arcs, far_arcs = link_of.T.tocsr()[np.tile(near, 3)], link_of.T.tocsr()[np.full(3 * len(near), far)]
    on_service = leaving[:, : network.arcs] - entered * near_arcs + entered * far_arcs
    rows = sparse.hstack([on_service, leaving], "csr")
    rows.eliminate_zeros()
    fingerprint = rows @ np.random.default_rng(0).integers(2**30, size=rows.shape[1])
    return Cuts(rows, np.zeros(rows.shape[0]))[np.unique(fingerprint, return_index=True)[1]]


def _on_counts(network: Network, on_links: list[csr_array], least: float) -> Cuts:
    """Cuts from their entries for each link's service and deadhead."""
    rows = sparse.hstack([part[:, network.link] for part in on_links], "csr")
    rows.resize((rows.shape[0], len(network.count_cost)))
    rows.eliminate_zeros()
    return Cuts(rows, np.full(rows.shape[0], float(least)))


def _violated(network: Network, share: Floats, marked: Ints, counts: Counts, search: Search) -> csr_array:
    """A row for each light set, marking the links that cross its border."""
    links = np.flatnonzero(network.passable)
    edges = network.link_tail[links], network.link_head[links], share[links]
    borders = _light_sets(edges, marked, counts, search)[1]
    entries = borders.data.astype(float), links[borders.indices], borders.indptr
    return csr_array(entries, shape=(borders.shape[0], network.links))


def _light_sets(edges: Edges, marked: Ints, counts: Counts, search: Search) -> tuple[csr_array, csr_array]:
    """Sets whose number of marked nodes ``counts``, and whose borders' shares sum to less than 1.

    Returns a row of members and a row of border edges for each.
    """
    (tails, heads, share), size = edges, len(marked)
    entries = np.repeat([1, -1], len(share)), (np.r_[tails, heads], np.tile(np.arange(len(share)), 2))
    incidence = csr_array(entries, shape=(size, len(share)))

    def joined_above(least: float) -> Ints:
        return components(size, tails[share > least], heads[share > least])

    part, solid = joined_above(1e-6), joined_above(1 - LEAST_VIOLATION)
    candidates = [*_rings(_members(part), abs(incidence), marked, counts)]
    candidates += [_members(joined_above(least)) for least in (0.26, 0.51)]
    candidates += _minimum_cuts(solid, part, edges, marked, counts, search)
    sets = sparse.vstack(candidates, "csr")
    sets = sets[counts(sets @ marked)]
    borders = abs(sets @ incidence)
    borders.eliminate_zeros()
    light = np.flatnonzero(borders @ share < 1 - LEAST_VIOLATION)
    # Sets with no border at all are told apart by their members.
    rng = np.random.default_rng(0)
    fingerprint = borders @ rng.integers(2**40, size=len(share))
    fingerprint = np.where(fingerprint > 0, fingerprint, sets @ rng.integers(2**40, size=size))
    kept = light[np.unique(fingerprint[light], return_index=True)[1]]
    return sets[kept], borders[kept]


def _members(label: Ints) -> csr_array:
    return csr_array((np.ones(len(label), np.int64), (label, np.arange(len(label)))))


def _rings(parts: csr_array, incidence: csr_array, marked: Ints, counts: Counts) -> Iterator[csr_array]:
    """The parts that count, and each grown ring by ring into small parts that do not."""
    counting = counts(parts @ marked)
    touching = parts @ incidence
    neutral = ~counting & (parts.sum(axis=1) <= LARGEST_RING_STEP)
    step = touching @ touching.T @ sparse.diags_array(neutral, dtype=np.int64)
    sets = sparse.eye_array(len(counting), dtype=np.int64, format="csr")[counting]
    for _ in range(1 + RINGS):
        yield sets @ parts
        sets = (sets + sets @ step).sign()


def _minimum_cuts(
    solid: Ints,
    part: Ints,
    edges: Edges,
    marked: Ints,
    counts: Counts,
    search: Search,
) -> list[csr_array]:
    """Minimum cuts between the marked junctions of each part, with its solid groups shrunk to nodes."""
    tails, heads, share = solid[edges[0]], solid[edges[1]], edges[2]
    groups, kept = _members(solid), (tails != heads) & (share > 1e-6)
    size = groups.shape[0]
    half = csr_array((np.rint(share[kept] * FLOW_UNITS), (tails[kept], heads[kept])), shape=(size, size))
    capacity, terminal = (half + half.T).astype(np.int32), counts(groups @ marked)
    group_part = np.zeros(size, np.int64)
    group_part[solid] = part
    terminals = np.bincount(group_part[terminal])
    sides = []
    for number in np.flatnonzero((terminals > 1) & (terminals <= MOST_TERMINALS)):
        nodes = np.flatnonzero(group_part == number)
        graph = capacity[nodes][:, nodes]
        sides += [nodes[side] for side in _gusfield(graph, np.flatnonzero(terminal[nodes]), search)]
    if not sides:
        return []
    rows = np.repeat(np.arange(len(sides)), [len(side) for side in sides])
    chosen = csr_array(
        (np.ones(len(rows), np.int64), (rows, np.concatenate(sides))), shape=(len(sides), size)
    )
    return [chosen @ groups]


def _gusfield(capacity: csr_array, terminals: Ints, search: Search) -> Iterator[Ints]:
    """One side of each light cut in a tree of minimum cuts between the terminals."""
    partner = np.full(len(terminals), terminals[0])
    for index in range(1, len(terminals)):
        if search.over():
            return
        source, sink = terminals[index], partner[index]
        result = csgraph.maximum_flow(capacity, source, sink)
        side = csgraph.breadth_first_order(capacity - result.flow, source, return_predecessors=False)
        partner[(partner == sink) & np.isin(terminals, side)] = source
        if result.flow_value < FLOW_UNITS * (1 - LEAST_VIOLATION):
            yield side
