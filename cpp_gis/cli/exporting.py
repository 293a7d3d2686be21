"""The work behind ``export``."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpp_gis.cli.console import Monitor
from cpp_gis.cli.results import print_results
from cpp_gis.errors import OptionError, spelled
from cpp_gis.options.table import DEVICE_FORMATS, OPTIONS, OutputOptions
from cpp_gis.output.save import save_results
from cpp_gis.planning.document.job_record import option_values
from cpp_gis.planning.document.model import PLAN_FILE
from cpp_gis.planning.document.reading import document_file, read_document


def export_plan(path: str, given: Mapping[str, Any]) -> None:
    """Write a stored plan with the flags' values, and otherwise as it was written before."""
    file = document_file(path)
    document = read_document(file)
    if not given["folder"] and file.name != PLAN_FILE:
        # The results beside it may be those of another plan.
        raise OptionError(f"{file} has no folder of its own. Name one with {spelled('folder')}.")
    folder = given["folder"] or str(file.parent)
    is_own_folder = (Path(folder).expanduser() / PLAN_FILE).resolve() == file.resolve()
    output = _output_options(document.output, given, is_own_folder)
    with Monitor(given["quiet"], cost_text=str):
        paths = save_results(document.itinerary, folder, output, job=document.options, source=file)
    print_results(document.itinerary, output.units, folder, paths, as_json=bool(given["json"]))


def _output_options(stored: OutputOptions, given: Mapping[str, Any], is_own_folder: bool) -> OutputOptions:
    formats = OPTIONS["formats"].parse(given["formats"]) if given["formats"] else stored.formats
    if is_own_folder:
        formats = (*stored.formats, *formats)

    values = option_values(stored)
    # What only concerned formats that are no longer written must not be taken for a mistake.
    if "gpx" not in formats:
        del values["gpx_turns"]
    if not set(formats) & set(DEVICE_FORMATS):
        del values["stage_length"]
    values |= {name: value for name, value in given.items() if value is not None}
    if (given["stage_length"] or "").strip().lower() == "none":
        del values["stage_length"]
    return OutputOptions.parse(values | {"formats": formats})
