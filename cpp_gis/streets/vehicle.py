"""The vehicle, and the limits on height, width, length and weight that bind it."""

import operator
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from cpp_gis.errors import InputError
from cpp_gis.streets.model import Profile
from cpp_gis.streets.profiles import (
    DESTINATION,
    LIGHTER_MODES,
    MODES,
    Tags,
    access,
    access_keys,
    is_access_key,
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
}
_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications"}
_OTHER_RULES = ("impassable", "status", "smoothness", "locked", "motorroad")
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
            for general, dimension in LIMITED.items()
            for direction in DIRECTIONS
            if (key := self._limit_key(tags, general, direction))
            and tags[key].strip().lower() not in _NO_LIMIT
        }

    def _limit_key(self, tags: Tags, general: str, direction: str) -> str | None:
        """Return the most specific key of a limit. One for lighter vehicles counts only if it is exceeded."""
        lighter = LIGHTER_MODES.get(self.profile, ())
        for mode in (*MODES[self.profile], ""):
            both_ways = f"{general}:{mode}" if mode else general
            for key in (f"{both_ways}:{direction}", both_ways):
                if key in tags and (mode not in lighter or self._exceeds(LIMITED[general], tags[key])):
                    return key
        return None

    def _exceeded(self, tags: Tags, direction: str) -> Iterator[Limit]:
        for general, dimension in LIMITED.items():
            key = self._limit_key(tags, general, direction)
            if key and self._exceeds(dimension, tags[key]):
                exceptions = [tags[name] for who in DESTINATION if (name := f"{general}:{who}") in tags]
                exceptions += [*_for_destination(tags, key), *_for_destination(tags, general)]
                yield Limit(f"{key}={tags[key]}", any(not self._exceeds(dimension, v) for v in exceptions))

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
    return is_access_key(key) or is_limit_key(key) or key in _OTHER_RULES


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
