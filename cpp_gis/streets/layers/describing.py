"""What a layer's columns make of each of its lines: a name, a direction, a level, and open or closed."""

import logging
import re
from functools import lru_cache
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from cpp_gis.arrays import Bools, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.geodesy import Geometries
from cpp_gis.files.layers import STACKED_SPOTS, simple_parts
from cpp_gis.streets import profiles
from cpp_gis.streets.layers import assumptions, oneways, unread
from cpp_gis.streets.layers.attributes import ID_COLUMNS, NAME_COLUMNS, Attributes, Row
from cpp_gis.streets.layers.dialects import NO_STREET, Dialect
from cpp_gis.streets.layers.levels import read_levels
from cpp_gis.streets.layers.oneways import Oneways
from cpp_gis.streets.layers.options import LayerOptions
from cpp_gis.streets.layers.roundabouts import polygon_rings
from cpp_gis.streets.layers.tagging import is_known_class, read_tags
from cpp_gis.streets.links import Street, check_link_count, street_from_tags
from cpp_gis.streets.model import MOTOR, Profile
from cpp_gis.streets.vehicle import VehicleProfile

log = logging.getLogger(__name__)

# More than the combinations of a city's codes, and little memory where every line has tags of its own.
JUDGEMENTS_KEPT = 4096
# The rules judge a line of unknown class as this, which every profile may use.
ORDINARY_STREET = "residential"


class Described(NamedTuple):
    """For each simple line: its street, its feature's own cells, and the levels of its two ends.

    A line ``is_barred`` if no option can open it, as steps are to a car.
    """

    lines: Geometries
    streets: list[Street]
    cells: list[Row]
    end_levels: Ints
    is_barred: Bools
    warnings: list[str]


def describe(
    layer: gpd.GeoDataFrame, dialect: Dialect, profile: Profile, options: LayerOptions, source: str
) -> Described:
    """Take the features apart into lines, and apply the profile's rules to each."""
    stacked_spots = layer.attrs.get(STACKED_SPOTS, 0)
    layer, table = dialect.unpack(layer)
    tagging = read_tags(table, dialect)
    lines, feature, is_outline, warnings = _lines(layer, tagging.tags, source)
    levels = read_levels(table)
    directions = _oneways(table, dialect, tagging.is_osm, profile, options)
    meanings = [directions.meanings[row] for row in feature]
    for line in np.flatnonzero(is_outline):
        # A code refers to the way that a line is drawn, and an outline was turned to run with the traffic.
        meanings[line] = oneways.CLOSED if meanings[line] == oneways.CLOSED else oneways.FORWARD
    meanings, guessed = oneways.along_lines(meanings, lines)

    names, ids = _names(table, options), _ids(layer, table)
    streets, closed = [], []
    # Most lines of a city's layer have the same few tags, so each set is judged once.
    judge = lru_cache(JUDGEMENTS_KEPT)(lambda tags: _judged(dict(tags), profile))
    for row, meaning in zip(feature.tolist(), meanings, strict=True):
        tags = _with_direction(tagging.tags[row], meaning, tagging.is_osm)
        street, reason = judge(tuple(tags.items()))
        streets.append(street._replace(source_id=ids[row], name=names[row]))
        closed.append(reason)
    is_barred = np.array(
        [street.role == "on_request" and not (street.forward or street.backward) for street in streets]
    )

    warnings += tagging.warnings + assumptions.closed_warning(closed, profile, source)
    warnings += assumptions.guessed_direction_warning([streets[line] for line in guessed])
    if caveat := dialect.caveats.get(profile):
        warnings.append(caveat)
    if profile != "walk":
        # OpenStreetMap leaves the tag off a two-way street.
        ordinary = [] if tagging.is_osm else assumptions.needing_direction(streets, feature)
        warnings += _direction_warnings(table, directions, ordinary, dialect, options)
        warnings += [] if dialect.holds_tags else assumptions.two_way_roundabouts_warning(streets)
    # OpenStreetMap's lines share a vertex only where they do meet.
    if not levels.any() and (options.join_crossings or not tagging.is_osm):
        warnings += unread.level_warnings(table, stacked_spots)
    if not dialect.is_from_osm:
        served = [table.rows[row] for row, reason in zip(feature, closed, strict=True) if not reason]
        used = {*tagging.columns, *directions.columns}
        warnings += unread.rule_warnings(Attributes(served, table.columns), used, profile)
    cells = [table.rows[row] for row in feature]
    return Described(lines, streets, cells, _end_levels(levels, feature), is_barred, warnings)


def no_lines(layer: gpd.GeoDataFrame, source: str) -> InputError:
    """Make the error for a layer without a line of any length."""
    kinds = " and ".join(sorted(set(layer.geom_type))) or "no"
    return InputError(
        f"{source} has no street lines (it has {kinds} features). Give a layer of street centre lines; "
        f"polygons belong in {spelled('area')}."
    )


def _lines(
    layer: gpd.GeoDataFrame, tags: list[Row], source: str
) -> tuple[Geometries, Ints, Bools, list[str]]:
    """Return the simple lines, the feature of each, which are outlines of polygons, and warnings."""
    shapes = layer.geometry.to_numpy()
    lines, feature = simple_parts(shapes, "lines")
    is_roundabout = np.array(list(map(profiles.is_roundabout, tags)), bool)
    rings, ring_feature, warnings = polygon_rings(shapes, is_roundabout, lines)
    is_outline = np.repeat([False, True], [len(lines), len(rings)])
    lines, feature = np.concatenate([lines, rings]), np.concatenate([feature, ring_feature])
    has_length = shapely.length(lines) > 0
    if not has_length.any():
        raise no_lines(layer, source)
    check_link_count(int(has_length.sum()))
    if left_out := len(layer) - len(np.unique(feature[has_length])):
        warnings.append(f"Left out {counted(left_out, 'feature')} without a line.")
    return lines[has_length], feature[has_length], is_outline[has_length], warnings


def _end_levels(levels: Ints, feature: Ints) -> Ints:
    """Give levels to the ends of lines. The parts of a feature meet at the level of its start."""
    is_last = np.diff(feature, append=-1) != 0
    return np.column_stack([levels[feature, 0], levels[feature, is_last.astype(int)]])


def _names(table: Attributes, options: LayerOptions) -> list[str]:
    chosen = options.name_column
    column = table.first(*NAME_COLUMNS) if chosen is None else table.chosen(chosen, "name_column")
    if column:
        log.info("Street names come from the column %r", column)
    else:
        log.info(
            "The layer has no name column that is recognised; choose one with %s", spelled("name_column")
        )
    return [re.sub(r";(?=\S)", " / ", cell) for cell in table.cells(column)]


def _ids(layer: gpd.GeoDataFrame, table: Attributes) -> list[str]:
    labels = ("/".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in layer.index)
    return [cell or label for cell, label in zip(table.cells(table.first(*ID_COLUMNS)), labels, strict=True)]


def _oneways(
    table: Attributes, dialect: Dialect, is_osm: bool, profile: Profile, options: LayerOptions
) -> Oneways:
    if options.oneway_column is not None:
        column = table.chosen(options.oneway_column, "oneway_column")
        if column is None:
            return Oneways([oneways.NO_COLUMN] * len(table.rows))
    elif dialect.holds_tags and not options.oneway_values and oneways.holds_oneway_tags(table):
        return Oneways([""] * len(table.rows), ("oneway",))
    else:
        column = table.first(dialect.oneway.column) if dialect.oneway else None
        column = column or oneways.find_oneway_column(table, dialect.is_from_osm)
    if column is None and options.oneway_values:
        raise InputError(
            f"{spelled('oneway_values')} needs the column of those codes: name it with "
            f"{spelled('oneway_column')}. The columns are: {listing(table.columns, 60) or 'none'}."
        )
    if column is None or profile == "walk":
        return Oneways(["" if dialect.is_from_osm else oneways.NO_COLUMN] * len(table.rows))
    read = oneways.read_oneways(table, column, dialect.oneway, options.oneway_values)
    return read if dialect.name else oneways.with_second_column(table, read, is_osm)


def _with_direction(tags: Row, meaning: str, is_osm: bool) -> Row:
    """Add a line's direction. Where none is given, only OpenStreetMap's own motorways imply one."""
    if meaning == oneways.NO_COLUMN or not (meaning or is_osm):
        meaning = oneways.FORWARD if profiles.is_roundabout(tags) else oneways.BOTH
    return tags | {"oneway": meaning} if meaning else tags


def _judged(tags: Row, profile: Profile) -> tuple[Street, str]:
    """Return a line's street, and why it is closed if it is. A layer is a choice, so all else is served."""
    barred = Street("", tags, "", False, False, "on_request")
    if tags.get("oneway") == oneways.CLOSED:
        return barred, "no traffic"
    highway = tags["highway"] if is_known_class(tags.get("highway", "")) else ORDINARY_STREET
    judged = tags | {"highway": highway}
    if tags.get("service") != "emergency_access":
        # A driveway or a parking aisle is no through route, but it is legal.
        judged.pop("service", None)
    if street := street_from_tags("", judged, VehicleProfile(profile)):
        street = street._replace(tags=tags, cost_factor=1.0)
        if street.role == "on_request" and profile not in MOTOR:
            return street, "too difficult"
        return street._replace(role="usable" if street.last_resort == "trunk" else "served"), ""
    is_class_open = profiles.role({"highway": highway}, profile)
    reason = "no access" if is_class_open else "no street" if highway == NO_STREET else highway
    permitted = street_from_tags("", judged, VehicleProfile(profile, permits={"highway": {highway}}))
    return permitted._replace(tags=tags, role="on_request") if permitted else barred, reason


def _direction_warnings(
    table: Attributes, directions: Oneways, rows: list[int], dialect: Dialect, options: LayerOptions
) -> list[str]:
    if not directions.columns:
        return [] if options.oneway_column else [oneways.no_column_warning(table)]
    warnings = oneways.empty_cells_warning(directions, rows)
    if not dialect.name:
        warnings += unread.direction_warnings(table, oneways.unread_direction_columns(table, directions))
    if not (dialect.name or options.oneway_column):
        warnings += oneways.contradiction_warnings(table, directions)
    return warnings
