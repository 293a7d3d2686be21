"""OSM PBF files, of which a large one is read only around the area.

The file is read in passes, one for each kind of object, so its order does not matter. The first pass notes
what each block holds, and the later ones open only the blocks that they need.
"""

import logging
import tempfile
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files import limits
from cpp_gis.files.opening import damaged
from cpp_gis.files.osm.data import STREETS, OsmData, Topic, Way
from cpp_gis.files.osm.pbf_blocks import Block, Nodes, OtherCompressionError, Ways, blocks

log = logging.getLogger(__name__)

Window: TypeAlias = Callable[[Floats], Bools]
"""Tells which rows of longitude and latitude are wanted."""

# Up to this many nodes a file is read whole in a few seconds, and a tour may use all of it.
WHOLE_FILE_NODES = 400_000
PROGRESS_NODES = 25_000_000


def is_pbf(start: bytes) -> bool:
    """Tell from its first bytes whether a file is in PBF."""
    return b"OSMHeader" in start[:32]


def read_pbf(file: Path, window: Window | None = None, topic: Topic = STREETS) -> OsmData:
    """Read a PBF file. If it is large, keep only the ways that have a node in the window."""
    if window is None and file.stat().st_size > limits.MAX_WHOLE_PBF_BYTES:
        raise InputError(
            f"{file} is too large to plan whole (the limit is {limits.MAX_WHOLE_PBF_BYTES / 1e6:,.0f} MB). "
            f"Choose a district with {spelled('area')}, {spelled('around')} or {spelled('place')}."
        )
    try:
        try:
            return _read(file, window, topic)
        except OtherCompressionError:
            with tempfile.TemporaryDirectory(prefix="cpp-gis-") as folder:
                return _read(_repacked(file, Path(folder)), window, topic)
    except (RuntimeError, ValueError, IndexError) as error:
        raise damaged(file, "OSM PBF", error) from error


def _repacked(file: Path, folder: Path) -> Path:
    """Have pyosmium, which knows LZ4 too, write the file again with the usual compression."""
    import osmium

    copy = folder / "copy.osm.pbf"
    with (
        osmium.SimpleWriter(str(copy)) as writer,
        osmium.io.Reader(osmium.io.File(str(file.absolute()), "pbf")) as reader,
    ):
        osmium.apply(reader, writer)
    return copy


def _read(file: Path, window: Window | None, topic: Topic) -> OsmData:
    with file.open("rb") as stream:
        reader = _Reader(stream, topic, window if window and _is_large(stream) else None)
        reader.read_nodes()
        reader.read_areas()
        reader.read_ways()
        reader.read_relations()
        reader.data.finish()
        reader.read_nodes_beyond_window()
    return reader.data


def _is_large(stream: BinaryIO) -> bool:
    counts = accumulate(len(nodes.ids) for block in blocks(stream) for nodes in block.nodes())
    return any(count > WHOLE_FILE_NODES for count in counts)


class _Reader:
    """The passes over one file."""

    def __init__(self, stream: BinaryIO, topic: Topic, window: Window | None) -> None:
        self.data = OsmData(topic, is_excerpt=window is not None)
        self._stream = stream
        self._window = window
        # The offset of each block of nodes, with their lowest and highest id.
        self._node_blocks: list[tuple[int, int, int]] = []
        self._way_blocks: list[int] = []
        self._relation_blocks: list[int] = []
        self._inside: Ints = np.empty(0, np.int64)

    def read_nodes(self) -> None:
        """Store the nodes in the window, and note what each block holds."""
        count = 0
        for block in blocks(self._stream):
            if block.has_ways:
                self._way_blocks.append(block.offset)
            if block.has_relations:
                self._relation_blocks.append(block.offset)
            for nodes in block.nodes():
                self._node_blocks.append((block.offset, nodes.ids.min(), nodes.ids.max()))
                self._store_nodes(nodes, self._window(nodes.lon_lat) if self._window else True)
                count += len(nodes.ids)
                if count % PROGRESS_NODES < len(nodes.ids):
                    log.info("Read %d million nodes", count // 1_000_000)
        if self._window:
            self._inside = np.sort(self.data.node_ids)

    def read_areas(self) -> None:
        """Store the areas, whose ways have no tags by which to know them."""
        is_area = self.data.topic.keeps_outline
        for block in self._blocks(self._relation_blocks):
            for relation, members, tags in block.relations(is_area):
                if members:
                    self.data.add_relation(relation, members, tags)
                else:
                    self.data.remove("r", relation)  # it may have been an area in an earlier version

    def read_ways(self) -> None:
        """Store the ways that have a node in the window."""
        outlines = np.array(sorted(self.data.outlines()), np.int64)
        for block in self._blocks(self._way_blocks):
            for ways in block.ways():
                self.data.remove("w", ways.ids.item(0))  # an earlier version may end the block before
                chosen = np.flatnonzero(_are_latest(ways.ids) & ~ways.deleted)
                if self._window:
                    inside = (
                        self._window(ways.lon_lat)
                        if ways.lon_lat is not None
                        else _are_among(ways.nodes, self._inside)
                    )
                    touching = np.searchsorted(ways.starts, np.flatnonzero(inside), side="right") - 1
                    chosen = np.intersect1d(chosen, touching)
                if len(chosen):
                    self._store_ways(ways, chosen, outlines)

    def read_relations(self) -> None:
        """Store the relations. With a window, store only those that have a stored member."""
        stored = {"n": self.data.node_tags.keys(), "w": self.data.ways.keys(), "r": ()}
        topic = self.data.topic
        for block in self._blocks(self._relation_blocks):
            for relation, members, tags in block.relations(topic.keeps_relation):
                if topic.keeps_outline(tags):
                    continue
                if not self._window or any(member.ref in stored[member.kind] for member in members):
                    self.data.add_relation(relation, members, tags)
                else:
                    self.data.remove("r", relation)

    def read_nodes_beyond_window(self) -> None:
        """Store the other nodes of the ways that leave the window."""
        if not self._window:
            return
        on_ways = np.frombuffer(b"".join(way.nodes for way in self.data.ways.values()), np.int64)
        missing = np.unique(on_ways[~_are_among(on_ways, self._inside)])
        offsets = (
            offset
            for offset, lowest, highest in self._node_blocks
            if missing.searchsorted(lowest) < missing.searchsorted(highest, side="right")
        )
        for block in self._blocks(dict.fromkeys(offsets)):
            for nodes in block.nodes():
                self._store_nodes(nodes, _are_among(nodes.ids, missing))

    def _blocks(self, offsets: Iterable[int]) -> Iterator[Block]:
        return (next(blocks(self._stream, offset)) for offset in offsets)

    def _store_nodes(self, nodes: Nodes, is_wanted: Bools | bool) -> None:
        if not np.any(is_wanted):
            return
        is_kept = is_wanted & _are_latest(nodes.ids) & ~nodes.deleted
        if np.ravel(is_wanted)[0]:
            self.data.remove("n", nodes.ids.item(0))  # an earlier version may end the block before
        self._store_places(nodes.ids[is_kept], nodes.lon_lat[is_kept])
        table = nodes.tags()
        tagged = table.owners_of(lambda key: self.data.topic.keeps_node([key]))
        tagged = tagged[is_kept[tagged]]
        self.data.node_tags.update(zip(nodes.ids[tagged].tolist(), table.of(tagged), strict=True))

    def _store_places(self, nodes: Ints, lon_lat: Floats) -> None:
        # Deleted and missing nodes have no place on Earth.
        is_placed = (np.abs(lon_lat) <= (180, 90)).all(axis=1)
        self.data.node_ids.frombytes(nodes[is_placed].tobytes())
        self.data.lon_lat.frombytes(lon_lat[is_placed].tobytes())

    def _store_ways(self, ways: Ways, chosen: Ints, outlines: Ints) -> None:
        topic, table = self.data.topic, ways.tags()
        nodes, starts = array("q", ways.nodes.tobytes()), ways.starts.tolist()
        edges = chosen[_are_among(ways.ids[chosen], outlines)]
        for way in edges.tolist():
            self.data.add_way(ways.ids.item(way), nodes[starts[way] : starts[way + 1]], {})
        if not topic.with_members:
            chosen = np.intersect1d(chosen, table.owners_of(lambda key: topic.keeps_way([key])))
        for way, tags in zip(chosen.tolist(), table.of(chosen), strict=True):
            self.data.ways[ways.ids.item(way)] = Way(nodes[starts[way] : starts[way + 1]], tags)
        if ways.lon_lat is not None:
            is_stored = np.isin(np.arange(len(ways.ids)), np.r_[chosen, edges]).repeat(np.diff(starts))
            self._store_places(ways.nodes[is_stored], ways.lon_lat[is_stored])


def _are_latest(ids: Ints) -> Bools:
    """Find the last version of each object. In a history file the earlier ones come just before it."""
    return np.append(ids[:-1] != ids[1:], True)


def _are_among(ids: Ints, ascending: Ints) -> Bools:
    """Do what ``np.isin`` does, without sorting the second array again for each block."""
    if not len(ascending):
        return np.zeros(len(ids), bool)
    found: Bools = ascending.take(ascending.searchsorted(ids), mode="clip") == ids
    return found
