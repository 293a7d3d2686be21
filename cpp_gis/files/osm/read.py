"""An OpenStreetMap file in any of its forms, packed or not."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from cpp_gis.files.opening import head, head_text, unpacked
from cpp_gis.files.osm.data import STREETS, OsmData, Topic
from cpp_gis.files.osm.overpass import read_overpass
from cpp_gis.files.osm.pbf import Window, is_pbf, read_pbf
from cpp_gis.files.osm.xml import read_xml


def unpacked_map(file: Path) -> AbstractContextManager[Path]:
    """Do as `unpacked` does, but without its limit on size for a PBF file, which is read in parts."""
    return nullcontext(file) if is_pbf(head(file)) else unpacked(file)


def read_osm(file: Path, topic: Topic = STREETS, window: Window | None = None) -> OsmData:
    """Read the objects of a topic from XML, PBF or Overpass JSON. Only a large PBF file heeds the window."""
    with unpacked_map(file) as plain:
        if is_pbf(head(plain)):
            return read_pbf(plain, window, topic)
        return read_overpass(plain, topic) if head_text(plain).startswith("{") else read_xml(plain, topic)
