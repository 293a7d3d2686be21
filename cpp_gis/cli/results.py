"""What the command prints once a plan's files are written."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import typer

from cpp_gis.cli.console import print_rows
from cpp_gis.output.report import NOTHING_LEFT, Row, figures
from cpp_gis.planning.itinerary import Itinerary

FILES_NAMED = 10


def print_results(itinerary: Itinerary, units: str, folder: str, paths: list[Path], as_json: bool) -> None:
    """Print the plan's figures and its files, or else its summary as JSON."""
    if not itinerary.summary.routes:
        typer.echo(NOTHING_LEFT, err=as_json)
    if as_json:
        typer.echo(json.dumps(asdict(itinerary.summary), indent=2))
    else:
        print_rows([*figures(itinerary, units), *_files(folder, paths)])


def _files(folder: str, paths: list[Path]) -> Iterator[Row]:
    """Yield the names of the written files, and a link that opens the map."""
    names = [path.relative_to(Path(folder).expanduser()).as_posix() for path in paths]
    more = f" and {len(names) - FILES_NAMED} more" if len(names) > FILES_NAMED else ""
    yield "Written", f"{folder}: {', '.join(names[:FILES_NAMED])}{more}"
    yield from (("Map", path.resolve().as_uri()) for path in paths if path.suffix == ".html")
