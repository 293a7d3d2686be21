"""What OpenStreetMap tags allow, read apart from the package's own rules."""

STREETS = {"living_street", "residential", "unclassified"} | {
    road + link for road in ("tertiary", "secondary", "primary") for link in ("", "_link")
}
MOTORWAYS = {"motorway", "motorway_link"}
ROADS = {"trunk", "trunk_link", "service", "road"}
USABLE = {
    "drive": MOTORWAYS | ROADS,
    "bike": ROADS | {"cycleway", "path", "track"},
    "walk": ROADS | {"footway", "path", "track", "steps"},
}
# Open only where a tag for the profile says so.
BY_PERMISSION = {
    "drive": set(),
    "bike": {"footway", "pedestrian", "bridleway"},
    "walk": {"cycleway", "bridleway"},
}
VEHICLES = {
    "drive": ["motorcar", "motor_vehicle", "vehicle"],
    "bike": ["bicycle", "vehicle"],
    "walk": ["foot"],
}
OPEN = {"yes", "permissive", "designated", "destination", "delivery", "official", "public"}
NOT_ORDINARY = {"driveway", "parking_aisle", "drive-through", "emergency_access", "parking"}
WALLS = {"wall", "fence", "hedge", "ditch"}
STILES = {"stile", "kissing_gate", "turnstile"}
POSTS = {"bollard", "block", "planter", "jersey_barrier", "cycle_barrier", "bus_trap"}
OBSTACLES = {
    "drive": WALLS | STILES | POSTS | {"chain", "rope", "log", "debris"},
    "bike": WALLS | STILES,
    "walk": WALLS,
}


def is_open(tags, keys):
    """Say whether the first of the access keys that is present lets one in, or None without any."""
    for key in keys:
        if key in tags and tags[key] != "unknown":
            return bool(OPEN & {value.strip() for value in tags[key].split(";")})
    return None


def role(tags, profile):
    """Return "served", "usable", "on_request" or None for a closed way."""
    highway = tags.get("highway")
    if tags.get("area") == "yes" or is_open(tags, [*VEHICLES[profile], "access"]) is False:
        return None
    if profile != "drive" and tags.get("motorroad") == "yes":
        return None
    if highway in STREETS or (profile, highway) == ("walk", "pedestrian"):
        return "served"
    if profile == "drive" and highway == "service" and tags.get("service") in NOT_ORDINARY:
        return None
    if profile == "drive" and highway == "track":
        return "on_request"
    permitted = highway in BY_PERMISSION[profile] and is_open(tags, VEHICLES[profile][:1])
    return "usable" if highway in USABLE[profile] or permitted else None


def directions(tags, profile):
    """Say whether a way may be passed forward, and backward."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] in MOTORWAYS
    oneway = "no" if profile == "walk" else tags.get("oneway", "yes" if implied else "no")
    if profile == "bike" and any(
        key.startswith("cycleway") and value.startswith("opposite") for key, value in tags.items()
    ):
        oneway = "no"
    for vehicle in reversed(VEHICLES[profile]):
        oneway = tags.get(f"oneway:{vehicle}", oneway)
    if oneway == "reversible":
        return False, False
    by_direction = [
        is_open(tags, [f"{key}:{way}" for key in [*VEHICLES[profile], "access"]]) is not False
        for way in ("forward", "backward")
    ]
    return (
        by_direction[0] and oneway not in ("-1", "reverse"),
        by_direction[1] and oneway not in ("yes", "true", "1"),
    )


def blocks(tags, profile):
    """Say whether a node cannot be passed."""
    if tags.get("barrier", "no") == "no":
        return False
    if tags.get("locked") == "yes" and not is_open(tags, VEHICLES[profile]):
        return True
    # Only a sign for the profile itself leads past an obstacle: access=yes does not remove a bollard.
    keys = VEHICLES[profile] + ["access"] * (tags["barrier"] not in OBSTACLES[profile])
    allowed = is_open(tags, keys)
    return tags["barrier"] in OBSTACLES[profile] if allowed is None else not allowed


def restriction_kind(tags, profile):
    """Return "no" or "only" for a relation that binds the profile, else None."""
    vehicles = VEHICLES[profile]
    if set(vehicles) & {value.strip() for value in tags.get("except", "").split(";")}:
        return None
    keys = [f"restriction:{vehicle}" for vehicle in vehicles] + ["restriction"] * (profile != "walk")
    if tags.get("type") not in [*keys, "restriction"]:
        return None
    for key in keys:
        value = tags.get(key) or tags.get(f"{key}:conditional", "")
        if value.startswith(("no_", "only_")) and "on_red" not in value:
            return value.split("_")[0]
    return None
