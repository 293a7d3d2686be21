"""The work behind ``compare``."""

import json

import typer

from cpp_gis.cli.console import print_rows
from cpp_gis.output.comparison import remarks, side_by_side
from cpp_gis.planning.earlier.comparison import Comparison, read_side


def compare_plans(before: str, after: str, units: str, as_json: bool) -> None:
    """Print two stored plans side by side."""
    comparison = Comparison(read_side(before), read_side(after))
    if as_json:
        typer.echo(json.dumps(comparison.as_dict(), indent=2))
        return
    table = [("", "Before", "After", "Change"), *side_by_side(comparison, units)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *figures in table:
        cells = (cell.rjust(width) for cell, width in zip(figures, widths[1:], strict=True))
        typer.echo("   ".join([name.ljust(widths[0]), *cells]).rstrip())
    typer.echo()
    print_rows(list(remarks(comparison, units)))
