"""Widen a download, or the part read of a large file, for what only the job knows.

Those are the places that are given as addresses, and the streets that this vehicle cannot take.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from cpp_gis.errors import CppGisError, spelled
from cpp_gis.files.addresses import Address
from cpp_gis.options.kinds import Point
from cpp_gis.options.option import Group
from cpp_gis.options.table import Options
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.places import check_near_area, find_point
from cpp_gis.planning.locate.selectors import resolve
from cpp_gis.planning.model.fleet import Place
from cpp_gis.planning.model.network import exceeded_limits, legal_passages
from cpp_gis.planning.select.access import fit_to_vehicle
from cpp_gis.planning.warnings import unheard
from cpp_gis.streets.corridor import twice_as_wide, widened
from cpp_gis.streets.model import Streets

if TYPE_CHECKING:
    from cpp_gis.addresses.found import Found

log = logging.getLogger(__name__)

# A misspelt address is never found. Beyond a city's worth of streets, the search costs the server too much.
MOST_LINKS_SEARCHED = 30_000


def with_ways_to(streets: Streets, places: Sequence[Place], options: Options) -> Streets:
    """Return streets that hold each place, and the vehicle's ways between those and the area."""
    addresses = [place for place in places if isinstance(place.where, str)]
    is_restricted = bool(options.avoid or options.given_in(Group.VEHICLE))
    if streets.excerpt is None or not (addresses or is_restricted):
        return streets
    wider = _with_addresses_kept(streets)
    for place in addresses:
        wider = _with_address(wider, place)
    with unheard():
        wider = _reaching(wider, addresses)
        wider = widened(wider, partial(_as_driven, options=options))
    for warning in wider.warnings:
        if warning not in streets.warnings:
            log.warning(warning)
    return wider


def _with_address(streets: Streets, place: Place) -> Streets:
    """Widen until an address is found in its own town. Failing that, give the first streets that have it."""
    address = Address(str(place.where))
    found = LinkIndex(streets).gazetteer.find(address)
    doubted = None
    while streets.excerpt and _may_lie_beyond(found, streets):
        if found.by and doubted is None:
            doubted = streets
        searched_km = max(streets.excerpt.margin_m / 1000, 1)
        missing = f"{spelled(place.option)} {place.where!r} is not within {searched_km:g} km of the area."
        if streets.excerpt.is_widest or len(streets.links) > MOST_LINKS_SEARCHED:
            log.log(logging.INFO if doubted else logging.WARNING, "%s The search ends there.", missing)
            break
        log.info("%s Searching further", missing)
        try:
            wider = _with_addresses_kept(twice_as_wide(streets.excerpt))
            found = LinkIndex(wider).gazetteer.find(address)
        except CppGisError as error:
            log.log(logging.INFO if doubted else logging.WARNING, "%s %s", missing, error)
            break
        streets = wider
    is_sure = found.by and not _may_lie_beyond(found, streets)
    return streets if is_sure or doubted is None else doubted


def _may_lie_beyond(found: "Found", streets: Streets) -> bool:
    """Tell whether more of the map may have an address. A street may have its house past the outline."""
    if streets.excerpt and found.lacks_house:
        lines = streets.links.geometry.to_numpy()[found.links]
        return found.may_lie_elsewhere or not shapely.contains(streets.excerpt.outline, lines).all()
    return found.may_lie_elsewhere


def _with_addresses_kept(streets: Streets) -> Streets:
    """Let the addresses be read only once, however often they are asked for."""
    assert streets.address_source
    return replace(streets, address_source=cache(streets.address_source))


def _reaching(streets: Streets, addresses: Sequence[Place]) -> Streets:
    """Add the addresses to the points that the excerpt must reach."""
    assert streets.excerpt
    index = LinkIndex(streets)
    points: list[Point] = []
    for place in addresses:
        points.append(find_point(index, place.option, place.where))
        check_near_area(replace(place, where=points[-1]), streets.area)
    return replace(streets, excerpt=streets.excerpt._replace(reach=(*streets.excerpt.reach, *points)))


def _as_driven(streets: Streets, options: Options) -> Streets:
    """Close the passages that the vehicle is too large for, or is to avoid."""
    fitted = fit_to_vehicle(streets, options)
    is_avoided = resolve(LinkIndex(fitted), "avoid", options.avoid, options.address_column).links
    is_open = legal_passages(fitted) & (exceeded_limits(fitted) == "") & ~is_avoided[:, np.newaxis]
    return replace(fitted, links=fitted.links.assign(forward=is_open[:, 0], backward=is_open[:, 1]))
