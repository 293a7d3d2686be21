"""The work behind ``plan`` and ``demo``: check, plan, save, and print a summary."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

from cpp_gis.cli.console import Monitor, print_rows, verdict
from cpp_gis.errors import InputError, OptionError
from cpp_gis.files.tables import is_table
from cpp_gis.output.folder import check_folder
from cpp_gis.output.options import OutputOptions
from cpp_gis.output.text import distance_text, duration_text
from cpp_gis.plan import Plan, plan_tour
from cpp_gis.planning.source import input_paths
from cpp_gis.planning.wishes import parse_option
from cpp_gis.units import parse_length

FILES_NAMED = 10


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
    _check_folder(folder, options, keywords)

    def cost_text(cost: float) -> str:
        return duration_text(cost) if keywords.get("minimize") == "time" else distance_text(cost, units)

    with Monitor(quiet, cost_text) as monitor:
        with monitor.searching():
            plan = plan_tour(**keywords, units=units, progress=monitor.progress, stop=monitor.stop)
        monitor.say("Writing the results")
        paths = plan.save(folder, options.formats, stage_length=stage_m, gpx_turns=gpx_turns, tiles=tiles)

    if as_json:
        typer.echo(json.dumps(asdict(plan.summary), indent=2))
    else:
        if not plan.summary.routes:
            typer.echo("Nothing is left to serve.")
        print_rows([*_figures(plan, units), *_files(folder, paths)])


def _check_folder(folder: str, options: OutputOptions, keywords: dict[str, Any]) -> None:
    listed = [value for name in ("serve", "skip", "avoid", "done") for value in keywords.get(name) or ()]
    is_limited = keywords.get("max_length") or keywords.get("max_time")
    check_folder(
        folder,
        options,
        input_paths(keywords["streets"], keywords.get("area"), *listed),
        routes=keywords.get("routes") or (None if is_limited else 1),
        stops=any(map(is_table, keywords.get("serve") or ())),
    )


def _figures(plan: Plan, units: str) -> list[tuple[str, str]]:
    summary, rows = plan.summary, []

    def length(metres: float) -> str:
        return distance_text(metres, units)

    if summary.routes:
        several = f" in {len(summary.routes)} routes" if len(summary.routes) > 1 else ""
        rows.append(
            ("Tour", f"{length(summary.length_m)}{several}, about {duration_text(summary.duration_s)}")
        )
        if several:
            rows += [
                (
                    f"  Route {number}",
                    f"{length(route.length_m)}, about {duration_text(route.duration_s)}",
                )
                for number, route in enumerate(summary.routes, 1)
            ]
        share = summary.deadhead_m / (summary.length_m or 1)
        rows += [
            ("Served", f"{length(summary.served_m)} of streets"),
            ("Deadhead", f"{length(summary.deadhead_m)} ({share:.0%} of the tour)"),
            ("U-turns", f"{summary.u_turns} away from dead ends"),
            (
                "Longest" if summary.objective == "longest" else "Quality",
                verdict(summary.optimal, summary.gap),
            ),
        ]
    if (stops := plan.stops) is not None:
        rows.append(("Stops", f"{stops['route'].count()} of {len(stops)} visited"))
    if len(plan.unserved):
        rows.append(("Unserved", f"{length(summary.unserved_m)}; unserved.geojson says where and why"))
    return rows


def _files(folder: str, paths: list[Path]) -> list[tuple[str, str]]:
    names = [path.relative_to(Path(folder).expanduser()).as_posix() for path in paths]
    more = f" and {len(names) - FILES_NAMED} more" if len(names) > FILES_NAMED else ""
    rows = [("Written", f"{folder}: {', '.join(names[:FILES_NAMED])}{more}")]
    return rows + [("Map", path.resolve().as_uri()) for path in paths if path.suffix == ".html"]
