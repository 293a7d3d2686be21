"""Single places that options name, such as the start: a point, or an address."""

from dataclasses import dataclass

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.points import sheet_of_address
from cpp_gis.options.kinds import Point
from cpp_gis.planning.job import warn
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.sites import locate
from cpp_gis.planning.locate.stops import can_stop, is_usable, snap


@dataclass(frozen=True)
class Place:
    """A start, an end or a facility.

    ``option`` gave it, ``label`` is what a message calls it after "the", and ``name`` is the user's own.
    """

    where: Point | str
    option: str
    label: str
    name: str = ""

    @property
    def point(self) -> Point:
        """Its latitude and longitude, once any address has been found."""
        assert not isinstance(self.where, str)
        return self.where


def find_point(index: LinkIndex, option: str, place: Point | str) -> tuple[Point, tuple[str, ...]]:
    """Return a point as it is, or for an address the spot before it on its own street. Also any warnings."""
    if not isinstance(place, str):
        return place, ()
    sites = locate(index, option, sheet_of_address(place))
    if sites.found is None or sites.problem[0]:
        raise InputError(f"{spelled(option)} {place!r}: {sites.problem[0]} Check it, or give it as LAT,LON.")
    spot, warnings = sites.points[0], sites.warnings
    allowed = is_usable(index.streets) & can_stop(index.streets)
    link, share, _ = next(snap(index, sites, allowed).itertuples(False))
    if link >= 0:
        spot = index.projection.to_degrees(index.lines[link].interpolate(share, normalized=True))
    if len(sites.whole):
        street = sites.found["found_as"].iloc[0]
        warnings += warn(
            f"{spelled(option)} {place!r} names no house of the map, so it is the middle of {street}."
        )
    return (spot.y, spot.x), warnings
