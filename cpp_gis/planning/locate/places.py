"""Single places that options name, such as the start: a point, or an address."""

from collections.abc import Callable

import shapely

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.files.points import sheet_of_address
from cpp_gis.options.kinds import Point
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.sites import locate
from cpp_gis.planning.locate.stops import can_stop, is_usable, snap
from cpp_gis.planning.model.fleet import Place
from cpp_gis.planning.warnings import warn

# Further than this from any street, the point or the map is the wrong one.
TOO_FAR_M = 1000.0
# A depot may lie in the next town. Further off than this, it is a slip of the pen.
DEPOT_WITHIN_M = 100_000.0


def find_point(index: LinkIndex, option: str, place: Point | str) -> Point:
    """Return a point as it is, or for an address the spot before it on its own street."""
    if not isinstance(place, str):
        return place
    sites = locate(index, option, sheet_of_address(place))
    if sites.found is None or sites.problem[0]:
        raise InputError(f"{spelled(option)} {place!r}: {sites.problem[0]} Check it, or give it as LAT,LON.")
    spot = sites.points[0]
    allowed = is_usable(index.streets) & can_stop(index.streets)
    link, share, _ = next(snap(index, sites, allowed).itertuples(False))
    if link >= 0:
        spot = index.projection.to_degrees(index.lines[link].interpolate(share, normalized=True))
    if len(sites.whole):
        street = sites.found["found_as"].iloc[0]
        warn(f"{spelled(option)} {place!r} names no house of the map, so it is the middle of {street}.")
    return spot.y, spot.x


def check_near(
    place: Place, what: str, distance_m: Callable[[Point], float], limit_m: float = TOO_FAR_M
) -> None:
    """Refuse a place that is far from everything, and say if its coordinates look swapped."""
    lat, lon = place.point
    if (away_m := distance_m(place.point)) <= limit_m:
        return
    if abs(lon) <= 90 and distance_m((lon, lat)) <= limit_m:
        remedy = f"Latitude and longitude seem to be swapped: try {as_given(place, f'{lon},{lat}')}."
    else:
        remedy = "Give it as LAT,LON, and use a map that includes it."
    raise InputError(
        f"The {place.label} {lat},{lon} is {away_m / 1000:,.1f} km from the nearest {what}. {remedy}"
    )


def check_near_area(place: Place, area: shapely.Geometry) -> None:
    """Refuse a place in another part of the world, before the streets up to it are fetched."""
    projection = LocalProjection.around(area)

    def distance_m(point: Point) -> float:
        spot = shapely.Point(point[::-1])
        if area.covers(spot):
            return 0.0
        return float(projection.area_to_metres(area).distance(projection.to_metres(spot)))

    check_near(place, "part of the area", distance_m, DEPOT_WITHIN_M)


def as_given(place: Place, point: str) -> str:
    """Write another point for a place: as an option, unless it came from a table."""
    return spelled(place.option, point) if place.label == place.option else point
