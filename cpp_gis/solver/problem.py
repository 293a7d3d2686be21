"""What the solver is asked: links, their costs, and the rules for turning."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpp_gis.arrays import Bools, Floats, Ints
from cpp_gis.errors import InputError
from cpp_gis.solver.networkx_links import links_of

Terminal: TypeAlias = int | str | Literal["anywhere"] | None

LINKS_NAMED_IN_ERRORS = 8
TRUTH_WORDS = {"yes": True, "true": True, "y": True, "no": False, "false": False, "n": False, "": False}


@dataclass(frozen=True, eq=False)
class Turns:
    """Rules for going from one passage on to the next. A turn that is not listed is free.

    A passage is numbered ``2 * link`` from tail to head and ``2 * link + 1`` back.

    Attributes
    ----------
    before, after
        The two passages of each turn.
    cost
        Its penalty, in the unit of the link costs. ``inf`` bans it.
    effort
        How awkward it is, from 0 (straight on) to about 1. Only breaks ties between equal tours.
    banned_sequences
        Runs of two or more passages that no tour may contain.
    penalised_sequences
        Pairs of such a run and its penalty, which is added to those of its turns.
    """

    before: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    after: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    cost: Floats = field(default_factory=lambda: np.zeros(0))
    effort: Floats | None = None
    banned_sequences: tuple[tuple[int, ...], ...] = ()
    penalised_sequences: tuple[tuple[tuple[int, ...], float], ...] = ()


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """A graph whose required links must each be served once. Costs are in any one unit.

    Parameters
    ----------
    tails, heads
        Each link's two nodes, as whole numbers or names.
    forward_cost, backward_cost
        The cost of travelling from tail to head, and back. ``inf`` forbids that direction.
    required
        Which links must be served: booleans, numbers, or the words yes and no. Default: all.
    service_cost
        The cost of the passage that serves a link, in place of its travel cost: one value for each
        link, or a pair for forward and backward. Default, and where it is NaN: the same as travelling.
    demand
        What serving each link takes of a vehicle's capacity. Default: 0. Only `solve_routes` reads it.
    turns
        Turn penalties and bans.
    start, end
        The nodes at which the tour begins and ends, or ``"anywhere"``. By default it ends where it
        began, and with neither it is a cycle that is legal from any of its points.
    """

    tails: NDArray[Any]
    heads: NDArray[Any]
    forward_cost: Floats
    backward_cost: Floats
    required: Bools
    service_cost: Floats
    demand: Floats
    turns: Turns
    start: Terminal
    end: Terminal

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        forward_cost: ArrayLike,
        backward_cost: ArrayLike,
        required: ArrayLike | None = None,
        *,
        service_cost: ArrayLike | None = None,
        demand: ArrayLike | None = None,
        turns: Turns | None = None,
        start: Terminal = None,
        end: Terminal = None,
    ) -> None:
        size = np.size(tails)
        fields = {
            "tails": _column("tails", tails, size),
            "heads": _column("heads", heads, size),
            "forward_cost": _column("forward_cost", forward_cost, size, float),
            "backward_cost": _column("backward_cost", backward_cost, size, float),
            "required": _column("required", True if required is None else _truths(required), size, bool),
            "service_cost": _column(
                "service_cost", np.nan if service_cost is None else service_cost, size, float, pairs=True
            ),
            "demand": _column("demand", 0 if demand is None else demand, size, float),
            "turns": turns or Turns(),
            "start": "anywhere" if start is None and end is not None else start,
            "end": start if end is None else end,
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        self._check()

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        weight: str | None = "weight",
        required: str | Iterable[Sequence[Any]] | None = None,
        *,
        start: Any = None,
        end: Any = None,
    ) -> "Problem":
        """Make a link of each edge, in the order of ``graph.edges``.

        Parameters
        ----------
        graph
            The edges of a ``Graph`` or ``MultiGraph`` are two-way, and those of a directed graph one-way.
        weight
            The attribute with an edge's cost. An edge without it costs 1.
        required
            The attribute that is true of the edges to serve, or a list of them, each as ``(u, v)`` or
            ``(u, v, key)``. Default: all.
        start, end
            Nodes, as for a `Problem`.
        """
        return cls(*links_of(graph, weight, required), start=start, end=end)

    @property
    def service(self) -> Floats:
        """The cost of serving each link forward and backward. Infinite where that direction is forbidden."""
        travel: Floats = np.c_[self.forward_cost, self.backward_cost]
        given: Floats = np.c_[self.service_cost]
        service: Floats = np.where(np.isnan(given) | np.isinf(travel), travel, given)
        return service

    def _check(self) -> None:
        is_open = np.isfinite(np.c_[self.forward_cost, self.backward_cost])
        rule = "Costs must be 0 or more; an infinite travel cost forbids a direction."
        bad_cost = ~(self.forward_cost >= 0) | ~(self.backward_cost >= 0)
        bad_service = ((self.service < 0) | (np.isinf(self.service) & is_open)).any(axis=1)
        bad_demand = ~(self.demand >= 0) | np.isinf(self.demand)
        for links, fault, remedy in (
            (_missing(self.tails) | _missing(self.heads), "a missing node", "Name both ends of each."),
            (bad_cost, "a negative or NaN cost", rule),
            (bad_service, "a negative or infinite service cost", rule),
            (bad_demand, "a negative, infinite or NaN demand", "Give 0 where there is none."),
        ):
            if links.any():
                named = name_links(self, np.flatnonzero(links))
                raise InputError(f"These links have {fault}: {named}. {remedy}")


def name_links(problem: Problem, links: Ints) -> str:
    """List links for a message, each with its index and its nodes."""
    named = [f"{i} ({problem.tails[i]} to {problem.heads[i]})" for i in links[:LINKS_NAMED_IN_ERRORS]]
    more = len(links) - len(named)
    return ", ".join(named) + (f" and {more} more" if more else "")


def _missing(values: NDArray[Any]) -> Bools:
    missing: Bools = (values != values) | (values == np.array(None))
    return missing


def _truths(values: ArrayLike) -> ArrayLike:
    """Read yes and no, which NumPy would both take for true, as it would NaN."""

    def truth(value: Any) -> bool:
        word = str(value.decode() if isinstance(value, bytes) else value).strip().lower()
        if value is None or word in TRUTH_WORDS:
            return TRUTH_WORDS.get(word, False)
        with suppress(ValueError):
            if not math.isnan(float(word)):
                return bool(float(word))
        raise InputError(f"required must be true or false for each link, not {value!r}.")

    given = np.asarray(values)
    return given if given.dtype.kind in "biu" else np.vectorize(truth, [bool])(given.astype(object))


def _column(
    name: str, values: ArrayLike, size: int, dtype: type | None = None, *, pairs: bool = False
) -> NDArray[Any]:
    """Copy one value per link into a read-only array. A single value stands for every link."""
    try:
        column: NDArray[Any] = np.array(values, dtype=dtype)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a list of numbers: {error}.") from error
    if column.ndim == 0:
        column = np.full(size, column)
    if column.shape not in ((size,), (size, 2) if pairs else None):
        raise InputError(
            f"{name} needs one value for each of the {size} links, but has shape {column.shape}."
        )
    column.flags.writeable = False
    return column
