"""Small itineraries, drawn in metres east and north of an origin."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod, Proj

from cpp_gis.options.table import Options
from cpp_gis.planning.itinerary import Facility, FacilityVisit, Itinerary, RouteSummary, Summary
from cpp_gis.planning.model.network import Network, legal_passages
from cpp_gis.planning.reach.turns import list_turns
from cpp_gis.planning.result.layout import halts_at_facilities
from cpp_gis.planning.schedule import Halt, make_schedule
from cpp_gis.planning.select.wanted import turn_prices
from cpp_gis.streets.model import Streets

SPEED_MS = 10.0
# Round the block of `block`, and into its spur and back.
TOUR = "absbcda"
# Across the 180th meridian, at 0,0, and round each pole.
AWKWARD_ORIGINS = [(-16.8, 180.0), (0.0, 0.0), (89.9999, 30.0), (-89.9999, -120.0)]
AWKWARD = [
    "{{7*7}} {% Lane",
    "</script><b>Bold</b> `${1+1}` Road",
    "=1+1",
    'O\'Neill & "Sons", Row',
    "表参道 Straße улица",
]


@dataclass
class Street:
    """A street through the named junctions: each two in a row are a link."""

    junctions: str
    name: str = ""
    highway: str = "residential"
    ref: str = ""
    oneway: bool = False
    roundabout: bool = False
    via: tuple = ()


def draw(places, streets, *routes, unserved=(), origin=(48.0, 11.0), profile="drive"):
    """Each route is a string of junctions. The first passage of each link serves it."""
    plane = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    number = {name: index for index, name in enumerate(places)}
    rows, link_of = [], {}
    for index, street in enumerate(streets):
        for tail, head in pairwise(street.junctions):
            east, north = np.array([places[tail], *street.via, places[head]], dtype=float).T
            line = shapely.linestrings(*plane(east, north, inverse=True))
            link_of[tail, head], link_of[head, tail] = (len(rows), True), (len(rows), False)
            rows.append(
                {
                    "tail": number[tail],
                    "head": number[head],
                    "geometry": line,
                    "length_m": Geod(ellps="WGS84").geometry_length(line),
                    "forward": True,
                    "backward": not (street.oneway or street.roundabout),
                    "role": "served",
                    "source_id": str(index + 1),
                    **{key: getattr(street, key) for key in ("name", "ref", "highway", "roundabout")},
                }
            )
    links = gpd.GeoDataFrame(rows, crs=4326)
    passages = _passages(links, link_of, routes)
    left = links.iloc[[link_of[tuple(pair)][0] for pair in unserved]].assign(reason="No way back.")
    network = Streets(
        links, pd.DataFrame(index=links.index), profile=profile, credit="© OpenStreetMap contributors"
    )
    passages["u_turn"] = _u_turns(network, passages)
    return Itinerary(network, passages, left, _summary(passages, left), _schedule(passages))


def _schedule(passages, visits=(), stop_rows=None):
    halts = halts_at_facilities(passages, visits)
    halts += [
        Halt(at, 0.5, "stop", row, 0.0) for row, at in enumerate([] if stop_rows is None else stop_rows)
    ]
    return make_schedule(passages.assign(driving_s=passages.length_m / SPEED_MS, turn_s=0.0), halts)


def _passages(links, link_of, routes):
    rows, served = [], set()
    for route, junctions in enumerate(routes, start=1):
        for seq, (tail, head) in enumerate(pairwise(junctions), start=1):
            link, forward = link_of[tail, head]
            line, length = links.geometry[link], links.length_m[link]
            ways_on = [
                i
                for (a, b), (i, along) in link_of.items()
                if a == head and b != tail and (along or links.backward[i])
            ]
            line = line if forward else line.reverse()
            rows.append(
                (route, seq, link, forward, link not in served, length, length / SPEED_MS, not ways_on, line)
            )
            served.add(link)
    columns = ["route", "seq", "link", "forward", "serve", "length_m", "duration_s", "dead_end", "geometry"]
    return gpd.GeoDataFrame(rows, columns=columns, crs=4326).assign(trip=1, demand=0.0)


def _u_turns(streets, passages):
    legal = legal_passages(streets)
    # A drawn route may go against a one-way street.
    prices = turn_prices(streets.profile, Options())
    turns = list_turns(Network(streets, np.ones_like(legal), *np.zeros((2, len(legal)), bool), prices))
    routes = (2 * route.link + ~route.forward for _, route in passages.groupby("route"))
    u_turns = [turn for route in routes for turn in turns.along(route.to_numpy(), is_cycle=False)[1]]
    return np.where(passages.dead_end, 0, u_turns)


def _summary(passages, unserved):
    routes = tuple(
        RouteSummary(rows.length_m.sum(), rows.length_m[rows.serve].sum(), rows.duration_s.sum())
        for _, rows in passages.groupby("route")
    )
    length, served = sum(r.length_m for r in routes), sum(r.served_m for r in routes)
    cost = max((route.length_m for route in routes), default=0.0)
    objective = "longest" if len(routes) > 1 else "total"
    left = float(unserved.length_m.sum())
    return Summary(
        length,
        served,
        length - served,
        left,
        length / SPEED_MS,
        0,
        "distance",
        objective,
        cost,
        cost,
        0.0,
        True,
        routes,
    )


def block(*routes, names=("North Street", "East Street", "South Street", "West Street", "Spur"), **options):
    """A block of 200 m by 100 m, a spur of 100 m, and an island.

    a - b - s     i - j
    |   |
    d - c
    """
    places = {"a": (-100, 50), "b": (100, 50), "c": (100, -50), "d": (-100, -50), "s": (200, 50)}
    places |= {"i": (300, 0), "j": (400, 0)}
    streets = [Street(ends, name) for ends, name in zip(["ab", "bc", "cd", "da", "bs"], names, strict=True)]
    return draw(places, [*streets, Street("ij", names[1])], *routes, unserved=["ij"], **options)


def towards(degrees, metres=100):
    return metres * math.sin(math.radians(degrees)), metres * math.cos(math.radians(degrees))


def roundabout(ring):
    """The ring's junctions are s, e, n and w, and its arms end in S, E, N and W."""
    bearings = {"n": 0, "e": 90, "s": 180, "w": 270}
    places = {name: towards(degrees, 20) for name, degrees in bearings.items()}
    places |= {name.upper(): towards(degrees) for name, degrees in bearings.items()}
    arms = [Street(name + name.upper(), f"{name.upper()} Road") for name in bearings]
    return places, [Street(ring, roundabout=True), *arms]


def zigzag(links, points=2):
    """A street of 100 m links that turns at every junction, each link with so many points."""
    names = [chr(0x100 + index) for index in range(links + 1)]
    corners = [(100 * ((index + 1) // 2), 100 * (index // 2)) for index in range(links + 1)]
    streets = [
        Street(tail + head, f"Street {index}", via=tuple(np.linspace(start, end, points)[1:-1]))
        for index, ((tail, start), (head, end)) in enumerate(pairwise(zip(names, corners, strict=True)))
    ]
    return draw(dict(zip(names, corners, strict=True)), streets, "".join(names))


def with_stops(itinerary, table, rows):
    """Put the table's stops in the middle of these passages of the first route."""
    middles = shapely.centroid(itinerary.passages.geometry.to_numpy()[rows])
    stops = table.assign(route=1, order=range(1, len(table) + 1), problem="")
    points = gpd.GeoSeries(middles, crs=4326)
    schedule = _schedule(itinerary.passages, itinerary.facility_visits, rows)
    return replace(itinerary, stops=stops, stop_points=points, stop_rows=np.array(rows), schedule=schedule)


def with_loads(itinerary, *halts, kind="dump", name="", vehicle="", capacity=4.0):
    """The first route serves 1 t in 100 m, and halts for 5 minutes after so many passages, at one place."""
    passages, summary = itinerary.passages.copy(), itinerary.summary
    own = passages.route == 1
    passages["demand"] = (passages.length_m * passages.serve / 100).round(2)
    passages.loc[own, "trip"] = 1 + np.searchsorted(halts, passages.seq[own])
    passages.loc[[after - 1 for after in halts], "duration_s"] += 300
    facility = Facility(kind, name, *passages.geometry[halts[0] - 1].coords[-1])
    visits = tuple(
        FacilityVisit(1, after, facility, passages.demand[before:after].sum(), 300.0)
        for before, after in pairwise([0, *halts])
    )
    first = replace(
        summary.routes[0],
        name=vehicle,
        capacity=capacity,
        demand=passages.demand[own].sum(),
        trips=passages.trip[own & passages.serve].nunique(),
        duration_s=passages.duration_s[own].sum(),
    )
    summary = replace(summary, routes=(first, *summary.routes[1:]), demand_unit="t")
    return replace(
        itinerary,
        passages=passages,
        summary=summary,
        facilities=(facility,),
        facility_visits=visits,
        schedule=_schedule(passages, visits, itinerary.stop_rows),
    )
