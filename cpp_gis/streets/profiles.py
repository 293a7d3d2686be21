"""The traffic rules of each profile, read from OpenStreetMap tags."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

from cpp_gis.errors import InputError
from cpp_gis.streets.model import Profile

Role: TypeAlias = Literal["served", "usable", "on_request"]
Tags: TypeAlias = Mapping[str, str]

MODES: dict[Profile, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "walk": ("foot",),
}
"""The tags that speak of each profile, the most specific first."""

# Keeps cars from cutting through car parks and yards to save a few metres.
SERVICE_ROAD_COST_FACTOR = 3.0

_STREETS = ("living_street", "residential", "unclassified", "tertiary", "secondary", "primary")
_STREET_LINKS = ("tertiary_link", "secondary_link", "primary_link")
_SHARED_ROADS = ("trunk", "trunk_link", "service", "road")
_MOTORWAYS = ("motorway", "motorway_link")
_SERVED: dict[str, Role] = dict.fromkeys(_STREETS + _STREET_LINKS, "served")
_ROLES: dict[Profile, dict[str, Role]] = {
    "drive": {**_SERVED, **dict.fromkeys(_SHARED_ROADS + _MOTORWAYS, "usable"), "track": "on_request"},
    "bike": {**_SERVED, **dict.fromkeys((*_SHARED_ROADS, "cycleway", "path", "track"), "usable")},
    "walk": {
        **_SERVED,
        "pedestrian": "served",
        **dict.fromkeys((*_SHARED_ROADS, "footway", "path", "track", "steps"), "usable"),
    },
}
_USABLE_IF_SIGNED: dict[Profile, tuple[str, ...]] = {
    "drive": (),
    "bike": ("footway", "pedestrian", "bridleway"),
    "walk": ("cycleway", "bridleway"),
}
_NOT_FOR_THROUGH_CARS = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}

_OPEN = {"yes", "designated", "permissive", "destination", "delivery", "official", "public", "discouraged"}
_SAYS_NOTHING = {"", "unknown", "optional_sidepath"}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    # Its direction changes with the hour, so neither is sure to be legal.
    "reversible": (False, False),
}
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch", "guard_rail"}
_FOR_WALKERS_ONLY = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_AGAINST_CARS = {
    *("bollard", "block", "chain", "rope", "log", "debris", "planter", "jersey_barrier", "barrier_board"),
    *("cycle_barrier", "motorcycle_barrier", "bus_trap", "sump_buster", "horse_stile", "wicket_gate"),
}
_OBSTACLES: dict[Profile, set[str]] = {
    "drive": _WALLS | _FOR_WALKERS_ONLY | _AGAINST_CARS,
    "bike": _WALLS | _FOR_WALKERS_ONLY,
    "walk": _WALLS,
}


def check_profile(profile: str) -> Profile:
    """Return the profile of that name."""
    for known in MODES:
        if profile == known:
            return known
    raise InputError(f"There is no profile {profile!r}. Choose drive, bike or walk.")


def highway_classes(profile: Profile) -> list[str]:
    """List every value of ``highway`` that can be open to the profile."""
    return [*_ROLES[profile], *_USABLE_IF_SIGNED[profile]]


def role(tags: Tags, profile: Profile) -> Role | None:
    """Return what a way is to the profile, or None if it is closed."""
    highway = tags.get("highway", "")
    if tags.get("area") == "yes" or _allowed(tags, (*MODES[profile], "access")) is False:
        return None
    if profile == "drive":
        if highway == "service" and tags.get("service") in _NOT_FOR_THROUGH_CARS:
            return None
    elif tags.get("motorroad") == "yes":
        return None
    if highway in _USABLE_IF_SIGNED[profile] and _allowed(tags, MODES[profile][:1]):
        return "usable"
    return _ROLES[profile].get(highway)


def cost_factor(tags: Tags, profile: Profile) -> float:
    """Return what a metre of deadhead on the way counts for."""
    return SERVICE_ROAD_COST_FACTOR if profile == "drive" and tags.get("highway") == "service" else 1.0


def is_roundabout(tags: Tags) -> bool:
    """Tell whether a way is part of a roundabout."""
    return tags.get("junction") in ("roundabout", "circular")


def directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    """Tell whether the profile may pass a way forward, and backward."""
    forward, backward = _oneway(tags, profile)
    return forward and not _shut(tags, profile, "forward"), backward and not _shut(tags, profile, "backward")


def _oneway(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    for mode in MODES[profile]:
        if specific := _ONEWAY.get(tags.get(f"oneway:{mode}", "")):
            return specific
    if profile == "walk":
        return True, True
    if profile == "bike" and any(tags.get(key, "").startswith("opposite") for key in _CYCLEWAY_KEYS):
        return True, True
    implied = is_roundabout(tags) or tags.get("highway") in _MOTORWAYS
    return _ONEWAY.get(tags.get("oneway", "").strip().lower(), (True, not implied))


def _shut(tags: Tags, profile: Profile, direction: str) -> bool:
    keys = (key for mode in (*MODES[profile], "access") for key in (f"{mode}:{direction}", mode))
    return _allowed(tags, keys) is False


def blocks(barrier: Tags, profile: Profile) -> bool:
    """Tell whether a barrier node stops the profile."""
    signed = _allowed(barrier, MODES[profile])
    if signed is False or barrier.get("locked") == "yes":
        # Walkers and cyclists are often signed past a gate that is locked against cars.
        return profile == "drive" or not signed
    return not signed and (
        barrier["barrier"] in _OBSTACLES[profile] or _allowed(barrier, ("access",)) is False
    )


def _allowed(tags: Tags, keys: Iterable[str]) -> bool | None:
    """Return the verdict of the first of these access tags that has one."""
    for key in keys:
        if key in tags and (value := tags[key].strip().lower()) not in _SAYS_NOTHING:
            return any(part.strip() in _OPEN for part in value.split(";"))
    return None
