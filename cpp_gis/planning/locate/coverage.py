"""How much of each link some lines cover.

A stretch is a row of three numbers: a passage, and from where to where it is covered, both in
metres from the link's tail and the lesser first.
"""

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.geodesy import Geometries
from cpp_gis.planning.locate.link_index import LinkIndex, Segments

# A line runs along a link, rather than across it, up to this angle.
ALONG_DEGREES = 35.0
# Two links this near to each other are one road, if they keep so for this length or this share of the
# shorter. A slip road parts sooner.
COPY_WITHIN_M, COPY_M, COPY_SHARE = 4.0, 60.0, 0.7
COPY_PIECE_M, END_M = 8.0, 0.01
LEVEL_KEYS = ["layer", "bridge", "tunnel"]
# Lines this near to each other are the same, but for the rounding of their coordinates.
SAME_LINE_M = 0.05
# A link shorter than this is lost in a receiver's noise.
TINY_M = 8.0


def stretches_along(
    index: LinkIndex, lines: Geometries, radius_m: float, piece_m: float, source_ids: pd.Series | None = None
) -> Floats:
    """Give each piece of some projected lines to the nearest link that runs the same way.

    Of links that lie on each other, it goes to one that has its line's id among the ``source_ids``.
    """
    pieces = Segments.of(shapely.segmentize(lines, piece_m))
    near = parallel_links(index, pieces, radius_m)
    if source_ids is not None:
        link_id = index.streets.links["source_id"].to_numpy()[near["link"]]
        is_other = link_id != source_ids.to_numpy()[pieces.line[near["point"]]]
        near = near.iloc[np.argsort(near["distance_m"].to_numpy() + SAME_LINE_M * is_other, kind="stable")]
    near = near.drop_duplicates("point")
    half = pieces.length_m[near["point"]] / 2
    passage = 2 * near["link"] + (near["cosine"] < 0)
    return np.column_stack([passage, near["along_m"] - half, near["along_m"] + half]).astype(float)


def parallel_links(index: LinkIndex, pieces: Segments, radius_m: float) -> pd.DataFrame:
    """List as `LinkIndex.near` does the links that run beside each piece, with their ``cosine``."""
    near = index.near(pieces.points_at(0.5), radius_m)
    near["cosine"] = (pieces.direction[near["point"]] * near[["east", "north"]].to_numpy()).sum(axis=1)
    return near[near["cosine"].abs() > np.cos(np.radians(ALONG_DEGREES))]


def covered_m(index: LinkIndex, stretches: Floats, *, by_direction: bool = False) -> Floats:
    """Return the metres of each link that are covered at least once, forward and backward.

    Unless ``by_direction``, a stretch counts for both.
    """
    if not by_direction:
        stretches = np.vstack([stretches, stretches])
        stretches[:, 0] = stretches[:, 0] // 2 * 2 + (np.arange(len(stretches)) >= len(stretches) / 2)
    passage = stretches[:, 0].astype(np.int64)
    # With the passages laid end to end, one running maximum finds the overlaps of them all.
    spans = _end_to_end(index, passage[:, None], stretches[:, 1:])
    order = np.argsort(spans[:, 0])
    begin, end = spans[order].T
    reached = np.maximum.accumulate(np.r_[0, end])
    new = reached[1:] - np.maximum(begin, reached[:-1])
    return np.bincount(passage[order], new, 2 * len(index.lines)).astype(float).reshape(-1, 2)


def times_covered(index: LinkIndex, stretches: Floats, passages: Ints, along_m: Floats) -> Ints:
    """Count the stretches that hold each of some places, given in metres from their link's tail."""
    begins, ends = np.sort(_end_to_end(index, stretches[:, :1].astype(np.int64), stretches[:, 1:]), axis=0).T
    places = _end_to_end(index, passages, along_m)
    return np.asarray(np.searchsorted(begins, places, "right") - np.searchsorted(ends, places))


def _end_to_end(index: LinkIndex, passages: Ints, along_m: Floats) -> Floats:
    """Place points of passages on one line, on which the passages follow each other with gaps between."""
    return np.asarray(
        np.clip(along_m, 0, index.length_m[passages // 2]) + (index.length_m.max() + 1) * passages
    )


def stretches_of_tiny_links(index: LinkIndex, stretches: Floats) -> Floats:
    """Return the tiny links that the stretches reach, except those that lead on to a street not reached.

    No track can show whether it entered one, and nobody should have to come back for it alone.
    """
    links = index.streets.links
    ends, link = links[["tail", "head"]].to_numpy(), stretches[:, 0].astype(np.int64) // 2
    reached = np.r_[
        ends[link[stretches[:, 1] <= 0], 0], ends[link[stretches[:, 2] >= index.length_m[link]], 1]
    ]
    is_reached = np.isin(ends, reached)
    leads_on = np.isin(ends, ends[np.asarray(links["role"] == "served") & (index.length_m >= TINY_M)])
    is_done = (index.length_m < TINY_M) & is_reached.any(axis=1) & (is_reached | ~leads_on).all(axis=1)
    passages = np.flatnonzero(np.repeat(is_done, 2))
    return np.column_stack([passages, np.zeros(len(passages)), np.full(len(passages), TINY_M)])


def stretches_of_copies(index: LinkIndex, stretches: Floats, *, identical: bool = False) -> Floats:
    """Return what the stretches cover of second copies of their links, as of a road that is drawn twice.

    ``identical`` copies are those that neither their line nor their id tells apart.
    """
    links = np.unique(stretches[:, 0].astype(np.int64) // 2)
    pieces = Segments.of(shapely.segmentize(index.lines[links], COPY_PIECE_M))
    within_m = SAME_LINE_M if identical else COPY_WITHIN_M
    near = parallel_links(index, pieces, within_m).drop_duplicates(["point", "link"])
    piece, copy, along_m = (near[column].to_numpy() for column in ("point", "link", "along_m"))
    link, is_reversed = links[pieces.line[piece]], near["cosine"].to_numpy() < 0
    # The next link of a street is near too, but only with its end.
    is_beside = (copy != link) & (along_m > END_M) & (along_m < index.length_m[copy] - END_M)
    _, pair = np.unique(link * len(index.lines) + copy, return_inverse=True)
    beside_m = np.bincount(pair, pieces.length_m[piece] * is_beside)[pair]
    is_long = beside_m >= np.minimum(
        COPY_M, COPY_SHARE * np.minimum(index.length_m[link], index.length_m[copy])
    )
    legal = index.streets.links[["forward", "backward"]].to_numpy(bool)
    # Nor are the two sides of a divided road copies, or a bridge and the street beneath it.
    shares_direction = (legal[link] & np.where(is_reversed[:, None], legal[copy, ::-1], legal[copy])).any(
        axis=1
    )
    is_level = np.ones(len(link), bool)
    for key in index.streets.tags.columns.intersection(LEVEL_KEYS):
        level = index.streets.tags[key].to_numpy(object, na_value="")
        level = np.where(np.isin(level, ["no", "0", "F"]), "", level)
        is_level &= level[link] == level[copy]
    is_copy = is_beside & is_long & shares_direction & is_level
    if identical:
        source_id = index.streets.links["source_id"].to_numpy()
        is_copy &= source_id[link] == source_id[copy]

    half_m, found = pieces.length_m[piece] / 2, []
    for backward in (0, 1):
        is_covered = times_covered(index, stretches, 2 * link + backward, pieces.along_m[piece] + half_m) > 0
        rows = np.column_stack([2 * copy + (is_reversed ^ backward), along_m - half_m, along_m + half_m])
        found.append(rows[is_copy & is_covered])
    return np.vstack(found)
