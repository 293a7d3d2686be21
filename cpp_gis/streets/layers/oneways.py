"""Which way each line may be passed, from one-way codes and compass directions."""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import NO, YES, counted, listing, plain_name
from cpp_gis.files.geodesy import Geometries
from cpp_gis.streets.layers.attributes import Attributes, code_of
from cpp_gis.streets.layers.compass import BEARINGS, runs_towards, speak_of_traffic

log = logging.getLogger(__name__)

# The first four are values of OpenStreetMap's oneway tag.
FORWARD, BACKWARD, BOTH, REVERSIBLE, CLOSED = "yes", "-1", "no", "reversible", "closed"
# The layer says nothing of one-way streets, so no class implies one.
NO_COLUMN = "none"
# A street is one-way, but the column of directions does not say which way.
_UNDIRECTED = "undirected"
# A column of more values than this holds no codes.
MOST_CODES = 12
# Of the compass points in a column, so many must recur in the names. A few names are empty or misspelt.
LEAST_SHARE_IN_NAMES = 0.8

_ONEWAY_COLUMNS = (
    *("oneway", "isoneway", "onewaydir", "onewaycode", "onewaystreet", "trafdir", "trafficdir"),
    *("trafficdirection", "traveldir", "traveldirection", "dirtravel", "diroftravel", "directionoftravel"),
    *("flowdir", "einbahn", "einbahnstrasse", "sensunique"),
)
# These often hold the N of "N Main St". In OpenStreetMap, direction never overrules oneway.
_VAGUE_COLUMNS = ("direction", "dir")
_DIRECTION_COLUMNS = (
    *_ONEWAY_COLUMNS,
    *("(oneway|ow)(dir|flow|orient).*", "(traffic)?flow", "orient(ation)?", "heading", "bound"),
    "(compass|cardinal)(dir.*)?",
)
_LOOKS_LIKE_ONEWAY = (
    "(?!.*(bic|bike|bus|psv|cycl|cond|foot|moped)).*oneway.*",
    "direction.*",
    ".*(richtung|richting|flow).*",
    "sens.*",
    "(traf|trav).*dir.*",
)

_DIRECTED = (FORWARD, BACKWARD)
_OPTION_MEANINGS = {"forward": FORWARD, "backward": BACKWARD, "both": BOTH, "closed": CLOSED}
_USUAL_MEANINGS = {
    # OSMnx lists both values for an edge of which a part is one-way.
    **dict.fromkeys((*YES - {"t"}, "ft", "fromto", "forward", "oneway", "false;true"), FORWARD),
    **dict.fromkeys(("-1", "tf", "tofrom", "backward", "reverse"), BACKWARD),
    **dict.fromkeys((*NO - {"f"}, "b", "both", "twoway", "tw", "alternating"), BOTH),
    "reversible": REVERSIBLE,
    "f": FORWARD,
    "t": BACKWARD,
}
_HINTS = {
    "both": "both|two|2way|beide|double|doble|^0$",
    "backward": "opp|against|back|rev|neg|gegen|inver|^-|^a$",
    "forward": "^with|^w$",
    "closed": "clos|none|neither",
}


class Codes(NamedTuple):
    """A pattern for a one-way column's plain name, and each code's meaning. An empty meaning is unknown."""

    column: str
    meanings: Mapping[str, str]


class Oneways(NamedTuple):
    """For each feature one of the meanings above, a compass direction, or nothing; and the columns read."""

    meanings: list[str]
    columns: tuple[str, ...] = ()


def find_oneway_column(table: Attributes, is_osm: bool) -> str | None:
    """Return the first column with a usual name, preferring one whose codes are understood."""
    found = _with_vague_columns(table, _ONEWAY_COLUMNS, is_osm)
    if found and _fault(table.values(found[0])):
        clear = (name for name in table.matching(_ONEWAY_COLUMNS) if _tells_direction(table.values(name)))
        return next(clear, found[0])
    return next(iter(found), None)


def holds_oneway_tags(table: Attributes) -> bool:
    """Tell whether ``oneway`` is OpenStreetMap's own tag, whose odd values the traffic rules deal with."""
    values = table.values("oneway")
    return 2 * sum(values[tag] for tag in (FORWARD, BACKWARD, BOTH, REVERSIBLE)) > values.total()


def read_oneways(
    table: Attributes, column: str, known: Codes | None, named: Mapping[str, Sequence[str]] | None
) -> Oneways:
    """Read a column by the codes that the user ``named``, its product's ``known`` ones, or the usual."""
    values = table.values(column)
    if named:
        meanings = {code_of(code): _OPTION_MEANINGS[key] for key, codes in named.items() for code in codes}
        if unknown := [cell for cell in values if code_of(cell) not in meanings]:
            raise _unclear(column, f"has unknown values: {listing(unknown)}.", values, named)
    elif known and re.fullmatch(known.column, plain_name(column)):
        meanings = dict(known.meanings)
    elif _is_compass(column, values):
        meanings = _USUAL_MEANINGS | {point: point for point in BEARINGS}
    elif fault := _fault(values):
        raise _unclear(column, fault, values, {})
    else:
        meanings = _USUAL_MEANINGS
    by_cell = {cell: meanings[code_of(cell)] for cell in values}
    log.info("One-way streets come from the column %r", column)
    return Oneways([by_cell.get(cell, "") for cell in table.cells(column)], (column,))


def with_second_column(table: Attributes, oneways: Oneways, is_osm: bool) -> Oneways:
    """Where a column only says whether a street is one-way, take the direction from another."""
    if not _is_yes_or_no(table, oneways):
        return oneways
    for column in _with_vague_columns(table, _DIRECTION_COLUMNS, is_osm):
        if column not in oneways.columns and (directions := _directions_in(table, column, oneways.meanings)):
            log.info("Their directions come from the column %r", column)
            meanings = [
                directions.get(code_of(cell), _UNDIRECTED) if meaning == FORWARD else meaning
                for meaning, cell in zip(oneways.meanings, table.cells(column), strict=True)
            ]
            return Oneways(meanings, (*oneways.columns, column))
    return oneways


def along_lines(meanings: Sequence[str], lines: Geometries) -> tuple[list[str], list[int]]:
    """Turn compass directions into forward or backward. Also list the lines where that is a guess."""
    rows = [row for row, meaning in enumerate(meanings) if meaning in BEARINGS]
    resolved = list(meanings)
    for row, is_forward in zip(rows, runs_towards(lines[rows], (meanings[row] for row in rows)), strict=True):
        resolved[row] = {True: FORWARD, False: BACKWARD, None: _UNDIRECTED}[is_forward]
    guessed = [row for row, meaning in enumerate(resolved) if meaning == _UNDIRECTED]
    return [FORWARD if meaning == _UNDIRECTED else meaning for meaning in resolved], guessed


def no_column_warning(table: Attributes) -> str:
    """Say that all streets are two-way, and how to name a column that looks like the missing one."""
    advice = f"If it has one, name it with {spelled('oneway_column')}."
    for column in table.matching(_LOOKS_LIKE_ONEWAY):
        if 1 < len(values := table.values(column)) <= MOST_CODES and not _is_part_of_names(table, column):
            command = f"{spelled('oneway_column', column)} {spelled('oneway_values', _example(values, {}))}"
            advice = f"If it is {column!r}, give {command}, with each code under its right meaning."
            break
    return f"The layer has no one-way column that is recognised, so every street counts as two-way. {advice}"


def unread_direction_columns(table: Attributes, oneways: Oneways) -> list[str]:
    """List the columns that may hold the direction of streets which are only known to be one-way."""
    if not _is_yes_or_no(table, oneways):
        return []
    named = table.matching(_DIRECTION_COLUMNS + _VAGUE_COLUMNS + _LOOKS_LIKE_ONEWAY)

    def may_direct(column: str) -> bool:
        codes = _codes_where(table, column, oneways.meanings, FORWARD)
        if codes and _is_part_of_names(table, column):
            return False
        if column in named or not codes:
            return bool(codes)
        return codes <= BEARINGS.keys() and _is_for_oneways_only(table, column, oneways.meanings)

    return [column for column in table.columns if column not in oneways.columns and may_direct(column)]


def contradiction_warnings(table: Attributes, oneways: Oneways) -> list[str]:
    """Report the other one-way columns that give a direction to streets which were read as two-way."""
    warnings = []
    for column in table.matching(_ONEWAY_COLUMNS):
        if oneways.columns and column != oneways.columns[0] and not _fault(table.values(column)):
            codes = _codes_where(table, column, oneways.meanings, BOTH, "")
            if any(_USUAL_MEANINGS[code] != BOTH for code in codes):
                warnings.append(
                    f"Some streets are one-way by the column {column!r}, but not by {oneways.columns[0]!r}, "
                    f"which was followed. If that is wrong, give {spelled('oneway_column', column)}."
                )
    return warnings


def empty_cells_warning(oneways: Oneways, rows: Sequence[int]) -> list[str]:
    """Count those of these features whose direction is not given."""
    empty = sum(not oneways.meanings[row] for row in rows)
    if not (empty and oneways.columns):
        return []
    return [
        f"The one-way column {oneways.columns[0]!r} is empty for {counted(empty, 'line')}, taken as two-way."
    ]


def _with_vague_columns(table: Attributes, spellings: tuple[str, ...], is_osm: bool) -> list[str]:
    """List the columns of these spellings, and those like ``DIR`` unless they belong to the names."""
    in_names = [column for column in table.matching(_VAGUE_COLUMNS) if _is_part_of_names(table, column)]
    found = table.matching(spellings + (() if is_osm else _VAGUE_COLUMNS))
    return [column for column in found if column not in in_names]


def _is_part_of_names(table: Attributes, column: str) -> bool:
    """Tell whether a column holds the N with which another spells "N Main St" or "Main St North"."""
    points = {row: code_of(cell) for row, cell in enumerate(table.cells(column)) if cell}
    if not points or not set(points.values()) <= BEARINGS.keys() or speak_of_traffic(points.values()):
        return False

    def spells_them(other: str) -> bool:
        spelt = sum(_begins_or_ends(table.rows[row].get(other, ""), point) for row, point in points.items())
        return spelt >= LEAST_SHARE_IN_NAMES * len(points)

    return any(spells_them(other) for other in table.columns if other != column)


def _begins_or_ends(name: str, point: str) -> bool:
    words = name.casefold().replace(".", "").split()
    return len(words) > 1 and BEARINGS[point] in (BEARINGS.get(words[0]), BEARINGS.get(words[-1]))


def _fault(values: Counter[str]) -> str:
    """Say why the usual meanings do not settle these values, if they do not."""
    used = set(map(code_of, values))
    if unknown := [cell for cell in values if code_of(cell) not in _USUAL_MEANINGS]:
        return f"has unknown values: {listing(unknown)}."
    if used & {"f", "t"} and "b" not in used:
        letters = listing(cell for cell in values if code_of(cell) in ("f", "t"))
        return (
            f"has ambiguous values: {letters}. Without a B among them, "
            "F and T could mean false and true, or from and to."
        )
    if "n" in used and used & {"ft", "tf", "f", "t"}:
        return "has an ambiguous value: N. Beside FT and TF it could mean two-way or closed."
    return ""


def _tells_direction(values: Counter[str]) -> bool:
    """Tell whether the values are usual codes that say more than yes or no."""
    return not _fault(values) and not set(map(code_of, values)) <= (YES | NO) - {"t", "f"}


def _is_compass(column: str, values: Counter[str]) -> bool:
    used = set(map(code_of, values))
    points = used & BEARINGS.keys()
    if plain_name(column) in _VAGUE_COLUMNS and not speak_of_traffic(points):
        return False
    # A lone N is "no", and a lone W is "with".
    is_clear = bool(points - {"n", "w"}) or points == {"n", "w"}
    return is_clear and all(_USUAL_MEANINGS.get(code) == BOTH for code in used - points)


def _is_yes_or_no(table: Attributes, oneways: Oneways) -> bool:
    """Tell whether the one column that was read marks streets as one-way, without saying which way."""
    if len(oneways.columns) != 1 or BACKWARD in oneways.meanings:
        return False
    codes = _codes_where(table, oneways.columns[0], oneways.meanings, FORWARD)
    return bool(codes) and codes.isdisjoint(("ft", "f", "fromto", "forward"))


def _directions_in(table: Attributes, column: str, meanings: Sequence[str]) -> dict[str, str]:
    """Give the meaning of a column's codes, if it says which way the one-way streets run."""
    codes = _codes_where(table, column, meanings, FORWARD)
    points = codes & BEARINGS.keys()
    if codes & {"ft", "tf", "forward", "backward"} or (codes and _tells_direction(table.values(column))):
        return {code: _USUAL_MEANINGS[code] for code in codes if _USUAL_MEANINGS.get(code) in _DIRECTED}
    is_vague = plain_name(column) in _VAGUE_COLUMNS and not speak_of_traffic(points)
    # The N of a column of yes and no is no compass point.
    if codes & YES or (is_vague and not _is_for_oneways_only(table, column, meanings)):
        return {}
    return {point: point for point in points}


def _is_for_oneways_only(table: Attributes, column: str, meanings: Sequence[str]) -> bool:
    """Tell whether the layer has two-way streets, and this column gives none of them a compass point."""
    is_mixed = BOTH in meanings or "" in meanings
    return is_mixed and _codes_where(table, column, meanings, BOTH, "").isdisjoint(BEARINGS)


def _codes_where(table: Attributes, column: str, meanings: Sequence[str], *wanted: str) -> set[str]:
    """Collect a column's codes in the rows that have one of the wanted meanings."""
    cells = {cell for cell, meant in zip(table.cells(column), meanings, strict=True) if meant in wanted}
    return set(map(code_of, cells - {""}))


def _unclear(column: str, fault: str, values: Counter[str], named: Mapping[str, Sequence[str]]) -> InputError:
    advice = f"name another column with {spelled('oneway_column')} (none if all streets are two-way)."
    if len(values) > MOST_CODES:
        return InputError(f"The one-way column {column!r} {fault} If it holds something else, {advice}")
    return InputError(
        f"The one-way column {column!r} {fault} Say what its codes mean, as in "
        f"{spelled('oneway_values', _example(values, named))} (a guess: check each against the layer's "
        f"description; closed= is for lines without traffic). Or {advice}"
    )


def _example(values: Counter[str], named: Mapping[str, Sequence[str]]) -> str:
    """Write the option for these values. Their words suggest a meaning; else most streets are two-way."""
    codes = {meaning: list(named.get(meaning, ())) for meaning in _OPTION_MEANINGS}
    taken = {code_of(code) for listed in codes.values() for code in listed}
    usual = {value: key for key, value in _OPTION_MEANINGS.items()}
    # Beside "with" and "against", T is two-way.
    usual_meanings = _USUAL_MEANINGS | ({"t": BOTH} if {"w", "a"} & set(map(code_of, values)) else {})
    unplaced = []
    for cell, _ in values.most_common():
        if (code := code_of(cell)) in taken:
            continue
        taken.add(code)
        hinted = (meaning for meaning, hint in _HINTS.items() if re.search(hint, code))
        if meaning := usual.get(usual_meanings.get(code, "")) or next(hinted, None):
            codes[meaning].append(cell)
        else:
            unplaced.append(cell)
    for cell in unplaced:
        codes[next((key for key in ("both", "forward", "backward") if not codes[key]), "closed")].append(cell)
    return ",".join(f"{meaning}={'|'.join(listed)}" for meaning, listed in codes.items() if listed)
