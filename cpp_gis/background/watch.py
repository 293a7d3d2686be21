"""The thread that reports on a search, and stops it when the front end asks or is gone."""

import math
import threading
import time
from pathlib import Path
from typing import NamedTuple, Self

from cpp_gis.background.channel import Channel
from cpp_gis.output.quality import progress_text
from cpp_gis.request import Request

# Often enough for Cancel to feel immediate.
WATCH_EVERY_S = 0.2


class _Standing(NamedTuple):
    """The best cost and bound at one moment."""

    cost: float
    bound: float
    at_s: float

    @property
    def gap(self) -> float:
        return self.cost - self.bound


class SearchWatch:
    """Watches within a ``with`` block. The search takes its `progress` and its ``stop``."""

    def __init__(self, channel: Channel, stop_file: Path, request: Request) -> None:
        self.stop = threading.Event()
        self._channel = channel
        self._stop_file = stop_file
        self._time_limit_s = request.options.time_limit_s
        self._cost_text = request.cost_text
        self._first: _Standing | None = None
        self._latest: _Standing | None = None
        self._is_over = threading.Event()
        self._thread = threading.Thread(target=self._watch)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._thread.join()

    def progress(self, cost: float, bound: float) -> None:
        """Note the best cost and bound so far."""
        if math.isfinite(cost):
            self._latest = _Standing(cost, bound, time.monotonic())
            self._first = self._first or self._latest

    def _watch(self) -> None:
        while not self._is_over.wait(WATCH_EVERY_S):
            if self._stop_file.exists():
                self.stop.set()
            try:
                if self._first and self._latest:
                    self._report(self._first, self._latest)
            except OSError:  # the front end is gone
                self.stop.set()

    def _report(self, first: _Standing, latest: _Standing) -> None:
        # The search ends when the gap closes or the time is up, so the nearer of those is its progress.
        gap_closed = 1 - latest.gap / first.gap if first.gap > 0 else 0.0
        time_spent = (time.monotonic() - first.at_s) / self._time_limit_s if self._time_limit_s else 0.0
        self._channel.send(
            "search",
            text=f"{progress_text(latest.cost, latest.bound, self._cost_text)} Cancel keeps it.",
            share=min(max(gap_closed, time_spent), 1.0),
            cost=float(latest.cost),
            bound=float(latest.bound),
        )
