"""Running the installation of cpp-gis. ``cpp_gis/qgis/runner.py`` is the other end, and documents both."""

from __future__ import annotations

import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Callable, Iterator

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QCoreApplication

SETTING = "CPPGIS_INSTALLATION"
SETTING_LABEL = "The cpp-gis command or its Python (empty: the one that wrote this plugin)"
REMEDY = (
    "Choose the cpp-gis command under Settings > Options > Processing > Providers > cpp-gis. Or install "
    "cpp-gis as its README says, run 'cpp-gis qgis-plugin', and install the plugin that it writes."
)
# These lead to the Python, GDAL and PROJ of QGIS, which clash with the installation's own.
QGIS_VARIABLES = ("PYTHON", "__PYVENV", "GDAL", "PROJ", "GEOTIFF")
# Often enough for Cancel to feel immediate.
POLL_S = 0.1
# Each progress text is also a line in the log.
TEXT_EVERY_S = 5.0
# The part of the progress bar that the search fills.
SEARCH_FROM, SEARCH_TO = 15, 90
CRASH_LINES_SHOWN = 20


class Installation:
    """A Python that has cpp-gis: the one in the setting, or else the one that wrote the plugin."""

    def __init__(self) -> None:
        chosen = (ProcessingConfig.getSetting(SETTING) or "").strip()
        written = json.loads(Path(__file__).with_name("installation.json").read_bytes())
        self._python = _python_of(Path(chosen).expanduser()) if chosen else Path(written["python"])
        self._checkout = "" if chosen else written["checkout"]
        if not self._python.is_file():
            raise QgsProcessingException(f"cpp-gis was not found: there is no {self._python}. {REMEDY}")

    def plan(
        self, request: dict[str, Any], work: Path, feedback: Any, reword: Callable[[str], str]
    ) -> dict[str, Any] | None:
        """Return the result, or None if the user cancelled before there was a plan.

        ``reword`` is applied to each message.
        """
        (work / "request.json").write_text(json.dumps(request), encoding="ascii")
        with (work / "printed.txt").open("wb") as printed, self._start(work, printed) as process:
            try:
                last = _follow(process, work, feedback, reword)
            finally:
                _kill(process)
        if last is None and not feedback.isCanceled():
            raise QgsProcessingException(self._failure(work / "printed.txt", process.returncode))
        if last is not None and last["event"] == "error":
            raise QgsProcessingException(reword(last["text"]))
        return last

    def _start(self, work: Path, printed: IO[bytes]) -> subprocess.Popen[bytes]:
        environment = {
            name: value for name, value in os.environ.items() if not name.upper().startswith(QGIS_VARIABLES)
        }
        if self._checkout:
            environment["PYTHONPATH"] = self._checkout
        try:
            return subprocess.Popen(
                # -P keeps files in the current folder from being taken for modules.
                [str(self._python), "-P", "-m", "cpp_gis.qgis.runner", str(work)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=printed,
                env=environment,
                # No console window opens, and Ctrl-C in qgis_process arrives only as Cancel.
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                start_new_session=True,
            )
        except OSError as error:
            raise QgsProcessingException(f"{self._python} cannot be run: {error}. {REMEDY}") from error

    def _failure(self, printed: Path, status: int) -> str:
        text = printed.read_text(encoding="utf-8", errors="replace").strip()
        if "No module named 'cpp_gis" in text or "Unknown option: -P" in text:
            return f"{self._python} has no cpp-gis that this plugin can run. {REMEDY}"
        last_lines = "\n".join(text.splitlines()[-CRASH_LINES_SHOWN:])
        return f"cpp-gis ({self._python}) ended without a result, with status {status}.\n{last_lines}".strip()


def _python_of(chosen: Path) -> Path:
    """Find the Python behind the command ``cpp-gis``. Any other file is taken for a Python."""
    if chosen.stem != "cpp-gis" or not chosen.is_file():
        return chosen
    scripts = chosen.resolve().parent
    beside = (scripts / "python", scripts / "python3", scripts / "python.exe", scripts.parent / "python.exe")
    return next((python for python in beside if python.is_file()), scripts / "python")


def _follow(
    process: subprocess.Popen[bytes], work: Path, feedback: Any, reword: Callable[[str], str]
) -> dict[str, Any] | None:
    """Pass events on to the user, and Cancel on to the process. Return its result or error, if any."""
    has_plan, text_at, text = False, -TEXT_EVERY_S, ""
    for event in _events(process):
        kind = event.get("event")
        if kind in ("result", "error"):
            return event
        if kind == "info":
            feedback.pushInfo(reword(event["text"]))
        elif kind == "warning":
            feedback.pushWarning(reword(event["text"]))
        elif kind == "search":
            has_plan = True
            feedback.setProgress(SEARCH_FROM + (SEARCH_TO - SEARCH_FROM) * event["share"])
            if event["text"] != text and time.monotonic() - text_at >= TEXT_EVERY_S:
                text_at, text = time.monotonic(), event["text"]
                feedback.setProgressText(text)
        elif kind == "writing":
            has_plan = True
            feedback.setProgress(SEARCH_TO)
            feedback.setProgressText("Writing the results")
        # Where this is the main thread, as in a model of QGIS 3.22, Cancel could not arrive otherwise.
        QCoreApplication.processEvents()
        if feedback.isCanceled():
            if not has_plan:
                return None
            (work / "stop").touch()
    return None


def _events(process: subprocess.Popen[bytes]) -> Iterator[dict[str, Any]]:
    """Yield the process's events until it ends, and an empty one whenever it is silent."""
    lines: queue.Queue[bytes] = queue.Queue()

    def read() -> None:
        with suppress(ValueError):  # the pipe is closed once the last event has come
            for line in process.stdout or ():
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            line = lines.get(timeout=POLL_S)
        except queue.Empty:
            line = b"{}"
        if not line:
            process.wait()
            return
        if line.startswith(b"{"):  # a Python may greet before it runs anything
            yield json.loads(line)


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End the process if it still runs, and the solver's own subprocess with it."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):  # it has just ended
            os.killpg(process.pid, signal.SIGKILL)
