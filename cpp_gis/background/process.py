"""The side of a front end that runs in this installation: start a planning process, and follow it."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from cpp_gis.background import REQUEST_FILE, STOP_FILE

_PRINTED_FILE = "printed.txt"
_CRASH_LINES_SHOWN = 20


class PlanProcess:
    """Plans into ``folder``, within a ``with`` block. Leaving the block ends the process.

    ``options`` has the values by name, as JSON can hold them. ``work`` is a folder for this run alone.
    """

    def __init__(self, streets: Path | None, options: Mapping[str, Any], folder: Path, work: Path) -> None:
        self._work = work
        request = {"streets": streets, "options": options, "folder": folder}
        (work / REQUEST_FILE).write_text(json.dumps(request, default=os.fspath), encoding="ascii")
        (work / STOP_FILE).unlink(missing_ok=True)
        with (work / _PRINTED_FILE).open("wb") as printed:
            self._process = subprocess.Popen(
                # -P keeps files in the current folder from being taken for modules.
                [sys.executable, "-P", "-m", "cpp_gis.background", str(work)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=printed,
                # A session or hidden console of its own keeps Ctrl-C from it.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._process.communicate()

    def events(self) -> Iterator[dict[str, Any]]:
        """Yield the events as they come. The last is a ``result`` or an ``error``, also after a crash."""
        for line in self._process.stdout or ():
            # A Python may greet before it runs anything, and may be killed in the middle of a line.
            if line.startswith(b"{") and line.endswith(b"\n"):
                event = json.loads(line)
                yield event
                if event["event"] in ("result", "error"):
                    return
        yield {"event": "error", "text": self._crash_text()}

    def stop(self) -> None:
        """End the search, and keep the best plan so far."""
        (self._work / STOP_FILE).touch()

    def kill(self) -> None:
        """End the process without a plan, and the solver's own subprocess with it."""
        if self._process.poll() is not None:
            return
        if sys.platform == "win32":
            self._process.kill()
        else:
            with suppress(ProcessLookupError, PermissionError):  # it has just ended
                os.killpg(self._process.pid, signal.SIGTERM)

    def _crash_text(self) -> str:
        status = self._process.wait()
        printed = (self._work / _PRINTED_FILE).read_text(encoding="utf-8", errors="replace")
        last_lines = printed.splitlines()[-_CRASH_LINES_SHOWN:]
        return "\n".join([f"Planning ended without a result, with status {status}.", *last_lines])
