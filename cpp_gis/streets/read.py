"""Streets from a file, a graph or a layer."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd

from cpp_gis.errors import InputError
from cpp_gis.files.areas import Area, read_area
from cpp_gis.files.graphml import read_graphml
from cpp_gis.files.layers import FORMAT_NAMES, is_layer, is_layer_address
from cpp_gis.files.opening import existing_file, head, head_text
from cpp_gis.files.osm.data import ADDRESSES
from cpp_gis.files.osm.pbf import is_pbf
from cpp_gis.files.osm.read import read_osm, unpacked_map
from cpp_gis.options.kinds import Point
from cpp_gis.streets.corridor import widened
from cpp_gis.streets.from_osm import streets_from_osm
from cpp_gis.streets.graphs.from_graph import streets_from_graph
from cpp_gis.streets.layers.options import LayerOptions
from cpp_gis.streets.model import Excerpt, Profile, Streets
from cpp_gis.streets.profiles import check_profile
from cpp_gis.streets.surroundings import Points, Surroundings
from cpp_gis.units import parse_point

log = logging.getLogger(__name__)

# Wider than a download's margin, since reading more of a file burdens no server.
FILE_MARGIN_M = 2000

_ROOT_ELEMENT = re.compile(r"(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>|\s)*+<(?:\w+:)?(\w+)", re.DOTALL)


def read_streets(
    source: Any,
    *,
    profile: str = "drive",
    area: Any = None,
    reach: Points = (),
    oneway_column: str | None = None,
    oneway_values: str | Mapping[str, Any] | None = None,
    name_column: str | None = None,
    join_crossings: bool = False,
    snap: str | float | None = None,
) -> Streets:
    """Read a street network.

    Parameters
    ----------
    source
        An OpenStreetMap file (XML, PBF or Overpass JSON), a GraphML file, a line layer (GeoPackage,
        GeoJSON, Shapefile, File Geodatabase and others), an OSMnx graph, or a GeoDataFrame of lines.
        It is left unchanged.
    profile
        Whose traffic rules apply: ``"drive"``, ``"truck"``, ``"bike"`` or ``"walk"``.
    area
        Where streets are to be served: a file of polygons, a GeoDataFrame, a Shapely polygon in degrees,
        or a box as west, south, east, north. A large PBF file is read only around it.
    reach
        Points outside the area, as latitude and longitude, that the tour must get to, such as a depot.
        What is read of a large PBF file widens until it holds the ways there.
    oneway_column, name_column
        A line layer's columns, where they are not recognised. ``"none"`` means that it has none.
    oneway_values
        The codes of the one-way column, as in ``"forward=W,backward=A,both=T|B,closed=P"``, or a mapping
        from those four words to a code or a list of codes.
    join_crossings
        Make a junction wherever a layer's lines cross. Otherwise a crossing is a bridge.
    snap
        How far apart the ends of a layer's lines may be and still meet. Default: ``"0.5m"``.

    Raises
    ------
    CppGisError
        If the source cannot be read or holds no streets.
    """
    rules = check_profile(profile)
    polygon = None if area is None else read_area(area)
    options = LayerOptions.parse(
        oneway_column=oneway_column,
        oneway_values=oneway_values,
        name_column=name_column,
        join_crossings=join_crossings,
        snap=snap,
    )
    if isinstance(source, gpd.GeoDataFrame | gpd.GeoSeries):
        streets = _read_layer(source, rules, options, "The GeoDataFrame")
    elif hasattr(source, "is_multigraph"):
        options.refuse("The graph")
        streets = streets_from_graph(source, rules, "The graph")
    elif is_layer_address(source):
        streets = _read_layer(source, rules, options, str(source))
    else:
        points = [] if polygon is None else [parse_point(point) for point in reach]
        streets = widened(_read_file(existing_file(source), rules, options, polygon, points, FILE_MARGIN_M))
    for warning in streets.warnings:
        log.warning(warning)
    return replace(streets, area=polygon)


def _read_file(
    file: Path,
    profile: Profile,
    options: LayerOptions,
    area: Area | None,
    reach: Sequence[Point],
    margin_m: float,
) -> Streets:
    """Tell the format by content, since a download is often saved under any name."""
    log.info("Reading %s", file)
    with unpacked_map(file) as plain:
        form = "pbf" if is_pbf(head(plain)) else _text_format(head_text(plain))
        if form is None and is_layer(plain):
            return _read_layer(plain, profile, options, str(file))
        if form is None:
            raise InputError(
                f"{file} is not a street map in a known format. Use OpenStreetMap data (.osm, .osm.pbf, "
                f"Overpass JSON), GraphML from OSMnx, {FORMAT_NAMES}. "
                "For an edge list, use cpp-gis solve."
            )
        options.refuse(str(file))
        if form == "graphml":
            return streets_from_graph(read_graphml(plain), profile, str(file))
        near = None if area is None else Surroundings.of(area, reach, margin_m)
        window = near.holds if near else None
        source = f"{file} around the area" if near and form == "pbf" else str(file)
        data = read_osm(plain, window=window)
        streets = streets_from_osm(data, profile, source)
    if near and data.is_excerpt:
        fetch = partial(_read_file, file.absolute(), profile, options, area)
        streets = replace(streets, area=area, excerpt=Excerpt(near.outline, tuple(reach), margin_m, fetch))
    # Few runs need the addresses, so they are read on demand, from the file as the user has it.
    return replace(streets, address_source=partial(read_osm, file.absolute(), ADDRESSES, window))


def _read_layer(layer: Any, profile: Profile, options: LayerOptions, source: str) -> Streets:
    # Joining lines needs parts of SciPy that a tour on OpenStreetMap data need not wait for.
    from cpp_gis.streets.layers.from_layer import streets_from_layer

    return streets_from_layer(layer, profile, options, source)


def _text_format(start: str) -> str | None:
    if start.startswith("{"):
        first_list = re.search(r'"(elements|features|coordinates)"\s*:', start)
        return "overpass" if first_list and first_list[1] == "elements" else None
    root = _ROOT_ELEMENT.match(start)
    return root[1] if root and root[1] in ("osm", "graphml") else None
