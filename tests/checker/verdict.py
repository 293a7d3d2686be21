"""The checks on one folder of results, and on a refusal to plan."""

from math import inf

from tests.checker.asked import Asked
from tests.checker.delays import delay_faults
from tests.checker.driving import ban_u_turns, driving_faults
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
    faults = [*shape_faults(written), *figure_faults(written, asked.objective)]
    faults += vehicle_faults(written, terms, asked.near_m)
    faults += _load_faults(written, terms, raw, asked)
    faults += _map_faults(written, terms, raw, asked) if raw else layer_faults(written, *asked.layer)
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
    to_serve = {step for line in written.serving + written.unserved for step in line.steps}
    through = ThroughTraffic(work.network, to_serve)
    yield from driving_faults(written, terms, work.network, through, asked)

    omissions = Omissions(written, terms, _reach(work, through), earlier)
    yield from sheet.faults(earlier, omissions)
    stopping = [line for line, _ in sheet.stopping.values()]
    yield from coverage_faults(written, work, earlier, stopping, omissions.can_take)
    yield from omissions.faults()
    if asked.first:
        yield from class_faults(written, work)
    if asked.check_times:
        yield from delay_faults(written, work, sheet.stopping)
