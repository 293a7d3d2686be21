"""What recorded tracks, photos and earlier tours have covered."""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import spelled
from cpp_gis.files.tracks import Segment
from cpp_gis.planning.earlier.records import PlanRecord, VisitedStops
from cpp_gis.planning.earlier.sources import read_source
from cpp_gis.planning.locate.coverage import (
    SAME_LINE_M,
    covered_m,
    stretches_along,
    stretches_of_copies,
    stretches_of_tiny_links,
    times_covered,
)
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.selectors import describe
from cpp_gis.planning.model.network import Pieces
from cpp_gis.planning.warnings import warn

log = logging.getLogger(__name__)

# An earlier tour lies on its streets, unless the map has been redrawn a little since.
TOUR_WITHIN_M, TOUR_PIECE_M = 5.0, 20.0
# A link is done if no more than a tenth is missing. People also turn round in sight of a dead end,
# so a few metres may be missing even if that is a larger share.
MISSING_SHARE = 0.1
MISSING_M, MISSING_SHARE_IF_SHORT = 25.0, 0.4
# Passes are counted at these shares of a link's length.
COUNTED_AT = np.array([0.11, 0.31, 0.51, 0.71, 0.91])
# Whether service breaks off at the end of a line is judged this far to either side.
BESIDE_END_M = 0.5
PROGRESS_SEGMENTS = 25


class Followed(NamedTuple):
    """An earlier plan.

    Attributes
    ----------
    stretches, copies
        What it served, and what that covers of second copies of the same roads.
    ends
        The first and last points of its serving lines, in metres.
    visited
        Its stops, if it says.
    """

    stretches: Floats
    copies: Floats
    ends: Floats
    visited: VisitedStops | None


@dataclass(frozen=True, eq=False)
class Done:
    """The earlier ``plans``, and the stretches that tracks and photos have ``tracked``."""

    index: LinkIndex
    plans: list[Followed]
    tracked: Floats

    @cached_property
    def served(self) -> Floats:
        """The stretches that the plans have served."""
        return _stacked([plan.stretches for plan in self.plans])

    @cached_property
    def is_tracked(self) -> Bools:
        """Whether a track has been on each link."""
        return np.isin(np.arange(len(self.index.lines)), self.tracked[:, 0] // 2)

    @cached_property
    def _covered(self) -> Floats:
        tracked_copies = stretches_of_copies(self.index, self.tracked)
        return _stacked([self.served, *(plan.copies for plan in self.plans), self.tracked, tracked_copies])

    def passes(self, by_direction: bool, pieces: Pieces | None = None) -> Ints:
        """Count how often each link, or each piece of one, has been served forward and backward.

        Plans count each time that they served it. Tracks cannot tell service from deadhead, so a passage
        that needs them to be done counts once. Unless ``by_direction``, both columns count both directions.
        """
        count = len(self.index.lines)
        parent, span = pieces or (np.arange(count), np.tile([0.0, 1.0], (count, 1)))
        times = _times_served(self.index, self.served, by_direction, Pieces(parent, span))
        is_done = _is_done(self.index, self._covered, by_direction)[parent]
        is_piece = np.ptp(span, axis=1, keepdims=True) < 1
        # What a link may miss and still be done can be a whole piece, which a plan has left out on purpose.
        is_done &= ~is_piece | self.is_tracked[parent, None]
        return np.where(is_done, times.clip(1), times * is_piece)

    def breaks(self) -> tuple[Ints, Floats]:
        """Return the links and shares at which the plans' service breaks off, as it may at a depot."""
        ends = np.vstack([np.zeros((0, 2)), *(plan.ends for plan in self.plans)])
        # An end that is not exactly on a link was a junction of a map that has since been redrawn.
        near = self.index.near(ends, SAME_LINE_M)
        link = near["link"].to_numpy(np.int64)
        along_m = near["along_m"].to_numpy(float)
        length_m = self.index.length_m[link]
        passages = 2 * link[:, None] + np.arange(2)
        before, after = (
            times_covered(self.index, self.served, passages, along_m[:, None] + step_m)
            for step_m in (-BESIDE_END_M, BESIDE_END_M)
        )
        is_inside = np.minimum(along_m, length_m - along_m) > BESIDE_END_M
        is_break = is_inside & (before != after).any(axis=1)
        return link[is_break], along_m[is_break] / length_m[is_break]

    def without_listed_stops(self) -> "Done":
        """Leave out the plans that say which stops they visited."""
        return replace(self, plans=[plan for plan in self.plans if plan.visited is None])


def read_done(index: LinkIndex, values: Sequence[Any]) -> Done:
    """Match the values of ``--done`` to the links."""
    log.info("Matching what is done to the streets")
    seen: set[Path] = set()
    sources = [read_source(value, seen) for value in values]
    if not any(source.is_usable for source in sources):
        raise sources[0].errors[0]
    tracked = _tracked(index, [source.segments for source in sources])
    plans = []
    for value, source, own_tracked in zip(values, sources, tracked, strict=True):
        own = [_followed(index, plan) for plan in source.plans]
        plans += own
        warn(*source.warnings)
        warn(*(f"Left out of {spelled('done')}: {error}" for error in source.errors))
        has_lines = not source.plans or any(len(plan.served) for plan in source.plans)
        is_elsewhere = not (len(own_tracked) or any(len(plan.stretches) for plan in own))
        if source.is_usable and has_lines and is_elsewhere:
            warn(f"{spelled('done')} {describe(value)}: none of it lies on these streets.")
    tiny = stretches_of_tiny_links(index, _stacked(tracked))
    return Done(index, plans, _stacked([*tracked, tiny]))


def _followed(index: LinkIndex, plan: PlanRecord) -> Followed:
    if plan.served.empty:
        return Followed(_stacked([]), _stacked([]), np.zeros((0, 2)), plan.visited)
    lines = index.projection.to_metres(plan.served.geometry.to_numpy())
    ends = shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1]))
    source_ids = plan.served["source_id"]
    stretches = stretches_along(index, lines, TOUR_WITHIN_M, TOUR_PIECE_M, source_ids)
    # A plan that was made on this map says which of two links side by side it served.
    is_this_map = bool(source_ids.isin(index.streets.links["source_id"]).mean() > 0.5)
    copies = stretches_of_copies(index, stretches, identical=is_this_map)
    return Followed(stretches, copies, ends, plan.visited)


def _tracked(index: LinkIndex, sources: list[list[Segment]]) -> list[Floats]:
    """Return the stretches that the segments of each source cover."""
    if not any(sources):
        return [_stacked([])] * len(sources)
    # These import parts of SciPy that a plain tour need not wait for.
    from cpp_gis.planning.tracks.map_matching import match_track
    from cpp_gis.planning.tracks.photo_matching import match_photos
    from cpp_gis.planning.tracks.track_network import TrackNetwork

    network = TrackNetwork(index)
    numbers = itertools.count(1)
    total = sum(map(len, sources))

    def match(segment: Segment) -> Floats:
        if (number := next(numbers)) % PROGRESS_SEGMENTS == 0:
            log.info("Matching track %d of %d to the streets", number, total)
        points = index.projection.project(segment.lon_lat)
        is_placed = np.isfinite(points).all(axis=1)
        method = match_photos if segment.are_spots else match_track
        return method(network, points[is_placed], segment.time_s[is_placed])

    return [_stacked([match(segment) for segment in segments]) for segments in sources]


def _stacked(stretches: list[Floats]) -> Floats:
    return np.vstack([np.zeros((0, 3)), *stretches])


def _is_done(index: LinkIndex, stretches: Floats, by_direction: bool) -> Bools:
    length_m = index.length_m[:, None]
    missing_m = length_m - covered_m(index, stretches, by_direction=by_direction)
    allowed_m = np.clip(MISSING_M, MISSING_SHARE * length_m, None).clip(max=MISSING_SHARE_IF_SHORT * length_m)
    return np.asarray(missing_m <= allowed_m)


def _times_served(index: LinkIndex, stretches: Floats, by_direction: bool, pieces: Pieces) -> Ints:
    """Take the count that holds at all places but one, which may lie where two pieces of a tour meet."""
    parent, span = pieces
    along_m = index.length_m[parent, None] * (span[:, :1] + np.diff(span) * COUNTED_AT)
    times = times_covered(
        index, stretches, 2 * parent[:, None, None] + np.array([[0], [1]]), along_m[:, None]
    )
    return np.sort(times if by_direction else times + times[:, ::-1])[..., 1]
