"""What each stop and each metre of service takes of a vehicle's capacity."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cpp_gis.arrays import Bools, Floats
from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import column_named, counted, listing, unit_in_name
from cpp_gis.files.numbers import read_numbers
from cpp_gis.files.tables import Table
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
from cpp_gis.options.table import Options
from cpp_gis.planning.job import Job, Stops, either_way, warn
from cpp_gis.planning.rounds.fleet import Fleet
from cpp_gis.planning.rounds.passes import wanted_passes
from cpp_gis.planning.select.tags import tag_column


def with_demand(job: Job, fleet: Fleet, options: Options) -> Job:
    """Give the stops or the links their demand, in the unit of the capacities."""
    demand = options.demand
    if demand is None and fleet.unit is None:
        return job
    if not isinstance(demand, str):
        job = _by_rate(job, demand, fleet.unit)
    elif job.stops and (column := column_named(job.stops.rows.columns, demand)):
        job = _by_stop_column(job, job.stops, column, fleet.unit)
    else:
        job = _by_street_column(job, demand, fleet.unit)
    return _without_oversized_stops(job, job.stops, fleet) if job.stops else job


def _by_rate(job: Job, given: Rate | None, unit: str | None) -> Job:
    amount, per_m = given or Rate(Amount(1))
    what = spelled("demand") if given else f"the default of {spelled('demand')}, 1 a stop,"
    unit = amount.unit if unit is None else unit
    if per_m is None and not job.stops:
        remedy = spelled("demand", f"{amount if given else Amount(1, unit)}/km")
        raise InputError(
            f"The demand is counted for each stop, but {spelled('serve')} names none. "
            f"Give a column of the streets, or an amount for a length, as in {remedy}."
        )
    value = amount.value * _factor(what, amount.unit, unit)
    if per_m is not None:
        return replace(job, work=job.work.assign(demand_per_m=value / per_m), demand_unit=unit)
    stops = job.stops and replace(job.stops, demand=np.full(len(job.stops.link), value))
    return replace(job, stops=stops, demand_unit=unit)


def _by_stop_column(job: Job, stops: Stops, column: str, unit: str | None) -> Job:
    is_needed = stops.problem == ""
    cells = stops.rows[column].set_axis([f"row {number}" for number in stops.number])
    demand, unit, warnings = _amounts(cells, is_needed, unit, "stop", stops.delimiter)
    return replace(
        job, stops=replace(stops, demand=demand), demand_unit=unit, warnings=job.warnings + warnings
    )


def _by_street_column(job: Job, name: str, unit: str | None) -> Job:
    """A street's value is shared among its links by their length, and among its passes.

    But a column such as ``salt_kg_per_km`` gives a rate, which holds for every pass.
    """
    links, column = job.streets.links, tag_column(job.streets, name)
    if column is None:
        known = [*(job.stops.rows.columns if job.stops else ()), *job.streets.tags.columns]
        whose = "no stop and no street" if job.stops else "no street"
        raise InputError(
            f"{spelled('demand', name)}: {whose} has such a column. There are: {listing(known)}."
        )
    labels = links["name"].where(links["name"] != "", "an unnamed street") + " (" + links["source_id"] + ")"
    name, per_m = split_length(str(column.name))
    column = column.set_axis(labels).rename(name)
    demand, unit, warnings = _amounts(column, either_way(job.wanted), unit, "street")
    # Features of a layer may share an id. The links that are not wanted have their share too.
    cells = column.astype(object).fillna("").to_numpy()
    street_m = links.groupby([links["source_id"], cells])["length_m"].transform("sum").to_numpy()
    served_m = per_m or street_m * wanted_passes(job).sum(axis=1)
    work = job.work.assign(demand_per_m=np.divide(demand, served_m, out=0 * demand, where=served_m > 0))
    return replace(job, work=work, demand_unit=unit, warnings=job.warnings + warnings)


def _amounts(
    column: pd.Series, is_needed: Bools, unit: str | None, noun: str, delimiter: str = ""
) -> tuple[Floats, str, tuple[str, ...]]:
    """Read the cells that are needed. Return their amounts, the unit of those, and any warning.

    A bare number has the unit in the column's name, or else that of the other cells or of the capacities.
    """
    name, cells = str(column.name), column[is_needed].astype(object).fillna("")
    what = spelled("demand", name)
    texts, units = zip(*map(split_unit, cells), strict=True) if len(cells) else ((), ())
    numbers = _numbers(what, cells.index, texts, delimiter)
    for fault, is_faulty, remedy in (
        ("no demand", np.isnan(numbers), "Write 0 where there is none."),
        ("a negative or infinite demand", (numbers < 0) | np.isinf(numbers), "A demand is 0 or more."),
    ):
        if len(labels := cells.index[is_faulty].unique()):
            raise InputError(f"{what}: {fault} for {counted(len(labels), noun)}: {listing(labels)}. {remedy}")

    named, written = unit_named(unit_in_name(name)), sorted(set(units) - {""})
    if not named and len(written) > 1 and "" in units:
        raise InputError(
            f"{what} has {' and '.join(written)}, so {cells.index[units.index('')]} needs a unit."
        )
    own = named or next(iter(written), "")
    unit = own if unit is None else unit
    warnings = warn(f"{what} names no unit, so it is taken to be in {unit}.") if unit and not own else ()
    bare = own if own and unit else unit
    factors = {each: _factor(what, each or bare, unit) for each in set(units)}
    amounts = np.zeros(len(column))
    amounts[is_needed] = numbers * [factors[each] for each in units]
    return amounts, unit, warnings


def _numbers(what: str, labels: pd.Index, texts: Sequence[str], delimiter: str) -> Floats:
    class Cells(Table):
        def bad_cell(self, row: int, field: str, problem: object) -> InputError:
            fault = str(problem).replace("without a unit", "bare, or with kg, t, lb, l or m3")
            return InputError(f"{what}, {labels[row]}: {fault}")

    table = Cells(what, pd.DataFrame({"demand": texts}, dtype=object), {"demand": "demand"}, delimiter)
    return np.array(read_numbers(table, ["demand"])[0], float)


def _factor(what: str, unit: str, target: str) -> float:
    if (scale := factor(unit, target)) is None:
        raise InputError(
            f"The units do not match: {what} is {kind_of(unit)}, but the capacity is {kind_of(target)}. "
            "Give both as weights, as volumes or as bare numbers."
        )
    return scale


def _without_oversized_stops(job: Job, stops: Stops, fleet: Fleet) -> Job:
    """Report the stops that no vehicle can hold, and leave out a link that was wanted only for those."""
    is_oversized = (stops.problem == "") & (stops.demand > fleet.load * (1 + LOAD_TOLERANCE))
    if not is_oversized.any():
        return job
    problem = stops.problem.copy()
    problem[is_oversized] = [
        f"It takes more than a whole load: that needs {capacity_needed(fleet, demand)}."
        for demand in stops.demand[is_oversized]
    ]
    has_stop = np.isin(np.arange(len(job.wanted)), stops.link[problem == ""])
    wanted = job.wanted & (has_stop | ~job.work["for_stops"].to_numpy())[:, None]
    if not wanted.any():
        least = capacity_needed(fleet, stops.demand[is_oversized].min())
        raise InputError(
            f"Every stop takes more than a whole load. Check the units: the smallest needs {least}."
        )
    return replace(job, wanted=wanted, stops=replace(stops, problem=problem))


def capacity_needed(fleet: Fleet, demand: float) -> str:
    """Write a capacity that holds a demand, rounded up to four digits."""
    step = 10.0 ** (math.floor(math.log10(demand)) - 3)
    amount = Amount(math.ceil(demand / step * (1 - LOAD_TOLERANCE / 2)) * step, fleet.unit or "")
    return f"a capacity of {amount}" if fleet.vehicles[0].label else spelled("capacity", str(amount))
