"""Holds a written tour against the raw map. Shares no code with the package."""

from tests.checker.verdict import assert_sound, find_faults

__all__ = ["assert_sound", "find_faults"]
