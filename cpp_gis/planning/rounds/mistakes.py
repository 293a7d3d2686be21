"""Options that can be met but were hardly meant. They are named while Ctrl-C still saves the wait."""

from collections.abc import Iterator

from cpp_gis.errors import spelled
from cpp_gis.options.table import Options
from cpp_gis.planning.model.fleet import Fleet
from cpp_gis.planning.model.work import Work

# A limit below this many metres or seconds is probably one of kilometres or hours.
SMALL_LIMIT = 100.0


def likely_mistakes(work: Work, fleet: Fleet, options: Options) -> Iterator[str]:
    """Yield a warning for each option without effect, and for each limit that seems to lack its unit."""
    no_stops = f"{spelled('serve')} names no points"
    no_capacity = "no vehicle has a capacity"
    for name, is_idle, cause in (
        ("stop_time", options.stop_s and not work.stops, no_stops),
        ("stop_side", options.stop_side and not work.stops, no_stops),
        ("refill", options.refill and fleet.unit is None, no_capacity),
        ("facility_time", options.facility_s and fleet.unit is None and not options.dump, no_capacity),
    ):
        if is_idle:
            yield f"{spelled(name)} has no effect, since {cause}."
    for vehicle in fleet.vehicles:
        for name, limit, unit, meant in (
            ("max_length", vehicle.max_length_m, "metres", "km"),
            ("max_time", vehicle.max_time_s, "seconds", "h"),
        ):
            if limit < SMALL_LIMIT:
                what = f"The {name} of {vehicle.label}" if vehicle.label else spelled(name)
                yield f"{what} is only {limit:g} {unit}. Did you mean {limit:g}{meant}?"
