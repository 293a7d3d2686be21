"""Manoeuvres in words."""

from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.text import ordinal
from cpp_gis.planning.bearings import TURN_DEGREES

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
    # Where the street does not change, "the unnamed street" tells nothing.
    on, of = (f" on {street}", f" of {street}") if manoeuvre.onto.named else ("", "")
    match manoeuvre.kind:
        case Kind.START:
            head = f"Head {_COMPASS[round(manoeuvre.angle / 45) % 8]}"
            if manoeuvre.exit or manoeuvre.laps:
                return f"{head} on the roundabout and {_way_round(manoeuvre)}"
            return f"{head} on {street}"
        case Kind.STRAIGHT:
            return f"Continue straight {onto}" if manoeuvre.choice else f"Continue {onto}"
        case Kind.U_TURN:
            return f"Make a U-turn{on}" + (f" at {manoeuvre.landmark}" if manoeuvre.landmark else "")
        case Kind.DEAD_END if manoeuvre.place:
            return f"Turn back at the {manoeuvre.place}{on}"
        case Kind.ROUNDABOUT if manoeuvre.place:
            exit_ = f"{ordinal(manoeuvre.exit)} exit"
            return f"At the {manoeuvre.place}, take the {exit_}, {_side(manoeuvre.angle)} {street}"
        case Kind.DEAD_END if manoeuvre.choice:
            return f"Turn back at the end{of}: no legal way on"
        case Kind.DEAD_END:
            return f"Turn back at the dead end{of}"
        case Kind.ROUNDABOUT if manoeuvre.exit or manoeuvre.laps:
            return f"At the roundabout, {_way_round(manoeuvre)}"
        case Kind.ROUNDABOUT:
            return "Enter the roundabout"
        case Kind.ARRIVE if manoeuvre.angle:
            return f"Arrive back at the start{on}. If you began elsewhere, make a U-turn"
        case Kind.ARRIVE:
            return f"Arrive back at the start{on}" if closed else f"Arrive at the end{on}"
        case kind:
            return f"{_TURNS[kind]} {onto}"


def _side(angle: float) -> str:
    if abs(angle) == 180:
        return "back along"
    return "straight on along" if abs(angle) <= TURN_DEGREES else "right onto" if angle > 0 else "left onto"


def _way_round(manoeuvre: Manoeuvre) -> str:
    laps = {0: "", 1: "go all the way round"}.get(manoeuvre.laps, f"go round {manoeuvre.laps} times")
    leave = f"take the {ordinal(manoeuvre.exit)} exit onto {manoeuvre.onto.street}" if manoeuvre.exit else ""
    return ", then ".join(filter(None, [laps, leave]))
