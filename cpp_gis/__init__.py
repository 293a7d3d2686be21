"""Plan the shortest route along every street of a district.

Start with `plan_tour` for maps, or with `Problem` and `solve` for plain graphs.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cpp_gis.errors import CppGisError, DownloadError, InputError

if TYPE_CHECKING:
    from cpp_gis.plan import Plan, load_plan, plan_tour
    from cpp_gis.planning.itinerary import ClassSummary, RouteSummary, Summary, Violation
    from cpp_gis.solver.classic.cycles import assignment_cycles, deadhead_matrix
    from cpp_gis.solver.fleet.model import Vehicle
    from cpp_gis.solver.fleet.solve import solve_routes
    from cpp_gis.solver.methods import solve
    from cpp_gis.solver.problem import Problem, Turns
    from cpp_gis.solver.result import Routes, Tour
    from cpp_gis.streets.download import download_streets
    from cpp_gis.streets.model import Streets
    from cpp_gis.streets.read import read_streets
    from cpp_gis.streets.samples import sample_path

__all__ = [
    "ClassSummary",
    "CppGisError",
    "DownloadError",
    "InputError",
    "Plan",
    "Problem",
    "RouteSummary",
    "Routes",
    "Streets",
    "Summary",
    "Tour",
    "Turns",
    "Vehicle",
    "Violation",
    "assignment_cycles",
    "deadhead_matrix",
    "download_streets",
    "load_plan",
    "plan_tour",
    "read_streets",
    "sample_path",
    "solve",
    "solve_routes",
]

# The libraries behind these names take seconds to import, so each waits until it is used.
_HOMES = {
    "plan": ("Plan", "load_plan", "plan_tour"),
    "planning.itinerary": ("ClassSummary", "RouteSummary", "Summary", "Violation"),
    "solver.methods": ("solve",),
    "solver.problem": ("Problem", "Turns"),
    "solver.classic.cycles": ("assignment_cycles", "deadhead_matrix"),
    "solver.fleet.model": ("Vehicle",),
    "solver.fleet.solve": ("solve_routes",),
    "solver.result": ("Routes", "Tour"),
    "streets.download": ("download_streets",),
    "streets.model": ("Streets",),
    "streets.read": ("read_streets",),
    "streets.samples": ("sample_path",),
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("cpp-gis")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
