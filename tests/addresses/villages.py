"""Small maps with houses, drawn in metres east and north of one point."""

from itertools import count

import numpy as np
import pandas as pd

import cpp_gis
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.files.points import read_points
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.sites import locate
from cpp_gis.planning.warnings import collected_warnings
from tests.streets.sketch import tag_elements

PLANE = LocalProjection(11.0, 48.0)


def lat_lon(x, y):
    return tuple(PLANE.unproject(np.array([[x, y]], float))[0][::-1].tolist())


def metres(lat, lon):
    return tuple(PLANE.project(np.array([[lon, lat]], float))[0].round().tolist())


class Village:
    def __init__(self, folder):
        self.path, self.ids, self.nodes, self.others = folder / "village.osm", count(1), {}, []

    def node(self, x, y, tags=None):
        if (x, y) not in self.nodes:
            self.nodes[x, y] = next(self.ids), tags or {}
        return self.nodes[x, y][0]

    def way(self, points, tags):
        nodes, number = "".join(f'<nd ref="{self.node(*point)}"/>' for point in points), next(self.ids)
        self.others.append(f'<way id="{number}">{nodes}{tag_elements(tags)}</way>')
        return number

    def relation(self, members, tags):
        listed = "".join(f'<member type="{kind}" ref="{n}" role="{role}"/>' for kind, n, role in members)
        self.others.append(f'<relation id="{next(self.ids)}">{listed}{tag_elements(tags)}</relation>')

    def street(self, name, *points, **tags):
        return self.way(points, {"highway": "residential", "name": name} | tags)

    def house(self, street, number, x, y, **more):
        tags = {"street": street, "housenumber": str(number)} | more
        return self.node(x, y, {f"addr:{key}": value for key, value in tags.items() if value})

    def save(self):
        nodes = [
            '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(n, *lat_lon(*xy), tag_elements(tags))
            for xy, (n, tags) in self.nodes.items()
        ]
        self.path.write_text("\n".join(['<osm version="0.6">', *nodes, *self.others, "</osm>"]), "utf-8")
        return self.path

    def index(self):
        return LinkIndex(cpp_gis.read_streets(self.save()))


def look_up(index, text, **columns):
    """Give how an address is found and where, or else its problem."""
    sites = locate(index, "serve", read_points(pd.DataFrame({"address": [text], **columns})))
    lat, lon, _, by = sites.found.iloc[0]
    return sites.problem[0] or (by, *metres(lat, lon))


def warnings_for(index, text):
    with collected_warnings() as warnings:
        look_up(index, text)
    return " ".join(warnings)
