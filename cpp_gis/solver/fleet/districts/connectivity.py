"""Keep what each route serves in one connected piece, as far as that costs nothing.

A link that several routes pass can often be served by any of them. Such links go first to the routes whose
pieces they join, and then to those whose streets they touch.
"""

from itertools import groupby

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from cpp_gis.arrays import Bools, Ints, components
from cpp_gis.solver.fleet.encoding.encode import Encoding
from cpp_gis.solver.fleet.encoding.tracing import could_serve, trace_plan
from cpp_gis.solver.fleet.model import Constraint
from cpp_gis.solver.graph.graphs import cheapest_per_key, nearby_pairs, totals

# A longer chain of links through another district would look worse than the piece that it joins.
LONGEST_BRIDGE = 30
# A larger share of a district, such as the mainland beside its island, cannot simply be given away.
LARGEST_ENCLAVE = 0.05
# At a junction with more tasks or passages, pairing each with all would take the square of their number.
PARTNERS_AT_JUNCTION = 48


def join_pieces(encoding: Encoding, plan: Ints) -> Ints:
    """The plan with the same walks, and with the links that they share handed round."""
    instance = encoding.instance
    tasks = len(encoding.tasks)
    # Only tasks without a demand change hands, and every route keeps its walk.
    unaffected = Constraint.CAPACITY | Constraint.FACILITIES | Constraint.LIMITS
    if encoding.fleet.order_matters(beyond=unaffected):
        return plan
    item = instance.orientations["item"].astype(np.int64)
    steps = trace_plan(encoding, plan)
    position = steps.position
    chance = could_serve(encoding, steps)
    serves = steps.served >= 0
    route = np.cumsum(item[plan] >= tasks)[position]
    task = np.where(chance >= 0, item[chance], -1)
    owner = np.full(tasks + 1, -1)
    owner[task[serves]] = route[serves]
    shared = np.zeros(tasks + 1, bool)
    shared[task[(route != owner[task]) & (owner[task] >= 0)]] = True
    shared &= np.r_[_free_to_serve(encoding), False]
    claimed = _claim(encoding.task_ends, route, task, np.where(shared, -1, owner), shared)
    claimed = np.where(claimed < 0, owner, claimed)
    own = np.flatnonzero((task >= 0) & (claimed[task] == route))
    chosen = own[cheapest_per_key(task[own], np.where(serves[own], 0.0, 1.0))]
    markers = np.flatnonzero(plan >= len(encoding.orientation))
    order = np.lexsort((np.r_[0 * markers - 1, chosen], np.r_[markers, position[chosen]]))
    joined = np.concatenate([plan[markers], chance[chosen]])[order]
    return joined if _empty_trips(encoding, joined) == _empty_trips(encoding, plan) else plan


def _empty_trips(encoding: Encoding, plan: Ints) -> int:
    opens = np.r_[plan >= len(encoding.orientation), True]
    return int((opens[1:] & opens[:-1]).sum())


def without_enclaves(ends: Ints, owner: Ints) -> Ints:
    """Give each small piece that is cut off from its district to one whose main piece it touches."""
    one, other = np.array(nearby_pairs(ends.ravel(), PARTNERS_AT_JUNCTION)) % len(owner)
    while True:
        same = owner[one] == owner[other]
        piece = components(len(owner), one[same], other[same])
        size = totals(piece, np.ones(len(owner)), len(owner))
        is_main = np.isin(piece, piece[cheapest_per_key(owner + 1, -size[piece])])
        is_main |= size[piece] > LARGEST_ENCLAVE * np.bincount(owner + 1)[owner + 1]
        border = ~same & ~is_main[one] & is_main[other] & (owner[one] >= 0) & (owner[other] >= 0)
        if not border.any():
            return owner
        taker = np.full(len(owner), -1)
        taker[piece[one[border]]] = owner[other[border]]
        owner = np.where(taker[piece] >= 0, taker[piece], owner)


def _free_to_serve(encoding: Encoding) -> Bools:
    """The tasks that have no demand, and take no more to serve than to travel."""
    fleet = encoding.fleet
    tasks = encoding.tasks
    link = fleet.tasks.link[tasks]
    free = fleet.tasks.demand[tasks] == 0
    for measure in encoding.graph.measures:
        same = measure.service[tasks] == measure.travel[link]
        free &= (same | np.isinf(fleet.tasks.cost[tasks])).all(axis=1)
    alone: Bools = free & (np.bincount(link)[link] == 1)
    return alone


def _claim(ends: Ints, route: Ints, task: Ints, owner: Ints, shared: Bools) -> Ints:
    """Find owners for the shared tasks, given each passage's route and task. Some may be left at -1."""
    junctions = int(ends.max()) + 1
    owner = owner.copy()
    fixed = np.flatnonzero(owner >= 0)
    # A node is a junction as one route sees it.
    nodes, inverse = np.unique(owner[fixed] * junctions + ends[:, fixed], return_inverse=True)
    first, second = inverse.reshape(2, -1)
    piece = dict(zip(nodes.tolist(), components(len(nodes), first, second).tolist(), strict=True))
    joined = DisjointSet(piece.values())
    steps = zip(shared[task].tolist(), route.tolist(), task.tolist(), strict=True)
    runs = [
        (own, [step[2] for step in run])
        for (is_shared, own), run in groupby(steps, lambda step: step[:2])
        if is_shared
    ]

    def nodes_of(own: int, some: int) -> list[int]:
        return [own * junctions + junction for junction in ends[:, some].tolist()]

    def take(own: int, some: list[int]) -> None:
        owner[some] = own
        touched = [node for one in some for node in nodes_of(own, one)]
        known = [piece[node] for node in touched if node in piece]
        for node in touched:
            joined.merge(known[0], piece.setdefault(node, known[0]))

    def bridge(own: int, run: list[int]) -> list[int]:
        """The first stretch of a run that is free and leads from one piece to another."""
        stretch = list[int]()
        left = None
        for one in run:
            reached = {joined[piece[node]] for node in nodes_of(own, one) if node in piece}
            if owner[one] >= 0:
                stretch = []
                left = None
            elif len(reached | {left} - {None}) > 1:
                return [*stretch, one] if len(reached) == 1 else [one]
            elif reached:
                stretch = [one]
                left = reached.pop()
            elif left is not None:
                stretch.append(one)
        return []

    for longest in (1, 2, 4, 8, LONGEST_BRIDGE):
        for own, run in runs:
            while 0 < len(stretch := bridge(own, run)) <= longest:
                take(own, stretch)
    waiting = [(own, one) for own, run in runs for one in run if owner[one] < 0]
    while True:
        for own, one in waiting:
            if owner[one] < 0 and any(node in piece for node in nodes_of(own, one)):
                take(own, [one])
        left = [(own, one) for own, one in reversed(waiting) if owner[one] < 0]
        if len(left) == len(waiting):
            return owner
        waiting = left
