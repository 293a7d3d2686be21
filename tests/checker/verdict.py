"""The checks on one folder of results, and on a refusal to plan."""

from math import inf

from tests.checker.asked import Asked
from tests.checker.delays import delay_faults
from tests.checker.driving import ban_u_turns, driving_faults
from tests.checker.given.assignment import Given
from tests.checker.given.keeping import keeping_faults, read_kept
from tests.checker.given.violations import limit_faults
from tests.checker.layer import layer_faults
from tests.checker.loads import BESIDE_M, demand_faults, trip_faults, trips
from tests.checker.order import class_faults
from tests.checker.raw_map import RawMap, read_raw_map
from tests.checker.through_traffic import ThroughTraffic
from tests.checker.vehicles import halts, terms_of_routes, vehicle_faults
from tests.checker.work.coverage import coverage_faults
from tests.checker.work.earlier import read_earlier
from tests.checker.work.omissions import Omissions
from tests.checker.work.reach import Reach
from tests.checker.work.refusals import why_unjustified
from tests.checker.work.stops import StopSheet
from tests.checker.work.wanted import Work
from tests.checker.written import figure_faults, read_written, shape_faults


def find_faults(folder, osm_file, **options):
    """List what is wrong with the results in `folder`, planned on this file or `RawMap` as `Asked`."""
    asked = Asked(**options)
    written = read_written(folder)
    raw = osm_file and _raw(osm_file)
    terms = terms_of_routes(written, asked.vehicles)
    faults = [*shape_faults(written, may_skip_numbers=bool(asked.assign) or asked.keep is not None)]
    faults += figure_faults(written, _objective(written, asked))
    faults += vehicle_faults(written, terms, asked.near_m)
    faults += _load_faults(written, terms, raw, asked)
    if raw:
        faults += _map_faults(written, terms, raw, asked)
    else:
        faults += [*layer_faults(written, *asked.layer), *limit_faults(written, terms)]
    return list(dict.fromkeys(faults))


def assert_sound(folder, osm_file, **options):
    faults = find_faults(folder, osm_file, **options)
    assert not faults, f"{len(faults)} faults: {'; '.join(faults[:10])}"


def refusal_faults(message, osm_file, **options):
    """List why the map does not bear out the message with which a job was refused."""
    asked = Asked(**options)
    earlier = read_earlier(asked.done)
    work = Work(_raw(osm_file), asked, lines=earlier.lines)
    wanted = {step for link in work.wanted.surely for step in work.links.steps[link]}
    reason = why_unjustified(message, _reach(work, ThroughTraffic(work.network, wanted)), earlier)
    return [f"the job is refused, but {reason}: {message}"] if reason else []


def _objective(written, asked):
    """If all work is assigned, no route can relieve another, so the total counts."""
    return written.summary["objective"] if asked.assign and asked.objective != "total" else asked.objective


def _raw(osm_file):
    return osm_file if isinstance(osm_file, RawMap) else read_raw_map(osm_file)


def _reach(work, through):
    if work.asked.u_turn_penalty == inf:
        ban_u_turns(work.network, through)
    return Reach(work, through)


def _load_faults(written, terms, raw, asked):
    if asked.has_capacity or asked.demand or asked.facilities:
        yield from trip_faults(written, terms, asked.dump, asked.refill)
        demand = asked.demand or (1 if asked.has_capacity else "0/km")
        yield from demand_faults(written, demand, raw, asked.column_unit)
    elif any(len(trips(route)) > 1 for route in written.routes):
        yield "a route without a load has several trips"


def _map_faults(written, terms, raw, asked):
    earlier = read_earlier(asked.done)
    depots = halts(written, asked.vehicles, terms, asked.facilities, max(asked.near_m, BESIDE_M))
    work = Work(raw, asked, depots, written.passages + written.unserved + earlier.lines)
    sheet = StopSheet(written, work)
    work.cut_at(sheet.open_points, written.passages)
    to_serve = {step for line in written.serving + written.unserved for step in line.steps}
    to_serve |= {step for stop in sheet.open_points for link in stop.links for step in work.links.steps[link]}
    through = ThroughTraffic(work.network, to_serve)
    yield from driving_faults(written, terms, work, through)

    omissions = Omissions(written, terms, _reach(work, through), earlier)
    yield from sheet.faults(earlier, omissions)
    stopping = [line for line, _ in sheet.stopping.values() if line.properties["serve"]]
    yield from coverage_faults(written, work, earlier, stopping, omissions.can_take)
    yield from omissions.faults()
    given = Given(written, work, sheet)
    yield from given.faults()
    yield from limit_faults(written, terms, given)
    if asked.keep is not None:
        yield from keeping_faults(written, read_kept(asked.keep), work)
    if asked.first:
        yield from class_faults(written, work, sheet)
    if asked.check_times:
        yield from delay_faults(written, work, sheet.stopping)
