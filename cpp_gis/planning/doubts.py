"""Wishes that can be met, but are unlikely to be what was meant."""

from dataclasses import replace

from cpp_gis.planning.job import Job, warn
from cpp_gis.planning.wishes import Wishes

# A limit below this many metres or seconds is probably one of kilometres or hours.
SMALL_LIMIT = 100.0


def with_doubts(job: Job, wishes: Wishes) -> Job:
    """Warn of them before the search, while Ctrl-C still saves the wait."""
    doubts = []
    if wishes.pace.stop_s and not job.stops:
        doubts.append("--stop-time has no effect, since --serve names no points.")
    for option, limit, unit, meant in (
        ("--max-length", wishes.sharing.max_length_m, "metres", "km"),
        ("--max-time", wishes.sharing.max_time_s, "seconds", "h"),
    ):
        if limit and limit < SMALL_LIMIT:
            doubts.append(
                f"{option} is only {limit:g} {unit}. For another unit, write it as in {limit:g}{meant}."
            )
    return replace(job, warnings=job.warnings + warn(*doubts))
