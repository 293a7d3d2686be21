"""The cells of a column of the stops or the streets, indexed by what a message calls their rows."""

import numpy as np
import pandas as pd

from cpp_gis.arrays import Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import listing
from cpp_gis.files.numbers import read_numbers
from cpp_gis.files.tables import Table
from cpp_gis.planning.model.work import Stops
from cpp_gis.streets.model import Streets


def stop_labels(stops: Stops) -> list[str]:
    """Return what a message calls each stop."""
    return [f"row {number}" for number in stops.number]


def link_labels(streets: Streets) -> pd.Series:
    """Return what a message calls each link."""
    links = streets.links
    return links["name"].where(links["name"] != "", "an unnamed street") + " (" + links["source_id"] + ")"


def no_such_column(option: str, name: str, stops: Stops | None, streets: Streets) -> InputError:
    """Make the error for an option whose column neither the stops nor the streets have."""
    known = [*(stops.rows.columns if stops else ()), *streets.tags.columns]
    whose = "no stop and no street" if stops else "no street"
    return InputError(f"{spelled(option, name)}: {whose} has such a column. There are: {listing(known)}.")


def numbers_in(cells: pd.Series, what: str, delimiter: str, remedy: str) -> Floats:
    """Read texts as `read_numbers` does. ``what`` names the option, and ``remedy`` is for other text."""

    class Column(Table):
        def bad_cell(self, row: int, field: str, problem: object) -> InputError:
            fault = str(problem).replace("Write it without a unit.", remedy)
            return InputError(f"{what}, {cells.index[row]}: {fault}")

    table = Column(what, pd.DataFrame({"cell": cells.tolist()}, dtype=object), {"cell": "cell"}, delimiter)
    return np.array(read_numbers(table, ["cell"])[0], float)
