"""Solve a problem by the method of one's choice."""

from dataclasses import replace

import numpy as np

from cpp_gis.errors import InputError
from cpp_gis.solver.classic.cycles import solve_by_cycles, solve_by_enumeration
from cpp_gis.solver.classic.integer_models import solve_by_flow_model, solve_by_sequence_model
from cpp_gis.solver.fleet.sparse_jobs import is_sparse
from cpp_gis.solver.graph.reach import reachable_network
from cpp_gis.solver.incumbent import Incumbent
from cpp_gis.solver.postman.auto import solve_postman
from cpp_gis.solver.problem import Problem
from cpp_gis.solver.result import EMPTY_TOUR, Tour
from cpp_gis.solver.search import Search

METHODS = {
    "auto": solve_postman,
    "cycles": solve_by_cycles,
    "enumerate": solve_by_enumeration,
    "flow-model": solve_by_flow_model,
    "sequence-model": solve_by_sequence_model,
}


def solve(problem: Problem, *, time_limit: float | None = None, seed: int = 0, method: str = "auto") -> Tour:
    """Find the cheapest tour that serves every required link, and a bound on what any tour costs.

    Parameters
    ----------
    time_limit
        Seconds to search, once a first tour exists. Without it the search does a fixed amount of
        work, and the same problem and seed give the same tour.
    seed
        Of the random choices.
    method
        ``"auto"`` takes any problem. ``"cycles"``, ``"enumerate"``, ``"flow-model"`` and
        ``"sequence-model"`` are the published methods, for small problems without turn rules.

    Raises
    ------
    InputError
        If no round trip joins the required links, or the method cannot take the problem.
    """
    return find_tour(problem, Search(time_limit, seed), method)


def find_tour(problem: Problem, search: Search, method: str = "auto") -> Tour:
    """Solve under the terms of a search."""
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    if not problem.required.any() and (
        problem.start == problem.end or "anywhere" in (problem.start, problem.end)
    ):
        return EMPTY_TOUR
    if method == "auto" and is_sparse(problem, np.flatnonzero(problem.required)):
        from cpp_gis.solver.fleet.search.run import search_tour  # A plain tour must not wait for Numba.

        if tour := search_tour(problem, search):
            return tour
    best = Incumbent(reachable_network(problem), search)
    METHODS[method](best, search)
    return replace(best.tour(), notes=tuple(best.notes))
