"""Manoeuvres in words."""

from cpp_gis.output.directions.junctions import Way
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.language import ENGLISH, Language, msgid
from cpp_gis.output.text import ordinal
from cpp_gis.planning.bearings import TURN_DEGREES

# Each fills {heading}, so its translation includes any "towards".
_HEADINGS = (
    msgid("north"),
    msgid("northeast"),
    msgid("east"),
    msgid("southeast"),
    msgid("south"),
    msgid("southwest"),
    msgid("west"),
    msgid("northwest"),
)
# Words are read aloud better than figures, and agree with the language's word for "exit".
_EXIT_ORDINALS = (
    msgid("1st"),
    msgid("2nd"),
    msgid("3rd"),
    msgid("4th"),
    msgid("5th"),
    msgid("6th"),
    msgid("7th"),
    msgid("8th"),
    msgid("9th"),
    msgid("10th"),
)
# Into another street, and to stay on the same.
_TURNS = {
    Kind.STRAIGHT: (msgid("Continue straight onto {street}"), msgid("Continue straight to stay on {street}")),
    Kind.SLIGHT_LEFT: (
        msgid("Turn slightly left onto {street}"),
        msgid("Turn slightly left to stay on {street}"),
    ),
    Kind.LEFT: (msgid("Turn left onto {street}"), msgid("Turn left to stay on {street}")),
    Kind.SHARP_LEFT: (msgid("Turn sharp left onto {street}"), msgid("Turn sharp left to stay on {street}")),
    Kind.SLIGHT_RIGHT: (
        msgid("Turn slightly right onto {street}"),
        msgid("Turn slightly right to stay on {street}"),
    ),
    Kind.RIGHT: (msgid("Turn right onto {street}"), msgid("Turn right to stay on {street}")),
    Kind.SHARP_RIGHT: (
        msgid("Turn sharp right onto {street}"),
        msgid("Turn sharp right to stay on {street}"),
    ),
    Kind.KEEP_LEFT: (msgid("Keep left onto {street}"), msgid("Keep left to stay on {street}")),
    Kind.KEEP_RIGHT: (msgid("Keep right onto {street}"), msgid("Keep right to stay on {street}")),
}
_ONLY_WAY_ON = (msgid("Continue onto {street}"), msgid("Continue to stay on {street}"))

# The pairs below are with the street's name and without: where the street does not change,
# "the unnamed street" tells nothing.
_U_TURN = (msgid("Make a U-turn on {street}"), msgid("Make a U-turn"))
_U_TURN_AT = (msgid("Make a U-turn on {street} at {crossing}"), msgid("Make a U-turn at {crossing}"))
_DEAD_END = (msgid("Turn back at the dead end of {street}"), msgid("Turn back at the dead end"))
_NO_WAY_ON = (
    msgid("Turn back at the end of {street}: no legal way on"),
    msgid("Turn back at the end: no legal way on"),
)
_TURNING_PLACES = {
    "turning circle": (
        msgid("Turn back at the turning circle on {street}"),
        msgid("Turn back at the turning circle"),
    ),
    "dump": (msgid("Turn back at the dump on {street}"), msgid("Turn back at the dump")),
    "refill point": (
        msgid("Turn back at the refill point on {street}"),
        msgid("Turn back at the refill point"),
    ),
    "depot": (msgid("Turn back at the depot on {street}"), msgid("Turn back at the depot")),
}
_AT_END = (msgid("Arrive at the end on {street}"), msgid("Arrive at the end"))
_AT_START = (msgid("Arrive back at the start on {street}"), msgid("Arrive back at the start"))
_AT_START_FACING_BACK = (
    msgid("Arrive back at the start on {street}. If you began elsewhere, make a U-turn"),
    msgid("Arrive back at the start. If you began elsewhere, make a U-turn"),
)


def instruction(manoeuvre: Manoeuvre, closed: bool, language: Language) -> str:
    """Return the sentence for a manoeuvre of a route; a ``closed`` one ends where it starts."""
    street = street_text(manoeuvre.onto, language)

    def on_street(sentences: tuple[str, str], **slots: str) -> str:
        named, unnamed = sentences
        return language.gettext(named if manoeuvre.onto.named else unnamed, street=street, **slots)

    match manoeuvre.kind:
        case Kind.START:
            return _start(manoeuvre, street, language)
        case Kind.ROUNDABOUT if manoeuvre.place:
            nth = _exit_ordinal(manoeuvre.exit, language)
            return language.gettext(_mini_roundabout(manoeuvre.angle), nth=nth, street=street)
        case Kind.ROUNDABOUT:
            return _roundabout(manoeuvre, street, language)
        case Kind.U_TURN if manoeuvre.landmark:
            return on_street(_U_TURN_AT, crossing=street_text(manoeuvre.landmark, language))
        case Kind.U_TURN:
            return on_street(_U_TURN)
        case Kind.DEAD_END if manoeuvre.place:
            return on_street(_TURNING_PLACES[manoeuvre.place])
        case Kind.DEAD_END:
            return on_street(_NO_WAY_ON if manoeuvre.choice else _DEAD_END)
        case Kind.ARRIVE if manoeuvre.angle:
            return on_street(_AT_START_FACING_BACK)
        case Kind.ARRIVE:
            return on_street(_AT_START if closed else _AT_END)
        case kind:
            onto, to_stay = _ONLY_WAY_ON if kind is Kind.STRAIGHT and not manoeuvre.choice else _TURNS[kind]
            return language.gettext(to_stay if manoeuvre.stays else onto, street=street)


def street_text(way: Way, language: Language) -> str:
    """Return what fills the slot ``{street}``: a name as it is, a road's number, or a description."""
    if way.road_number:
        return language.gettext("road {number}", number=way.road_number)
    return way.street if way.named else language.gettext(way.street)


def _start(manoeuvre: Manoeuvre, street: str, language: Language) -> str:
    heading = language.gettext(_HEADINGS[round(manoeuvre.angle / 45) % 8])
    slots = {"heading": heading, "street": street, "nth": _exit_ordinal(manoeuvre.exit, language)}
    if manoeuvre.laps and manoeuvre.exit:
        return language.ngettext(
            "Head {heading} on the roundabout and go all the way round, "
            "then take the {nth} exit onto {street}",
            "Head {heading} on the roundabout and go round {count} times, "
            "then take the {nth} exit onto {street}",
            manoeuvre.laps,
            **slots,
        )
    if manoeuvre.laps:
        return language.ngettext(
            "Head {heading} on the roundabout and go all the way round",
            "Head {heading} on the roundabout and go round {count} times",
            manoeuvre.laps,
            **slots,
        )
    if manoeuvre.exit:
        return language.gettext(
            "Head {heading} on the roundabout and take the {nth} exit onto {street}", **slots
        )
    return language.gettext("Head {heading} on {street}", **slots)


def _roundabout(manoeuvre: Manoeuvre, street: str, language: Language) -> str:
    slots = {"street": street, "nth": _exit_ordinal(manoeuvre.exit, language)}
    if manoeuvre.laps and manoeuvre.exit:
        return language.ngettext(
            "At the roundabout, go all the way round, then take the {nth} exit onto {street}",
            "At the roundabout, go round {count} times, then take the {nth} exit onto {street}",
            manoeuvre.laps,
            **slots,
        )
    if manoeuvre.laps:
        return language.ngettext(
            "At the roundabout, go all the way round",
            "At the roundabout, go round {count} times",
            manoeuvre.laps,
        )
    if manoeuvre.exit:
        return language.gettext("At the roundabout, take the {nth} exit onto {street}", **slots)
    return language.gettext("Enter the roundabout")


def _mini_roundabout(angle: float) -> str:
    if abs(angle) == 180:
        return msgid("At the mini-roundabout, take the {nth} exit, back along {street}")
    if abs(angle) <= TURN_DEGREES:
        return msgid("At the mini-roundabout, take the {nth} exit, straight on along {street}")
    if angle > 0:
        return msgid("At the mini-roundabout, take the {nth} exit, right onto {street}")
    return msgid("At the mini-roundabout, take the {nth} exit, left onto {street}")


def _exit_ordinal(number: int, language: Language) -> str:
    if language is ENGLISH:
        return ordinal(number)
    if 1 <= number <= len(_EXIT_ORDINALS):
        return language.gettext(_EXIT_ORDINALS[number - 1])
    return language.gettext("{number}th", number=number)
