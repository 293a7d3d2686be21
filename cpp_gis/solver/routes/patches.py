"""Divide a tour's passages into compact patches of the wanted sizes.

Centres settle as in k-means, each with an offset that grows or shrinks its patch. Then each patch
takes the *circulation* within the tour that best matches it. Being made of whole cycles, it needs
no deadhead that the tour did not have, whereas a clean border would leave odd junctions all along.
"""

import numpy as np
from scipy.sparse import csgraph

from cpp_gis.solver.graphs import totals
from cpp_gis.solver.ordering.neighbourhoods import liked_cycles
from cpp_gis.solver.problem import Bools, Floats, Ints
from cpp_gis.solver.routes.crews import Crews, Route

CENTRE_ROUNDS, OFFSET_ROUNDS, BISECTIONS = 8, 40, 9
# A centre is chosen from, and judged against, samples of these sizes.
CENTRE_SAMPLE = 6
# A patch is sought among the passages that match it best, up to this multiple of its size.
SCOPE = 2.5


class Patches:
    """Patches for ``count`` routes. With a ``capacity``, they leave over what they have no room for.

    Sizes are in one measure of the tour, and include a route's ``overhead``: at first its way from
    the depot and back, and later whatever its real route was found to need.
    """

    def __init__(
        self, crews: Crews, tour: Route, measure: int, count: int, capacity: float, access: Floats, seed: int
    ) -> None:
        network = crews.network
        real = network.link[tour.walk] < network.real_links
        arcs = tour.walk[real]
        self._tail, self._head, self._link = network.tail[arcs], network.head[arcs], network.link[arcs]
        self._serves, self._access = tour.serves[real], access[arcs]
        self._load = tour.takes[measure, real] + 1e-9 * (tour.usage[measure] or 1)
        self._graph = network.undirected(network.per_link(crews.travel[measure]))
        self._count, self._capacity, self._rng = count, capacity, np.random.default_rng(seed)
        self._offset, self.overhead = np.zeros(count), np.zeros(count)
        self._distance = self._first_centres()
        for _ in range(CENTRE_ROUNDS):
            owner = self._balance(guess_overhead=True)
            for patch in np.unique(owner[(owner < count) & self._serves]):
                self._recentre(patch, np.flatnonzero((owner == patch) & self._serves))
        self._balance(guess_overhead=True)

    def divide(self) -> tuple[list[Ints], Floats]:
        """The links of each patch, and the load of the tour's passages that go with them."""
        self._balance(guess_overhead=False)
        power = self._power()
        owner, waiting = np.full(len(self._load), self._count), np.ones(len(power), bool)
        # Outer patches go first, so that what remains holds together.
        for patch in np.argsort(-self._distance @ self._load):
            free = np.flatnonzero(owner == self._count)
            level = min(self._capacity, self._level(self._load[free].sum(), waiting[: self._count]))
            waiting[patch] = False
            if waiting.any() and len(free):
                liking = power[waiting][:, free].min(axis=0) - power[patch, free]
                free = self._take(free, liking, level - self.overhead[patch])
            owner[free] = patch
        links = [self._link[(owner == patch) & self._serves] for patch in range(self._count)]
        return links, totals(owner, self._load, self._count + 1)[: self._count]

    def _level(self, load: float, patches: Bools) -> float:
        return float((load + self.overhead[patches].sum()) / patches.sum())

    def _power(self) -> Floats:
        """How ill each passage suits each patch and, if they cannot hold all, a last one for the rest."""
        power: Floats = self._distance**2 - self._offset[:, None]
        return np.r_[power, np.zeros((int(self._capacity < np.inf), len(self._load)))]

    def _balance(self, *, guess_overhead: bool) -> Ints:
        """Adjust the offsets until the patches have about their sizes. Return each passage's patch."""
        for step in np.geomspace(0.5, 0.05, OFFSET_ROUNDS):
            owner: Ints = self._power().argmin(axis=0)
            inside = np.flatnonzero(owner < self._count)
            if guess_overhead:
                nearest = np.full(self._count, np.inf)
                np.minimum.at(nearest, owner[inside], self._access[inside])
                self.overhead = np.minimum(nearest, self._access[self._distance.argmin(axis=1)])
            level = min(self._capacity, self._level(self._load.sum(), np.ones(self._count, bool)))
            sizes = totals(owner[inside], self._load[inside], self._count) + self.overhead
            self._offset += step * self._radius**2 * np.clip(1 - sizes / level, -1, 1)
        return owner

    def _take(self, free: Ints, liking: Floats, target: float) -> Ints:
        """The circulation among the free passages that is best liked of those with about the target load."""
        order = np.argsort(-liking, kind="stable")
        free, liking = free[order], liking[order]
        reach = np.cumsum(self._load[free])
        scope = 1 + min(len(free) - 1, max(200, int(np.searchsorted(reach, SCOPE * target))))
        ends = np.unique(np.r_[self._tail[free], self._head[free]], return_inverse=True)[1]
        (tails, heads), load = ends.reshape(2, -1), self._load[free]
        low, high, trials = liking[scope - 1], liking[0], []
        liking[scope:] = -np.inf
        for _ in range(BISECTIONS):
            threshold = (low + high) / 2
            taken = liked_cycles(tails, heads, liking - threshold, load, target)
            trials.append(taken)
            low, high = (threshold, high) if load[taken].sum() > target else (low, threshold)
        return free[min(trials, key=lambda taken: abs(load[taken].sum() - target))]

    def _first_centres(self) -> Floats:
        """Draw centres that lie apart, among the services nearest the depot if not all can be served."""
        order = np.lexsort((self._rng.random(len(self._load)), self._access))
        order = order[self._serves[order]]
        near = order[: 1 + np.searchsorted(np.cumsum(self._load[order]), self._count * self._capacity)]
        rows, chance = [], self._load[near]
        for _ in range(self._count):
            rows.append(self._from(self._rng.choice(near, 1, p=chance / chance.sum()))[0])
            chance = self._load[near] * (np.min(rows, axis=0)[near] ** 2 + 1e-12)
        by_distance = np.argsort(nearest := np.min(rows, axis=0))
        held = np.searchsorted(
            np.cumsum(self._load[by_distance]), min(self._count * self._capacity, self._load.sum()) / 2
        )
        self._radius = 1.5 * float(nearest[by_distance[held]]) or 1.0
        return np.array(rows)

    def _recentre(self, patch: int, members: Ints) -> None:
        """Move the centre to a member nearby, if that is nearer to the others."""
        nearby = members[np.argsort(self._distance[patch, members])[: 1 + len(members) // 4]]
        rows = np.r_[self._distance[[patch]], self._from(self._rng.choice(nearby, CENTRE_SAMPLE))]
        self._distance[patch] = rows[(rows[:, members] ** 2 @ self._load[members]).argmin()]

    def _from(self, passages: Ints) -> Floats:
        """The distance from each of these passages to the middle of every passage."""
        distance = csgraph.dijkstra(self._graph, indices=self._tail[passages])
        middle: Floats = (distance[:, self._tail] + distance[:, self._head]) / 2
        return middle
