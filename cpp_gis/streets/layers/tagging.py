"""Road classes, roundabouts and access in a layer's columns, as OpenStreetMap tags."""

import logging
import re
from typing import NamedTuple

from cpp_gis.files.columns import YES, listing
from cpp_gis.streets.layers.attributes import Attributes, Row, code_of
from cpp_gis.streets.layers.dialects import NO_STREET, Dialect
from cpp_gis.streets.profiles import ACCESS_KEYS
from cpp_gis.streets.vehicle import is_limit_key

log = logging.getLogger(__name__)

CLASS_COLUMNS = ("highway", "fclass", "class")
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
# Narrowest use first, since that class binds an edge which OSMnx has merged from several.
_CLASSES = (
    *("proposed", "construction", "abandoned", "raceway", "bus_guideway", "busway", "platform", "corridor"),
    *("elevator", "via_ferrata", "steps", "bridleway", "footway", "pedestrian", "cycleway", "path", "track"),
    *(road + link for road in _MAIN_ROADS for link in ("", "_link")),
    *("service", "living_street", "residential", "unclassified", "road"),
)
_CLASS_OF = {code_of(name): name for name in _CLASSES} | {
    **{f"trackgrade{grade}": "track" for grade in range(1, 6)},
    "unknown": "road",
    "stairs": "steps",
    "footpath": "footway",
}
_ACCESS_VALUES = {
    *("yes", "no", "private", "permissive", "destination", "delivery", "customers", "designated", "permit"),
    *("agricultural", "forestry", "dismount", "use_sidepath", "official", "discouraged", "public", "unknown"),
}
# An export of OpenStreetMap also has lines without a class, which these keys show to be something else.
_OTHER_LINES = {"railway", "waterway", "aerialway", "barrier", "power", "boundary", "building", "natural"}
# A Shapefile cuts column names at ten letters.
_WHOLE_KEYS = {"motor_vehi": "motor_vehicle", "oneway_bic": "oneway:bicycle", "oneway:bic": "oneway:bicycle"}
# In any other layer, a column such as "access" or "bicycle" may mean something else.
_KEYS_OF_ANY_LAYER = re.compile("ref|highway|max(speed|height|width|length|weight).*")
_FORM_COLUMNS = ("junction", "formofway", "formway", "fow", "(road|street|seg|segment)?(type|class)")
_ROUNDABOUTS = ("roundabout", "circular", "rotary", "trafficcircle", "kreisverkehr", "rotonde", "rondpoint")


class Tagging(NamedTuple):
    """Each feature's tags, the columns that they came from, and whether they are OpenStreetMap's own."""

    tags: list[Row]
    columns: list[str]
    is_osm: bool
    warnings: list[str]


def is_known_class(highway: str) -> bool:
    """Tell whether the traffic rules can judge a line by this value of ``highway``."""
    return highway in _CLASSES or highway == NO_STREET


def read_tags(table: Attributes, dialect: Dialect) -> Tagging:
    """Translate all that bears on the traffic rules, except the one-way column."""
    column, classes = _class_column(table)
    values = table.values(column) if column else {}
    spelt_alike = sum(count for cell, count in values.items() if classes[cell] and cell.islower())
    is_osm = dialect.is_from_osm or 2 * spelt_alike > sum(values.values())
    foreign = _foreign_access_columns(table) if is_osm and not dialect.is_from_osm else set()
    tags = [_osm_tags(row, foreign) if is_osm else _plain_tags(row) for row in table.rows]
    used = [name for name in table.columns if name not in foreign and _is_rule(name, is_osm)]
    warnings = []
    if column:
        log.info("Road classes come from the column %r", column)
        used.append(column)
        if not dialect.holds_tags and (unknown := [cell for cell in values if not classes[cell]]):
            warnings.append(
                f"The column {column!r} has classes that are not understood: {listing(unknown)}. "
                "Such lines count as ordinary streets."
            )
    needs_class = dialect.holds_tags and bool(table.matching(CLASS_COLUMNS))
    for row, cell in zip(tags, table.cells(column), strict=True):
        if classes.get(cell):
            row["highway"] = classes[cell]
        elif needs_class or (is_osm and not cell and not _OTHER_LINES.isdisjoint(row)):
            row["highway"] = NO_STREET
    _mark_roundabouts(table, tags)
    return Tagging(tags, used + _translate_codes(table, dialect, tags), is_osm, warnings)


def _class_column(table: Attributes) -> tuple[str | None, dict[str, str]]:
    """Find the column with road classes, and give the class of each of its values, or an empty one."""
    for column in table.matching(CLASS_COLUMNS):
        classes = {cell: _class_of(cell) for cell in table.values(column)}
        if any(classes.values()):
            return column, classes
    return None, {}


def _class_of(cell: str) -> str:
    known = filter(None, (_CLASS_OF.get(code_of(part)) for part in cell.split(";")))
    return min(known, key=_CLASSES.index, default="")


def _osm_key(column: str) -> str:
    return _WHOLE_KEYS.get(column.lower(), column.lower())


def _is_rule(column: str, is_osm: bool) -> bool:
    """Tell whether the traffic rules will read a column as access or as a limit."""
    key = _osm_key(column) if is_osm else column
    return is_limit_key(key) or (is_osm and key in ACCESS_KEYS)


def _foreign_access_columns(table: Attributes) -> set[str]:
    """Find the columns that are named like access tags but hold other codes, which would close every line."""

    def is_foreign(column: str) -> bool:
        values = table.values(column)
        known = (count for cell, count in values.items() if cell.lower().split(";")[0] in _ACCESS_VALUES)
        return 2 * sum(known) < values.total()

    return {column for column in table.columns if _osm_key(column) in ACCESS_KEYS and is_foreign(column)}


def _osm_tags(row: Row, foreign: set[str]) -> Row:
    tags = {_osm_key(column): cell for column, cell in row.items() if column not in foreign}
    for key in ACCESS_KEYS:
        # On an edge that was merged from several ways, the closed part decides.
        if ";" in tags.get(key, "") and (shut := {"no", "private"} & set(tags[key].split(";"))):
            tags[key] = min(shut)
    return tags


def _plain_tags(row: Row) -> Row:
    return {key: cell for key, cell in row.items() if _KEYS_OF_ANY_LAYER.fullmatch(key)}


def _mark_roundabouts(table: Attributes, tags: list[Row]) -> None:
    flags = table.matching([f"(is)?{word}" for word in _ROUNDABOUTS])
    for column in (*table.matching(_FORM_COLUMNS), *flags):
        # Microsoft Access writes true as -1.
        words = YES | {"-1"} if column in flags else set(_ROUNDABOUTS)
        marks = {cell for cell in table.values(column) if words & set(code_of(cell).split(";"))}
        for row, cell in zip(tags, table.cells(column), strict=True):
            if cell in marks and row.get("junction") != "circular":
                row["junction"] = "roundabout"


def _translate_codes(table: Attributes, dialect: Dialect, tags: list[Row]) -> list[str]:
    used = []
    for name, meanings in dialect.codes.items():
        if column := table.first(name):
            used.append(column)
            meant = {
                cell: next(
                    (found for code, found in meanings.items() if re.fullmatch(code, code_of(cell))), {}
                )
                for cell in table.values(column)
            }
            for row, cell in zip(tags, table.cells(column), strict=True):
                row.update(meant.get(cell, {}))
    return used
