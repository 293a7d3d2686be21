"""The houses and number ranges in OpenStreetMap's tags."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from cpp_gis.addresses.houses.model import Addresses, House, NumberRange, from_to
from cpp_gis.addresses.text.house_numbers import mapped_numbers
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.files.osm.data import OsmData, Relation, Tags

_TOWN_KEYS = ("addr:city", "addr:town", "addr:village", "addr:suburb", "addr:hamlet")
_NAME_KEYS = ("addr:housename", "name", "alt_name", "short_name", "official_name", "name:en", "brand")
_INHERITED_KEYS = ("addr:street", "addr:city", "addr:postcode")
_STREET_RELATIONS = ("associatedStreet", "street")
_STEPS = {"odd": 2, "even": 2, "all": 1}

_Id: TypeAlias = tuple[str, int]
"""The kind of an object, as in `Member`, and its number."""
_Positions: TypeAlias = dict[int, list[float]]
"""Where each node lies, in metres."""


class _Object(NamedTuple):
    """A node, way or relation, with the distinct nodes that give its place."""

    tags: Tags
    nodes: list[int]


def addresses_from_osm(data: OsmData, projection: LocalProjection) -> Addresses:
    """Collect the addresses of nodes, buildings and interpolation lines, and the named places."""
    inherited = _inherited_tags(data)
    objects = [item for item in _objects(data, inherited) if _is_house(item.tags) or _names(item.tags)]
    lines = [way for way in data.ways.values() if "addr:interpolation" in way.tags]
    nodes = {node for item in objects for node in item.nodes}.union(*(way.nodes for way in lines))
    positions = _positions(data, nodes, projection)

    houses = []
    places = []
    for item in objects:
        if corners := [positions[node] for node in item.nodes if node in positions]:
            house = _house(item.tags, corners)
            if _is_house(item.tags):
                houses.append(house)
            places += [house._replace(name=name) for name in _names(item.tags)]
    ranges: list[NumberRange] = []
    for way in lines:
        placed = [node for node in way.nodes if node in positions]
        course = [positions[node] for node in placed]
        tags = [inherited["n", node] | data.node_tags.get(node, {}) for node in placed]
        ranges += _ranges_along(course, tags, way.tags["addr:interpolation"])
    return Addresses(houses, ranges, places)


def _objects(data: OsmData, inherited: dict[_Id, Tags]) -> Iterator[_Object]:
    for node, tags in data.node_tags.items():
        yield _Object(inherited.get(("n", node), {}) | tags, [node])
    for number, way in data.ways.items():
        yield _Object(inherited.get(("w", number), {}) | way.tags, list(set(way.nodes)))
    for number, relation in data.relations.items():
        nodes = []
        for member in relation.members:
            if member.kind == "w" and member.ref in data.ways:
                nodes += list(set(data.ways[member.ref].nodes))
        yield _Object(inherited.get(("r", number), {}) | relation.tags, nodes)


def _positions(data: OsmData, nodes: set[int], projection: LocalProjection) -> _Positions:
    """Locate those of the nodes that the data holds."""
    ids = np.array(sorted(nodes), np.int64)
    lon_lat = data.locate(ids)
    is_known = ~np.isnan(lon_lat[:, 0])
    return dict(zip(ids[is_known].tolist(), projection.project(lon_lat[is_known]).tolist(), strict=True))


def _is_house(tags: Tags) -> bool:
    return bool(_street(tags) and (tags.get("addr:housenumber") or tags.get("addr:housename")))


def _names(tags: Tags) -> list[str]:
    """List the names of a place. A unit that has no house number goes by its own, such as Unit 3."""
    if "highway" in tags or tags.get("type") in _STREET_RELATIONS:
        return []
    names = [name for key in _NAME_KEYS if key in tags for name in tags[key].split(";")]
    number = tags.get("addr:housenumber")
    if number and not mapped_numbers(number).numbers:
        names.append(number)
    return names


def _house(tags: Tags, corners: list[list[float]]) -> House:
    is_on_street = bool(tags.get("addr:substreet") or tags.get("addr:street"))
    parent_key = "addr:street" if tags.get("addr:substreet") else "addr:parentstreet"
    conscription_number, street_number = _double_number(tags)
    return House(
        street=_street(tags),
        x=sum(x for x, _ in corners) / len(corners),
        y=sum(y for _, y in corners) / len(corners),
        number=tags.get("addr:housenumber", ""),
        name=tags.get("addr:housename", ""),
        town=_town(tags),
        postcode=tags.get("addr:postcode", ""),
        parent_street=tags.get(parent_key, ""),
        conscription_number=conscription_number,
        street_number=street_number,
        is_unordered=not is_on_street or "addr:provisionalnumber" in tags,
    )


def _double_number(tags: Tags) -> tuple[str, str]:
    """Return the conscription number and the number along the street, if the tags give either."""
    conscription_number = tags.get("addr:conscriptionnumber", "")
    street_number = tags.get("addr:streetnumber", "")
    if not (conscription_number or street_number):
        return "", ""
    number = tags.get("addr:housenumber", "")
    first, slash, second = number.partition("/")
    if slash and "addr:provisionalnumber" not in tags:
        return conscription_number or first, street_number or second
    # In Austria and Hungary, a conscription number is tagged beside an ordinary house number.
    if number != conscription_number:
        return "", ""
    return conscription_number, street_number


def _street(tags: Tags) -> str:
    return tags.get("addr:substreet") or tags.get("addr:street") or tags.get("addr:place", "")


def _town(tags: Tags) -> str:
    return ", ".join(tags[key] for key in _TOWN_KEYS if tags.get(key))


def _inherited_tags(data: OsmData) -> dict[_Id, Tags]:
    """Find the street, town and postcode that objects get from their relation or interpolation line."""
    inherited: dict[_Id, Tags] = {}
    for relation in data.relations.values():
        if relation.tags.get("type") in _STREET_RELATIONS:
            tags = {"addr:street": _name_of(relation, data)} | _inheritable(relation.tags)
            for member in relation.members:
                if member.role != "street":
                    inherited[member.kind, member.ref] = tags
    for number, way in data.ways.items():
        if "addr:interpolation" in way.tags:
            tags = inherited.get(("w", number), {}) | _inheritable(way.tags)
            for node in way.nodes:
                inherited.setdefault(("n", node), tags)
    return inherited


def _inheritable(tags: Tags) -> Tags:
    return {key: tags[key] for key in _INHERITED_KEYS if key in tags}


def _name_of(relation: Relation, data: OsmData) -> str:
    """Return the name of a street's relation, or else that of one of its ways."""
    names = [relation.tags.get("name")]
    for member in relation.members:
        if member.kind == "w" and member.role == "street" and member.ref in data.ways:
            names.append(data.ways[member.ref].tags.get("name"))
    return next(filter(None, names), "")


def _ranges_along(course: list[list[float]], node_tags: list[Tags], kind: str) -> Iterator[NumberRange]:
    """Yield the range between each numbered node of an interpolation line and the next."""
    step = int(kind) if re.fullmatch(r"[1-9]\d?", kind) else _STEPS.get(kind)
    if not step:
        return
    numbered = []
    for position, tags in enumerate(node_tags):
        for number in mapped_numbers(tags.get("addr:housenumber", "")).numbers[:1]:
            # Of 35-02 or W150N9710, the first number does not count the houses of this line.
            if not number.block and (number.second is None or number.covers):
                numbered.append((position, number.first))
    for (start, first), (end, last) in pairwise(numbered):
        tags = node_tags[end] | node_tags[start]
        if first != last and (last - first) % step == 0 and _street(tags):
            yield NumberRange(
                street=_street(tags),
                numbers=from_to(first, last, step),
                town=_town(tags),
                postcode=tags.get("addr:postcode", ""),
                line=shapely.LineString(course[start : end + 1]),
            )
