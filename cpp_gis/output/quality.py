"""What the lower bound proves, in words."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from cpp_gis.output.text import distance_text, duration_text

if TYPE_CHECKING:
    from cpp_gis.planning.itinerary import Summary

STOPPED_EARLY = "The search was stopped early. This is the best that it had found."


def gap_text(optimal: bool, gap: float) -> str:
    """Say how far from optimal a cost is at most. The gap is rounded up, so that it stays true."""
    return "proven optimal" if optimal else f"at most {max(math.ceil(gap * 1e4), 1) / 1e4:.2%} above optimal"


def cost_writer(minimize: str, units: str) -> Callable[[float], str]:
    """Return the function that writes a cost: as a duration or a length."""
    return duration_text if minimize == "time" else partial(distance_text, units=units)


def progress_text(cost: float, bound: float, cost_text: Callable[[float], str]) -> str:
    """Say how good the best plan so far is."""
    within = f", {gap_text(False, cost / bound - 1)}" if bound > 0 else ""
    return f"Best cost so far: {cost_text(cost)}{within}."


def quality(summary: "Summary") -> str:
    """Say in a sentence exactly what is proven of a plan.

    Penalties are named even if the plan pays none, since a shorter one may pay some. No bound covers
    the choice of what to leave out, or the number of routes.
    """
    if not summary.routes:
        return ""
    subject = "The longest route's cost" if summary.objective == "longest" else "The cost"
    measure = "time" if summary.minimize == "time" else "length"
    given = ["these streets"] * (summary.unserved_m > 0) + ["as many routes"] * (len(summary.routes) > 1)
    scope = f" for {' and '.join(given)}" if given else ""
    return f"{subject} ({measure} plus penalties) is {gap_text(summary.optimal, summary.gap)}{scope}."
