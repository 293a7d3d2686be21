"""The parts into which one-ways and turn restrictions break a network."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Ints, components
from cpp_gis.planning.model.network import Network, exceeded_limits, legal_passages
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.reach.turns import list_turns
from cpp_gis.solver.graph.reach import round_trip_parts
from cpp_gis.solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Part:
    """The passages that one round trip can cover, and the metres of wanted service among them."""

    passages: Ints
    wanted_m: float


def wanted_parts(network: Network, work: Work) -> list[Part]:
    """List the parts that have wanted streets, the one with the most first.

    What is done still counts, or the last outing in a town would go to some stray fragment.
    """
    is_wanted = work.concerned.ravel()
    parts = []
    for passages in _round_trip_parts(network):
        links = passages[is_wanted[passages]] // 2
        if len(links):
            served = links if work.both_sides else np.unique(links)
            parts.append(Part(passages, network.length_m[served].sum()))
    return sorted(parts, key=lambda part: -part.wanted_m)


def leads_on(network: Network, reachable: Bools, junction: int, *, to_tour: bool) -> bool:
    """Say whether a legal way leads from a junction to the reachable part, or else from there to it."""
    passages = np.flatnonzero(reachable)
    within = int(network.ends.ravel()[passages[0]])
    # There is such a way if a link in the other direction would close a round trip.
    way_back = (within, junction) if to_tour else (junction, within)
    needed = np.r_[passages, network.open.size]
    parts = _round_trip_parts(network, way_back)
    return any(np.isin(needed, part).all() for part in parts if len(part) >= len(needed))


def _round_trip_parts(network: Network, *one_ways: tuple[int, int]) -> list[Ints]:
    ends = np.vstack([network.ends, *one_ways])
    cost = np.vstack([np.where(network.open, 1, np.inf), *[(1, np.inf)] * len(one_ways)])
    turns = list_turns(network).rules
    return round_trip_parts(Problem(ends[:, 0], ends[:, 1], cost[:, 0], cost[:, 1], turns=turns))


def why_unreachable(network: Network, reachable: Bools) -> NDArray[np.object_]:
    """Give for each link the first rule that would keep it from the reachable part."""
    legal = legal_passages(network.streets)
    links = network.streets.links
    is_on_request = (links["role"] == "on_request").to_numpy()
    is_closed = is_on_request & np.asarray(links.get("needs_permit", False))
    on_map = legal & (network.open.any(axis=1) | ~is_on_request)[:, None]
    limits = exceeded_limits(network.streets)
    fits = limits == ""
    joined = partial(_joined, network, reachable)
    causes = {
        f"It is closed to the {network.streets.profile} profile.": is_closed,
        "It has no direction that is always open.": ~legal.any(axis=1),
        "No usable street joins it to the rest.": ~joined(on_map, strong=False),
        "One-way streets leave no way there and back.": ~joined(on_map, strong=True),
        "Streets that the vehicle is too large for leave no way there and back.": ~joined(
            on_map & fits, strong=True
        ),
        "Avoided streets leave no way there and back.": ~joined(network.open, strong=True),
    }
    otherwise = "Banned turns leave no way there and back."
    reasons = np.select(list(causes.values()), list(causes), otherwise).astype(object)
    link, side = np.nonzero(legal & ~(legal & fits).any(axis=1, keepdims=True))
    reasons[link] = [f"The vehicle exceeds its limit: {tag}." for tag in limits[link, side]]
    return reasons


def _joined(network: Network, reachable: Bools, passable: Bools, *, strong: bool) -> Bools:
    origin = network.ends.ravel()
    passages = np.flatnonzero(passable)
    component = components(origin.max() + 1, origin[passages], origin[passages ^ 1], strong=strong)
    tail, head = component[network.ends].T
    return np.asarray((tail == head) & np.isin(tail, component[origin[reachable.ravel()]]))
