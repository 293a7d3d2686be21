"""Plan for the QGIS plugin, which runs ``python -m cpp_gis.qgis.runner FOLDER``.

The plugin writes ``request.json`` into the folder, and later an empty file ``stop`` if the user cancels.
A file does on every system what a signal does not, and on Windows a thread that waits on a piped standard
input can deadlock imports. The answers are lines of JSON on standard output, each with an ``event``:

``info``, ``warning``   a ``text`` for the log
``search``              there is a plan to keep: its cost as ``text``, and the ``share`` of the search done
``writing``             the search is over
``result``              the last one: the ``summary``, the ``colours``, the ``map``, and the ``layers`` file
``error``               the last one: a ``text``

A plugin stays in QGIS while its installation is upgraded, so fields and events may only be added.
"""

import json
import logging
import math
import os
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, TextIO

from cpp_gis.errors import SPELLING, CppGisError
from cpp_gis.output.layers import write_geopackage
from cpp_gis.output.quality import STOPPED_EARLY, progress_text
from cpp_gis.output.report import NOTHING_LEFT, figures
from cpp_gis.output.scene import DEADHEAD_COLOUR, FACILITY_COLOUR, UNSERVED_COLOUR, coloured_parts
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.qgis.parameters import given_options, spelling
from cpp_gis.request import Request

# Often enough for Cancel to feel immediate.
WATCH_EVERY_S = 0.2


class Channel(logging.Handler):
    """Sends events to the plugin, the package's log among them."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream
        self._sending = threading.Lock()

    def send(self, event: str, **fields: Any) -> None:
        """Send one event. Once QGIS is gone, this raises `OSError`."""
        with self._sending:
            print(json.dumps({"event": event, **fields}), file=self._stream, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        """Send a line of the log."""
        self.send("warning" if record.levelno >= logging.WARNING else "info", text=record.getMessage())


class Watch:
    """Within a ``with`` block, tells the plugin how the search goes, and stops it when asked to."""

    def __init__(self, channel: Channel, stop_file: Path, request: Request) -> None:
        self.stop = threading.Event()
        self._channel = channel
        self._stop_file = stop_file
        self._time_limit_s = request.options.time_limit_s
        self._cost_text = request.cost_text
        self._best: tuple[float, float] | None = None
        self._first_at = self._first_gap = 0.0
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    def progress(self, cost: float, bound: float) -> None:
        """Note the best cost and bound so far."""
        if not math.isfinite(cost):
            return
        if self._best is None:
            self._first_at, self._first_gap = time.monotonic(), cost - bound
        self._best = cost, bound

    def _watch(self) -> None:
        while not self._over.wait(WATCH_EVERY_S):
            if self._stop_file.exists():
                self.stop.set()
            try:
                if self._best is not None:
                    self._report(*self._best)
            except OSError:  # QGIS is gone
                self.stop.set()

    def _report(self, cost: float, bound: float) -> None:
        """The search ends when the gap closes or the time is up, so the nearer of those is its progress."""
        closed = 1 - (cost - bound) / self._first_gap if self._first_gap > 0 else 0.0
        spent = (time.monotonic() - self._first_at) / self._time_limit_s if self._time_limit_s else 0.0
        text = f"{progress_text(cost, bound, self._cost_text)} Cancel keeps it."
        self._channel.send("search", text=text, share=min(max(closed, spent), 1.0))


def answer(work: Path, channel: Channel) -> None:
    """Plan what the request in this folder asks for, and send the result or the error."""
    sent = json.loads((work / "request.json").read_bytes())
    SPELLING.set(spelling(sent["values"], sent["shown_as"]))
    try:
        channel.send("result", **_plan_and_save(sent, work, channel))
    except CppGisError as error:
        channel.send("error", text=str(error))


def _plan_and_save(sent: Mapping[str, Any], work: Path, channel: Channel) -> dict[str, Any]:
    given = given_options(sent["values"], sent["shown_as"])
    # The layers arrive as copies, but their own files must not be replaced either.
    request = Request(given.get("streets"), given, sent["folder"], map(Path, sent["layer_files"]))
    with Watch(channel, work / "stop", request) as watch:
        itinerary = request.plan(watch.progress, watch.stop)
    if watch.stop.is_set():
        channel.send("warning", text=STOPPED_EARLY)
    channel.send("writing")
    paths, units = request.save(itinerary), request.output.units
    write_geopackage(itinerary, units, work / "results.gpkg")
    return {
        "layers": str(work / "results.gpkg"),
        "map": next((str(path) for path in paths if path.suffix == ".html"), None),
        "summary": _summary(itinerary, units),
        "colours": _colours(itinerary),
    }


def _summary(itinerary: Itinerary, units: str) -> list[str]:
    nothing = [] if itinerary.summary.routes else [NOTHING_LEFT]
    return nothing + [f"{label}: {text}" for label, text in figures(itinerary, units, "the Unserved layer")]


def _colours(itinerary: Itinerary) -> dict[str, Any]:
    """As on the web map: a colour for each value of a ``column``, and for deadhead if there is only one."""
    parts = coloured_parts(itinerary)
    colours = [part.colour for part in parts]
    return {
        "column": "trip" if len(parts) > len(itinerary.summary.routes) else "route",
        "titles": [part.title for part in parts],
        "routes": colours,
        "deadhead": [DEADHEAD_COLOUR] if len(parts) == 1 else colours,
        "unserved": UNSERVED_COLOUR,
        "facility": FACILITY_COLOUR,
    }


def _main() -> None:
    # What a library prints must not get among the events.
    channel = Channel(os.fdopen(os.dup(1), "w", encoding="ascii"))
    os.dup2(2, 1)
    logger = logging.getLogger("cpp_gis")
    logger.addHandler(channel)
    logger.setLevel(logging.INFO)
    answer(Path(sys.argv[1]), channel)


if __name__ == "__main__":
    _main()
