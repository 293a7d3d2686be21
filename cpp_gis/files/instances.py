"""Arc routing benchmark instances: windy postman problems, and capacitated ones with or without dumps."""

import logging
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpp_gis.arrays import Bools, Floats
from cpp_gis.files.opening import damaged, head_text, marked_encoding

log = logging.getLogger(__name__)

FORBIDDEN = 99_999_999

_KIND = "a benchmark instance"
_NUMBER = r"\d{1,18}(?:\.\d+)?"
_LINK = re.compile(
    rf"\(\s*(-?\d{{1,18}})\s*,\s*(-?\d{{1,18}})\s*\)((?:\s*[a-z_]*\s+{_NUMBER}){{1,3}})", re.ASCII
)
_SECTION = re.compile(r"(?:LISTA_ARISTAS|LIST|EDGE)_(REQ|NOREQ)(?:_(EDGES|ARCS|LIST))?\b")
# The first letter is lost in some published files.
_COUNT = re.compile(r"(?:A?RISTAS|EDGES)_(REQ|NOREQ)|(REQ|NOREQ)_(EDGES|ARCS)")
# The plain-column form has one table, in which the links with a demand are the required ones.
_COLUMNS = re.compile(r"(?mi)^[ \t]*NODES[ \t]+COST[ \t]+DEMAND\s*$")
_COLUMN_LINK = re.compile(rf"(-?\d{{1,18}})\s+(-?\d{{1,18}})\s+({_NUMBER})\s+({_NUMBER})", re.ASCII)
_COLUMN_COUNTS = {"REQUIRED EDGES": "REQ", "NON-REQUIRED EDGES": "NOREQ"}
_LAST_LINES = ("END", "DEPOT", "DUMPING_SITES")
_SETTINGS = {"CAPACIDAD": "CAPACITY", "DEPOSITO": "DEPOT"}


@dataclass(frozen=True, eq=False)
class EdgeList:
    """One entry per link. ``inf`` forbids a direction, and a service cost of NaN means the travel cost.

    Attributes
    ----------
    demand
        None if the file gives none.
    depot
        Where several routes start: an instance's depot or node 1, or the first node of a table.
    capacity, dumps, dumping_cost, max_cost
        Of a capacitated instance: what a trip may serve, where it ends and at what cost, and the most
        that a route may cost.
    """

    tails: NDArray[Any]
    heads: NDArray[Any]
    forward_cost: Floats
    backward_cost: Floats
    required: Bools
    service_cost: Floats
    demand: Floats | None
    depot: int | str
    capacity: float = math.inf
    dumps: tuple[int, ...] = ()
    dumping_cost: float = 0.0
    max_cost: float = math.inf


class _Link(NamedTuple):
    line: int
    tail: str
    head: str
    values: list[float]


def is_instance(file: Path) -> bool:
    """Tell an instance from a table."""
    start = head_text(file).replace("\r", "\n")
    return bool(_SECTION.search(start) or (_COLUMNS.search(start) and "CAPACITY" in start))


def read_instance(file: Path) -> EdgeList:
    """Read an instance, with its required links first."""
    sections, settings = _parse(file)
    is_capacitated = "CAPACITY" in settings
    rows = [
        (int(tail), int(head), section.startswith("REQ"), *costs)
        for section in sorted(sections, key=lambda name: not name.startswith("REQ"))
        for number, tail, head, values in sections[section]
        for costs in [_costs(file, number, values, section, is_capacitated)]
    ]
    if not rows:
        raise damaged(file, _KIND, "it lists no links")
    columns = [np.array(column) for column in zip(*rows, strict=True)]
    if not is_capacitated:
        tails, heads, required, forward, backward, service, _ = columns
        return EdgeList(tails, heads, forward, backward, required, service, None, depot=1)

    def setting(name: str, pattern: str, default: str) -> str:
        if not re.fullmatch(pattern, value := settings.get(name, default), re.ASCII):
            raise damaged(file, _KIND, f"its {name} is {value!r}" if value else f"it has no {name}")
        return value

    node = r"\s*-?\d{1,18}\s*"
    depot = setting("DEPOT", node, "")
    tails, heads, required, forward, backward, service, demand = columns
    return EdgeList(
        *(tails, heads, forward, backward, required, service, demand),
        depot=int(depot),
        capacity=float(setting("CAPACITY", _NUMBER, "")),
        dumps=tuple(map(int, setting("DUMPING_SITES", rf"{node}(,{node})*", depot).split(","))),
        dumping_cost=float(setting("DUMPING_COST", _NUMBER, "0")),
        max_cost=float(setting("MAX_TRIP", rf"{_NUMBER}|inf", "inf")),
    )


def _parse(file: Path) -> tuple[dict[str, list[_Link]], dict[str, str]]:
    """The links of each section, and the values of the other lines by name."""
    data = file.read_bytes()
    text = data.decode(marked_encoding(data) or "latin-1", "replace")
    sections: dict[str, list[_Link]] = {}
    settings: dict[str, str] = {}
    promised: dict[str, int] = {}
    section = ""
    is_in_columns = False
    has_ended = False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        name, _, value = map(str.strip, line.partition(":"))
        if heading := _SECTION.match(line):
            section = heading[1] + "_ARCS" * (heading[2] == "ARCS")
        elif _COLUMNS.match(line):
            is_in_columns = True
        elif (counted := _counted_section(name)) and re.fullmatch(r"\d{1,18}", value, re.ASCII):
            promised[counted] = int(value)
        elif section and (link := _LINK.fullmatch(line)):
            values = [float(found) for found in re.findall(_NUMBER, link[3])]
            sections.setdefault(section, []).append(_Link(number, link[1], link[2], values))
            has_ended = False
        elif is_in_columns and (link := _COLUMN_LINK.fullmatch(line)):
            cost, demand = float(link[3]), float(link[4])
            links = sections.setdefault("REQ" if demand else "NOREQ", [])
            links.append(_Link(number, link[1], link[2], [cost, demand]))
            has_ended = False
        elif line.startswith("("):
            raise damaged(file, _KIND, f"line {number} is not '(tail, head)' and its costs")
        elif is_in_columns and re.match(r"-?\d", line):
            raise damaged(file, _KIND, f"line {number} is not two nodes, a cost and a demand")
        else:
            settings[_SETTINGS.get(name, name)] = value
            has_ended |= _SETTINGS.get(name, name) in _LAST_LINES
    _check_counts(file, sections, promised, has_ended)
    return sections, settings


def _counted_section(name: str) -> str | None:
    """Tell of which section a line of the header gives the number of links."""
    if count := _COUNT.fullmatch(name):
        return (count[1] or count[2]) + "_ARCS" * (count[3] == "ARCS")
    return _COLUMN_COUNTS.get(name)


def _check_counts(
    file: Path, sections: dict[str, list[_Link]], promised: dict[str, int], has_ended: bool
) -> None:
    """Refuse a file that has lost links. A few published headers are off by one, which gets a warning."""
    for section, count in promised.items():
        listed = len(sections.get(section, ()))
        fault = f"it lists {listed} links under {section}, not {count}"
        # Without a closing line, one link too few is just what a file that was cut short looks like.
        if listed == count + 1 or (listed == count - 1 and has_ended):
            log.warning("The header of %s miscounts: %s. The links are taken as listed.", file.name, fault)
        elif listed != count:
            raise damaged(file, _KIND, fault)


def _costs(
    file: Path, line: int, values: list[float], section: str, is_capacitated: bool
) -> tuple[float, ...]:
    """A link's cost forward and backward, its service cost and its demand."""
    if len(values) not in (((2, 3) if section.startswith("REQ") else (1, 2, 3)) if is_capacitated else (2,)):
        raise damaged(file, _KIND, f"line {line} has too few or too many numbers")
    if not is_capacitated:
        return *(math.inf if cost >= FORBIDDEN else cost for cost in values), math.nan, 0.0
    travel = values[len(values) == 3]
    backward = math.inf if section.endswith("ARCS") else travel
    return travel, backward, values[0], values[-1] if len(values) > 1 else 0.0
