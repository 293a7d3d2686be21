"""A problem as the search sees it: arcs, and the turns between them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from cpp_gis.arrays import Bools, Floats, Ints, components
from cpp_gis.errors import InputError
from cpp_gis.solver.graph.graphs import totals, weighted_graph
from cpp_gis.solver.graph.turn_graph import TurnGraph, build_turn_graph
from cpp_gis.solver.problem import Problem, Terminal

# With fewer required links than this to a piece, trying other connectors pays.
LINKS_PER_FRAGMENT = 100


@dataclass(frozen=True, eq=False)
class Network:
    """Arcs between junctions that are numbered from 0.

    An arc is a direction in which a link may be passed, or a copy of it that remembers how far
    into a banned sequence the walk is. Arcs are sorted by link.

    A tour with a start or an end is a cycle too: it serves a *closing link* from its end to its
    start, which is free to serve and cannot be travelled. That link, and those that join it to
    every place where a free start or end may lie, come after the problem's own ``real_links``.

    Every required link has a *home* arc, and any home arcs can be served in the order of their
    ``stage``. An even stage is a strong component, and an odd one an arc that leads on to the next
    and is passed only once. Other arcs have the stage -1.
    """

    junctions: int
    link_tail: Ints
    link_head: Ints
    required: Bools
    real_links: int
    passage: Ints
    travel: Floats
    service: Floats
    turns: TurnGraph
    stage: Ints

    @property
    def links(self) -> int:
        """The number of links."""
        return len(self.required)

    @property
    def arcs(self) -> int:
        """The number of arcs."""
        return len(self.passage)

    @cached_property
    def link(self) -> Ints:
        """Each arc's link."""
        return self.passage // 2

    @cached_property
    def tail(self) -> Ints:
        """The junction that each arc leaves."""
        return np.where(self.passage % 2, self.link_head[self.link], self.link_tail[self.link])

    @cached_property
    def head(self) -> Ints:
        """The junction that each arc reaches."""
        return np.where(self.passage % 2, self.link_tail[self.link], self.link_head[self.link])

    @cached_property
    def real(self) -> Bools:
        """Which arcs are the problem's own, and not added to close an open tour."""
        return self.link < self.real_links

    @cached_property
    def passable(self) -> Bools:
        """Which links have an arc."""
        return np.bincount(self.link, minlength=self.links) > 0

    @cached_property
    def repeatable(self) -> Bools:
        """Which links a tour can pass as often as it likes."""
        return np.bincount(self.link[(self.stage % 2 == 0) & self.real], minlength=self.links) > 0

    @property
    def has_choices(self) -> bool:
        """Whether some required link can be served on more than one arc."""
        return bool(self.required[self.link].sum() > self.required.sum())

    @property
    def undirected_and_connected(self) -> bool:
        """Whether every link costs the same both ways, and the required ones hold together."""
        own = self.travel[self.real]
        two_way = len(own) == 2 * self.passable[: self.real_links].sum()
        return bool(two_way and (own[::2] == own[1::2]).all() and not self.scattered)

    @cached_property
    def closing_arc(self) -> int | None:
        """The arc from the end to the start, if the tour has those."""
        arcs = np.flatnonzero(self.link == self.real_links)
        return int(arcs[0]) if len(arcs) else None

    @cached_property
    def piece(self) -> Ints:
        """For each junction, the connected piece of required links that it is on, or -1."""
        tails, heads = self.link_tail[self.required], self.link_head[self.required]
        labels = components(self.junctions, tails, heads)
        number = np.full(self.junctions, -1)
        pieces = np.unique(labels[tails])
        number[pieces] = np.arange(len(pieces))
        return number[labels]

    @property
    def scattered(self) -> bool:
        """Whether the required links need optional ones to hold together."""
        return bool(self.piece.max(initial=0) > 0)

    @property
    def fragmented(self) -> bool:
        """Whether there are so many pieces that the choice of connectors matters as much as parity."""
        return bool(self.piece.max(initial=0) > self.required.sum() / LINKS_PER_FRAGMENT)

    @cached_property
    def count_cost(self) -> Floats:
        """The cost of serving each arc, of travelling each (0 for the closing arc), and of each turn."""
        return np.concatenate(
            [self.service, np.where(np.isinf(self.travel), 0, self.travel), self.turns.cost]
        )

    @cached_property
    def count_junction(self) -> Ints:
        """In the same order, the junction that each arc leaves or at which each turn is made."""
        return np.concatenate([self.tail, self.tail, self.head[self.turns.before]])

    def passes(self, counts: Floats | Ints) -> Floats:
        """From counts in that order, the passes of each arc."""
        return np.add(counts[: self.arcs], counts[self.arcs : 2 * self.arcs], dtype=float)

    def deadhead(self, counts: Floats | Ints) -> Floats:
        """From counts in that order, the deadhead on each link."""
        return totals(self.link, counts[self.arcs : 2 * self.arcs], self.links)

    def per_link(self, arc_values: Floats) -> Floats:
        """The least value among each link's arcs; infinite for a link with none."""
        least = np.full(self.links, np.inf)
        np.minimum.at(least, self.link, arc_values)
        return least

    def undirected(self, lengths: Floats) -> tuple[csr_array, Ints]:
        """The problem's own links as a symmetric matrix, whatever the traffic, and each entry's link."""
        links = np.unique(self.link[self.real])
        ends, both = np.r_[self.link_tail[links], self.link_head[links]], np.r_[links, links]
        graph, kept = weighted_graph(self.junctions, ends, np.roll(ends, len(links)), lengths[both])
        return graph, both[kept]

    def with_arcs(self, kept: Bools) -> Self:
        """The same network with only these arcs."""
        return replace(
            self,
            passage=self.passage[kept],
            travel=self.travel[kept],
            service=self.service[kept],
            turns=self.turns.among(kept),
            stage=self.stage[kept],
        )


def build_network(problem: Problem) -> Network:
    """Number the junctions, close an open tour, and lay out the arcs and turns. None is home yet."""
    real_links = len(problem.required)
    names, ends = np.unique(np.r_[problem.tails, problem.heads], return_inverse=True)
    ends = ends.reshape(2, real_links).T
    travel = np.c_[problem.forward_cost, problem.backward_cost]
    service, required = problem.service, problem.required
    if problem.start is not None:
        start, end = (_junction(names.tolist(), name) for name in (problem.start, problem.end))
        added = _closing_links(len(names), np.unique(ends[required]), start, end)
        one_way = np.tile([0.0, np.inf], (len(added), 1))
        ends, travel, service = np.r_[ends, added], np.r_[travel, one_way], np.r_[service, one_way]
        required = np.r_[required, np.arange(len(added)) == 0]
        travel[real_links] = np.inf
    junctions = int(ends.max(initial=-1)) + 1
    passage, turns = build_turn_graph(problem.turns, ends, np.isfinite(service).ravel(), junctions)
    return Network(
        junctions=junctions,
        link_tail=ends[:, 0],
        link_head=ends[:, 1],
        required=required,
        real_links=real_links,
        passage=passage,
        travel=travel.ravel()[passage],
        service=service.ravel()[passage],
        turns=turns,
        stage=np.full(len(passage), -1),
    )


def _junction(names: list[object], name: Terminal) -> int | None:
    if name == "anywhere":
        return None
    if name not in names:
        raise InputError(f"The start, end or depot {name!r} is not a node of any link.")
    return names.index(name)


def _closing_links(junctions: int, places: Ints, start: int | None, end: int | None) -> Ints:
    """The ends of the closing link, then of the links between the places and a free start or end."""
    source = junctions if start is None else start
    sink = junctions + (start is None) if end is None else end
    links = [np.array([[sink, source]])]
    if start is None:
        links.append(np.c_[np.full(len(places), source), places])
    if end is None:
        links.append(np.c_[places, np.full(len(places), sink)])
    return np.concatenate(links)
