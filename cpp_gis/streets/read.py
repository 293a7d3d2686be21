"""Streets from a file, a graph or a layer."""

import logging
from dataclasses import replace
from typing import Any

from cpp_gis.files.opening import existing_file, head, head_text, unpacked
from cpp_gis.files.osm.overpass import read_overpass
from cpp_gis.files.osm.pbf import is_pbf, read_pbf
from cpp_gis.files.osm.xml import read_xml
from cpp_gis.streets.from_osm import streets_from_osm
from cpp_gis.streets.model import Streets
from cpp_gis.streets.profiles import check_profile

log = logging.getLogger(__name__)


def read_streets(
    source: Any,
    *,
    profile: str = "drive",
    area: Any = None,
    oneway_column: str | None = None,
    name_column: str | None = None,
    join_crossings: bool = False,
) -> Streets:
    """Read the streets of an OpenStreetMap file."""
    file = existing_file(source)
    if is_pbf(head(file)):
        data = read_pbf(file)
    else:
        with unpacked(file) as plain:
            data = read_overpass(plain) if head_text(plain).startswith("{") else read_xml(plain)
    streets = streets_from_osm(data, check_profile(profile), str(file))
    for warning in streets.warnings:
        log.warning(warning)
    return replace(streets, area=area)
