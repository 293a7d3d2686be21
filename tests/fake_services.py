"""A server on loopback that answers as Overpass and Nominatim do, on good days and bad.

with FakeServices.running(monkeypatch, tmp_path, "town.osm") as services:
    services.add_place("Old Town", shapely.box(...))
    services.mishaps += [busy(429)]  # the next request meets this, and later ones succeed
"""

import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import osmium
import shapely

FILTER = re.compile(r"""\["([\w:]+)"(?:~"([^"]+)")?\]""")
STATEMENT = re.compile(r"""(node|way|relation|nwr)((?:\["[^\]]+\])+)\(poly:'([-\d. ]+)'\);>;""")
FRAME = re.compile(r"\[out:json\]\[timeout:\d+\](?:\[maxsize:(\d+)\])?;\(\);out;")
USUAL_MAXSIZE = 512 << 20
# Overpass refuses a query that it has had this often within so many seconds.
MOST_DUPLICATES, DUPLICATE_S = 3, 180
DUPLICATE_PAGE = b"<p><strong>Error</strong>: runtime error: request_read_and_idx::duplicate_query </p>"
STOCK_AGENTS = ("python-requests", "OSMnx Python package")
KINDS = {"n": "node", "w": "way", "r": "relation"}


@dataclass
class Reply:
    body: bytes = b""
    status: int | None = 200  # None hangs up without a word
    headers: dict = field(default_factory=dict)


@dataclass
class Request:
    path: str
    query: str
    agent: str
    time_s: float = 0  # by the waits of the client


def as_json(document):
    return Reply(json.dumps(document).encode(), headers={"Content-Type": "application/json"})


def busy(status, **headers):
    return Reply(b"<html><body>The server is probably too busy.</body></html>", status, headers)


def overpass_elements(path):
    """Give every object of an OSM file as Overpass writes it."""
    elements = []
    for item in osmium.FileProcessor(str(path)):
        element = {"type": KINDS[item.type_str()], "id": item.id, "tags": dict(item.tags)}
        if item.is_node():
            element |= {"lat": item.lat, "lon": item.lon}
        elif item.is_way():
            element["nodes"] = [node.ref for node in item.nodes]
        else:
            element["members"] = [{"type": KINDS[m.type], "ref": m.ref, "role": m.role} for m in item.members]
        elements.append(element)
    return elements


class FakeServices(HTTPServer):
    def __init__(self, osm_file, port=0):
        super().__init__(("127.0.0.1", port), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.elements = {(element["type"], element["id"]): element for element in overpass_elements(osm_file)}
        self.places = []
        self.mishaps = []  # replies given in turn in place of the true ones; None lets one through
        self.requests = []
        self.waits = []  # the seconds that the client would have waited
        self.needed_bytes = 0  # a query that declares less runs out of memory
        self.refuses_duplicates = False

    @classmethod
    @contextmanager
    def running(cls, monkeypatch, folder, osm_file, port=0):
        """Serve a map, with cpp-gis pointed at it and caching under the folder."""
        server = cls(osm_file, port)
        monkeypatch.setenv("CPP_GIS_OVERPASS_URL", f"{server.url}/api")
        monkeypatch.setenv("CPP_GIS_NOMINATIM_URL", f"{server.url}/nominatim/")
        monkeypatch.setenv("CPP_GIS_CACHE", str(folder / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr("osmnx.settings.doh_url_template", None)
        monkeypatch.setattr("cpp_gis.streets.remote.services._wait", server.waits.append)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.stop()

    def stop(self):
        self.shutdown()
        self.server_close()

    def add_place(self, name, geometry, kind="boundary"):
        centre = geometry.centroid
        self.places.append(
            {
                "display_name": name,
                "lat": str(centre.y),
                "lon": str(centre.x),
                "importance": 0.5,
                "class": kind,
                "geojson": shapely.geometry.mapping(geometry),
            }
        )

    def answer(self, request):
        request.time_s = sum(self.waits)
        recent = [other.query for other in self.requests if request.time_s - other.time_s < DUPLICATE_S]
        self.requests.append(request)
        if self.refuses_duplicates and recent.count(request.query) >= MOST_DUPLICATES:
            return Reply(DUPLICATE_PAGE, headers={"Content-Type": "text/html"})
        if self.mishaps and (mishap := self.mishaps.pop(0)):
            return mishap
        if request.agent.startswith(STOCK_AGENTS):
            return Reply(b"Not Acceptable", 406)
        if request.path == "/nominatim/search":
            return as_json([p for p in self.places if request.query.lower() in p["display_name"].lower()])
        if request.path == "/api/interpreter":
            return self.interpret(request.query)
        return Reply(b"Not Found", 404)

    def interpret(self, query):
        if not (frame := FRAME.fullmatch(STATEMENT.sub("", query))):
            return Reply(b"<html><body>Error: line 1: parse error</body></html>", 400)
        if int(frame[1] or USUAL_MAXSIZE) < self.needed_bytes:
            return as_json({"elements": [], "remark": "runtime error: Query run out of memory."})
        found = {}
        tagged = [element for element in self.elements.values() if element["tags"]]
        for kind, filters, corners in STATEMENT.findall(query):
            numbers = [float(number) for number in corners.split()]
            polygon = shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))
            shapely.prepare(polygon)
            conditions = [(key, re.compile(pattern or ".")) for key, pattern in FILTER.findall(filters)]
            for element in tagged:
                tags = element["tags"]
                is_kind = kind in (element["type"], "nwr")
                if is_kind and all(pattern.search(tags.get(key, "")) for key, pattern in conditions):
                    parts = self.with_members(element)
                    nodes = [(part["lon"], part["lat"]) for part in parts if part["type"] == "node"]
                    if nodes and polygon.intersects(shapely.LineString(nodes * 2)):
                        found |= {(part["type"], part["id"]): part for part in parts}
        return as_json({"version": 0.6, "elements": list(found.values())})

    def with_members(self, element):
        keys = [("node", node) for node in element.get("nodes", ())]
        keys += [(m["type"], m["ref"]) for m in element.get("members", ()) if m["type"] != "relation"]
        return [
            element,
            *(part for key in keys if key in self.elements for part in self.with_members(self.elements[key])),
        ]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.respond(parse_qs(urlsplit(self.path).query).get("q", [""])[0])

    def do_POST(self):
        self.respond(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"][0])

    def respond(self, query):
        reply = self.server.answer(Request(urlsplit(self.path).path, query, self.headers["User-Agent"]))
        if reply.status is not None:
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
                self.send_header(name.replace("_", "-"), str(value))
            self.end_headers()
            self.wfile.write(reply.body)

    def log_message(self, *_):
        pass
