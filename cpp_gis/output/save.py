"""Writing all the files of a plan."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from cpp_gis.options.table import OutputOptions
from cpp_gis.output.devices.files import write_device_files
from cpp_gis.output.directions.sheet import directions
from cpp_gis.output.folder import replace_results
from cpp_gis.output.kml import write_kml_files
from cpp_gis.output.language import Language, load_language
from cpp_gis.output.layers import change_sheet, tour_layer, unserved_layer, write_geojson, write_geopackage
from cpp_gis.output.sheets import sheet_rows, write_rows, write_sheet
from cpp_gis.planning.document.model import PLAN_FILE, PlanDocument
from cpp_gis.planning.document.writing import write_document
from cpp_gis.planning.itinerary import Itinerary


def save_results(
    itinerary: Itinerary,
    folder: str | Path,
    options: OutputOptions,
    inputs: Iterable[Path] = (),
    job: Mapping[str, Any] | None = None,
    source: Path | None = None,
) -> list[Path]:
    """Write the files in place of an earlier run's, all or none and over no input, and return their paths.

    ``job`` is the record of the plan's options, and ``source`` the file that the plan was read from.
    """
    document = PlanDocument(itinerary, job or {}, options)
    return replace_results(folder, partial(_write, document), inputs, source)


def _write(document: PlanDocument, folder: Path) -> None:
    itinerary, options = document.itinerary, document.output
    write_document(document, folder / PLAN_FILE)
    credit = itinerary.streets.credit
    language = load_language(options.language)
    summary = json.dumps(asdict(itinerary.summary), indent=2, allow_nan=False)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
    write_geojson(unserved_layer(itinerary), credit, folder / "unserved.geojson")
    if itinerary.stops is not None:
        write_sheet(itinerary.stops, folder / "stops.csv")
    if itinerary.changes is not None:
        write_sheet(change_sheet(itinerary.changes), folder / "changes.csv")
    if "geojson" in options.formats:
        write_geojson(tour_layer(itinerary), credit, folder / "tour.geojson")
    if "csv" in options.formats:
        _write_directions(itinerary, options.units, language, folder)
    if "html" in options.formats:
        _write_map(itinerary, options, folder / "tour.html")
    if "gpkg" in options.formats:
        write_geopackage(itinerary, options.units, folder / "tour.gpkg", language)
    if "kml" in options.formats:
        write_kml_files(itinerary, options.units, language, folder)
    if options.device_formats:
        write_device_files(itinerary, options, folder)


def _write_directions(itinerary: Itinerary, units: str, language: Language, folder: Path) -> None:
    sheet = directions(itinerary, units, language)
    rows = sheet_rows(sheet)
    write_rows(sheet.columns, rows, folder / "tour.csv")
    if len(itinerary.summary.routes) > 1:
        for route, own in groupby(rows, itemgetter(sheet.columns.get_loc("route"))):
            write_rows(sheet.columns, own, folder / f"tour-{route}.csv")


def _write_map(itinerary: Itinerary, options: OutputOptions, path: Path) -> None:
    from cpp_gis.output.page.webmap import build_map

    page = build_map(itinerary, options).get_root().render()
    path.write_text(page, encoding="utf-8", errors="replace")
