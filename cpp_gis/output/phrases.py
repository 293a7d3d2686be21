"""Manoeuvres in words."""

from cpp_gis.output.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.text import ordinal

_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_TURNS = {
    Kind.SLIGHT_LEFT: "Turn slightly left",
    Kind.LEFT: "Turn left",
    Kind.SHARP_LEFT: "Turn sharp left",
    Kind.SLIGHT_RIGHT: "Turn slightly right",
    Kind.RIGHT: "Turn right",
    Kind.SHARP_RIGHT: "Turn sharp right",
    Kind.KEEP_LEFT: "Keep left",
    Kind.KEEP_RIGHT: "Keep right",
}


def instruction(manoeuvre: Manoeuvre, closed: bool) -> str:
    """Return the sentence for a manoeuvre of a route; a ``closed`` one ends where it starts."""
    street = manoeuvre.onto.street
    onto = f"to stay on {street}" if manoeuvre.stays else f"onto {street}"
    match manoeuvre.kind:
        case Kind.START:
            return f"Head {_COMPASS[round(manoeuvre.onto.leaving / 45) % 8]} on {street}"
        case Kind.STRAIGHT:
            return f"Continue straight {onto}" if manoeuvre.choice else f"Continue {onto}"
        case Kind.U_TURN:
            return f"Make a U-turn on {street}"
        case Kind.DEAD_END if manoeuvre.choice:
            return f"Turn back at the end of {street}: there is no legal way on"
        case Kind.DEAD_END:
            return f"Turn back at the dead end of {street}"
        case Kind.ROUNDABOUT:
            return _round_about(manoeuvre)
        case Kind.ARRIVE:
            return f"Arrive back at the start, on {street}" if closed else f"Arrive at the end, on {street}"
        case kind:
            return f"{_TURNS[kind]} {onto}"


def _round_about(manoeuvre: Manoeuvre) -> str:
    laps = {0: "", 1: "go all the way round"}.get(manoeuvre.laps, f"go round {manoeuvre.laps} times")
    if not manoeuvre.exit:
        return f"Enter the roundabout and {laps}" if laps else "Enter the roundabout"
    leave = f"take the {ordinal(manoeuvre.exit)} exit onto {manoeuvre.onto.street}"
    return f"At the roundabout, {laps}, then {leave}" if laps else f"At the roundabout, {leave}"
