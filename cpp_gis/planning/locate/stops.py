"""Points such as delivery addresses, and the link of each."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.files.geodesy import LON_LAT, Geometries
from cpp_gis.planning.locate.bridges import off_bridges
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.sites import NO_LINKS, Sites
from cpp_gis.planning.locate.tags import tag_is
from cpp_gis.planning.model.work import Stops
from cpp_gis.solver.fleet.model import FREE
from cpp_gis.streets.model import Streets

STOP_WITHIN_M = 200.0
# A point this near to the centre line is on neither side.
ON_THE_STREET_M = 0.5

# Geofabrik's Shapefiles write T.
_TUNNELS = ("yes", "building_passage", "avalanche_protector", "covered", "T")


def can_stop(streets: Streets) -> Bools:
    """Find the links at which a person could stop: no motorway and no tunnel."""
    return ~(
        tag_is(streets, "highway", ["motorway", "motorway_link"])
        | tag_is(streets, "motorroad", ["yes"])
        | tag_is(streets, "tunnel", _TUNNELS)
    )


def is_usable(streets: Streets) -> Bools:
    """Find the links that are open without being asked for."""
    return np.asarray(streets.links["role"] != "on_request")


def is_sidewalk(streets: Streets) -> Bools:
    """Find the sidewalks and crossings that are mapped apart from their streets."""
    beside = [tag_is(streets, key, ["sidewalk", "crossing"]) for key in ("footway", "cycleway", "path")]
    return np.asarray(np.any([*beside, tag_is(streets, "is_sidepath", ["yes"])], axis=0))


def snap(index: LinkIndex, sites: Sites, allowed: Bools, are_stops: bool = True) -> pd.DataFrame:
    """Return each site's ``link`` among the allowed (-1 if none is near), ``share`` and ``side``."""
    projected = index.projection.to_metres(sites.points)
    sidewalk = is_sidewalk(index.streets)
    link = _nearest_named(index, projected, sites.named, allowed & ~sidewalk)
    asking = np.flatnonzero(link < 0)
    # Points at a sidewalk look a second time, for its street.
    for links in (allowed, allowed & np.asarray(index.streets.links["role"] == "served")):
        tree = shapely.STRtree(index.lines[links])
        found, nearest = tree.query_nearest(projected[asking], STOP_WITHIN_M, all_matches=False)
        asking = asking[found]
        link[asking] = np.flatnonzero(links)[nearest]
        asking = asking[sidewalk[link[asking]]]
    if are_stops:
        link = off_bridges(index, projected, link, sites.named, allowed & ~sidewalk)

    share = np.zeros(len(link))
    side = np.zeros(len(link), np.int64)
    near = link >= 0
    lines = index.lines[link[near]]
    share[near] = np.nan_to_num(shapely.line_locate_point(lines, projected[near], normalized=True))
    side[near] = _sides(lines, share[near], projected[near])
    return pd.DataFrame({"link": link, "share": share, "side": side})


def _nearest_named(index: LinkIndex, points: Geometries, named: list[Ints], allowed: Bools) -> Ints:
    """Return for each point the nearest link of the street that it names, or -1 if that is out of reach."""
    point = np.repeat(np.arange(len(points)), [*map(len, named)])
    link = np.concatenate([NO_LINKS, *named])
    distance_m = shapely.distance(points[point], index.lines[link])
    within = np.flatnonzero(allowed[link] & (distance_m <= STOP_WITHIN_M))
    within = within[np.argsort(distance_m[within], kind="stable")]
    found, first = np.unique(point[within], return_index=True)
    nearest = np.full(len(points), -1)
    nearest[found] = link[within[first]]
    return nearest


def _sides(lines: Geometries, share: Floats, points: Geometries) -> Ints:
    """Return 1 for a point to the right of its line, -1 for one to the left, and otherwise 0."""
    length_m = shapely.length(lines)
    behind, ahead = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(lines, np.clip(share * length_m + step, 0, None))
        )
        for step in (-ON_THE_STREET_M, ON_THE_STREET_M)
    )
    east, north = (ahead - behind).T
    x, y = (shapely.get_coordinates(points) - behind).T
    right = x * north - y * east
    is_aside = np.abs(right) > ON_THE_STREET_M * np.hypot(east, north)
    return np.where(is_aside, np.sign(right), 0).astype(np.int64)


def place_stops(index: LinkIndex, tables: list[Sites], usable: Bools) -> Stops:
    """Join the tables into one, and give each row its link."""
    snapped = pd.concat([snap(index, sites, usable & can_stop(index.streets)) for sites in tables])
    link, share, side = (snapped[column].to_numpy() for column in snapped)
    problem = np.concatenate([sites.problem for sites in tables])
    problem[(link < 0) & (problem == "")] = f"No usable street is within {STOP_WITHIN_M:.0f} m."
    found = None
    if any(sites.found is not None for sites in tables):
        parts = [pd.DataFrame(sites.found, pd.RangeIndex(len(sites.rows))) for sites in tables]
        found = pd.concat(parts, ignore_index=True).fillna({"found_as": "", "found_by": ""})
    rows = pd.concat([sites.rows for sites in tables], ignore_index=True)
    points = gpd.GeoSeries(np.concatenate([sites.points for sites in tables]), crs=LON_LAT)
    return Stops(
        rows,
        points,
        link,
        share,
        problem,
        side,
        number=[row for sites in tables for row in sites.rows.index],
        demand=np.zeros(len(rows)),
        service_s=np.zeros(len(rows)),
        is_done=np.zeros(len(rows), bool),
        is_point=np.zeros(len(rows), bool),
        priority=np.zeros(len(rows), np.int64),
        vehicle=np.full(len(rows), FREE),
        position=np.full(len(rows), np.nan),
        found=found,
        delimiter=max(sites.delimiter for sites in tables),
    )


def rule_out(stops: Stops, links: Bools, problem: str) -> Stops:
    """Give a problem to the stops on these links that have none yet."""
    return replace(stops, problem=np.where((stops.problem == "") & links[stops.link], problem, stops.problem))
