"""Which jobs have tasks so far apart, like a courier's, that only their order matters."""

import numpy as np

from cpp_gis.arrays import Ints, components
from cpp_gis.solver.problem import Problem

# The bound needs a matrix between all orientations: at this many tasks, up to 200 MB.
MOST_TASKS = 3_500
# On smaller networks, or in denser jobs, the postman solver is as quick and its bound is tighter.
FEWEST_NETWORK_LINKS = 300
MOST_SERVED_SHARE = 0.15
MOST_LINKS_PER_PIECE = 3
# On a town of so many links it is slow, so there this share is still sparse.
TOWN_LINKS = 3_000
MOST_SERVED_SHARE_OF_TOWN = 0.22


def is_sparse(problem: Problem, task_links: Ints) -> bool:
    """Whether the tasks are on few links, in many pieces, of a large network."""
    links = np.count_nonzero(np.isfinite(problem.forward_cost) | np.isfinite(problem.backward_cost))
    share = MOST_SERVED_SHARE_OF_TOWN if links >= TOWN_LINKS else MOST_SERVED_SHARE
    if links < FEWEST_NETWORK_LINKS or not 1 < len(task_links) <= min(MOST_TASKS, share * links):
        return False
    nodes, ends = np.unique([problem.tails[task_links], problem.heads[task_links]], return_inverse=True)
    pieces = components(len(nodes), *ends.reshape(2, -1)).max() + 1
    return bool(pieces > 1 and len(np.unique(task_links)) <= MOST_LINKS_PER_PIECE * pieces)
