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

# Plans are seldom more than a few per cent from the best known. So a wider gap than the first needs a word of
# warning, and one beyond the second would only mislead.
WIDE_GAP = 0.1
USELESS_GAP = 0.5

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
    within = f", {gap_text(False, cost / bound - 1)}" if 0 < cost <= (1 + USELESS_GAP) * bound else ""
    return f"Best cost so far: {cost_text(cost)}{within}."


def route_count_text(routes: int, fewest: int, language: Language = ENGLISH) -> str:
    """Say how many routes a plan has, and how many any plan needs."""
    return language.ngettext(
        "{count} route; no plan has fewer than {fewest}.",
        "{count} routes; no plan has fewer than {fewest}.",
        routes,
        fewest=language.number(fewest, 0),
    )


def quality(summary: "Summary", language: Language = ENGLISH) -> str:
    """Say exactly what is proven of a plan: of its number of routes, its objective, and its total.

    Penalties are named even if the plan pays none, since a shorter one may pay some. No bound covers
    the choice of what to leave out.
    """
    if not summary.routes:
        return ""
    sentences = []
    if len(summary.routes) > 1 and (summary.routes_lower_bound or 0) > 1:
        sentences.append(route_count_text(len(summary.routes), summary.routes_lower_bound or 0, language))
    if summary.gap > USELESS_GAP:
        sentences.append(language.gettext("No useful lower bound on the cost is known for this job."))
        return " ".join(sentences)
    objective = "longest" if summary.objective == "longest" else "total"
    scope = _SCOPES[summary.unserved_m > 0, len(summary.routes) > 1]
    verdict = language.gettext(scope, verdict=gap_text(summary.optimal, summary.gap, language))
    sentences.append(language.gettext(_CLAIMS[objective, summary.minimize], verdict=verdict))
    widest = summary.gap
    if summary.total_gap is not None and summary.total_gap > USELESS_GAP:
        sentences.append(language.gettext("No useful lower bound is known for all routes together."))
    elif summary.total_gap is not None:
        widest = max(widest, summary.total_gap)
        verdict = gap_text(summary.total_gap == 0, summary.total_gap, language)
        total = language.gettext(
            "With no route longer, the cost of all together is {verdict}.", verdict=verdict
        )
        sentences.append(total)
    if summary.routes_given and not summary.optimal:
        sentences.append(
            language.gettext("The bound is that of a fresh plan, which need not keep what was given.")
        )
    elif widest > WIDE_GAP:
        sentences.append(language.gettext("That is what could be proven, not what could be saved."))
    return " ".join(sentences)
