"""FIT courses."""

import zlib
from collections.abc import Iterator
from typing import Any

from fit_tool.fit_file_builder import FitFileBuilder
from fit_tool.profile.messages.course_message import CourseMessage
from fit_tool.profile.messages.course_point_message import CoursePointMessage
from fit_tool.profile.messages.event_message import EventMessage
from fit_tool.profile.messages.file_id_message import FileIdMessage
from fit_tool.profile.messages.lap_message import LapMessage
from fit_tool.profile.messages.record_message import RecordMessage
from fit_tool.profile.profile_type import CoursePoint, Event, EventType, FileType, Manufacturer, Sport

from cpp_gis.output.devices.course import START_TIME, Course
from cpp_gis.output.manoeuvres import Kind

# Units keep 16 bytes of a name, of which the last ends it.
NAME_BYTES = 15
# Watches and bike computers list no course of the sport "driving".
_SPORTS = {"drive": Sport.GENERIC, "bike": Sport.CYCLING, "walk": Sport.RUNNING}
_TURNS = {
    Kind.STRAIGHT: CoursePoint.STRAIGHT,
    Kind.SLIGHT_LEFT: CoursePoint.SLIGHT_LEFT,
    Kind.LEFT: CoursePoint.LEFT,
    Kind.SHARP_LEFT: CoursePoint.SHARP_LEFT,
    Kind.SLIGHT_RIGHT: CoursePoint.SLIGHT_RIGHT,
    Kind.RIGHT: CoursePoint.RIGHT,
    Kind.SHARP_RIGHT: CoursePoint.SHARP_RIGHT,
    Kind.KEEP_LEFT: CoursePoint.LEFT_FORK,
    Kind.KEEP_RIGHT: CoursePoint.RIGHT_FORK,
    Kind.U_TURN: CoursePoint.U_TURN,
    Kind.DEAD_END: CoursePoint.U_TURN,
}


def fit_file(course: Course) -> bytes:
    """Return the file."""
    builder = FitFileBuilder(auto_define=True, min_string_size=NAME_BYTES + 1)
    for kind, fields in _messages(course):
        message = kind()
        for name, value in fields.items():
            setattr(message, name, value)
        builder.add(message)
    return bytes(builder.build().to_bytes())


def _messages(course: Course) -> Iterator[tuple[Any, dict[str, Any]]]:
    times_ms = [round(START_TIME.timestamp() + seconds) * 1000 for seconds in course.clock_s()]
    points = [
        {"timestamp": time, "position_lat": lat, "position_long": lon, "distance": metres}
        for time, lat, lon, metres in zip(
            times_ms, course.lat.tolist(), course.lon.tolist(), course.along_m.tolist(), strict=True
        )
    ]
    # A unit takes two files with the same identity for one course.
    serial = zlib.crc32(course.lon.tobytes() + course.lat.tobytes()) % 2**31 + 1
    maker = {"manufacturer": Manufacturer.DEVELOPMENT.value, "product": 0, "serial_number": serial}
    yield FileIdMessage, {"type": FileType.COURSE, "time_created": times_ms[0], **maker}
    yield CourseMessage, {"course_name": course.name, "sport": _SPORTS[course.profile]}
    yield LapMessage, _lap(course, times_ms)
    yield EventMessage, {"timestamp": times_ms[0], "event": Event.TIMER, "event_type": EventType.START}
    for point in points:
        yield RecordMessage, point
    for prompt in course.prompts:
        name = prompt.label.encode()[:NAME_BYTES].decode(errors="ignore").strip()
        turn = _TURNS.get(prompt.manoeuvre.kind, CoursePoint.GENERIC)
        yield CoursePointMessage, {**points[prompt.point], "type": turn, "course_point_name": name}
    stop = EventType.STOP_DISABLE_ALL
    yield EventMessage, {"timestamp": times_ms[-1], "event": Event.TIMER, "event_type": stop}


def _lap(course: Course, times_ms: list[int]) -> dict[str, float]:
    # The field counts milliseconds in 32 bits, which a walk through a whole city outlasts.
    seconds = min((times_ms[-1] - times_ms[0]) / 1000, 4_294_967)
    return {
        "start_time": times_ms[0],
        "timestamp": times_ms[-1],
        "start_position_lat": course.lat[0],
        "start_position_long": course.lon[0],
        "end_position_lat": course.lat[-1],
        "end_position_long": course.lon[-1],
        "total_elapsed_time": seconds,
        "total_timer_time": seconds,
        "total_distance": course.along_m[-1],
    }
