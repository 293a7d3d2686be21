"""Many small assignment problems at once, as for the passages at each junction."""

import numpy as np

from cpp_gis.arrays import Floats, Ints

# Up to this size, a table over all sets of columns takes less time than importing SciPy's solver.
LARGEST_TABULATED = 10
# The tables of one batch have at most this many entries.
MOST_ENTRIES = 2**21


def cheapest_assignments(costs: Floats) -> Ints:
    """For each of these square matrices, the column that the cheapest assignment gives each row."""
    count, size, _ = costs.shape
    if size > LARGEST_TABULATED:
        from scipy.optimize import linear_sum_assignment

        return np.array([linear_sum_assignment(matrix)[1] for matrix in costs])
    batches = np.array_split(costs, 1 + count * 2**size // MOST_ENTRIES)
    return np.concatenate([_by_sets_of_columns(batch) for batch in batches])


def _by_sets_of_columns(costs: Floats) -> Ints:
    """Dynamic programming: for each set of columns that the first rows took, the best for the other rows."""
    count, size, _ = costs.shape
    is_free = (np.arange(2**size)[:, None] >> np.arange(size)) % 2 == 0
    rest = np.zeros((count, 2**size))
    next_column = np.zeros((count, 2**size), np.int64)
    for row in reversed(range(size)):
        sets = np.flatnonzero(is_free.sum(axis=1) == size - row)
        free = np.nonzero(is_free[sets])[1].reshape(len(sets), -1)
        totals = costs[:, row, free] + rest[:, sets[:, None] | 1 << free]
        rest[:, sets] = totals.min(axis=2)
        next_column[:, sets] = free[np.arange(len(sets)), totals.argmin(axis=2)]
    columns = np.zeros((count, size), np.int64)
    taken = np.zeros(count, np.int64)
    for row in range(size):
        columns[:, row] = next_column[np.arange(count), taken]
        taken |= 1 << columns[:, row]
    return columns
