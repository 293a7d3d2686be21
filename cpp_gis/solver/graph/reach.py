"""What one tour can reach. Decided on the turn graph, since a ban can cut off a street."""

from collections.abc import Iterator
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import islice

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.errors import InputError
from cpp_gis.solver.graph.graphs import totals
from cpp_gis.solver.graph.network import Network, build_network
from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.problem import Problem, name_links

# Turn bans can put a link into several strong components, and the search among those is exponential.
MOST_CHAINS = 200


def round_trip_parts(problem: Problem) -> list[Ints]:
    """The passages of each part that one round trip can cover."""
    network = build_network(problem)
    part = strong_parts(Paths(network), network.real)
    order = np.argsort(part, kind="stable")
    order = order[part[order] >= 0]
    groups = np.split(network.passage[order], np.flatnonzero(np.diff(part[order])) + 1)
    return [np.unique(group) for group in groups if len(group)]


def reachable_network(problem: Problem) -> Network:
    """The network of the arcs that a tour can use, with their stages."""
    network = build_network(problem)
    paths = Paths(network)
    part = strong_parts(paths, np.ones(network.arcs, bool))
    if (closing := network.closing_arc) is None:
        wanted = network.required[network.link] & (part >= 0)
        pairs = np.unique(part[wanted] * network.links + network.link[wanted])
        covered = np.bincount(pairs // network.links, minlength=paths.states + 1)
        stage = (part == covered.argmax()) - 1
        usable = np.isin(part, np.flatnonzero(covered == covered.max()))
    elif part[closing] >= 0:
        usable = part == part[closing]
        chains = islice(_chains(paths, usable, closing), MOST_CHAINS)
        stage = min(chains, key=lambda stage: len(_missed(network, stage)))
    else:
        raise InputError(
            f"No way leads from {problem.start} along the required links to {problem.end}. "
            "Choose another start or end."
        )
    if len(missed := _missed(network, stage)):
        trip = "round trip" if closing is None or problem.start == problem.end != "anywhere" else "way"
        raise InputError(
            f"No {trip} can join these required links to the rest: {name_links(problem, missed)}. "
            "Make them optional, or add links that lead there and back."
        )
    return replace(network, stage=stage).with_arcs(usable)


def cyclic_network(problem: Problem) -> Network:
    """The network of the arcs that any closed walks can use, if the closing link may be passed at will."""
    network = build_network(problem)
    network = replace(network, travel=np.where(network.real, network.travel, 0))
    usable = strong_parts(Paths(network), np.ones(network.arcs, bool)) >= 0
    if len(missed := _missed(network, usable - 1)):
        raise InputError(f"No round trip passes these required links: {name_links(problem, missed)}.")
    return replace(network, stage=usable - 1).with_arcs(usable)


def _missed(network: Network, stage: Ints) -> Ints:
    return np.setdiff1d(np.flatnonzero(network.required), network.link[stage >= 0])


def _chains(paths: Paths, usable: Bools, closing: int) -> Iterator[Ints]:
    """Each arc's stage on chains of strong components from start to end, until one has all required links.

    A chain is a longest path in the condensation. If it misses a link, each arc of that is forced in turn.
    """
    network = paths.network
    edges = np.r_[usable, usable[network.turns.before] & usable[network.turns.after]]
    edges[closing] = False
    label = components(paths.states, paths.tail[edges], paths.head[edges], strong=True)
    tails, heads, size = label[paths.tail], label[paths.head], label.max() + 1
    inner, onward = edges & (tails == heads), np.flatnonzero(edges & (tails != heads))
    first, last = int(heads[closing]), int(tails[closing])
    into: dict[int, list[int]] = {}
    for edge in onward.tolist():
        into.setdefault(int(heads[edge]), []).append(edge)
    order = [*TopologicalSorter({node: tails[its].tolist() for node, its in into.items()}).static_order()]

    def longest(worth: Floats) -> Ints:
        within = totals(tails[inner], worth[inner], size)
        total, via = within.copy(), {}
        for node in filter(into.__contains__, order):
            via[node] = max(into[node], key=lambda edge: total[tails[edge]] + worth[edge])
            total[node] += total[tails[via[node]]] + worth[via[node]]
        chain = [last]
        while chain[-1] != first:
            chain.append(int(tails[via[chain[-1]]]))
        position = np.full(size, -1)
        position[chain[::-1]] = 2 * np.arange(len(chain))
        stage, steps = np.where(inner, position[tails], -1), [via[node] for node in chain[:-1]]
        stage[steps] = position[tails[steps]] + 1
        stage[closing] = 2 * len(chain) - 1
        return stage[: network.arcs]

    waiting: list[list[int]] = [[]]
    while waiting:
        forced, worth = waiting.pop(), np.zeros(len(edges))
        worth[: network.arcs] = network.required[network.link]
        worth[forced] = network.arcs + 1
        yield (stage := longest(worth))
        if not len(missed := _missed(network, stage)):
            return
        if (stage[forced] >= 0).all():
            waiting += [[*forced, int(arc)] for arc in np.flatnonzero(usable & (network.link == missed[0]))]


def strong_parts(paths: Paths, arcs: Bools) -> Ints:
    """Each arc's strongly connected part when only these arcs are used; -1 if it is on no cycle."""
    edges = np.r_[arcs, np.ones(len(paths.cost) - len(arcs), bool)]
    label = components(paths.states, paths.tail[edges], paths.head[edges], strong=True)
    return np.where(arcs & (label[paths.entry] == label[paths.exit]), label[paths.entry], -1)
