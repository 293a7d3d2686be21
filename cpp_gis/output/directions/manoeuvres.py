"""Where a route needs an instruction, and which."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise

from cpp_gis.output.directions.junctions import Exit, Junctions, Way, angle_between
from cpp_gis.planning.bearings import TURN_DEGREES, turn_angle
from cpp_gis.planning.itinerary import FacilityVisit

STRAIGHT_DEGREES = 20.0
SHARP_DEGREES = 130.0
# Two ways on that are closer than this form a fork.
FORK_DEGREES = 45.0
# A piece this short belongs to its junction, as the gap between two carriageways does.
SHORT_M = 25.0


class Kind(StrEnum):
    """The kinds of manoeuvre."""

    START = "start"
    STRAIGHT = "straight"
    SLIGHT_LEFT = "slight left"
    LEFT = "left"
    SHARP_LEFT = "sharp left"
    SLIGHT_RIGHT = "slight right"
    RIGHT = "right"
    SHARP_RIGHT = "sharp right"
    KEEP_LEFT = "keep left"
    KEEP_RIGHT = "keep right"
    U_TURN = "u-turn"
    DEAD_END = "dead end"
    ROUNDABOUT = "roundabout"
    DUMP = "dump"
    REFILL = "refill"
    DEPOT = "depot"
    ARRIVE = "arrive"


@dataclass(frozen=True)
class Manoeuvre:
    """What to do before the passage at position ``at`` of a route.

    Attributes
    ----------
    onto
        The way that it leads into.
    angle
        The change of heading, in degrees to the right. At the start, the heading itself. At the
        arrival, 180 if a cycle closes with a U-turn.
    stays
        Whether the street keeps its name.
    choice
        Whether there is another way on; at a dead end, whether there is one that may not be taken.
    exit, laps, clockwise
        At a roundabout: the exit to take (0 if the route ends on it), after so many full circles.
        A start on a roundabout has them too.
    landmark
        The named street that crosses where a U-turn is made, if any.
    place
        The turning circle, mini-roundabout or facility at which it is made, in those words, if any.
    visit
        At a facility: the visit. The way on from there is the next manoeuvre.
    """

    at: int
    kind: Kind
    onto: Way
    angle: float = 0.0
    stays: bool = False
    choice: bool = True
    exit: int = 0
    laps: int = 0
    clockwise: bool = False
    landmark: Way | None = None
    place: str = ""
    visit: FacilityVisit | None = None


def find_manoeuvres(
    junctions: Junctions,
    passages: list[int],
    u_turns: list[int],
    along_m: list[float],
    visits: Sequence[FacilityVisit],
) -> list[Manoeuvre]:
    """Return the manoeuvres of one route from start to arrival.

    ``u_turns`` is that column of `Itinerary.passages`, and ``along_m`` the distance to each one's start.
    """
    ways = junctions.ways
    found = [_set_off(junctions, passages, 0)]
    for at, (before, after) in enumerate(pairwise(passages), start=1):
        place, others = junctions.turning_place(after), junctions.others(before, after)
        if u_turns[at - 1]:
            # The U-turn with which a cycle closes may reach beyond its last passage.
            onto = ways[passages[(at - 1 + u_turns[at - 1]) % len(passages)]]
            found.append(_turn_back(at, Kind.U_TURN, onto, others))
        elif found[-1].kind is Kind.U_TURN and at < found[-1].at + u_turns[found[-1].at - 1]:
            continue
        elif place and place.is_mini_roundabout:
            found.append(_mini_roundabout(at, junctions, before, after, bool(place.clockwise)))
        elif after == before ^ 1:
            turn = _turn_back(at, Kind.DEAD_END, ways[after], others)
            found.append(replace(turn, place="turning circle") if place else turn)
        elif ways[after].roundabout and not ways[before].roundabout:
            found.append(_round_about(junctions, passages, at))
        elif ways[before].roundabout and found[-1].kind in (Kind.ROUNDABOUT, Kind.START):
            continue
        elif plain := _turn(at, ways[before], ways[after], others):
            found.append(plain)
    found = _join_close(found, along_m)
    found.append(Manoeuvre(len(passages), Kind.ARRIVE, ways[passages[-1]], 180.0 if u_turns[-1] else 0.0))
    return _with_visits(junctions, passages, found, visits)


def _set_off(junctions: Junctions, passages: list[int], at: int) -> Manoeuvre:
    way = junctions.ways[passages[at]]
    start = _round_about(junctions, passages, at) if way.roundabout else Manoeuvre(at, Kind.START, way)
    return replace(start, kind=Kind.START, angle=way.leaving)


def _with_visits(
    junctions: Junctions, passages: list[int], found: list[Manoeuvre], visits: Sequence[FacilityVisit]
) -> list[Manoeuvre]:
    """Add a halt at each facility, and the way on from it where that had needed no instruction."""
    moves = {manoeuvre.at: manoeuvre for manoeuvre in found}
    halts = []
    for visit in visits:
        at, kind = visit.after, Kind(visit.facility.kind)
        halts.append(Manoeuvre(at, kind, junctions.ways[passages[max(at - 1, 0)]], visit=visit))
        if at not in moves:
            moves[at] = _set_off(junctions, passages, at)
        elif moves[at].kind is Kind.DEAD_END:
            moves[at] = replace(moves[at], place="refill point" if kind is Kind.REFILL else kind.value)
    return sorted([*halts, *moves.values()], key=lambda manoeuvre: manoeuvre.at)


def _turn_back(at: int, kind: Kind, way: Way, others: list[Way]) -> Manoeuvre:
    crossing = next((other for other in others if other.named and other.street != way.street), None)
    return Manoeuvre(at, kind, way, 180.0, stays=True, choice=bool(others), landmark=crossing)


def _mini_roundabout(at: int, junctions: Junctions, before: int, after: int, clockwise: bool) -> Manoeuvre:
    """Count the exits in the order in which one comes to them: from the left if clockwise, and back last."""
    entry, onto = junctions.ways[before], junctions.ways[after]
    side = 1 if clockwise else -1
    angle = 180.0 * side if after == before ^ 1 else angle_between(entry, onto)
    _, exits = junctions.exits(before, after)
    number = _exit_number(_exits_before(exits, entry, angle, clockwise), entry, onto)
    return Manoeuvre(
        at, Kind.ROUNDABOUT, onto, angle, exit=number, clockwise=clockwise, place="mini-roundabout"
    )


def _exits_before(exits: list[Exit], way: Way, angle: float, clockwise: bool) -> list[Exit]:
    """Return the exits at the end of ``way`` that one comes to before the one at ``angle`` to it."""
    side = 1 if clockwise else -1
    return [each for each in exits if side * turn_angle(way.arriving, each.leaving) < side * angle]


def _exit_number(passed: list[Exit], ring: Way, taken: Way) -> int:
    """Count as a traveller does: each street, and what is as large as the ring or as the exit taken."""
    return 1 + sum(each.rank <= max(ring.rank, taken.rank) for each in passed)


def _turn(at: int, before: Way, after: Way, others: list[Way]) -> Manoeuvre | None:
    """Return the manoeuvre at a plain junction, or None where one just follows the street."""
    same = before.street == after.street
    if same and not others:
        return None
    angle = angle_between(before, after)
    stays = same and after.named
    rivals = [(angle_between(before, way), way) for way in others if way.legal]

    def turn(kind: Kind) -> Manoeuvre:
        return Manoeuvre(at, kind, after, angle, stays, bool(rivals))

    if abs(angle) > TURN_DEGREES:
        streets = [way for way in others if after.minor or not way.minor]
        straighter = any(abs(angle_between(before, way)) < abs(angle) for way in others)
        bend = same and not straighter and not any(way.legal for way in streets)
        return None if bend else turn(_by_angle(angle))

    forks = [other for other, way in rivals if _is_fork(angle, after, other, way, stays)]
    if forks and all(other > angle for other in forks):
        return turn(Kind.KEEP_LEFT)
    if forks and all(other < angle for other in forks):
        return turn(Kind.KEEP_RIGHT)
    if forks:
        return turn(Kind.STRAIGHT)
    if same:
        return None
    return turn(_by_angle(angle) if others else Kind.STRAIGHT)


def _is_fork(angle: float, taken: Way, other_angle: float, other: Way, stays: bool) -> bool:
    """Tell whether a traveller who is told nothing might take the other way."""
    if other.minor and not taken.minor:
        return False
    if abs(other_angle) < abs(angle):
        return True
    plainly_ahead = abs(other_angle) - abs(angle) > STRAIGHT_DEGREES / (2 if stays else 1)
    if plainly_ahead and (other.street != taken.street or abs(other_angle) > TURN_DEGREES):
        return False
    return abs(other_angle - angle) < FORK_DEGREES


def _by_angle(angle: float) -> Kind:
    if abs(angle) <= STRAIGHT_DEGREES:
        return Kind.STRAIGHT
    degree = "slight " if abs(angle) <= TURN_DEGREES else "sharp " if abs(angle) > SHARP_DEGREES else ""
    return Kind(degree + ("right" if angle > 0 else "left"))


def _round_about(junctions: Junctions, passages: list[int], at: int) -> Manoeuvre:
    """Follow the route round the roundabout that it enters at ``at``, and count the exits."""
    ways = junctions.ways
    entry = ways[passages[max(at - 1, 0)]]
    # One turns against the ring's own curve to enter it and to leave it.
    curve = -angle_between(entry, ways[passages[at]]) if at else 0.0
    passed: list[Exit] = []
    laps = 0
    for position in range(at, len(passages)):
        passage = passages[position]
        way = ways[passage]
        curve += turn_angle(way.leaving, way.arriving)
        if position > at and passage == passages[at]:
            passed = []
            laps += 1
        if position + 1 == len(passages) or (after := passages[position + 1]) == passage ^ 1:
            break
        along, at_end = junctions.exits(passage, after)
        passed += along
        if not (onto := ways[after]).roundabout:
            clockwise = curve > angle_between(way, onto)
            passed += _exits_before(at_end, way, angle_between(way, onto), clockwise)
            number = _exit_number(passed, way, onto)
            angle = angle_between(entry, onto)
            return Manoeuvre(at, Kind.ROUNDABOUT, onto, angle, exit=number, laps=laps, clockwise=clockwise)
        passed += at_end
    return Manoeuvre(at, Kind.ROUNDABOUT, ways[passages[at]], laps=laps, clockwise=curve > 0)


def _join_close(found: list[Manoeuvre], along_m: list[float]) -> list[Manoeuvre]:
    """Say as one manoeuvre what a traveller takes for one."""
    joined = found[:1]
    for this in found[1:]:
        last = joined[-1]
        close = along_m[this.at] - along_m[last.at] < SHORT_M
        came_from = joined[-2].onto if len(joined) > 1 else None
        same = came_from is not None and came_from.street == this.onto.street
        stays = same and this.onto.named
        if close and _renames(this) and _renames(last) and same:
            joined.pop()
        elif close and _renames(this) and last.kind not in (Kind.START, Kind.U_TURN, Kind.DEAD_END):
            joined[-1] = replace(last, onto=this.onto, stays=stays)
        else:
            joined.append(this)
    return joined


def _renames(manoeuvre: Manoeuvre) -> bool:
    return manoeuvre.kind is Kind.STRAIGHT and not manoeuvre.stays
