"""Short names for the types of NumPy arrays, and the connected components of a graph held in them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]


def components(size: int, tails: Ints, heads: Ints, *, strong: bool = False) -> Ints:
    """Label each of ``size`` nodes with its connected component, counted from 0."""
    from scipy.sparse import csgraph, csr_array  # slow to import, and writing a stored plan needs none of it

    graph = csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(size, size))
    labels: Ints = csgraph.connected_components(graph, directed=strong, connection="strong")[1]
    return labels.astype(np.int64)
