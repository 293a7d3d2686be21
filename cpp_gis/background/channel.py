"""The way from the planning process to its front end."""

import json
import logging
import os
import threading
from typing import Any, Self, TextIO

_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


class Channel(logging.Handler):
    """Sends events as lines of JSON. As a handler, it sends a log too."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream
        self._sending = threading.Lock()

    @classmethod
    def on_standard_output(cls) -> Self:
        """Take standard output for the events. What a library prints goes to standard error from now on."""
        stream = os.fdopen(os.dup(_STANDARD_OUTPUT), "w", encoding="ascii")
        os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)
        return cls(stream)

    def send(self, event: str, **fields: Any) -> None:
        """Send one event. Raises `OSError` once the front end is gone."""
        line = json.dumps({"event": event, **fields})
        with self._sending:
            print(line, file=self._stream, flush=True)

    def emit(self, record: logging.LogRecord) -> None:
        """Send a line of the log."""
        event = "warning" if record.levelno >= logging.WARNING else "info"
        self.send(event, text=record.getMessage())
