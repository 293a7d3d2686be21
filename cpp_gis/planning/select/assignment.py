"""Today's routes, from the columns of ``--assign`` and ``--order``."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cpp_gis.arrays import Floats, Ints
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import cell_text, column_named
from cpp_gis.files.error_cells import error_fault, is_error
from cpp_gis.planning.locate.cells import link_labels, no_such_column, numbers_in, stop_labels
from cpp_gis.planning.locate.tags import tag_column
from cpp_gis.planning.model.network import either_way
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.fleet.model import FREE
from cpp_gis.streets.model import Streets


@dataclass(frozen=True, eq=False)
class Cells:
    """A column's text for each link and each stop, indexed by what a message calls those.

    It is empty for what is not to be served, and None where the links or the stops lack the column.
    """

    of_links: pd.Series | None
    of_stops: pd.Series | None

    @property
    def filled(self) -> pd.Series:
        """The cells that are filled in."""
        both = pd.concat([cells for cells in (self.of_links, self.of_stops) if cells is not None])
        return both[both != ""]


def read_cells(option: str, name: str, work: Work, streets: Streets) -> Cells:
    """Read the column that an option names from the stops, the streets, or both."""
    stops = work.stops
    of_stops = of_links = None
    if stops and (header := column_named(stops.rows.columns, name)):
        cells = _texts(stops.rows[header]).where(stops.problem == "", "")
        of_stops = cells.set_axis(stop_labels(stops))
    if (column := tag_column(streets, name)) is not None:
        is_own = either_way(work.wanted) & ~work.for_stops
        is_read = either_way(work.concerned) if of_stops is None else is_own
        of_links = _texts(column).where(is_read, "").set_axis(link_labels(streets))
    if of_stops is None and of_links is None:
        raise no_such_column(option, name, stops, streets)
    found = Cells(of_links, of_stops)
    for label, cell in found.filled.items():
        if is_error(cell):
            raise InputError(f"{spelled(option, name)}, {label}: {error_fault(cell)}")
    if found.filled.empty:
        warn(f"{spelled(option, name)} has no effect, since that column is empty.")
    return found


def with_vehicles(work: Work, cells: Cells, vehicle_of: Mapping[str, int]) -> Work:
    """Tie the links and stops to the vehicles that they name. Stops without the column follow their link."""

    def vehicles(column: pd.Series) -> Ints:
        return np.array([vehicle_of.get(cell, FREE) for cell in column], np.int64)

    if cells.of_links is not None:
        work = replace(work, vehicle=vehicles(cells.of_links))
    if stops := work.stops:
        vehicle = work.vehicle[stops.link] if cells.of_stops is None else vehicles(cells.of_stops)
        work = replace(work, stops=replace(stops, vehicle=vehicle))
    return work


def with_positions(work: Work, cells: Cells, name: str) -> Work:
    """Give the links and stops their places in the order. Stops without the column follow their link."""
    if cells.of_links is not None:
        work = replace(work, position=_places(cells.of_links, name, ""))
    if stops := work.stops:
        of_link = np.where(stops.is_point, work.position[stops.link], np.nan)
        position = of_link if cells.of_stops is None else _places(cells.of_stops, name, stops.delimiter)
        work = replace(work, stops=replace(stops, position=position))
    return work


def _texts(column: pd.Series) -> pd.Series:
    return pd.Series([cell_text(cell).strip() for cell in column.tolist()], dtype=object)


def _places(cells: pd.Series, name: str, delimiter: str) -> Floats:
    remedy = "Number the places of each route, and leave a cell empty where any place will do."
    return numbers_in(cells, spelled("order", name), delimiter, remedy)
