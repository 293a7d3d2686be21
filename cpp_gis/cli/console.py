"""What the user sees while a command works, and what Ctrl-C does."""

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from cpp_gis.output.quality import STOPPED_EARLY, progress_text

# Where there is no terminal to redraw, as in a log file, the search reports this seldom.
REPORT_EVERY_S = 5.0


class Monitor(logging.Handler):
    """Shows the package's log and the search's progress on standard error, within a ``with`` block."""

    def __init__(self, quiet: bool, cost_text: Callable[[float], str]) -> None:
        super().__init__()
        self.stop = threading.Event()
        self._quiet = quiet
        self._cost_text = cost_text
        self._has_tour = False
        self._reported_at = time.monotonic()
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        self._spinner = Progress(*columns, console=self._console, transient=True, redirect_stdout=False)
        self._task = self._spinner.add_task("Working")
        self._is_live = self._console.is_interactive and not quiet
        self._logger = logging.getLogger("cpp_gis")
        self._level_before = self._logger.level

    def __enter__(self) -> Self:
        self._logger.addHandler(self)
        self._logger.setLevel(logging.INFO)
        if self._is_live:
            self._spinner.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._is_live:
            self._spinner.stop()
        self._logger.removeHandler(self)
        self._logger.setLevel(self._level_before)

    def emit(self, record: logging.LogRecord) -> None:
        """Print a warning always, and progress unless asked to be quiet."""
        if record.levelno >= logging.WARNING:
            self._console.print(f"Warning: {record.getMessage()}", style="yellow")
        else:
            self.say(record.getMessage())

    def say(self, message: str) -> None:
        """Tell what is being done."""
        if not self._quiet:
            self._console.print(message, style="dim")
            self._spinner.update(self._task, description="Working")

    def progress(self, cost: float, bound: float) -> None:
        """Tell how good the best tour so far is."""
        if not math.isfinite(cost):
            return
        self._has_tour = True
        message = f"{progress_text(cost, bound, self._cost_text)} Ctrl-C takes it."
        if self._is_live:
            self._spinner.update(self._task, description=message)
        elif time.monotonic() - self._reported_at >= REPORT_EVERY_S:
            self._reported_at = time.monotonic()
            self.say(message)

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Let Ctrl-C end the search once there is a tour. Before that, or pressed again, it quits."""

        def interrupt(*_: object) -> None:
            if self.stop.is_set() or not self._has_tour:
                raise KeyboardInterrupt
            self.stop.set()

        if threading.current_thread() is not threading.main_thread():
            yield
            return
        before = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
        if self.stop.is_set():
            self._logger.warning(STOPPED_EARLY)


def print_rows(rows: Sequence[tuple[str, str]]) -> None:
    """Print labels and their values in two columns, on standard output."""
    width = max(len(label) for label, _ in rows) + 2
    for label, value in rows:
        typer.echo(typer.style(label.ljust(width), bold=True) + value)
