"""Whether the routes are legal, and have the U-turns and the cost that the summary states."""

from itertools import compress, pairwise
from math import inf, isclose

import numpy as np

from tests.checker.loads import trips
from tests.checker.network import reverse
from tests.checker.raw_map import length_m
from tests.checker.rules import MOTOR
from tests.checker.u_turns import UTurns


def driving_faults(written, terms, work, through):
    network = work.network
    asked = work.asked
    judges = [UTurns(network, through.shunned, doubt) for doubt in (-1, 1)]
    u_turns, serving_states = [], []
    for route, own in zip(written.routes, terms, strict=False):
        counts = np.zeros(2, int)
        # At a facility the vehicle leaves the street, so each trip begins afresh.
        for trip in trips(route):
            steps = [step for line in trip for step in line.steps]
            # A cycle must be legal from any of its points, so it is driven twice.
            faults, states = _drive(network, steps * (2 if own.is_cycle else 1))
            yield from faults
            serving_states += compress(states, (line.works for line in trip for _ in line.steps))
            counts += sorted(judge.count(steps, own.is_cycle) for judge in judges)
        u_turns.append(counts.tolist())
    yield from through.faults(written.routes, serving_states)
    fewest, most = (sum(counts[side] for counts in u_turns) for side in (0, 1))
    if not fewest <= written.summary["u_turns"] <= most:
        yield f"the summary counts {written.summary['u_turns']} U-turns, not {fewest}"
    if asked.u_turn_penalty == inf and fewest:
        yield "a route makes a banned U-turn"
    if written.summary["minimize"] == "distance" and not asked.has_side_penalties:
        yield from _cost_faults(written, work, through.dear, u_turns)


def _drive(network, steps):
    faults, states, pending = [], [], ()
    for last, step in pairwise([None, *steps]):
        if step not in network.exits[step[1]]:
            backwards = reverse(step) in network.exits[step[2]]
            faults.append(
                f"way {step[0]} is {'driven backwards' if backwards else 'closed or not on the map'}"
            )
        if last:
            fault, pending = network.follow(last, pending, step)
            if fault:
                faults.append(f"the turn from way {last[0]} to way {step[0]} {fault}")
        states.append((step, pending))
    return faults, states


def ban_u_turns(network, through):
    u_turns = UTurns(network, through.shunned, doubt=1)
    banned = [
        (step, rest) for steps in network.steps.values() for step in steps for rest in u_turns.after(step)
    ]
    for step, rest in banned:
        network.restrictions[step].append(("on U-turns", "no", rest))


def _cost_faults(written, work, dear, u_turns):
    network = work.network
    penalty_m = work.asked.u_turn_penalty
    with_points = work.with_points
    is_motor = network.profile in MOTOR
    if penalty_m is None:
        penalty_m = 100 if is_motor else 0

    def cost_m(line, plain_links):
        on_service_road = is_motor and network.raw.tags.get(line.way, {}).get("highway") == "service"
        factor = 10 if line.steps[0] in dear else 3 if on_service_road else 1
        is_plain = line.properties["serve"] or work.links.number.get(line.steps[0]) in plain_links
        return length_m(line.points) * (1 if is_plain else factor)

    def route_cost_m(route, plain_links, turns):
        return sum(cost_m(line, plain_links) for line in route) + (turns and turns * penalty_m)

    def may_turn_unseen(route):
        """A route that begins at a stop may first have to turn round there."""
        return route[0].points[0] in network.stop_points and route[0].stop_count > 0

    costs = [
        (
            route_cost_m(route, with_points.possibly, fewest),
            route_cost_m(route, with_points.surely, most + may_turn_unseen(route)),
        )
        for route, (fewest, most) in zip(written.routes, u_turns, strict=True)
    ]
    least, most = (
        (np.max if written.summary["objective"] == "longest" else np.sum)(costs, axis=0) if costs else (0, 0)
    )
    stated = written.summary["cost"]
    if not isclose(stated, np.clip(stated, least, most), abs_tol=0.5, rel_tol=1e-4):
        yield f"the summary gives the cost as {stated}, not {least:.1f}"
