"""Numbered roads, which go by a short form such as CR 12 and by long ones such as County Road 12."""

import re

from cpp_gis.addresses.text.words import Words

# Each short form with its long ones, whose words are joined.
_CLASSES = {
    "cr": "countyroad countyroute countyhighway countytrunk countytrunkhighway cth",
    "sr": "stateroad stateroute statehighway sh",
    "us": "ushighway usroute",
    "i": "interstate interstatehighway",
    "fm": "farmtomarket farmtomarketroad farmroad fmroad",
    "route": "highway",
    "b": "bundesstrasse",
    "l": "landesstrasse",
    "k": "kreisstrasse",
    "n": "routenationale nationale rn",
    "d": "routedepartementale departementale rd",
    "ss": "stradastatale statale",
    "sp": "stradaprovinciale provinciale",
}
_SHORT_FORMS = {long: short for short, longs in _CLASSES.items() for long in longs.split()}
_STATES = """
    AK AL AR AZ CA CO CT DE FL GA HI IA ID IL IN KS KY LA M MA MD ME MN MO MS MT NC ND NE NH NJ NM NV NY OH OK
    OR PA RI SC SD TN TX UT VA VT WA WI WV WY
"""
# Wisconsin's county roads have letters.
_REF = re.compile(r"([A-Za-z]{1,4})[ -]?(\d{1,4}[A-Za-z]?)|(CR|CTH) ([A-Z]{1,2})")


def short_form(spelling: Words) -> Words | None:
    """Shorten the class of a numbered road. Return None for any other name."""
    if not (spelling[-1].isdecimal() or len(spelling[-1]) <= 2):
        return None
    short = _SHORT_FORMS.get("".join(spelling[:-1]))
    return (short, spelling[-1]) if short else None


def names_for_ref(ref: str) -> list[str]:
    """List the names that addresses give the road with this ``ref``, itself first. Empty if it is none."""
    match = _REF.fullmatch(ref)
    if not match:
        return []
    road_class, number = filter(None, match.groups())
    names = [ref, f"Route {number}"]
    if road_class in _STATES.split():
        names += [f"State Route {number}", f"{road_class} Route {number}", f"{road_class} Highway {number}"]
    return names
