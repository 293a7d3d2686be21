"""The parts that round trips can cover, which of them a vehicle works in, and what is surely in its range."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, cached_property
from math import inf

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from tests.checker.network import reverse
from tests.checker.raw_map import GEOD, degrees
from tests.checker.rules import MOTOR
from tests.checker.work.links import DOUBT_M

AMBIGUOUS_M = 25
# Deadheads are the cheapest, not the shortest or quickest, and the costs here leave out some penalties.
# So a trip surely fits a limit only with this much to spare.
MARGIN = 2
SLOW_KMH = {"drive": 15, "truck": 15, "bike": 12, "walk": 4.5}
U_TURN_M = 100


@dataclass(eq=False)
class Part:
    steps: set
    links: set
    states: list
    least_wanted_m: float
    most_wanted_m: float


class Reach:
    """Works on states: a step with the restrictions that are under way after it."""

    def __init__(self, work, through):
        self.work = work
        self.through = through
        self.parts_of = cache(self._parts_of)
        self._surely_gets_home = cache(self._has_end_and_dump_in_part)
        self._depot_distances = cache(self._distances_from_and_to_depot)

    @cached_property
    def _graph(self):
        network = self.work.network
        states = [(step, ()) for exits in network.exits.values() for step in exits]
        number = {state: at for at, state in enumerate(states)}
        moves = set()
        for at, state in enumerate(states):  # grows on the way
            for step in network.exits[state[0][2]]:
                fault, pending = network.follow(*state, step)
                # The parts are those of the map, so a depot in mid-block is no place to turn.
                turns_at_depot = step == reverse(state[0]) and step[1] not in network.junctions
                if not (fault or turns_at_depot):
                    if (step, pending) not in number:
                        number[step, pending] = len(states)
                        states.append((step, pending))
                    moves.add((at, number[step, pending]))
        return [step for step, _ in states], *np.array(list(moves), int).reshape(-1, 2).T

    def _matrix(self, costs):
        steps, tails, heads = self._graph
        return csr_array((costs, (tails, heads)), shape=(len(steps), len(steps)))

    @cached_property
    def parts(self):
        """The parts in which something may be wanted."""
        steps, tails, _ = self._graph
        links, wanted = self.work.links, self.work.wanted
        members = defaultdict(list)
        if steps:
            _, labels = connected_components(self._matrix(np.ones(len(tails))), connection="strong")
            for state, label in enumerate(labels.tolist()):
                members[label].append(state)

        def metres(own, chosen):
            firsts = ((link, links.steps[link][0]) for link in chosen)
            sides = ((link, (step in own) + (reverse(step) in own)) for link, step in firsts)
            return sum(
                links.length_m[link] * (count if self.work.asked.both_sides else 1) for link, count in sides
            )

        parts = []
        for states in (states for states in members.values() if len(states) > 1):
            own = {steps[state] for state in states}
            own_links = {links.number[step] for step in own}
            if own_links & wanted.possibly:
                least_m, most_m = (
                    metres(own, own_links & chosen) for chosen in (wanted.surely, wanted.possibly)
                )
                parts.append(Part(own, own_links, states, least_m, most_m))
        return parts

    def _parts_of(self, vehicle):
        """List the parts that the rule may give a vehicle: of those about nearest, the one with most work."""
        anchor = next((place for place in (vehicle.start, vehicle.end) if np.ndim(place)), None)
        possible = sure = self.parts
        if anchor:
            away_m = {part: self.away_m(anchor, part.links) for part in self.parts}
            nearest_m = min(away_m.values(), default=inf)
            nearest_sure_m = min((away_m[part] for part in self.parts if part.least_wanted_m), default=inf)
            possible = [
                part for part in self.parts if away_m[part] <= _about_as_near(nearest_sure_m) + DOUBT_M
            ]
            sure = [part for part in self.parts if away_m[part] <= _about_as_near(nearest_m) - DOUBT_M]
        largest_m = max((part.least_wanted_m for part in sure), default=0)
        return [part for part in possible if part.most_wanted_m >= largest_m * 0.999 - DOUBT_M]

    def away_m(self, place, among):
        """Measure how far a place is from the nearest of these links on which a route may begin."""
        links = self.work.links
        halts = [link for link in among if link in self._halts]
        return shapely.distance(links.lines[halts], self._spot(place)).min(initial=inf)

    @cached_property
    def _halts(self):
        links = self.work.links
        return links.where(links.can_stop).surely | self.work.wanted.surely

    def _spot(self, place):
        return self.work.links.in_metres(shapely.Point(place[::-1]))

    def surely_serves(self, vehicle, steps, stop_count):
        """Say whether a vehicle with nothing else to do could serve these steps within its limits."""
        parts = self.parts_of(vehicle)
        if not (parts and all(steps[0] in part.steps for part in parts)):
            return False
        if not self._surely_gets_home(vehicle):
            return False
        range_m = self._range_m(vehicle, stop_count)
        if range_m == inf or range_m <= 0:
            return range_m > 0
        serving_m = sum(self._step_m[self._states[step][0]] for step in steps)
        # Restrictions under way may differ, so the worst case counts.
        first, last = (self._states[steps[at]] for at in (0, -1))
        if vehicle.is_cycle:
            onward_m = dijkstra(self._costs, indices=last, limit=range_m)
            # One more step is taken, so that the way from a step back to itself is not empty.
            back_m = [self._entering_m(onward_m, state) for state in first]
            return serving_m + np.max(back_m) <= range_m
        there_m, home_m = self._depot_distances(vehicle)
        return there_m[first].min() + serving_m + home_m[last].max() <= range_m

    def _has_end_and_dump_in_part(self, vehicle):
        """In a fleet, these places may lie in the part of another vehicle."""
        asked = self.work.asked
        in_use = {part for own in asked.vehicles for part in self.parts_of(own)}

        def is_in(part, place):
            return all(self.away_m(place, part.links) <= self.away_m(place, other.links) for other in in_use)

        return all(
            (not np.ndim(vehicle.end) or is_in(part, vehicle.end))
            and (not asked.dump or any(is_in(part, dump) for dump in asked.dump))
            for part in self.parts_of(vehicle)
        )

    def _entering_m(self, distances_m, state):
        _, tails, heads = self._graph
        moves = (heads == state).nonzero()[0]
        return (distances_m[:, tails[moves]] + self._move_m[moves]).min(axis=1, initial=inf)

    def _range_m(self, vehicle, stop_count):
        asked = self.work.asked
        kmh = min(asked.speed or SLOW_KMH[asked.profile], asked.service_speed or inf)
        driving_s = (vehicle.max_time or inf) - stop_count * asked.stop_time - 2 * asked.facility_time
        return min(vehicle.max_length or inf, driving_s * kmh / 3.6) / MARGIN

    @cached_property
    def _states(self):
        """The states of each step that lie on a round trip."""
        states = defaultdict(list)
        for state in (state for part in self.parts for state in part.states):
            states[self._graph[0][state]].append(state)
        return states

    @cached_property
    def _step_m(self):
        ends = np.array([(*degrees(step[1]), *degrees(step[2])) for step in self._graph[0]])
        return GEOD.inv(*ends.T)[2]

    @cached_property
    def _move_m(self):
        steps, tails, heads = self._graph
        asked, tags = self.work.asked, self.work.network.raw.tags
        is_motor = asked.profile in MOTOR

        def factor(step):
            if step in self.through.shunned:
                return inf
            return (
                10
                if step in self.through.dear
                else 3
                if is_motor and tags[step[0]]["highway"] == "service"
                else 1
            )

        u_turn_m = U_TURN_M * is_motor if asked.u_turn_penalty is None else asked.u_turn_penalty
        turns_back = [steps[head] == reverse(steps[tail]) for tail, head in zip(tails, heads, strict=True)]
        return (self._step_m * [*map(factor, steps)])[heads] + np.where(turns_back, u_turn_m, 0)

    @cached_property
    def _costs(self):
        return self._matrix(self._move_m)

    def _distances_from_and_to_depot(self, vehicle):
        """Give for each state the cost from the start, and that to the end by way of any dump."""
        parts = self.parts_of(vehicle)
        free = np.zeros(len(self._step_m))

        def distances_m(place, costs):
            """A place is taken to lie at the far end of its link, whichever way one goes."""
            links = self.work.links
            halts = [link for link in set().union(*(part.links for part in parts)) if link in self._halts]
            link = halts[shapely.distance(links.lines[halts], self._spot(place)).argmin()]
            steps = [either for step in links.steps[link] for either in (step, reverse(step))]
            states = [state for step in steps for state in self._states[step]]
            away_m = dijkstra(costs, indices=states).max(axis=0) + links.length_m[link]
            if len(states) == 1:  # To pass all of a one-way step from a place on it, one must come round.
                away_m[states] = inf
            return away_m, states

        there_m = distances_m(vehicle.start, self._costs)[0] if np.ndim(vehicle.start) else free
        end = vehicle.end or vehicle.start
        home_m = distances_m(end, self._costs.T)[0] if np.ndim(end) else free
        by_dumps = (distances_m(dump, self._costs.T) for dump in self.work.asked.dump)
        by_dumps = [to_dump_m + home_m[states].max() for to_dump_m, states in by_dumps]
        return there_m, np.min(by_dumps, axis=0) if by_dumps else home_m


def _about_as_near(nearest_m):
    return nearest_m + np.clip(nearest_m, 1, AMBIGUOUS_M)
