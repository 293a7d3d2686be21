"""U-turns: back on the same way or into the other carriageway, with a choice and without a place to turn."""

from functools import cache
from itertools import pairwise

from tests.checker.network import reverse
from tests.checker.raw_map import GEOD, degrees, length_m


class UTurns:
    """With a `doubt` of 1 a borderline angle, median or choice counts, and with -1 it does not."""

    def __init__(self, network, shunned, doubt=0):
        self.network, self.shunned = network, shunned
        self.back_degrees, self.median_m = 135 - doubt, 25 + doubt / 10
        self.straight_degrees = 45 + doubt
        self.doubtful_exits = network.doubtful_exits if doubt > 0 else {}
        self.after = cache(self._after)
        self._exits = cache(self._legal_exits)

    def count(self, steps, is_cycle):
        ahead = steps * (3 if is_cycle else 1)
        return sum(
            any(tuple(ahead[at + 1 : at + 1 + len(rest)]) == rest for rest in self.after(step))
            for at, step in enumerate(steps)
        )

    def _after(self, step):
        """List the runs of steps that make a U-turn after this one."""
        network, runs = self.network, []
        if step[2] in network.turning_places:
            return runs
        for onward, turns_back in self._exits(step).items():
            if turns_back:
                runs += [(onward,)] * self._has_choice(step, onward)
            elif self._is_carriageway(step[0]):
                runs += self._across(step, [network.link_from(onward)], self._has_choice(step, onward))
        return runs

    def _across(self, step, links, had_choice):
        """Yield the runs that go straight on from these links of a median into the other carriageway."""
        gap = [part for link in links for part in link]
        if len(links) > 3 or not self._is_gap(gap):
            return
        for onward, back in self._exits(gap[-1]).items():
            choice = had_choice or self._has_choice(gap[-1], onward)
            if not back and self._is_other_carriageway(step, onward):
                if choice and not any(self._is_other_carriageway(link[-1], onward) for link in links):
                    yield (*gap, onward)
            elif not back and self._angle(gap[-1], onward) < self.straight_degrees:
                yield from self._across(step, [*links, self.network.link_from(onward)], choice)

    def _legal_exits(self, step):
        """Say of each legal next step whether it turns back."""
        network = self.network
        if not network.is_link_end(step[2]):
            return {}
        exits = [*network.exits[step[2]], *self.doubtful_exits.get(step[2], ())]
        legal = (other for other in exits if not network.follow(step, (), other)[0])
        return {other: other == reverse(step) or self._is_other_carriageway(step, other) for other in legal}

    def _has_choice(self, step, taken):
        return any(
            not (back or other == taken or other in self.shunned) for other, back in self._exits(step).items()
        )

    def _is_gap(self, link):
        is_plain = not self._is_roundabout(link[-1][0]) and link[-1][2] not in self.network.turning_places
        return is_plain and length_m([link[0][1], *(step[2] for step in link)]) < self.median_m

    def _is_roundabout(self, way):
        return self.network.raw.tags[way].get("junction") in ("roundabout", "circular")

    def _is_carriageway(self, way):
        return sum(self.network.directions.get(way, ())) == 1 and not self._is_roundabout(way)

    def _is_other_carriageway(self, step, other):
        tags = [self.network.raw.tags[way] for way in (step[0], other[0])]
        labels = {tags.get("name") or tags.get("ref") or tags["highway"] for tags in tags}
        if not (len(labels) == 1 and self._is_carriageway(step[0]) and self._is_carriageway(other[0])):
            return False
        return step not in self.network.link_from(other) and self._angle(step, other) > self.back_degrees

    def _angle(self, step, other):
        behind, ahead = self.network.link_from(reverse(step)), self.network.link_from(other)
        return 180 - abs((_heading(behind) - _heading(ahead) + 180) % 360 - 180)


def _heading(link):
    """Give the bearing from a link's start to its point 15 m on, or to its middle if that is nearer."""
    points = [link[0][1], *(step[2] for step in link)]
    left_m = min(15, length_m(points) / 2)
    for a, b in pairwise(map(degrees, points)):
        bearing, _, step_m = GEOD.inv(*a, *b)
        if step_m >= left_m:
            break
        left_m -= step_m
    return GEOD.inv(*degrees(points[0]), *GEOD.fwd(*a, bearing, left_m)[:2])[0]
