"""The houses and number ranges that a map holds: in OpenStreetMap's tags, or in a street layer's columns."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cpp_gis.addresses.house_numbers import house_numbers
from cpp_gis.arrays import Floats
from cpp_gis.files.columns import matching_columns
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.files.osm.data import OsmData, Tags
from cpp_gis.streets.model import Streets

# A layer's numbers are put this far from the centre line: enough to tell the side, and short of any alley.
SETBACK_M = 8.0

_SIDES = {"l(eft)?": SETBACK_M, "r(ight)?": -SETBACK_M}
_NUMBER = "(add|addr|address|hn|hnum|num|no)?"
_ENDS = ("(f|fr|from|low|lo)", "(t|to|high|hi)")


class House(NamedTuple):
    """An address as the map spells it, and its place in metres."""

    street: str
    number: str
    name: str
    town: str
    postcode: str
    x: float
    y: float


class NumberRange(NamedTuple):
    """Numbers that are spread along a line, or ``offset_m`` to its left.

    With ``is_block`` the line runs from corner to corner, and otherwise from house to house.
    """

    street: str
    numbers: range
    town: str
    postcode: str
    line: shapely.LineString
    offset_m: float = 0.0
    is_block: bool = False


def from_osm(data: OsmData, projection: LocalProjection) -> tuple[list[House], list[NumberRange]]:
    """Collect the addresses of nodes, buildings and interpolation lines."""
    inherited = _inherited_tags(data)
    objects = [(("n", node), tags, [node]) for node, tags in data.node_tags.items()]
    objects += [(("w", n), way.tags, list(set(way.nodes))) for n, way in data.ways.items()]
    for n, relation in data.relations.items():
        ways = [data.ways[m.ref] for m in relation.members if m.kind == "w" and m.ref in data.ways]
        objects.append((("r", n), relation.tags, [node for way in ways for node in set(way.nodes)]))
    tagged = [(inherited.get(key, {}) | tags, nodes) for key, tags, nodes in objects]
    tagged = [
        (tags, nodes)
        for tags, nodes in tagged
        if nodes and _street(tags) and (tags.get("addr:housenumber") or tags.get("addr:housename"))
    ]
    lines = {n: way for n, way in data.ways.items() if "addr:interpolation" in way.tags}
    ids = sorted({node for _, nodes in tagged for node in nodes}.union(*(w.nodes for w in lines.values())))
    lon_lat = data.locate(np.array(ids, np.int64))
    known = ~np.isnan(lon_lat[:, 0])
    places = dict(
        zip(np.array(ids)[known].tolist(), projection.project(lon_lat[known]).tolist(), strict=True)
    )

    houses = []
    for tags, nodes in tagged:
        if corners := [places[node] for node in nodes if node in places]:
            x, y = (sum(values) / len(corners) for values in zip(*corners, strict=True))
            number, name = tags.get("addr:housenumber", ""), tags.get("addr:housename", "")
            houses.append(House(_street(tags), number, name, *_locality(tags), x, y))
    ranges = [
        numbers
        for n, way in lines.items()
        for numbers in _interpolated(
            [
                (places[node], inherited["n", node] | data.node_tags.get(node, {}))
                for node in way.nodes
                if node in places
            ],
            way.tags["addr:interpolation"],
        )
    ]
    return houses, ranges


def _street(tags: Tags) -> str:
    return tags.get("addr:street") or tags.get("addr:place", "")


def _locality(tags: Tags) -> tuple[str, str]:
    towns = (tags.get(f"addr:{key}") for key in ("city", "town", "village", "suburb", "hamlet"))
    return ", ".join(filter(None, towns)), tags.get("addr:postcode", "")


def _inherited_tags(data: OsmData) -> dict[tuple[str, int], Tags]:
    """Find the street, town and postcode that objects get from their interpolation line or relation."""
    inherited: dict[tuple[str, int], Tags] = {}

    def shared(tags: Mapping[str, str]) -> Tags:
        return {key: tags[key] for key in ("addr:street", "addr:city", "addr:postcode") if key in tags}

    for relation in data.relations.values():
        if relation.tags.get("type") in ("associatedStreet", "street"):
            ways = (data.ways.get(m.ref) for m in relation.members if (m.kind, m.role) == ("w", "street"))
            names = [relation.tags.get("name"), *(way.tags.get("name") for way in ways if way)]
            tags = {"addr:street": next(filter(None, names), "")} | shared(relation.tags)
            inherited |= {(m.kind, m.ref): tags for m in relation.members if m.role != "street"}
    for n, way in data.ways.items():
        if "addr:interpolation" in way.tags:
            for node in way.nodes:
                inherited.setdefault(("n", node), inherited.get(("w", n), {}) | shared(way.tags))
    return inherited


def _interpolated(nodes: list[tuple[list[float], Tags]], kind: str) -> Iterator[NumberRange]:
    step = int(kind) if re.fullmatch(r"[1-9]\d?", kind) else {"odd": 2, "even": 2, "all": 1}.get(kind)
    numbered = [
        (index, numbers[0].first)
        for index, (_, tags) in enumerate(nodes)
        if (numbers := house_numbers(tags.get("addr:housenumber", "")))
    ]
    for (start, first), (end, last) in pairwise(numbered):
        tags = nodes[end][1] | nodes[start][1]
        if step and first != last and (last - first) % step == 0 and _street(tags):
            course = shapely.LineString([place for place, _ in nodes[start : end + 1]])
            yield NumberRange(_street(tags), _from_to(first, last, step), *_locality(tags), course)


def _from_to(first: int, last: int, step: int) -> range:
    return range(first, last + 1, step) if first <= last else range(last, first + 1, step)[::-1]


def from_layer(streets: Streets, lines: Geometries) -> list[NumberRange]:
    """Collect the first and last numbers on each side of a layer's features. ``lines`` are in metres."""
    ranges = []
    for side, offset_m in _SIDES.items():
        columns = _range_columns(streets.tags, side)
        if not all(columns[:2]):
            continue
        cells = pd.DataFrame({n: streets.tags.get(name) for n, name in enumerate(columns)}, dtype=object)
        cells = cells.fillna("").assign(name=streets.links["name"], feature=streets.links["source_id"])
        # A feature is cut into links at its junctions, and its numbers run along them all.
        for (*ends, town, postcode, name, _), links in cells.groupby(list(cells), sort=False).indices.items():
            first, last = (int(end) if re.fullmatch(r"\d{1,6}", end.strip()) else 0 for end in ends)
            if name and (first or last):
                first, last = first or last, last or first
                numbers = _from_to(first, last, 1 if (last - first) % 2 else 2)
                ranges.append(
                    NumberRange(name, numbers, town, postcode, _joined(lines[links]), offset_m, True)
                )
    return ranges


def _range_columns(tags: pd.DataFrame, side: str) -> list[str | None]:
    """Name one side's columns of first number, last number, town and postcode."""
    # The Dutch NWB and Canada's NRN have words of their own.
    nwb = "lnks" if side.startswith("l") else "rhts"
    special = ((f"ehnr{nwb}", f"{side}hnumf"), (f"lhnr{nwb}", f"{side}hnuml"))
    spellings: list[tuple[str, ...]] = [
        (f"{side}{_NUMBER}{end}{_NUMBER}", f"{_NUMBER}{end}{_NUMBER}{side}{_NUMBER}", *others)
        for end, others in zip(_ENDS, special, strict=True)
    ]
    for word in ("(city|town|muni|incmuni|postcomm|placenam|wpsnaam)", "(zip|zipcode|postcode|postal)"):
        spellings.append((f"{side}{word}", f"{word}{side}", word))
    return [next(iter(matching_columns(tags.columns, patterns)), None) for patterns in spellings]


def _joined(lines: Geometries) -> shapely.LineString:
    if len(lines) == 1:
        return lines[0]
    points: Floats = shapely.get_coordinates(
        shapely.line_merge(shapely.multilinestrings(lines), directed=True)
    )
    return shapely.LineString(points)
