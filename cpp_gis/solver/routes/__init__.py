"""Share the required links among several routes."""

from cpp_gis.solver.routes.crews import Limit
from cpp_gis.solver.routes.sharing import find_routes, solve_routes

__all__ = ["Limit", "find_routes", "solve_routes"]
