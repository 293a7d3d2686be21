"""Solve a problem by the method of one's choice."""

from cpp_gis.solver.auto import auto
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.search import Search
from cpp_gis.solver.tour import Tour

METHODS = ("auto",)


def solve(problem: Problem, *, time_limit: float | None = None, seed: int = 0, method: str = "auto") -> Tour:
    """Find the cheapest tour that serves every required link."""
    return find_tour(problem, Search(time_limit, seed), method)


def find_tour(problem: Problem, search: Search, method: str = "auto") -> Tour:
    """Solve under the terms of a search."""
    return auto(problem, search)
