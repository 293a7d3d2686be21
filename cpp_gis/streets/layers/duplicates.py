"""Streets that are drawn twice: exact copies are merged, and near ones are reported."""

from collections import defaultdict

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.files.geodesy import Geometries, LocalProjection
from cpp_gis.streets.layers.assumptions import STREETS_NAMED
from cpp_gis.streets.links import Lines, Street
from cpp_gis.streets.vehicle import is_limit_key

# Two real roads have at least a lane's width and a kerb between their centre lines.
DOUBLED_WITHIN_M = 4.0
# Shorter links lie this near to their neighbours at any junction.
SHORTEST_DOUBLE_M = 5 * DOUBLED_WITHIN_M
# The middle comes first, since it rules out nearly every link.
_SAMPLE_SHARES = (0.5, 0.1, 0.9, 0.3, 0.7)


def merge_twins(
    streets: list[Street], lines: Lines, within_m: float
) -> tuple[list[Street], Lines, list[int]]:
    """Keep one of the links that share a course. Return the streets, the links kept, and their indices.

    Where the directions of twins differ, the link gets a new street. One-way twins that run opposite ways
    make a two-way street. Otherwise a one-way twin binds the rest.
    """
    streets, street_of = list(streets), lines.street.copy()
    twins = _twins(streets, lines, within_m)
    for first, copies in twins.items():
        street = streets[street_of[first]]
        claims = {(street.forward, street.backward)}
        for link, same_way in copies:
            copy = streets[street_of[link]]
            claims.add((copy.forward, copy.backward) if same_way else (copy.backward, copy.forward))
        if len(claims) > 1:
            forward, backward = np.any(list(claims - {(True, True)}), axis=0).tolist()
            street_of[first] = len(streets)
            streets.append(street._replace(forward=forward, backward=backward))
    kept = sorted(twins)
    return streets, lines._replace(street=street_of).take(kept), kept


def _twins(streets: list[Street], lines: Lines, within_m: float) -> dict[int, list[tuple[int, bool]]]:
    """Give for one link of each course its copies, and whether each is drawn the same way."""
    flat = LocalProjection.around(lines.geometry).to_metres(lines.geometry)
    is_ccw = shapely.is_ccw(flat)
    twins: dict[int, list[tuple[int, bool]]] = {}
    between: dict[tuple[int, int, str], list[int]] = defaultdict(list)
    tails, heads = lines.tail.tolist(), lines.head.tolist()
    # A copy with a limit comes first, so that a low bridge is not merged away.
    is_unlimited = np.array([not any(map(is_limit_key, street.tags)) for street in streets])
    for link in np.argsort(is_unlimited[lines.street], kind="stable").tolist():
        tail, head = tails[link], heads[link]
        parallel = between[min(tail, head), max(tail, head), streets[lines.street[link]].role]
        first = next(
            (other for other in parallel if flat[link].hausdorff_distance(flat[other]) <= within_m), None
        )
        if first is None:
            parallel.append(link)
            twins[link] = []
        else:
            twins[first].append(
                (link, is_ccw[link] == is_ccw[first] if tail == head else tail == lines.tail[first])
            )
    return twins


def doubled_warning(links: pd.DataFrame, level: Ints) -> list[str]:
    """Report the links that run beside a like one all the way. Each has its ``level``."""
    flat = LocalProjection.around(links["geometry"]).to_metres(links["geometry"].to_numpy())
    tree = shapely.STRtree(flat)
    kind = links.assign(level=level).groupby(["highway", "level"]).ngroup().to_numpy()
    flow = links["forward"].to_numpy(int) - links["backward"].to_numpy(int)
    doubled = np.flatnonzero(links["length_m"] >= SHORTEST_DOUBLE_M)
    for share in _SAMPLE_SHARES:
        points = shapely.line_interpolate_point(flat[doubled], share, normalized=True)
        point, other = tree.query(points, "dwithin", DOUBLED_WITHIN_M)
        is_like = (doubled[point] != other) & (kind[doubled[point]] == kind[other])
        point, other = point[is_like], other[is_like]
        link = doubled[point]
        sense = np.where(_run_alike(flat[link], flat[other], points[point]), 1, -1)
        # One-way streets that run opposite ways are the two halves of a divided road.
        doubled = np.unique(link[flow[link] * flow[other] * sense >= 0])
    if not len(doubled):
        return []
    found = links.iloc[doubled]
    names = (
        name or f"feature {source}" for name, source in zip(found["name"], found["source_id"], strict=True)
    )
    return [
        f"A road may be drawn twice: {counted(len(doubled), 'line')} within {DOUBLED_WITHIN_M:g} m of "
        f"another all the way ({listing(names, STREETS_NAMED)}). Each copy is served, unless you delete it "
        f"or leave it out as in {spelled('skip', 'source_id=' + found['source_id'].iloc[-1])}."
    ]


def _run_alike(lines: Geometries, others: Geometries, near: Geometries) -> Bools:
    """Tell whether two lines are drawn the same way where they pass a point."""

    def heading(shapes: Geometries) -> Floats:
        along_m = shapely.line_locate_point(shapes, near)
        before, after = (
            shapely.get_coordinates(shapely.line_interpolate_point(shapes, np.maximum(along_m + step_m, 0)))
            for step_m in (-1, 1)
        )
        return np.asarray(after - before)

    return np.asarray((heading(lines) * heading(others)).sum(axis=1) > 0)
