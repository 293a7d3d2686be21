"""Two plans side by side, in numbers."""

import json
import math
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from cpp_gis.errors import InputError
from cpp_gis.options.loads import factor, unit_named
from cpp_gis.planning.document.model import DamageError
from cpp_gis.planning.document.reading import is_plan_document, read_document
from cpp_gis.planning.document.records import decode
from cpp_gis.planning.earlier.changes import list_changes, match_work
from cpp_gis.planning.earlier.records import PlanRecord
from cpp_gis.planning.earlier.whole_plans import find_plan, read_plan
from cpp_gis.planning.itinerary import Summary

Totals = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Side:
    """One of the plans."""

    summary: Summary
    record: PlanRecord

    @property
    def totals(self) -> Totals:
        """The figures that are compared. ``stops`` is None if the plan has none."""
        summary = self.summary
        routes = summary.routes
        return {
            "routes": len(routes),
            "length_m": summary.length_m,
            "served_m": summary.served_m,
            "deadhead_m": summary.deadhead_m,
            "unserved_m": summary.unserved_m,
            "duration_s": summary.duration_s,
            "longest_m": max((route.length_m for route in routes), default=0.0),
            "longest_s": max((route.duration_s for route in routes), default=0.0),
            "u_turns": summary.u_turns,
            "demand": sum((route.demand for route in routes), 0.0),
            "trips": sum(route.trips for route in routes),
            "stops": len(self.record.visited.route) if self.record.visited else None,
            "violations": len(summary.violations),
        }


@dataclass(frozen=True, eq=False)
class Comparison:
    """What differs between two plans."""

    before: Side
    after: Side

    @property
    def change(self) -> Totals:
        """Each total after, less that before. The demand is in the later plan's unit."""
        before = self.before.totals
        after = self.after.totals
        before["demand"] = self._in_later_unit(before["demand"])
        return {name: _difference(before[name], after[name]) for name in after}

    @cached_property
    def work(self) -> gpd.GeoDataFrame:
        """The work of both plans, as `match_work` lists it."""
        return match_work(self.before.record, self.after.record)

    @cached_property
    def changes(self) -> gpd.GeoDataFrame:
        """The work that is new, gone, or on a route with another number."""
        return list_changes(self.work)

    @cached_property
    def regrouped(self) -> gpd.GeoDataFrame:
        """The work that would still change route if the later routes were numbered to match the earlier."""
        common = self.work[(self.work["from_route"] > 0) & (self.work["to_route"] > 0)]
        if common.empty:
            return common
        weight = common["length_m"].where(common["kind"] == "street", 1.0)
        shared = pd.crosstab(common["from_route"], common["to_route"], weight, aggfunc="sum").fillna(0)
        rows, columns = linear_sum_assignment(shared.to_numpy(), maximize=True)
        successor = dict(zip(shared.index[rows], shared.columns[columns], strict=True))
        return common[common["from_route"].map(successor) != common["to_route"]]

    def as_dict(self) -> dict[str, Any]:
        """Return it all in the form of JSON."""
        kinds = {kind: self.changes[self.changes["change"] == kind] for kind in ("new", "gone", "moved")}
        work: dict[str, float] = {}
        for name, rows in (kinds | {"regrouped": self.regrouped}).items():
            work[f"{name}_m"] = float(rows["length_m"].sum())
            work[f"{name}_stops"] = int(np.count_nonzero(rows["kind"] == "stop"))
        return {
            "before": asdict(self.before.summary) | {"stops": self.before.totals["stops"]},
            "after": asdict(self.after.summary) | {"stops": self.after.totals["stops"]},
            "change": self.change,
            "work": work,
        }

    def _in_later_unit(self, demand: float | None) -> float | None:
        earlier, later = (unit_named(side.summary.demand_unit) for side in (self.before, self.after))
        scale = None if earlier is None or later is None else factor(earlier, later)
        return None if demand is None or scale is None else demand * scale


def read_side(path: str) -> Side:
    """Read a stored plan, or the folder of a release that stored none."""
    file = find_plan(path)
    assert isinstance(file, Path)
    if is_plan_document(file):
        itinerary = read_document(file).itinerary
        return Side(itinerary.summary, PlanRecord.of(itinerary))
    record = read_plan(file)
    return Side(_read_summary(file.with_name("summary.json")), record)


def _read_summary(file: Path) -> Summary:
    try:
        summary: Summary = decode(json.loads(file.read_bytes()), Summary, "summary")
    except OSError as error:
        raise InputError(f"Cannot read {file}, which has the plan's figures: {error.strerror}.") from error
    except (ValueError, DamageError) as error:
        raise InputError(f"{file} is damaged: {error}.") from error
    if not all(map(math.isfinite, (summary.length_m, summary.duration_s))):
        raise InputError(f"{file} is damaged: a total is no number.")
    return summary


def _difference(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else after - before
