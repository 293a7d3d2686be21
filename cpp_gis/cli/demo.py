"""``cpp-gis demo``: a tour of a bundled district."""

from typing import Annotated

import typer

from cpp_gis.cli.options import AsJson, Folder, Quiet
from cpp_gis.streets.samples import SAMPLES, sample_path


def demo(
    district: Annotated[
        str, typer.Argument(metavar="DISTRICT", help=f"{' or '.join(SAMPLES)}.")
    ] = "helsinki",
    folder: Folder = "tour",
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Plan a tour of a district that comes with the package. Needs no network."""
    from cpp_gis.cli.touring import plan_and_save

    plan_and_save(streets=sample_path(district), folder=folder, as_json=as_json, quiet=quiet)
