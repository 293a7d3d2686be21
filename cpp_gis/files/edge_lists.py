"""Graphs without geometry: edge lists in tables, also as OSMnx and pgRouting write them."""

import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files import limits
from cpp_gis.files.columns import NO, YES, listing, plain_name
from cpp_gis.files.instances import EdgeList, is_instance, read_instance
from cpp_gis.files.numbers import FULL_WIDTH, read_numbers
from cpp_gis.files.opening import FilePath, existing_file, unpacked
from cpp_gis.files.tables import Layout, Table, read_table

log = logging.getLogger(__name__)

_COSTS = ("cost", "reverse_cost", "service_cost", "demand")
_LAYOUT = Layout(
    spellings={
        "from": (
            *("from", "source", "tail", "fromnode", "fromid", "startnode", "node1"),
            *("start", "origin", "u"),
        ),
        "to": ("to", "target", "head", "tonode", "toid", "endnode", "node2", "end", "destination", "v"),
        "cost": (
            *("cost", "forwardcost", "travelcost", "costs", "weight", "length", "lengthm"),
            *("distance", "dist", "time", "traveltime", "minutes", "segmentlength"),
        ),
        "oneway": ("oneway", "isoneway", "directed"),
        "reverse_cost": ("reversecost", "backwardcost", "backcost", "costreverse", "revcost"),
        "service_cost": ("servicecost", "servecost", "servicetime", "service"),
        "required": ("required", "isrequired", "serve", "req"),
        "demand": ("demand", "demanda"),
    },
    needs=(("from", "to", "cost"),),
    advice="is not an edge list: it needs a header with the columns from, to and cost.",
)
_LABELS = ("id", "gid", "segmentid", "name", "arc", "edge", "link", "street", "note", "notes", "comment")
# What programs write for a value that they lack, and for a long id whose last digits they have dropped.
_LOST_NODE = re.compile(r"n/a|N/A|nan|NaN|NULL|\d[.,]?\d*E\+\d+")


def read_edge_list(path: FilePath, columns: Mapping[str, str] | None = None) -> EdgeList:
    """Read a table with ``from``, ``to`` and ``cost``, or a benchmark instance. Either may be gzipped.

    ``columns`` names the table's own column for some of the fields.
    """
    file = existing_file(path)
    with unpacked(file) as plain:
        if not is_instance(plain):
            edges = _from_table(_read(plain, columns or {}))
        elif columns:
            raise InputError(
                f"{file} is a benchmark instance, which has no columns. Leave out {spelled('columns')}."
            )
        else:
            edges = read_instance(plain)
    if len(edges.tails) > limits.MAX_LINKS:
        raise InputError(f"{file} has more than the limit of {limits.MAX_LINKS:,} links. Split the graph.")
    return edges


def _read(file: Path, columns: Mapping[str, str]) -> Table:
    if unknown := [field for field in columns if field not in _LAYOUT.spellings]:
        known = ", ".join(_LAYOUT.spellings)
        raise InputError(f"{spelled('columns')} has no field {listing(unknown)}. Choose from {known}.")
    named = {field: plain_name(column) for field, column in columns.items()}
    spellings = {
        field: [re.escape(named[field])]
        if field in named
        else [one for one in usual if one not in named.values()]
        for field, usual in _LAYOUT.spellings.items()
    }
    advice = f"{_LAYOUT.advice} Name others as in {spelled('columns', 'from=A,to=B,cost=C')}."
    needed = {field: field for field in _LAYOUT.needs[0]} | {**columns}
    if columns:
        advice = f"lacks a header with the columns {listing(needed.values())}."
    return read_table(file, Layout(spellings, [tuple(needed)], advice))


def _from_table(table: Table) -> EdgeList:
    is_osmnx = {"u", "v", "key"} <= set(map(plain_name, table.rows.columns))
    unused = [
        c for c in table.rows.columns if c not in table.columns.values() and plain_name(c) not in _LABELS
    ]
    if unused and not is_osmnx:
        log.warning(
            "Columns not used: %s. Those known are %s.", listing(unused), ", ".join(_LAYOUT.spellings)
        )
    tails, heads = _nodes(table)
    cost, reverse_cost, service_cost, demand = _costs(table)
    oneway = _flags(table, "oneway", {**dict.fromkeys(YES, 1), **dict.fromkeys(NO, 0), "-1": -1, "": 0})
    required = _flags(table, "required", {**dict.fromkeys(YES, 1), **dict.fromkeys(NO, 0), "": -1})
    # An empty cell means yes, but where only the required links are marked its writer may have meant no.
    if (required == 1).any() and (required == -1).any() and not (required == 0).any():
        row = table.rows.index[required.argmin()]
        raise table.bad_cell(row, "required", "an empty cell could mean yes or no here. Fill it in.")
    backward = np.where(np.isnan(reverse_cost), cost, reverse_cost)
    forward, backward = np.where(oneway == -1, np.inf, cost), np.where(oneway == 1, np.inf, backward)
    # pgRouting leaves a row out of the graph if both its costs are negative.
    absent = (forward < 0) & ((backward < 0) | np.isinf(backward))
    if absent.any():
        log.warning("Rows left out because their costs are negative: %s.", listing(table.rows.index[absent]))
    if is_osmnx:
        # The second row of a street stays as a closed link, so that links keep the numbers of their rows.
        first, second = _osmnx_twins(table, tails, heads, oneway == 0)
        backward[first], absent[second] = forward[second], True
        required[first] = required[first] | required[second]
    forward, backward = (np.where(absent | (costs < 0), np.inf, costs) for costs in (forward, backward))
    demands = np.nan_to_num(demand, posinf=np.inf) if "demand" in table.columns else None
    return EdgeList(
        tails, heads, forward, backward, (required != 0) & ~absent, service_cost, demands, tails[0].item()
    )


def _osmnx_twins(
    table: Table, tails: NDArray[Any], heads: NDArray[Any], two_way: Bools
) -> tuple[list[int], list[int]]:
    """The two rows of each two-way street: they have opposite ends, and the same ways and length."""
    rows = table.rows.rename(columns=plain_name)
    ways, lengths = (list(rows[name]) if name in rows else [""] * len(rows) for name in ("osmid", "length"))
    waiting: dict[tuple[object, ...], list[int]] = {}
    first, second = [], []
    for row in np.flatnonzero(two_way).tolist():
        # Summed in the other order, a length differs in its last digits.
        street = frozenset(re.findall(r"\d+", ways[row])), _rounded(lengths[row])
        if twins := waiting.get((heads[row], tails[row], street)):
            first.append(twins.pop())
            second.append(row)
        else:
            waiting.setdefault((tails[row], heads[row], street), []).append(row)
    return first, second


def _rounded(cell: str) -> str:
    return f"{float(cell):.8g}" if re.fullmatch(r"\d+\.?\d*", cell) else cell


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
    for row in table.rows.index[costs[3] < 0]:
        raise table.bad_cell(row, "demand", "a demand cannot be negative.")
    is_pgrouting = "reverse_cost" in table.columns or plain_name(table.columns["from"]) == "source"
    for field in ("service_cost",) if is_pgrouting else ("cost", "service_cost"):
        for row in table.rows.index[costs[_COSTS.index(field)] < 0]:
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
