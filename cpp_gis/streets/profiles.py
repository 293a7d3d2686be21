"""The traffic rules of each profile, read from OpenStreetMap tags."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import zip_longest
from typing import Literal, TypeAlias

from cpp_gis.errors import InputError
from cpp_gis.streets.model import MOTOR, Profile

Role: TypeAlias = Literal["served", "usable", "on_request"]
Tags: TypeAlias = Mapping[str, str]

MODES: dict[Profile, tuple[str, ...]] = {
    "drive": ("motorcar", "motor_vehicle", "vehicle"),
    "truck": ("hgv", "goods", "motorcar", "motor_vehicle", "vehicle"),
    "bike": ("bicycle", "vehicle"),
    "walk": ("foot",),
}
"""The tags that speak of each profile, the most specific first."""
ACCESS_KEYS = frozenset({"access"}).union(*MODES.values())
# What is banned for cars or vans is banned for trucks too, but what is allowed for them need not be.
LIGHTER_MODES: dict[str, tuple[str, ...]] = {"truck": ("goods", "motorcar")}
DESTINATION = ("destination", "delivery")
PATHS = ("cycleway", "path", "footway", "pedestrian", "bridleway", "steps", "platform")

# Keeps cars from cutting through car parks and yards to save a few metres.
SERVICE_ROAD_COST_FACTOR = 3.0

_STREETS = ("living_street", "residential", "unclassified", "tertiary", "secondary", "primary")
_STREET_LINKS = ("tertiary_link", "secondary_link", "primary_link")
_SHARED_ROADS = ("trunk", "trunk_link", "service", "road")
_MOTORWAYS = ("motorway", "motorway_link")
_SERVED: dict[str, Role] = dict.fromkeys(_STREETS + _STREET_LINKS, "served")
_MOTOR_ROLES: dict[str, Role] = {
    **_SERVED,
    **dict.fromkeys(_SHARED_ROADS + _MOTORWAYS, "usable"),
    "track": "on_request",
}
_ROLES: dict[Profile, dict[str, Role]] = {
    "drive": _MOTOR_ROLES,
    "truck": _MOTOR_ROLES,
    "bike": {**_SERVED, **dict.fromkeys((*_SHARED_ROADS, "cycleway", "path", "track"), "usable")},
    "walk": {
        **_SERVED,
        "pedestrian": "served",
        **dict.fromkeys((*_SHARED_ROADS, "footway", "path", "track", "steps", "platform"), "usable"),
    },
}
# These need a permit, or for a walker or cyclist a sign.
_BY_PERMISSION: dict[Profile, tuple[str, ...]] = {
    **dict.fromkeys(MOTOR, ("pedestrian", "busway")),
    "bike": ("footway", "pedestrian", "bridleway", "platform"),
    "walk": ("cycleway", "bridleway"),
}
_NOT_FOR_THROUGH_CARS = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}

DIFFICULTY_KEYS = ("sac_scale", "mtb:scale", "via_ferrata_scale")
# From the first of these a walker needs hands to get on.
_ALPINE = ("alpine_hiking", "demanding_alpine_hiking", "difficult_alpine_hiking")
# From the first of these a bicycle is carried.
_MOUNTAINOUS = ("mountain_hiking", "demanding_mountain_hiking", *_ALPINE)
# Above this, a trail has steps and loose rocks that take a mountain bike.
HARDEST_MTB_SCALE = 1

_OPEN = {"yes", "designated", "permissive", "official", "public", "discouraged"}
_SAYS_NOTHING = {"", "unknown", "optional_sidepath"}
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    # Its direction changes with the hour, so neither is sure to be legal.
    "reversible": (False, False),
}
_CYCLEWAY_KEYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
_SIDEWALK_KEYS = ("sidewalk", "sidewalk:left", "sidewalk:right", "sidewalk:both")
_ROOM_BESIDE_TRAFFIC = {
    "walk": (_SIDEWALK_KEYS, {"yes", "both", "left", "right", "separate", "lane"}),
    "bike": (
        _CYCLEWAY_KEYS,
        {"yes", "lane", "track", "share_busway", "shoulder", "opposite_lane", "opposite_track"},
    ),
}

_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch", "guard_rail"}
_FOR_WALKERS_ONLY = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_AGAINST_CARS = {
    *("bollard", "block", "chain", "rope", "log", "debris", "planter", "jersey_barrier", "barrier_board"),
    *("cycle_barrier", "motorcycle_barrier", "bus_trap", "sump_buster", "horse_stile", "wicket_gate"),
}
_OBSTACLES: dict[Profile, set[str]] = {
    **dict.fromkeys(MOTOR, _WALLS | _FOR_WALKERS_ONLY | _AGAINST_CARS),
    "bike": _WALLS | _FOR_WALKERS_ONLY,
    "walk": _WALLS,
}


def check_profile(profile: str) -> Profile:
    """Return the profile of that name."""
    for known in MODES:
        if profile == known:
            return known
    raise InputError(f"There is no profile {profile!r}. Choose drive, truck, bike or walk.")


def highway_classes(profile: Profile) -> list[str]:
    """List every value of ``highway`` that can be open to the profile."""
    return [*_ROLES[profile], *_BY_PERMISSION[profile]]


def role(tags: Tags, profile: Profile, *, invited: bool = False) -> Role | None:
    """Return what a way is to the profile, or None if it is closed. The ``invited`` have a permit."""
    highway = tags.get("highway", "")
    usual = _ROLES[profile].get(highway)
    if usual is None and highway not in _BY_PERMISSION[profile]:
        return None
    if _is_impassable(tags, profile) or _access(tags, profile) == "no":
        return None
    is_square = tags.get("area") == "yes"
    if profile in MOTOR:
        if is_square or (
            highway == "service" and tags.get("service") in _NOT_FOR_THROUGH_CARS and not invited
        ):
            return None
        return "usable" if invited and usual != "served" else usual
    if is_for_motors_only(tags):
        return None
    if usual is None and not invited and access(tags, MODES[profile][:1]) not in ("yes", "destination"):
        return None
    if usual == "served":
        # A square is crossed along its edge, which is no street to serve.
        return "usable" if is_square else "served"
    return "on_request" if _is_too_difficult(tags, profile) and not invited else "usable"


def is_for_motors_only(tags: Tags) -> bool:
    """Tell whether a way is a motorway, or has the rules of one."""
    return tags.get("highway") in _MOTORWAYS or tags.get("motorroad") == "yes"


def _is_too_difficult(tags: Tags, profile: Profile) -> bool:
    """Tell whether a path is graded beyond an ordinary walker or bicycle."""
    if tags.get("via_ferrata_scale", "no") != "no":
        return True
    hiking_grades = {grade.strip() for grade in tags.get("sac_scale", "").split(";")}
    if not hiking_grades.isdisjoint(_ALPINE):
        return True
    if profile == "walk":
        return False
    # A grade for riders says more than one for hikers.
    if riding_grades := re.findall(r"\d", tags.get("mtb:scale", "")):
        return int(max(riding_grades)) > HARDEST_MTB_SCALE
    return not hiking_grades.isdisjoint(_MOUNTAINOUS)


def last_resort(tags: Tags, profile: Profile) -> str:
    """Say why an open way is no through route: ``"destination"`` or ``"trunk"``. Empty if it is one."""
    if profile in _ROOM_BESIDE_TRAFFIC and tags.get("highway") in ("trunk", "trunk_link"):
        keys, values = _ROOM_BESIDE_TRAFFIC[profile]
        is_meant = tags.get(MODES[profile][0]) in ("designated", "use_sidepath")
        if not (is_meant or any(tags.get(key) in values for key in keys)):
            return "trunk"
    verdicts = _access(tags, profile, "forward"), _access(tags, profile, "backward")
    return "destination" if "destination" in verdicts else ""


def _is_impassable(tags: Tags, profile: Profile) -> bool:
    # Smoothness speaks of wheels only.
    is_too_rough = profile != "walk" and tags.get("smoothness") == "impassable"
    return is_too_rough or tags.get("impassable") == "yes" or tags.get("status") == "impassable"


def cost_factor(tags: Tags, profile: Profile) -> float:
    """Return what a metre of deadhead on the way counts for."""
    return SERVICE_ROAD_COST_FACTOR if profile in MOTOR and tags.get("highway") == "service" else 1.0


def is_roundabout(tags: Tags) -> bool:
    """Tell whether a way is part of a roundabout."""
    return tags.get("junction") in ("roundabout", "circular")


def directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    """Tell whether the profile may pass a way forward, and backward."""
    forward, backward = _oneway(tags, profile)
    return (
        forward and _is_open_towards(tags, profile, "forward"),
        backward and _is_open_towards(tags, profile, "backward"),
    )


def _is_open_towards(tags: Tags, profile: Profile, direction: str) -> bool:
    return _access(tags, profile, direction) != "no" and _has_open_lane(tags, profile, direction)


def _has_open_lane(tags: Tags, profile: Profile, direction: str) -> bool:
    """Tell whether tags such as ``hgv:lanes=no|yes`` leave a lane. They never open a closed way."""
    keys = _lane_keys(profile, direction)
    if tags.keys().isdisjoint(keys):
        return True
    # Read as the tags of a way of their own, which is one lane wide.
    plain_keys = access_keys(profile, direction)
    values = {plain: tags[key].split("|") for key, plain in zip(keys, plain_keys, strict=True) if key in tags}
    lanes = (dict(zip(values, lane, strict=True)) for lane in zip_longest(*values.values(), fillvalue=""))
    return any(_access(lane, profile, direction) != "no" for lane in lanes)


@cache
def _lane_keys(profile: Profile, direction: str) -> tuple[str, ...]:
    """List the per-lane forms of `access_keys`. Walkers and cyclists need no lane of the carriageway."""
    modes = (*MODES[profile], "access") if profile in MOTOR else ()
    return tuple(f"{mode}:lanes{suffix}" for mode in modes for suffix in (f":{direction}", ""))


def is_oneway(tags: Tags, profile: Profile) -> bool:
    """Tell whether the traffic of a way runs in one direction only."""
    return not all(_oneway(tags, profile))


def _oneway(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    for mode in MODES[profile]:
        specific = _ONEWAY.get(tags.get(f"oneway:{mode}", "").strip().lower())
        if specific and not (all(specific) and mode in LIGHTER_MODES.get(profile, ())):
            return specific
    if profile == "walk":
        return True, True
    implied = is_roundabout(tags) or tags.get("highway") in _MOTORWAYS
    forward, backward = _ONEWAY.get(tags.get("oneway", "").strip().lower(), (True, not implied))
    if profile == "bike" and not (forward and backward):
        return forward or _has_contraflow(tags, "forward"), backward or _has_contraflow(tags, "backward")
    return forward, backward


def _has_contraflow(tags: Tags, direction: str) -> bool:
    """Tell whether cyclists may ride in a direction that is against the other traffic."""
    lane_runs = ("no", "yes" if direction == "forward" else "-1")
    return access(tags, [f"bicycle:{direction}"]) == "yes" or any(
        tags.get(key, "").startswith("opposite")
        or (tags.get(f"{key}:oneway") in lane_runs and tags.get(key) not in ("no", "none", "separate"))
        for key in _CYCLEWAY_KEYS
    )


def blocks(node: Tags, profile: Profile, *, has_key: bool = False) -> bool:
    """Tell whether a node stops the profile. With a key, only an obstacle does."""
    if _is_for_those_who_cross(node):
        return False
    barriers = {part.strip() for part in node.get("barrier", "").lower().split(";")}
    signed = access(node, _binding_keys(node, profile, MODES[profile]))
    is_signed_past = signed in ("yes", "destination")
    if _is_impassable(node, profile) or (barriers & _OBSTACLES[profile] and not is_signed_past):
        return True
    if has_key:
        return False
    if node.get("locked") == "yes":
        # Walkers and cyclists are often signed past a gate that is locked against cars.
        return profile in MOTOR or not is_signed_past
    return _access(node, profile) == "no"


def admits_only_destination(node: Tags, profile: Profile) -> bool:
    """Tell whether a node, such as a gate or a rising bollard, lets only destination traffic pass."""
    return not _is_for_those_who_cross(node) and _access(node, profile) == "destination"


def _is_for_those_who_cross(node: Tags) -> bool:
    """The access tags of a crossing do not speak of the street, unless it has a barrier."""
    is_crossing = "crossing" in (*node, node.get("highway"), node.get("railway"))
    return node.get("barrier", "no") == "no" and (is_crossing or node.get("highway") == "traffic_signals")


def is_access_key(key: str) -> bool:
    """Tell whether a tag says who may enter, as ``access`` and ``hgv:forward`` do."""
    return key.removesuffix(":forward").removesuffix(":backward") in ACCESS_KEYS


@cache
def access_keys(profile: Profile, direction: str = "") -> tuple[str, ...]:
    """List a profile's access tags, perhaps going ``forward`` or ``backward``, the most specific first."""
    suffixes = (f":{direction}", "") if direction else ("",)
    return tuple(mode + suffix for mode in (*MODES[profile], "access") for suffix in suffixes)


def access(tags: Tags, keys: Iterable[str]) -> Literal["yes", "destination", "no"] | None:
    """Return the verdict of the first of these access tags that has one."""
    for key in keys:
        if key in tags and (value := tags[key].strip().lower()) not in _SAYS_NOTHING:
            parts = {part.strip() for part in value.split(";")}
            # Whoever is sent to the pavement still walks along the street.
            if parts & _OPEN or (key, value) == ("foot", "use_sidepath"):
                return "yes"
            return "no" if parts.isdisjoint(DESTINATION) else "destination"
    return None


def _access(tags: Tags, profile: Profile, direction: str = "") -> str | None:
    keys = access_keys(profile, direction)
    return None if tags.keys().isdisjoint(keys) else access(tags, _binding_keys(tags, profile, keys))


def _binding_keys(tags: Tags, profile: Profile, keys: Iterable[str]) -> Iterable[str]:
    """Leave out the tags for lighter vehicles that are more open than the tags for all."""
    if not (lighter := LIGHTER_MODES.get(profile)):
        return keys
    is_closed = access(tags, [key for key in access_keys(profile) if not key.startswith(lighter)]) == "no"
    welcomes = ("yes", "destination") if is_closed else ("yes",)
    return [key for key in keys if not (key.startswith(lighter) and access(tags, [key]) in welcomes)]
