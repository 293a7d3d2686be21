"""The default method: a first tour, then the bound on one core and better tours on the other.

The bound is Lagrangian (`lagrangian`), the tours come from its duals (`heuristic`), and on small
networks branch and cut closes what gap is left.
"""

import time
from collections import deque
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing

import numpy as np

from cpp_gis.solver.graph.paths import Paths
from cpp_gis.solver.graph.precision import Precision
from cpp_gis.solver.graph.reach import cyclic_network, reachable_network
from cpp_gis.solver.incumbent import Incumbent
from cpp_gis.solver.postman.bounding import Bounding, Finding
from cpp_gis.solver.postman.euler import any_walk, easy_order
from cpp_gis.solver.postman.heuristic import Heuristic, Orienter
from cpp_gis.solver.postman.lagrangian import Lagrangian
from cpp_gis.solver.postman.tjoin import TJoins
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.result import Tour
from cpp_gis.solver.search import Search

# Putting the last circulation in an easy order takes up to this many times as long as the first ordering.
ORDERING_RESERVE = 6
# With a time limit, so many steps on the bound may be taken during one try at a tour.
STEPS_AHEAD = 6
# These rounds of averaging fit beside putting the last tour in order.
LAST_ROUNDS = 2
# Above this gap, polishing the best circulation gains more than another try does.
ROUGH_GAP = 0.004


def solve_postman(best: Incumbent, search: Search, rounds: int | None = None) -> None:
    """Find a first tour, then raise the bound and improve the tour side by side.

    A number of ``rounds`` asks for a quick answer, with no attempt at a proof.
    """
    rng = np.random.default_rng(search.seed)
    joins = TJoins(best.paths, rng)
    orienter = Orienter(best.network, joins, np.random.default_rng([search.seed, 1]))
    with ThreadPoolExecutor(1) as pool, closing(search.part()) as part:
        starting = pool.submit(Bounding, best.paths, joins, part, rounds != 0)
        opening = pool.submit(lambda: starting.result().open() if rounds is None else None)
        best.offer(orienter.plain())
        best.offer(best.circulation and orienter.reconnected(best.circulation, search))
        began = time.monotonic()
        best.order()
        reserve_s = ORDERING_RESERVE * (time.monotonic() - began)
        if not len(best.walk):
            best.offer_walk(any_walk(best.paths))
        bounding, improving = starting.result(), search.part(reserve_s=reserve_s)
        best.offer_bound(bounding.first_bound)
        if rounds != 0 and not best.optimal:
            improving.wait_for(opening)
            best.offer_bound(bounding.lagrangian.bound)
            _improve(best, orienter, bounding, pool, improving, rounds)
        is_done = rounds is not None or _is_good_enough(best, bounding)
        last = pool.submit(list, bounding.quickly(0 if is_done else LAST_ROUNDS))
        while best.order() and not search.over():
            pass
        best.offer_walk(easy_order(best.network, best.walk))
        if best.optimal or search.timed:
            part.close()
        opening.result()
        last.result()
    best.offer_bound(bounding.lagrangian.bound)


def quick_tour(problem: Problem, search: Search, rounds: int) -> Tour:
    """A tour and a true bound after so many rounds, with no attempt at a proof."""
    best = Incumbent(reachable_network(problem), search)
    solve_postman(best, search, rounds)
    return best.tour()


def bound_cycles(problem: Problem, search: Search, rounds: int) -> float:
    """A bound on the total of any routes that together serve the required links.

    Each runs from the problem's start to its end. Without those each is a cycle, and they need not meet.
    """
    network = cyclic_network(problem)
    joins = TJoins(Paths(network), np.random.default_rng(search.seed))
    lagrangian = Lagrangian(network, joins, connected=problem.start is not None)
    for _ in range(rounds):
        lagrangian.average(search)
    return Precision.of(network).rounded(lagrangian.bound)


def _is_good_enough(best: Incumbent, bounding: Bounding) -> bool:
    return best.optimal or best.cost < (1 + bounding.enough_gap) * best.bound


def _improve(
    best: Incumbent,
    orienter: Orienter,
    bounding: Bounding,
    pool: Executor,
    search: Search,
    rounds: int | None,
) -> None:
    """Without a time limit the two sides keep step, so that the result does not depend on their speed."""
    heuristic = Heuristic(orienter, bounding.lagrangian.guide)
    steps = bounding.fully() if rounds is None else bounding.quickly(rounds)
    circulations = heuristic.circulations(search)
    coming: deque[Future[Finding | None]] = deque()
    while not (_is_good_enough(best, bounding) or search.over()):
        heuristic.guide, bounding.walk = bounding.lagrangian.guide, best.walk
        orienter.cuts = bounding.cuts = best.cuts
        while len(coming) < (STEPS_AHEAD if search.timed else 1):
            coming.append(pool.submit(next, steps, None))
        best.offer(next(circulations, None))
        if best.circulation and (best.network.fragmented or best.cost > (1 + ROUGH_GAP) * best.bound):
            best.offer(orienter.polished(best.circulation, search))
        best.order()
        if not best.optimal and (bounding.cutting or not search.timed):
            search.wait_for(coming[0])
        while not best.optimal and coming and coming[0].done():
            if (found := coming.popleft().result()) is None:
                return
            best.offer_walk(found.walk)
            best.offer(found.circulation)
            best.offer_bound(found.bound)
            if found.repeats is not None:
                best.offer(orienter.repeating(found.repeats, search))
