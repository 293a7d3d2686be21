"""The parts into which one-ways and turn restrictions break a network."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Ints, components
from cpp_gis.options.table import Options
from cpp_gis.planning.job import Job, exceeded_limits, legal_passages
from cpp_gis.planning.turns import list_turns
from cpp_gis.solver.graph.reach import round_trip_parts
from cpp_gis.solver.problem import Problem


@dataclass(frozen=True, eq=False)
class Part:
    """The passages that one round trip can cover, and the metres of wanted service among them."""

    passages: Ints
    wanted_m: float


def wanted_parts(job: Job, options: Options) -> list[Part]:
    """List the parts that have wanted streets, the one with the most first.

    What is done still counts, or the last outing in a town would go to some stray fragment.
    """
    is_wanted, parts = job.wanted.ravel(), []
    for passages in _round_trip_parts(job, options):
        links = passages[is_wanted[passages]] // 2
        if len(links):
            parts.append(Part(passages, job.length_m[links if job.both_sides else np.unique(links)].sum()))
    return sorted(parts, key=lambda part: -part.wanted_m)


def leads_on(job: Job, options: Options, junction: int, *, to_tour: bool) -> bool:
    """Say whether a legal way leads from a junction to the reachable part, or else from there to it."""
    reachable = np.flatnonzero(job.reachable)
    within = int(job.ends.ravel()[reachable[0]])
    # There is such a way if a link in the other direction would close a round trip.
    way_back = (within, junction) if to_tour else (junction, within)
    needed = np.r_[reachable, job.open.size]
    parts = _round_trip_parts(job, options, way_back)
    return any(np.isin(needed, part).all() for part in parts if len(part) >= len(needed))


def _round_trip_parts(job: Job, options: Options, *one_ways: tuple[int, int]) -> list[Ints]:
    ends = np.vstack([job.ends, *one_ways])
    cost = np.vstack([np.where(job.open, 1, np.inf), *[(1, np.inf)] * len(one_ways)])
    turns = list_turns(job, options).rules
    return round_trip_parts(Problem(ends[:, 0], ends[:, 1], cost[:, 0], cost[:, 1], turns=turns))


def why_unreachable(job: Job) -> NDArray[np.object_]:
    """Give for each link the first rule that would keep it from the reachable part."""
    legal = legal_passages(job.streets)
    links = job.streets.links
    is_on_request = (links["role"] == "on_request").to_numpy()
    is_closed = is_on_request & np.asarray(links.get("needs_permit", False))
    on_map = legal & (job.open.any(axis=1) | ~is_on_request)[:, None]
    limits = exceeded_limits(job.streets)
    fits = limits == ""
    causes = {
        f"It is closed to the {job.streets.profile} profile.": is_closed,
        "It has no direction that is always open.": ~legal.any(axis=1),
        "No usable street joins it to the rest.": ~_joined(job, on_map, strong=False),
        "One-way streets leave no way there and back.": ~_joined(job, on_map, strong=True),
        "Streets that the vehicle is too large for leave no way there and back.": ~_joined(
            job, on_map & fits, strong=True
        ),
        "Avoided streets leave no way there and back.": ~_joined(job, job.open, strong=True),
    }
    otherwise = "Banned turns leave no way there and back."
    reasons = np.select(list(causes.values()), list(causes), otherwise).astype(object)
    link, side = np.nonzero(legal & ~(legal & fits).any(axis=1, keepdims=True))
    reasons[link] = [f"The vehicle exceeds its limit: {tag}." for tag in limits[link, side]]
    return reasons


def _joined(job: Job, passable: Bools, *, strong: bool) -> Bools:
    origin, passages = job.ends.ravel(), np.flatnonzero(passable)
    component = components(origin.max() + 1, origin[passages], origin[passages ^ 1], strong=strong)
    tail, head = component[job.ends].T
    return np.asarray((tail == head) & np.isin(tail, component[origin[job.reachable.ravel()]]))
