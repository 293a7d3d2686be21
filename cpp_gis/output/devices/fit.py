"""FIT courses.

They are packed here because fit-tool takes a millisecond for each point, and sets up the root logger
when it is imported. All numbers are those of the FIT profile.
"""

import struct
import zlib
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
from numpy.typing import ArrayLike

from cpp_gis.arrays import Floats
from cpp_gis.output.devices.course import START_TIME, Course, shortened
from cpp_gis.output.directions.manoeuvres import Kind

# Units keep 16 bytes of a name, of which the last ends it.
NAME_BYTES = 15

_EPOCH = datetime(1989, 12, 31, tzinfo=UTC)
_PROTOCOL_1_0, _PROFILE_21_00 = 0x10, 2100
_FILE_ID, _LAP, _RECORD, _EVENT, _COURSE, _COURSE_POINT = 0, 19, 20, 21, 31, 32
_COURSE_FILE, _DEVELOPMENT_MAKER = 6, 255
_TIMER, _START, _STOP_DISABLE_ALL = 0, 0, 9
# A base type is its number in the format, and its layout.
_Type = tuple[int, str]
_ENUM, _UINT16, _SINT32, _UINT32 = (0x00, "u1"), (0x84, "<u2"), (0x85, "<i4"), (0x86, "<u4")
_UINT32Z, _NAME = (0x8C, "<u4"), (0x07, f"S{NAME_BYTES + 1}")

# Generic, cycling and running: watches and bike computers list no course of the sport "driving".
_SPORTS = {"drive": 0, "truck": 0, "bike": 2, "walk": 1}
_GENERIC_POINT = 0
_TURNS = {
    Kind.LEFT: 6,
    Kind.RIGHT: 7,
    Kind.STRAIGHT: 8,
    Kind.KEEP_LEFT: 16,
    Kind.KEEP_RIGHT: 17,
    Kind.SLIGHT_LEFT: 19,
    Kind.SHARP_LEFT: 20,
    Kind.SLIGHT_RIGHT: 21,
    Kind.SHARP_RIGHT: 22,
    Kind.U_TURN: 23,
    Kind.DEAD_END: 23,
}


def fit_file(course: Course) -> bytes:
    """Return the file."""
    body = b"".join(_messages(number, fields) for number, fields in _contents(course))
    header = struct.pack("<BBHI4s", 14, _PROTOCOL_1_0, _PROFILE_21_00, len(body), b".FIT")
    return _with_crc(_with_crc(header) + body)


def _contents(course: Course) -> list[tuple[int, dict[int, tuple[_Type, ArrayLike]]]]:
    """Return each kind of message in order, with the type and the values of each of its fields."""
    time = np.add(course.clock_s(), (START_TIME - _EPOCH).total_seconds())
    lat, lon = _semicircles(course.lat), _semicircles(course.lon)
    centimetres = np.rint(100 * course.along_m)
    # The field has 32 bits, which a walk through a whole city outlasts.
    milliseconds = min(1000 * (time[-1] - time[0]), 2**32 - 2)
    # A unit takes two files with the same serial number for one course.
    serial = zlib.crc32(course.name().encode() + lon.tobytes() + lat.tobytes()) % 2**31 + 1
    at = [prompt.point for prompt in course.prompts]
    turns = [_TURNS.get(prompt.manoeuvre.kind, _GENERIC_POINT) for prompt in course.prompts]
    labels = [shortened(prompt.label(course.language), NAME_BYTES).encode() for prompt in course.prompts]

    def place(numbers: Sequence[int], points: int | slice | list[int]) -> dict[int, tuple[_Type, ArrayLike]]:
        """Give the time, latitude, longitude and distance of the points these field numbers."""
        columns = ((_UINT32, time), (_SINT32, lat), (_SINT32, lon), (_UINT32, centimetres))
        return {n: (kind, values[points]) for n, (kind, values) in zip(numbers, columns, strict=False)}

    maker = {1: (_UINT16, _DEVELOPMENT_MAKER), 2: (_UINT16, 0), 3: (_UINT32Z, serial)}
    elapsed = dict.fromkeys([7, 8], (_UINT32, milliseconds))
    return [
        (_FILE_ID, {0: (_ENUM, _COURSE_FILE), **maker, 4: (_UINT32, time[0])}),
        (_COURSE, {4: (_ENUM, _SPORTS[course.profile]), 5: (_NAME, course.name(NAME_BYTES).encode())}),
        (_LAP, {**place([253, 5, 6, 9], -1), **place([2, 3, 4], 0), **elapsed}),
        (_EVENT, {253: (_UINT32, time[0]), 0: (_ENUM, _TIMER), 1: (_ENUM, _START)}),
        (_RECORD, place([253, 0, 1, 5], slice(None))),
        (_COURSE_POINT, {**place([1, 2, 3, 4], at), 5: (_ENUM, turns), 6: (_NAME, labels)}),
        (_EVENT, {253: (_UINT32, time[-1]), 0: (_ENUM, _TIMER), 1: (_ENUM, _STOP_DISABLE_ALL)}),
    ]


def _messages(number: int, fields: dict[int, tuple[_Type, ArrayLike]]) -> bytes:
    """Return a definition, and then a data message for each value of the fields."""
    definition = struct.pack("<BBBHB", 0x40, 0, 0, number, len(fields))
    layouts = [(str(field), layout) for field, ((_, layout), _) in fields.items()]
    count = max(np.size(values) for _, values in fields.values())
    rows = np.zeros(count, [("header", "u1"), *layouts])
    for field, ((base_type, layout), values) in fields.items():
        definition += bytes([field, np.dtype(layout).itemsize, base_type])
        rows[str(field)] = values
    return definition + rows.tobytes()


def _semicircles(degrees: Floats) -> Floats:
    # The largest number stands for "no position".
    return np.minimum(np.rint(degrees * 2**31 / 180), 2**31 - 2)


def _with_crc(data: bytes) -> bytes:
    from fitdecode.utils import compute_crc

    return data + struct.pack("<H", compute_crc(data))
