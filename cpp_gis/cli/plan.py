"""``cpp-gis plan``: its options. Each that is no matter of output is a keyword of `plan_tour`."""

from typing import Annotated, Literal

import typer

from cpp_gis.cli.options import SWITCH, AsJson, Folder, Quiet, Seed, Text, Texts, TimeLimit, option

WHERE, WHAT, ENDS, COST = "Where", "Which streets", "Start and end", "Time and turns"
ROUTES, LAYER, OUTPUT = "Several routes", "A city's own street layer", "Output"

EXAMPLES = """\
WHAT is [bold]key=value[/], with commas between several values; a point as LAT,LON; or a file of \
polygons, lines or points. --avoid beats --skip, which beats --serve. Quantities take a unit \
(40km, 25mi, 6h, 12km/h); a bare number is metres, seconds or km/h.

--place asks Nominatim, whose usage policy applies:
https://operations.osmfoundation.org/policies/nominatim/

[bold]Examples[/]

cpp-gis plan --place "Kruununhaka, Helsinki"
cpp-gis plan city.osm.pbf --serve addresses.csv --start 60.17,24.945
cpp-gis plan streets.gpkg --routes 3 --both-sides
cpp-gis plan --around 60.17,24.945,2km --profile walk --done runs/ \\
    --start 60.17,24.945 --routes 1 --max-length 10km --format fit,html
"""


def plan(
    context: typer.Context,
    streets: Annotated[
        Text,
        typer.Argument(
            metavar="STREETS",
            show_default=False,
            help="An OpenStreetMap file, GraphML from OSMnx, or a line layer. Default: download.",
        ),
    ] = None,
    place: Annotated[
        Text, option(WHERE, "NAME", "Serve the streets of this place (see Nominatim's policy below).")
    ] = None,
    area: Annotated[
        Text, option(WHERE, "FILE|W,S,E,N", "Serve the streets inside these polygons or this box.")
    ] = None,
    area_where: Annotated[
        Text, option(WHERE, "KEY=VALUE", "Take only these polygons of the --area file.")
    ] = None,
    around: Annotated[
        Text, option(WHERE, "LAT,LON,DISTANCE", "Serve the streets inside this circle.")
    ] = None,
    refresh: Annotated[
        bool, option(WHERE, SWITCH, "Download anew, ignoring the cache.", "--refresh")
    ] = False,
    profile: Annotated[
        Literal["drive", "bike", "walk"],
        option(WHAT, "PROFILE", "Whose traffic rules apply: drive (default), bike or walk."),
    ] = "drive",
    serve: Annotated[Texts, option(WHAT, "WHAT", "Serve only these. Repeats add up.")] = None,
    skip: Annotated[Texts, option(WHAT, "WHAT", "These may be used but need no service. Repeatable.")] = None,
    avoid: Annotated[Texts, option(WHAT, "WHAT", "Never enter these. Repeatable.")] = None,
    done: Annotated[
        Texts,
        option(
            WHAT,
            "PATH",
            "Skip what a recorded track, a folder of them or an earlier tour.geojson covers. Repeatable.",
        ),
    ] = None,
    both_sides: Annotated[
        bool, option(WHAT, SWITCH, "Serve each two-way street once in each direction.", "--both-sides")
    ] = False,
    start: Annotated[
        Text,
        option(ENDS, "LAT,LON", "Start here. Without it the tour is a cycle that can be joined anywhere."),
    ] = None,
    end: Annotated[Text, option(ENDS, "LAT,LON|anywhere", "End here. Default: back at the start.")] = None,
    minimize: Annotated[
        Literal["distance", "time"], option(COST, "COST", "distance (default) or time.")
    ] = "distance",
    speed: Annotated[
        Text, option(COST, "SPEED", "Travelling speed. Default: by profile, road class and maxspeed.")
    ] = None,
    service_speed: Annotated[
        Text, option(COST, "SPEED", "Speed while serving. Default: as travelling.")
    ] = None,
    stop_time: Annotated[Text, option(COST, "TIME", "Time spent at each point of --serve.")] = None,
    u_turn_penalty: Annotated[
        Text,
        option(
            COST,
            "AMOUNT",
            "Extra cost of a U-turn away from a dead end; inf bans it. Default for a car: 100m or 20s.",
        ),
    ] = None,
    left_turn_penalty: Annotated[Text, option(COST, "AMOUNT", "Extra cost of a left turn.")] = None,
    right_turn_penalty: Annotated[Text, option(COST, "AMOUNT", "Extra cost of a right turn.")] = None,
    routes: Annotated[
        int | None,
        option(ROUTES, "K", "Share the work among K routes. With a limit too: serve as much as fits.", min=1),
    ] = None,
    max_length: Annotated[
        Text, option(ROUTES, "LENGTH", "Use as few routes as keep within this length.")
    ] = None,
    max_time: Annotated[Text, option(ROUTES, "TIME", "Use as few routes as keep within this time.")] = None,
    oneway_column: Annotated[Text, option(LAYER, "COLUMN", "The column of one-way directions.")] = None,
    name_column: Annotated[Text, option(LAYER, "COLUMN", "The column of street names.")] = None,
    join_crossings: Annotated[
        bool, option(LAYER, SWITCH, "Take lines that cross for a junction, not a bridge.", "--join-crossings")
    ] = False,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    folder: Folder = "tour",
    formats: Annotated[
        Texts,
        option(
            OUTPUT, "LIST", "Of geojson, gpx, html, csv, fit, tcx, gpkg. Default: the first four.", "--format"
        ),
    ] = None,
    stage_length: Annotated[
        Text, option(OUTPUT, "LENGTH", "Also cut each route into stages for a device.")
    ] = None,
    gpx_turns: Annotated[
        Text, option(OUTPUT, "KIND", "Turns in GPX files: none (default), osmand or waypoints.")
    ] = None,
    tiles: Annotated[
        Text, option(OUTPUT, "URL|none", "The map's optional background. Default: OpenStreetMap.")
    ] = None,
    units: Annotated[
        Literal["metric", "imperial"],
        option(OUTPUT, "UNITS", "metric (default) or imperial, for text that people read."),
    ] = "metric",
    as_json: AsJson = False,
    quiet: Quiet = False,
) -> None:
    """Plan a tour of a district, and write its map, directions and GPS files."""
    from cpp_gis.cli.touring import plan_and_save

    plan_and_save(**context.params)
