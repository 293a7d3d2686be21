"""What each stop and each metre of service takes of a vehicle's capacity."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import column_named, counted, listing, unit_in_name
from cpp_gis.options.loads import (
    LOAD_TOLERANCE,
    Amount,
    Rate,
    factor,
    kind_of,
    split_length,
    split_unit,
    unit_named,
)
from cpp_gis.planning.locate.cells import link_labels, no_such_column, numbers_in, stop_labels
from cpp_gis.planning.locate.tags import tag_column
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import either_way
from cpp_gis.planning.model.passes import wanted_passes
from cpp_gis.planning.model.work import Stops, Work
from cpp_gis.planning.warnings import warn
from cpp_gis.streets.model import Streets


def with_demand(work: Work, streets: Streets, fleet: Fleet, demand: Rate | str | None) -> Work:
    """Give the stops or the links their demand, in the unit of the capacities."""
    if demand is None and fleet.unit is None:
        return work
    if not isinstance(demand, str):
        work = _by_rate(work, demand, fleet.unit)
    elif work.stops and (column := column_named(work.stops.rows.columns, demand)):
        work = _by_stop_column(work, work.stops, column, fleet.unit)
    else:
        work = _by_street_column(work, streets, demand, fleet.unit)
    return _without_oversized_stops(work, work.stops, fleet) if work.stops else work


def _by_rate(work: Work, given: Rate | None, unit: str | None) -> Work:
    amount, per_m = given or Rate(Amount(1))
    what = spelled("demand") if given else f"the default of {spelled('demand')}, 1 a stop,"
    unit = amount.unit if unit is None else unit
    if per_m is None and not work.stops:
        remedy = spelled("demand", f"{amount if given else Amount(1, unit)}/km")
        raise InputError(
            f"The demand is counted for each stop, but the job has none. "
            f"Give a column of the streets, or an amount for a length, as in {remedy}."
        )
    value = amount.value * _factor(what, amount.unit, unit)
    if per_m is not None:
        return replace(work, demand_per_m=np.full(len(work.wanted), value / per_m), demand_unit=unit)
    stops = work.stops and replace(work.stops, demand=np.full(len(work.stops.link), value))
    return replace(work, stops=stops, demand_unit=unit)


def _by_stop_column(work: Work, stops: Stops, column: str, unit: str | None) -> Work:
    is_needed = stops.problem == ""
    cells = stops.rows[column].set_axis(stop_labels(stops))
    demand, unit = _amounts(cells, is_needed, unit, "stop", stops.delimiter)
    return replace(work, stops=replace(stops, demand=demand), demand_unit=unit)


def _by_street_column(work: Work, streets: Streets, name: str, unit: str | None) -> Work:
    """A street's value is shared among its links by their length, and among its passes.

    But a column such as ``salt_kg_per_km`` gives a rate, which holds for every pass.
    """
    links = streets.links
    column = tag_column(streets, name)
    if column is None:
        raise no_such_column("demand", name, work.stops, streets)
    name, per_m = split_length(str(column.name))
    column = column.set_axis(link_labels(streets)).rename(name)
    demand, unit = _amounts(column, either_way(work.wanted), unit, "street")
    # Features of a layer may share an id. The links that are not wanted have their share too.
    cells = column.astype(object).fillna("").to_numpy()
    street_m = links.groupby([links["source_id"], cells])["length_m"].transform("sum").to_numpy()
    served_m = per_m or street_m * wanted_passes(work).sum(axis=1)
    demand_per_m = np.divide(demand, served_m, out=np.zeros(len(demand)), where=served_m > 0)
    return replace(work, demand_per_m=demand_per_m, demand_unit=unit)


def _amounts(
    column: pd.Series, is_needed: Bools, unit: str | None, noun: str, delimiter: str = ""
) -> tuple[Floats, str]:
    """Read the cells that are needed. Return their amounts, and the unit of those.

    A bare number has the unit in the column's name, or else that of the other cells or of the capacities.
    """
    name = str(column.name)
    cells = column[is_needed].astype(object).fillna("")
    what = spelled("demand", name)
    texts, units = zip(*map(split_unit, cells), strict=True) if len(cells) else ((), ())
    remedy = "Write it bare, or with kg, t, lb, l or m3."
    numbers = numbers_in(pd.Series(texts, cells.index, object), what, delimiter, remedy)
    for fault, is_faulty, remedy in (
        ("no demand", np.isnan(numbers), "Write 0 where there is none."),
        ("a negative or infinite demand", (numbers < 0) | np.isinf(numbers), "A demand is 0 or more."),
    ):
        if len(labels := cells.index[is_faulty].unique()):
            raise InputError(f"{what}: {fault} for {counted(len(labels), noun)}: {listing(labels)}. {remedy}")

    named = unit_named(unit_in_name(name))
    written = sorted(set(units) - {""})
    if not named and len(written) > 1 and "" in units:
        raise InputError(
            f"{what} has {' and '.join(written)}, so {cells.index[units.index('')]} needs a unit."
        )
    own = named or next(iter(written), "")
    unit = own if unit is None else unit
    if unit and not own:
        warn(f"{what} names no unit, so it is taken to be in {unit}.")
    bare = own if own and unit else unit
    factors = {each: _factor(what, each or bare, unit) for each in set(units)}
    amounts = np.zeros(len(column))
    amounts[is_needed] = numbers * [factors[each] for each in units]
    return amounts, unit


def _factor(what: str, unit: str, target: str) -> float:
    if (scale := factor(unit, target)) is None:
        raise InputError(
            f"The units do not match: {what} is {kind_of(unit)}, but the capacity is {kind_of(target)}. "
            "Give both as weights, as volumes or as bare numbers."
        )
    return scale


def _without_oversized_stops(work: Work, stops: Stops, fleet: Fleet) -> Work:
    """Report the stops that no vehicle can hold, and leave out a link that was wanted only for those."""
    is_oversized = (stops.problem == "") & (stops.demand > fleet.load * (1 + LOAD_TOLERANCE))
    if not is_oversized.any():
        return work
    problem = stops.problem.copy()
    problem[is_oversized] = [
        f"It takes more than a whole load: that needs {capacity_needed(fleet, demand)}."
        for demand in stops.demand[is_oversized]
    ]
    has_stop = np.isin(np.arange(len(work.wanted)), stops.link[(problem == "") & ~stops.is_point])
    wanted = work.wanted & (has_stop | ~work.for_stops)[:, None]
    if not wanted.any() and not (problem == "").any():
        least = capacity_needed(fleet, stops.demand[is_oversized].min())
        raise InputError(
            f"Every stop takes more than a whole load. Check the units: the smallest needs {least}."
        )
    return replace(work, wanted=wanted, stops=replace(stops, problem=problem))


def capacity_needed(fleet: Fleet, demand: float) -> str:
    """Write a capacity that holds a demand, rounded up to four digits."""
    step = 10.0 ** (math.floor(math.log10(demand)) - 3)
    amount = Amount(math.ceil(demand / step * (1 - LOAD_TOLERANCE / 2)) * step, fleet.unit or "")
    return f"a capacity of {amount}" if fleet.vehicles[0].label else spelled("capacity", str(amount))
