"""How long a search may run, and who hears of its progress."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from numbers import Integral, Real
from threading import Event
from typing import Any

from cpp_gis.errors import InputError

POLL_S = 0.05


class TimeUpError(Exception):
    """The search ended during a step that has no partial result."""


@dataclass(frozen=True)
class Search:
    """The terms of one search. Its clock starts when it is made.

    Attributes
    ----------
    time_limit
        Seconds. Without it the search does a fixed amount of work, and so repeats exactly.
    seed
        Of the random choices.
    progress
        Called with the best cost and bound so far.
    stop
        Once it is set, the search returns the best that it has.
    whole
        The search that this one is a part of, and ends with.
    """

    time_limit: float | None = None
    seed: int = 0
    progress: Callable[[float, float], None] | None = None
    stop: Event | None = None
    started: float = field(default_factory=time.monotonic)
    whole: "Search | None" = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not (isinstance(self.time_limit, Real) and self.time_limit >= 0):
            raise InputError(f"The time limit must be 0 or more seconds, not {self.time_limit!r}.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"The seed must be a whole number from 0 up, not {self.seed!r}.")

    @property
    def timed(self) -> bool:
        """Whether the clock ends the search, rather than a count of work."""
        return self.time_limit is not None and math.isfinite(self.time_limit)

    def seconds_left(self) -> float:
        """Seconds until the limit: infinite without one, and 0 once stopped."""
        if self.stop is not None and self.stop.is_set():
            return 0.0
        own = math.inf if self.time_limit is None else self.started + self.time_limit - time.monotonic()
        return max(0.0, min(own, self.whole.seconds_left()) if self.whole else own)

    def over(self) -> bool:
        """Whether it is time to return."""
        return self.seconds_left() == 0

    def check(self) -> None:
        """Raise `TimeUpError` if it is time to return."""
        if self.over():
            raise TimeUpError

    def part(self, share: float = 1.0, *, reserve_s: float = 0.0) -> "Search":
        """A silent search that gets this share of the time left, less a reserve."""
        limit = max(0.0, self.seconds_left() - reserve_s) * share if self.timed else None
        return Search(limit, self.seed, stop=Event(), whole=self)

    def untimed(self) -> "Search":
        """A silent search that ends after its count of work, or with this one if that is sooner."""
        return Search(None, self.seed, stop=Event(), whole=self)

    def close(self) -> None:
        """End a part early."""
        if self.stop is not None:
            self.stop.set()

    def wait_for(self, work: Future[Any]) -> None:
        """Wait until the work is done or the search is over."""
        while not work.done() and not self.over():
            wait([work], min(POLL_S, self.seconds_left()))

    def fraction_done(self, work: float, planned_work: float) -> float:
        """How far along the search is: by the clock if it is timed, else by the work done."""
        if self.over():
            return 1.0
        if self.timed and self.time_limit:
            return 1 - self.seconds_left() / self.time_limit
        return work / planned_work

    def report(self, cost: float, bound: float) -> None:
        """Tell the listener, if there is one."""
        if self.progress is not None:
            self.progress(cost, bound)
