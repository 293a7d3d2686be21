"""The commands together, and how their errors reach the user."""

import io
import re
import sys
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

import cpp_gis
from cpp_gis.cli import plan, qgis_plugin, samples, solve, stored
from cpp_gis.cli.options import as_flag
from cpp_gis.errors import SPELLING, CppGisError, OptionError

EXAMPLES = """\
[bold]Examples[/]

cpp-gis demo
cpp-gis plan --place "Kruununhaka, Helsinki"
cpp-gis plan city.osm.pbf --start 60.17,24.945 --routes 3
cpp-gis plan --help
"""
COORDINATE_OPTIONS = (
    *("--start", "--end", "--dump", "--refill", "--around", "--area"),
    *("--serve", "--visit", "--skip", "--avoid", "--allow", "--first"),
)


class _Command(TyperCommand):
    """Warns of a flag that takes one value and is given more."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        *_, given = self.make_parser(ctx).parse_args(list(args))
        for flag, count in Counter(given).items():
            if count > 1 and isinstance(flag, TyperOption) and not (flag.multiple or flag.is_flag):
                message = f"{flag.opts[-1]} takes one value and was given {count}. The last one counts."
                typer.echo(f"Warning: {message}", err=True)
        return super().parse_args(ctx, args)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=EXAMPLES,
)
app.command(cls=_Command, epilog=plan.EXAMPLES)(plan.plan)
app.command(cls=_Command, epilog=stored.EXPORT_EXAMPLES)(stored.export)
app.command(cls=_Command, epilog=stored.COMPARE_EXAMPLES)(stored.compare)
app.command(cls=_Command, epilog=solve.EXAMPLES)(solve.solve)
app.command(cls=_Command)(plan.demo)
app.command(cls=_Command)(samples.samples)
app.command(cls=_Command)(qgis_plugin.qgis_plugin)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"cpp-gis {cpp_gis.__version__}")
        raise typer.Exit


@app.callback()
def _cpp_gis(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan the shortest route along every street of a district."""


def run(arguments: Sequence[str] | None) -> None:
    """Run a command, and turn an error raised on purpose into one message and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the terminal lacks is no reason to fail
    words = _rejoined(sys.argv[1:] if arguments is None else arguments)
    spelling = SPELLING.set(as_flag)
    try:
        if "" in words:  # as a path, it would be the current folder
            before = " ".join(["cpp-gis", *words[: words.index("")]])
            raise OptionError(f"The value after '{before}' is empty. Is a shell variable not set?")
        app(words, prog_name="cpp-gis")
    except CppGisError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, OptionError) else 1)
    finally:
        SPELLING.reset(spelling)


def _rejoined(arguments: Sequence[str]) -> list[str]:
    """Mend coordinates that were pasted without quotes, which the shell cuts after each comma."""
    joined: list[str] = []
    for word in arguments:
        is_cut = len(joined) > 1 and joined[-2] in COORDINATE_OPTIONS and joined[-1].endswith(",")
        if is_cut and re.match(r"[-+]?[\d.]", word):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined
