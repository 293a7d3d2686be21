"""The published methods on their worked example."""

import math

import numpy as np
import pytest

from cpp_gis import InputError, Problem, Turns, assignment_cycles, deadhead_matrix, solve
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.streets.samples import worked_example_path
from tests.solver.exhaustive import grid_problem, walk

METHODS = ["auto", "cycles", "enumerate", "flow-model", "sequence-model"]


def example(without=None, **options):
    arcs = read_edge_list(worked_example_path())
    kept = np.arange(1, 15) != without
    return Problem(arcs.tails[kept], arcs.heads[kept], arcs.forward_cost[kept], math.inf, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("without", "cost", "deadhead"), [(None, 224, 0), (7, 248, 39)])
def test_worked_example(method, without, cost, deadhead):
    problem = example(without)
    tour = solve(problem, method=method)
    assert (tour.cost, tour.deadhead_cost, tour.optimal) == (cost, deadhead, True)
    assert walk(problem, tour) == list(range(len(problem.tails)))


@pytest.mark.parametrize("method", METHODS)
def test_service_cost_is_apart_from_travel_cost(method):
    tour = solve(example(7, service_cost=100), method=method)
    assert (tour.cost, tour.deadhead_cost) == (13 * 100 + 39, 39)


@pytest.mark.parametrize(
    ("without", "order", "deadheads"),
    [
        (
            None,
            [1, 4, 9, 13, 3, 8, 7, 10, 5, 12, 14, 11, 6, 2],
            [35, 14, 0, 38, 15, 0, 24, 35, 15, 15, 24, 15, 0, 0],
        ),
        (7, [1, 2, 3, 4, 5, 14, 10, 11, 13, 12, 6, 8, 9], [0, 0, 0, 21, 15, 0, 39, 15, 0, 0, 23, 0, 23]),
    ],
)
def test_printed_deadheads_are_in_the_matrix(without, order, deadheads):
    rows = [arc - 1 - (without is not None and arc > without) for arc in order]
    assert deadhead_matrix(example(without))[rows, np.roll(rows, -1)].tolist() == deadheads


def test_no_arc_follows_itself_unless_it_is_alone():
    assert np.isinf(deadhead_matrix(example()).diagonal()).all()
    assert deadhead_matrix(Problem([0, 1], [1, 0], [2, 5], math.inf, [True, False])).tolist() == [[5]]


def test_cycles_hold_every_arc_once_at_the_least_deadhead():
    cycles, matrix = assignment_cycles(example(7)), deadhead_matrix(example(7))
    assert sorted(arc for cycle in cycles for arc in cycle) == list(range(13))
    assert sum(matrix[cycle, np.roll(cycle, -1)].sum() for cycle in cycles) == 39


def test_cycles_say_when_required_links_are_apart():
    # Two loops of two arcs, joined by optional arcs that cost 10 each way.
    problem = Problem(
        [0, 1, 2, 3, 1, 2], [1, 0, 3, 2, 2, 1], [1, 1, 1, 1, 10, 10], math.inf, [1, 1, 1, 1, 0, 0]
    )
    tour = solve(problem, method="cycles")
    assert (tour.cost, tour.lower_bound, tour.optimal) == (24, 4, False)
    assert "may not be optimal" in tour.notes[0]
    assert solve(example(), method="cycles").notes == ()


@pytest.mark.parametrize(
    ("method", "problem", "reason"),
    [
        ("cycles", Problem([0], [1], 1, 1), "no required two-way"),
        ("sequence-model", Problem([0], [1], 1, 1), "no required two-way"),
        ("enumerate", grid_problem(5), "at most 10 required two-way"),
        ("flow-model", grid_problem(30), "without a time limit"),
        ("cycles", Problem(range(4000), np.roll(range(4000), 1), 1, math.inf), "at most 3,000"),
        ("sequence-model", Problem(range(50), np.roll(range(50), 1), 1, math.inf), "at most 40"),
        (
            "flow-model",
            Problem([0], [1], 1, 1, turns=Turns(np.array([0]), np.array([1]), np.array([5.0]))),
            "turn",
        ),
    ],
)
def test_refusals_point_to_auto(method, problem, reason):
    with pytest.raises(InputError, match=f"{method}.*{reason}.*auto"):
        solve(problem, method=method)
