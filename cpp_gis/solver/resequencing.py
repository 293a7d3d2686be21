"""Between walks on a network and sequences of services."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpp_gis.solver.paths import Paths
from cpp_gis.solver.problem import Floats, Ints
from cpp_gis.solver.search import Search
from cpp_gis.solver.sequences import Tasks, improve_sequences

# The matrix and the work of each round grow with the square of this.
MOST_LINKS = 400


@dataclass(frozen=True, eq=False)
class Measure:
    """What travelling and serving each arc takes of something of which a route has only so much."""

    maximum: float
    travel: Floats
    service: Floats


def resequence(
    paths: Paths,
    services: list[Ints],
    search: Search,
    rounds: int,
    measures: Sequence[Measure] = (),
    stray: Floats | None = None,
) -> list[Ints]:
    """Improve the order and sharing of these served arcs, and add what fits of the other required links.

    ``stray`` is a charge by link and route. The closing arc, if there is one, is in every route.
    """
    network = paths.network
    arcs = np.flatnonzero(
        network.required[network.link]
        & (network.home | np.isin(range(network.arcs), np.concatenate(services)))
    )
    links, task = np.unique(network.link[arcs[network.link[arcs] < network.real_links]], return_inverse=True)
    service = np.array([network.service, *(measure.service for measure in measures)])
    deadhead = paths.matrix(arcs, [measure.travel for measure in measures])
    value = network.per_link(service[min(1, len(measures))])[links]
    tasks = Tasks(
        task=task,
        step=deadhead + service[:, None, arcs],
        maximum=np.array([np.inf, *(measure.maximum for measure in measures)]),
        # A link that costs nothing is still worth serving.
        value=value + 1e-6 * (value.max() or 1),
        stray=np.zeros((len(links), len(services))) if stray is None else stray[links],
    )
    routes = [np.searchsorted(arcs, served).tolist() for served in services]
    return [arcs[route] for route in improve_sequences(tasks, routes, search, rounds)]
