"""Give a vehicle of its own to each route that ``--assign`` names or that ``--keep`` goes on with."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cpp_gis.errors import InputError, spelled
from cpp_gis.files.columns import counted, listing
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.records import EarlierRoute, PlanRecord
from cpp_gis.planning.earlier.same_vehicles import pair_with_vehicles
from cpp_gis.planning.model.fleet import Fleet, FleetVehicle
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.select.assignment import read_cells, with_positions, with_vehicles
from cpp_gis.planning.warnings import warn
from cpp_gis.solver.fleet.model import MOST_ROUTES
from cpp_gis.streets.model import Streets


def with_given_routes(
    work: Work, streets: Streets, fleet: Fleet, kept: PlanRecord | None, options: Options
) -> tuple[Work, Fleet]:
    """Tie the work to its vehicles and its order, and give the vehicles their routes' numbers."""
    if options.order:
        work = with_positions(work, read_cells("order", options.order, work, streets), options.order)
    if not options.assign and kept is None:
        return work, fleet
    roster = _Roster(fleet.vehicles)
    if options.assign:
        cells = read_cells("assign", options.assign, work, streets)
        names = sorted(cells.filled.unique(), key=_natural_order)
        work = with_vehicles(work, cells, {name: roster.assign(name, len(names)) for name in names})
    if kept:
        roster.keep(kept.routes)
    return work, replace(fleet, vehicles=roster.vehicles())


class _Roster:
    """Single vehicles, of which some are taken, and the kinds that have as many more as are needed."""

    def __init__(self, kinds: Sequence[FleetVehicle]) -> None:
        self._single = [_one_of(kind, nth) for kind in kinds for nth in range(1, (kind.count or 0) + 1)]
        self._open = [kind for kind in kinds if kind.count is None]
        self._is_table = any(kind.label for kind in kinds)
        self._taken: set[int] = set()

    def vehicles(self) -> tuple[FleetVehicle, ...]:
        """Without a limit, no more vehicles than those named can be needed."""
        more = [kind for kind in self._open if kind.has_limit]
        return tuple([*self._single, *more] or [_one_of(self._open[0], 1)])

    def assign(self, cell: str, cell_count: int) -> int:
        """Return the vehicle that a cell names, by its name or by the number of its route."""
        number = _route_number(cell)
        index = self._named(cell)
        if index is None and self._is_table:
            index = self._in_table(cell, number)
        if index is None:
            index = self._numbered(number)
        if index is None:
            index = self._take_free()
            if index is None:
                raise InputError(
                    f"{spelled('assign')} names {cell_count} routes, but {spelled('routes')} allows "
                    f"{len(self._single)}. Raise that, or leave it out."
                )
            self._label(index, number, "" if number else cell)
        self._taken.add(index)
        return index

    def keep(self, routes: Iterable[EarlierRoute]) -> None:
        """Match routes to vehicles by name or number, and then as they suit. Any others are given up."""
        unmatched = []
        for route in routes:
            index = self._named(route.name) if route.name else None
            if index is None:
                index = self._numbered(route.number)
            if index is None:
                unmatched.append(route)
            else:
                self._taken.add(index)
                self._label(index, route.number, route.name)
        given_up = self._keep_in_table(unmatched) if self._is_table else self._keep_largest(unmatched)
        if given_up:
            warn(
                f"{spelled('keep')}: this job has {counted(len(self._single), 'route')}, so the others share "
                f"the work of {'route' if len(given_up) == 1 else 'routes'} {listing(map(str, given_up))}."
            )

    def _keep_in_table(self, routes: list[EarlierRoute]) -> list[int]:
        """Give routes the free vehicles that suit them. Return the numbers of those that get none."""
        free = [index for index in range(len(self._single)) if index not in self._taken]
        pairs = pair_with_vehicles(routes, [self._single[index] for index in free])
        for number, choice in pairs.items():
            self._label(free[choice], number, "")
        return [route.number for route in routes if route.number not in pairs]

    def _keep_largest(self, routes: list[EarlierRoute]) -> list[int]:
        """The same for vehicles that are all alike."""
        room = len(routes) if self._open else len(self._single) - len(self._taken)
        by_size = sorted(routes, key=lambda route: -route.size)
        for route in sorted(by_size[:room]):
            index = self._take_free()
            assert index is not None
            self._label(index, route.number, route.name)
        return sorted(route.number for route in by_size[room:])

    def _label(self, index: int, number: int, name: str) -> None:
        """Give a vehicle whichever of these it lacks."""
        own = self._single[index]
        number = number if self._numbered(number) is None else 0
        self._single[index] = replace(own, number=own.number or number, name=own.name or name)

    def _named(self, name: str) -> int | None:
        wanted = _as_read(name)
        for index, vehicle in enumerate(self._single):
            if _as_read(vehicle.name) == wanted:
                return index
        for kind in self._open:
            if kind.name and (nth := re.fullmatch(rf"{re.escape(kind.name)} (\d+)", name, re.IGNORECASE)):
                return self._add(_one_of(kind, int(nth[1])))
        return None

    def _numbered(self, number: int) -> int | None:
        matching = (index for index, vehicle in enumerate(self._single) if vehicle.number == number)
        return next(matching, None) if number else None

    def _in_table(self, cell: str, number: int) -> int:
        """A number counts the vehicles of the table."""
        if not 0 < number <= len(self._single):
            names = [vehicle.name for vehicle in self._single if vehicle.name]
            choices = f"{listing(names)}, or " if names else ""
            raise InputError(
                f"{spelled('assign')}: {spelled('fleet')} has no vehicle {cell!r}. "
                f"Write {choices}a number from 1 to {len(self._single)}."
            )
        self._label(number - 1, number, "")
        return number - 1

    def _take_free(self) -> int | None:
        index = next((index for index in range(len(self._single)) if index not in self._taken), None)
        if index is None and self._open:
            index = self._add(_one_of(self._open[0], self._open[0].unused_ordinal(self._single)))
        if index is not None:
            self._taken.add(index)
        return index

    def _add(self, vehicle: FleetVehicle) -> int:
        self._single.append(vehicle)
        return len(self._single) - 1


def _one_of(kind: FleetVehicle, nth: int) -> FleetVehicle:
    return replace(kind, name=kind.name_of(nth), count=1)


def _as_read(name: str) -> str:
    """Drop what a reader would not tell names apart by: case, spacing, and how a letter is encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _route_number(cell: str) -> int:
    """Return the number that a cell holds, or 0 if it is a name."""
    digits = re.fullmatch(r"0*(\d{1,5})(?:[.,]0+)?", _as_read(cell), re.ASCII)
    return int(digits[1]) if digits and int(digits[1]) <= MOST_ROUTES else 0


def _natural_order(cell: str) -> list[str]:
    """Put Van 9 before Van 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", cell.casefold())]
