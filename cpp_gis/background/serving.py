"""The side of the planning process: read the request, plan, save, and send the result or the error."""

import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cpp_gis.background import REQUEST_FILE, STOP_FILE
from cpp_gis.background.channel import Channel
from cpp_gis.background.watch import SearchWatch
from cpp_gis.errors import CppGisError
from cpp_gis.output.quality import STOPPED_EARLY
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.request import Request


@dataclass(frozen=True)
class Call:
    """One call from a front end: what it ``sent``, the ``work`` folder, and the way back."""

    sent: Mapping[str, Any]
    work: Path
    channel: Channel

    def plan_and_save(self, request: Request) -> tuple[Itinerary, list[Path]]:
        """Plan while telling the front end how it goes. Return the plan and the files written."""
        with SearchWatch(self.channel, self.work / STOP_FILE, request) as watch:
            itinerary = request.plan(watch.progress, watch.stop)
        if watch.stop.is_set():
            self.channel.send("warning", text=STOPPED_EARLY)
        self.channel.send("writing")
        return itinerary, request.save(itinerary)


def serve(work: Path, answer: Callable[[Call], Mapping[str, Any]]) -> None:
    """Be the planning process of this work folder. ``answer`` returns the fields of the result."""
    channel = Channel.on_standard_output()
    logger = logging.getLogger("cpp_gis")
    logger.addHandler(channel)
    logger.setLevel(logging.INFO)
    sent = json.loads((work / REQUEST_FILE).read_bytes())
    try:
        channel.send("result", **answer(Call(sent, work, channel)))
    except CppGisError as error:
        channel.send("error", text=str(error))
