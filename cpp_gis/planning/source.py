"""Where the streets come from, and in which area they are served."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from cpp_gis.errors import InputError, OptionError, spelled
from cpp_gis.files.areas import read_area, read_around
from cpp_gis.files.layers import LAYER_MARK
from cpp_gis.files.tables import is_table
from cpp_gis.options.kinds import is_point
from cpp_gis.options.option import Group
from cpp_gis.options.table import Options
from cpp_gis.planning.earlier.sources import list_contents
from cpp_gis.planning.earlier.whole_plans import find_kept
from cpp_gis.planning.excerpts import with_ways_to
from cpp_gis.planning.locate.places import check_near_area
from cpp_gis.planning.locate.selectors import is_address, is_path
from cpp_gis.planning.model.fleet import Place
from cpp_gis.streets.model import Streets
from cpp_gis.streets.read import read_streets


def input_paths(source: Any, options: Options) -> tuple[Path, ...]:
    """List the files that these options name."""
    done = (file for value in options.done for files in list_contents(value) for file in files)
    kept = () if options.keep is None else (find_kept(options.keep),)
    selectors = (
        *options.serve,
        *options.visit,
        *options.skip,
        *options.avoid,
        *options.allow,
        *options.first,
    )
    values = (source, options.area, *selectors, *done, *kept, options.fleet, *options.dump, *options.refill)
    names = (str(value).partition(LAYER_MARK)[0] for value in values if isinstance(value, str | os.PathLike))
    return tuple(Path(name).expanduser().absolute() for name in names if is_path(name))


def names_stops(options: Options) -> bool:
    """Say whether it is clear, before anything is read, that the job has stops."""
    named = (value for value in options.serve if is_path(str(value)) or "=" not in str(value))
    return bool(options.visit) or any(
        is_point(value) or is_address(value) or is_table(value) for value in named
    )


def load_streets(source: Any, options: Options, places: list[Place]) -> Streets:
    """Read or download the streets of the area, and those on the way to the starts, ends and facilities."""
    _check_source(source, options)
    area, warnings = _area(options)
    streets = _streets(source, area, options, [place for place in places if not isinstance(place.where, str)])
    if not isinstance(source, Streets):
        streets = with_ways_to(streets, places, options)
    return replace(streets, warnings=warnings + streets.warnings)


def _check_source(source: Any, options: Options) -> None:
    if source is None and all(area is None for area in (options.place, options.area, options.around)):
        ways = f"{spelled('place')}, {spelled('area')} or {spelled('around')}"
        raise OptionError(f"Give a file of streets, or say what to download with {ways}.")
    if (given := options.given_in(Group.LAYER)) and (source is None or isinstance(source, Streets)):
        name = spelled(next(iter(given)))
        raise OptionError(f"{name} says how to read a line layer. Give the layer itself, or leave it out.")
    if isinstance(source, Streets) and options.profile not in (None, source.profile):
        raise OptionError(
            f"These streets were read for the profile {source.profile}. "
            f"Read or download them with {spelled('profile', options.profile)}."
        )
    if isinstance(source, str) and not (is_path(source) or set(source) & set("./\\")):
        raise InputError(f"There is no file {source!r}. To download a place, use {spelled('place', source)}.")


def _streets(source: Any, area: shapely.Geometry | None, options: Options, places: list[Place]) -> Streets:
    if isinstance(source, Streets):
        return source if area is None else replace(source, area=area)
    if area is not None:
        for place in places:
            check_near_area(place, area)
    profile, reach = options.profile or "drive", [place.point for place in places]
    if source is None:
        from cpp_gis.streets.download import download_streets

        return download_streets(area=area, reach=reach, profile=profile, refresh=options.refresh)
    return read_streets(source, profile=profile, area=area, reach=reach, **options.given_in(Group.LAYER))


def _area(options: Options) -> tuple[shapely.Geometry | None, tuple[str, ...]]:
    if options.place is not None:
        from cpp_gis.streets.download import place_boundary

        return place_boundary(options.place, refresh=options.refresh)
    if options.area is not None:
        return read_area(options.area, options.area_where), ()
    return (None if options.around is None else _circle(options.around)), ()


def _circle(around: Any) -> shapely.Geometry:
    try:
        return read_around(around)
    except InputError as error:
        raise OptionError(f"{spelled('around')}: {error}") from error
