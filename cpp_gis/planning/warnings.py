"""Warnings, which are logged at once and kept with the plan that is being made."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_unheard: ContextVar[bool] = ContextVar("unheard", default=False)
_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(*messages: str) -> None:
    """Log warnings, and add them to those that are being collected."""
    if _is_unheard.get():
        return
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


@contextmanager
def unheard() -> Iterator[None]:
    """Drop the warnings of a trial, which the planning proper will give."""
    token = _is_unheard.set(True)
    try:
        yield
    finally:
        _is_unheard.reset(token)
