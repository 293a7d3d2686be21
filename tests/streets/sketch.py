"""Small maps for tests, on a grid of 100 m whose nodes are named by letters.

A B C
D E F
G H I
"""

from functools import cache
from xml.sax.saxutils import quoteattr

import pyproj

from cpp_gis.streets.read import read_streets

LETTERS = "ABCDEFGHI"
ORIGIN = (11.0, 48.0)
GEOD = pyproj.Geod(ellps="WGS84")


def at(east_m, north_m, origin=ORIGIN):
    """Give the longitude and latitude of a point near the origin."""
    flat = pyproj.Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
    return flat(east_m, north_m, inverse=True)


@cache
def place(letter, origin=ORIGIN):
    row, column = divmod(LETTERS.index(letter), 3)
    return at(100 * (column - 1), 100 * (1 - row), origin)


def number(name):
    """Give a node's or a way's id. Any letter beyond I is a node that the map lacks."""
    return int(name, 36)


def tag_elements(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def tags_of(text):
    """Read "highway=service, access=no"."""
    return dict(pair.split("=", 1) for pair in text.split(", ") if pair)


def way(letters, tags=""):
    nodes = "".join(f'<nd ref="{number(letter)}"/>' for letter in letters)
    all_tags = {"highway": "residential", "name": letters} | tags_of(tags)
    return f'<way id="{number(letters)}">{nodes}{tag_elements(all_tags)}</way>'


def restriction(source, via, target, tags, relation_id=1):
    """Several members of one role are parted by spaces. A via of one letter is a node."""
    members = "".join(
        f'<member type="{"node" if len(name) == 1 else "way"}" ref="{number(name)}" role="{role}"/>'
        for role, names in (("from", source), ("via", via), ("to", target))
        for name in names.split()
    )
    all_tags = {"type": "restriction"} | tags_of(tags)
    return f'<relation id="{relation_id}">{members}{tag_elements(all_tags)}</relation>'


def osm_xml(*objects, origin=ORIGIN, **node_tags):
    nodes = []
    for letter in LETTERS:
        lon, lat = place(letter, origin)
        tags = tag_elements(tags_of(node_tags.get(letter, "")))
        nodes.append(f'<node id="{number(letter)}" lat="{lat:.7f}" lon="{lon:.7f}">{tags}</node>')
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *nodes, *objects, "</osm>"]
    )


def read_sketch(folder, *objects, profile="drive", **options):
    file = folder / "map.osm"
    file.write_text(osm_xml(*objects, **options), encoding="utf-8")
    return read_streets(file, profile=profile)


def spelt(line):
    """Name the grid nodes along a line, with ? for any other point."""
    grid = {letter: place(letter) for letter in LETTERS}
    return "".join(
        next((letter for letter, node in grid.items() if GEOD.inv(*node, *point)[2] < 0.6), "?")
        for point in line.coords
    )


def passages(streets):
    """Spell every passage that is allowed, sorted."""
    courses = [(spelt(link.geometry), link) for link in streets.links.itertuples()]
    forward = [course for course, link in courses if link.forward]
    return sorted(forward + [course[::-1] for course, link in courses if link.backward])


def junction_count(streets):
    return len({*streets.links["tail"], *streets.links["head"]})
