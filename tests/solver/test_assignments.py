import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from cpp_gis.solver.graph.assignments import cheapest_assignments


@pytest.mark.parametrize("size", [1, 2, 3, 7, 10, 11])
def test_each_assignment_is_the_cheapest(size):
    costs = np.random.default_rng(size).integers(9, size=(20, size, size)).astype(float)
    for matrix, columns in zip(costs, cheapest_assignments(costs), strict=True):
        assert sorted(columns) == list(range(size))
        assert matrix[np.arange(size), columns].sum() == matrix[linear_sum_assignment(matrix)].sum()


def test_each_column_is_given_once_even_if_all_are_banned():
    assert cheapest_assignments(np.full((1, 3, 3), np.inf)).tolist() == [[0, 1, 2]]
