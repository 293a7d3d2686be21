"""OpenStreetMap ways become links."""

import zlib
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, filterfalse
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.osm.data import CREDIT, OsmData, Tags
from cpp_gis.streets import profiles
from cpp_gis.streets.closed_exits import closed_exits
from cpp_gis.streets.links import (
    Lines,
    Street,
    check_link_count,
    is_turning_place,
    link_table,
    real_links,
    street_from_tags,
    tag_table,
    turning_places,
)
from cpp_gis.streets.model import Origin, Profile, Streets
from cpp_gis.streets.restrictions import WayLinks, turn_restrictions, via_nodes
from cpp_gis.streets.vehicle import VehicleProfile, is_limit_key
from cpp_gis.streets.waits import LinkNodes, waits_s

WAYS_NAMED_IN_WARNINGS = 5


class _Vertices(NamedTuple):
    """The nodes of all open ways, one way after another."""

    street: Ints
    node: Ints
    lon_lat: Floats


def streets_from_osm(data: OsmData, profile: Profile, source: str) -> Streets:
    """Apply a profile's rules to OSM data. ``source`` names the data in messages."""
    return _streets(data, VehicleProfile(profile), source)


def with_rules_for(streets: Streets, vehicle: VehicleProfile) -> Streets:
    """Make the links anew for a vehicle with dimensions or permits. The streets must be as they were read."""
    assert streets.origin
    new = _streets(streets.origin.data, vehicle, "The map")
    parts = ("links", "tags", "restrictions", "turning_places", "closed_exits", "origin")
    return replace(streets, **{name: getattr(new, name) for name in parts})


def is_as_read(streets: Streets) -> bool:
    """Tell whether streets come from OSM data, and no program has changed them since."""
    return streets.origin is not None and streets.origin.checksum == _checksum(streets)


def _checksum(streets: Streets) -> int:
    tables = streets.links.drop(columns="geometry"), streets.tags[list(filter(is_limit_key, streets.tags))]
    shapes = zlib.crc32(shapely.get_coordinates(streets.links.geometry).tobytes())
    rows = int(pd.util.hash_pandas_object(pd.concat(tables, axis=1), categorize=False).to_numpy().sum())
    return hash((rows, shapes, streets.restrictions, streets.tags.shape))


def _streets(data: OsmData, vehicle: VehicleProfile, source: str) -> Streets:
    streets = _open_streets(data, vehicle) or _private_streets(data, vehicle.profile)
    check_link_count(len(streets))
    ways = [int(street.source_id) for street in streets]
    vertices = _vertices(data, ways)
    tagged = vertices.node[np.isin(vertices.node, list(data.node_tags))]
    node_tags = {node: data.node_tags[node] for node in tagged.tolist()}
    barriers, destination_gates = _barriers(data, node_tags, streets, vehicle)
    turning = [node for node, tags in node_tags.items() if is_turning_place(tags, vehicle.profile)]
    pieces, nodes = _cut(vertices, [*barriers, *turning, *via_nodes(data, vehicle)])
    parted = _part_at_barriers(pieces, barriers)
    kept = real_links(parted)
    if not len(kept):
        raise InputError(_why_no_streets(data, bool(ways), vehicle.profile, source))

    lines, links = pieces.take(kept), link_table(streets, parted.take(kept), vehicle.profile)
    is_path = np.array([street.tags["highway"] in profiles.PATHS for street in streets])[pieces.street]
    links[["forward_wait_s", "backward_wait_s"]] = waits_s(nodes, node_tags, vehicle.profile, is_path)[kept]
    is_gated = _gated(nodes, destination_gates, [streets[index].last_resort for index in pieces.street])[kept]
    links.loc[is_gated, "last_resort"] = "destination"
    way_links = WayLinks(np.array(ways)[lines.street], lines.tail, lines.head, links)
    restrictions, skipped = turn_restrictions(data, way_links, vehicle)
    made = Streets(
        links,
        tag_table(streets, lines),
        restrictions,
        vehicle.profile,
        credit=CREDIT,
        warnings=(*_clipped_warning(streets, vertices, pieces), *skipped),
        turning_places=turning_places(lines, links, node_tags, vehicle.profile),
        closed_exits=closed_exits(data, ways),
    )
    return replace(made, origin=Origin(data, _checksum(made)))


def _open_streets(data: OsmData, vehicle: VehicleProfile) -> list[Street]:
    streets = (street_from_tags(str(way), data.ways[way].tags, vehicle) for way in sorted(data.ways))
    return _without_lone_platforms([street for street in streets if street], data)


def _without_lone_platforms(streets: list[Street], data: OsmData) -> list[Street]:
    """Leave out the platforms that meet no other way. Most are drawn so, and stops must not land on them."""

    def nodes(street: Street) -> Iterable[int]:
        return data.ways[int(street.source_id)].nodes

    def is_platform(street: Street) -> bool:
        return street.tags["highway"] == "platform"

    on_platforms = {node for street in filter(is_platform, streets) for node in nodes(street)}
    if not on_platforms:
        return streets
    joined = on_platforms.intersection(chain.from_iterable(map(nodes, filterfalse(is_platform, streets))))
    return [street for street in streets if not (is_platform(street) and joined.isdisjoint(nodes(street)))]


def _private_streets(data: OsmData, profile: Profile) -> list[Street]:
    """Keep the streets of a map on which access tags close them all, since a permit may yet open them."""
    streets = _open_streets(data, VehicleProfile(profile, permitted_ways=frozenset(map(str, data.ways))))
    return [street._replace(role="on_request") for street in streets]


def _barriers(
    data: OsmData, node_tags: dict[int, Tags], streets: list[Street], vehicle: VehicleProfile
) -> tuple[list[int], list[int]]:
    """List the nodes that stop the vehicle, and those that it may pass only to reach a destination.

    A permit for a way comes with the keys to its gates.
    """
    profile = vehicle.profile
    has_permits = vehicle.permits or vehicle.permitted_ways
    opened = [street for street in streets if has_permits and not profiles.role(street.tags, profile)]
    unlocked = {node for street in opened for node in data.ways[int(street.source_id)].nodes}
    barriers, destination_gates = [], []
    for node, tags in node_tags.items():
        binding, has_key = vehicle.binding(tags), node in unlocked
        limit = vehicle.limit(binding) if any(map(is_limit_key, tags)) else None
        is_shut = not vehicle.is_invited(tags) and profiles.blocks(binding, profile, has_key=has_key)
        if is_shut or (limit and not limit.except_destination):
            barriers.append(node)
        elif limit or (not has_key and profiles.admits_only_destination(binding, profile)):
            destination_gates.append(node)
    return barriers, destination_gates


def _gated(nodes: LinkNodes, gates: list[int], last_resort: list[str]) -> Bools:
    """Find the through streets that lead through these gates. One at a junction says not which it guards."""
    is_gated = np.zeros(len(last_resort), bool)
    is_tip = (np.diff(nodes.link, prepend=-1) != 0) | (np.diff(nodes.link, append=-1) != 0)
    at_gates = np.flatnonzero(np.isin(nodes.node, gates))
    for gate in gates:
        rows = at_gates[nodes.node[at_gates] == gate]
        links, arms = nodes.link[rows], np.where(is_tip[rows], 1, 2).sum()
        is_gated[links] |= arms == 2 and not any(last_resort[link] for link in links)
    return is_gated


def _vertices(data: OsmData, ways: list[int]) -> _Vertices:
    node = np.frombuffer(b"".join(data.ways[way].nodes for way in ways), np.int64)
    street = np.repeat(np.arange(len(ways)), [len(data.ways[way].nodes) for way in ways])
    is_new = np.ones(len(node), bool)
    is_new[1:] = (node[1:] != node[:-1]) | (street[1:] != street[:-1])
    return _Vertices(street[is_new], node[is_new], data.locate(node[is_new]))


def _cut(vertices: _Vertices, also_at: list[int]) -> tuple[Lines, LinkNodes]:
    """Cut the ways at shared nodes, around missing nodes and at the given ones. Ends keep their node ids."""
    street, node, lon_lat = vertices
    known = ~np.isnan(lon_lat[:, 0])
    # A segment runs from a vertex to the next one of the same way.
    starts_segment: Bools = np.zeros(len(node), bool)
    starts_segment[:-1] = known[:-1] & known[1:] & (street[:-1] == street[1:])
    ends_segment = np.roll(starts_segment, 1)
    _, node_index, uses = np.unique(node, return_inverse=True, return_counts=True)
    is_cut = (uses[node_index] > 1) | (starts_segment != ends_segment) | np.isin(node, also_at)

    first, last = np.flatnonzero(is_cut & starts_segment), np.flatnonzero(is_cut & ends_segment)
    check_link_count(len(first))
    sizes = last - first + 1
    link = np.repeat(np.arange(len(first)), sizes)
    vertex = np.arange(len(link)) + (first - (np.cumsum(sizes) - sizes))[link]
    geometry = shapely.linestrings(lon_lat[vertex], indices=link) if len(link) else np.empty(0, object)
    lines = Lines(street[first], node[first], node[last], geometry)
    return lines, LinkNodes(link, node[vertex], lon_lat[vertex])


def _part_at_barriers(lines: Lines, barriers: list[int]) -> Lines:
    """Give each link that meets a barrier a dead end of its own there."""
    nodes = np.concatenate([lines.tail, lines.head])
    junctions = np.unique(nodes, return_inverse=True)[1]
    blocked = np.flatnonzero(np.isin(nodes, barriers))
    junctions[blocked] = len(nodes) + blocked
    tail, head = junctions.reshape(2, -1)
    return lines._replace(tail=tail, head=head)


def _clipped_warning(streets: list[Street], vertices: _Vertices, lines: Lines) -> list[str]:
    clipped = np.union1d(
        vertices.street[np.isnan(vertices.lon_lat[:, 0])], np.setdiff1d(np.arange(len(streets)), lines.street)
    )
    wanted = [streets[index] for index in clipped if streets[index].role == "served"]
    if not wanted:
        return []
    names = listing((street.name or f"way {street.source_id}" for street in wanted), WAYS_NAMED_IN_WARNINGS)
    return [
        f"The data lacks nodes of {counted(len(wanted), 'street')}, as at the edge of an extract ({names}). "
        "Those parts are left out."
    ]


def _why_no_streets(data: OsmData, has_open_ways: bool, profile: Profile, source: str) -> str:
    if has_open_ways:
        return f"{source} has streets but not their nodes. Export it again with the nodes or the geometry."
    if data.ways:
        return (
            f"{source} has no streets that are open to the {profile} profile. "
            f"Try another {spelled('profile')} or area."
        )
    return f"{source} has no streets (ways with a highway tag). Check that it covers the right place."
