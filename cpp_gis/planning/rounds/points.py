"""Make a junction at each point to visit, where a route can call and turn round."""

from dataclasses import replace

import numpy as np

from cpp_gis.planning.model.network import Network
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.rounds.splitting import SNAP_M, snapped, split_links, without_turning_at_cuts


def cut_at_points(network: Network, work: Work) -> tuple[Network, Work]:
    """Cut the links, so that each open point lies at the head of its piece.

    A point keeps a little away from the ends of its link. So its junction joins just two pieces, and is no
    start or facility.
    """
    stops = work.stops
    if not stops or not (is_due := stops.is_open & stops.is_point).any():
        return network, work
    link = stops.link[is_due]
    inset = np.minimum(SNAP_M / network.length_m[link].clip(SNAP_M), 0.5)
    wanted = np.clip(stops.share[is_due], inset, 1 - inset)
    share = stops.share.copy()
    share[is_due] = [at for _, at in snapped(network, zip(link, wanted, strict=True), to_ends=False)]
    network, pieces = split_links(network, link, share[is_due])
    if network.streets.profile == "truck":
        network = without_turning_at_cuts(network, pieces)
    return network, replace(work, stops=replace(stops, share=share)).on_pieces(pieces)
