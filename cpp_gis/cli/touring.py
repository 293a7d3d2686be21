"""The work behind ``plan`` and ``demo``: check, plan, save, and print a summary."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import typer

from cpp_gis.cli import report
from cpp_gis.cli.console import Monitor, print_rows
from cpp_gis.errors import InputError, OptionError
from cpp_gis.files.tables import is_table
from cpp_gis.output.folder import check_folder
from cpp_gis.output.options import OutputOptions
from cpp_gis.output.text import distance_text, duration_text
from cpp_gis.plan import plan_tour
from cpp_gis.planning.source import input_paths
from cpp_gis.planning.wishes import Choice, Sharing, parse_option
from cpp_gis.units import parse_length


def plan_and_save(
    *,
    folder: str,
    as_json: bool,
    quiet: bool,
    formats: Sequence[str] | None = None,
    units: str = "metric",
    stage_length: str | None = None,
    gpx_turns: str | None = None,
    tiles: str | None = None,
    **keywords: Any,
) -> None:
    """Run `plan_tour` with the other ``keywords``, once it is clear that the result can be written."""
    stage_m = parse_option("stage_length", parse_length, stage_length)
    try:
        options = OutputOptions(formats or None, units, stage_m, gpx_turns, tiles)
    except InputError as error:
        raise OptionError(str(error)) from error
    sharing = Sharing.parse(keywords.get("routes"), keywords.get("max_length"), keywords.get("max_time"))
    _check_folder(folder, options, sharing.count, keywords)

    def cost_text(cost: float) -> str:
        return duration_text(cost) if keywords.get("minimize") == "time" else distance_text(cost, units)

    with Monitor(quiet, cost_text) as monitor:
        with monitor.searching():
            plan = plan_tour(**keywords, units=units, progress=monitor.progress, stop=monitor.stop)
        monitor.say("Writing the results")
        paths = plan.save(folder, options.formats, stage_length=stage_m, gpx_turns=gpx_turns, tiles=tiles)

    if not plan.summary.routes:
        typer.echo("Nothing is left to serve.", err=as_json)
    if as_json:
        typer.echo(json.dumps(asdict(plan.summary), indent=2))
    else:
        print_rows([*report.figures(plan, units, sharing.is_limited), *report.files(folder, paths)])


def _check_folder(folder: str, options: OutputOptions, routes: int | None, keywords: dict[str, Any]) -> None:
    serve, skip, avoid, done = map(keywords.get, ("serve", "skip", "avoid", "done"))
    choice = Choice.parse(serve, skip, avoid, done, both_sides=False)
    check_folder(
        folder,
        options,
        input_paths(keywords["streets"], keywords.get("area"), choice),
        routes=routes,
        stops=any(map(is_table, choice.serve)),
    )
