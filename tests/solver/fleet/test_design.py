"""What keeps the search safe to change: its layers, its parameters, and the short cuts."""

from dataclasses import fields, replace

import pytest

from cpp_gis.solver.fleet.model import Constraint, Facilities, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.parameters import EffortParameters, MoveParameters, Parameters
from cpp_gis.solver.fleet.search.run import _as_single_trips, search_routes
from cpp_gis.solver.fleet.solve import _is_one_tour
from cpp_gis.solver.search import Search
from tests.solver.exhaustive import grid_problem
from tests.solver.fleet.oracle import plain_fleet, walk_routes
from tests.test_imports import IMPORTS

FOLDERS = ["evaluation", "jit", "paths", "encoding", "annealing", "districts", "bounds", "given", "search"]
GRID = grid_problem(6)
TASKS = Tasks.of(GRID)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_none_that_comes_after_it(folder):
    own = [module for module in IMPORTS if module.startswith(f"solver.fleet.{folder}.")]
    used = {
        name.split(".")[2] for module in own for name in IMPORTS[module] if name.startswith("solver.fleet.")
    }
    assert own and used.isdisjoint(FOLDERS[FOLDERS.index(folder) + 1 :])


@pytest.mark.parametrize(
    ("fleet", "kind"),
    [
        (plain_fleet(GRID, Vehicle(0)), Constraint.NONE),
        (plain_fleet(GRID, Vehicle(0), Vehicle(0, capacity=5)), Constraint.CAPACITY),
        (plain_fleet(GRID, Vehicle(0, max_time=50)), Constraint.LIMITS),
        (plain_fleet(GRID, Vehicle(0, max_length=50)), Constraint.LIMITS),
        (plain_fleet(GRID, Vehicle(0), facilities=Facilities(dump=True)), Constraint.FACILITIES),
        (plain_fleet(GRID, Vehicle(0), tasks=replace(TASKS, priority=TASKS.link % 2)), Constraint.CLASSES),
    ],
)
def test_a_problem_names_its_constraints(fleet, kind):
    assert fleet.constraints == kind
    assert fleet.order_matters() == bool(kind)
    assert not fleet.order_matters(beyond=kind)


def test_each_field_of_the_model_has_been_weighed_as_a_constraint():
    """Before you list a new field here, let `FleetProblem.constraints` report it if it restricts routes."""
    weighed = {
        Vehicle: "start end capacity max_length max_time count",
        Tasks: "link cost demand priority value vehicle position",
        Facilities: "nodes dump cost",
        FleetProblem: "problem tasks vehicles facilities length time objective "
        "fewest compact sparing earlier",
    }
    for kind, names in weighed.items():
        assert {field.name for field in fields(kind)} == set(names.split())


@pytest.mark.parametrize(
    ("is_taken", "vehicle"),
    [
        (_is_one_tour, Vehicle(0)),
        (_as_single_trips, Vehicle(0, capacity=5)),
        (lambda fleet: fleet.may_rotate(fleet.vehicles[0]), Vehicle()),
    ],
)
def test_no_short_cut_is_taken_for_a_constraint_that_it_does_not_know(monkeypatch, is_taken, vehicle):
    fleet = plain_fleet(GRID, vehicle)
    assert is_taken(fleet)
    # Stands for a kind that no short cut names.
    monkeypatch.setattr(FleetProblem, "order_matters", lambda self, beyond=None: True)
    assert not is_taken(fleet)


def test_other_parameters_give_other_plans_that_are_legal_too():
    fleet = plain_fleet(GRID, Vehicle(0, count=3))
    tunings = (
        Parameters(),
        Parameters(moves=MoveParameters(most_removed=3, insert_beside=100)),
        Parameters(effort=EffortParameters(most_per_task=10)),
    )
    plans = [search_routes(fleet, Search(), parameters) for parameters in tunings]
    for routes in plans:
        walk_routes(fleet, routes)
    assert len({tuple(link for route in routes for link in route.links) for routes in plans}) == 3
