"""Warnings, which are logged at once and kept with the plan that is being made."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(*messages: str) -> None:
    """Log warnings, and add them to those that are being collected."""
    for message in messages:
        logging.getLogger(__name__).warning(message)
    if (collected := _collected.get()) is not None:
        collected.extend(messages)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Yield a list that gains each warning of this thread."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
