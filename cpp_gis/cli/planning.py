"""The work behind ``plan`` and ``demo``: check, plan, save, and print a summary."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

from cpp_gis.cli.console import Monitor, print_rows
from cpp_gis.output.report import NOTHING_LEFT, Row, figures
from cpp_gis.request import Request

FILES_NAMED = 10


def plan_and_save(streets: str | Path | None, given: Mapping[str, Any]) -> None:
    """Plan with the flags' values."""
    folder = given["folder"] or "tour"
    request = Request(streets, given, folder)
    with Monitor(given["quiet"], request.cost_text) as monitor:
        with monitor.searching():
            itinerary = request.plan(monitor.progress, monitor.stop)
        monitor.say("Writing the results")
        paths = request.save(itinerary)

    if not itinerary.summary.routes:
        typer.echo(NOTHING_LEFT, err=bool(given["json"]))
    if given["json"]:
        typer.echo(json.dumps(asdict(itinerary.summary), indent=2))
    else:
        print_rows([*figures(itinerary, request.output.units), *_files(folder, paths)])


def _files(folder: str, paths: list[Path]) -> Iterator[Row]:
    """Yield the names of the written files, and a link that opens the map."""
    names = [path.relative_to(Path(folder).expanduser()).as_posix() for path in paths]
    more = f" and {len(names) - FILES_NAMED} more" if len(names) > FILES_NAMED else ""
    yield "Written", f"{folder}: {', '.join(names[:FILES_NAMED])}{more}"
    yield from (("Map", path.resolve().as_uri()) for path in paths if path.suffix == ".html")
