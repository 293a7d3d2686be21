"""The legal moves on a raw map. A step is (way id, point, next point)."""

from collections import Counter, defaultdict
from itertools import pairwise, permutations

import numpy as np

from tests.checker import rules
from tests.checker.limits import size_verdict

TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")


def reverse(step):
    return step[0], step[2], step[1]


def matches(tags, selectors):
    pairs = (selector.split("=", 1) for selector in selectors)
    return any(key in tags and tags[key] in values.split(",") for key, values in pairs)


class Network:
    def __init__(self, raw, profile, serve=(), avoid=(), depots=(), allow=(), size=None, cuts=()):
        self.raw, self.profile = raw, profile
        self.size = ({"weight": 3.501} if profile == "truck" else {}) | (size or {})
        self.allow = [*allow, *(text for text in serve if text.split("=")[0] in rules.ACCESS_KEYS)]
        self.tags, self.roles = {}, {}
        for way, tags in raw.tags.items():
            self.tags[way], invited = self._read(tags)
            if role := rules.role(self.tags[way], profile, invited):
                self.roles[way] = role
        self._drop_lone_platforms()
        self.blocked, self.turning_places = self._read_nodes()
        self.points = {way: list(raw.points[way]) for way in self.roles}
        self.junctions = self._junctions()
        self.depots = {point for _, point in depots}
        self.stop_points = set()  # of --visit, which part a link as junctions do
        for way, point in (*depots, *cuts):
            self._insert(way, point)

        self.steps, self.directions, self.exits = {}, {}, defaultdict(list)
        self.doubtful_exits = defaultdict(list)  # closed, though the job may have left them open
        for way, role in self.roles.items():
            tags = raw.tags[way]
            if matches(tags, avoid) or (role == "on_request" and not matches(tags, serve)):
                continue
            self.directions[way] = rules.directions(self.tags[way], profile)
            forward, backward = (
                is_legal and self._size_verdict(self.tags[way], direction) != "no"
                for is_legal, direction in zip(self.directions[way], ("forward", "backward"), strict=True)
            )
            along = self.along(way)
            self.steps[way] = along * forward + [reverse(step) for step in along] * backward
            for step in self.steps[way]:
                self.exits[step[1]].append(step)

        self.restrictions = defaultdict(list)
        for number, tags, members in raw.relations:
            if kind := rules.restriction_kind(tags, profile, self.size):
                for steps in self._manoeuvres(members):
                    self.restrictions[steps[0]].append((number, kind, steps[1:]))
                    if (
                        profile == "bike"
                        and kind == "only"
                        and "bicycle" not in " ".join([*tags, tags["type"]])
                    ):
                        self._spare_paths(number, steps)

    def _read(self, tags):
        allowed = {text.split("=")[0] for text in self.allow if matches(tags, [text])}
        return rules.as_read_by(tags, self.profile, allowed)

    def _drop_lone_platforms(self):
        platforms = {way for way in self.roles if self.tags[way]["highway"] == "platform"}
        others = self.roles.keys() - platforms if platforms else ()
        joined = {node for way in others for node in self.raw.node_ids[way]}
        for way in platforms:
            if joined.isdisjoint(self.raw.node_ids[way]):
                del self.roles[way]

    def _size_verdict(self, tags, direction):
        return self.size and size_verdict(tags, self.size, rules.VEHICLES[self.profile], direction)

    def _read_nodes(self):
        """Return the points that cannot be passed, and those with room to turn."""
        raw, blocked, turning = self.raw, set(), set()
        opened = [way for way in self.roles if self.allow and not rules.role(raw.tags[way], self.profile)]
        with_key = {node for way in opened for node in raw.node_ids[way]}
        for node in raw.node_tags.keys() & {node for way in self.roles for node in raw.node_ids[way]}:
            tags, invited = self._read(raw.node_tags[node])
            is_shut = not invited and rules.blocks(tags, self.profile, node in with_key)
            if is_shut or self._size_verdict(tags, "") == "no":
                blocked.add(raw.nodes[node])
            if self.profile != "walk" and tags.get("highway") in TURNING_PLACES:
                turning.add(raw.nodes[node])
        return blocked, turning

    def _spare_paths(self, number, steps):
        """An order for all traffic on a road lets cyclists leave it for a path."""
        for length in range(1, len(steps)):
            for step in self.exits[steps[length - 1][2]]:
                if (
                    self.tags[step[0]]["highway"] in rules.PATHS
                    and self.tags[steps[0][0]]["highway"] not in rules.PATHS
                ):
                    self.restrictions[steps[0]].append((number, "only", (*steps[1:length], step)))

    def no_through_route(self, way):
        by_size = {
            self._size_verdict(self.tags[way], direction) or None for direction in ("forward", "backward")
        }
        return (
            "destination"
            if "destination" in by_size
            else rules.no_through_route(self.tags[way], self.profile)
        )

    def gated_steps(self):
        """Return the steps of the through streets that lead through a gate for destination traffic."""
        gates = set()
        for node in self.raw.node_tags.keys() & self.raw.nodes.keys():
            tags = self._read(self.raw.node_tags[node])[0]
            for_locals = rules.is_for_locals(tags, self.profile) and not rules.is_plain_crossing(tags)
            if for_locals or self._size_verdict(tags, "") == "destination":
                gates.add(self.raw.nodes[node])
        arms = defaultdict(list)
        for link in (link for way in self.roles if gates for link in self.links(way)):
            for gate in (point for step in link for point in step[1:] if point in gates - self.blocked):
                arms[gate].append(link)
        return {
            step
            for links in arms.values()
            if len(links) == 2 and not any(self.no_through_route(link[0][0]) for link in links)
            for step in links[0] + links[1]
            if self.steps.get(step[0])
        }

    def is_link_end(self, point):
        return point in self.junctions or point in self.depots or point in self.stop_points

    def _may_turn_at(self, point):
        at_stop = point in self.stop_points and self.profile != "truck"
        return at_stop or point in self.junctions or point in self.depots

    def link_from(self, step):
        """List the steps from this one to the next junction, whether or not that direction is legal."""
        along = self.along(step[0])
        run = along if step in along else [reverse(other) for other in reversed(along)]
        run = run[run.index(step) :]
        return run[: next((at + 1 for at, other in enumerate(run) if self.is_link_end(other[2])), None)]

    def along(self, way):
        return [(way, a, b) for a, b in pairwise(self.points[way]) if a and b]

    def links(self, way):
        """Cut a way at its junctions, into lists of steps."""
        links = []
        for step in self.along(way):
            if not links or step[1] in self.junctions or links[-1][-1][2] != step[1]:
                links.append([])
            links[-1].append(step)
        return links

    def follow(self, last, pending, step):
        """Take `step` after `last`. Return what is wrong, and the restrictions that are then under way."""
        if step[1] in self.blocked and step != reverse(last):
            return "passes a barrier", ()
        if step == reverse(last) and not self._may_turn_at(step[1]):
            return "is a U-turn between junctions", ()
        live = (*pending, *self.restrictions.get(last, ()))
        for number, kind, rest in live:
            if kind == "no" and rest == (step,):
                return f"breaks restriction {number}", ()
        # Orders that begin together are alternatives. One that began earlier binds as well.
        for begun in (pending, live[len(pending) :]):
            only = [(number, rest) for number, kind, rest in begun if kind == "only"]
            if only and all(rest[0] != step for _, rest in only):
                return f"breaks restriction {only[0][0]}", ()
        return None, tuple(
            (number, kind, rest[1:]) for number, kind, rest in live if rest[1:] and rest[0] == step
        )

    def round_trip_steps(self, origin, without=()):
        """Return the steps that a legal round trip through `origin`, a (step, pending) pair, can take."""
        sources, todo = defaultdict(list), [origin]
        while todo:
            state = todo.pop()
            for step in self.exits[state[0][2]]:
                fault, pending = self.follow(*state, step)
                if not fault and step not in without:
                    if (step, pending) not in sources:
                        todo.append((step, pending))
                    sources[step, pending].append(state)
        returning, todo = set(), [origin]
        while todo:
            new = set(sources[todo.pop()]) - returning
            returning |= new
            todo += new
        return {step for step, _ in returning}

    def _junctions(self):
        """Return the points at which a way does anything but go on, or a turn rule applies."""
        uses = Counter(point for points in self.points.values() for point in points)
        pairs = {frozenset(step[1:]) for way in self.points for step in self.along(way)}
        neighbours = Counter(point for pair in pairs for point in pair)
        meeting = {point for point, count in uses.items() if count > 1 or neighbours[point] != 2}
        vias = {
            self.raw.nodes.get(number)
            for _, tags, members in self.raw.relations
            if rules.restriction_kind(tags, self.profile, self.size)
            for role, kind, number in members
            if (role, kind) == ("via", "n")
        }
        return meeting | self.blocked | self.turning_places | (vias & uses.keys())

    def _insert(self, way, point):
        """Make a mid-block start, end or cut a point of its way, if it lies on it to a few centimetres."""
        if way not in self.points or point in self.points[way]:
            return
        aside = {}
        for index, (a, b) in enumerate(pairwise(self.points[way])):
            if a and b:
                span, offset = np.subtract(b, a, dtype=float), np.subtract(point, a)
                share = np.clip(offset @ span / (span @ span), 0, 1)
                aside[index] = np.hypot(*(offset - share * span))
        if min(aside.values(), default=np.inf) < 5:
            self.points[way].insert(min(aside, key=aside.get) + 1, point)

    def _manoeuvres(self, members):
        """Yield the steps of each manoeuvre that a relation names without doubt."""
        ways = {
            role: [str(number) for its_role, kind, number in members if (its_role, kind) == (role, "w")]
            for role in ("from", "via", "to")
        }
        nodes = [self.raw.nodes.get(number) for role, kind, number in members if (role, kind) == ("via", "n")]
        for first, last, via in self._vias(nodes, ways["via"]):
            for source in ways["from"]:
                for target in ways["to"]:
                    entries = [step for step in self.steps.get(source, ()) if step[2] == first]
                    exits = [step for step in self.steps.get(target, ()) if step[1] == last]
                    # An order to enter a closed way still binds, and so leaves no way on.
                    is_too_low = not self.steps.get(target) and any(self.directions.get(target, ()))
                    if (target not in self.steps or is_too_low) and last in self.raw.points.get(target, ()):
                        exits = [(target, last, None)]
                    if len(entries) == len(exits) == 1:
                        yield (*entries, *via, *exits)

    def _vias(self, nodes, ways):
        """Yield the first point, last point and steps of each way through the via members."""
        if len(nodes) == 1 and not ways:
            yield nodes[0], nodes[0], ()
        if nodes or not ways or not all(way in self.steps and self.along(way) for way in ways):
            return
        for order in permutations(ways) if len(ways) < 5 else (ways, ways[::-1]):
            chains = [[]]
            for way in order:
                both = self.along(way), [reverse(step) for step in self.along(way)[::-1]]
                chains = [c + run for c in chains for run in both if not c or c[-1][2] == run[0][1]]
            for chain in chains:
                yield chain[0][1], chain[-1][2], tuple(chain)
