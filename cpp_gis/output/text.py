"""Quantities and names as people read them."""

import math
import re
from functools import cache

from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.units import METRES_PER_FOOT, METRES_PER_MILE

# Line breaks, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def distance_text(metres: float, units: str = "metric", language: Language = ENGLISH) -> str:
    """Write a distance as a navigator would: ``80 m``, ``1.2 km``, ``250 ft``, ``0.4 mi``."""
    if units == "imperial":
        feet = metres / METRES_PER_FOOT
        if feet < 995:
            return _quantity_text(msgid("{number} ft"), _roughly(feet), language)
        return language.gettext("{number} mi", number=language.number(metres / METRES_PER_MILE, 1))
    if metres < 995:
        return _quantity_text(msgid("{number} m"), _roughly(metres), language)
    return language.gettext("{number} km", number=language.number(metres / 1000, 1))


def duration_text(seconds: float, language: Language = ENGLISH) -> str:
    """Write a duration: ``40 s``, ``12 min``, ``3 h 05 min``."""
    if round(seconds) < 60:
        return _quantity_text(msgid("{number} s"), round(seconds), language)
    return _minutes_text(round(seconds / 60), language)


@cache
def _minutes_text(total: int, language: Language) -> str:
    hours, minutes = divmod(total, 60)
    if hours:
        return language.gettext("{hours} h {minutes} min", hours=hours, minutes=f"{minutes:02}")
    return language.gettext("{minutes} min", minutes=minutes)


def amount_text(amount: float, unit: str = "", language: Language = ENGLISH) -> str:
    """Write a demand or a load to three digits, or whole: ``7.95 t``, ``1,250 kg``, ``12``."""
    most_decimals = max(0, 2 - math.floor(math.log10(abs(amount)))) if amount else 0
    fraction = f"{amount:.{most_decimals}f}".partition(".")[2]
    return f"{language.number(amount, len(fraction.rstrip('0')))} {unit}".strip()


def route_title(number: int, name: str = "", language: Language = ENGLISH) -> str:
    """Write ``Route 2``, or with its vehicle's name ``Route 2 (Big Bertha)``."""
    if vehicle := one_line(name):
        return language.gettext("Route {number} ({vehicle})", number=number, vehicle=vehicle)
    return language.gettext("Route {number}", number=number)


def ordinal(number: int) -> str:
    """Write ``1st``, ``2nd``, ``11th``."""
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def one_line(text: str) -> str:
    """Return the text on one line, without characters that some format cannot hold."""
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


# The steps of a tour repeat a few hundred of these.
@cache
def _quantity_text(message: str, number: int, language: Language) -> str:
    return language.gettext(message, number=number)


def _roughly(value: float) -> int:
    return round(value) if value < 100 else round(value / 10) * 10
