"""Streets, addresses and place boundaries from OpenStreetMap's services."""

import logging
from collections.abc import Iterable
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
from cpp_gis.streets.cache import cached, first_part
from cpp_gis.streets.from_osm import streets_from_osm
from cpp_gis.streets.model import MOTOR, Profile, Streets
from cpp_gis.streets.profiles import check_profile, highway_classes
from cpp_gis.streets.surroundings import Points, Surroundings

log = logging.getLogger(__name__)

# Enough to come round a one-way block, or to reach the next bridge or gap in a divided road.
MARGINS_M = {"drive": 1000, "truck": 1000, "bike": 600, "walk": 400}
# The same for all profiles, so that one download of addresses serves them all.
ADDRESS_MARGIN_M = max(MARGINS_M.values())
# A station, school or hotel has a class of its own, not "building". Few cover five hectares; a campus does.
SMALLEST_GROUNDS_M2 = 50_000

SQUARES = 'relation["highway"~"^(footway|pedestrian)$"]'

# A cache entry is named after its query, so these find what the first release stored. Never change them.
RESTRICTIONS = 'relation["type"~"^restriction"]'
_ROADS = (
    "living_street primary primary_link residential road secondary secondary_link service tertiary "
    "tertiary_link track trunk trunk_link unclassified"
)
FIRST_RELEASE_CLASSES = {
    **dict.fromkeys(("drive", "truck"), f"{_ROADS} motorway motorway_link"),
    "bike": f"{_ROADS} bridleway cycleway footway path pedestrian",
    "walk": f"{_ROADS} bridleway cycleway footway path pedestrian steps",
}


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
    reach = list(reach)
    streets = _download(_outline(polygon, reach, MARGINS_M[rules]), rules, refresh)
    for warning in streets.warnings:
        log.warning(warning)
    addresses = partial(download_addresses, polygon, reach, refresh)
    return replace(streets, area=polygon, warnings=(*warnings, *streets.warnings), address_source=addresses)


def _outline(polygon: Area, reach: list[Any], margin_m: float) -> Area:
    surroundings = Surroundings.of(polygon, reach, margin_m)
    if surroundings.size_km2 <= limits.MAX_DOWNLOAD_KM2:
        return surroundings.outline
    if reach and Surroundings.of(polygon, (), margin_m).size_km2 <= limits.MAX_DOWNLOAD_KM2:
        raise InputError(
            "A start, end, dump or refill is too far from the area to download the streets between them. "
            "Are its latitude and longitude swapped? Give it as LAT,LON."
        )
    raise InputError(
        f"The download would cover {surroundings.size_km2:,.0f} km², and the limit is "
        f"{limits.MAX_DOWNLOAD_KM2:,} km². Choose a smaller area, or plan from an .osm.pbf extract."
    )


def _download(outline: Area, profile: Profile, refresh: bool) -> Streets:
    from cpp_gis.streets.services import OVERPASS, ask_overpass

    def ways_query(classes: Iterable[str]) -> str:
        return _query(outline, f'way["highway"~"^({"|".join(sorted(classes))})$"]')

    ways = ways_query(highway_classes(profile))
    relations = _query(outline, RESTRICTIONS, *() if profile in MOTOR else (SQUARES,))

    def fetch_ways() -> dict[str, Any]:
        reply = ask_overpass(ways)
        _parse(reply, STREETS)  # Only a sound reply is worth keeping.
        return reply

    def fetch() -> dict[str, Any]:
        log.info("Downloading streets and turn restrictions from %s", OVERPASS.url)
        with first_part(f"{OVERPASS.url}\n{ways}", fetch_ways) as reply:
            return {**reply, "elements": reply["elements"] + ask_overpass(relations)["elements"]}

    def use(reply: Any) -> Streets:
        return streets_from_osm(_parse(reply, STREETS), profile, "The area")

    former_queries = ways_query(FIRST_RELEASE_CLASSES[profile].split()), _query(outline, RESTRICTIONS)
    request, former = ("\n".join([OVERPASS.url, *pair]) for pair in ((ways, relations), former_queries))
    return cached(request, fetch, use, refresh, [former])


def download_addresses(area: Area, reach: Points = (), refresh: bool = False) -> OsmData:
    """Download all addresses in and around an area. The request holds the outline, and no one's address."""
    from cpp_gis.streets.services import OVERPASS, ask_overpass

    query = _query(
        _outline(area, list(reach), ADDRESS_MARGIN_M),
        *(f'{kind}["{key}"]' for kind in ("node", "way", "relation") for key in sorted(ADDRESSES.node_keys)),
        'way["addr:interpolation"]',
        f'relation["type"~"^({"|".join(sorted(ADDRESSES.relation_types))})$"]',
    )

    def fetch() -> dict[str, Any]:
        log.info("Downloading the area's addresses from %s", OVERPASS.url)
        return ask_overpass(query)

    return cached(f"{OVERPASS.url}\n{query}", fetch, lambda reply: _parse(reply, ADDRESSES), refresh)


def _parse(reply: Any, topic: Topic) -> OsmData:
    from cpp_gis.streets.services import OVERPASS

    try:
        return parse_reply(reply, topic)
    except ValueError as error:
        raise OVERPASS.failure(f"sent a garbled reply ({error})") from error


def _query(outline: Area, *selectors: str) -> str:
    """Ask for what the selectors find in each part of the outline, with its members and nodes."""
    rings = (shapely.get_coordinates(part.exterior) for part in shapely.get_parts(outline))
    polygons = [" ".join(f"{lat:.5f} {lon:.5f}" for lon, lat in ring) for ring in rings]
    statements = (f"{selector}(poly:'{polygon}');>;" for selector in selectors for polygon in polygons)
    return f"({''.join(statements)});out;"


def place_boundary(name: str, refresh: bool = False) -> tuple[Area, tuple[str, ...]]:
    """Return a named place's boundary in degrees, and warnings. Log which place it is."""
    from cpp_gis.streets.services import NOMINATIM, ask_nominatim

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
        warning = (
            f"The best match for {name!r}, {best['display_name']}, {fault}, so {found} was used. "
            f"If that is the wrong place, use {spelled('around')} or {spelled('area')}."
        )
        return read_area(shape(place["geojson"])), found, () if place is best else (warning,)
    circle = spelled("around", f"{float(best['lat']):.5f},{float(best['lon']):.5f},1km")
    raise InputError(
        f"{name!r} was found as {best['display_name']}, which {fault}. "
        f"Try {circle} or draw it for {spelled('area')}."
    )


def _has_outline(place: Any) -> bool:
    return (place.get("geojson") or {}).get("type") in ("Polygon", "MultiPolygon")


def _is_district(place: Any) -> bool:
    """Tell a district, or grounds large enough to have streets, from a building that bears its name."""
    if not _has_outline(place):
        return False
    kind = place.get("class") or place.get("category")
    if kind == "building" or (kind, place.get("type")) in (("place", "house"), ("place", "square")):
        return False
    if kind in (None, "boundary", "place", "landuse"):
        return True
    outline = read_area(shape(place["geojson"]))
    return bool(LocalProjection.around(outline).area_to_metres(outline).area >= SMALLEST_GROUNDS_M2)
