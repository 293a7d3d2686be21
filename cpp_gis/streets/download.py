"""Streets, addresses and place boundaries from OpenStreetMap's services."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import shapely
from shapely.geometry import shape

from cpp_gis.errors import InputError, spelled
from cpp_gis.files import limits
from cpp_gis.files.areas import Area, read_area, read_around
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.files.osm.data import ADDRESSES, STREETS, OsmData, Topic
from cpp_gis.files.osm.overpass import parse_reply
from cpp_gis.options.kinds import Point
from cpp_gis.streets.corridor import widened
from cpp_gis.streets.from_osm import streets_from_osm
from cpp_gis.streets.model import Excerpt, Profile, Streets
from cpp_gis.streets.profiles import check_profile
from cpp_gis.streets.remote import queries
from cpp_gis.streets.remote.cache import cached, first_part, has_entry
from cpp_gis.streets.surroundings import Points, Surroundings
from cpp_gis.units import parse_point

log = logging.getLogger(__name__)

# Enough to come round a one-way block, or to reach the next bridge or gap in a divided road.
MARGINS_M = {"drive": 1000, "truck": 1000, "bike": 600, "walk": 400}
# The same for all profiles, so that one download of addresses serves them all.
ADDRESS_MARGIN_M = max(MARGINS_M.values())
# A station, school or hotel has a class of its own, not "building". Few cover five hectares; a campus does.
SMALLEST_GROUNDS_M2 = 50_000


def download_streets(
    place: str | None = None,
    *,
    area: Any = None,
    around: Any = None,
    profile: str = "drive",
    reach: Points = (),
    refresh: bool = False,
) -> Streets:
    """Download the streets and turn restrictions of an area and a margin around it.

    Give one of ``place``, ``area`` and ``around``. Downloads are cached, so a second call works offline.

    Parameters
    ----------
    place
        A name with a boundary, such as ``"Kruununhaka, Helsinki"``. It is looked up with Nominatim, whose
        usage policy applies: https://operations.osmfoundation.org/policies/nominatim/
    area
        A file of polygons, a GeoDataFrame, a Shapely polygon in degrees, or a box as W, S, E, N.
    around
        Latitude, longitude and a radius, in metres or with a unit.
    profile
        Whose traffic rules apply: ``"drive"``, ``"truck"``, ``"bike"`` or ``"walk"``.
    reach
        Points outside the area, as latitude and longitude, that the tour must get to, such as a depot.
        The margin widens until the ways there are found, and could not be much shorter.
    refresh
        Download anew, ignoring the cache.

    Raises
    ------
    CppGisError
        If the area is unknown, too large or without streets, or a service gives no usable answer.
    """
    rules = check_profile(profile)
    if sum(choice is not None for choice in (place, area, around)) != 1:
        raise InputError(
            f"Give exactly one of {spelled('place')}, {spelled('area')} and {spelled('around')}."
        )
    if place is not None:
        polygon, warnings = place_boundary(place, refresh)
    else:
        polygon, warnings = read_around(around) if area is None else read_area(area), ()
    points = [parse_point(point) for point in reach]
    streets = widened(_excerpt(polygon, rules, refresh, points, MARGINS_M[rules]))
    for warning in streets.warnings:
        log.warning(warning)
    return replace(streets, warnings=(*warnings, *streets.warnings))


def _excerpt(area: Area, profile: Profile, refresh: bool, reach: Sequence[Point], margin_m: float) -> Streets:
    surroundings = _surroundings(area, list(reach), margin_m, partial(_street_requests, profile), refresh)
    address_margin_m = max(margin_m, ADDRESS_MARGIN_M)
    return replace(
        _download(surroundings, profile, refresh),
        area=area,
        address_source=partial(download_addresses, area, reach, refresh, address_margin_m),
        excerpt=Excerpt(
            surroundings.outline, tuple(reach), margin_m, partial(_excerpt, area, profile, refresh)
        ),
    )


def _surroundings(
    polygon: Area, reach: list[Any], margin_m: float, requests_for: Callable[[Area], list[str]], refresh: bool
) -> Surroundings:
    """Draw what to download. If only an earlier release has downloaded it, keep the outline that it drew."""

    def is_stored(drawn: Surroundings) -> bool:
        return any(map(has_entry, requests_for(drawn.outline)))

    surroundings = Surroundings.of(polygon, reach, margin_m)
    if not (refresh or is_stored(surroundings)):
        former = Surroundings.as_formerly_drawn(polygon, reach, margin_m)
        if is_stored(former):
            return former
    if surroundings.size_km2 <= limits.MAX_DOWNLOAD_KM2:
        return surroundings
    is_widened = margin_m > ADDRESS_MARGIN_M
    if (
        reach
        and not is_widened
        and Surroundings.of(polygon, (), margin_m).size_km2 <= limits.MAX_DOWNLOAD_KM2
    ):
        raise InputError(
            "A start, end, dump or refill is too far from the area to download the streets between them. "
            "Are its latitude and longitude swapped? Give it as LAT,LON."
        )
    raise InputError(
        f"The download would cover {surroundings.size_km2:,.0f} km², and the limit is "
        f"{limits.MAX_DOWNLOAD_KM2:,} km². Choose a smaller area, or plan from an .osm.pbf extract."
    )


def _download(surroundings: Surroundings, profile: Profile, refresh: bool) -> Streets:
    from cpp_gis.streets.remote.services import OVERPASS, ask_overpass

    ways, relations = queries.street_queries(surroundings.outline, profile)

    def fetch_ways() -> dict[str, Any]:
        reply = ask_overpass(ways, surroundings.size_km2)
        _parse(reply, STREETS)  # Only a sound reply is worth keeping.
        return reply

    def fetch() -> dict[str, Any]:
        log.info(
            "Downloading the streets and turn restrictions of %.0f km² from %s",
            surroundings.size_km2,
            OVERPASS.url,
        )
        with first_part(_request(ways), fetch_ways) as reply:
            more = ask_overpass(relations, surroundings.size_km2)
            return {**reply, "elements": reply["elements"] + more["elements"]}

    def use(reply: Any) -> Streets:
        return streets_from_osm(_parse(reply, STREETS), profile, "The area")

    request, *former = _street_requests(profile, surroundings.outline)
    return cached(request, fetch, use, refresh, former)


def download_addresses(
    area: Area, reach: Points = (), refresh: bool = False, margin_m: float = ADDRESS_MARGIN_M
) -> OsmData:
    """Download all addresses in and around an area. The request holds the outline, and no one's address."""
    from cpp_gis.streets.remote.services import OVERPASS, ask_overpass

    surroundings = _surroundings(area, list(reach), margin_m, _address_requests, refresh)
    query = queries.address_query(surroundings.outline)

    def fetch() -> dict[str, Any]:
        log.info("Downloading the area's addresses from %s", OVERPASS.url)
        return ask_overpass(query, surroundings.size_km2)

    request, *former = _address_requests(surroundings.outline)
    return cached(request, fetch, lambda reply: _parse(reply, ADDRESSES), refresh, former)


def _street_requests(profile: Profile, outline: Area) -> list[str]:
    """List today's request for streets, and then those of earlier releases."""
    pairs = [queries.street_queries(outline, profile), *queries.former_street_queries(outline, profile)]
    return [_request(*pair) for pair in pairs]


def _address_requests(outline: Area) -> list[str]:
    """List today's request for addresses, and then those of earlier releases."""
    return list(map(_request, [queries.address_query(outline), *queries.former_address_queries(outline)]))


def _request(*statements: str) -> str:
    """Write what a cache entry of Overpass's is named after."""
    from cpp_gis.streets.remote.services import OVERPASS

    return "\n".join([OVERPASS.url, *statements])


def _parse(reply: Any, topic: Topic) -> OsmData:
    from cpp_gis.streets.remote.services import OVERPASS

    try:
        return parse_reply(reply, topic)
    except ValueError as error:
        raise OVERPASS.failure(f"sent a garbled reply ({error})") from error


def place_boundary(name: str, refresh: bool = False) -> tuple[Area, tuple[str, ...]]:
    """Return a named place's boundary in degrees, and warnings. Log which place it is."""
    from cpp_gis.streets.remote.services import NOMINATIM, ask_nominatim

    if not isinstance(name, str) or not name.strip():
        example = spelled("place", "Kruununhaka, Helsinki")
        raise InputError(f"A place needs a name, as in {example}. For polygons use {spelled('area')}.")

    def use(places: Any) -> tuple[Area, str, tuple[str, ...]]:
        try:
            return _first_boundary(name, places)
        except InputError:
            raise
        except (LookupError, TypeError, AttributeError, ValueError, shapely.errors.ShapelyError) as error:
            raise NOMINATIM.failure(f"sent a garbled reply ({error!r})") from error

    polygon, found, warnings = cached(f"{NOMINATIM.url}\n{name}", lambda: ask_nominatim(name), use, refresh)
    log.info("Found %s (search by Nominatim, © OpenStreetMap contributors)", found)
    for warning in warnings:
        log.warning(warning)
    return polygon, warnings


def _first_boundary(name: str, places: Any) -> tuple[Area, str, tuple[str, ...]]:
    if not places:
        raise InputError(
            f"No place named {name!r} was found. Check the spelling, or add its town and country."
        )
    best = places[0]
    fault = "is not a district" if _has_outline(best) else "has no boundary"
    for place in filter(_is_district, places):
        found = str(place["display_name"])
        doubts = []
        if place is not best:
            doubts.append(
                f"The best match for {name!r}, {best['display_name']}, {fault}, so {found} was used."
            )
        if _kind(place) == "landuse":
            doubts.append(_only_land_use(place))
        remedy = f"If that is not what you meant, try {_circle_at(best)} or draw it for {spelled('area')}."
        warnings = (" ".join([*doubts, remedy]),) if doubts else ()
        return read_area(shape(place["geojson"])), found, warnings
    raise InputError(
        f"{name!r} was found as {best['display_name']}, which {fault}. "
        f"Try {_circle_at(best)} or draw it for {spelled('area')}."
    )


def _only_land_use(place: Any) -> str:
    use = f" ({place['type']})" if place.get("type") else ""
    return (
        f"{place['display_name']} is only a patch of land use{use} of {_size_m2(place) / 1e4:,.1f} hectares, "
        "not the boundary of a town or district. Streets outside that patch are not served."
    )


def _circle_at(place: Any) -> str:
    return spelled("around", f"{float(place['lat']):.5f},{float(place['lon']):.5f},1km")


def _kind(place: Any) -> Any:
    return place.get("class") or place.get("category")


def _size_m2(place: Any) -> float:
    outline = read_area(shape(place["geojson"]))
    return float(LocalProjection.around(outline).area_to_metres(outline).area)


def _has_outline(place: Any) -> bool:
    return (place.get("geojson") or {}).get("type") in ("Polygon", "MultiPolygon")


def _is_district(place: Any) -> bool:
    """Tell a district, or grounds large enough to have streets, from a building that bears its name."""
    if not _has_outline(place):
        return False
    kind = _kind(place)
    if kind == "building" or (kind, place.get("type")) in (("place", "house"), ("place", "square")):
        return False
    return kind in (None, "boundary", "place", "landuse") or _size_m2(place) >= SMALLEST_GROUNDS_M2
