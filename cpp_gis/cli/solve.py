"""``cpp-gis solve``: a graph without geometry."""

from typing import Annotated, Any

import typer

from cpp_gis.cli.options import JSON, QUIET, takes
from cpp_gis.options.graphs import SolveOptions

EXAMPLES = """\
[bold]Examples[/]

cpp-gis solve edges.csv
cpp-gis solve edges.csv --method cycles --json
cpp-gis solve edges.csv --routes 2 --time-limit 10
cpp-gis solve bins.csv --columns from=A,to=B,cost=metres,demand=kg --capacity 8000
"""


@takes([*SolveOptions.options().values(), JSON, QUIET])
def solve(
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH",
            help="A table with the columns from, to and cost, and optionally oneway, reverse_cost, "
            "service_cost, required and demand; or a benchmark instance.",
        ),
    ],
    **given: Any,
) -> None:
    """Find the cheapest tour of a plain graph, and print its cost, its bound and its links."""
    from cpp_gis.cli.solving import solve_and_print

    solve_and_print(graph, SolveOptions.parse(given), as_json=given["json"], quiet=given["quiet"])
