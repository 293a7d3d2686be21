"""The part of OpenStreetMap data that streets or addresses are made from."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.columns import composed

Tags: TypeAlias = dict[str, str]

CREDIT = "© OpenStreetMap contributors"


class Way(NamedTuple):
    """A way's node ids, in order, and its tags."""

    nodes: "array[int]"
    tags: Tags


class Member(NamedTuple):
    """A member of a relation. ``kind`` is ``"n"``, ``"w"`` or ``"r"``."""

    kind: str
    ref: int
    role: str


class Relation(NamedTuple):
    """A relation's members and tags."""

    members: list[Member]
    tags: Tags


@dataclass(frozen=True)
class Topic:
    """Which objects a reader keeps, beside the positions of nodes.

    Nodes and ways are kept for their keys, and relations for their ``type``. The key of a node and the type
    may have a suffix, as in ``maxheight:physical`` and ``restriction:hgv``.
    """

    node_keys: frozenset[str]
    way_keys: frozenset[str]
    relation_types: frozenset[str]
    with_members: bool = False
    """Whether relations stand for ways: they are kept for the same keys too, and with their member ways."""

    def keeps_node(self, keys: Iterable[str]) -> bool:
        """Tell whether a node with these keys is kept."""
        return any(_is_among(key, self.node_keys) for key in keys)

    def keeps_way(self, keys: Iterable[str]) -> bool:
        """Tell whether a way with these keys is kept."""
        return not self.way_keys.isdisjoint(keys)

    def keeps_relation(self, tags: Tags) -> bool:
        """Tell whether a relation with these tags is kept."""
        return _is_among(tags.get("type", ""), self.relation_types) or (
            self.with_members and self.keeps_way(tags)
        )

    def keeps_outline(self, tags: Tags) -> bool:
        """Tell whether a relation is an area, such as a square, whose outer ways are kept in its place."""
        return not self.with_members and tags.get("type") == "multipolygon" and "highway" in tags


def _is_among(word: str, words: frozenset[str]) -> bool:
    """Tell whether a key or type is one of these, with or without a suffix."""
    return word in words or word.partition(":")[0] in words


_CONTROLS = ("barrier", "highway", "railway", "crossing", "traffic_calming", "ford")
_STATES = ("impassable", "locked", "smoothness", "status")
_MODES = ("access", "vehicle", "motor_vehicle", "motorcar", "hgv", "goods", "bicycle", "foot")
_SIZES = ("maxheight", "maxwidth", "maxlength")
_WEIGHTS = ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating", "maxaxleload")
NODE_KEYS = frozenset(_CONTROLS + _STATES + _MODES + _SIZES + _WEIGHTS)
"""The keys by which a node can stop or delay a vehicle."""

PLATFORM_KEYS = ("public_transport", "railway")
"""With the value ``platform``, these make a way one to walk on, though it has no ``highway``."""

STREETS = Topic(NODE_KEYS, frozenset({"highway", *PLATFORM_KEYS}), frozenset({"restriction"}))

PLACE_KEYS = frozenset({"amenity", "shop", "tourism", "office", "craft"})
"""The keys of the places that people give by name, such as a pub."""
ADDRESSES = Topic(
    frozenset({"addr:housenumber", "addr:housename", *PLACE_KEYS}),
    frozenset({"addr:housenumber", "addr:housename", "addr:interpolation", *PLACE_KEYS}),
    frozenset({"associatedStreet", "street"}),
    with_members=True,
)


@dataclass(eq=False)
class OsmData:
    """The objects of one topic, added in any order and then finished. Of two versions the last counts."""

    topic: Topic = STREETS
    node_ids: "array[int]" = field(default_factory=lambda: array("q"))
    lon_lat: "array[float]" = field(default_factory=lambda: array("d"))
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    is_excerpt: bool = False
    """Whether only a part of the file was read."""
    _areas: dict[int, Relation] = field(default_factory=dict)
    _other_ways: "dict[int, array[int]]" = field(default_factory=dict)

    def add_node(self, node: int, lon: float, lat: float) -> None:
        """Note where a node lies, in degrees."""
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(f"node {node} lies at latitude {lat}, longitude {lon}, which is not on Earth")
        self.node_ids.append(node)
        self.lon_lat.extend((lon, lat))

    def add_node_tags(self, node: int, tags: Tags) -> None:
        """Keep a node's tags if they belong to the topic."""
        if tags and self.topic.keeps_node(tags):
            self.node_tags[node] = _composed(tags)
        else:
            self.node_tags.pop(node, None)

    def add_way(self, way: int, nodes: Iterable[int], tags: Tags) -> None:
        """Keep a way if it belongs to the topic, or may yet turn out to be a member of a relation."""
        if self.topic.with_members or self.topic.keeps_way(tags):
            self.ways[way] = Way(array("q", nodes), _composed(tags))
        else:
            self.ways.pop(way, None)
            self._other_ways[way] = array("q", nodes)

    def add_relation(self, relation: int, members: Iterable[Member], tags: Tags) -> None:
        """Keep a relation if it belongs to the topic."""
        self.remove("r", relation)
        if self.topic.keeps_relation(tags):
            self.relations[relation] = Relation(list(members), _composed(tags))
        elif self.topic.keeps_outline(tags):
            self._areas[relation] = Relation(list(members), _composed(tags))

    def remove(self, kind: str, number: int) -> None:
        """Forget the tags of a node, or a way or a relation, that has since been deleted or changed."""
        stores: dict[str, list[dict[int, Any]]]
        stores = {
            "n": [self.node_tags],
            "w": [self.ways, self._other_ways],
            "r": [self.relations, self._areas],
        }
        for store in stores[kind]:
            store.pop(number, None)

    def outlines(self) -> dict[int, Tags]:
        """Map each way on the outside of an area to the tags of that area."""
        return {
            member.ref: {key: value for key, value in area.tags.items() if key != "type"} | {"area": "yes"}
            for area in self._areas.values()
            for member in area.members
            if member.kind == "w" and member.role != "inner"
        }

    def finish(self) -> None:
        """Once all is read, turn areas into their outlines, and forget the ways that nothing needs."""
        if self.topic is STREETS:
            self._keep_only_highways()
        for way, tags in self.outlines().items():
            if way in self._other_ways:
                self.ways.setdefault(way, Way(self._other_ways[way], tags))
        self._areas, self._other_ways = {}, {}
        if self.topic.with_members:
            members = {
                m.ref for relation in self.relations.values() for m in relation.members if m.kind == "w"
            }
            self.ways = {
                n: way for n, way in self.ways.items() if n in members or self.topic.keeps_way(way.tags)
            }

    def _keep_only_highways(self) -> None:
        """Give platforms their class, and set aside the other ways that were read in search of them."""
        for number in [number for number, way in self.ways.items() if "highway" not in way.tags]:
            way = self.ways[number]
            if any(way.tags.get(key) == "platform" for key in PLATFORM_KEYS):
                way.tags["highway"] = "platform"
            else:
                self._other_ways[number] = self.ways.pop(number).nodes

    def locate(self, nodes: Ints) -> Floats:
        """Return a row of longitude and latitude for each node id, NaN where the node is missing."""
        found = np.full((len(nodes), 2), np.nan)
        if self.node_ids:
            ids = np.asarray(self.node_ids)
            order = np.argsort(ids, kind="stable")
            row = order[np.searchsorted(ids[order], nodes, side="right") - 1]
            known = ids[row] == nodes
            found[known] = np.asarray(self.lon_lat).reshape(-1, 2)[row[known]]
        return found


def _composed(tags: Tags) -> Tags:
    return {key: value if value.isascii() else composed(value) for key, value in tags.items()}
