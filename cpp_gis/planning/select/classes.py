"""The classes of ``--first``: what each route serves before anything else."""

from dataclasses import replace
from typing import Any

import numpy as np

from cpp_gis.arrays import Bools
from cpp_gis.errors import spelled
from cpp_gis.files.columns import column_named
from cpp_gis.options.table import Options
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.selectors import describe, is_path, is_tag, resolve
from cpp_gis.planning.locate.tags import split_selector, tag_column
from cpp_gis.planning.model.network import either_way
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.warnings import warn


def with_classes(work: Work, index: LinkIndex, options: Options) -> Work:
    """Put each link, and each point to visit, in the first class that names it, or else in the last."""
    if not options.first:
        return work
    rest = len(options.first)
    stops = work.stops
    of_link = np.full(len(work.wanted), rest)
    of_stop = np.full(len(stops.link) if stops else 0, rest)
    for number, selector in enumerate(options.first):
        links, points = _named(index, stops, selector, options.address_column)
        links &= (of_link == rest) & either_way(work.wanted)
        points &= of_stop == rest
        of_link[links] = number
        of_stop[points] = number
        if not links.any() and not points.any():
            others = " that is not in an earlier class" if number else ""
            warn(f"{spelled('first')} {describe(selector)} names nothing to serve{others}.")
    names = (_name(selector, number) for number, selector in enumerate(options.first, 1))
    stops = stops and replace(stops, priority=of_stop)
    return replace(work, priority=of_link, stops=stops, classes=(*names, "the rest"))


def _named(
    index: LinkIndex, stops: Stops | None, selector: Any, address_column: str | None
) -> tuple[Bools, Bools]:
    """Find the links, and the points to visit, that a selector names."""
    is_named = _named_stops(stops, selector) if stops else None
    # On a day without such stops the class is empty, unless the streets have the column too.
    if (
        stops
        and is_named is not None
        and (is_named.any() or tag_column(index.streets, split_selector(selector)[0]) is None)
    ):
        links = np.isin(np.arange(len(index.streets.links)), stops.link[is_named & ~stops.is_point])
        return links, is_named & stops.is_point
    links = resolve(index, "first", [selector], address_column).links
    return links, links[stops.link] & (stops.link >= 0) & stops.is_point if stops else np.zeros(0, bool)


def _named_stops(stops: Stops, selector: Any) -> Bools | None:
    """Find the stops that a selector of the form ``column=value`` names, if they have that column."""
    key, text = split_selector(selector) if is_tag(selector) else ("", "")
    column = column_named(stops.rows.columns, key) if key else None
    if column is None:
        return None
    cells = stops.rows[column].fillna("").str.strip()
    is_named = cells != "" if text == "*" else cells.isin([text, *map(str.strip, text.split(","))])
    return np.asarray(is_named, bool)


def _name(selector: Any, number: int) -> str:
    """A path is left out, since the summary may be passed on."""
    return selector if isinstance(selector, str) and not is_path(selector) else f"class {number}"
