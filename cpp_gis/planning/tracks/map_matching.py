"""Find the likeliest way through the streets that a noisy track took.

This is the Viterbi method on a hidden Markov model. Each point lies at one of the places near it, heading
one way or the other, or else off the network. A receiver's error drifts, so it is likely to resemble the
error of the point before. The way between two points is likely to be direct, and as long as the pace of
the track suggests. A first round of matching measures the noise, drift and pace for a second.

Costs are negative logarithms of likelihoods, tuned with ``benchmarks/done.py --tuning``. Vectors in the plane
are complex numbers.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from cpp_gis.arrays import Floats, Ints
from cpp_gis.planning.tracks.track_cleaning import SPACING_M, Trace, clean
from cpp_gis.planning.tracks.track_network import Reach, TrackNetwork

Vectors: TypeAlias = NDArray[np.complex128]
Leg: TypeAlias = tuple[int, float, float]
"""A passage, and the metres into it at which travel begins and ends."""

# The noise of a receiver along each axis, in metres: from a drawn line to a phone between tall houses.
LEAST_NOISE_M, MOST_NOISE_M = 3.0, 18.0
# Half of all errors are below this many standard deviations.
MEDIAN_ERROR = 0.67
# Their sizes scatter about that median by 0.4 standard deviations, and hardly ever by less than half of that.
LEAST_SCATTER = 0.2
# Errors follow Student's t with these degrees of freedom, not the normal law: some are very large.
FREEDOM = 6
# The share of its error that a point hands on to the next: at most, and as a first guess for dense points.
MOST_DRIFT, USUAL_DRIFT, DENSE_M = 0.85, 0.5, 35.0
# Fewer steps than this say too little about their noise and pace.
FEWEST_TO_MEASURE = 12
# Two errors can be compared if their streets' directions have this cosine.
STRAIGHT = 0.8

# A point may lie at so many places, up to this far off, and this many times the noise beyond the nearest.
PLACES_PER_POINT, SEARCH_M, SEARCH_NOISES = 40, 60.0, 3
# Places lie closer together than the noise can tell. With two spacings all tracks share two indexes.
FINE_M, COARSE_M = 4.0, 7.0
# Only the states within this cost of the best one are followed up, and only so many.
BEAM_COST, BEAM_STATES = 14.0, 30

# A track that keeps further from a street than this, and this many times its noise, is on something else.
OFF_STREET_M, OFF_STREET_NOISES = 25.0, 3.0
FAR_COST = 1.5
LEAVING_COST = 9.0
# What a step along a street costs as a rule, and so what one off the streets is charged.
USUAL_MOVE_COST = 2.5
TURNING_WITHIN_LINK_COST = 7.0
# A way that exceeds the straight line by this length, plus this share, costs one unit.
WINDING_M, WINDING = 45.0, 0.4
# Ways are sought up to this many times the likely length, which the pace may put at so many straight lines.
MOST_WINDING, MOST_PACE = 2.3, 4
# The pace is the median over this many steps. It holds at best to this share, and to half a place's spacing.
PACE_STEPS, LEAST_PACE_SPREAD = 41, 0.12
# Anyone may stop, so falling behind the pace costs no more than this.
STOPPING_COST = 3.0


class _Step(NamedTuple):
    """From one point to the next: vector, its end, and the length that the pace suggests, if it is known."""

    vector: complex
    goal: complex
    pace_m: float = 0.0
    spread_m: float = math.inf

    @property
    def reach(self) -> Reach:
        """How far to search for the way."""
        straight_m = abs(self.vector)
        likely_m = min(max(straight_m, self.pace_m), MOST_PACE * straight_m + SEARCH_M)
        return Reach.of(MOST_WINDING * likely_m + SEARCH_M / 2, self.goal)


@dataclass(frozen=True, eq=False)
class _Model:
    """How a trace errs and moves."""

    noise_m: float
    drift: float
    steps: list[_Step]

    @property
    def spacing_m(self) -> float:
        return COARSE_M if self.noise_m > COARSE_M else FINE_M

    @property
    def off_street_m(self) -> float:
        return max(OFF_STREET_M, OFF_STREET_NOISES * self.noise_m)

    def first_error_cost(self, error: Any) -> Any:
        """The cost of an error that follows no other."""
        return _student(np.abs(error) / self.noise_m, 2)

    def error_cost(self, before: Any, error: Any) -> Any:
        """The cost of what is new in an error."""
        change_m = max(self.noise_m * math.sqrt(1 - self.drift**2), LEAST_NOISE_M)
        return _student(np.abs(error - self.drift * before) / change_m, 2)

    def far_cost(self, error: Any) -> Any:
        """Keeps a steady offset, in which nothing is new, from passing for an error that has drifted."""
        return FAR_COST * (np.abs(error) / self.off_street_m) ** 4


class _States(NamedTuple):
    """Where a point may lie: so many metres into a passage, which has this direction, and with this error."""

    passage: Ints
    into_m: Floats
    direction: Vectors
    error: Vectors

    def take(self, which: Ints | slice) -> "_States":
        return _States(self.passage[which], self.into_m[which], self.direction[which], self.error[which])


class _Move(NamedTuple):
    """A step that was matched: its number, the state at each end, and the way between."""

    step: int
    here: _States
    there: _States
    legs: list[Leg]


def match_track(network: TrackNetwork, points: Floats, seconds: Floats) -> Floats:
    """Return the stretches of links that a projected segment of a track covers. Unknown times are NaN."""
    distance_m, _ = network.places(COARSE_M).tree.query(points, distance_upper_bound=SEARCH_M)
    stretches = [np.zeros((0, 3))]
    if np.isfinite(distance_m).any():
        noise_m = _noise_m(distance_m[np.isfinite(distance_m)])
        for trace in clean(points, seconds, noise_m):
            model = _first_model(trace, noise_m)
            moves = _match(network, trace, model)
            if len(moves) >= FEWEST_TO_MEASURE:
                model = _measured_model(trace, moves, model)
                moves = _match(network, trace, model)
            stretches.append(_stretches(network, moves, model.spacing_m))
    return np.vstack(stretches)


def _vectors(east_north: Floats) -> Vectors:
    return east_north[:, 0] + 1j * east_north[:, 1]


def _student(size: Any, dimensions: int) -> Any:
    return (FREEDOM + dimensions) / 2 * np.log1p(size**2 / FREEDOM)


def _noise_m(distances_m: Floats) -> float:
    """A track that keeps its distance from the street is beside it, not noisy."""
    usual_m = np.median(distances_m)
    noise_m = min(usual_m / MEDIAN_ERROR, np.median(np.abs(distances_m - usual_m)) / LEAST_SCATTER)
    return float(np.clip(noise_m, LEAST_NOISE_M, MOST_NOISE_M))


def _first_model(trace: Trace, noise_m: float) -> _Model:
    points = _vectors(trace.points)
    vectors = np.diff(points)
    drift = USUAL_DRIFT if np.median(np.abs(vectors)) < DENSE_M else 0.0
    return _Model(noise_m, drift, list(map(_Step, vectors.tolist(), points[1:].tolist())))


def _measured_model(trace: Trace, moves: list[_Move], model: _Model) -> _Model:
    """Measure errors across the street, since matching hides those along it."""
    ends = [(move.here.direction, move.there.direction, move.here.error, move.there.error) for move in moves]
    direction, *others = np.array(ends)[..., 0].T
    turn, before, after = (vector / direction for vector in others)
    is_straight = np.abs(turn.real) >= min(STRAIGHT, np.median(np.abs(turn.real)))
    # Sums and differences give a correlation that outliers cannot sway. The 1 m² keeps it defined.
    alike, unlike = (
        np.median(np.abs((before + sign * after).imag[is_straight])) ** 2 + 1 for sign in (1, -1)
    )
    drift = float(np.clip((alike - unlike) / (alike + unlike), 0, MOST_DRIFT))

    step_s, moved = np.diff(trace.seconds), [move.step for move in moves]
    way_m = np.array([sum(end - begin for _, begin, end in move.legs) for move in moves])
    speed = median_filter(way_m / step_s[moved], min(PACE_STEPS, len(moves)))
    pace_m = np.interp(np.arange(len(step_s)), moved, speed) * step_s
    spread = np.median(np.abs(way_m - pace_m[moved]) / (pace_m[moved] + 1)) / MEDIAN_ERROR
    spread_m = np.hypot(max(spread, LEAST_PACE_SPREAD) * pace_m, model.spacing_m / 2)
    paces = zip(model.steps, pace_m.tolist(), spread_m.tolist(), strict=True)
    steps = [_Step(step.vector, step.goal, *pace) for step, *pace in paces]
    return _Model(_noise_m(np.abs(before.imag)), drift, steps)


def _match(network: TrackNetwork, trace: Trace, model: _Model) -> list[_Move]:
    states = _likeliest(network, _candidates(network, trace, model), model)
    return [
        _Move(number, here, there, _legs(network, here, there, model.steps[number]))
        for number, (here, there) in enumerate(pairwise(states))
        if len(here.passage) and len(there.passage)
    ]


def _candidates(network: TrackNetwork, trace: Trace, model: _Model) -> list[_States]:
    places = network.places(model.spacing_m)
    distance_m, nearest = places.tree.query(trace.points, PLACES_PER_POINT, distance_upper_bound=SEARCH_M)
    is_near = distance_m < distance_m[:, :1] + SEARCH_NOISES * model.noise_m + model.spacing_m
    point, place = (np.repeat(values, 2) for values in (np.nonzero(is_near)[0], nearest[is_near]))
    passage = 2 * places.link[place] + np.arange(len(place)) % 2
    into_m = np.where(passage % 2, network.length_m[passage] - places.along_m[place], places.along_m[place])
    error = trace.points[point] - places.east_north[place]
    states = _States(passage, into_m, _vectors(places.direction[place]), _vectors(error))
    bounds = np.searchsorted(point, np.arange(len(trace.points) + 1)).tolist()
    return [states.take(slice(*span)) for span in pairwise(bounds)]


def _likeliest(network: TrackNetwork, candidates: list[_States], model: _Model) -> list[_States]:
    """Choose one state for each point, or none. In the tables, being off the network follows the states."""
    edge_m = model.off_street_m
    off_cost = USUAL_MOVE_COST + FAR_COST + model.error_cost(edge_m, edge_m)
    # The least cost of reaching each state of the latest point. A first or last point off the network
    # pays for half of leaving it.
    totals = np.append(model.first_error_cost(candidates[0].error), off_cost + LEAVING_COST / 2)
    parents = []
    for (here, there), step in zip(pairwise(candidates), model.steps, strict=True):
        beam = totals[:-1].argsort()[:BEAM_STATES]
        beam = beam[totals[beam] < totals[beam[:1]] + BEAM_COST]
        costs = np.full((len(beam) + 1, len(there.passage) + 1), LEAVING_COST + off_cost)
        costs[-1] = np.append(LEAVING_COST + model.first_error_cost(there.error), off_cost)
        if len(beam) and len(there.passage):
            before = here.take(beam)
            moving = np.minimum(*_move_costs(network, before, there, step))
            costs[:-1, :-1] = moving + model.error_cost(before.error[:, None], there.error)
        beam = np.append(beam, len(here.passage))
        costs += totals[beam, None]
        parents.append(beam[costs.argmin(axis=0)])
        totals = costs.min(axis=0)
        totals[:-1] += model.far_cost(there.error)
    totals[-1] += LEAVING_COST / 2
    chosen = [int(totals.argmin())]
    for parent in reversed(parents):
        chosen.append(parent[chosen[-1]])
    return [states.take(slice(row, row + 1)) for states, row in zip(candidates, chosen[::-1], strict=True)]


def _move_costs(network: TrackNetwork, here: _States, there: _States, step: _Step) -> tuple[Floats, Floats]:
    """Tabulate the cost from each state to each next one: by turning within a link, and by going on."""
    source, into_m = here.passage[:, None], here.into_m[:, None]
    between_m, between_cost = network.ways(here.passage, there.passage, step.reach)
    left_m, rate = network.length_m[source] - into_m, network.cost_per_m[there.passage]
    ahead_m = there.into_m - into_m
    is_ahead = (source == there.passage) & (ahead_m >= 0)
    way_m = np.where(is_ahead, ahead_m, left_m + between_m + there.into_m)
    by_junctions = left_m * network.cost_per_m[source] + between_cost + there.into_m * rate
    straight_m = np.abs(step.vector - there.error + here.error[:, None])
    winding_m = WINDING_M + WINDING * abs(step.vector)
    pace = _student((way_m - step.pace_m) / step.spread_m, 1)
    pace = np.where(way_m < step.pace_m, np.minimum(pace, STOPPING_COST), pace)
    going_on = np.where(is_ahead, ahead_m * rate, by_junctions) + (way_m - straight_m) / winding_m + pace
    turning = np.where(source == there.passage ^ 1, TURNING_WITHIN_LINK_COST + straight_m / winding_m, np.inf)
    return turning, going_on


def _legs(network: TrackNetwork, here: _States, there: _States, step: _Step) -> list[Leg]:
    """List the legs of the cheapest move between two single states."""
    source, target = here.passage.item(), there.passage.item()
    begin_m, end_m, length_m = here.into_m.item(), there.into_m.item(), network.length_m.item(source)
    if source == target and end_m >= begin_m:
        return [(source, begin_m, end_m)]
    if source == target ^ 1 and np.less(*_move_costs(network, here, there, step)).item():
        # Averaging has cut off the tip of the turn.
        turn_m = min(max(begin_m, length_m - end_m) + SPACING_M / 2, length_m)
        return [(source, begin_m, turn_m), (target, length_m - turn_m, end_m)]
    between = network.between(source, target, step.reach)
    whole = [(passage, 0.0, network.length_m.item(passage)) for passage in between]
    return [(source, begin_m, length_m), *whole, (target, 0.0, end_m)]


def _stretches(network: TrackNetwork, moves: list[_Move], spacing_m: float) -> Floats:
    legs = np.array([leg for move in moves for leg in move.legs]).reshape(-1, 3)
    passage, begin, end = legs[:, 0].astype(int), legs[:, 1], legs[:, 2]
    length_m = network.length_m[passage]
    begin, end = np.where(passage % 2, [length_m - end, length_m - begin], [begin, end])
    return np.column_stack([passage, begin - spacing_m / 2, end + spacing_m / 2])
