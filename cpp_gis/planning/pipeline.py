"""From streets and options to an itinerary."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from threading import Event
from typing import Any

from cpp_gis.errors import spelled
from cpp_gis.files.columns import counted
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.done import read_done
from cpp_gis.planning.formulation import formulate
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.job import Job, warn
from cpp_gis.planning.layout import lay_out
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.locate.terminals import snap_terminals
from cpp_gis.planning.rounds.classes import with_classes
from cpp_gis.planning.rounds.cutting import cut_links
from cpp_gis.planning.rounds.demand import with_demand
from cpp_gis.planning.rounds.fleet import Fleet, read_fleet, with_addresses_found
from cpp_gis.planning.select.access import fit_to_vehicle
from cpp_gis.planning.select.remaining import without_done
from cpp_gis.planning.select.wanted import select
from cpp_gis.planning.services import list_services
from cpp_gis.planning.solving import check_vehicles, solve_job
from cpp_gis.planning.source import load_streets
from cpp_gis.solver.search import Search

log = logging.getLogger(__name__)

# A limit below this many metres or seconds is probably one of kilometres or hours.
SMALL_LIMIT = 100.0


def plan_itinerary(
    source: Any, options: Options, progress: Callable[[float, float], None] | None, stop: Event | None
) -> Itinerary:
    """Select the streets, state the problem, solve it, and lay the answer back on the map."""
    job, fleet = _job(source, options)
    job = replace(job, warnings=job.warnings + warn(*_likely_mistakes(job, fleet, options)))
    services = list_services(job, fleet, options)
    formulation = formulate(job, services, options)
    job = replace(job, warnings=job.warnings + check_vehicles(formulation, fleet, options))
    log.info("Planning the service of %s", counted(int(job.to_serve.any(axis=1).sum()), "link"))
    routes = solve_job(formulation, fleet, Search(options.time_limit_s, options.seed, progress, stop))
    return lay_out(job, fleet, services, formulation, routes, options)


def _job(source: Any, options: Options) -> tuple[Job, Fleet]:
    """Find what is to be done, and by whom. The map's raw data is let go on return, before the search."""
    fleet = read_fleet(options)
    index = LinkIndex(fit_to_vehicle(load_streets(source, options, fleet.places), options))
    fleet = with_addresses_found(fleet, index)
    job = with_demand(with_classes(select(index, options), index, options), fleet, options)
    done = read_done(index, options.done) if options.done else None
    job, pieces = cut_links(job, done, fleet, options)
    job = without_done(job, pieces, done, fleet, options)
    is_cut = len(job.open) > len(index.streets.links)
    return snap_terminals(job, LinkIndex(job.streets) if is_cut else index, fleet, options), fleet


def _likely_mistakes(job: Job, fleet: Fleet, options: Options) -> Iterator[str]:
    """Name options that can be met but were hardly meant, while Ctrl-C still saves the wait."""
    no_stops, no_capacity = f"{spelled('serve')} names no points", "no vehicle has a capacity"
    for name, is_idle, cause in (
        ("stop_time", options.stop_s and not job.stops, no_stops),
        ("stop_side", options.stop_side and not job.stops, no_stops),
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
