"""Say at once what a published method cannot take."""

import numpy as np

from cpp_gis.arrays import Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.graph.network import Network


def two_way_links(network: Network) -> Ints:
    """The required links that can be served in either direction."""
    return np.flatnonzero(network.required & (np.bincount(network.link, minlength=network.links) > 1))


def refuse_beyond(method: str, network: Network, *, links: int, two_way: int) -> None:
    """Raise if there are turn rules, or more required links or two-way ones than this."""
    required = int(network.required[np.unique(network.link[network.real])].sum())
    choices = len(two_way_links(network))
    if network.turns.ruled.any():
        reason = "takes no turn rules"
    elif choices > two_way:
        most = f"at most {two_way:,}" if two_way else "no"
        reason = f"takes {most} required two-way links, and this problem has {choices:,}"
    elif required > links:
        reason = f"takes at most {links:,} required links, and this problem has {required:,}"
    else:
        return
    raise InputError(f"The method {method} {reason}. Use the method auto.")
