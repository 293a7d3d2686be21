"""Turn restriction relations become runs of passages."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from cpp_gis.arrays import Ints
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.osm.data import OsmData, Relation, Tags
from cpp_gis.streets.model import Restriction
from cpp_gis.streets.profiles import LIGHTER_MODES, MODES, PATHS
from cpp_gis.streets.vehicle import VehicleProfile, clauses

RELATIONS_NAMED_IN_WARNINGS = 5
# Real manoeuvres have a handful. The cap bounds the search through a garbled relation.
MAX_VIA_WAYS = 50

UNKNOWN = "unknown"
_NO_BAN = ("no", "give_way", "stop")


class _BrokenRelationError(Exception):
    """The members do not describe a manoeuvre."""


class WayLinks:
    """The passages of each open way, with the OSM nodes at their ends. The links are in order of ``way``."""

    def __init__(self, way: Ints, tail_node: Ints, head_node: Ints, links: pd.DataFrame) -> None:
        self._way: list[int] = way.tolist()
        # Indexed by passage; a passage ends where its reverse, passage ^ 1, starts.
        self.start_node: list[int] = np.column_stack([tail_node, head_node]).ravel().tolist()
        self.start_junction: Ints = links[["tail", "head"]].to_numpy().ravel()
        self.allowed: list[bool] = links[["forward", "backward"]].to_numpy().ravel().tolist()
        self.is_path: list[bool] = np.repeat(links["highway"].isin(PATHS).to_numpy(), 2).tolist()

    def links_of(self, way: int) -> range:
        """Return the links of a way, of which a closed one has none."""
        return range(bisect_left(self._way, way), bisect_right(self._way, way))

    def leaving(self, way: int, node: int) -> list[int]:
        """List the passages of a way that start at a node."""
        passages = (2 * link + back for link in self.links_of(way) for back in (0, 1))
        return [passage for passage in passages if self.start_node[passage] == node]

    def onward(self, passage: int) -> list[int]:
        """List the passages that start where this one ends."""
        return [
            int(other) for other in np.flatnonzero(self.start_junction == self.start_junction[passage ^ 1])
        ]

    def end_to_end(self, way: int) -> list[list[int]]:
        """List the passages along a whole way, forward and backward."""
        links = self.links_of(way)
        return [[2 * link for link in links], [2 * link + 1 for link in reversed(links)]]

    def can_travel(self, passages: tuple[int, ...]) -> bool:
        """Tell whether one-ways and barriers let a tour take these passages in a row."""
        return all(self.allowed[passage] for passage in passages) and all(
            self.start_junction[before ^ 1] == self.start_junction[after]
            for before, after in pairwise(passages)
        )


def via_nodes(data: OsmData, vehicle: VehicleProfile) -> list[int]:
    """List the nodes at which the vehicle's restrictions apply."""
    binding = (relation for relation in data.relations.values() if _kind(relation.tags, vehicle))
    return [node for relation in binding for node in _members(relation, "n", "via") if abs(node) < 1 << 63]


def turn_restrictions(
    data: OsmData, ways: WayLinks, vehicle: VehicleProfile
) -> tuple[tuple[Restriction, ...], list[str]]:
    """Return the restrictions that bind the vehicle, and a warning if any were broken."""
    restrictions: list[Restriction] = []
    broken = []
    for number, relation in sorted(data.relations.items()):
        if kind := _kind(relation.tags, vehicle):
            try:
                found = _restrictions(relation, kind, data, ways)
            except _BrokenRelationError:
                broken.append(str(number))
                continue
            is_for_bikes = any("bicycle" in text for text in (*relation.tags, relation.tags["type"]))
            spares_paths = vehicle.profile == "bike" and kind.startswith("only_") and not is_for_bikes
            restrictions += _sparing_paths(found, ways) if spares_paths else found
    return tuple(dict.fromkeys(restrictions)), [_skipped_warning(broken)] if broken else []


def _skipped_warning(broken: list[str]) -> str:
    return (
        f"Skipped {counted(len(broken), 'broken turn restriction')}, with members that are missing or "
        f"do not fit together (relation {listing(broken, RELATIONS_NAMED_IN_WARNINGS)})."
    )


def _kind(tags: Tags, vehicle: VehicleProfile) -> str | None:
    """Return the value that binds the vehicle, such as no_left_turn. Conditions on the hour count as met."""
    modes, lighter = MODES[vehicle.profile], LIGHTER_MODES.get(vehicle.profile, ())
    exempt = {mode.strip() for mode in tags.get("except", "").replace(",", ";").split(";")}
    if exempt.intersection(modes).difference(lighter):
        return None
    keys = [f"restriction:{mode}" for mode in modes]
    meant_for = tags["type"].partition(":")[2]
    is_general = vehicle.profile != "walk" and meant_for in ("", "conditional")
    if is_general or meant_for in modes:
        keys.append("restriction")
    for key in keys:
        values = [value.strip() for value in tags.get(key, "").split(";") if "@" not in value]
        conditional = clauses(f"{tags.get(key, '')};{tags.get(f'{key}:conditional', '')}")
        in_force = [value for value, condition in conditional if vehicle.meets(condition) is not False]
        for value in values + in_force:
            # A ban on turning at a red light only makes the driver wait.
            if value.startswith(("no_", "only_")) and not value.endswith("_on_red"):
                return value
        if key in tags and key.partition(":")[2] not in lighter:
            return None if not values or values[0].startswith(_NO_BAN) else UNKNOWN
    return UNKNOWN if is_general and not any(key.startswith("restriction") for key in tags) else None


def _members(relation: Relation, kind: str, role: str) -> list[int]:
    return list(dict.fromkeys(m.ref for m in relation.members if m.kind == kind and m.role == role))


def _restrictions(relation: Relation, kind: str, data: OsmData, ways: WayLinks) -> list[Restriction]:
    sources, via_ways, targets = (_members(relation, "w", role) for role in ("from", "via", "to"))
    nodes = _members(relation, "n", "via")
    only = kind.startswith("only_")
    has_one_via = len(nodes) + bool(via_ways) == 1 and len(via_ways) <= MAX_VIA_WAYS
    if not (kind != UNKNOWN and sources and targets and has_one_via):
        raise _BrokenRelationError
    is_open = ways.links_of
    if not (any(map(is_open, sources)) and all(map(is_open, via_ways)) and any(map(is_open, targets))):
        if not all(way in data.ways for way in (*sources, *via_ways, *targets)):
            raise _BrokenRelationError
        # A ban that involves a closed way is idle. An order to enter one leaves no way on.
        entries = nodes or [node for way in via_ways for node in data.ways[way].nodes]
        return _ban_every_exit(sources, entries, ways) if only else []

    vias = [(nodes[0], [], nodes[0])] if nodes else list(_chains(via_ways, ways))
    manoeuvres = [
        (reverse ^ 1, *between, last)
        for entry, between, exit_ in vias
        for source in sources
        for target in targets
        for reverse in ways.leaving(source, entry)
        for last in ways.leaving(target, exit_)
        # From a way onto itself, the kind tells turning back from going on.
        if between or source != target or _fits(kind, last == reverse, len(ways.leaving(source, entry)))
    ]
    possible = [passages for passages in manoeuvres if ways.can_travel(passages)]
    if not manoeuvres or (only and not possible and any(ways.allowed[run[0]] for run in manoeuvres)):
        raise _BrokenRelationError
    return [Restriction(passages, only) for passages in possible]


def _sparing_paths(found: list[Restriction], ways: WayLinks) -> list[Restriction]:
    """Let cyclists leave a road for a path, of which a sign that prescribes a turn does not speak."""
    begun = [rule.passages[:length] for rule in found if rule.only for length in range(1, len(rule.passages))]
    exits = [(*run, onward) for run in begun for onward in ways.onward(run[-1]) if ways.is_path[onward]]
    return [
        *(
            rule
            for rule in found
            if rule.only or ways.is_path[rule.passages[0]] or not ways.is_path[rule.passages[-1]]
        ),
        *(Restriction(run, only=True) for run in exits if ways.can_travel(run) and not ways.is_path[run[0]]),
    ]


def _ban_every_exit(sources: list[int], entries: list[int], ways: WayLinks) -> list[Restriction]:
    arrivals = [reverse ^ 1 for way in sources for node in entries for reverse in ways.leaving(way, node)]
    turns = [(arrival, onward) for arrival in arrivals for onward in ways.onward(arrival)]
    return [Restriction(turn) for turn in turns if ways.can_travel(turn)]


def _fits(kind: str, turns_back: bool, ways_on: int) -> bool:
    return ways_on == 1 or turns_back == kind.endswith("u_turn")


def _chains(via_ways: list[int], ways: WayLinks) -> Iterator[tuple[int, list[int], int]]:
    """Yield each way to pass all via ways in a row, whatever their order: first node, passages, last node."""
    runs = [(way, run) for way in via_ways for run in ways.end_to_end(way)]
    for first_way, first_run in runs:
        passages, left = list(first_run), set(via_ways) - {first_way}
        while left:
            node = ways.start_node[passages[-1] ^ 1]
            onward = [(way, run) for way, run in runs if way in left and ways.start_node[run[0]] == node]
            if not onward:
                break
            left.remove(onward[0][0])
            passages += onward[0][1]
        else:
            yield ways.start_node[passages[0]], passages, ways.start_node[passages[-1] ^ 1]
