"""The vehicle, and the limits on height, width, length and weight that bind it."""

import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from cpp_gis.errors import InputError
from cpp_gis.streets.model import Profile
from cpp_gis.streets.profiles import (
    DESTINATION,
    DIFFICULTY_KEYS,
    LIGHTER_MODES,
    MODES,
    Tags,
    access,
    access_keys,
    is_access_key,
    is_oneway,
)
from cpp_gis.units import parse_size, parse_weight

# A heavy goods vehicle is one of more than 3.5 t, so this much is known of a truck without a weight.
LIGHTEST_TRUCK_T = 3.501
# A vehicle that is exactly at a limit may pass, also after feet have been turned into metres.
ROUNDING = 1e-6

DIRECTIONS = ("forward", "backward")
LIMITED = {
    "maxheight": "height",
    "maxheight:physical": "height",
    "maxwidth": "width",
    "maxwidth:physical": "width",
    "maxlength": "length",
    "maxweight": "weight",
    "maxweightrating": "weight",
    "maxgcweight": "weight",
    "maxgcweightrating": "weight",
}
ONEWAY_KEYS = ("oneway", "junction", "highway")
"""Beside the limits themselves, these tell whether all the lanes of a limit by lane run one way."""
_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications"}
_OTHER_RULES = ("impassable", "status", "smoothness", "locked", "motorroad", *DIFFICULTY_KEYS)
# Tried in turn. Of the tons, the short one errs on the safe side. Only pounds and kilograms run to thousands.
_RESPELLINGS = (
    (r"metric tons?", "t"),
    (r"(long|imperial) tons?", "lt"),
    (r"(short |us )?tons?\b", "st"),
    (r"pounds", "lb"),
    (r"[,. ](?=\d{3}\s*(?:lb|kg))", ""),
)
_CLAUSE = re.compile(r"([^@;]+)@\s*(\([^)]*\)[^;]*|[^;]*)")
_COMPARISON = re.compile(
    r"(height|width|length|weight)(?:rating)?\s*([<>]=?)\s*(.+?)\s*(?=\b(?:and|or)\b|[);]|$)"
)
_OPERATORS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}


class Limit(NamedTuple):
    """A tag that the vehicle is too large for, and whether it still lets in those who have business there."""

    tag: str
    except_destination: bool = False


@dataclass(frozen=True, eq=False)
class VehicleProfile:
    """Whom the traffic rules are applied to: a profile, with dimensions and permits.

    Attributes
    ----------
    dimensions
        Those of ``height``, ``width``, ``length`` (metres) and ``weight`` (tonnes) that are known.
    permits
        For each key, the values that do not keep this vehicle out.
    permitted_ways
        The source ids of further ways whose access tags do not.
    """

    profile: Profile
    dimensions: Mapping[str, float] = field(default_factory=dict)
    permits: Mapping[str, set[str]] = field(default_factory=dict)
    permitted_ways: frozenset[str] = frozenset()

    def size(self, dimension: str) -> float:
        """Return a dimension, or the least that it can be."""
        is_heavy = (self.profile, dimension) == ("truck", "weight")
        return self.dimensions.get(dimension, LIGHTEST_TRUCK_T if is_heavy else 0.0)

    def is_invited(self, tags: Tags, source_id: str = "") -> bool:
        """Tell whether a permit names the way or node itself, and not just one of its rules."""
        return bool(self.permits) and any(
            (source_id if key == "source_id" else tags.get(key)) in values and not _is_rule_key(key)
            for key, values in self.permits.items()
        )

    def binding(self, tags: Tags, source_id: str = "") -> Tags:
        """Return the tags without the rules that the permits lift."""
        if not (self.permits or self.permitted_ways):
            return tags
        lifted = {
            key for key, values in self.permits.items() if tags.get(key) in values and _is_rule_key(key)
        }
        kept = {key: value for key, value in tags.items() if key not in lifted}
        kept |= {key: "yes" for key in lifted if is_access_key(key)}
        if source_id in self.permitted_ways or self.is_invited(tags, source_id):
            # A ban on one direction is a one-way rule, and stays.
            for key in access_keys(self.profile):
                if access(kept, [key]) in ("no", "destination"):
                    del kept[key]
        return kept

    def meets(self, condition: str) -> bool | None:
        """Tell whether the vehicle meets a condition such as ``weight>7.5``. None if it is on no size."""
        met = [
            _OPERATORS[sign](self.size(dimension), amount)
            for dimension, sign, text in _COMPARISON.findall(condition.lower())
            if (amount := _amount(dimension, text)) is not None
        ]
        return (all if " and " in condition.lower() else any)(met) if met else None

    def limit(self, tags: Tags, direction: str = "") -> Limit | None:
        """Return the strictest limit that the vehicle exceeds: ``forward``, ``backward`` or either way."""
        limits = [
            limit
            for way in ([direction] if direction else DIRECTIONS)
            for limit in (*self._exceeded(tags, way), *self._conditional_bans(tags, way))
        ]
        return min(limits, key=lambda limit: limit.except_destination, default=None)

    def unreadable_limits(self, tags: Tags) -> list[str]:
        """List the limits on a known dimension whose values say no amount."""
        return [
            f"{key}={tags[key]}"
            for key, dimension in self._limits_in(tags).items()
            if dimension in self.dimensions and _amount(dimension, tags[key]) is None
        ]

    def missing_dimensions(self, tags: Tags) -> set[str]:
        """Return the dimensions that would have to be known to tell whether the vehicle may pass."""
        limited = set(self._limits_in(tags).values())
        for key in {key for direction in DIRECTIONS for key in access_keys(self.profile, direction)}:
            conditions = tags.get(f"{key}:conditional", "").lower()
            limited.update(dimension for dimension, *_ in _COMPARISON.findall(conditions))
        return limited - self.dimensions.keys()

    def _limits_in(self, tags: Tags) -> dict[str, str]:
        """Map the tags that set this vehicle a limit to their dimensions."""
        return {
            key: dimension
            for general, dimension in _limited_in(tags)
            for direction in DIRECTIONS
            for key, value in self._limits_by_lane(tags, general, direction)
            if value.strip().lower() not in _NO_LIMIT
        }

    def _limits_by_lane(self, tags: Tags, general: str, direction: str) -> list[tuple[str, str]]:
        """Give the key and value that bind each lane, or the whole way. Both are empty for a free lane."""
        stated = [(key, tags[key]) for key in _limit_keys(self.profile, general, direction) if key in tags]
        lane_count = max((value.count("|") + 1 for key, value in stated if _is_by_lane(key)), default=1)
        return [self._lane_limit(stated, lane, LIMITED[general]) for lane in range(lane_count)]

    def _lane_limit(self, stated: list[tuple[str, str]], lane: int, dimension: str) -> tuple[str, str]:
        """Pick the first tag that speaks of a lane. One for lighter vehicles counts only if exceeded."""
        lighter = set(LIGHTER_MODES.get(self.profile, ()))
        for key, whole in stated:
            value = dict(enumerate(whole.split("|"))).get(lane, "") if _is_by_lane(key) else whole
            if value.strip() and (lighter.isdisjoint(key.split(":")) or self._exceeds(dimension, value)):
                return key, value
        return "", ""

    def _exceeded(self, tags: Tags, direction: str) -> Iterator[Limit]:
        for general, dimension in _limited_in(tags):
            lanes = self._limits_by_lane(tags, general, direction)
            exceeded = [(key, value) for key, value in lanes if self._exceeds(dimension, value)]
            if not exceeded or (len(exceeded) < len(lanes) and self._may_choose_lane(tags, lanes)):
                continue
            key, value = exceeded[0]
            yield Limit(f"{key}={tags[key]}", self._excepts_destination(tags, general, direction, value))

    def _may_choose_lane(self, tags: Tags, lanes: list[tuple[str, str]]) -> bool:
        """Tell whether the lanes all run one way. Otherwise, which is ours depends on the country."""
        undirected = (key for key, _ in lanes if _is_by_lane(key) and not key.endswith(DIRECTIONS))
        return not any(undirected) or is_oneway(tags, self.profile)

    def _excepts_destination(self, tags: Tags, general: str, direction: str, limit: str) -> bool:
        """Tell whether an exceeded limit lets the vehicle in if it has business in the street."""
        dimension = LIMITED[general]
        other_limits = [tags[key] for who in DESTINATION if (key := f"{general}:{who}") in tags]
        for key in _limit_keys(self.profile, general, direction):
            if set(key.split(":")).isdisjoint(LIGHTER_MODES.get(self.profile, ())):
                other_limits += _for_destination(tags, key)
        if any(not self._exceeds(dimension, other) for other in other_limits):
            return True
        # The same sign is also mapped as hgv:conditional=destination @ (weight>7.5). A condition on another
        # amount is another sign, which lifts no weak bridge's limit.
        return not general.endswith(":physical") and any(
            access({key: value}, [key]) == "destination"
            and self.meets(condition)
            and (dimension, _amount(dimension, limit)) in _thresholds(condition)
            for key in access_keys(self.profile, direction)
            for value, condition in clauses(tags.get(f"{key}:conditional", ""))
        )

    def _exceeds(self, dimension: str, text: str) -> bool:
        amount = _amount(dimension, text)
        return amount is not None and self.size(dimension) > amount + ROUNDING

    def _conditional_bans(self, tags: Tags, direction: str) -> Iterator[Limit]:
        for key in access_keys(self.profile, direction):
            for value, condition in clauses(tags.get(f"{key}:conditional", "")):
                # "none" lifts a restriction.
                verdict = "yes" if value == "none" else access({key: value}, [key])
                if verdict in ("no", "destination") and self.meets(condition):
                    is_lifted = not {"yes", "none"}.isdisjoint(_for_destination(tags, key))
                    yield Limit(f"{key}:conditional={value} @ {condition}", verdict != "no" or is_lifted)


def _limited_in(tags: Tags) -> list[tuple[str, str]]:
    """List the items of `LIMITED` that the tags have in some form."""
    return [item for item in LIMITED.items() if any(key.startswith(item[0]) for key in tags)]


@cache
def _limit_keys(profile: Profile, general: str, direction: str) -> tuple[str, ...]:
    """List the forms of a limit's key that speak of a profile, the most specific first."""
    vehicles = (*(f":{mode}" for mode in MODES[profile]), "")
    suffixes = (f":lanes:{direction}", f":{direction}", ":lanes", "")
    return tuple(general + vehicle + suffix for vehicle in vehicles for suffix in suffixes)


def _is_by_lane(key: str) -> bool:
    return ":lanes" in key


def _thresholds(condition: str) -> list[tuple[str, float | None]]:
    """List the dimensions that a condition compares, each with its amount."""
    comparisons = _COMPARISON.findall(condition.lower())
    return [(dimension, _amount(dimension, text)) for dimension, _, text in comparisons]


def _for_destination(tags: Tags, key: str) -> list[str]:
    """List the values that a tag takes for those who have business in the street."""
    conditional = clauses(tags.get(f"{key}:conditional", ""))
    return [value for value, condition in conditional if any(who in condition for who in DESTINATION)]


def is_limit_key(key: str) -> bool:
    """Tell whether a tag can close a street to large vehicles only."""
    general, _, suffix = key.rpartition(":")
    return key.partition(":")[0] in LIMITED or (suffix == "conditional" and is_access_key(general))


def _is_rule_key(key: str) -> bool:
    """Tell whether a tag is one that closes streets, so that a permit for it lifts no other."""
    return is_access_key(key.replace(":lanes", "")) or is_limit_key(key) or key in _OTHER_RULES


def clauses(conditional: str) -> list[tuple[str, str]]:
    """Part the value of a ``:conditional`` tag into its values and their conditions."""
    return [(value.strip(), condition.strip()) for value, condition in _CLAUSE.findall(conditional)]


@lru_cache(maxsize=1024)
def _amount(dimension: str, text: str) -> float | None:
    """Return the lowest amount in a tag's value, in metres or tonnes. A 0 in a table stands for none."""
    text = text.lower()
    for spelling, usual in _RESPELLINGS:
        text = re.sub(spelling, usual, text)
    amounts = []
    for part in re.split(r"[;|()]", text):
        try:
            amounts.append(parse_weight(part) if dimension == "weight" else parse_size(part))
        except InputError:
            continue
    return min(filter(None, amounts), default=None)
