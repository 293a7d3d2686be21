"""What OpenStreetMap tags allow, read apart from the package's own rules."""

from tests.checker.limits import FOR_LOCALS, is_met

STREETS = {"living_street", "residential", "unclassified"} | {
    road + link for road in ("tertiary", "secondary", "primary") for link in ("", "_link")
}
MOTORWAYS = {"motorway", "motorway_link"}
ROADS = {"trunk", "trunk_link", "service", "road"}
USABLE = {
    "drive": MOTORWAYS | ROADS,
    "truck": MOTORWAYS | ROADS,
    "bike": ROADS | {"cycleway", "path", "track"},
    "walk": ROADS | {"footway", "path", "track", "steps", "platform"},
}
# Open only where a tag for the profile says so.
BY_PERMISSION = {
    "drive": set(),
    "truck": set(),
    "bike": {"footway", "pedestrian", "bridleway", "platform"},
    "walk": {"cycleway", "bridleway"},
}
VEHICLES = {
    "drive": ["motorcar", "motor_vehicle", "vehicle"],
    "truck": ["hgv", "goods", "motorcar", "motor_vehicle", "vehicle"],
    "bike": ["bicycle", "vehicle"],
    "walk": ["foot"],
}
OPEN = {"yes", "permissive", "designated", "destination", "delivery", "official", "public", "discouraged"}
MOTOR = ("drive", "truck")
PATHS = {"cycleway", "path", "footway", "pedestrian", "bridleway", "steps", "platform"}
ACCESS_KEYS = {"access", *(key for keys in VEHICLES.values() for key in keys)}
NOT_ORDINARY = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}
WALLS = {"wall", "fence", "hedge", "ditch"}
STILES = {"stile", "kissing_gate", "turnstile"}
POSTS = {"bollard", "block", "planter", "jersey_barrier", "cycle_barrier", "bus_trap"}
OBSTACLES = {
    "drive": WALLS | STILES | POSTS | {"chain", "rope", "log", "debris"},
    "bike": WALLS | STILES,
    "walk": WALLS,
}
OBSTACLES["truck"] = OBSTACLES["drive"]
SAC_GRADES = {
    "mountain_hiking": 2,
    "demanding_mountain_hiking": 3,
    "alpine_hiking": 4,
    "demanding_alpine_hiking": 5,
    "difficult_alpine_hiking": 6,
}
SIDES = ("", ":left", ":right", ":both")


def is_open(tags, keys):
    """Say whether the first of the access keys that is present lets one in, or None without any."""
    for key in keys:
        if (key, tags.get(key)) == ("foot", "use_sidepath"):
            return True
        if key in tags and tags[key] not in ("unknown", "optional_sidepath"):
            return bool(OPEN & {value.strip() for value in tags[key].split(";")})
    return None


def as_read_by(tags, profile, allowed):
    """Rewrite tags for permits that name these keys. Also say whether one names the thing itself."""
    is_rule = [
        key.split(":")[0] in ACCESS_KEYS or key.startswith("max") or key.endswith("scale") or key == "locked"
        for key in allowed
    ]
    tags = tags | dict.fromkeys(allowed & ACCESS_KEYS, "yes")
    dropped = {key for key, rule in zip(allowed, is_rule, strict=True) if rule} - ACCESS_KEYS
    if not all(is_rule):
        dropped |= {key for key in ACCESS_KEYS if tags.get(key) not in OPEN - {*FOR_LOCALS}}
    if profile == "truck":  # a welcome for cars and vans is none for trucks
        is_closed = is_open(tags, ["motor_vehicle", "vehicle", "access"]) is False
        welcomes = OPEN if is_closed else OPEN - {*FOR_LOCALS}
        dropped |= {key for key in ("goods", "motorcar") if set(tags.get(key, "").split(";")) & welcomes}
    return {key: value for key, value in tags.items() if key not in dropped}, not all(is_rule)


def is_impassable(tags, profile):
    return tags.get("impassable") == "yes" or (tags.get("smoothness") == "impassable" and profile != "walk")


def no_through_route(tags, profile):
    """Return "trunk", "destination" or None."""
    if profile not in MOTOR and tags["highway"].startswith("trunk"):
        key = "sidewalk" if profile == "walk" else "cycleway"
        without = {None, "no", "none"} | (
            {"separate", "shared_lane", "opposite"} if profile == "bike" else set()
        )
        signed = tags.get(VEHICLES[profile][0]) in ("designated", "use_sidepath")
        if not signed and all(tags.get(key + side) in without for side in SIDES):
            return "trunk"
    return "destination" if is_for_locals(tags, profile) else None


def is_for_locals(tags, profile):
    for way in ("forward", "backward"):
        keys = [key + end for key in [*VEHICLES[profile], "access"] for end in (f":{way}", "")]
        value = next((tags[key] for key in keys if tags.get(key, "unknown") != "unknown"), "")
        values = OPEN & {part.strip() for part in value.split(";")}
        if values and values <= set(FOR_LOCALS):
            return True
    return False


def role(tags, profile, invited=False):
    """Return "served", "usable", "on_request" or None for a closed way."""
    highway = tags.get("highway")
    is_area = tags.get("area") == "yes"
    if (is_area and profile in MOTOR) or is_impassable(tags, profile):
        return None
    if is_open(tags, [*VEHICLES[profile], "access"]) is False:
        return None
    if profile not in MOTOR and tags.get("motorroad") == "yes":
        return None
    if highway in STREETS or (profile, highway) == ("walk", "pedestrian"):
        return "usable" if is_area else "served"
    if invited and highway in (BY_PERMISSION[profile] or {"service", "track", "pedestrian", "busway"}):
        return "usable"
    if profile in MOTOR and highway == "service" and tags.get("service") in NOT_ORDINARY:
        return None
    if profile in MOTOR and highway == "track":
        return "on_request"
    permitted = highway in BY_PERMISSION[profile] and is_open(tags, VEHICLES[profile][:1])
    if highway not in USABLE[profile] and not permitted:
        return None
    return "on_request" if not invited and is_for_experts(tags, profile) else "usable"


def is_for_experts(tags, profile):
    """Say whether a path takes a climber, or a mountain biker."""
    if profile in MOTOR:
        return False
    hiking = max(SAC_GRADES.get(grade.strip(), 1) for grade in tags.get("sac_scale", "").split(";"))
    if hiking >= 4 or tags.get("via_ferrata_scale") not in (None, "no"):
        return True
    riding = [int(digit) for digit in tags.get("mtb:scale", "") if digit.isdigit()]
    return profile == "bike" and max(riding or [hiking]) >= 2


def all_lanes_are_closed(tags, profile, way):
    keys = [f"{who}:lanes{end}" for who in [*VEHICLES[profile], "access"] for end in (f":{way}", "")]
    lists = {key: tags[key].split("|") for key in keys if key in tags}
    if profile not in MOTOR or not lists:
        return False
    for lane in range(max(map(len, lists.values()))):
        own = {key: values[lane] for key, values in lists.items() if any(values[lane : lane + 1])}
        if profile == "truck":  # a welcome for cars and vans is none for trucks
            own = {k: v for k, v in own.items() if not (k.startswith(("goods", "motorcar")) and v in OPEN)}
        if is_open(own, keys) is not False:
            return False
    return True


def directions(tags, profile):
    """Say whether a way may be passed forward, and backward."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] in MOTORWAYS
    oneway = "no" if profile == "walk" else tags.get("oneway", "yes" if implied else "no")
    if profile == "bike" and any(
        key.startswith("cycleway") and value.startswith("opposite") for key, value in tags.items()
    ):
        oneway = "no"
    against, lane_against = ("forward", "yes") if oneway == "-1" else ("backward", "-1")
    lanes = [
        f"cycleway{side}" for side in SIDES if tags.get(f"cycleway{side}") not in ("no", "none", "separate")
    ]
    has_lane = any(tags.get(f"{lane}:oneway") in ("no", lane_against) for lane in lanes)
    if profile == "bike" and (has_lane or is_open(tags, [f"bicycle:{against}"])):
        oneway = "no"
    for vehicle in reversed(VEHICLES[profile]):
        oneway = tags.get(f"oneway:{vehicle}", oneway)
    if oneway == "reversible":
        return False, False
    by_direction = [
        is_open(tags, [key + end for key in [*VEHICLES[profile], "access"] for end in (f":{way}", "")])
        is not False
        and not all_lanes_are_closed(tags, profile, way)
        for way in ("forward", "backward")
    ]
    return (
        by_direction[0] and oneway not in ("-1", "reverse"),
        by_direction[1] and oneway not in ("yes", "true", "1"),
    )


def is_plain_crossing(tags):
    kinds = (*tags, tags.get("railway"), tags.get("highway"))
    return tags.get("barrier", "no") == "no" and (
        "crossing" in kinds or tags.get("highway") == "traffic_signals"
    )


def blocks(tags, profile, has_key=False):
    """Say whether a node cannot be passed."""
    tags = {"barrier": "no"} | tags
    if is_plain_crossing(tags):
        return False
    if is_impassable(tags, profile):
        return True
    if has_key and tags["barrier"] not in OBSTACLES[profile]:
        return False
    if tags.get("locked") == "yes" and not is_open(tags, VEHICLES[profile]):
        return True
    # Only a sign for the profile itself leads past an obstacle: access=yes does not remove a bollard.
    keys = VEHICLES[profile] + ["access"] * (tags["barrier"] not in OBSTACLES[profile])
    allowed = is_open(tags, keys)
    return tags["barrier"] in OBSTACLES[profile] if allowed is None else not allowed


def restriction_kind(tags, profile, size):
    """Return "no" or "only" for a relation that binds the profile, else None."""
    vehicles = VEHICLES[profile]
    if set(vehicles) - ({"goods", "motorcar"} if profile == "truck" else set()) & {
        value.strip() for value in tags.get("except", "").split(";")
    }:
        return None
    keys = [f"restriction:{vehicle}" for vehicle in vehicles] + ["restriction"] * (profile != "walk")
    if tags.get("type") not in [*keys, "restriction"]:
        return None
    for key in keys:
        value = tags.get(key) or tags.get(f"{key}:conditional", "")
        is_in_force = is_met(value.partition("@")[2], size) is not False
        if value.startswith(("no_", "only_")) and "on_red" not in value and is_in_force:
            return value.split("_")[0]
    return None
