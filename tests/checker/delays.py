"""Whether each passage takes the time at its speed, plus a delay that its nodes and its turn account for."""

import re
from math import isclose

from tests.checker.loads import trips
from tests.checker.raw_map import length_m
from tests.checker.rules import MOTOR

CLASS_KMH = {"residential": 30, "living_street": 10, "service": 15, "unclassified": 40, "tertiary": 40}
SIGNALS_S, LONGEST_WAIT_S = 12, 15
TURNING_BACK_S = {"drive": 6, "truck": 9, "bike": 3, "walk": 0}
SAME_JUNCTION_M = 30
ROUNDING_S = 0.11


def delay_faults(written, work, stopping):
    """Judge the passages whose speed is beyond doubt. `stopping` has the stops that each may be making."""
    asked = work.asked
    network = work.network
    raw = network.raw
    controls = {raw.nodes[node]: tags for node, tags in raw.node_tags.items() if node in raw.nodes}
    for number, route in written.numbered:
        at_facility = {id(line) for trip in trips(route) for line in (trip[0], trip[-1])}
        if asked.speed:
            yield from _exact_faults(written, number, route, asked)
        for line in () if asked.speed else route:
            kmh = _speed_kmh(raw.tags.get(line.way, {}), network.profile)
            if line.properties["serve"]:
                kmh = asked.service_speed or kmh
            if not kmh or line.steps[0] not in work.links.number:
                continue
            delay_s = line.properties["duration_s"] - length_m(line.points) / kmh * 3.6
            *earlier, last = (controls.get(point) for point in line.points)
            meets_signals = last == {"highway": "traffic_signals"} and not any(earlier)
            least_s = SIGNALS_S if meets_signals and length_m(line.points) > SAME_JUNCTION_M else 0
            most_s = LONGEST_WAIT_S * sum(map(bool, [*earlier[1:], last])) + TURNING_BACK_S[network.profile]
            link = work.links.steps[work.links.number[line.steps[0]]]
            if len(link) > len(line.steps):
                # The waits of a link that is cut may be counted on another piece.
                least_s = 0
                most_s += LONGEST_WAIT_S * sum(step[2] in controls for step in link)
            most_s += asked.stop_time * len(stopping.get(id(line), (line, ()))[1])
            most_s += asked.facility_time * 2 * (id(line) in at_facility)
            if not least_s - ROUNDING_S <= delay_s <= most_s + ROUNDING_S:
                yield f"{line} has a delay of {delay_s:.1f} s, not of {least_s} to {most_s} s"


def _exact_faults(written, number, route, asked):
    """With a given speed there are no delays, so a route's time can be added up."""
    speeds_kmh = {False: asked.speed, True: asked.service_speed or asked.speed}
    least_s = sum(length_m(line.points) / speeds_kmh[line.properties["serve"]] * 3.6 for line in route)
    least_s += asked.stop_time * sum(row["route"] == str(number) for row in written.stops)
    least_s += asked.facility_time * (len(trips(route)) - 1)
    # A visit to a facility at the route's very start or end begins no trip.
    possible_s = [least_s + visits * asked.facility_time for visits in range(3)]
    stated_s = sum(line.properties["duration_s"] for line in route)
    if not any(isclose(stated_s, own_s, abs_tol=1, rel_tol=1e-3) for own_s in possible_s):
        yield f"route {number} takes {stated_s:.0f} s, not {least_s:.0f} s"


def _speed_kmh(tags, profile):
    if profile == "walk":
        return 2 if tags.get("highway") == "steps" else 5
    limit = tags.get("maxspeed", "")
    if any(key.startswith("maxspeed:") for key in tags) or not re.fullmatch(r"\d*", limit):
        return None
    if profile not in MOTOR:
        return min(int(limit or 15), 15)
    return min(int(limit), 90 if profile == "truck" else 999) if limit else CLASS_KMH.get(tags.get("highway"))
