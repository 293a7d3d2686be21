"""Fit the streets to the vehicle: open what it has a permit for, and close what it is too large for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cpp_gis.errors import OptionError, spelled
from cpp_gis.options.option import Group
from cpp_gis.options.table import Options
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.selectors import is_tag, resolve
from cpp_gis.planning.locate.tags import COMMON_COLUMNS, named_cells, split_selector
from cpp_gis.planning.select.size_limits import with_limits
from cpp_gis.planning.warnings import warn
from cpp_gis.streets import profiles
from cpp_gis.streets.from_osm import is_as_read, with_rules_for
from cpp_gis.streets.links import street_from_tags
from cpp_gis.streets.model import MOTOR, Streets
from cpp_gis.streets.vehicle import VehicleProfile

# Streets that a program built for the first release lack these columns.
_DEFAULTS = {"last_resort": "", "forward_wait_s": 0.0, "backward_wait_s": 0.0}


def fit_to_vehicle(streets: Streets, options: Options) -> Streets:
    """Apply ``allow`` and the dimensions. The links gain ``forward_limit`` and ``backward_limit``."""
    dimensions = options.given_in(Group.VEHICLE)
    if dimensions and streets.profile not in MOTOR:
        raise OptionError(
            f"{spelled(next(iter(dimensions)))} is for the profiles drive and truck, not {streets.profile}."
        )
    if missing := {name: value for name, value in _DEFAULTS.items() if name not in streets.links}:
        streets = replace(streets, links=streets.links.assign(**missing))
    permits = _permits(streets, options)
    places = [selector for selector in options.allow if not is_tag(selector)]
    vehicle = VehicleProfile(streets.profile, dimensions, permits, _ways_at(streets, places))

    is_special = bool(permits or places or dimensions)
    if is_special and is_as_read(streets):
        streets = with_rules_for(streets, vehicle)
    elif is_special:
        streets = _apply_permits(streets, vehicle) if permits or places else streets
        if streets.origin:
            warn(
                "These streets were changed after they were read, so only the links that they have are "
                "opened or closed for the vehicle. Closed ways, barriers and turn restrictions stay as read."
            )
    return with_limits(streets, vehicle)


def _permits(streets: Streets, options: Options) -> dict[str, set[str]]:
    """Collect the tags that ``allow`` names, and the access tags that ``serve`` names."""
    permits: dict[str, set[str]] = defaultdict(set)
    for selector in filter(is_tag, options.allow):
        key, cells, unmatched = named_cells(streets, "allow", selector)
        permits[key] |= cells
        warn(*unmatched)
    for selector in filter(is_tag, options.serve):
        if profiles.is_access_key(split_selector(selector)[0]):
            key, cells, _ = named_cells(streets, "serve", selector)
            if closing := {cell for cell in cells if profiles.access({key: cell}, [key]) == "no"}:
                permits[key] |= closing
    return dict(permits)


def _ways_at(streets: Streets, places: Sequence[Any]) -> frozenset[str]:
    """Find the ways that points, lines or polygons name, among the closed ones too."""
    if not places:
        return frozenset()
    if streets.origin and is_as_read(streets):
        every_way = frozenset(map(str, streets.origin.data.ways))
        streets = with_rules_for(streets, VehicleProfile(streets.profile, permitted_ways=every_way))
    index = LinkIndex(replace(streets, links=streets.links.assign(role="served")))
    return frozenset(streets.links["source_id"][resolve(index, "allow", places).links])


def _apply_permits(streets: Streets, vehicle: VehicleProfile) -> Streets:
    """Open the closed links and destination streets of a layer or graph, where a permit suffices."""
    links = streets.links
    role, last_resort = (links[name].to_numpy(object, copy=True) for name in ("role", "last_resort"))
    for link in np.flatnonzero((role == "on_request") | (last_resort == "destination")):
        row = links.iloc[link]
        tags = {**_tags_in(row[list(COMMON_COLUMNS)]), **_tags_in(streets.tags.iloc[link])}
        tags["highway"] = row["highway"] or "road"
        is_named = row["source_id"] in vehicle.permitted_ways or any(
            tags.get(key) in cells for key, cells in vehicle.permits.items()
        )
        if not is_named:
            continue
        last_resort[link] = profiles.last_resort(vehicle.binding(tags, row["source_id"]), vehicle.profile)
        if role[link] == "on_request" and (street := street_from_tags(row["source_id"], tags, vehicle)):
            role[link] = "served" if row.get("needs_permit") else street.role
    return replace(streets, links=links.assign(role=role, last_resort=last_resort))


def _tags_in(row: pd.Series) -> dict[str, str]:
    return {str(key): str(value) for key, value in row.dropna().items()}
