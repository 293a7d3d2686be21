"""The blocks of an OSM PBF file, decoded into arrays: https://wiki.openstreetmap.org/wiki/PBF_Format.

pyosmium makes a Python object of every node, which takes ten times as long as this, and the memory of its
own filters follows the size of the file. Here protobuf takes a block apart and NumPy unpacks its numbers.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, islice
from typing import Any, BinaryIO

import numpy as np
from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.message import DecodeError
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.files.columns import composed
from cpp_gis.files.osm.data import Member, Tags

# The format's own limits.
MAX_HEADER_BYTES = 64 * 1024
MAX_BLOCK_BYTES = 32 * 1024 * 1024
MAX_VARINT_BYTES = 10
KNOWN_FEATURES = {b"OsmSchema-V0.6", b"DenseNodes", b"HistoricalInformation"}
DEFAULT_GRANULARITY = 100
NANODEGREES = 1e9
# The field ``visible`` with the value false.
NOT_VISIBLE = b"\x30\x00"

# The fields that are read, by number; a star marks a list. Packed numbers are left as bytes, for NumPy.
_MESSAGES = {
    "BlobHeader": {1: "bytes type", 3: "int64 datasize"},
    "Blob": {1: "bytes raw", 3: "bytes zlib_data"},
    "HeaderBlock": {4: "bytes* required_features"},
    "Block": {
        1: "Strings strings",
        2: "Group* groups",
        17: "int64 granularity",
        19: "int64 lat",
        20: "int64 lon",
    },
    "Strings": {1: "bytes* texts"},
    "Group": {1: "Node* nodes", 2: "Dense dense", 3: "Way* ways", 4: "Relation* relations"},
    "Node": {
        **{1: "sint64 id", 2: "bytes keys", 3: "bytes vals", 4: "bytes info"},
        **{8: "sint64 lat", 9: "sint64 lon"},
    },
    "Info": {6: "bool visible"},
    "Dense": {1: "bytes ids", 5: "DenseInfo info", 8: "bytes lats", 9: "bytes lons", 10: "bytes keys_vals"},
    "DenseInfo": {6: "bytes visible"},
    "Way": {
        1: "int64 id",
        2: "bytes keys",
        3: "bytes vals",
        4: "bytes info",
        8: "bytes refs",
        9: "bytes lats",
        10: "bytes lons",
    },
    "Relation": {
        **{1: "int64 id", 2: "bytes keys", 3: "bytes vals", 4: "bytes info"},
        **{8: "int32* roles", 9: "sint64* refs", 10: "int32* kinds"},
    },
}


class OtherCompressionError(ValueError):
    """A block is packed with something other than zlib."""


@dataclass(frozen=True)
class TagTable:
    """The tags of a run of objects, one row for each tag, as indices into the block's strings."""

    owner: Ints
    key: Ints
    value: Ints
    strings: Callable[[], list[str]]

    def owners_of(self, is_wanted: Callable[[str], bool]) -> Ints:
        """List the objects that have a wanted key."""
        strings = self.strings()
        wanted = [key for key in np.unique(self.key).tolist() if is_wanted(strings[key])]
        return np.unique(self.owner[np.isin(self.key, wanted)])

    def of(self, objects: Ints) -> Iterator[Tags]:
        """Give the tags of each of these objects, which are in rising order."""
        strings = np.array(self.strings(), object)
        rows = np.isin(self.owner, objects)
        pairs = zip(strings[self.key[rows]].tolist(), strings[self.value[rows]].tolist(), strict=True)
        counts = np.searchsorted(self.owner, objects, "right") - np.searchsorted(self.owner, objects)
        return (dict(islice(pairs, count)) for count in counts.tolist())


@dataclass(frozen=True)
class Nodes:
    """A run of nodes. Their tags are decoded on demand."""

    ids: Ints
    deleted: Bools
    lon_lat: Floats
    tags: Callable[[], TagTable]


@dataclass(frozen=True)
class Ways:
    """A run of ways. The nodes of way ``i`` are ``nodes[starts[i] : starts[i + 1]]``.

    ``lon_lat`` has a row for each of ``nodes``, if the file keeps locations on its ways.
    """

    ids: Ints
    deleted: Bools
    nodes: Ints
    lon_lat: Floats | None
    starts: Ints
    tags: Callable[[], TagTable]


class Block:
    """Some thousands of objects, as a rule of one kind, and where in the file they begin."""

    def __init__(self, offset: int, content: bytes) -> None:
        self.offset = offset
        self._message = _parse("Block", content)
        self.has_ways = any(group.ways for group in self._message.groups)
        self.has_relations = any(group.relations for group in self._message.groups)

    @cached_property
    def _strings(self) -> list[str]:
        texts = self._message.strings.texts
        return [
            text.decode() if text.isascii() else composed(text.decode(errors="replace")) for text in texts
        ]

    def nodes(self) -> Iterator[Nodes]:
        """Yield the runs of nodes."""
        for group in self._message.groups:
            if group.dense.ids:
                yield self._dense_nodes(group.dense)
            if group.nodes:
                yield self._plain_nodes(list(group.nodes))

    def ways(self) -> Iterator[Ways]:
        """Yield the runs of ways."""
        return (self._ways(list(group.ways)) for group in self._message.groups if group.ways)

    def relations(self, is_wanted: Callable[[Tags], bool]) -> Iterator[tuple[int, list[Member], Tags]]:
        """Yield the id, members and tags of each relation. One that is not wanted is given no members.

        One that is deleted is given no tags either.
        """
        relations = [relation for group in self._message.groups for relation in group.relations]
        all_tags = self._tags(relations).of(np.arange(len(relations)))
        for relation, tags in zip(relations, all_tags, strict=True):
            if _is_deleted(relation.info):
                yield relation.id, [], {}
            else:
                yield relation.id, self._members(relation) if is_wanted(tags) else [], tags

    def _members(self, relation: Any) -> list[Member]:
        parts = zip(relation.kinds, accumulate(relation.refs), relation.roles, strict=True)
        return [Member("nwr"[kind], ref, self._strings[role]) for kind, ref, role in parts]

    def _dense_nodes(self, dense: Any) -> Nodes:
        ids, lon, lat = (_signed(_varints(packed)).cumsum() for packed in (dense.ids, dense.lons, dense.lats))
        if not len(ids) == len(lon) == len(lat):
            raise ValueError("nodes lack their positions")
        deleted = _varints(dense.info.visible) == 0 if dense.info.visible else np.zeros(len(ids), bool)
        if len(deleted) != len(ids):
            raise ValueError("nodes lack their visibility")
        return Nodes(ids, deleted, self._degrees(lon, lat), lambda: self._dense_tags(dense.keys_vals))

    def _plain_nodes(self, nodes: list[Any]) -> Nodes:
        ids, lon, lat = np.array([(node.id, node.lon, node.lat) for node in nodes], np.int64).T
        return Nodes(ids, _are_deleted(nodes), self._degrees(lon, lat), lambda: self._tags(nodes))

    def _degrees(self, lon: Ints, lat: Ints) -> Floats:
        block = self._message
        step = block.granularity or DEFAULT_GRANULARITY
        return np.asarray(np.column_stack([block.lon + step * lon, block.lat + step * lat]) / NANODEGREES)

    def _ways(self, ways: list[Any]) -> Ways:
        nodes, starts = _running_sums([way.refs for way in ways])
        lon_lat = None
        if next((way.lats for way in ways if way.refs), None):
            lon, lat = (_running_sums([getattr(way, axis) for way in ways])[0] for axis in ("lons", "lats"))
            if not len(nodes) == len(lon) == len(lat):
                raise ValueError("ways lack some of their positions")
            lon_lat = self._degrees(lon, lat)
        ids = np.array([way.id for way in ways])
        return Ways(ids, _are_deleted(ways), nodes, lon_lat, starts, lambda: self._tags(ways))

    def _tags(self, objects: list[Any]) -> TagTable:
        keys, starts = _varint_lists([item.keys for item in objects])
        values, value_starts = _varint_lists([item.vals for item in objects])
        if not np.array_equal(starts, value_starts):
            raise ValueError("tags lack their values")
        owner = np.repeat(np.arange(len(objects)), np.diff(starts))
        return TagTable(owner, keys.view(np.int64), values.view(np.int64), lambda: self._strings)

    def _dense_tags(self, packed: bytes) -> TagTable:
        """Split a stream of keys and values, in which a zero in place of a key closes a node."""
        stream = _varints(packed).view(np.int64)
        zeros = np.flatnonzero(stream == 0)
        closes = np.zeros(len(stream), bool)
        closes[zeros[np.diff(zeros, prepend=-1) % 2 == 1]] = True
        key, value = stream[~closes].reshape(-1, 2).T
        return TagTable(closes.cumsum()[~closes][::2], key, value, lambda: self._strings)


def blocks(stream: BinaryIO, offset: int = 0) -> Iterator[Block]:
    """Yield the blocks from an offset on. Raises ValueError where the file is damaged."""
    stream.seek(offset)
    while start := stream.read(1):
        offset = stream.tell() - 1
        size = int.from_bytes(start + _take(stream, 3, 3))
        header = _parse("BlobHeader", _take(stream, size, MAX_HEADER_BYTES))
        content = _unpack(_parse("Blob", _take(stream, header.datasize, MAX_BLOCK_BYTES)))
        if header.type == b"OSMData":
            yield Block(offset, content)
        elif header.type != b"OSMHeader":
            raise ValueError("a block is of an unknown kind")
        elif unknown := set(_parse("HeaderBlock", content).required_features) - KNOWN_FEATURES:
            raise ValueError(f"it needs the unknown feature {min(unknown).decode(errors='replace')}")


def _are_deleted(objects: list[Any]) -> Bools:
    return np.array([_is_deleted(item.info) for item in objects], bool)


def _is_deleted(info: bytes) -> bool:
    """Tell whether an object is marked ``visible=false``. Few are, so few have their metadata parsed."""
    if NOT_VISIBLE not in info:
        return False
    parsed = _parse("Info", info)
    return bool(parsed.HasField("visible") and not parsed.visible)


def _take(stream: BinaryIO, size: int, most: int) -> bytes:
    if not 0 <= size <= most:
        raise ValueError("a block has an impossible size")
    content = stream.read(size)
    if len(content) < size:
        raise ValueError("it ends within a block")
    return content


def _unpack(blob: Any) -> bytes:
    if blob.HasField("raw"):
        return bytes(blob.raw)
    if not blob.HasField("zlib_data"):
        raise OtherCompressionError("a block is packed in an unknown way")
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(blob.zlib_data, MAX_BLOCK_BYTES)
    except zlib.error as error:
        raise ValueError(f"a block cannot be unpacked ({error})") from error
    if not inflater.eof:
        raise ValueError("a block has an impossible size")
    return content


def _parse(name: str, content: bytes) -> Any:
    try:
        return _message_classes()[f"osm.{name}"].FromString(content)
    except DecodeError as error:
        raise ValueError("a block is garbled") from error


@cache
def _message_classes() -> Any:
    field = descriptor_pb2.FieldDescriptorProto
    schema = descriptor_pb2.FileDescriptorProto(name="osm.proto", package="osm")
    for name, fields in _MESSAGES.items():
        message = schema.message_type.add(name=name)
        for number, declaration in fields.items():
            kind, field_name = declaration.replace("*", "").split()
            label = field.LABEL_REPEATED if "*" in declaration else field.LABEL_OPTIONAL
            added = message.field.add(name=field_name, number=number, label=label)
            if kind in _MESSAGES:
                added.type, added.type_name = field.TYPE_MESSAGE, f".osm.{kind}"
            else:
                added.type = field.Type.Value(f"TYPE_{kind.upper()}")
    return message_factory.GetMessages([schema])


def _varints(packed: bytes) -> NDArray[np.uint64]:
    """Decode numbers of seven bits to the byte, lowest first. A byte below 128 is a number's last."""
    octets = np.frombuffer(packed, np.uint8)
    last = np.flatnonzero(octets < 128)
    sizes = np.diff(last, prepend=-1)
    if len(octets) and (octets[-1] >= 128 or sizes.max() > MAX_VARINT_BYTES):
        raise ValueError("a number is garbled")
    numbers = octets[last].astype(np.uint64)
    longer = np.arange(len(last))
    for back in range(1, sizes.max(initial=0)):
        longer = longer[sizes[longer] > back]
        numbers[longer] = numbers[longer] << 7 | octets[last[longer] - back] & 127
    return numbers


def _varint_lists(lists: list[bytes]) -> tuple[NDArray[np.uint64], Ints]:
    """Decode many lists at once. Return all numbers, and where each list starts and the last one ends."""
    packed = b"".join(lists)
    last_bytes = np.flatnonzero(np.frombuffer(packed, np.uint8) < 128)
    return _varints(packed), np.searchsorted(last_bytes, np.cumsum([0, *map(len, lists)]))


def _running_sums(lists: list[bytes]) -> tuple[Ints, Ints]:
    """Decode lists of differences, each of which begins at zero, as `_varint_lists` does lists of numbers."""
    steps, starts = _varint_lists(lists)
    sums = np.concatenate([[0], _signed(steps).cumsum()])
    return sums[1:] - np.repeat(sums[starts[:-1]], np.diff(starts)), starts


def _signed(numbers: NDArray[np.uint64]) -> Ints:
    """Undo the zigzag coding, which counts 0, -1, 1, -2, and so on."""
    return (numbers >> 1).view(np.int64) ^ -(numbers & 1).view(np.int64)
