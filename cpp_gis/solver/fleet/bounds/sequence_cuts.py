"""Cuts that every sequence of tasks meets.

A task has two ends, and the deadheads pair all ends up. So they cross the border of an odd set of ends at
least once (a blossom cut), and that of a set of whole tasks at least twice (a subtour cut). Sets are sought
among the components of a fractional pairing, and among the stretches of a good tour.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from cpp_gis.arrays import Floats, Ints, components
from cpp_gis.solver.fleet.jit.decorators import compiled

# Components are those that pairs with more than these shares hold together.
THRESHOLDS = 0, 0.26, 0.34, 0.51, 0.76, 0.99
# A cut that is short by less than this moves the bound too little to be worth a row.
LEAST_VIOLATION = 0.02


class Pairing(NamedTuple):
    """The ``share`` to which ``one`` end is paired with an ``other``. Those of each end add up to 1."""

    one: Ints
    other: Ints
    share: Floats


def violated_sets(pairing: Pairing, along: Ints) -> tuple[csr_array, Floats]:
    """Sets of ends that the pairing leaves too seldom, and how often they must be left.

    ``along`` lists all ends as a good tour passes them.
    """
    sets = sparse.vstack([*_components(pairing, len(along)), _stretches(pairing, along)], "csr")
    size = np.diff(sets.indptr)
    least = 2.0 - size % 2
    crossed = crossing(sets, pairing.one, pairing.other) @ pairing.share
    # The other side of a set that has most of the ends is found as other sets.
    violated = np.flatnonzero((crossed < least - LEAST_VIOLATION) & (size > 1) & (size <= len(along) / 2))
    fingerprint = sets[violated] @ np.random.default_rng(0).integers(2**30, size=len(along))
    violated = violated[np.unique(fingerprint, return_index=True)[1]]
    return sets[violated], least[violated]


def crossing(sets: csr_array, one: Ints, other: Ints) -> csr_array:
    """By set and pair of ends: 1 if just one of the two is inside."""
    ends = sparse.eye_array(sets.shape[1], format="csc")
    return csr_array(abs(sets @ (ends[:, one] - ends[:, other])))


def _components(pairing: Pairing, ends: int) -> Iterator[csr_array]:
    """At each threshold, the components of an odd number of ends, and those of whole tasks."""
    pairs = tuple(np.sort([pairing.one, pairing.other], axis=0))
    joined = csr_array((pairing.share, pairs), shape=(ends, ends)).tocoo()
    for threshold in THRESHOLDS:
        one, other = (side[joined.data > threshold].astype(np.int64) for side in joined.coords)
        of_ends, of_tasks = (
            csr_array((np.ones(ends), (label, np.arange(ends))))
            for label in (components(ends, one, other), components(ends // 2, one // 2, other // 2).repeat(2))
        )
        yield of_ends[np.diff(of_ends.indptr) % 2 == 1]
        yield of_tasks


def _stretches(pairing: Pairing, along: Ints) -> csr_array:
    """Violated stretches of whole tasks and of an odd number of ends: of each kind, the shortest, apart."""
    ends = len(along)
    place = np.argsort(along)
    pairs = tuple(np.sort([place[pairing.one], place[pairing.other]], axis=0))
    ahead = csr_array((pairing.share, pairs), shape=(ends, ends))
    stop = np.zeros((2, ends), np.int64)
    violation = np.full((2, ends), LEAST_VIOLATION)
    links = ahead.indptr.astype(np.int64), ahead.indices.astype(np.int64), ahead.data
    _find_worst_stretches(*links, np.zeros(ends), stop, violation)
    members: list[Ints] = []
    for stops in stop:
        starts = np.flatnonzero(stops)
        taken = np.zeros(ends, bool)
        for start in starts[np.argsort(stops[starts] - starts, kind="stable")]:
            if not taken[stretch := slice(start, stops[start])].any():
                taken[stretch] = True
                members.append(min(along[stretch], np.delete(along, stretch), key=len))
    bounds = np.cumsum([0, *map(len, members)])
    return csr_array(
        (np.ones(bounds[-1]), np.concatenate([along[:0], *members]), bounds), (len(members), ends)
    )


@compiled
def _find_worst_stretches(
    first: Ints, ahead: Ints, share: Floats, from_inside: Floats, stop: Ints, violation: Floats
) -> None:
    """For each start, where the most violated stretch stops: in row 0 of whole tasks, in row 1 an odd one."""
    ends = len(from_inside)
    for start in range(ends - 1, -1, -1):
        for pair in range(first[start], first[start + 1]):
            from_inside[ahead[pair]] += share[pair]
        crossed = 0.0
        for last in range(start, ends - (start == 0)):
            crossed = crossed + 1 - 2 * from_inside[last]
            odd = (last + 1 - start) % 2
            if (odd or start % 2 == 0) and 2 - odd - crossed > violation[odd, start] + 1e-6:
                stop[odd, start] = last + 1
                violation[odd, start] = 2 - odd - crossed
