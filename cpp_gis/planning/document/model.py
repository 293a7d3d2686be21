"""What a stored plan holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cpp_gis.options.table import OutputOptions
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.streets.model import Streets

PLAN_FILE = "plan.json"
TYPE = "cpp-gis plan"
# Releases that wrote formats 1 and 2 had no such file. A new field with a default needs no new number,
# since a reader ignores fields that it does not know. Renaming one or changing its meaning does.
FORMAT = 3

NOT_STORED: Mapping[type, tuple[str, ...]] = {Streets: ("tags", "origin", "address_source", "excerpt")}
"""The map's raw data, from which only a new plan could be made."""


@dataclass(frozen=True, eq=False)
class PlanDocument:
    """A plan, the ``options`` of its job as a record, and those with which its files were written."""

    itinerary: Itinerary
    options: Mapping[str, Any]
    output: OutputOptions


class DamageError(Exception):
    """A part of a stored plan is not as it is written. The message begins with the name of that part."""
