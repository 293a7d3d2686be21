"""Plan for the QGIS plugin, which runs ``python -m cpp_gis.qgis.runner FOLDER``.

`cpp_gis.background` describes the exchange. The request has the ``values`` of the parameters, what each is
``shown_as``, the ``layer_files`` and the ``folder``. The result has the ``summary``, the ``colours``, the
``map``, and the file of the ``layers``.

Installed plugins rely on this module's name, and on all those fields.
"""

import sys
from pathlib import Path
from typing import Any

from cpp_gis.background.serving import Call, serve
from cpp_gis.errors import SPELLING
from cpp_gis.output.language import load_language
from cpp_gis.output.layers import write_geopackage
from cpp_gis.output.report import NOTHING_LEFT, figures
from cpp_gis.output.scene import (
    DEADHEAD_COLOUR,
    FACILITY_COLOUR,
    UNSERVED_COLOUR,
    coloured_parts,
    visiting_routes,
)
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.qgis.parameters import given_options, spelling
from cpp_gis.request import Request


def answer(call: Call) -> dict[str, Any]:
    """Plan what the plugin asks for, and return what it shows."""
    values, shown_as = call.sent["values"], call.sent["shown_as"]
    SPELLING.set(spelling(values, shown_as))
    given = given_options(values, shown_as)
    # The layers arrive as copies, but their own files must not be replaced either.
    layer_files = map(Path, call.sent["layer_files"])
    request = Request(given.get("streets"), given, call.sent["folder"], layer_files)
    itinerary, paths = call.plan_and_save(request)

    units = request.output.units
    layers = call.work / "results.gpkg"
    write_geopackage(itinerary, units, layers, load_language(request.output.language))
    return {
        "layers": str(layers),
        "map": next((str(path) for path in paths if path.suffix == ".html"), None),
        "summary": _summary(itinerary, units),
        "colours": _colours(itinerary),
    }


def _summary(itinerary: Itinerary, units: str) -> list[str]:
    nothing = [] if itinerary.summary.routes else [NOTHING_LEFT]
    return nothing + [f"{label}: {text}" for label, text in figures(itinerary, units, "the Unserved layer")]


def _colours(itinerary: Itinerary) -> dict[str, Any]:
    """As on the web map: a colour for each of the ``numbers`` in a ``column``, and one for its deadhead."""
    parts = coloured_parts(itinerary)
    colours = [part.colour for part in parts]
    visiting = visiting_routes(itinerary)
    routes = itinerary.passages["route"].tolist()
    return {
        "column": "trip" if len(parts) > len(itinerary.summary.routes) else "route",
        "numbers": [part.number for part in parts],
        "only_visits": [routes[part.rows.start] in visiting for part in parts],
        "titles": [part.title for part in parts],
        "routes": colours,
        "deadhead": [DEADHEAD_COLOUR] if len(parts) == 1 else colours,
        "unserved": UNSERVED_COLOUR,
        "facility": FACILITY_COLOUR,
    }


if __name__ == "__main__":
    serve(Path(sys.argv[1]), answer)
