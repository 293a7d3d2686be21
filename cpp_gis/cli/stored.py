"""The commands that take stored plans."""

import re
from dataclasses import replace
from typing import Annotated, Any

import typer

from cpp_gis.cli.options import FOLDER, JSON, QUIET, takes
from cpp_gis.options.option import Option
from cpp_gis.options.table import OPTIONS, OutputOptions

EXPORT_EXAMPLES = """\
An option that you leave out stays as the plan was written; --stage-length none drops its stages. In the \
plan's own folder, --format adds to the formats that are there.

[bold]Examples[/]

cpp-gis export tour --format fit --stage-length 10km
cpp-gis export tour --units imperial --language es -o tour-es
"""
COMPARE_EXAMPLES = """\
[bold]Examples[/]

cpp-gis compare today fresh
cpp-gis compare last-week this-week --json
"""


def _without_default(option: Option) -> Option:
    return replace(option, help=re.sub(r" Default: .*", "", option.help), common=False)


EXPORT_OPTIONS = (
    replace(FOLDER, help="Where to write. Default: the plan's own folder.", common=False),
    *map(_without_default, OutputOptions.options().values()),
    JSON,
    QUIET,
)


@takes(EXPORT_OPTIONS)
def export(
    plan: Annotated[
        str, typer.Argument(metavar="FOLDER", show_default=False, help="A plan's folder, or its plan.json.")
    ],
    **given: Any,
) -> None:
    """Write a stored plan again, in other formats, units or languages. Needs no map and no search."""
    from cpp_gis.cli.exporting import export_plan

    export_plan(plan, given)


@takes((OPTIONS["units"], replace(JSON, help="Print the comparison as JSON.")))
def compare(
    before: Annotated[
        str, typer.Argument(metavar="BEFORE", show_default=False, help="A plan's folder, or its plan.json.")
    ],
    after: Annotated[str, typer.Argument(metavar="AFTER", show_default=False, help="Another.")],
    **given: Any,
) -> None:
    """Set two stored plans side by side, with the work that changed route."""
    from cpp_gis.cli.comparing import compare_plans

    compare_plans(before, after, OutputOptions.parse(given).units, as_json=bool(given["json"]))
