"""What the lower bound proves, in words."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.output.text import distance_text, duration_text

if TYPE_CHECKING:
    from cpp_gis.planning.itinerary import Summary

STOPPED_EARLY = "The search was stopped early. This is the best that it had found."

# By the objective, and by what is minimised.
_CLAIMS = {
    ("total", "distance"): msgid("The cost (length plus penalties) is {verdict}."),
    ("total", "time"): msgid("The cost (time plus penalties) is {verdict}."),
    ("longest", "distance"): msgid("The longest route's cost (length plus penalties) is {verdict}."),
    ("longest", "time"): msgid("The longest route's cost (time plus penalties) is {verdict}."),
}
# By whether streets are left out, and whether there are several routes.
_SCOPES = {
    (False, False): "{verdict}",
    (True, False): msgid("{verdict} for these streets"),
    (False, True): msgid("{verdict} for as many routes"),
    (True, True): msgid("{verdict} for these streets and as many routes"),
}


def gap_text(optimal: bool, gap: float, language: Language = ENGLISH) -> str:
    """Say how far from optimal a cost is at most. The gap is rounded up, so that it stays true."""
    if optimal:
        return language.gettext("proven optimal")
    percent = max(math.ceil(gap * 1e4), 1) / 100
    return language.gettext("at most {percent}% above optimal", percent=language.number(percent, 2))


def cost_writer(minimize: str, units: str) -> Callable[[float], str]:
    """Return the function that writes a cost: as a duration or a length."""
    return duration_text if minimize == "time" else partial(distance_text, units=units)


def progress_text(cost: float, bound: float, cost_text: Callable[[float], str]) -> str:
    """Say how good the best plan so far is."""
    within = f", {gap_text(False, cost / bound - 1)}" if bound > 0 else ""
    return f"Best cost so far: {cost_text(cost)}{within}."


def quality(summary: "Summary", language: Language = ENGLISH) -> str:
    """Say in a sentence exactly what is proven of a plan.

    Penalties are named even if the plan pays none, since a shorter one may pay some. No bound covers
    the choice of what to leave out, or the number of routes.
    """
    if not summary.routes:
        return ""
    objective = "longest" if summary.objective == "longest" else "total"
    scope = _SCOPES[summary.unserved_m > 0, len(summary.routes) > 1]
    verdict = language.gettext(scope, verdict=gap_text(summary.optimal, summary.gap, language))
    return language.gettext(_CLAIMS[objective, summary.minimize], verdict=verdict)
