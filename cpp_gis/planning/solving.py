"""Ask the solver for one tour, or for several routes within their limits."""

import numpy as np

from cpp_gis.errors import InputError
from cpp_gis.planning.formulation import Formulation
from cpp_gis.planning.wishes import Sharing
from cpp_gis.solver.methods import find_tour
from cpp_gis.solver.routes import Limit, find_routes
from cpp_gis.solver.search import Search
from cpp_gis.solver.tour import Routes


def find(formulation: Formulation, sharing: Sharing, search: Search) -> Routes:
    """Return the routes, of which a single tour is the simplest case."""
    problem = formulation.problem
    if not problem.required.any():
        return Routes((), cost=0.0, lower_bound=0.0, optimal=True)
    if sharing.is_one_tour:
        tour = find_tour(problem, search)
        return Routes((tour,), tour.cost, tour.lower_bound, tour.optimal)

    limits = []
    if sharing.max_length_m:
        length_m = formulation.length_m
        limits.append(Limit(sharing.max_length_m, length_m, length_m, length_m))
    if sharing.max_time_s:
        service_s = np.where(formulation.passable, formulation.service_s, 0).max(axis=1)
        limits.append(
            Limit(sharing.max_time_s, formulation.travel_s[:, 0], formulation.travel_s[:, 1], service_s)
        )
    routes = find_routes(problem, search, count=sharing.routes, limits=limits)
    if not any(tour.serves.any() for tour in routes):
        least = (
            f" {limits_needed(sharing, min(routes.too_far.values()))} would reach one."
            if routes.too_far
            else ""
        )
        raise InputError(f"No wanted street can be served within the limit on a route.{least}")
    return routes


def limits_needed(sharing: Sharing, needed: tuple[float, ...]) -> str:
    """Write as options the limits that must be raised to these values, in metres and seconds."""
    limits = [
        ("--max-length", sharing.max_length_m, 1000, "km"),
        ("--max-time", sharing.max_time_s, 60, "min"),
    ]
    given = [(option, limit, unit, symbol) for option, limit, unit, symbol in limits if limit]
    return " ".join(
        f"{option} {np.ceil(value / unit * 10) / 10:.1f}{symbol}"
        for (option, limit, unit, symbol), value in zip(given, needed, strict=True)
        if value > limit
    )
