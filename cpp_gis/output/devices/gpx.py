"""GPX 1.1: one track, any halts at facilities, and on request the turns."""

from collections.abc import Iterator
from xml.sax.saxutils import escape

from cpp_gis.output.devices.course import Course, Prompt
from cpp_gis.output.directions.manoeuvres import Kind
from cpp_gis.output.directions.phrases import street_text

_OSMAND_NAMESPACE = "https://osmand.net/docs/technical/osmand-file-formats/osmand-gpx"
_OSMAND_TURNS = {
    Kind.SLIGHT_LEFT: "TSLL",
    Kind.LEFT: "TL",
    Kind.SHARP_LEFT: "TSHL",
    Kind.SLIGHT_RIGHT: "TSLR",
    Kind.RIGHT: "TR",
    Kind.SHARP_RIGHT: "TSHR",
    Kind.KEEP_LEFT: "KL",
    Kind.KEEP_RIGHT: "KR",
    Kind.U_TURN: "TU",
    Kind.DEAD_END: "TU",
}


def gpx_file(course: Course, turns: str = "none") -> bytes:
    """Return the file. ``turns`` is ``"none"``, ``"osmand"`` or ``"waypoints"``."""
    # Fixed decimals, since the schema takes no exponent.
    places = [
        f'lat="{lat:.7f}" lon="{lon:.7f}"'
        for lat, lon in zip(course.lat.tolist(), course.lon.tolist(), strict=True)
    ]
    # OsmAnd reads turns only from a file that names its own router as the creator.
    creator = f'"OsmAndRouter" xmlns:osmand="{_OSMAND_NAMESPACE}"' if turns == "osmand" else '"cpp-gis"'
    name = escape(course.name())
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator={creator}>',
        f"<metadata><name>{name}</name><desc>{escape(course.credit)}</desc></metadata>",
        *_waypoints(course, places, with_turns=turns == "waypoints"),
        *(_osmand_route(course, places) if turns == "osmand" else ()),
        f"<trk><name>{name}</name><trkseg>",
        *(f"<trkpt {place}/>" for place in places),
        "</trkseg></trk>",
        "</gpx>\n",
    ]
    return "\n".join(lines).encode()


def _waypoints(course: Course, places: list[str], with_turns: bool) -> Iterator[str]:
    for number, prompt in enumerate(course.prompts, start=1):
        if not (with_turns or prompt.manoeuvre.visit):
            continue
        text = escape(prompt.instruction)
        yield (
            f"<wpt {places[prompt.point]}><name>{number}. {text}</name><desc>{text}</desc>"
            f"<type>{prompt.manoeuvre.kind}</type></wpt>"
        )


def _osmand_route(course: Course, places: list[str]) -> Iterator[str]:
    yield "<rte>"
    # A halt has no turn and no length, so it is a waypoint only.
    turns = [prompt for prompt in course.prompts if not prompt.manoeuvre.visit]
    for prompt, following in zip(turns, (*turns[1:], turns[-1]), strict=True):
        way = prompt.manoeuvre.onto
        values = {
            "time": round(course.along_s[following.point] - course.along_s[prompt.point]),
            "offset": prompt.point,
            "turn": _osmand_turn(prompt),
            "turn-angle": round(prompt.manoeuvre.angle),
            **({"street-name": escape(street_text(way, course.language))} if way.named else {}),
        }
        extensions = "".join(f"<osmand:{tag}>{value}</osmand:{tag}>" for tag, value in values.items())
        yield (
            f"<rtept {places[prompt.point]}><desc>{escape(prompt.instruction)}</desc>"
            f"<extensions>{extensions}</extensions></rtept>"
        )
    yield "</rte>"


def _osmand_turn(prompt: Prompt) -> str:
    manoeuvre = prompt.manoeuvre
    if manoeuvre.exit:
        return f"{'RNLB' if manoeuvre.clockwise else 'RNDB'}{manoeuvre.exit}"
    return _OSMAND_TURNS.get(manoeuvre.kind, "C")
