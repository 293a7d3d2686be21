"""What the vehicles carry, and where they are emptied or refilled."""

from typing import NamedTuple

from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.output.text import amount_text, one_line
from cpp_gis.planning.itinerary import Facility, FacilityVisit, Itinerary, Summary

# A gram in tonnes: enough for any unit, and rid of the dust that sums of floats leave.
AMOUNT_DECIMALS = 6


class _Wording(NamedTuple):
    """A sentence about a facility that has a name, is one of several of its kind, or is the only one."""

    named: str
    numbered: str
    only: str


_TITLES = {
    "dump": _Wording("{name}", msgid("Dump {number}"), msgid("Dump")),
    "refill": _Wording("{name}", msgid("Refill point {number}"), msgid("Refill point")),
    "depot": _Wording("{name}", msgid("Depot {number}"), msgid("Depot")),
}
_ACTIONS = {
    "dump": _Wording(
        msgid("Empty the load of {amount} at {name}"),
        msgid("Empty the load of {amount} at dump {number}"),
        msgid("Empty the load of {amount} at the dump"),
    ),
    "refill": _Wording(
        msgid("Refill at {name}"),
        msgid("Refill at refill point {number}"),
        msgid("Refill at the refill point"),
    ),
    "depot": _Wording(
        msgid("Empty or reload at {name}"),
        msgid("Empty or reload at depot {number}"),
        msgid("Empty or reload at the depot"),
    ),
}


def has_loads(summary: Summary) -> bool:
    """Tell whether any vehicle has a capacity, so that loads are worth showing."""
    return any(route.capacity is not None for route in summary.routes)


def load_after(itinerary: Itinerary, route: int, trip_demand: float) -> float:
    """Return what is on board once this amount has been served since a trip began.

    A vehicle that refills leaves full. Whether one that returns to its depot collects or delivers is
    not known, so its load counts up too.
    """
    capacity = itinerary.summary.route(route).capacity
    refills = any(facility.kind == "refill" for facility in itinerary.facilities)
    load = capacity - trip_demand if refills and capacity is not None else trip_demand
    return round(load, AMOUNT_DECIMALS) + 0.0  # never -0.0


def facility_title(itinerary: Itinerary, facility: Facility, language: Language = ENGLISH) -> str:
    """Return a facility's name, or else its kind, numbered if there are several: ``Dump 2``."""
    return _about_facility(_TITLES[facility.kind], itinerary.facilities, facility, language)


def visit_instruction(
    itinerary: Itinerary, visit: FacilityVisit, next_demand: float, language: Language
) -> str:
    """Say what to do at a facility, before a trip that serves ``next_demand``."""
    facility = visit.facility
    unit = itinerary.summary.demand_unit
    amount = amount_text(visit.amount, unit, language)
    action = _about_facility(_ACTIONS[facility.kind], itinerary.facilities, facility, language, amount=amount)
    if facility.kind == "dump":
        return action
    if not next_demand:
        return language.gettext("{instruction}: {amount} served", instruction=action, amount=amount)
    return language.gettext(
        "{instruction}: {amount} served, {next_amount} next",
        instruction=action,
        amount=amount,
        next_amount=amount_text(next_demand, unit, language),
    )


def _about_facility(
    wording: _Wording, facilities: tuple[Facility, ...], facility: Facility, language: Language, **slots: str
) -> str:
    if name := one_line(facility.name):
        return language.gettext(wording.named, name=name, **slots)
    alike = [other for other in facilities if other.kind == facility.kind]
    if len(alike) > 1:
        return language.gettext(wording.numbered, number=alike.index(facility) + 1, **slots)
    return language.gettext(wording.only, **slots)
