"""The links of the solver's problem, and the link of each task."""

from dataclasses import dataclass, replace

import numpy as np

from cpp_gis.arrays import Bools, Ints
from cpp_gis.planning.formulate.stop_loops import make_loops
from cpp_gis.planning.model.bans import Run
from cpp_gis.planning.model.network import EITHER
from cpp_gis.planning.rounds.services import Services
from cpp_gis.solver.problem import Turns


@dataclass(frozen=True, eq=False)
class ProblemLinks:
    """The links of the network in their order, and then those that only the solver needs.

    A link whose directions are served apart runs only forward, and its backward side is a further link, so
    that the postman solver can take it. Last come the loops at the points to visit.

    Attributes
    ----------
    link, is_loop
        For each, the link of the network, and whether it is only a loop at the head of that.
    ends, passable, turns
        Its tail and head, whether it may be passed forward and backward, and the turn rules.
    service, task_link
        For each task, its number among the `Services`, and its link here.
    """

    link: Ints
    is_loop: Bools
    ends: Ints
    passable: Bools
    turns: Turns
    service: Ints
    task_link: Ints


def problem_links(
    ends: Ints, is_open: Bools, turns: Turns, services: Services, service: Ints
) -> ProblemLinks:
    """Give each of these services a link on which it is a task."""
    count = len(ends)
    passes = service[~services.is_point[service]]
    served = services.link[passes]
    direction = services.direction[passes]
    is_directed = direction != EITHER
    twofold = np.setdiff1d(served[is_directed & is_open[served].all(axis=1)], served[~is_directed])
    link = np.r_[np.arange(count), twofold]
    passable = is_open[link]
    passable[twofold, 1] = False
    passable[count:, 0] = False
    is_on_added_link = np.isin(served, twofold) & (direction == 1)
    task_link = np.where(is_on_added_link, count + np.searchsorted(twofold, served), served)
    passage = np.arange(2 * count)
    passage[2 * twofold + 1] = 2 * np.arange(count, len(link)) + 1

    calls = service[services.is_point[service]]
    calls = calls[np.argsort(services.priority[calls], kind="stable")]
    leaving = np.zeros(ends.max() + 1, np.int64)
    leaving[ends[:, 0]] = np.arange(count)
    next_piece = leaving[ends[services.link[calls], 1]]
    loops = make_loops(
        ends[link], _renumbered(turns, passage), services.link[calls], passage[2 * next_piece + 1]
    )

    task_link = np.r_[task_link, loops.of_service]
    order = np.argsort(task_link, kind="stable")
    return ProblemLinks(
        link=np.r_[link, loops.beside],
        is_loop=np.arange(len(link) + len(loops.beside)) >= len(link),
        ends=np.r_[ends[link], loops.ends],
        passable=np.r_[passable, is_open[loops.beside]],
        turns=loops.turns,
        service=np.r_[passes, calls][order],
        task_link=task_link[order],
    )


def _renumbered(turns: Turns, passage: Ints) -> Turns:
    """Give each passage in the rules its new number."""

    def moved(run: Run) -> Run:
        return tuple(passage[list(run)].tolist())

    return replace(
        turns,
        before=passage[turns.before],
        after=passage[turns.after],
        banned_sequences=tuple(map(moved, turns.banned_sequences)),
        penalised_sequences=tuple((moved(run), penalty) for run, penalty in turns.penalised_sequences),
    )
