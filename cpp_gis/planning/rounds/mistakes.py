"""Options that can be met but were hardly meant. They are named while Ctrl-C still saves the wait."""

from collections.abc import Iterator

from cpp_gis.arrays import Floats
from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted
from cpp_gis.options.table import Options
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.network import either_way
from cpp_gis.planning.model.work import Work

# A limit below this many metres or seconds is probably one of kilometres or hours.
SMALL_LIMIT = 100.0
# Whole streets were hardly meant if they come to this length, and to so much for each stop.
MUCH_STREET_M = 2000.0
MUCH_STREET_PER_STOP_M = 500.0


def likely_mistakes(work: Work, length_m: Floats, fleet: Fleet, options: Options) -> Iterator[str]:
    """Yield a warning for each option without effect, and for each limit that seems to lack its unit."""
    no_stops = f"neither {spelled('serve')} nor {spelled('visit')} names points"
    no_capacity = "no vehicle has a capacity"
    for name, is_idle, cause in (
        ("stop_time", options.stop_s and not work.stops, no_stops),
        ("stop_side", options.stop_side and not work.stops, no_stops),
        ("refill", options.refill and fleet.unit is None, no_capacity),
        ("facility_time", options.facility_s and fleet.unit is None and not options.dump, no_capacity),
    ):
        if is_idle:
            yield f"{spelled(name)} has no effect, since {cause}."
    yield from _long_streets_for_stops(work, length_m)
    for vehicle in fleet.vehicles:
        for name, limit, unit, meant in (
            ("max_length", vehicle.max_length_m, "metres", "km"),
            ("max_time", vehicle.max_time_s, "seconds", "h"),
        ):
            if limit < SMALL_LIMIT:
                what = f"The {name} of {vehicle.label}" if vehicle.label else spelled(name)
                yield f"{what} is only {limit:g} {unit}. Did you mean {limit:g}{meant}?"


def _long_streets_for_stops(work: Work, length_m: Floats) -> Iterator[str]:
    if not work.stops:
        return
    count = int(((work.stops.problem == "") & ~work.stops.is_point).sum())
    street_m = length_m[either_way(work.wanted) & work.for_stops].sum()
    if street_m >= max(MUCH_STREET_M, count * MUCH_STREET_PER_STOP_M):
        yield (
            f"{spelled('serve')} serves the whole street of each stop: {street_m / 1000:,.1f} km for "
            f"{counted(count, 'stop')}. To go only as far as each stop, give {spelled('visit')} instead."
        )
