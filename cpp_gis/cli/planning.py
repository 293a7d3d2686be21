"""The work behind ``plan`` and ``demo``: check, plan, save, and print a summary."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpp_gis.cli.console import Monitor
from cpp_gis.cli.results import print_results
from cpp_gis.request import Request


def plan_and_save(streets: str | Path | None, given: Mapping[str, Any]) -> None:
    """Plan with the flags' values."""
    folder = given["folder"] or "tour"
    request = Request(streets, given, folder)
    with Monitor(given["quiet"], request.cost_text) as monitor:
        with monitor.searching():
            itinerary = request.plan(monitor.progress, monitor.stop)
        monitor.say("Writing the results")
        paths = request.save(itinerary)
    print_results(itinerary, request.output.units, folder, paths, as_json=bool(given["json"]))
