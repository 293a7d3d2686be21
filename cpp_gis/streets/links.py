"""The last step of every source: lines and their streets become the tables of `Streets`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from cpp_gis.arrays import Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files import limits
from cpp_gis.files.geodesy import LON_LAT, Geometries, lengths_m
from cpp_gis.streets import profiles
from cpp_gis.streets.model import Profile, TurningPlace
from cpp_gis.streets.profiles import Role, is_roundabout
from cpp_gis.streets.speeds import speeds_kmh
from cpp_gis.streets.vehicle import VehicleProfile

_CLOCKWISE = {"clockwise": True, "anticlockwise": False, "counterclockwise": False}


class Street(NamedTuple):
    """What the links cut from one way, edge or feature have in common."""

    source_id: str
    tags: Mapping[str, str]
    name: str
    forward: bool
    backward: bool
    role: Role = "served"
    cost_factor: float = 1.0
    last_resort: str = ""


def street_from_tags(source_id: str, tags: Mapping[str, str], vehicle: VehicleProfile) -> Street | None:
    """Apply the traffic rules to OpenStreetMap tags. Return None if they close the way to the vehicle."""
    binding, profile = vehicle.binding(tags, source_id), vehicle.profile
    role = profiles.role(binding, profile, invited=vehicle.is_invited(tags, source_id))
    if role is None:
        return None
    return Street(
        source_id,
        tags,
        tags.get("name", ""),
        *profiles.directions(binding, profile),
        role,
        profiles.cost_factor(binding, profile),
        profiles.last_resort(binding, profile),
    )


class Lines(NamedTuple):
    """For each link: its street's index, any numbers for its two ends, and its LineString in degrees."""

    street: Ints
    tail: Ints
    head: Ints
    geometry: Geometries

    def take(self, rows: ArrayLike) -> "Lines":
        """Keep the links at these indices."""
        kept = np.asarray(rows, int)
        return Lines(self.street[kept], self.tail[kept], self.head[kept], self.geometry[kept])


def real_links(lines: Lines) -> Ints:
    """List all links but the loops and dead ends of no length, in which a tour could turn round for free."""
    is_point = shapely.length(lines.geometry) == 0
    kept = np.flatnonzero(~(is_point & (lines.tail == lines.head)))
    while True:
        ends = np.concatenate([lines.tail[kept], lines.head[kept]])
        _, junction, degree = np.unique(ends, return_inverse=True, return_counts=True)
        is_stub = is_point[kept] & (degree[junction] == 1).reshape(2, -1).any(axis=0)
        if not is_stub.any():
            return kept
        kept = kept[~is_stub]


def check_link_count(count: int) -> None:
    """Refuse a network with more links than the limit."""
    if count > limits.MAX_LINKS:
        raise InputError(
            f"The network has {count:,} links or more, and the limit is {limits.MAX_LINKS:,}. "
            "Plan one district at a time: cut it out of the file, "
            f"or use {spelled('area')} on an .osm.pbf file."
        )


def link_table(streets: Sequence[Street], lines: Lines, profile: Profile) -> gpd.GeoDataFrame:
    """Build `Streets.links`."""
    check_link_count(len(lines.street))
    speeds = np.array([speeds_kmh(street.tags, profile) for street in streets])
    shared = pd.DataFrame(streets).drop(columns="tags")
    shared["forward_kmh"], shared["backward_kmh"] = speeds.T
    shared["forward_wait_s"] = shared["backward_wait_s"] = 0.0
    for key in ("ref", "highway"):
        shared[key] = [street.tags.get(key, "") for street in streets]
    shared["roundabout"] = [is_roundabout(street.tags) for street in streets]

    links = shared.iloc[lines.street].reset_index(drop=True)
    junctions = np.unique(np.concatenate([lines.tail, lines.head]), return_inverse=True)[1]
    links["tail"], links["head"] = junctions.reshape(2, -1)
    links["length_m"] = lengths_m(lines.geometry)
    return gpd.GeoDataFrame(links, geometry=lines.geometry, crs=LON_LAT)


def fast_roads_warning(links: pd.DataFrame, profile: Profile) -> list[str]:
    """Say what is left out of a graph or layer, whose streets are otherwise all served, as too dangerous."""
    is_fast = links["highway"].str.contains("trunk|motorway") & (links["role"] != "served")
    if not is_fast.any():
        return []
    classes = ",".join(sorted(set(links["highway"][is_fast])))
    length_km = links["length_m"][is_fast].sum() / 1000
    return [
        f"{length_km:,.1f} km of trunk roads or motorways are not served, since "
        f"they show no {'pavement' if profile == 'walk' else 'cycle lane'}. "
        f"If they are safe, name them too, as in {spelled('serve', f'highway={classes}')}."
    ]


def is_turning_place(node: Mapping[str, str], profile: Profile) -> bool:
    """Tell whether a node has room to turn round. Walkers need none."""
    return profile != "walk" and node.get("highway") in ("turning_circle", "turning_loop", "mini_roundabout")


def turning_places(
    lines: Lines, links: pd.DataFrame, node_tags: Mapping[int, Mapping[str, str]], profile: Profile
) -> tuple[TurningPlace, ...]:
    """Build `Streets.turning_places`, given the tags of the nodes at which the lines end."""
    ends = zip(
        np.r_[links["tail"], links["head"]].tolist(), np.r_[lines.tail, lines.head].tolist(), strict=True
    )
    tagged = {junction: node_tags[node] for junction, node in ends if node in node_tags}
    return tuple(
        TurningPlace(
            junction, tags["highway"] == "mini_roundabout", _CLOCKWISE.get(tags.get("direction", ""))
        )
        for junction, tags in sorted(tagged.items())
        if is_turning_place(tags, profile)
    )


def tag_table(streets: Sequence[Street], lines: Lines) -> pd.DataFrame:
    """Build `Streets.tags`. A city has hundreds of keys, mostly unset, so the columns are categorical."""
    by_key: dict[str, dict[int, str]] = defaultdict(dict)
    for row, street in enumerate(streets):
        for key, value in street.tags.items():
            by_key[key][row] = value
    columns = {}
    for key, values in by_key.items():
        code_of = {value: code for code, value in enumerate(dict.fromkeys(values.values()))}
        codes = np.full(len(streets), -1, np.int32)
        codes[list(values)] = [code_of[value] for value in values.values()]
        columns[key] = pd.Categorical.from_codes(codes[lines.street], list(code_of))
    return pd.DataFrame(columns, index=pd.RangeIndex(len(lines.street)))
