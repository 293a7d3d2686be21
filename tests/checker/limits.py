"""Limits on a vehicle's size, and conditions on it. A size is a dict of metres and tonnes."""

import math
import re

UNITS = {
    **{"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "'": 0.3048, "in": 0.0254, '"': 0.0254},
    **{"t": 1, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237, "st": 0.90718474, "lt": 1.0160469},
}
LIMIT = re.compile(r"max(?:gc)?(height|width|length|weight)(?:rating|:physical)?")
FOR_LOCALS = ("destination", "delivery")


def amount(text):
    """Read "3.5", "12 t" or "9'6\\"". Return None for anything else."""
    terms = re.findall(r"(\d+(?:\.\d+)?)\s*([a-z'\"]*)", str(text).replace(",", "."))
    if terms and all(unit in UNITS for _, unit in terms):
        return sum(float(number) * UNITS[unit] for number, unit in terms)
    return None


def is_met(condition, size):
    """Say whether a vehicle meets a condition on its size, or None if it is about something else."""
    results = []
    for part in re.split(r"(?i)\band\b", condition.strip("() ")):
        if found := re.fullmatch(
            r"\s*(?:max)?(height|width|length|weight)(?:rating)?\s*([<>])(=?)(.*)", part
        ):
            excess = size.get(found[1], 0) - amount(found[4])
            results.append(bool(found[3]) if excess == 0 else (excess > 0) == (found[2] == ">"))
    return all(results) if results else None


def best_lane(tags, keys):
    """Return the limit of the roomiest lane that is sure to run our way. The first of the keys prevails."""
    lane_count = max([len(tags[key].split("|")) for key in keys if "lanes" in key], default=1)
    limits = [math.inf] * lane_count
    for key in reversed(keys):
        values = tags[key].split("|") if "lanes" in key else [tags[key]] * lane_count
        for lane, value in enumerate(values):
            if value:
                limits[lane] = amount(value) or math.inf
    implied = tags.get("junction") in ("roundabout", "circular") or "motorway" in tags.get("highway", "")
    is_two_way = tags.get("oneway", "yes" if implied else "no") in ("no", "false", "0", "alternating")
    return min(limits) if is_two_way and any(key.endswith("lanes") for key in keys) else max(limits)


def admits_locals_above(tags, vehicles, dimension, limit):
    """Say whether a tag such as hgv:conditional=destination @ (weight>5) is about this very limit."""
    for who in [*vehicles, "access"]:
        value, _, condition = tags.get(f"{who}:conditional", "").partition("@")
        above, below = (is_met(condition, {dimension: limit + step}) for step in (0.001, -0.001))
        if value.strip() in FOR_LOCALS and above and not below:
            return True
    return False


def size_verdict(tags, size, vehicles, direction):
    """Return "no" or "destination" if the vehicle is too large for a way or node, else None."""
    verdicts = set()
    for general in {found[0] for key in tags if (found := LIMIT.match(key))}:
        keys = [
            f"{general}{who}{way}"
            for who in [*(f":{v}" for v in vehicles), ""]
            for way in (f":lanes:{direction}", f":{direction}", ":lanes", "")
        ]
        dimension = LIMIT.match(general)[1]
        limit = best_lane(tags, [key for key in keys if key in tags])
        if size.get(dimension, 0) > limit + 1e-6:
            exceptions = " ".join(tags.get(f"{key}:conditional", "") for key in keys)
            lifted = re.search(r"(none|no)\s*@[^;]*(destination|delivery)", exceptions) or (
                "physical" not in general and admits_locals_above(tags, vehicles, dimension, limit)
            )
            verdicts.add("destination" if lifted or tags.get(f"{general}:destination") == "none" else "no")
    for who in [*vehicles, "access"]:
        value, _, condition = tags.get(f"{who}:conditional", "").partition("@")
        if value.strip() in ("no", *FOR_LOCALS) and size and is_met(condition, size):
            verdicts.add("no" if value.strip() == "no" else "destination")
    return max(verdicts, default=None)
