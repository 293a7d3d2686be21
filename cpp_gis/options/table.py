"""The table of options. The command, `plan_tour`, the reference and the QGIS plugin are made from it."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from cpp_gis.errors import OptionError, spelled
from cpp_gis.options import kinds
from cpp_gis.options.kinds import Point, choice, dimension, whole_number
from cpp_gis.options.loads import Amount, Rate
from cpp_gis.options.option import Group, Option, OptionTable

WHERE, STREETS, VEHICLE, ENDS, ROUTES, LOADS, SERVICE, COST, LAYER, SEARCH, OUTPUT = Group

DEVICE_FORMATS = ("gpx", "fit", "tcx")
# Saved QGIS models hold positions in this list, so a new language goes last.
LANGUAGES = ("en", "de", "es", "fr", "pt", "zh")
OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
# Less than this is a number that lacks its unit: it would give a file for each passage.
SHORTEST_STAGE_M = 100.0


@dataclass(frozen=True, eq=False)
class Options(OptionTable):
    """The options that bear on the tour itself."""

    place: Annotated[
        str | None, Option("place", WHERE, kinds.NAME, "Serve the streets of this place.", common=True)
    ] = None
    area: Annotated[
        Any,
        Option("area", WHERE, kinds.AREA, "Serve the streets in these polygons or this box.", common=True),
    ] = None
    area_where: Annotated[
        str | None, Option("area_where", WHERE, kinds.TAG, "Take only these polygons of the area.")
    ] = None
    around: Annotated[Any, Option("around", WHERE, kinds.CIRCLE, "Serve the streets in this circle.")] = None
    refresh: Annotated[bool, Option("refresh", WHERE, kinds.SWITCH, "Download anew, ignoring the cache.")] = (
        False
    )

    profile: Annotated[
        str | None,
        Option(
            "profile",
            STREETS,
            choice("drive", "truck", "bike", "walk"),
            "Whose traffic rules apply. Default: drive.",
            common=True,
        ),
    ] = None
    serve: Annotated[
        tuple[Any, ...], Option("serve", STREETS, kinds.SELECTORS, "Serve only these.", common=True)
    ] = ()
    visit: Annotated[
        tuple[Any, ...],
        Option(
            "visit", STREETS, kinds.STOPS, "Visit these points or addresses, each where it lies.", common=True
        ),
    ] = ()
    skip: Annotated[
        tuple[Any, ...], Option("skip", STREETS, kinds.SELECTORS, "These may be used but need no service.")
    ] = ()
    avoid: Annotated[
        tuple[Any, ...], Option("avoid", STREETS, kinds.SELECTORS, "Never enter these.", common=True)
    ] = ()
    allow: Annotated[
        tuple[Any, ...],
        Option(
            "allow",
            STREETS,
            kinds.SELECTORS,
            "Open these although the map closes them, as in access=private.",
        ),
    ] = ()
    done: Annotated[
        tuple[Any, ...],
        Option("done", STREETS, kinds.PATHS, "Skip what tracks or earlier tours have covered."),
    ] = ()
    address_column: Annotated[
        str | None,
        Option("address_column", STREETS, kinds.COLUMN, "The column of addresses in a table of stops."),
    ] = None
    both_sides: Annotated[
        bool, Option("both_sides", STREETS, kinds.SWITCH, "Serve two-way streets once in each direction.")
    ] = False

    height_m: Annotated[
        float | None,
        Option(
            "height",
            VEHICLE,
            dimension("m", 8, "3.5m or 12ft"),
            "The vehicle's height. Streets with a lower limit are closed.",
        ),
    ] = None
    width_m: Annotated[
        float | None,
        Option(
            "width",
            VEHICLE,
            dimension("m", 6, "2.5m or 8ft"),
            "The vehicle's width. Streets with a lower limit are closed.",
        ),
    ] = None
    length_m: Annotated[
        float | None,
        Option(
            "length",
            VEHICLE,
            dimension("m", 100, "12m or 40ft"),
            "The vehicle's length. Streets with a lower limit are closed.",
        ),
    ] = None
    weight_t: Annotated[
        float | None,
        Option(
            "weight",
            VEHICLE,
            dimension("t", 500, "26t or 7500kg"),
            "The vehicle's laden weight. Streets with a lower limit are closed.",
        ),
    ] = None

    start: Annotated[
        Point | str | None,
        Option(
            "start",
            ENDS,
            kinds.POINT,
            "Start here. Default: a cycle that can be joined anywhere.",
            common=True,
        ),
    ] = None
    end: Annotated[
        Point | str | None,
        Option("end", ENDS, kinds.END, "End here. Default: back at the start.", common=True),
    ] = None

    routes: Annotated[
        int | None,
        Option(
            "routes",
            ROUTES,
            whole_number("K", 1),
            "Share the work among this many routes. With a limit too: serve as much as fits.",
            common=True,
        ),
    ] = None
    max_length_m: Annotated[
        float | None,
        Option(
            "max_length", ROUTES, kinds.LENGTH, "Use as few routes as keep within this length.", common=True
        ),
    ] = None
    max_time_s: Annotated[
        float | None,
        Option("max_time", ROUTES, kinds.SHIFT, "Use as few routes as keep within this time.", common=True),
    ] = None
    fleet: Annotated[
        Any, Option("fleet", ROUTES, kinds.TABLE, "A table of vehicles, with their own starts and limits.")
    ] = None
    objective: Annotated[
        Literal["total", "longest"],
        Option(
            "objective", ROUTES, choice("longest", "total"), "What several routes minimise. Default: longest."
        ),
    ] = "longest"
    keep: Annotated[
        Any,
        Option("keep", ROUTES, kinds.PLAN, "Start from this plan's routes, and change as little as needed."),
    ] = None
    assign: Annotated[
        str | None,
        Option("assign", ROUTES, kinds.ROUTE_COLUMN, "The route or vehicle of each stop or street."),
    ] = None
    order: Annotated[
        str | None,
        Option(
            "order", ROUTES, kinds.ROUTE_COLUMN, "The order in which a route serves its stops or streets."
        ),
    ] = None

    capacity: Annotated[
        Amount | None,
        Option("capacity", LOADS, kinds.CAPACITY, "What a vehicle holds: a number, or kg, t, lb, l or m3."),
    ] = None
    demand: Annotated[
        Rate | str | None,
        Option("demand", LOADS, kinds.DEMAND, "What a stop or a street takes. Default: 1 a stop."),
    ] = None
    dump: Annotated[
        tuple[Any, ...], Option("dump", LOADS, kinds.PLACES, "Empty the vehicle here, the last load too.")
    ] = ()
    refill: Annotated[
        tuple[Any, ...], Option("refill", LOADS, kinds.PLACES, "Refill the vehicle here. Default: the start.")
    ] = ()
    facility_s: Annotated[
        float, Option("facility_time", LOADS, kinds.DURATION, "Time spent at each dump or refill.")
    ] = 0.0

    first: Annotated[
        tuple[Any, ...], Option("first", SERVICE, kinds.SELECTORS, "Serve these first, in the order given.")
    ] = ()
    passes: Annotated[
        int | str, Option("passes", SERVICE, kinds.PASSES, "Serve each street this often, as in lanes.")
    ] = 1
    stop_side: Annotated[
        str | None,
        Option("stop_side", SERVICE, choice("right", "left"), "Pass each stop with it on this side."),
    ] = None

    minimize: Annotated[
        Literal["distance", "time"],
        Option(
            "minimize",
            COST,
            choice("distance", "time"),
            "What to keep short. Default: distance.",
            common=True,
        ),
    ] = "distance"
    speed_kmh: Annotated[
        float | None,
        Option(
            "speed",
            COST,
            kinds.SPEED,
            "Mean speed, waits included. Default: by profile, road class, speed limit and junctions.",
        ),
    ] = None
    service_kmh: Annotated[
        float | None,
        Option("service_speed", COST, kinds.SPEED, "Speed while serving. Default: as travelling."),
    ] = None
    stop_s: Annotated[float, Option("stop_time", COST, kinds.DURATION, "Time spent at each stop.")] = 0.0
    u_turn_penalty: Annotated[
        float | None,
        Option(
            "u_turn_penalty",
            COST,
            kinds.PENALTY,
            "Extra cost of a U-turn with no place to turn; inf bans it. Default when driving: 100m or 20s.",
        ),
    ] = None
    left_turn_penalty: Annotated[
        float, Option("left_turn_penalty", COST, kinds.PENALTY, "Extra cost of a left turn.")
    ] = 0.0
    right_turn_penalty: Annotated[
        float, Option("right_turn_penalty", COST, kinds.PENALTY, "Extra cost of a right turn.")
    ] = 0.0

    oneway_column: Annotated[
        str | None, Option("oneway_column", LAYER, kinds.COLUMN, "The column of one-way directions.")
    ] = None
    oneway_values: Annotated[
        dict[str, tuple[str, ...]] | None,
        Option(
            "oneway_values",
            LAYER,
            kinds.ONEWAY_CODES,
            "That column's codes, as in forward=W,backward=A,both=T|B,closed=P.",
        ),
    ] = None
    name_column: Annotated[
        str | None, Option("name_column", LAYER, kinds.COLUMN, "The column of street names.")
    ] = None
    join_crossings: Annotated[
        bool,
        Option("join_crossings", LAYER, kinds.SWITCH, "Take lines that cross for a junction, not a bridge."),
    ] = False
    snap_m: Annotated[
        float | None,
        Option("snap", LAYER, kinds.SNAP, "How far apart line ends may be and still meet. Default: 0.5m."),
    ] = None

    time_limit_s: Annotated[
        float | None,
        Option(
            "time_limit",
            SEARCH,
            kinds.TIME_LIMIT,
            "Stop searching after this long. Default: after a fixed amount of work, so that a run repeats.",
        ),
    ] = None
    seed: Annotated[
        int, Option("seed", SEARCH, whole_number("N", 0), "Another number gives another search.")
    ] = 0

    def __post_init__(self) -> None:
        if sum(value is not None for value in (self.place, self.area, self.around)) > 1:
            raise OptionError(
                f"Give only one of {spelled('place')}, {spelled('area')} and {spelled('around')}."
            )
        if self.area_where and self.area is None:
            raise OptionError(
                f"{spelled('area_where')} picks from the file of {spelled('area')}: give that too."
            )
        if self.dump and self.refill:
            raise OptionError(
                f"A vehicle either collects or delivers. "
                f"Give {spelled('dump')} or {spelled('refill')}, not both."
            )
        if self.order and self.first:
            raise OptionError(
                f"{spelled('order')} and {spelled('first')} both say what comes first. Give only one of them."
            )
        if self.fleet is not None and self.routes:
            raise OptionError(
                f"{spelled('fleet')} has a row for each route. "
                f"In place of {spelled('routes')}, give it a column count."
            )

    @property
    def route_count(self) -> int | None:
        """The number of routes, or None if a table, a column or the search is to settle it."""
        settling = (self.max_length_m, self.max_time_s, self.fleet, self.assign)
        return self.routes or (None if any(value is not None for value in settling) else 1)


@dataclass(frozen=True, eq=False)
class OutputOptions(OptionTable):
    """The options of the written files. ``tiles`` is empty for a map without a background."""

    formats: Annotated[
        tuple[str, ...],
        Option(
            "formats",
            OUTPUT,
            kinds.FORMAT_LIST,
            f"Of {', '.join(kinds.FORMATS)}. Default: the first four.",
            ("--format",),
            common=True,
        ),
    ] = kinds.FORMATS[:4]
    stage_length_m: Annotated[
        float | None,
        Option("stage_length", OUTPUT, kinds.LENGTH, "Also cut each route into stages for a device."),
    ] = None
    gpx_turns: Annotated[
        str,
        Option(
            "gpx_turns",
            OUTPUT,
            choice("none", "osmand", "waypoints"),
            "How GPX files carry the turns. Default: none.",
        ),
    ] = "none"
    tiles: Annotated[
        str, Option("tiles", OUTPUT, kinds.TILES, "The map's optional background. Default: OpenStreetMap.")
    ] = OSM_TILES
    units: Annotated[
        str,
        Option("units", OUTPUT, choice("metric", "imperial"), "For text that people read. Default: metric."),
    ] = "metric"
    language: Annotated[
        str,
        Option("language", OUTPUT, choice(*LANGUAGES), "For all that a driver reads or hears. Default: en."),
    ] = "en"

    def __post_init__(self) -> None:
        if self.gpx_turns != "none" and "gpx" not in self.formats:
            raise OptionError(f"GPX turns need a GPX file: add gpx to {spelled('formats')}.")
        if self.stage_length_m is not None and not self.device_formats:
            raise OptionError(f"Stages are files for a device: add gpx, fit or tcx to {spelled('formats')}.")
        if self.stage_length_m is not None and self.stage_length_m < SHORTEST_STAGE_M:
            example = spelled("stage_length", "10km")
            raise OptionError(f"A stage of {self.stage_length_m:g} m is too short. Give a unit: {example}.")

    @property
    def device_formats(self) -> tuple[str, ...]:
        """The formats that are written once for each route and stage."""
        return tuple(name for name in self.formats if name in DEVICE_FORMATS)


OPTIONS = {option.name: option for table in (Options, OutputOptions) for option in table.options().values()}
