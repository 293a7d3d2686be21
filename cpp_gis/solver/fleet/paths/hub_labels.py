"""Hub labels: each node's cheapest ways to and from a few hubs, one of which is on any shortest path.

This is pruned landmark labelling. Hubs are taken in order of importance, and the search from each stops
wherever earlier hubs already give the distance. Importance is how many paths of a sample a node would cover.
"""

from typing import NamedTuple

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.solver.fleet.jit.decorators import Indices, compiled, inlined, inner
from cpp_gis.solver.fleet.paths.dijkstra import UNREACHABLE, Adjacency, Frontier, expand, reach, reset, settle

# The columns of a label's entry. The edge leads towards the hub, and other measures follow the cost.
RANK = 0
EDGE = 1
COST = 2

# Each label has room for so many more entries before all are moved.
SLACK = 24
# A sample has this many times the graph's nodes. A larger one gives hardly shorter labels.
SAMPLE_SIZE = 4
# A round takes the nodes that cover at least this share of what the best one does.
WORTH_TAKING = 0.2
# So that the nodes beside a root do not look important, a tree counts for at most this share of its size.
TREE_SHARE = 8


class Labels(NamedTuple):
    """The label of node ``v`` is the ``entries`` from ``first[v]`` to ``end[v]``, by rank of hub."""

    first: Ints
    end: Ints
    entries: Indices


class Side(NamedTuple):
    """The edges as seen from a hub, outward or inward, and each edge's end that is nearer to the hub."""

    graph: Adjacency
    near_end: Ints
    usage: Ints


class Forest(NamedTuple):
    """Sampled trees of the paths that no hub covers yet. Parents come before their children."""

    node: Indices
    parent: Indices
    size: Indices
    most_counted: Indices


def label_graph(nodes: int, ends: Ints, usage: Ints, hubs: Ints, *, complete: bool) -> tuple[Labels, Labels]:
    """The labels of the ways from each node to its hubs, and of those from the hubs to it.

    ``ends`` has each edge's tail and head, and ``usage`` its cost and other measures. The given ``hubs``
    come first. Unless the labels are to be ``complete``, they answer only for paths that end in those.
    """
    outward, inward = (Side(Adjacency.of(nodes, a, b, usage[:, 0]), a, usage) for a, b in (ends, ends[::-1]))
    empty = Labels(
        np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros((0, COST + usage.shape[1]), np.int32)
    )
    to_hubs = from_hubs = empty
    frontier = Frontier.of(outward.graph)
    # By rank of hub. No node is a hub twice.
    known = np.full(nodes, UNREACHABLE)
    is_hub = np.zeros(nodes, bool)
    rng = np.random.default_rng(0)
    while True:
        while len(hubs):
            # A hub adds at most one entry to a label, and a call ends with the hub that fills one.
            to_hubs = _with_room(to_hubs, SLACK)
            from_hubs = _with_room(from_hubs, SLACK)
            rank = int(is_hub.sum())
            added = _add_hubs((outward, inward), (to_hubs, from_hubs), hubs, rank, frontier, known)
            is_hub[hubs[:added]] = True
            hubs = hubs[added:]
        if is_hub.all() or not complete:
            return to_hubs, from_hubs
        # Sampling stops with the tree that passes the sample's size, and a tree has each node at most once.
        forest = Forest(*np.zeros((4, (SAMPLE_SIZE + 1) * nodes), np.int32))
        roots = rng.permutation(np.flatnonzero(~is_hub))
        size = _sample(outward, (to_hubs, from_hubs), roots, forest, frontier, known)
        hubs = _next_hubs(Forest(*(column[:size] for column in forest)), is_hub)


def _with_room(labels: Labels, room: int) -> Labels:
    size = labels.end - labels.first
    first = np.cumsum(size + room) - size - room
    moved = Labels(
        first, first + size, np.empty((first[-1] + size[-1] + room, labels.entries.shape[1]), np.int32)
    )
    _copy(labels, moved)
    return moved


def _next_hubs(forest: Forest, is_hub: Bools) -> Ints:
    """Choose greedily among the nodes that cover most. Once paths are short, any order will do."""
    cover = np.bincount(forest.node, np.minimum(forest.size, forest.most_counted), len(is_hub))
    waiting: Ints = np.flatnonzero(~is_hub)
    waiting = waiting[np.argsort(-cover[waiting], kind="stable")]
    if (least := WORTH_TAKING * cover[waiting[0]]) < SAMPLE_SIZE:
        return waiting
    waiting = waiting[: (cover[waiting] >= least).sum()]
    places = Adjacency.of(
        len(is_hub), forest.node.astype(np.int64), *np.zeros((2, len(forest.node)), np.int64)
    )
    taken: Ints = waiting[: _take_covering(forest, places, waiting, least)]
    return taken


@compiled
def _copy(old: Labels, new: Labels) -> None:
    for node in range(len(old.first)):
        for entry in range(old.end[node] - old.first[node]):
            for column in range(old.entries.shape[1]):
                new.entries[new.first[node] + entry, column] = old.entries[old.first[node] + entry, column]


@compiled
def _add_hubs(
    sides: tuple[Side, Side],
    labels: tuple[Labels, Labels],
    hubs: Ints,
    rank: int,
    frontier: Frontier,
    known: Ints,
) -> int:
    """Add hubs to the labels until one of those is full. Return how many were added."""
    for index, hub in enumerate(hubs):
        full = False
        for direction in range(2):
            side = sides[direction]
            own = labels[direction]
            others = labels[1 - direction]
            _begin(own, hub, frontier, known)
            while True:
                node = _next_uncovered(side.graph, others, frontier, known)
                if node < 0:
                    break
                full |= _append(others, side, node, rank + index, frontier.via[node])
            _finish(own, hub, frontier, known)
        if full:
            return index + 1
    return len(hubs)


@compiled
def _sample(
    side: Side, labels: tuple[Labels, Labels], roots: Ints, forest: Forest, frontier: Frontier, known: Ints
) -> int:
    """Grow trees from the roots until the forest is full. Return its size."""
    size = 0
    for root in roots:
        first = size
        _begin(labels[0], root, frontier, known)
        while True:
            node = _next_uncovered(side.graph, labels[1], frontier, known)
            if node < 0:
                break
            # A settled node no longer needs its edge, so that holds its place in the forest.
            edge = frontier.via[node]
            frontier.via[node] = size
            forest.node[size] = node
            forest.size[size] = 1
            forest.parent[size] = frontier.via[side.near_end[edge]] if edge >= 0 else -1
            size += 1
        _finish(labels[0], root, frontier, known)
        for place in range(size - 1, first - 1, -1):
            forest.most_counted[place] = 2 + (size - first) // TREE_SHARE
            if place > first:
                forest.size[forest.parent[place]] += forest.size[place]
        if size > SAMPLE_SIZE * len(known):
            break
    return size


@compiled
def _take_covering(forest: Forest, places: Adjacency, nodes: Ints, least: float) -> int:
    """Move to the front each node that still covers enough after those before it. Return their number."""
    taken = 0
    for node in nodes:
        cover = 0
        for row in range(places.first[node], places.first[node + 1]):
            place = places.edge[row]
            cover += min(forest.size[place], forest.most_counted[place]) * _is_uncovered(forest, place)
        if cover >= least:
            nodes[taken] = node
            taken += 1
            for row in range(places.first[node], places.first[node + 1]):
                place = places.edge[row]
                covered = forest.size[place] * _is_uncovered(forest, place)
                while place >= 0 and covered:
                    forest.size[place] -= covered
                    place = forest.parent[place]
    return taken


@inlined
def _is_uncovered(forest: Forest, place: int) -> bool:
    while place >= 0 and forest.size[place]:
        place = forest.parent[place]
    return place < 0


@inner
def _begin(own: Labels, root: int, frontier: Frontier, known: Ints) -> None:
    for entry in range(own.first[root], own.end[root]):
        known[own.entries[entry, RANK]] = own.entries[entry, COST]
    reach(frontier, root, 0, -1)


@inner
def _finish(own: Labels, root: int, frontier: Frontier, known: Ints) -> None:
    for entry in range(own.first[root], own.end[root]):
        known[own.entries[entry, RANK]] = UNREACHABLE
    reset(frontier)


@inner
def _next_uncovered(graph: Adjacency, labels: Labels, frontier: Frontier, known: Ints) -> int:
    """Settle nodes up to the next whose distance no hub gives, or -1. ``known`` is the root's label."""
    while True:
        node = settle(frontier)
        if node < 0:
            return -1
        # Late hubs are near, so they are the likeliest to cover a short path.
        entry = labels.end[node] - 1
        first = labels.first[node]
        distance = frontier.distance[node]
        while entry >= first and _through_hub(labels, entry, known) > distance:
            entry -= 1
        if entry < first:
            expand(frontier, graph, node)
            return node


@inlined
def _through_hub(labels: Labels, entry: int, known: Ints) -> int:
    row = np.uint64(entry)  # An index without a sign is spared a test, and this is the innermost loop.
    return int(known[np.uint32(labels.entries[row, RANK])] + labels.entries[row, COST])


@inlined
def _append(labels: Labels, side: Side, node: int, rank: int, edge: int) -> bool:
    """Give the node an entry for the newest hub, which it reaches by this edge. Say if its label is full."""
    entries = labels.entries
    entry = labels.end[node]
    entries[entry, RANK] = rank
    entries[entry, EDGE] = edge
    for measure in range(side.usage.shape[1]):
        entries[entry, COST + measure] = 0
        if edge >= 0:
            before = entries[labels.end[side.near_end[edge]] - 1, COST + measure]
            entries[entry, COST + measure] = before + side.usage[edge, measure]
    labels.end[node] += 1
    return bool(entry + 1 == (labels.first[node + 1] if node + 1 < len(labels.first) else len(entries)))
