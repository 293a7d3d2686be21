"""The default method: priced parity, with the bound on one core and the tours on the other."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, suppress

import numpy as np

from cpp_gis.solver.auto.bounding import Bounding, Finding
from cpp_gis.solver.auto.directing import Directing
from cpp_gis.solver.auto.exploring import Explorer
from cpp_gis.solver.auto.pricing import Pricing
from cpp_gis.solver.auto.sparse import is_sparse, solve_sparse
from cpp_gis.solver.best import Best
from cpp_gis.solver.ordering.order import any_walk
from cpp_gis.solver.parity.joins import Joins
from cpp_gis.solver.search import Search, TimeUpError
from cpp_gis.solver.sequences.sequencer import Sequencer

# Putting the last circulation in an easy order takes up to this many times as long as the first did.
ORDERING_RESERVE = 4
# With a time limit, so many steps on the bound may be taken during one try at a tour.
STEPS_AHEAD = 6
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
    if not (best.network.has_choices or best.network.scattered):
        pricing.average(Search())  # On one-way links the first prices are a proof.
    best.offer_bound(pricing.bound)
    with suppress(TimeUpError):
        if is_sparse(best.network):
            solve_sparse(best, directing, part, rounds)
        else:
            _improve(best, directing, pricing, part.part(), rounds)
            if not best.optimal:
                best.offer_bound(pricing.bound)
            if rounds is None:
                _resequence(best, part)
    best.order(easy=True)


def _improve(best: Best, directing: Directing, pricing: Pricing, search: Search, rounds: int | None) -> None:
    """Without a time limit the two sides keep step, so that the result does not depend on their speed."""
    bounding, explorer = Bounding(pricing, search), Explorer(directing, pricing.guide)
    steps = bounding.fully() if rounds is None else bounding.quickly(rounds)
    circulations = explorer.circulations(search)
    coming: deque[Future[Finding | None]] = deque()
    with ThreadPoolExecutor(1) as pool, closing(search):
        while not (best.optimal or search.over()):
            explorer.guide, bounding.cutoff = pricing.guide, best.cutoff
            while len(coming) < (STEPS_AHEAD if search.timed else 1):
                coming.append(pool.submit(next, steps, None))
            best.offer(next(circulations, None))
            if best.circulation and best.network.fragmented:
                best.offer(directing.polished(best.circulation, search))
            if not best.optimal and (bounding.cutting or not search.timed):
                wait([coming[0]])
            while not best.optimal and coming and coming[0].done():
                if (found := coming.popleft().result()) is None:
                    return
                best.offer(found.circulation)
                best.offer_bound(found.bound)
                if found.repeats is not None:
                    best.offer(directing.repeating(found.repeats, search))


def _resequence(best: Best, search: Search) -> None:
    """Mend what a circulation cannot see: the price of merging its cycles."""
    best.order()
    links = int(best.network.required.sum())
    if 1 < links <= MOST_LINKS_TO_RESEQUENCE and not best.optimal:
        sequencer = Sequencer(best.paths, search)
        best.offer_walk(sequencer.improve_walk(best.walk, search.untimed(), ROUNDS_PER_LINK * links))
