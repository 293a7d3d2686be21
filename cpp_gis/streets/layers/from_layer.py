"""The lines of a street layer become links. All that the profile may use are served."""

import logging

import geopandas as gpd
import numpy as np
import pandas as pd

from cpp_gis.arrays import components
from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted, matching_columns
from cpp_gis.files.layers import read_layer
from cpp_gis.files.opening import FilePath
from cpp_gis.files.osm.data import CREDIT
from cpp_gis.streets.layers import overture
from cpp_gis.streets.layers.describing import Described, describe, no_lines
from cpp_gis.streets.layers.dialects import LAYER_NAMES, dialect_of
from cpp_gis.streets.layers.duplicates import doubled_warning, merge_twins
from cpp_gis.streets.layers.noding import Joining, node_lines
from cpp_gis.streets.layers.options import DEFAULT_SNAP_M, LayerOptions
from cpp_gis.streets.links import Lines, Street, check_link_count, fast_roads_warning, link_table, tag_table
from cpp_gis.streets.model import Profile, Streets
from cpp_gis.streets.vehicle import is_limit_key

log = logging.getLogger(__name__)

# A sound layer has a few strays at its edge. More suggests lines that are not joined.
MANY_PIECES = 20
LEAST_SHARE_IN_ONE_PIECE = 0.9


def streets_from_layer(
    given: FilePath | gpd.GeoDataFrame, profile: Profile, options: LayerOptions, source: str
) -> Streets:
    """Read a layer and join its lines into a network. ``source`` names it in messages."""
    layer = read_layer(given, "lines", usual_names=LAYER_NAMES, check_count=check_link_count)
    check_link_count(len(layer))
    dialect = dialect_of(layer)
    if dialect.name:
        log.info("The layer is recognised: %s", dialect.name)
    described = describe(layer, dialect, profile, options, source)
    streets, warnings = described.streets, described.warnings

    joining = Joining(
        DEFAULT_SNAP_M if options.snap is None else options.snap,
        options.join_crossings,
        only_loose_ends=dialect.is_from_osm and options.snap is None,
    )
    usable = np.flatnonzero(~described.is_barred)
    pieces = node_lines(described.lines[usable], described.end_levels[usable], joining)
    if all(streets[street].role == "on_request" for street in usable[pieces.street]):
        raise no_lines(layer, source)
    check_link_count(len(pieces.street))
    pieces = pieces._replace(street=usable[pieces.street])
    streets, joined, kept = merge_twins(streets, pieces, joining.reach_m)
    twins = sum(streets[street].role == "served" for street in np.delete(pieces.street, kept))
    if twins and not dialect.has_each_direction:
        warnings.append(f"Merged {counted(twins, 'duplicate line')}: a street drawn twice is served once.")

    lines = _with_barred(joined, described)
    links = link_table(streets, lines, profile)
    links["needs_permit"] = links["role"] == "on_request"
    served = np.flatnonzero(~links["needs_permit"])
    drawn = _with_barred(pieces.take(kept), described)
    if not dialect.is_from_osm:
        warnings += doubled_warning(
            links.iloc[served], described.end_levels[drawn.street[served]].max(axis=1)
        )
    warnings += fast_roads_warning(links.iloc[served], profile)
    warnings += _pieces_warning(links.iloc[served], joining, dialect.is_from_osm)
    is_osm = dialect.is_from_osm or matching_columns(layer.columns, ("osmid", "osmwayid", "highway"))
    return Streets(
        links,
        tag_table(_as_selectable(described), drawn),
        overture.turn_restrictions(layer, links, profile),
        profile,
        credit=CREDIT if is_osm else "",
        warnings=tuple(warnings),
    )


def _with_barred(lines: Lines, described: Described) -> Lines:
    """Add the barred lines, joined to nothing, so that a selector which names them still matches."""
    barred = np.flatnonzero(described.is_barred)
    tails = max(lines.tail.max(), lines.head.max()) + 1 + 2 * np.arange(len(barred))
    added = (barred, tails, tails + 1, described.lines[barred])
    return Lines._make(map(np.concatenate, zip(lines, added, strict=True)))


def _as_selectable(described: Described) -> list[Street]:
    """Give the streets their own cells back, and keep those translated tags that hide no column."""
    columns = {column.casefold() for cells in described.cells for column in cells}
    # Planning looks for limits on size under their exact keys.
    columns = {column for column in columns if not is_limit_key(column)}
    return [
        street._replace(tags={key: tag for key, tag in street.tags.items() if key not in columns} | cells)
        for street, cells in zip(described.streets, described.cells, strict=True)
    ]


def _pieces_warning(links: pd.DataFrame, joining: Joining, is_from_osm: bool) -> list[str]:
    junctions, ends = np.unique(links[["tail", "head"]].to_numpy().T, return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    lengths = np.bincount(components(len(junctions), tails, heads)[tails], links["length_m"])
    count, share = len(lengths), lengths.max() / lengths.sum()
    if count < MANY_PIECES and share >= LEAST_SHARE_IN_ONE_PIECE:
        return []
    # Where OpenStreetMap's lines cross without a vertex, one is a bridge.
    advice = (
        ""
        if joining.crossings or is_from_osm
        else f" If lines cross at junctions without a vertex, use {spelled('join_crossings')}."
    )
    return [
        f"The layer falls into {count:,} pieces, and the largest has {share:.0%} of its length. "
        f"Ends are joined only within {joining.snap_m:g} m; {spelled('snap')} sets that.{advice}"
    ]
