"""The work behind ``solve``: read the graph, solve it, and print the answer."""

import json
import math
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import typer

from cpp_gis.cli.console import Monitor, print_rows
from cpp_gis.errors import InputError, OptionError
from cpp_gis.files.edge_lists import read_edge_list
from cpp_gis.files.instances import EdgeList
from cpp_gis.options.graphs import SolveOptions
from cpp_gis.output.quality import gap_text, route_count_text
from cpp_gis.solver.fleet.model import Facilities, FleetProblem, Tasks, Vehicle
from cpp_gis.solver.fleet.solve import find_link_routes
from cpp_gis.solver.methods import find_tour
from cpp_gis.solver.problem import Problem, name_links
from cpp_gis.solver.result import Route, Routes, Tour
from cpp_gis.solver.search import Search


def solve_and_print(graph: str, options: SolveOptions, *, as_json: bool, quiet: bool) -> None:
    """Solve the graph in this file."""
    with Monitor(quiet, _number) as monitor, monitor.searching():
        edges = read_edge_list(graph, options.columns)
        search = Search(options.time_limit_s, options.seed, progress=monitor.progress, stop=monitor.stop)
        result = _solved(edges, options, search)
    if as_json:
        typer.echo(json.dumps(result))
    else:
        _print(result)


def _solved(edges: EdgeList, options: SolveOptions, search: Search) -> dict[str, Any]:
    capacity = options.capacity or edges.capacity
    is_fleet = options.routes > 1 or capacity < math.inf
    problem = Problem(
        *(edges.tails, edges.heads, edges.forward_cost, edges.backward_cost, edges.required),
        service_cost=edges.service_cost,
        demand=edges.demand,
        start=_node(edges, options.depot) if options.depot else edges.depot if is_fleet else None,
    )
    if not is_fleet:
        tour = find_tour(problem, search, options.method)
        return _quality(tour) | _walk(edges, Route.of(tour, tour.links)) | {"notes": list(tour.notes)}
    fleet = _fleet(edges, problem, options, capacity)
    routes = find_link_routes(fleet, search)
    _refuse_part(fleet, routes)
    walks = [_walk(edges, route) for route in routes]
    if fleet.vehicles[0].count == 1:
        return _quality(routes) | walks[0] | {"notes": []}
    fewest = {} if routes.routes_lower_bound is None else {"routes_lower_bound": routes.routes_lower_bound}
    return _quality(routes) | fewest | {"objective": fleet.objective, "routes": walks}


def _fleet(edges: EdgeList, problem: Problem, options: SolveOptions, capacity: float) -> FleetProblem:
    if capacity < math.inf and options.method != "auto":
        raise OptionError(f"The method {options.method} cannot keep to a capacity. Leave out --method.")
    if capacity < math.inf and edges.demand is None:
        raise InputError(
            "--capacity needs a demand column. If it has another name, give --columns demand=NAME."
        )
    count = None if options.routes == 1 and edges.max_cost < math.inf else options.routes
    vehicle = Vehicle(capacity=capacity, max_time=edges.max_cost, count=count)
    # Where the depot is the dump, another depot takes over that part too.
    dumps = Facilities(
        () if edges.dumps == (edges.depot,) else edges.dumps, bool(edges.dumps), edges.dumping_cost
    )
    objective = options.objective or ("total" if capacity < math.inf else "longest")
    return FleetProblem(problem, Tasks.of(problem), (vehicle,), dumps, objective=objective)


def _refuse_part(fleet: FleetProblem, routes: Routes) -> None:
    """The command's answer serves every required link, or there is none."""
    if routes.too_far:
        links, capacity = name_links(fleet.problem, np.array([*routes.too_far])), fleet.vehicles[0].capacity
        demand = max(needs.capacity for needs in routes.too_far.values())
        cost = max(needs.time for needs in routes.too_far.values())
        remedy = f"--capacity {_number(demand)}" if demand > capacity else f"a MAX_TRIP of {_number(cost)}"
        raise InputError(f"No route can serve these links: {links}. That needs {remedy}.")
    if routes.left_out:
        raise InputError(f"The routes found have no room for {len(routes.left_out)} links. Raise --routes.")


def _node(edges: EdgeList, name: str) -> Any:
    nodes = {str(node): node for node in [*edges.tails.tolist(), *edges.heads.tolist()]}
    if name not in nodes:
        raise InputError(f"The graph has no node {name!r}. Name one as the file does, such as {edges.depot}.")
    return nodes[name]


def _quality(result: Tour | Routes) -> dict[str, Any]:
    figures = {name: float(getattr(result, name)) for name in ("cost", "lower_bound", "gap")}
    return figures | {"optimal": bool(result.optimal)}


def _walk(edges: EdgeList, tour: Route) -> dict[str, Any]:
    order = []
    columns = tour.links, tour.forward, tour.serves, tour.trips
    for link, forward, serve, trip in zip(*(column.tolist() for column in columns), strict=True):
        ends = edges.tails[link].item(), edges.heads[link].item()
        source, target = ends if forward else ends[::-1]
        order.append(
            {"link": link, "from": source, "to": target, "forward": forward, "serve": serve, "trip": trip}
        )
    return {"cost": float(tour.cost), "deadhead_cost": float(tour.deadhead_cost), "order": order}


def _print(result: dict[str, Any]) -> None:
    rows = [
        (result.get("objective", "cost").capitalize(), _number(result["cost"])),
        ("Lower bound", _number(result["lower_bound"])),
        ("Quality", gap_text(result["optimal"], result["gap"])),
    ]
    if "routes_lower_bound" in result:
        rows.append(("Routes", route_count_text(len(result["routes"]), result["routes_lower_bound"])))
    for number, walk in enumerate(result.get("routes", [result]), 1):
        if "routes" in result:
            rows.append((f"Route {number}", _number(walk["cost"])))
        rows.append(("Deadhead", _number(walk["deadhead_cost"])))
        trips = [list(steps) for _, steps in groupby(walk["order"], itemgetter("trip"))] or [[]]
        for trip, order in enumerate(trips, 1):
            nodes = [step["from"] for step in order[:1]] + [step["to"] for step in order]
            links = [str(step["link"]) if step["serve"] else f"({step['link']})" for step in order]
            rows.append((f"Trip {trip}" if len(trips) > 1 else "Nodes", " > ".join(map(str, nodes))))
            rows.append(("Links", " ".join(links)))
    legend = "Links count from 0 in the order of the file; deadhead is in brackets."
    print_rows(rows + [("Note", note) for note in [*result.get("notes", ()), legend]])


def _number(cost: float) -> str:
    return f"{cost:.12g}"
