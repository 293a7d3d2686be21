"""A city of any size: uneven blocks, missing streets, one-way streets and dead ends."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from cpp_gis import Problem

BLOCK_M, MISSING, ONE_WAY, DEAD_ENDS = 90, 0.2, 0.35, 0.3
STREET_BLOCKS = 8
LINKS_PER_CROSSING = 1.86  # What these shares leave.


def generate_city(links, seed=0):
    """A problem of about this many links, all required, with costs in whole metres."""
    rng, side = np.random.default_rng(seed), round((links / LINKS_PER_CROSSING) ** 0.5)
    node = np.arange(side * side).reshape(side, side)
    place = BLOCK_M * (np.c_[np.divmod(node.ravel(), side)] + rng.uniform(-0.35, 0.35, (node.size, 2)))
    tails = np.r_[node[:, :-1].ravel(), node.T[:, :-1].ravel()]
    heads = np.r_[node[:, 1:].ravel(), node.T[:, 1:].ravel()]
    street = np.cumsum(rng.random(len(tails)) < 1 / STREET_BLOCKS)
    one_way, flipped = (rng.random(street[-1] + 1)[street] < share for share in (ONE_WAY, 0.5))
    tails, heads = np.where(flipped, heads, tails), np.where(flipped, tails, heads)
    kept = rng.random(len(tails)) >= MISSING
    tails, heads, one_way = tails[kept], heads[kept], one_way[kept]
    length = np.hypot(*(place[tails] - place[heads]).T)

    roots = np.flatnonzero(rng.random(node.size) < DEAD_ENDS)
    tails, heads = np.r_[tails, roots], np.r_[heads, node.size + np.arange(len(roots))]
    one_way, length = (
        np.r_[one_way, np.zeros(len(roots), bool)],
        np.r_[length, rng.uniform(15, 80, len(roots))],
    )

    arcs = np.r_[tails, heads[~one_way]], np.r_[heads, tails[~one_way]]
    graph = csr_array((np.ones(len(arcs[0])), arcs), shape=(heads.max() + 1,) * 2)
    part = csgraph.connected_components(graph, connection="strong")[1]
    main = np.bincount(part).argmax()
    kept, length = (part[tails] == main) & (part[heads] == main), np.ceil(length)
    return Problem(tails[kept], heads[kept], length[kept], np.where(one_way, np.inf, length)[kept])
