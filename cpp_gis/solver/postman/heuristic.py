"""The Lagrangian heuristic: from the multipliers to one circulation after another.

Each try takes a T-join at perturbed reduced costs. One flow then chooses the directions, and a second
the cheapest deadhead for those directions.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Self

import numpy as np

from cpp_gis.arrays import Bools, Floats
from cpp_gis.solver.graph.graphs import cheapest_per_key
from cpp_gis.solver.graph.network import Network
from cpp_gis.solver.postman.circulation import Circulation, Cuts
from cpp_gis.solver.postman.flow_lp import FlowLP, ReducedCosts
from cpp_gis.solver.postman.lagrangian import Guide
from cpp_gis.solver.postman.steiner import choose_connectors
from cpp_gis.solver.postman.tjoin import TJoins
from cpp_gis.solver.search import Search

# A batch of tries shares a perturbation, and combines its results before they meet the best so far.
TRIES_PER_BATCH = 8
# The first batches follow the guide closely, which pays most while that is still improving.
INTENSIFYING_BATCHES = 3
# Where connectors matter, each try is followed by this many with other connectors among its links.
RECONNECTIONS = 2
# How fast the heuristic's own reduced costs return to the guide's.
RETURN = 0.2
# A link that the guide is sure of still keeps this share of its weight.
LEAST_SHARE = 0.02


class Orienter:
    """Makes circulations. Each of its two flows has a programme, which stays warm from one to the next."""

    def __init__(self, network: Network, joins: TJoins, rng: np.random.Generator) -> None:
        self._network, self.rng = network, rng
        self._directions, self._deadheads = FlowLP(network), FlowLP(network)
        self.joins, self.cost, self.cuts = joins.fork(rng), joins.weights(network.travel), Cuts.none(network)
        self.reduced: ReducedCosts | None = None

    def plain(self) -> Circulation | None:
        """A circulation from the costs alone. Optimal for a connected network that is not mixed or windy."""
        connectors = self.connectors(self.cost)
        return self.repeating(self.joins.light(self.cost, connectors), Search(), connectors)

    def polished(self, circulation: Circulation, search: Search) -> Circulation | None:
        """The best circulation with the parity of this one, and some of its connectors."""
        deadhead = circulation.deadhead
        connectors = self.connectors(
            np.where(deadhead > 0, self.cost * self.rng.random(len(deadhead)), np.inf)
        )
        return self.repeating((deadhead - connectors) % 2 == 1, search, connectors)

    def reconnected(self, circulation: Circulation, search: Search) -> Circulation:
        """Where connectors matter, try others among the links that it passes."""
        for _ in range(RECONNECTIONS if self._network.fragmented else 0):
            if (other := self.polished(circulation, search)) and other.connected():
                circulation = circulation.crossover(other, self.cuts)
        return circulation

    def repeating(
        self, repeats: Bools, search: Search, connectors: Bools | None = None, *, learning: bool = False
    ) -> Circulation | None:
        """Find the best directions for these deadheads, and then the best deadheads for the directions."""
        network, directions, deadheads = self._network, self._directions, self._deadheads
        connectors = np.zeros_like(repeats) if connectors is None else connectors
        directions.follow(self.cuts)
        deadheads.follow(self.cuts)
        # Most pivots are made with anchors, and only the last few without.
        anchored = directions.anchor(self.rng)
        directions.force((1.0 * repeats + connectors) * network.repeatable)
        if anchored:
            directions.solve(search)
            directions.release_anchors()
        if not directions.solve(search):
            return None
        self.reduced = directions.reduced_costs() if learning else None
        directions.enforce_turns(directions.counts)
        deadheads.expand(directions.expanded)
        serve, travel = directions.counts[: 2 * network.arcs].reshape(2, -1)
        deadheads.fix(self._busiest(network.required, serve), self._busiest(connectors, travel))
        return deadheads.dive(search)

    def connectors(self, weights: Floats) -> Bools:
        """Light links that join the required ones into one piece."""
        return choose_connectors(self._network, np.where(self._network.repeatable, weights, np.inf))

    def _busiest(self, links: Bools, passes: Floats) -> Floats:
        """One pass for each of these links, on its arc with the most passes."""
        network = self._network
        arcs, chosen = np.flatnonzero(links[network.link]), np.zeros(network.arcs)
        chosen[arcs[cheapest_per_key(network.link[arcs], -passes[arcs])]] = 1
        return chosen


@dataclass(frozen=True)
class Perturbation:
    """How a batch departs from the guide.

    Attributes
    ----------
    noise
        Weights are shaken by up to this share of the cost, so that equal choices all get their turn.
    guidance
        The power to which the guide's discount on likely repeats is raised.
    spread
        How much the weights of links on which the guide is undecided are scattered.
    learning
        How far the reduced costs move towards those of each try, which count against what made it dear.
    drawing
        If not 0, connectors follow links drawn by lot, with this chance for each pass in the guide.
    """

    noise: float = 0.02
    guidance: float = 1.0
    spread: float = 2.0
    learning: float = 0.0
    drawing: float = 0.0

    @classmethod
    def drawn(cls, rng: np.random.Generator) -> Self:
        """No one perturbation is best: each of these found the optimum somewhere that the others missed."""
        return cls(
            noise=10 ** rng.uniform(-2.5, -1),
            guidance=rng.choice([0, 0.3, 1, 1, 1]),
            spread=rng.choice([0, 0, 2, 4]),
            learning=rng.choice([0.03, 0.1, 0.2]),
            drawing=rng.choice([0.5, 0.7, 0.7, 1]),
        )


class Heuristic:
    """Tries T-joins near the ``guide``, which may be replaced at any time."""

    def __init__(
        self, orienter: Orienter, guide: Guide, intensifying_batches: int = INTENSIFYING_BATCHES
    ) -> None:
        self.guide, self._orienter, self._intensifying_batches = guide, orienter, intensifying_batches
        self._rng = orienter.rng

    def circulations(self, search: Search) -> Iterator[Circulation | None]:
        """One for each try, while the search lasts. None where a try failed."""
        orienter, reduced = self._orienter, self.guide.reduced
        for batch in count():
            shake = Perturbation() if batch < self._intensifying_batches else Perturbation.drawn(self._rng)
            combined = None
            for _ in range(TRIES_PER_BATCH):
                if search.over():
                    return
                reduced = (
                    reduced.towards(self.guide.reduced, RETURN) if shake.learning else self.guide.reduced
                )
                repeats, connectors = self._choose(reduced, shake)
                found = orienter.repeating(repeats, search, connectors, learning=shake.learning > 0)
                if found and found.connected():
                    reduced = (
                        reduced.towards(orienter.reduced, shake.learning) if orienter.reduced else reduced
                    )
                    found = orienter.reconnected(found, search) if shake.drawing else found
                    combined = combined.crossover(found, orienter.cuts) if combined else found
                yield found
            yield orienter.polished(combined, search) if combined else None

    def _choose(self, reduced: ReducedCosts, shake: Perturbation) -> tuple[Bools, Bools]:
        orienter, guide, rng, links = self._orienter, self.guide, self._rng, len(self.guide.repeats)

        def discount(likely: Floats) -> Floats:
            likely = np.clip(likely, 0, 1)
            scatter = np.exp(rng.normal(size=links) * shake.spread * rng.random() * likely * (1 - likely))
            return np.maximum(1 - likely, LEAST_SHARE) * scatter

        drawn = rng.random(links) < shake.drawing * guide.deadhead
        share = np.where(drawn, LEAST_SHARE, 1) if shake.drawing else discount(guide.deadhead)
        connectors = orienter.connectors(orienter.cost * rng.uniform(0.7, 1, links) * share)
        weights = orienter.joins.weights(reduced.travel) + shake.noise * orienter.cost * rng.random(links)
        weights *= discount(np.where(connectors, guide.deadhead - 1, guide.repeats)) ** shake.guidance
        return orienter.joins.light(weights + orienter.joins.toll, connectors), connectors
