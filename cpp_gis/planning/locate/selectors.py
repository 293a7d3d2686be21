"""What options such as ``--serve`` and ``--avoid`` name: tags, addresses, tables, or geometry."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.geodesy import LON_LAT, Geometries
from cpp_gis.files.layers import LAYER_MARK, simple_parts
from cpp_gis.files.points import Sheet, read_sheet, sheet_of_address
from cpp_gis.options.kinds import is_point
from cpp_gis.planning.locate import shapes
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.sites import Sites, locate
from cpp_gis.planning.locate.stops import STOP_WITHIN_M, can_stop, is_usable, snap
from cpp_gis.planning.locate.tags import match_tags
from cpp_gis.planning.warnings import warn
from cpp_gis.units import parse_point

# "stops.csv" is a file, even if it is missing, but "Hauptstr.5" and "Via G.Verdi" are addresses.
_FILE_NAME = re.compile(r"\.([a-z][a-z0-9]{1,9}|[A-Z][A-Z0-9]{2,9})$|^[.~]?[/\\]|\\")


@dataclass
class Selected:
    """The links that an option's selectors name, and apart from them the rows that are stops."""

    links: Bools
    sites: list[Sites] = field(default_factory=list)


def resolve(
    index: LinkIndex, option: str, selectors: Sequence[Any], address_column: str | None = None
) -> Selected:
    """Add up the selectors of an option. One that matches nothing is an error."""
    selected = Selected(np.zeros(len(index.streets.links), bool))
    for selector in selectors:
        if is_tag(selector) and option == "visit":
            raise InputError(
                f"{spelled(option)} takes points and addresses, and {selector!r} is neither. "
                f"For streets, give {spelled('serve', selector)}."
            )
        if is_tag(selector):
            selected.links |= match_tags(index.streets, option, selector)
        else:
            _add_sheet(selected, index, option, selector, _read(option, selector, address_column))
    return selected


def is_tag(selector: Any) -> bool:
    """Say whether a selector is ``key=value``, and not a file of that name."""
    return isinstance(selector, str) and "=" in selector and not is_path(selector)


def is_path(text: str | os.PathLike[str]) -> bool:
    """Say whether a file or folder has this name. Any text may be tried, however long."""
    return os.path.exists(os.path.expanduser(str(text).partition(LAYER_MARK)[0]))  # noqa: PTH110, PTH111


def is_address(selector: Any) -> bool:
    """Say whether a value is text that names neither a point nor a file."""
    if not isinstance(selector, str) or is_point(selector) or is_path(selector):
        return False
    return not _FILE_NAME.search(selector.partition(LAYER_MARK)[0])


def _add_sheet(selected: Selected, index: LinkIndex, option: str, selector: Any, sheet: Sheet) -> None:
    sites = locate(index, option, _point_rows(sheet))
    links = _by_lines(index, option, simple_parts(sheet.geometry, "lines")[0])
    links |= _by_polygons(index, option, simple_parts(sheet.geometry, "polygons")[0])
    if option != "visit":
        links[sites.whole] = True
    elif links.any():
        raise InputError(
            f"{spelled(option)} {describe(selector)} has lines or polygons, which are no stops. "
            f"Give their points, or serve their streets with {spelled('serve')}."
        )
    # A point that closes or opens a street is no stop, and may well lie on a motorway or in a tunnel.
    are_stops = option not in ("avoid", "allow")
    allowed = is_usable(index.streets) & (can_stop(index.streets) | (not are_stops))
    snapped = snap(index, sites, allowed, are_stops)["link"].to_numpy()
    if not (links.any() or (snapped >= 0).any()):
        why = _why_no_street(index, option, selector, sheet, sites)
        raise InputError(f"{spelled(option)} {describe(selector)} matches no street. {why}")
    # Among lines or polygons, a feature without geometry is no stop.
    has_stops = option in ("serve", "visit")
    if has_stops and not shapely.is_missing(sites.points).all():
        selected.sites.append(sites)
    elif len(lost := np.flatnonzero(sites.problem != "")):
        warn(
            f"{spelled(option)} {describe(selector)}: left out {counted(len(lost), 'row')} without a place "
            f"({listing(sites.rows.index[lost])}). The first: {sites.problem[lost[0]]}"
        )
    if not has_stops:
        links[snapped[snapped >= 0]] = True
    selected.links |= links


def _point_rows(sheet: Sheet) -> Sheet:
    """Keep a row for each point, and the rows that have no geometry."""
    points, row = simple_parts(sheet.geometry, "points")
    missing = np.flatnonzero(shapely.is_missing(sheet.geometry))
    rows = np.r_[row, missing]
    points = np.r_[points, sheet.geometry[missing]]
    order = np.argsort(rows, kind="stable")
    return replace(sheet.take(rows[order].tolist()), geometry=points[order])


def _by_lines(index: LinkIndex, option: str, lines: Geometries) -> Bools:
    if len(lines) == 0:
        return np.zeros(len(index.lines), bool)
    return shapes.barred(index, lines) if option == "avoid" else shapes.along(index, lines)


def _by_polygons(index: LinkIndex, option: str, polygons: Geometries) -> Bools:
    if len(polygons) == 0:
        return np.zeros(len(index.lines), bool)
    if option == "avoid":
        return shapes.entering(index, polygons)
    if option == "skip":
        return shapes.in_area(index, polygons, grown_m=0)
    return np.asarray(shapes.in_area(index, polygons) & (index.streets.links["role"] == "served"))


def _read(option: str, selector: Any, address_column: str | None) -> Sheet:
    if is_address(selector):
        return sheet_of_address(selector)
    if is_point(selector):
        lat, lon = parse_point(selector)
        selector = pd.DataFrame({"lat": [lat], "lon": [lon]})
    if isinstance(selector, shapely.Geometry):
        selector = gpd.GeoSeries([selector], crs=LON_LAT)
    is_file = isinstance(selector, str | os.PathLike)
    if not (is_file or isinstance(selector, pd.DataFrame | gpd.GeoSeries)):
        raise InputError(
            f"{spelled(option)} takes key=value, a point, an address, a path, a table or geometry, "
            f"not {describe(selector)}."
        )
    return read_sheet(selector, address_column)


def describe(selector: Any) -> str:
    """Name an option's value in a message."""
    is_short = isinstance(selector, str | os.PathLike) or is_point(selector)
    return repr(str(selector)) if is_short else f"a {type(selector).__name__}"


def _why_no_street(index: LinkIndex, option: str, selector: Any, sheet: Sheet, sites: Sites) -> str:
    places = shapely.get_coordinates(np.r_[sheet.geometry, sites.points])
    if is_address(selector) and not len(places):
        why = f"It is neither key=value nor a file. As an address: {sites.problem[0]}"
        by_name = f" To choose every street of a name, write {spelled(option, f'name={selector}')}."
        return why if re.search(r"\d", selector) else why + by_name
    if sites.found is not None and sites.problem.all():
        return f"No address was found. Row {sites.rows.index[0]}: {sites.problem[0]}"
    if sites.found is not None:
        return f"No street that is open to this profile is within {STOP_WITHIN_M:.0f} m."
    if not len(places):
        return "It holds no geometry."
    lon, lat = places[0]
    return (
        f"It begins at {lat:.5f},{lon:.5f}, and the streets lie around "
        f"{index.projection.lat:.5f},{index.projection.lon:.5f}. A point must be within "
        f"{STOP_WITHIN_M:.0f} m of a street. Are latitude and longitude swapped?"
    )
