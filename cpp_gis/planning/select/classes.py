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
from cpp_gis.planning.locate.tags import split_selector
from cpp_gis.planning.model.network import either_way
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.warnings import warn


def with_classes(work: Work, index: LinkIndex, options: Options) -> Work:
    """Put each link in the first class that names it, or else in the last."""
    if not options.first:
        return work
    rest = len(options.first)
    priority = np.full(len(work.wanted), rest)
    for number, selector in enumerate(options.first):
        if work.stops and (is_named := _named_stops(work.stops, selector)).any():
            links = np.isin(np.arange(len(priority)), work.stops.link[is_named])
        else:
            links = resolve(index, "first", [selector], options.address_column).links
        links &= (priority == rest) & either_way(work.wanted)
        priority[links] = number
        if not links.any():
            others = " that is not in an earlier class" if number else ""
            warn(f"{spelled('first')} {describe(selector)} names nothing to serve{others}.")
    names = (_name(selector, number) for number, selector in enumerate(options.first, 1))
    return replace(work, priority=priority, classes=(*names, "the rest"))


def _named_stops(stops: Stops, selector: Any) -> Bools:
    """Find the stops that a selector of the form ``column=value`` names."""
    key, text = split_selector(selector) if is_tag(selector) else ("", "")
    column = column_named(stops.rows.columns, key) if key else None
    if column is None:
        return np.zeros(len(stops.rows), bool)
    cells = stops.rows[column].fillna("").str.strip()
    is_named = cells != "" if text == "*" else cells.isin([text, *map(str.strip, text.split(","))])
    return np.asarray(is_named, bool)


def _name(selector: Any, number: int) -> str:
    """A path is left out, since the summary may be passed on."""
    return selector if isinstance(selector, str) and not is_path(selector) else f"class {number}"
