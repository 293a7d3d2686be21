"""Why a street or stop is left out, in the driver's language.

A plan stores its reasons in English, since it can be written again in any language. They are recognised
here by their wording, and one that is not stays English.
"""

import re

from cpp_gis.output.language.english import ENGLISH, Language, msgid

REASONS = (
    msgid("The routes have no room for it within their limit."),
    msgid("No legal way leads there and back from the start of any route."),
    msgid("It is too far for one route: that needs {limit}."),
    msgid("It is too much for one route: that needs {limit}."),
    msgid("It takes more than a whole load: that needs {limit}."),
    msgid("It is closed to the {profile} profile."),
    msgid("It has no direction that is always open."),
    msgid("No usable street joins it to the rest."),
    msgid("One-way streets leave no way there and back."),
    msgid("Streets that the vehicle is too large for leave no way there and back."),
    msgid("Avoided streets leave no way there and back."),
    msgid("Banned turns leave no way there and back."),
    msgid("The vehicle exceeds its limit: {limit}."),
    msgid("No usable street is within {number} m."),
    msgid("Its street is already done."),
    msgid("Its street lies outside the area."),
    msgid("Its street is closed by {option}."),
    msgid("Its street is left out by {option}."),
    msgid("Its street has 0 passes."),
    msgid("It has no coordinates and no address."),
    msgid("It has a postcode, but no house number."),
    msgid("It has a postcode, but no house number. Its streets: {names}."),
    msgid("It fits several places. Among them: {names}."),
    msgid("The map has no such street."),
    msgid("The map has no such street. Nearest names: {names}."),
    msgid("The map has no such street, and no house with such a postcode."),
    msgid("The map has no number {number} in {street}. Nearest: {names}."),
    msgid("The map has no house numbers in {street}."),
    msgid("The map has it only in another town or postcode: {names}."),
    msgid("{street} is no street that this profile can use. Give a house number."),
)
_PATTERNS = {
    reason: re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(reason))) for reason in REASONS
}


def reason_text(reason: str, language: Language) -> str:
    """Translate the ``reason`` of an unserved street, or the ``problem`` of a stop."""
    if not reason or language is ENGLISH:
        return reason
    for message, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(reason):
            return language.gettext(message, **found.groupdict())
    return reason
