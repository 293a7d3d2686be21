"""Streets that are no through route: those for destination traffic, and trunk roads on foot or by bike."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.planning.model.fleet import Terminals
from cpp_gis.planning.model.network import Network, either_way
from cpp_gis.solver.graph.graphs import cheapest_per_key, weighted_graph
from cpp_gis.solver.graph.turn_graph import build_turn_graph
from cpp_gis.solver.problem import Turns
from cpp_gis.streets.model import Streets

# What a metre of deadhead counts for on those that are open. GraphHopper's examples use the same.
COST_FACTOR = 10.0
# In the search for the least use of such streets, a metre of any other only breaks ties.
OTHER_METRE = 1e-4


def with_last_resorts(network: Network, to_do: Bools) -> Network:
    """Mark the links that are no through route, outside the zones that have links ``to_do``."""
    zone, _ = _zones(network.streets, either_way(network.open))
    is_restricted = network.streets.links["last_resort"] != ""
    return replace(network, last_resort=np.asarray(is_restricted & ~np.isin(zone, zone[to_do])))


def cost_factors(network: Network) -> Floats:
    """Return what a metre of deadhead counts for on each link."""
    links = network.streets.links
    zone, entrances = _zones(network.streets, either_way(network.open))
    # Nobody can cut through a zone with one entrance, or through a dead end.
    is_shortcut = (links["last_resort"] == "trunk") | ((entrances[zone] > 1) & _leads_through(network))
    factors = links["cost_factor"].to_numpy(float)
    factors = np.where(is_shortcut, np.maximum(factors, COST_FACTOR), factors)
    # Driving to a stop is work, as serving its link would be.
    return np.asarray(np.where(network.has_point, np.minimum(factors, 1), factors))


def _leads_through(network: Network) -> Bools:
    """Find the destination links that are left when their dead ends are pruned, with any streets beyond."""
    is_open = either_way(network.open)
    left = (network.streets.links["last_resort"] == "destination").to_numpy() & is_open
    # Each connected set of other streets shrinks to one node.
    ends = components(network.ends.max() + 1, *network.ends[is_open & ~left].T)[network.ends]
    links = np.flatnonzero(left)
    while (is_tip := (np.bincount(ends[links].ravel())[ends[links]] == 1).any(axis=1)).any():
        links = links[~is_tip]
    return np.isin(np.arange(len(ends)), links)


def _zones(streets: Streets, usable: Bools) -> tuple[Ints, Ints]:
    """Return each link's zone, and the number of each zone's entrances.

    Destination streets form one zone where they meet away from other streets. Any other link is its own.
    """
    ends = streets.links[["tail", "head"]].to_numpy(np.int64)
    is_inside = (streets.links["last_resort"] == "destination").to_numpy() & usable
    link = np.repeat(np.flatnonzero(is_inside), 2)
    junction = ends[is_inside].ravel()
    is_entrance = np.isin(junction, ends[usable & ~is_inside])
    size = len(ends) + ends.max() + 1
    zone = components(size, link[~is_entrance], len(ends) + junction[~is_entrance])[: len(ends)]
    entered = np.unique(np.c_[zone[link], junction][is_entrance], axis=0)[:, 0]
    return zone, np.bincount(entered, minlength=size)


def needed_passages(
    network: Network, to_serve: Bools, terminals: Terminals, turns: Turns, *, is_directed: bool
) -> Bools:
    """Return the open passages, less the last resorts that no work, start, end or facility needs.

    If the work ``is_directed``, each passage ``to_serve`` must be reached, and otherwise one of each link.
    """
    if not (network.open[network.last_resort].any() and to_serve.any()):
        return network.open
    needed = ~network.last_resort | _around_terminals(network, terminals)
    origin = network.ends.ravel()
    passage, graph = build_turn_graph(turns, network.ends, network.open.ravel(), origin.max() + 1)
    link = passage // 2
    size = len(passage)
    is_work = to_serve.ravel()[passage]

    # The root is a piece of work in the part that has the most of it without any last resort.
    whole = components(size, graph.before, graph.after, strong=True)
    is_work &= whole == np.bincount(whole[is_work]).argmax()
    free = needed[link[graph.before]] & needed[link[graph.after]]
    part = components(size, graph.before[free], graph.after[free], strong=True)
    joined = part == np.bincount(part[is_work]).argmax()
    root = int(np.argmax(joined & is_work))

    metres = (network.length_m[link] + 1) * np.where(needed[link], OTHER_METRE, 1)
    outward_m, came_from = _tree(graph.before, graph.after, metres, root)
    homeward_m, goes_to = _tree(graph.after, graph.before, metres, root)
    work = np.flatnonzero(is_work)
    task = (passage if is_directed else link)[work]
    targets = work[cheapest_per_key(task, np.where(joined, 0, outward_m + homeward_m)[work])]
    targets = targets[~joined[targets]].tolist()

    for parent, distance_m, junctions, at in (
        (came_from, outward_m, terminals.arrivals, origin[passage ^ 1]),
        (goes_to, homeward_m, terminals.departures, origin[passage]),
    ):
        there = np.flatnonzero(np.isin(at, list(junctions)))
        nearest = there[cheapest_per_key(at[there], distance_m[there])].tolist()
        needed[link[_branches(parent, [*targets, *nearest])]] = True
    return np.asarray(network.open & needed[:, None])


def _around_terminals(network: Network, terminals: Terminals) -> Bools:
    """Find the zones within which a route or a trip starts or ends. Any way out of those will do."""
    is_open = either_way(network.open)
    is_inside = (network.streets.links["last_resort"] == "destination").to_numpy() & is_open
    zone, _ = _zones(network.streets, is_open)
    junctions = list(terminals.departures | terminals.arrivals)
    within = np.setdiff1d(junctions, network.ends[is_open & ~is_inside])
    return np.isin(zone, zone[is_inside & np.isin(network.ends, within).any(axis=1)])


def _tree(tails: Ints, heads: Ints, metres: Floats, root: int) -> tuple[Floats, Ints]:
    graph, _ = weighted_graph(len(metres), tails, heads, metres[heads])
    distance, parent = csgraph.dijkstra(graph, indices=root, return_predecessors=True)
    return distance, parent


def _branches(parent: Ints, leaves: list[int]) -> list[int]:
    """List the nodes between these leaves of a tree and its root."""
    seen: set[int] = set()
    for leaf in leaves:
        node = leaf
        while node >= 0 and node not in seen:
            seen.add(node)
            node = int(parent[node])
    return list(seen)
