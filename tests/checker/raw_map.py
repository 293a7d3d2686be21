"""An OpenStreetMap file as ways of points. A point is its longitude and latitude in 1e-7 degrees."""

import json
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import osmium
import pyproj

GEOD = pyproj.Geod(ellps="WGS84")


def to_point(lon, lat):
    return round(lon * 1e7), round(lat * 1e7)


def degrees(point):
    return point[0] / 1e7, point[1] / 1e7


def length_m(points):
    return GEOD.line_length(*zip(*map(degrees, points), strict=True))


@dataclass
class RawMap:
    tags: dict = field(default_factory=dict)  # by way id
    node_ids: dict = field(default_factory=dict)  # by way id
    points: dict = field(default_factory=dict)  # by way id; None where a node is missing
    nodes: dict = field(default_factory=dict)  # point by node id
    node_tags: dict = field(default_factory=dict)  # by node id
    relations: list = field(default_factory=list)  # (id, tags, [(role, kind, id)])


def read_raw_map(path):
    raw, other_ways, outlines = RawMap(), {}, {}
    for kind, number, tags, content in (_json if Path(path).suffix == ".json" else _osm)(path):
        if kind == "n":
            raw.nodes[number] = content
            if tags:
                raw.node_tags[number] = tags
        elif kind == "w" and "platform" in (tags.get("railway"), tags.get("public_transport")):
            raw.tags[str(number)], raw.node_ids[str(number)] = {"highway": "platform"} | tags, content
        elif kind == "w" and "highway" in tags:
            raw.tags[str(number)], raw.node_ids[str(number)] = tags, content
        elif kind == "r" and tags.get("type", "").startswith("restriction"):
            raw.relations.append((number, tags, content))
        elif kind == "w":
            other_ways[number] = content
        elif tags.get("type") == "multipolygon" and "highway" in tags:
            outlines |= {way: tags for role, of, way in content if of == "w" and role != "inner"}
    for way in outlines.keys() & other_ways.keys():
        raw.tags[str(way)], raw.node_ids[str(way)] = outlines[way] | {"area": "yes"}, other_ways[way]
    for way, numbers in raw.node_ids.items():
        raw.points[way] = [point for point, _ in groupby(raw.nodes.get(number) for number in numbers)]
    return raw


def _osm(path):
    for item in osmium.FileProcessor(str(path)):
        if item.is_node():
            content = item.location.x, item.location.y
        elif item.is_way():
            content = [node.ref for node in item.nodes]
        else:
            content = [(member.role, member.type, member.ref) for member in item.members]
        yield item.type_str(), item.id, dict(item.tags) if len(item.tags) else {}, content


def _json(path):
    for item in json.loads(Path(path).read_text(encoding="utf-8"))["elements"]:
        if item["type"] == "node":
            content = to_point(item["lon"], item["lat"])
        elif item["type"] == "way":
            content = item["nodes"]
        else:
            content = [(member["role"], member["type"][0], member["ref"]) for member in item["members"]]
        yield item["type"][0], item["id"], item.get("tags", {}), content
