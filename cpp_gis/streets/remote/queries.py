"""What Overpass is asked for, and what earlier releases asked for the same purpose.

A cache entry is named after its queries. So when a query changes, the old one joins the former ones,
which never change.
"""

from collections.abc import Iterable
from typing import NamedTuple

import shapely

from cpp_gis.files.areas import Area
from cpp_gis.files.osm.data import PLACE_KEYS, PLATFORM_KEYS
from cpp_gis.streets.model import MOTOR, Profile
from cpp_gis.streets.profiles import highway_classes

_RESTRICTIONS = 'relation["type"~"^restriction"]'
_SQUARES = 'relation["highway"~"^(footway|pedestrian|platform)$"]'
_KINDS = ("node", "way", "relation")
_ADDRESSES = (
    *(f'{kind}["{key}"]' for kind in _KINDS for key in ("addr:housename", "addr:housenumber")),
    'way["addr:interpolation"]',
    'relation["type"~"^(associatedStreet|street)$"]',
)

_FORMER_ROADS = (
    "living_street primary primary_link residential road secondary secondary_link service tertiary "
    "tertiary_link track trunk trunk_link unclassified"
)
_FIRST_RELEASE_CLASSES = {
    **dict.fromkeys(MOTOR, f"{_FORMER_ROADS} motorway motorway_link"),
    "bike": f"{_FORMER_ROADS} bridleway cycleway footway path pedestrian",
    "walk": f"{_FORMER_ROADS} bridleway cycleway footway path pedestrian steps",
}
_SECOND_RELEASE_SQUARES = 'relation["highway"~"^(footway|pedestrian)$"]'


class StreetQueries(NamedTuple):
    """The two queries that make up a download of streets."""

    ways: str
    relations: str


def street_queries(outline: Area, profile: Profile) -> StreetQueries:
    """Ask for all that can be open to the profile, and for the turn restrictions."""
    highways = _highways(highway_classes(profile))
    if profile in MOTOR:
        return StreetQueries(_query(outline, highways), _query(outline, _RESTRICTIONS))
    platforms = (f'way["{key}"~"^platform$"]' for key in PLATFORM_KEYS)
    return StreetQueries(_query(outline, highways, *platforms), _query(outline, _RESTRICTIONS, _SQUARES))


def former_street_queries(outline: Area, profile: Profile) -> list[StreetQueries]:
    """List the queries of earlier releases, the latest first."""
    classes = _FIRST_RELEASE_CLASSES[profile].split()
    first = StreetQueries(_query(outline, _highways(classes)), _query(outline, _RESTRICTIONS))
    if profile in MOTOR:
        second = first._replace(ways=_query(outline, _highways([*classes, "busway", "pedestrian"])))
    else:
        second = first._replace(relations=_query(outline, _RESTRICTIONS, _SECOND_RELEASE_SQUARES))
    return [second, first]


def address_query(outline: Area) -> str:
    """Ask for the house numbers, and for the shops and other places that go by a name."""
    return _query(outline, *_ADDRESSES, *(f'nwr["{key}"]["name"]' for key in sorted(PLACE_KEYS)))


def former_address_queries(outline: Area) -> list[str]:
    """List the queries of earlier releases, the latest first."""
    return [_query(outline, *_ADDRESSES)]


def _highways(classes: Iterable[str]) -> str:
    return f'way["highway"~"^({"|".join(sorted(classes))})$"]'


def _query(outline: Area, *selectors: str) -> str:
    """Ask for what the selectors find in each part of the outline, with its members and nodes."""
    rings = (shapely.get_coordinates(part.exterior) for part in shapely.get_parts(outline))
    polygons = [" ".join(f"{lat:.5f} {lon:.5f}" for lon, lat in ring) for ring in rings]
    statements = (f"{selector}(poly:'{polygon}');>;" for selector in selectors for polygon in polygons)
    return f"({''.join(statements)});out;"
