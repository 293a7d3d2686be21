"""The default method: priced parity, with the bound on one core and the tours on the other."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from cpp_gis.solver.best import Best
from cpp_gis.solver.bounding import Bounding
from cpp_gis.solver.directing import Directing
from cpp_gis.solver.joins import Joins
from cpp_gis.solver.ordering.order import any_walk
from cpp_gis.solver.pricing import Pricing
from cpp_gis.solver.resequencing import resequence
from cpp_gis.solver.search import Search
from cpp_gis.solver.walks import serving

# Putting the last circulation in an easy order takes up to this many times as long as the first did.
ORDERING_RESERVE = 3
MOST_LINKS_TO_RESEQUENCE = 60
RESEQUENCING_ROUNDS_PER_LINK = 25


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
    if rounds != 0:
        part = search.part(reserve_s=ORDERING_RESERVE * best.ordering_s)
        _improve(best, directing, Pricing(best.network, joins), part, rounds)
    if rounds is None and not best.optimal:
        _resequence(best, search)
    best.order(easy=True)


def _improve(best: Best, directing: Directing, pricing: Pricing, search: Search, rounds: int | None) -> None:
    """Without a time limit the two sides keep step, so that the result does not depend on their speed."""
    best.offer_bound(pricing.bound)
    bounding = Bounding(pricing, search)
    steps = bounding.fully() if rounds is None else bounding.quickly(rounds)
    with ThreadPoolExecutor(1) as pool, closing(search):
        while not (best.optimal or search.over()):
            guide, bounding.cutoff = pricing.guide, best.cutoff
            step = pool.submit(next, steps, None)
            while True:
                best.offer(directing.guided(guide, search))
                if best.circulation and best.network.scattered:
                    best.offer(directing.polished(best.circulation, search))
                if step.done() or not search.timed or best.optimal or search.over():
                    break
            if best.optimal or (found := step.result()) is None:
                break
            best.offer(found.circulation)
            best.offer_bound(found.bound)
            if found.repeats is not None:
                best.offer(directing.repeating(found.repeats, search))
            if os.environ.get("V"):
                print(
                    pricing.rounds,
                    pricing.cut_rounds,
                    round(time.monotonic() - search.started, 2),
                    best.circulation.cost,
                    best.bound,
                )


def _resequence(best: Best, search: Search) -> None:
    """On a small network, mend what the circulation could not see: the price of merging its cycles."""
    best.order()
    links = int(best.network.required.sum())
    if 1 < links <= MOST_LINKS_TO_RESEQUENCE and not best.optimal:
        served = best.walk[serving(best.network, best.walk)]
        [served] = resequence(best.paths, [served], search.untimed(), RESEQUENCING_ROUNDS_PER_LINK * links)
        best.offer_walk(best.paths.through(served))
