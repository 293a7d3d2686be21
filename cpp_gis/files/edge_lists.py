"""Graphs without geometry: edge lists in tables, and arc routing benchmark instances."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpp_gis.errors import InputError
from cpp_gis.files import limits
from cpp_gis.files.columns import NO, YES, listing, plain_name
from cpp_gis.files.geodesy import Floats
from cpp_gis.files.numbers import FULL_WIDTH, read_numbers
from cpp_gis.files.opening import FilePath, damaged, existing_file, head_text, marked_encoding, unpacked
from cpp_gis.files.tables import Layout, Table, read_table

log = logging.getLogger(__name__)

FORBIDDEN_IN_INSTANCES = 99_999_999

_COSTS = ("cost", "reverse_cost", "service_cost")
_LAYOUT = Layout(
    spellings={
        "from": (
            *("from", "source", "tail", "fromnode", "fromid", "startnode", "node1"),
            *("start", "origin", "u"),
        ),
        "to": ("to", "target", "head", "tonode", "toid", "endnode", "node2", "end", "destination", "v"),
        "cost": (
            *("cost", "forwardcost", "travelcost", "costs", "weight", "length", "lengthm"),
            *("distance", "dist", "time", "traveltime", "minutes"),
        ),
        "oneway": ("oneway", "isoneway", "directed"),
        "reverse_cost": ("reversecost", "backwardcost", "backcost", "costreverse", "revcost"),
        "service_cost": ("servicecost", "servecost", "servicetime", "service"),
        "required": ("required", "isrequired", "serve", "req"),
    },
    needs=(("from", "to", "cost"),),
    advice="is not an edge list: it needs a header with the columns from, to and cost.",
)
_LABELS = ("id", "name", "arc", "edge", "link", "street", "note", "notes", "comment")
# What programs write for a value that they lack, and for a long id whose last digits they have dropped.
_LOST_NODE = re.compile(r"#[A-Z/0]+[!?]|#N/A|n/a|N/A|nan|NaN|NULL|\d[.,]?\d*E\+\d+")
_LINK = re.compile(
    r"\(\s*(\d{1,18})\s*,\s*(\d{1,18})\s*\)\s*coste\s+(\d+(?:\.\d+)?)\s+(\d+(?:\.\d+)?)", re.ASCII
)
# The first letter is lost in some published files.
_COUNT = re.compile(r"A?RISTAS_(REQ|NOREQ)\s*:\s*(\d{1,18})", re.ASCII)
_SECTION = re.compile(r"LISTA_ARISTAS_(REQ|NOREQ)\b")


@dataclass(frozen=True, eq=False)
class EdgeList:
    """One entry per link. ``inf`` forbids a direction, and a service cost of NaN means the travel cost.

    ``depot`` is where several routes start: node 1 of an instance, or the first node of a table.
    """

    tails: NDArray[Any]
    heads: NDArray[Any]
    forward_cost: Floats
    backward_cost: Floats
    required: NDArray[np.bool_]
    service_cost: Floats
    depot: int | str


def read_edge_list(path: FilePath) -> EdgeList:
    """Read a table with ``from``, ``to`` and ``cost``, or a benchmark instance. Either may be gzipped."""
    file = existing_file(path)
    with unpacked(file) as plain:
        is_instance = _SECTION.search(head_text(plain))
        edges = _read_instance(plain) if is_instance else _from_table(read_table(plain, _LAYOUT))
    if len(edges.tails) > limits.MAX_LINKS:
        raise InputError(f"{file} has more than the limit of {limits.MAX_LINKS:,} links. Split the graph.")
    return edges


def _from_table(table: Table) -> EdgeList:
    unused = [
        c for c in table.rows.columns if c not in table.columns.values() and plain_name(c) not in _LABELS
    ]
    if unused:
        log.warning(
            "Columns not used: %s. Those known are %s.", listing(unused), ", ".join(_LAYOUT.spellings)
        )
    tails, heads = _nodes(table)
    cost, reverse_cost, service_cost = _costs(table)
    oneway = _flags(table, "oneway", {**dict.fromkeys(YES, 1), **dict.fromkeys(NO, 0), "-1": -1, "": 0})
    required = _flags(table, "required", {**dict.fromkeys(YES, 1), **dict.fromkeys(NO, 0), "": -1})
    # An empty cell means yes, but where only the required links are marked its writer may have meant no.
    if (required == 1).any() and (required == -1).any() and not (required == 0).any():
        row = table.rows.index[required.argmin()]
        raise table.bad_cell(row, "required", "an empty cell could mean yes or no here. Fill it in.")
    backward = np.where(np.isnan(reverse_cost), cost, reverse_cost)
    return EdgeList(
        tails,
        heads,
        forward_cost=np.where(oneway == -1, np.inf, cost),
        backward_cost=np.where(oneway == 1, np.inf, backward),
        required=required != 0,
        service_cost=service_cost,
        depot=tails[0].item(),
    )


def _nodes(table: Table) -> NDArray[Any]:
    """Return the tails and heads, as whole numbers if all of them are."""
    for field in ("from", "to"):
        for row, cell in table.cells(field):
            if not cell:
                raise table.bad_cell(row, field, "the node is missing. Fill it in or delete the row.")
            if _LOST_NODE.fullmatch(cell):
                raise table.bad_cell(
                    row, field, f"{cell!r} looks like a lost or rounded value. Write the node out as text."
                )
    names = [[cell.translate(FULL_WIDTH) for _, cell in table.cells(field)] for field in ("from", "to")]
    if all(re.fullmatch(r"(0|-?[1-9][0-9]{0,17})(\.0)?", name) for column in names for name in column):
        return np.array([[int(name.removesuffix(".0")) for name in column] for column in names])
    return np.array(names)


def _costs(table: Table) -> Floats:
    costs = np.array(read_numbers(table, _COSTS))
    for row in table.rows.index[np.isnan(costs[0])]:
        raise table.bad_cell(row, "cost", "the cost is missing. Fill it in or delete the row.")
    for field, values in zip(_COSTS, costs, strict=True):
        for row in table.rows.index[values < 0]:
            raise table.bad_cell(row, field, "a cost cannot be negative. To forbid a direction, write inf.")
    return costs


def _flags(table: Table, field: str, meanings: dict[str, int]) -> NDArray[np.int64]:
    flags = []
    for row, cell in table.cells(field):
        word = re.sub(r"[.,]0+$", "", cell.lower())
        if word not in meanings:
            raise table.bad_cell(row, field, f"{cell!r} is not understood. Write yes or no.")
        flags.append(meanings[word])
    return np.array(flags)


def _read_instance(file: Path) -> EdgeList:
    data = file.read_bytes()
    promised: dict[str, int] = {}
    links: dict[str, list[tuple[str, ...]]] = {"REQ": [], "NOREQ": []}
    section = ""
    text = data.decode(marked_encoding(data) or "latin-1", "replace")
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if heading := _SECTION.match(line):
            section = heading[1]
        elif count := _COUNT.match(line):
            promised[count[1]] = int(count[2])
        elif section and (link := _LINK.fullmatch(line)):
            links[section].append(link.groups())
        elif line.startswith("("):
            raise damaged(file, "a benchmark instance", f"line {number} is not '(tail, head) coste a b'")
    for section, count_promised in promised.items():
        if len(links[section]) != count_promised:
            found = f"it lists {len(links[section])} links under {section}, not {count_promised}"
            raise damaged(file, "a benchmark instance", found)
    rows = np.array(links["REQ"] + links["NOREQ"])
    if not len(rows):
        raise damaged(file, "a benchmark instance", "it lists no links")
    tails, heads = rows[:, :2].astype(np.int64).T
    costs = rows[:, 2:].astype(float)
    forward, backward = np.where(costs >= FORBIDDEN_IN_INSTANCES, np.inf, costs).T
    required = np.arange(len(rows)) < len(links["REQ"])
    return EdgeList(tails, heads, forward, backward, required, np.full(len(rows), np.nan), depot=1)
