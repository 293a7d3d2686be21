"""Holds a written plan against the raw map and the job's own inputs. Shares no code with the package."""

from tests.checker.asked import Asked
from tests.checker.verdict import assert_sound, find_faults, refusal_faults

__all__ = ["Asked", "assert_sound", "find_faults", "refusal_faults"]
