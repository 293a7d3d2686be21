"""Make junctions in the middle of links, so that a route or a trip can begin or end there."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import shapely

from cpp_gis.arrays import Floats, Ints
from cpp_gis.files.geodesy import distances_along_m
from cpp_gis.planning.model.network import Network, Pieces
from cpp_gis.streets.graphs.edges import with_edges_cut
from cpp_gis.streets.model import Restriction, Streets

# A point this near to a junction, or to a bend, is put there.
SNAP_M = 1.0

# A link, and a share of its length.
Spot: TypeAlias = tuple[int, float]


def junctions_at(
    network: Network, links: list[int], shares: list[float]
) -> tuple[Network, Pieces, list[int]]:
    """Split links where need be. Also return the junction at a share of each one's length."""
    spots = snapped(network, zip(links, shares, strict=True))
    cuts = np.array([spot for spot in spots if 0 < spot[1] < 1]).reshape(-1, 2)
    split, pieces = split_links(network, cuts[:, 0].astype(np.int64), cuts[:, 1])
    at = [(pieces.parent[:, None] == link) & (pieces.span == share) for link, share in spots]
    return split, pieces, [int(split.ends[is_there][0]) for is_there in at]


def snapped(
    network: Network, spots: Iterable[Spot], cuts: Iterable[Spot] = (), *, to_ends: bool = True
) -> list[Spot]:
    """Move each spot to any end of its link, cut, earlier spot or bend that is very near it."""
    taken = defaultdict(list)
    for link, share in cuts:
        taken[link].append(share)
    lines = network.streets.links.geometry.to_numpy()
    moved = []
    for link, share in spots:
        bends = _along(shapely.get_coordinates(lines[link]))
        known = np.array([0, 1, *taken[link], *bends])
        if not to_ends:
            known = known[(known > 0) & (known < 1)]
        near = known[np.abs(known - share) * network.length_m[link] <= SNAP_M]
        taken[link].append(float(near[0]) if len(near) else share)
        moved.append((link, taken[link][-1]))
    return moved


def split_links(network: Network, link: Ints, share: Floats) -> tuple[Network, Pieces]:
    """Cut links at shares of their length. The first piece keeps a link's number; the others come last."""
    count = len(network.open)
    cuts = np.unique(np.c_[link, share], axis=0)
    parent = np.r_[np.arange(count), cuts[:, 0].astype(np.int64)]
    chains: dict[int, list[int]] = {}
    for piece, whole in enumerate(parent[count:].tolist(), count):
        chains.setdefault(whole, [whole]).append(piece)
    span = np.c_[np.r_[np.zeros(count), cuts[:, 1]], np.ones(len(parent))]
    for chain in chains.values():
        span[chain[:-1], 1] = span[chain[1:], 0]
    pieces = Pieces(parent, span)
    if not chains:
        return network, pieces
    streets = _split_streets(network.streets, pieces, chains)
    by_piece = {name: getattr(network, name)[parent] for name in ("open", "last_resort", "has_point")}
    split = replace(network, streets=streets, **by_piece)
    return split, pieces


def without_turning_at_cuts(network: Network, pieces: Pieces) -> Network:
    """Ban turning round where links were cut."""
    leaving = 2 * np.flatnonzero(pieces.span[:, 0] > 0)
    arriving = 2 * np.flatnonzero(pieces.span[:, 1] < 1)
    if not len(leaving):
        return network
    bans = (Restriction((passage, passage ^ 1)) for passage in np.r_[leaving + 1, arriving].tolist())
    streets = replace(network.streets, restrictions=(*network.streets.restrictions, *bans))
    return replace(network, streets=streets)


def _split_streets(streets: Streets, pieces: Pieces, chains: dict[int, list[int]]) -> Streets:
    parent, span = pieces
    links = streets.links.iloc[parent].reset_index(drop=True)
    ends = links[["tail", "head"]].to_numpy(copy=True)
    lines = links.geometry.to_numpy(copy=True)
    first_new = ends.max() + 1 - len(streets.links)
    for link, chain in chains.items():
        ends[chain[:-1], 1] = ends[chain[1:], 0] = first_new + np.array(chain[1:])
        lines[chain] = _cut(shapely.get_coordinates(lines[link]), span[chain[1:], 0])
    links[["tail", "head"]] = ends
    links = links.set_geometry(lines, crs=links.crs)
    links["length_m"] *= span[:, 1] - span[:, 0]
    # Most waits are at the junction that a passage comes to.
    links["forward_wait_s"] *= span[:, 1] == 1
    links["backward_wait_s"] *= span[:, 0] == 0
    return replace(
        streets,
        links=with_edges_cut(links, span),
        tags=streets.tags.iloc[parent].reset_index(drop=True),
        restrictions=tuple(_on_pieces(rule, chains) for rule in streets.restrictions),
    )


def _along(points: Floats) -> Floats:
    """Return the share of a line's length at each of its points."""
    along_m = distances_along_m(points)
    return np.asarray(along_m / (along_m[-1] or 1))


def _cut(points: Floats, shares: Floats) -> list[shapely.LineString]:
    along = _along(points)
    new = np.setdiff1d(shares, along)
    lon = (np.interp(new, along, np.unwrap(points[:, 0], period=360)) + 180) % 360 - 180
    before = np.searchsorted(along, new)
    points = np.insert(points, before, np.c_[lon, np.interp(new, along, points[:, 1])], axis=0)
    at = [0, *np.searchsorted(np.insert(along, before, new), shares), len(points) - 1]
    return [shapely.LineString(points[first : last + 1]) for first, last in pairwise(at)]


def _on_pieces(restriction: Restriction, chains: dict[int, list[int]]) -> Restriction:
    """Name the pieces in a manoeuvre: all on its way, and at its ends the one next to the turn."""

    def pieces(passage: int) -> list[int]:
        link, backward = divmod(passage, 2)
        return [2 * piece + backward for piece in chains.get(link, [link])][:: -1 if backward else 1]

    first, *via, last = map(pieces, restriction.passages)
    return replace(restriction, passages=(first[-1], *(passage for run in via for passage in run), last[0]))
