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
from cpp_gis.solver.ordering import any_walk
from cpp_gis.solver.resequencing import resequence
from cpp_gis.solver.search import Search
from cpp_gis.solver.walks import serving

MOST_LINKS_TO_RESEQUENCE = 60
RESEQUENCING_ROUNDS_PER_LINK = 25


def solve_by_priced_parity(best: Best, search: Search, rounds: int | None = None) -> None:
    """Find a first tour, then raise the bound and improve the tour in turn with each other.

    A number of ``rounds`` asks for a quick answer, with no attempt at a proof.
    """
    network, rng = best.network, np.random.default_rng(search.seed)
    joins = Joins(best.paths, rng)
    directing = Directing(network, joins, rng)
    best.offer(directing.plain(Search()))
    best.order()
    if not len(best.walk):
        best.offer_walk(any_walk(best.paths))

    part = search.part(reserve_s=1.5 * best.ordering_s)
    bounding = Bounding(best, joins, part, rounds)
    with closing(bounding), ThreadPoolExecutor(1) as pool, closing(part):
        while not (best.optimal or bounding.finished or part.over()):
            guide, step = bounding.guide, pool.submit(bounding.next_step())
            best.offer(directing.guided(guide, part))
            while search.timed and not step.done():
                best.offer(directing.guided(guide, part))
            if best.circulation and (network.scattered):
                best.offer(directing.polished(best.circulation, part))
            found = step.result()
            best.offer(found.circulation)
            best.offer_bound(found.bound)
            if found.repeats is not None:
                best.offer(directing.repeating(found.repeats, np.zeros(network.links, bool), part))
            if os.environ.get("V"):
                print(
                    bounding._pricing.rounds,
                    bounding._pricing.cut_rounds,
                    round(time.monotonic() - search.started, 2),
                    best.circulation.cost,
                    best.bound,
                )
    best.order()

    links = int(network.required.sum())
    if not best.optimal and rounds is None and 1 < links <= MOST_LINKS_TO_RESEQUENCE:
        served = best.walk[serving(network, best.walk)]
        [served] = resequence(best.paths, [served], search.untimed(), RESEQUENCING_ROUNDS_PER_LINK * links)
        best.offer_walk(best.paths.through(served))
