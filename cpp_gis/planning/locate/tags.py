"""Links by their tags, as in selectors of the form ``key=value[,value…]``."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import composed
from cpp_gis.planning.warnings import warn
from cpp_gis.streets.links import street_from_tags
from cpp_gis.streets.model import Streets
from cpp_gis.streets.vehicle import VehicleProfile

# These work for every source, whatever it calls its own columns.
COMMON_COLUMNS = ("name", "ref", "highway", "source_id")
SUGGESTIONS = 6


def split_selector(selector: str) -> tuple[str, str]:
    """Return the key of a selector, and the text of its values."""
    key, _, text = composed(selector).partition("=")
    return key.strip(), text.strip()


def match_tags(streets: Streets, option: str, selector: str) -> Bools:
    """Find the links that a selector names, and warn of those of its values that name none."""
    key, cells, unmatched = named_cells(streets, option, selector)
    links = tag_is(streets, key, cells)
    if not links.any():
        why = _why_no_link(streets, option, selector, key, cells)
        if option == "serve":
            raise InputError(why)
        unmatched.append(why)
    warn(*unmatched)
    return links


def named_cells(streets: Streets, option: str, selector: str) -> tuple[str, set[str], list[str]]:
    """Return the key and the whole values that a selector names, on closed ways and on nodes too.

    Also return a message for each of its values that the map lacks. It is an error if it lacks them all.
    """
    key, text = split_selector(selector)
    column = tag_column(streets, key)
    key = key if column is None else str(column.name)
    cells = {tags[key] for tags in _raw_tags(streets) if key in tags}
    if column is None and not cells:
        keys = {*COMMON_COLUMNS, *streets.tags.columns, *(key for tags in _raw_tags(streets) for key in tags)}
        raise InputError(
            f"{spelled(option)} {selector!r}: no street has the tag or column {key!r}. {_near(key, keys)}"
        )
    cells.update(() if column is None else column.dropna().unique())
    if key == "source_id" and streets.origin:
        cells.update(map(str, streets.origin.data.ways))

    # A cell such as "A1;B2" holds each of its values.
    holds = {cell: {cell, *map(str.strip, cell.split(";"))} for cell in cells if cell}
    known = set().union(*holds.values())
    values = (
        known if text == "*" else {text} if text in known else {value.strip() for value in text.split(",")}
    )
    values = {spelling for value in values for spelling in _spellings(value, known)}
    if not values & known:
        raise InputError(f"{spelled(option)} {selector!r} matches no street. {_near(text, known)}")
    unmatched = [
        f"{spelled(option)}: no street has {key}={value}. {_near(value, known)}"
        for value in sorted(values - known)
    ]
    return key, {cell for cell, held in holds.items() if held & values}, unmatched


def _spellings(value: str, known: set[str]) -> list[str]:
    """List the ways in which the map capitalises a truth value."""
    is_truth = value.lower() in ("true", "false", "yes", "no")
    # GDAL reads a column of truth values as numbers if it has empty cells.
    if is_truth and known <= {"0", "1"}:
        return ["1" if value.lower() in ("true", "yes") else "0"]
    return [word for word in known if is_truth and word.lower() == value.lower()] or [value]


def _raw_tags(streets: Streets) -> Iterator[Mapping[str, str]]:
    if streets.origin:
        yield from (way.tags for way in streets.origin.data.ways.values())
        yield from streets.origin.data.node_tags.values()


def _why_no_link(streets: Streets, option: str, selector: str, key: str, cells: set[str]) -> str:
    ways = streets.origin.data.ways if streets.origin else {}
    closed = {str(number): way.tags for number, way in ways.items()}
    closed = {
        way: tags for way, tags in closed.items() if (way if key == "source_id" else tags.get(key)) in cells
    }
    start = f"{spelled(option)} {selector!r} names only"
    if not closed:
        return f"{start} nodes, not streets."
    why = f"{start} ways that are closed to the {streets.profile} profile, or whose nodes the map lacks."
    if option != "serve":
        return why
    for way, tags in closed.items():
        for permit, permits in (
            (selector, {key: cells}),
            (f"highway={tags['highway']}", {"highway": {tags["highway"]}}),
        ):
            if street_from_tags(way, tags, VehicleProfile(streets.profile, permits=permits)):
                return f"{why} If you may use them, add {spelled('allow', permit)}."
    return f"{why} Try another {spelled('profile')}."


def tag_is(streets: Streets, key: str, values: Iterable[str]) -> Bools:
    """Find the links on which a tag has one of these values."""
    column = tag_column(streets, key)
    return np.zeros(len(streets.links), bool) if column is None else np.asarray(column.isin(values))


def tag_column(streets: Streets, key: str) -> pd.Series | None:
    """Return each link's value of a tag or column, in any letter case, or None if there is no such."""
    if key in streets.tags:
        return streets.tags[key]
    if key in COMMON_COLUMNS:
        return streets.links[key]
    matching = [name for name in streets.tags.columns if name.casefold() == key.casefold()]
    return streets.tags[matching[0]] if matching else None


def _near(text: str, known: Iterable[str]) -> str:
    spelling = {word.casefold(): word for word in sorted(known)}
    wanted = text.casefold()
    near = get_close_matches(wanted, spelling, SUGGESTIONS) + [word for word in spelling if wanted in word]
    shown = list(dict.fromkeys(near or spelling))[:SUGGESTIONS]
    listed = ", ".join(repr(spelling[word]) for word in shown)
    return f"Near matches: {listed}." if near else f"Among those present: {listed or 'none'}."
