"""Whether the map bears out a refusal to plan."""

import re
from collections import Counter

from tests.checker.given.columns import Column
from tests.checker.work.omissions import MOST_TRIED
from tests.checker.work.reach import AMBIGUOUS_M


def why_unjustified(message, reach, earlier):
    """Return what speaks against a refusal, or None. One of an unknown kind is never justified."""
    work = reach.work
    vehicles = work.asked.vehicles
    if re.match(r"There is no street to serve|The map has only ways", message):
        return "some streets are wanted" if work.wanted.surely else None
    if message.startswith("No round trip can serve"):
        return "a round trip can" if any(part.least_wanted_m for part in reach.parts) else None
    if message.startswith("Every stop takes more"):
        return "some of the work fits" if work.wanted.surely or any(map(work.is_due, work.stops)) else None
    if found := re.search(r"assign\W* names (\d+) routes", message):
        named = len(Column(work, work.asked.assign).possible_cells())
        return None if work.asked.routes < int(found[1]) <= named else "there are routes enough"
    if message.startswith("No legal way reaches"):
        is_cut_off = any(_may_be_cut_off(place, reach) for place in work.asked.facilities)
        return None if is_cut_off else "every facility can be reached"
    if message.startswith("No wanted street can be served"):
        return _work_in_range(vehicles, reach, earlier)
    if found := re.search(r"'(.*)' can do nothing", message):
        return _work_in_range([own for own in vehicles if own.name == found[1]], reach, earlier)
    return "no such refusal is known"


def _may_be_cut_off(place, reach):
    work = reach.work
    own_m = reach.away_m(place, work.links.where(work.takes_stops).surely)
    # Each vehicle has one of its possible parts, and one vehicle that gets there is enough.
    return all(
        any(reach.away_m(place, part.links) > own_m + AMBIGUOUS_M - 1 for part in reach.parts_of(vehicle))
        for vehicle in work.asked.vehicles
    )


def _work_in_range(vehicles, reach, earlier):
    work = reach.work
    links = work.links
    begun = {links.number.get(line.steps[0]) for line in earlier.lines} | earlier.tracked(links)
    stops_on = Counter(link for stop in work.stops for link in stop.links)
    left = sorted(work.wanted.surely - begun, key=lambda link: links.length_m[link])
    for vehicle in vehicles:
        light = [link for link in left if _surely_carries(vehicle, link, work)]
        for link in light[: MOST_TRIED if vehicle.is_cycle else None]:
            parts = reach.parts_of(vehicle)
            runs = [run for run in links.runs(link) if any(run[0] in part.steps for part in parts)]
            # A kerb may ask for either direction.
            if runs and all(reach.surely_serves(vehicle, run, stops_on[link]) for run in runs):
                return f"way {links.way[link]} is within the limits"
    return None


def _surely_carries(vehicle, link, work):
    """Say whether a vehicle holds all of a link's demand, as far as that is a rate or the stops'."""
    if not vehicle.capacity:
        return True
    asked = work.asked
    load = asked.street_load(work.links.length_m[link])
    load += sum(asked.stop_load(stop.row.cells) for stop in work.stops if link in stop.links)
    return 0 < load * 1.01 <= asked.holds(vehicle)
