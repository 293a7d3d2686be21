"""Which streets the places of photos cover."""

import numpy as np
from scipy.spatial import KDTree

from cpp_gis.arrays import Floats
from cpp_gis.planning.tracks.map_matching import OFF_STREET_M, match_track
from cpp_gis.planning.tracks.track_network import TrackNetwork

# The camera was off between two photos that lie further apart.
LONGEST_GAP_M = 200.0
# Times give the order if this share of them differ. Cameras may take two photos in a second.
DISTINCT_TIMES = 0.4
# Without an order, a photo covers the usual distance to the next one on either side, within these bounds.
LEAST_REACH_M, MOST_REACH_M = 12.0, 25.0


def match_photos(network: TrackNetwork, points: Floats, seconds: Floats) -> Floats:
    """Return the stretches of links that projected photos cover: as a track if their times give an order."""
    timed = np.flatnonzero(np.isfinite(seconds))
    if len(np.unique(seconds[timed])) <= max(DISTINCT_TIMES * len(points), 1):
        return _around_each(network, points)
    order = timed[np.argsort(seconds[timed], kind="stable")]
    gaps = np.flatnonzero(np.hypot(*np.diff(points[order], axis=0).T) > LONGEST_GAP_M)
    return np.vstack([match_track(network, points[run], seconds[run]) for run in np.split(order, gaps + 1)])


def _around_each(network: TrackNetwork, points: Floats) -> Floats:
    points = np.unique(points, axis=0)
    reach_m = np.clip(np.median(KDTree(points).query(points, 2)[0][:, 1]), LEAST_REACH_M, MOST_REACH_M)
    near = network.index.near(points, OFF_STREET_M)
    near = near[network.counts[near["link"]]].drop_duplicates("point")
    link, along_m = (np.repeat(near[column].to_numpy(), 2) for column in ("link", "along_m"))
    # Nothing tells the direction, so both count.
    return np.column_stack([2 * link + np.arange(len(link)) % 2, along_m - reach_m, along_m + reach_m])
