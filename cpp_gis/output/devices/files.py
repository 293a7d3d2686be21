"""The device files of each route and stage."""

import logging
from pathlib import Path

from cpp_gis.errors import spelled
from cpp_gis.options.table import OutputOptions
from cpp_gis.output.devices.course import MOST_POINTS, MOST_PROMPTS, Course, route_courses
from cpp_gis.output.devices.fit import fit_file
from cpp_gis.output.devices.gpx import gpx_file
from cpp_gis.output.devices.stages import cut_into_stages
from cpp_gis.output.devices.tcx import tcx_file
from cpp_gis.output.folder import STAGES
from cpp_gis.output.language import load_language
from cpp_gis.planning.itinerary import Itinerary

log = logging.getLogger(__name__)


def write_device_files(itinerary: Itinerary, options: OutputOptions, folder: Path) -> None:
    """Write each route and its stages in each device format."""
    courses = route_courses(itinerary, load_language(options.language))
    routes = {f"tour-{route}" if len(courses) > 1 else "tour": course for route, course in courses.items()}
    stages: dict[str, Course] = {}
    if options.stage_length_m:
        for stem, route in routes.items():
            cut = cut_into_stages(route, options.stage_length_m)
            digits = max(2, len(str(len(cut))))
            stages |= {f"{STAGES}/{stem}-stage-{n:0{digits}}": stage for n, stage in enumerate(cut, start=1)}

    for stem, course in (routes | stages).items():
        for suffix in options.device_formats:
            path = folder / f"{stem}.{suffix}"
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(_device_file(course, suffix, options))
    _warn_of_limits(stages or routes, options)


def _device_file(course: Course, suffix: str, options: OutputOptions) -> bytes:
    if suffix == "gpx":
        return gpx_file(course, options.gpx_turns)
    return fit_file(course) if suffix == "fit" else tcx_file(course)


def _warn_of_limits(courses: dict[str, Course], options: OutputOptions) -> None:
    # OsmAnd runs on a phone, which has room for any number of prompts.
    prompted = [
        suffix for suffix in options.device_formats if suffix != "gpx" or options.gpx_turns == "waypoints"
    ]
    limits = [
        ("points", MOST_POINTS, options.device_formats, {stem: len(c.lon) for stem, c in courses.items()}),
        ("turn prompts", MOST_PROMPTS, prompted, {stem: len(c.prompts) for stem, c in courses.items()}),
    ]
    remedy = (
        "One street between two junctions has that many; simplify its line."
        if options.stage_length_m
        else f"Add {spelled('stage_length', '10km')}, say, to get stages that fit."
    )
    for what, most, suffixes, counts in limits:
        names = [f"{stem}.{suffix}" for stem, count in counts.items() if count > most for suffix in suffixes]
        if names:
            files = (
                f"{names[0]} has" if len(names) == 1 else f"{names[0]} and {len(names) - 1} more have up to"
            )
            log.warning(
                f"{files} {max(counts.values()):,} {what}, and many devices keep only {most:,}. {remedy}"
            )
