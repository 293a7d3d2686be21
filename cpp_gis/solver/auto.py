"""The default method: priced parity, with the bound on one core and the tours on the other."""

import os
import time
from collections.abc import Iterator
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress
from itertools import count

import numpy as np

from cpp_gis.solver.best import Best
from cpp_gis.solver.bounding import Bounding, Finding
from cpp_gis.solver.directing import Directing
from cpp_gis.solver.exploring import Explorer
from cpp_gis.solver.joins import Joins
from cpp_gis.solver.ordering.order import any_walk
from cpp_gis.solver.pricing import Pricing
from cpp_gis.solver.resequencing import Sequencer
from cpp_gis.solver.search import Search, TimeUpError
from cpp_gis.solver.sparse import is_sparse, solve_sparse

# Putting the last circulation in an easy order takes up to this many times as long as the first did.
ORDERING_RESERVE = 3
# With a time limit, so many steps on the bound may be taken during one try at a tour.
STEPS_AHEAD = 6
# Another choice among the best circulation's own connectors often shortens it.
TRIES_BETWEEN_POLISHING = 2
# With so few links to serve, the last tour is also improved as a sequence.
MOST_LINKS_TO_RESEQUENCE, ROUNDS_PER_LINK = 60, 25


def solve_by_priced_parity(best: Best, search: Search, rounds: int | None = None) -> None:
    """Find a first tour, then raise the bound and improve the tour side by side.

    A number of ``rounds`` asks for a quick answer, with no attempt at a proof.
    """
    rng = np.random.default_rng(search.seed)
    joins = Joins(best.paths, rng)
    directing = Directing(best.network, joins, rng)
    best.offer(directing.plain())
    best.order()
    if not len(best.walk):
        best.offer_walk(any_walk(best.paths))

    part = search.part(reserve_s=ORDERING_RESERVE * best.ordering_s)
    pricing = Pricing(best.network, joins)
    best.offer_bound(pricing.bound)
    with suppress(TimeUpError):
        if is_sparse(best.network):
            solve_sparse(best, directing, part, rounds)
        else:
            _improve(best, directing, pricing, part.part(), rounds)
            if rounds is None:
                _resequence(best, part)
    best.order(easy=True)


def _improve(best: Best, directing: Directing, pricing: Pricing, search: Search, rounds: int | None) -> None:
    """Without a time limit the two sides keep step, so that the result does not depend on their speed."""
    bounding, rng = Bounding(pricing, search), np.random.default_rng(search.seed)
    steps = bounding.fully() if rounds is None else bounding.quickly(rounds)
    explorer = Explorer(directing, pricing.guide, rng)
    coming: deque[Future[Finding | None]] = deque()
    with ThreadPoolExecutor(1) as pool, closing(search):
        circulations, tries = explorer.circulations(search), 0
        while not (best.optimal or search.over()):
            explorer.guide, bounding.cutoff, tries = pricing.guide, best.cutoff, tries + 1
            while len(coming) < (STEPS_AHEAD if search.timed else 1):
                coming.append(pool.submit(next, steps, None))
            best.offer(next(circulations, None))
            if best.circulation and best.network.scattered and tries % TRIES_BETWEEN_POLISHING == 0:
                best.offer(directing.polished(best.circulation, search))
            if not best.optimal and (bounding.cutting or not search.timed):
                coming[0].result()
            while not best.optimal and coming and coming[0].done():
                if (found := coming.popleft().result()) is None:
                    return
                best.offer(found.circulation)
                best.offer_bound(found.bound)
                if found.repeats is not None:
                    best.offer(directing.repeating(found.repeats, search))
            if os.environ.get("V"):
                print(
                    pricing.rounds,
                    pricing.cut_rounds,
                    tries,
                    round(time.monotonic() - search.whole.started, 2),
                    best.circulation.cost,
                    best.bound,
                )


def _resequence(best: Best, search: Search) -> None:
    """Mend what a circulation cannot see: the price of merging its cycles."""
    best.order()
    links = int(best.network.required.sum())
    if 1 < links <= MOST_LINKS_TO_RESEQUENCE and not best.optimal:
        sequencer = Sequencer(best.paths, search)
        best.offer_walk(sequencer.improve_walk(best.walk, search.untimed(), ROUNDS_PER_LINK * links))
