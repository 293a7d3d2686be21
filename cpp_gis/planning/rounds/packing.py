"""Pack stops into as few loads as a quick rule finds."""

import numpy as np

from cpp_gis.arrays import Floats, Ints


def first_fit_decreasing(sizes: Floats) -> Ints:
    """Put each item, the largest first, in the first bin that is empty or stays within 1. Return the bins.

    A binary tree over the bins holds the least content of those below each node, so n items take n log n.
    """
    leaves = 1 << len(sizes).bit_length()
    least = [0.0] * (2 * leaves)
    bins = np.zeros(len(sizes), np.int64)
    for item in np.argsort(-sizes, kind="stable").tolist():
        size = float(sizes[item])
        node = 1
        while node < leaves:
            left = 2 * node
            fits = least[left] == 0 or least[left] + size <= 1
            node = left if fits else left + 1
        bins[item] = node - leaves
        least[node] += size
        while node > 1:
            node //= 2
            least[node] = min(least[2 * node], least[2 * node + 1])
    return bins
