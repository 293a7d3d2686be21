"""From streets and options to an itinerary: each stage of planning in turn."""

import logging
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Any

from cpp_gis.files.columns import counted
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.changes import list_changes, match_work
from cpp_gis.planning.earlier.done import read_done
from cpp_gis.planning.earlier.records import PlanRecord
from cpp_gis.planning.earlier.whole_plans import read_kept
from cpp_gis.planning.formulate.formulation import formulate, with_kept_plan
from cpp_gis.planning.formulate.solving import check_vehicles, solve
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.locate.link_index import LinkIndex
from cpp_gis.planning.model.fleet import Fleet, Terminals
from cpp_gis.planning.model.network import Network, either_way
from cpp_gis.planning.model.work import Work
from cpp_gis.planning.reach.last_resort import with_last_resorts
from cpp_gis.planning.reach.terminals import snap_terminals, within_reach
from cpp_gis.planning.result.layout import lay_out
from cpp_gis.planning.rounds.cutting import cut_links
from cpp_gis.planning.rounds.demand import with_demand
from cpp_gis.planning.rounds.fleet import read_fleet, with_addresses_found
from cpp_gis.planning.rounds.mistakes import likely_mistakes
from cpp_gis.planning.rounds.named_routes import with_given_routes
from cpp_gis.planning.rounds.points import cut_at_points
from cpp_gis.planning.rounds.remaining import without_done
from cpp_gis.planning.rounds.services import list_services
from cpp_gis.planning.select.access import fit_to_vehicle
from cpp_gis.planning.select.classes import with_classes
from cpp_gis.planning.select.wanted import select
from cpp_gis.planning.source import load_streets
from cpp_gis.planning.warnings import collected_warnings, warn
from cpp_gis.solver.search import Search

log = logging.getLogger(__name__)


def plan_itinerary(
    source: Any, options: Options, progress: Callable[[float, float], None] | None, stop: Event | None
) -> Itinerary:
    """Select the streets, state the problem, solve it, and lay the answer back on the map."""
    with collected_warnings() as warnings:
        kept = None if options.keep is None else read_kept(options.keep)
        network, work, fleet, terminals = _prepare(source, kept, options)
        warn(*likely_mistakes(work, network.length_m, fleet, options))
        services = list_services(work, network.length_m, fleet)
        formulation = formulate(network, services, terminals, options)
        if kept:
            formulation = with_kept_plan(formulation, kept, network.streets, services, fleet)
        check_vehicles(formulation, services, fleet, is_partly_done=bool(options.done))
        log.info("Planning the service of %s", counted(int(either_way(services.to_serve).sum()), "link"))
        routes = solve(formulation, fleet, Search(options.time_limit_s, options.seed, progress, stop))
        itinerary = lay_out(network, work, services, fleet, terminals, formulation, routes, options)
    if kept:
        itinerary = replace(itinerary, changes=list_changes(match_work(kept, PlanRecord.of(itinerary))))
    return replace(itinerary, warnings=(*network.streets.warnings, *warnings))


def _prepare(
    source: Any, kept: PlanRecord | None, options: Options
) -> tuple[Network, Work, Fleet, Terminals]:
    """Find what is to be done, and by whom. The map's raw data is let go on return, before the search."""
    fleet = read_fleet(options)
    index = LinkIndex(fit_to_vehicle(load_streets(source, options, fleet.places), options))
    fleet = with_addresses_found(fleet, index)

    network, work = select(index, options)
    work = with_classes(work, index, options)
    work, fleet = with_given_routes(work, network.streets, fleet, kept, options)

    work = with_demand(work, network.streets, fleet, options.demand)
    done = read_done(index, options.done) if options.done else None
    network, pieces = cut_links(network, work, done, fleet)
    work = work.on_pieces(pieces)
    if done:
        work = without_done(work, done, pieces, fleet)
    if len(network.open) > len(index.streets.links):
        index = LinkIndex(network.streets)

    network = with_last_resorts(network, either_way(work.to_do))
    work = within_reach(network, work, index, fleet)
    network, pieces, terminals = snap_terminals(network, work, index, fleet)
    network, work = cut_at_points(network, work.on_pieces(pieces))
    return network, work, fleet, terminals
