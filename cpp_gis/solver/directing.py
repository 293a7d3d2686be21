"""From a guide to a circulation: choose connectors and repeats, and let a flow pick the directions."""

import numpy as np

from cpp_gis.solver.circulation import Circulation
from cpp_gis.solver.connectors import choose_connectors
from cpp_gis.solver.graphs import cheapest_per_key
from cpp_gis.solver.joins import Joins
from cpp_gis.solver.network import Network
from cpp_gis.solver.pricing import Guide
from cpp_gis.solver.problem import Bools, Floats
from cpp_gis.solver.relaxation import Relaxation
from cpp_gis.solver.search import Search

# Weights are shaken by up to this share of the cost, so that equal choices all get their turn.
NOISE = 0.02
# A link that the guide is sure of still keeps this share of its weight.
LEAST_SHARE = 0.02


class Directing:
    """Makes circulations. Each of its two steps has a relaxation, which stays warm from one to the next."""

    def __init__(self, network: Network, joins: Joins, rng: np.random.Generator) -> None:
        self._network, self._rng = network, rng
        self._directions, self._deadheads = Relaxation(network), Relaxation(network)
        self._joins, self._series = joins, joins.series()
        self._cost = joins.weights(network.travel)

    def plain(self) -> Circulation | None:
        """A circulation from the costs alone. Optimal for a connected, undirected network."""
        connectors = self._connectors(self._cost)
        return self.repeating(self._series.light(self._cost, connectors), Search(), connectors)

    def guided(self, guide: Guide, search: Search) -> Circulation | None:
        """A circulation that is like the guide, and a little different each time."""
        weights = guide.weights + NOISE * self._cost * self._rng.random(len(self._cost))
        shaken = self._cost * self._rng.uniform(0.7, 1, len(self._cost))
        connectors = self._connectors(shaken * np.maximum(LEAST_SHARE, 1 - guide.deadhead))
        likely = np.where(connectors, guide.deadhead - 1, guide.repeats)
        weights = weights * np.clip(1 - likely, LEAST_SHARE, 1) + self._joins.toll
        return self.repeating(self._series.light(weights, connectors), search, connectors)

    def polished(self, circulation: Circulation, search: Search) -> Circulation | None:
        """The best circulation with the parity of this one, and some of its connectors."""
        deadhead = circulation.deadhead
        shaken = self._cost * self._rng.random(len(self._cost))
        connectors = self._connectors(np.where(deadhead > 0, shaken, np.inf))
        return self.repeating((deadhead - connectors) % 2 == 1, search, connectors)

    def repeating(
        self, repeats: Bools, search: Search, connectors: Bools | None = None
    ) -> Circulation | None:
        """Find the best directions for these deadheads, and then the best deadheads for the directions."""
        network, directions, deadheads = self._network, self._directions, self._deadheads
        connectors = np.zeros_like(repeats) if connectors is None else connectors
        directions.force((1.0 * repeats + connectors) * network.repeatable)
        if not directions.solve_once(search):
            return None
        directions.enforce_turns(directions.values)
        serve = self._busiest(network.required, directions.serve(directions.values))
        deadheads.fix(serve, self._busiest(connectors, directions.travel(directions.values)))
        return deadheads.circulation(deadheads.values) if deadheads.solve(search) else None

    def _connectors(self, weights: Floats) -> Bools:
        return choose_connectors(self._network, np.where(self._network.repeatable, weights, np.inf))

    def _busiest(self, links: Bools, passes: Floats) -> Floats:
        """One pass for each of these links, on its arc with the most passes."""
        network = self._network
        arcs, chosen = np.flatnonzero(links[network.link]), np.zeros(network.arcs)
        chosen[arcs[cheapest_per_key(network.link[arcs], -passes[arcs])]] = 1
        return chosen
