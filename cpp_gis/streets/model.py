"""The one form that every source of streets takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import geopandas as gpd
import pandas as pd
from shapely.geometry.base import BaseGeometry

from cpp_gis.files.osm.data import OsmData

Profile = Literal["drive", "truck", "bike", "walk"]
MOTOR: tuple[Profile, ...] = ("drive", "truck")
# An excerpt's margin doubles up to this, which reaches round a mountain or to a large river's next bridge.
WIDEST_MARGIN_M = 20_000.0


@dataclass(frozen=True)
class Restriction:
    """A turn restriction that binds the profile.

    A passage is numbered ``2 * link`` from tail to head and ``2 * link + 1`` back. ``passages``
    is the whole manoeuvre: the last passage of the *from* way, those of any *via* ways, and the
    first of the *to* way. It is banned, or with ``only`` it is the only way on from its first
    passage (several that share a first passage are alternatives).
    """

    passages: tuple[int, ...]
    only: bool = False


class TurningPlace(NamedTuple):
    """A junction with room to turn round, and which way one goes round it, if the map says."""

    junction: int
    is_mini_roundabout: bool = False
    clockwise: bool | None = None


class ClosedExit(NamedTuple):
    """Where a way that is no link leaves a roundabout, its bearing in degrees, and its ``highway``."""

    lon: float
    lat: float
    bearing: float
    highway: str


class Origin(NamedTuple):
    """The data that streets were made from, and a checksum that tells whether they were changed since."""

    data: OsmData
    checksum: int


class Excerpt(NamedTuple):
    """The part of a larger map that was downloaded or read: all that touches the ``outline``.

    That lies ``margin_m`` beyond the area and the points to ``reach``, given as latitude and longitude.
    ``fetch`` gives the streets for other points and another margin.
    """

    outline: BaseGeometry
    reach: tuple[tuple[float, float], ...]
    margin_m: float
    fetch: Callable[[Sequence[tuple[float, float]], float], "Streets"]

    @property
    def is_widest(self) -> bool:
        """Whether the margin may not be doubled again."""
        return 2 * self.margin_m > WIDEST_MARGIN_M


@dataclass(frozen=True, eq=False)
class Streets:
    """A street network under one profile's traffic rules.

    Attributes
    ----------
    links
        One row per link, numbered from 0, in longitude and latitude (EPSG:4326):

        - ``tail``, ``head``: its junctions, numbered from 0
        - ``geometry``: a LineString from tail to head; ``length_m``: its geodesic length
        - ``forward``, ``backward``: whether it may be passed that way
        - ``role``: ``"served"``, ``"usable"``, or ``"on_request"`` (closed unless asked for)
        - ``needs_permit`` (layers only): whether it is closed unless it is allowed, not just asked for
        - ``cost_factor``: what a metre of deadhead counts for
        - ``forward_kmh``, ``backward_kmh``: travelling speed
        - ``forward_wait_s``, ``backward_wait_s``: the mean wait at its signals, signs and crossings
        - ``last_resort``: why it is no through route (``"destination"`` or ``"trunk"``), or empty
        - ``name``, ``ref``, ``highway``: text, empty where unknown
        - ``roundabout``: whether it is part of one
        - ``source_id``: text, the OSM way id or the feature's id
        - ``graph_edges`` (graphs only): for internal use, the graph's own edges along it, as text
    tags
        The source's tags or columns as text, one row per link, missing where a link has none.
    restrictions
        The turn restrictions.
    profile
        Whose rules were applied.
    area
        The area that the streets were asked for, in longitude and latitude. Links reach beyond it.
    credit
        The attribution that the data needs, or empty.
    warnings
        What was skipped or assumed while reading.
    turning_places
        The turning circles and mini-roundabouts.
    origin
        For internal use: the OpenStreetMap data, from which closed ways can be opened later.
    address_source
        For internal use: reads or downloads the map's addresses, when a job needs them.
    closed_exits
        The exits of roundabouts that are closed to the profile, which directions still count.
    excerpt
        For internal use: how to get more streets, if these are only a part of their source.
    """

    links: gpd.GeoDataFrame
    tags: pd.DataFrame
    restrictions: tuple[Restriction, ...] = ()
    profile: Profile = "drive"
    area: BaseGeometry | None = None
    credit: str = ""
    warnings: tuple[str, ...] = ()
    turning_places: tuple[TurningPlace, ...] = ()
    origin: Origin | None = field(default=None, repr=False)
    address_source: Callable[[], OsmData] | None = field(default=None, repr=False)
    closed_exits: tuple[ClosedExit, ...] = ()
    excerpt: Excerpt | None = field(default=None, repr=False)
