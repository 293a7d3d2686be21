"""The evaluator, on routes written by hand; and that no wrong answer leaves the solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cpp_gis import Problem, Turns
from cpp_gis.solver.fleet.evaluation.evaluate import Breach, Evaluation, evaluate_routes
from cpp_gis.solver.fleet.evaluation.legality import IllegalRouteError
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.search import run
from cpp_gis.solver.fleet.solve import find_routes
from cpp_gis.solver.result import Route, Visit
from cpp_gis.solver.search import Search


def triangle(vehicle=None, turns=None, start=0, **options):
    """Links 0-1, 1-2 and a one-way 2-0, which cost 1, 2 and 4. Passages 0, 2 and 4 go round."""
    problem = Problem([0, 1, 2], [1, 2, 0], [1, 2, 4], [1, 2, math.inf], demand=5, turns=turns, start=start)
    return FleetProblem(problem, Tasks.of(problem), (vehicle or Vehicle(),), **options)


def route(passages, tasks, visits=()):
    passages = np.array(passages)
    tasks = np.array(tasks)
    trips = 1 + np.searchsorted([done for done, _ in visits], np.arange(len(passages)), "right")
    stops = tuple(Visit(done, node, 0.0) for done, node in visits)
    columns = passages // 2, passages % 2 == 0, tasks >= 0
    return Route(*columns, 0.0, 0.0, 0.0, False, vehicle=0, tasks=tasks, trips=trips, visits=stops)


def turn(before, after, cost):
    return Turns(np.array([before]), np.array([after]), np.array([cost], float))


ROUND = route([0, 2, 4], [0, 1, 2])


def test_each_broken_limit_comes_with_its_amount():
    vehicle = Vehicle(capacity=8, max_length=6, max_time=15)
    fleet = triangle(vehicle, turn(2, 4, 3), facilities=Facilities((1,), cost=10))
    fleet = replace(fleet, tasks=replace(fleet.tasks, priority=np.array([1, 0, 1])))
    broken = (
        Breach("capacity", 2, trip=2),
        Breach("max_length", 1),
        Breach("max_time", 5),
        Breach("priority", 1),
    )
    found = evaluate_routes(fleet, [route([0, 2, 4], [0, 1, 2], [(1, 1)])])
    assert found == [Evaluation(cost=20, length=7, time=20, loads=(5, 10), violations=broken)]


def test_no_turn_rule_applies_across_a_visit_or_a_depot():
    fleet = triangle(turns=Turns(banned_sequences=((0, 2, 4), (4, 0))), facilities=Facilities((1,)))
    assert evaluate_routes(fleet, [route([0, 2, 4], [0, 1, 2], [(1, 1)])])[0].cost == 7


def test_a_cycle_pays_for_the_turns_round_its_seam():
    turns = replace(turn(4, 0, 10), penalised_sequences=(((2, 4, 0, 2), 100),))
    assert evaluate_routes(triangle(turns=turns, start=None), [ROUND])[0].cost == 117


@pytest.mark.parametrize(
    ("fleet", "wrong", "fault"),
    [
        (triangle(), route([5, 3, 1], [2, 1, 0]), "closed direction"),
        (triangle(), route([0, 4], [0, 2]), "jumps"),
        (triangle(), route([2, 4], [1, 2]), "begin at its start"),
        (triangle(), route([0, 2], [0, 1]), "finish at its end"),
        (triangle(start=None), route([0, 2], [0, 1]), "no round trip"),
        (triangle(), route([0, 2, 4], [1, 0, 2]), "another link"),
        (triangle(turns=turn(0, 2, math.inf)), ROUND, "banned"),
        (triangle(turns=Turns(banned_sequences=((0, 2, 4),))), ROUND, "banned"),
        (triangle(), route([0, 2, 4], [0, 1, 2], [(1, 1)]), "no facility"),
        (triangle(facilities=Facilities((1,))), route([0, 2, 4], [0, 1, 2], [(2, 1)]), "does not pass"),
        (
            triangle(facilities=Facilities((1,), dump=True)),
            route([0, 2, 4], [0, 1, 2], [(1, 1)]),
            "last load",
        ),
    ],
)
def test_a_route_that_cannot_be_driven_is_refused(fleet, wrong, fault):
    with pytest.raises(IllegalRouteError, match=fault):
        evaluate_routes(fleet, [wrong])


@pytest.mark.parametrize(
    ("wrong", "fault"),
    [
        ([replace(ROUND, cost=7), replace(route([0, 1], [0, -1]), cost=2)], "served twice"),
        ([replace(ROUND, cost=8)], "costs 7.0, not 8"),
        ([replace(route([0, 1, 0, 2, 4], [-1, -1, 0, 1, 2]), cost=9)], "breaks its max_length by 1"),
        ([replace(route([0, 2, 4], [0, 1, -1]), cost=7)], "neither served nor reported"),
    ],
)
def test_a_wrong_answer_of_the_search_is_an_internal_error(monkeypatch, wrong, fault):
    monkeypatch.setattr(run, "decode", lambda encoding, plan: wrong)
    with pytest.raises(RuntimeError, match=f"Internal error.*{fault}"):
        find_routes(triangle(Vehicle(max_length=8, count=2)), Search())
