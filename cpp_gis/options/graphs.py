"""The options of ``cpp-gis solve``, which takes a graph without geometry."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from cpp_gis.errors import InputError, OptionError, spelled
from cpp_gis.options import kinds
from cpp_gis.options.option import Group, Option, OptionTable
from cpp_gis.options.table import OPTIONS


def _columns(given: str) -> dict[str, str]:
    pairs = [[word.strip() for word in part.split("=", 1)] for part in re.split(r",(?=[^,]*=)", given)]
    if not all(len(pair) == 2 and all(pair) for pair in pairs):
        raise InputError(f"{given!r} is not a list of columns. Write it as in from=A,to=B,cost=C.")
    return {field.lower(): column for field, column in pairs}


def _capacity(given: str) -> float:
    if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)([eE]\+?\d{1,2})?\s*", given) or not float(given):
        raise InputError(f"{given!r} is not a number above 0. It has the unit of the demands.")
    return float(given)


METHOD = kinds.choice("auto", "cycles", "enumerate", "flow-model", "sequence-model")
NODE = kinds.Kind("text", "NODE")
COLUMNS = kinds.Kind("text", "FIELD=COLUMN,…", _columns)
CAPACITY = kinds.Kind("quantity", "AMOUNT", _capacity)
OBJECTIVE = kinds.choice("total", "longest")


@dataclass(frozen=True, eq=False)
class SolveOptions(OptionTable):
    """How a plain graph is read and solved."""

    method: Annotated[str, Option("method", Group.SEARCH, METHOD, "Default: auto.")] = "auto"
    routes: Annotated[
        int, Option("routes", Group.SEARCH, kinds.whole_number("K", 1), "Share the links among K routes.")
    ] = 1
    depot: Annotated[
        str | None,
        Option("depot", Group.SEARCH, NODE, "Start and end here. Default for routes: the first node."),
    ] = None
    capacity: Annotated[
        float | None,
        Option(
            "capacity", Group.SEARCH, CAPACITY, "Go back to the depot before the demand served exceeds this."
        ),
    ] = None
    objective: Annotated[
        Literal["total", "longest"] | None,
        Option(
            "objective",
            Group.SEARCH,
            OBJECTIVE,
            "What routes minimise. Default: longest, or total with a capacity.",
        ),
    ] = None
    columns: Annotated[
        dict[str, str] | None,
        Option("columns", Group.SEARCH, COLUMNS, "The table's columns, as in from=A,to=B,cost=C."),
    ] = None
    time_limit_s: Annotated[float | None, OPTIONS["time_limit"]] = None
    seed: Annotated[int, OPTIONS["seed"]] = 0

    def __post_init__(self) -> None:
        if self.routes > 1 and self.method != "auto":
            remedy = f"Leave out {spelled('method')} or {spelled('routes')}."
            raise OptionError(f"The method {self.method} finds one tour. {remedy}")
