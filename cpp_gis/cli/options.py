"""The options that several commands have, and how options are declared."""

from typing import Annotated, Any, TypeAlias

import typer

from cpp_gis.errors import InputError
from cpp_gis.units import parse_duration

Text: TypeAlias = str | None
Texts: TypeAlias = list[str] | None

SWITCH = ""  # in place of the name of an option's value


def option(panel: str, metavar: str, help_text: str, *names: str, **checks: Any) -> Any:
    """Declare an option under a heading of the help."""
    return typer.Option(
        *names, metavar=metavar, help=help_text, rich_help_panel=panel, show_default=False, **checks
    )


def _seconds(text: str) -> float:
    try:
        return parse_duration(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from error


TimeLimit: TypeAlias = Annotated[
    float | None,
    option(
        "Search",
        "SECONDS",
        "Stop searching after this long. Default: after a fixed amount of work, so that a run repeats.",
        parser=_seconds,
    ),
]
Seed: TypeAlias = Annotated[int, option("Search", "N", "Another number gives another search.", min=0)]
Folder: TypeAlias = Annotated[
    str, option("Output", "DIR", "Where to write. Default: tour.", "-o", "--output")
]
AsJson: TypeAlias = Annotated[bool, option("Output", SWITCH, "Print the result as JSON.", "--json")]
Quiet: TypeAlias = Annotated[bool, option("Output", SWITCH, "Print no progress.", "--quiet", "-q")]
