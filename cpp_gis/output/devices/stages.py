"""Cutting a route into stages that a device can hold."""

from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cpp_gis.output.devices.course import MOST_POINTS, MOST_PROMPTS, Course, Prompt
from cpp_gis.output.directions.manoeuvres import Kind, Manoeuvre
from cpp_gis.output.directions.phrases import street_text

# A cut moves back to the last instruction if that shortens the stage by no more than this share.
SLACK = 0.1


def cut_into_stages(route: Course, stage_length_m: float) -> list[Course]:
    """Cut a route at junctions into stages within the length and the devices' limits.

    Each stage starts where the one before it ends. A passage is never cut, so one that exceeds a
    limit by itself is a stage of its own. A stage also ends at a facility, where the crew has time
    to load the next.
    """
    turns = [prompt for prompt in route.prompts if not prompt.manoeuvre.visit]
    halts = [prompt for prompt in route.prompts if prompt.manoeuvre.visit]
    prompt_points = [prompt.point for prompt in turns]
    cuts = [0]
    while cuts[-1] < route.junctions[-1]:
        cuts.append(_next_cut(route, prompt_points, halts, cuts[-1], stage_length_m))

    stages = []
    for number, (first, last) in enumerate(pairwise(cuts), start=1):
        begin, end = bisect_left(prompt_points, first), bisect_left(prompt_points, last)
        prompts = turns[begin:end]
        if prompt_points[begin] > first:
            way = turns[begin - 1].manoeuvre.onto
            sentence = route.language.gettext("Continue on {street}", street=street_text(way, route.language))
            prompts.insert(0, Prompt(first, Manoeuvre(0, Kind.START, way), sentence))
        prompts[:0] = [halt for halt in halts if halt.point == first == 0]
        prompts += [halt for halt in halts if halt.point == last]
        arrival = turns[-1]
        if last < arrival.point:
            sentence = route.language.gettext("End of stage {number}", number=number)
            arrival = replace(arrival, point=last, instruction=sentence)
        stages.append(route.part(number, first, last, [*prompts, arrival]))
    return stages


def _next_cut(
    route: Course, prompt_points: list[int], halts: list[Prompt], first: int, stage_length_m: float
) -> int:
    """Return the point at which the stage that starts at ``first`` ends."""
    # The stage's own first and last prompt count too, and a halt at either end.
    first_too_many = bisect_left(prompt_points, first + 1) + MOST_PROMPTS - (4 if halts else 2)
    farthest = min(
        min((halt.point for halt in halts if halt.point > first), default=len(route.lon)),
        int(np.searchsorted(route.along_m, route.along_m[first] + stage_length_m, side="right")) - 1,
        first + MOST_POINTS - 1,
        prompt_points[min(first_too_many, len(prompt_points) - 1)],
    )
    following, beyond = np.searchsorted(route.junctions, [first, farthest], side="right")
    cut = int(route.junctions[max(following, beyond - 1)])

    # Best is to stop just before an instruction: the next stage opens with it, on no roundabout.
    prompt = prompt_points[bisect_left(prompt_points, cut + 1) - 1]
    near = route.along_m[cut] - route.along_m[prompt] <= SLACK * stage_length_m
    return prompt if prompt > first and near else cut
