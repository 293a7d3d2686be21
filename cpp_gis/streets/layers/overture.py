"""Overture's road segments, whose nested rules become OpenStreetMap tags and turn restrictions."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files.columns import cell_text
from cpp_gis.files.geodesy import distances_along_m
from cpp_gis.streets.layers.attributes import Attributes, Row, nested, text_rows
from cpp_gis.streets.model import Profile, Restriction

Rule: TypeAlias = Mapping[str, Any]

# A rule begins at a vertex, but its place is given as a rounded share of the length.
AT_VERTEX_M = 0.5

_NESTED = (
    *("names", "access_restrictions", "speed_limits", "road_flags", "prohibited_transitions", "connectors"),
    *("sources", "bbox", "routes", "destinations", "road_surface", "level_rules", "subclass_rules"),
    "width_rules",
)
_RULES_BY_PLACE = ("access_restrictions", "speed_limits", "road_flags")
# For each of OpenStreetMap's modes, those of Overture's that include it.
_MODES = {
    "motorcar": {"vehicle", "motor_vehicle", "car"},
    "hgv": {"vehicle", "motor_vehicle", "truck", "hgv"},
    "bicycle": {"vehicle", "bicycle"},
    "foot": {"foot"},
}
_PROFILE_MODES = {"drive": "motorcar", "truck": "hgv", "bike": "bicycle", "walk": "foot"}
_ONEWAY = {(True, False): "yes", (False, True): "-1", (False, False): "reversible", (True, True): "no"}
_IN_METRES_OR_TONNES = {
    **{"m": 1, "cm": 0.01, "ft": 0.3048, "in": 0.0254, "yd": 0.9144},
    **{"t": 1, "kg": 0.001, "lb": 0.00045359237, "st": 0.90718474, "lt": 1.0160469},
}
_MALFORMED = (AttributeError, KeyError, TypeError, ValueError, IndexError)


def unpack(layer: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, Attributes]:
    """Cut each segment where its rules change, and give every piece plain tags."""
    layer = _with_schema_names(layer)
    present = [column for column in _NESTED if column in layer]
    plain = text_rows(pd.DataFrame(layer.drop(columns=["geometry", *present])))
    columns = {column: layer[column].tolist() for column in ("names", *_RULES_BY_PLACE) if column in layer}
    features, lines, rows = [], [], []
    for feature, (line, row) in enumerate(zip(layer.geometry, plain.rows, strict=True)):
        segment = {column: nested(cells[feature]) for column, cells in columns.items()}
        try:
            for piece, share in _pieces(line, segment):
                features.append(feature)
                lines.append(piece)
                rows.append(row | _tags(row, segment, share))
        except _MALFORMED as error:
            raise _malformed(row.get("id", str(feature + 1))) from error
    pieces = layer.iloc[features]
    pieces = pieces.set_geometry(gpd.GeoSeries(lines, pieces.index, layer.crs).array)
    return pieces, Attributes(rows, plain.columns)


def turn_restrictions(
    layer: gpd.GeoDataFrame, links: pd.DataFrame, profile: Profile
) -> tuple[Restriction, ...]:
    """Find the passages of each prohibited transition. The links' ``source_id`` is their segment's id."""
    layer = _with_schema_names(layer)
    if "prohibited_transitions" not in layer or "id" not in layer:
        return ()
    network = _Passages(links)
    banned: set[tuple[int, ...]] = set()
    for segment, transitions in zip(
        map(cell_text, layer["id"]), layer["prohibited_transitions"], strict=True
    ):
        try:
            for rule in _rules(nested(transitions)):
                if _binds(rule, _PROFILE_MODES[profile]):
                    banned.update(network.manoeuvres(segment, rule))
        except _MALFORMED as error:
            raise _malformed(segment) from error
    return tuple(map(Restriction, sorted(banned)))


class _Passages:
    """The passages of each segment. An even passage runs forward along it."""

    def __init__(self, links: pd.DataFrame) -> None:
        self.starts: list[int] = links[["tail", "head"]].to_numpy().ravel().tolist()
        is_open = links[["forward", "backward"]].to_numpy().ravel()
        segments = links["source_id"].tolist()
        self.of_segment: dict[str, list[int]] = defaultdict(list)
        for passage in np.flatnonzero(is_open).tolist():
            self.of_segment[segments[passage // 2]].append(passage)

    def manoeuvres(self, segment: str, rule: Rule) -> Iterator[tuple[int, ...]]:
        """Yield the ways from a segment through the rule's sequence of segments."""
        paths: list[tuple[int, ...]] = [
            (passage,) for passage in self.of_segment[segment] if _heads(passage, _when(rule).get("heading"))
        ]
        *vias, last = (step["segment_id"] for step in rule["sequence"])
        for via in vias:
            paths = [longer for path in paths for longer in self._along(path, via)]
        for path in paths:
            for passage in self._next(path[-1], last):
                # Within one segment only turning round can be meant.
                is_turn = passage == path[-1] ^ 1 or path[-1] not in self.of_segment[last]
                if is_turn and _heads(passage, rule.get("final_heading")):
                    yield (*path, passage)

    def _next(self, passage: int, segment: str) -> list[int]:
        return [other for other in self.of_segment[segment] if self.starts[other] == self.starts[passage ^ 1]]

    def _along(self, path: tuple[int, ...], segment: str) -> Iterator[tuple[int, ...]]:
        """Yield every way to go on along a segment without turning round."""
        growing = [path]
        while growing:
            path = growing.pop()
            for passage in self._next(path[-1], segment):
                if passage not in path and passage ^ 1 not in path:
                    growing.append((*path, passage))
                    yield growing[-1]


def _with_schema_names(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Restore the names of columns that an export has capitalised, or cut at ten letters."""
    names = {
        spelling: name for name in (*_NESTED, "id", "class", "subtype") for spelling in (name, name[:10])
    }
    lost = {column: names.get(str(column).lower(), column) for column in layer.columns}
    return layer.rename(columns={column: name for column, name in lost.items() if name not in layer})


def _malformed(segment: str) -> InputError:
    return InputError(
        f"The rules of the segment {segment} do not follow Overture's schema. A Shapefile cuts them short: "
        "download the segments again as GeoJSON."
    )


def _heads(passage: int, heading: str | None) -> bool:
    return heading in (None, "backward" if passage % 2 else "forward")


def _rules(value: Any) -> list[Rule]:
    if isinstance(value, list):
        return value
    if cell_text(value):
        raise ValueError(value)
    return []


def _when(rule: Rule) -> Rule:
    """Return a rule's conditions. Parquet fills in the unset ones, and holds lists as arrays."""
    conditions = {key: nested(value) for key, value in (rule.get("when") or {}).items()}
    return {key: value for key, value in conditions.items() if value}


def _binds(rule: Rule, mode: str) -> bool:
    """Tell whether a ban binds a mode. One that names none is about traffic, not about walkers."""
    named = _when(rule).get("mode")
    return bool(_MODES[mode].intersection(named)) if named else mode != "foot"


def _span(rule: Rule) -> tuple[float, float]:
    start, end = nested(rule.get("between")) or (0, 1)
    return float(start), float(end)


def _pieces(line: Any, segment: Mapping[str, Any]) -> Iterator[tuple[Any, float]]:
    """Yield the pieces of a line within which no rule changes, each with the share at its middle."""
    rules = (rule for column in _RULES_BY_PLACE for rule in _rules(segment.get(column)))
    shares = sorted({0.0, 1.0, *(share for rule in rules for share in _span(rule))})
    if len(shares) == 2 or shapely.get_num_geometries(line) != 1:
        yield line, 0.5
        return
    points = shapely.get_coordinates(line)
    along_m = distances_along_m(points)
    cuts_m = np.array(shares) * along_m[-1]
    nearest_m = along_m[np.abs(along_m[:, None] - cuts_m).argmin(axis=0)]
    cuts_m = np.unique(np.where(np.abs(nearest_m - cuts_m) <= AT_VERTEX_M, nearest_m, cuts_m))
    for start, end in pairwise(cuts_m):
        places = [start, *along_m[(along_m > start) & (along_m < end)], end]
        piece = np.column_stack([np.interp(places, along_m, axis) for axis in points.T])
        yield shapely.linestrings(piece), (start + end) / 2 / along_m[-1]


def _tags(row: Row, segment: Mapping[str, Any], share: float) -> Row:
    def rules(column: str) -> list[Rule]:
        here = [rule for rule in _rules(segment.get(column)) if _span(rule)[0] <= share <= _span(rule)[1]]
        # As with OpenStreetMap's conditional tags, the plain rule applies at all hours.
        return [rule for rule in here if "during" not in _when(rule)]

    flags = {flag for rule in rules("road_flags") for flag in nested(rule.get("values")) or ()}
    is_road = row.get("subtype", "road") == "road" and not flags & {"is_under_construction", "is_abandoned"}
    names = segment.get("names")
    tags = {
        "highway": row.get("class", "road") if is_road else "no",
        "name": cell_text(names.get("primary") if isinstance(names, dict) else names),
        "oneway": "no" if "access_restrictions" in segment else "",
    }
    for rule in rules("speed_limits"):
        if (limit := rule.get("max_speed")) and _when(rule).keys() <= {"heading"}:
            key = ":".join(["maxspeed", *_when(rule).values()])
            tags[key] = f"{cell_text(limit['value'])}{' mph' if limit['unit'] == 'mph' else ''}"
    access = rules("access_restrictions")
    tags |= _size_limits(access) | _access([rule for rule in access if "vehicle" not in _when(rule)])
    return {key: value for key, value in tags.items() if value}


def _size_limits(rules: list[Rule]) -> Row:
    limits = {}
    for rule in rules:
        for test in _when(rule).get("vehicle", ()):
            is_limit = test["comparison"].startswith("greater" if rule["access_type"] == "denied" else "less")
            if is_limit and (factor := _IN_METRES_OR_TONNES.get(test.get("unit"))):
                limits[f"max{test['dimension']}"] = f"{test['value'] * factor:g}"
    return limits


def _access(rules: list[Rule]) -> Row:
    """Settle for each mode who may enter, and in which directions. A later rule overrides an earlier one."""
    tags = {}
    for mode in _MODES if rules else ():
        is_open = {"forward": True, "backward": True}
        for rule in rules:
            when, is_allowed = _when(rule), rule["access_type"] != "denied"
            is_for_some = bool(when.keys() & {"using", "recognized"})
            if "heading" in when:
                if _binds(rule, mode) and not is_for_some:
                    is_open[when["heading"]] = is_allowed
            elif "mode" not in when or _binds(rule, mode):
                if not is_for_some:
                    tags[mode] = "yes" if is_allowed else "no"
                elif is_allowed:
                    purposes = {"at_destination", "to_deliver"}.intersection(when.get("using", ()))
                    tags[mode] = "destination" if purposes else "private"
        tags[f"oneway:{mode}"] = _ONEWAY[is_open["forward"], is_open["backward"]]
    if len({tags.get(mode) for mode in _MODES}) == 1 and "foot" in tags:
        tags = {key: value for key, value in tags.items() if key not in _MODES} | {"access": tags["foot"]}
    return tags | ({"oneway": tags["oneway:motorcar"]} if rules else {})
