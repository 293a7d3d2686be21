"""Plan a tour of some streets, and look at it or save it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from cpp_gis.files.columns import counted
from cpp_gis.options.kinds import Quantity
from cpp_gis.options.table import Options, OutputOptions
from cpp_gis.output.directions.sheet import directions
from cpp_gis.output.language import load_language
from cpp_gis.output.layers import change_sheet, tour_layer, unserved_layer
from cpp_gis.output.save import save_results
from cpp_gis.output.text import distance_text
from cpp_gis.planning.document.job_record import job_record, without_folders
from cpp_gis.planning.document.reading import document_file, read_document
from cpp_gis.planning.itinerary import Itinerary, Summary
from cpp_gis.planning.pipeline import plan_itinerary
from cpp_gis.planning.source import input_paths
from cpp_gis.streets.graphs.edges import edge_columns, node_routes
from cpp_gis.streets.graphs.from_graph import node_as_point

if TYPE_CHECKING:
    import folium
    from matplotlib.axes import Axes


class Plan:
    """The result of `plan_tour` or `load_plan`. In a notebook it shows itself as a map."""

    def __init__(
        self,
        itinerary: Itinerary,
        defaults: OutputOptions,
        inputs: tuple[Path, ...] = (),
        job: Mapping[str, Any] | None = None,
        source: Path | None = None,
    ) -> None:
        self._itinerary = itinerary
        self._defaults = defaults
        self._inputs = inputs
        self._job = job
        self._source = source

    @property
    def summary(self) -> Summary:
        """The fields of ``summary.json``, in metres and seconds."""
        return self._itinerary.summary

    @property
    def unserved(self) -> gpd.GeoDataFrame:
        """The rows of ``unserved.geojson``: the wanted streets that are left out, and why."""
        return unserved_layer(self._itinerary)

    @property
    def stops(self) -> pd.DataFrame | None:
        """The rows of ``stops.csv``, or None if the job had no stops."""
        return None if self._itinerary.stops is None else self._itinerary.stops.copy()

    @property
    def changes(self) -> pd.DataFrame | None:
        """The rows of ``changes.csv``, or None without ``keep``: what is new, gone or moved."""
        return None if self._itinerary.changes is None else change_sheet(self._itinerary.changes)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was skipped, assumed or moved while reading and planning."""
        return self._itinerary.warnings

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        """Return the rows of ``tour.geojson``: one for each passage, in longitude and latitude.

        If the streets came from a graph, ``u``, ``v`` and ``key`` name each passage's edge.
        """
        edges = edge_columns(self._itinerary.streets, self._itinerary.passages)
        return tour_layer(self._itinerary).assign(**edges)

    def node_routes(self) -> list[list[Any]]:
        """Return the nodes of each route, as ``osmnx.plot_graph_route`` takes them.

        Raises
        ------
        InputError
            If the streets did not come from a graph.
        """
        numbers = [route.number for route in self.summary.routes]
        return node_routes(self._itinerary.streets, self._itinerary.passages, numbers)

    def directions(self, *, units: str | None = None, language: str | None = None) -> pd.DataFrame:
        """Return the rows of ``tour.csv``, in ``"metric"`` or ``"imperial"`` units, and in a language."""
        output = self._output(units, language)
        return directions(self._itinerary, output.units, load_language(output.language))

    def explore(
        self, *, units: str | None = None, language: str | None = None, tiles: str | None = None
    ) -> "folium.Map":
        """Return the map of ``tour.html``. ``tiles`` is a background's URL template, or ``"none"``."""
        from cpp_gis.output.page.webmap import build_map

        return build_map(self._itinerary, self._output(units, language, tiles=tiles))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a static picture, on new Matplotlib axes unless some are given."""
        from cpp_gis.output.picture import plot

        return plot(self._itinerary, ax, units=self._defaults.units)

    def save(
        self,
        folder: str | PathLike[str] = "tour",
        formats: str | Iterable[str] | None = None,
        *,
        units: str | None = None,
        language: str | None = None,
        stage_length: Quantity = None,
        gpx_turns: str | None = None,
        tiles: str | None = None,
    ) -> list[Path]:
        """Write the files in place of an earlier run's, and return their paths.

        The keywords are the command's options of the same names, and ``formats`` is ``--format``.
        A bare number for ``stage_length`` is metres.
        """
        stages = self._defaults.stage_length_m if stage_length is None else stage_length
        output = self._output(
            units, language, formats=formats, stage_length=stages, gpx_turns=gpx_turns or None, tiles=tiles
        )
        return save_results(self._itinerary, Path(folder), output, self._inputs, self._job, self._source)

    def _output(self, units: str | None, language: str | None, **given: Any) -> OutputOptions:
        wording = {"units": units or self._defaults.units, "language": language or self._defaults.language}
        return OutputOptions.parse(given | wording)

    def __repr__(self) -> str:
        summary = self.summary
        units = self._defaults.units
        routes = "" if len(summary.routes) == 1 else f" in {len(summary.routes)} routes"
        work = f"serving {distance_text(summary.served_m, units)}"
        if (stops := self._itinerary.stops) is not None and not summary.served_m:
            work = f"visiting {counted(int(stops['route'].count()), 'stop')}"
        return f"<Plan of {distance_text(summary.length_m, units)}{routes}, {work}, gap {summary.gap:.2%}>"

    def _repr_html_(self) -> str:
        return str(self.explore()._repr_html_())


def plan_tour(
    streets: Any = None,
    *,
    place: str | None = None,
    area: Any = None,
    area_where: str | None = None,
    around: str | Sequence[float | str] | None = None,
    profile: str | None = None,
    refresh: bool = False,
    oneway_column: str | None = None,
    oneway_values: str | Mapping[str, Any] | None = None,
    name_column: str | None = None,
    join_crossings: bool = False,
    snap: Quantity = None,
    serve: Any = None,
    visit: Any = None,
    skip: Any = None,
    avoid: Any = None,
    allow: Any = None,
    done: Any = None,
    address_column: str | None = None,
    both_sides: bool = False,
    height: Quantity = None,
    width: Quantity = None,
    length: Quantity = None,
    weight: Quantity = None,
    start: str | int | Sequence[float] | None = None,
    end: str | int | Sequence[float] | None = None,
    minimize: str = "distance",
    speed: Quantity = None,
    service_speed: Quantity = None,
    stop_time: Quantity = None,
    u_turn_penalty: Quantity = None,
    left_turn_penalty: Quantity = None,
    right_turn_penalty: Quantity = None,
    routes: int | None = None,
    max_length: Quantity = None,
    max_time: Quantity = None,
    fleet: Any = None,
    objective: str = "longest",
    keep: Any = None,
    assign: str | None = None,
    order: str | None = None,
    capacity: Quantity = None,
    demand: Quantity = None,
    dump: Any = None,
    refill: Any = None,
    facility_time: Quantity = None,
    first: Any = None,
    passes: int | str = 1,
    stop_side: str | None = None,
    units: str = "metric",
    language: str = "en",
    stage_length: Quantity = None,
    time_limit: Quantity = None,
    seed: int = 0,
    progress: Callable[[float, float], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Plan the shortest route along every wanted street.

    The keywords are the options of ``cpp-gis plan``. A quantity is text with a unit, such as
    ``"40km"``, or a number of metres, seconds, tonnes or km/h. A point is ``(latitude, longitude)``.

    Parameters
    ----------
    streets
        `Streets`, a path, an OSMnx graph or a GeoDataFrame of lines. Default: download the area.
    place, area, area_where, around
        Serve only a named place; polygons or a box ``(W, S, E, N)``, picked by ``"key=value"``; or a
        circle ``(latitude, longitude, distance)``.
    profile, refresh, oneway_column, oneway_values, name_column, snap, join_crossings
        As for `read_streets` and `download_streets`.
    serve, skip, avoid
        What alone to serve, what needs no service, and what never to enter. Each is ``"key=value"``,
        a point, an address, a path, a table of points or addresses, a GeoDataFrame or a Shapely geometry,
        or a list of these.
    visit
        Stops to visit, each where it lies: a point, an address, a path or a table, or a list of these.
    address_column
        The column of addresses in those tables, where it is not recognised.
    allow
        What to open although the map closes it, named in the same ways, as in ``"access=private"``.
    height, width, length, weight
        The vehicle's, with the profile ``"drive"`` or ``"truck"``. Streets with a lower limit are closed.
    done
        Paths of recorded tracks or earlier tours, or an earlier plan's GeoDataFrame. What they cover
        needs no service.
    both_sides
        Serve each two-way street once in each direction.
    start, end
        Points, addresses or nodes of the graph. ``end`` may be ``"anywhere"``, and is by default the start.
    minimize
        ``"distance"`` or ``"time"``.
    speed, service_speed, stop_time
        The speed of travel and of service, and the time spent at each stop.
    u_turn_penalty, left_turn_penalty, right_turn_penalty
        The extra cost of a turn, in the unit that is minimised. ``inf`` bans it.
    routes, max_length, max_time
        Share the work among routes. With a number and a limit, serve as much as fits.
    fleet
        A path or a DataFrame with a row for each vehicle, and any of the columns ``name``, ``start``,
        ``end``, ``capacity``, ``max_time``, ``max_length`` and ``count``. An empty cell takes the keyword.
    objective
        What several routes minimise: the ``"longest"`` of them, or their ``"total"``.
    keep
        An earlier `Plan`, its folder, its ``plan.json`` or its ``tour.geojson``. Its routes change as little
        as this job needs. No option is taken from it.
    assign, order
        Columns of the stops or streets: the route or vehicle of each, and its place in that route. An empty
        cell is free. Limits that they break are listed in the summary's ``violations``.
    capacity, demand
        What a vehicle holds, such as ``"8t"``, and what service takes: a column of the stops or streets,
        an amount for each stop, or one for a length, such as ``"300kg/km"``. By default a stop takes 1.
    dump, refill, facility_time
        Where a vehicle is emptied or refilled, and how long that takes. Each is a point, an address, a
        path or a table, or a list of these. By default it is the start.
    first
        What each route serves before anything else, named as for ``serve``. A list gives several classes.
    passes
        How often to serve each street: a number, or a column such as ``"lanes"``.
    stop_side
        ``"right"`` or ``"left"``: the side of the vehicle on which each stop is to be.
    units, language, stage_length
        Defaults for the methods of the `Plan`. A language is ``"en"``, ``"de"``, ``"es"``, ``"fr"``,
        ``"pt"`` or ``"zh"``.
    time_limit, seed
        The seconds that the search may take. Without a limit, the same seed gives the same tour.
    progress, stop
        A function that gets the best cost and bound so far, and an event that ends the search early.
    """
    keywords = dict(locals())
    keywords |= {name: node_as_point(streets, keywords[name]) for name in ("start", "end")}
    options, defaults = Options.parse(keywords), OutputOptions.parse(keywords)
    inputs = input_paths(streets, options)
    itinerary = without_folders(plan_itinerary(streets, options, progress, stop), inputs)
    return Plan(itinerary, defaults, inputs, job_record(streets, options))


def load_plan(path: str | PathLike[str]) -> Plan:
    """Open a stored plan: the folder that it was written to, or its ``plan.json``. No map is needed.

    The units, language and stage length with which it was written are the defaults of its methods.
    """
    file = document_file(path)
    document = read_document(file)
    return Plan(document.itinerary, document.output, job=document.options, source=file.absolute())
