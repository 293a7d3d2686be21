"""The part of OpenStreetMap data that streets are made from."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from cpp_gis.files.columns import composed
from cpp_gis.files.geodesy import Floats, Ints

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


@dataclass(eq=False)
class OsmData:
    """Nodes, highways, barriers and turn restrictions, added in any order. Of twins the last counts."""

    node_ids: "array[int]" = field(default_factory=lambda: array("q"))
    lon_lat: "array[float]" = field(default_factory=lambda: array("d"))
    barriers: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: dict[int, Relation] = field(default_factory=dict)

    def add_node(self, node: int, lon: float, lat: float) -> None:
        """Note where a node lies, in degrees."""
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(f"node {node} lies at latitude {lat}, longitude {lon}, which is not on Earth")
        self.node_ids.append(node)
        self.lon_lat.extend((lon, lat))

    def add_node_tags(self, node: int, tags: Tags) -> None:
        """Keep a node's tags if it is a barrier."""
        if "barrier" in tags:
            self.barriers[node] = tags

    def add_way(self, way: int, nodes: Iterable[int], tags: Tags) -> None:
        """Keep a way if it is a highway."""
        if "highway" in tags:
            self.ways[way] = Way(array("q", nodes), {key: composed(value) for key, value in tags.items()})

    def add_relation(self, relation: int, members: Iterable[Member], tags: Tags) -> None:
        """Keep a relation if it is a turn restriction."""
        if tags.get("type", "").partition(":")[0] == "restriction":
            self.restrictions[relation] = Relation(list(members), tags)

    def locate(self, nodes: Ints) -> Floats:
        """Return a row of longitude and latitude for each node id, NaN where the node is missing."""
        found = np.full((len(nodes), 2), np.nan)
        if self.node_ids:
            ids = np.asarray(self.node_ids)
            order = np.argsort(ids, kind="stable")
            row = order[np.searchsorted(ids, nodes, side="right", sorter=order) - 1]
            known = ids[row] == nodes
            found[known] = np.asarray(self.lon_lat).reshape(-1, 2)[row[known]]
        return found
