"""A static picture of a plan."""

import math
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from cpp_gis.arrays import Floats
from cpp_gis.files.geodesy import LocalProjection
from cpp_gis.output import scene as look
from cpp_gis.output.directions.steps import route_rows
from cpp_gis.output.loads import facility_title
from cpp_gis.output.text import distance_text, duration_text
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.units import METRES_PER_MILE

INK = "#1c2430"
QUIET = "#5b6472"
DASHES = (0, (2.5, 1.5))
# In kilometres or miles.
SCALE_BARS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)
# Beyond this many, the routes' numbers on the picture stand in for the legend.
MOST_ROUTES_IN_LEGEND = 8
# In a city's tour, arrows would hide the streets.
MOST_ARROWS = 150
MOST_NUMBERED_STOPS = 99
# About the width of a route's number, as a share of the picture.
BADGE_SPACING = 0.04
FACILITY_MARKERS = {"dump": "v", "refill": "^", "depot": "D"}


def plot(itinerary: Itinerary, ax: Axes | None = None, *, units: str = "metric") -> Axes:
    """Draw the plan, on new axes unless given some. Their coordinates are metres from its centre."""
    if ax is None:
        ax = plt.subplots(figsize=(8, 8), layout="constrained")[1]
    scene = look.scene_of(itinerary)
    plane = scene.plane
    streets = _in_metres(plane, itinerary.streets.links.geometry.iloc[scene.links])
    passages = _in_metres(plane, itinerary.passages.geometry)
    unserved = _in_metres(plane, itinerary.unserved.geometry)
    extent_m = _frame(ax, np.concatenate(passages or unserved or streets))
    width = float(np.clip(60 / math.sqrt(extent_m), 0.35, 2.5))

    _draw(ax, streets, color="#dcd9d2", linewidth=0.8 * width)
    _draw(ax, _in_metres(plane, scene.outline), "Area", color="#7d6fb0", linewidth=1, linestyle="-.")
    _draw(ax, unserved, "Not served", color=look.UNSERVED_COLOUR, linewidth=1.2 * width, linestyle=":")
    parts = look.coloured_parts(itinerary)
    _draw_parts(ax, itinerary, parts, passages, width, extent_m)
    _draw_ends(ax, itinerary, passages)
    stops, stop_points, stop_rows = look.located_stops(itinerary)
    if len(stops):
        colours = [
            next((p.colour for p in parts if row in p.rows), look.UNSERVED_COLOUR) for row in stop_rows
        ]
        _draw_stops(ax, plane.project(shapely.get_coordinates(stop_points)), stops["order"], colours)
    _draw_facilities(ax, itinerary, plane)
    _caption(ax, itinerary, extent_m, units)
    return ax


def _in_metres(plane: LocalProjection, lines: Any) -> list[Floats]:
    lines = np.asarray(lines, dtype=object)
    points = plane.project(shapely.get_coordinates(lines))
    return np.split(points, np.cumsum(shapely.get_num_coordinates(lines), dtype=int))[:-1]


def _frame(ax: Axes, points: Floats) -> float:
    """Fit the axes around the points, and return the larger side in metres."""
    low, high = points.min(axis=0), points.max(axis=0)
    extent_m = max(float((high - low).max()), 50.0)
    margin = np.maximum(0.06 * extent_m, (extent_m / 2 - (high - low)) / 2)
    ax.set(xlim=(low[0] - margin[0], high[0] + margin[0]), ylim=(low[1] - margin[1], high[1] + margin[1]))
    ax.set_aspect("equal")
    ax.set_axis_off()
    return extent_m


def _draw(ax: Axes, lines: list[Floats], label: str | None = None, **style: Any) -> None:
    if lines:
        ax.add_collection(LineCollection(lines, label=label, **style), autolim=False)


def _draw_parts(
    ax: Axes, itinerary: Itinerary, parts: list[look.Part], lines: list[Floats], width: float, extent_m: float
) -> None:
    is_solid = look.solid_passages(itinerary).tolist()
    solid_label = "Served" if itinerary.summary.served_m else "Route"
    aside_m = width * extent_m / 400
    alone, few = len(parts) == 1, len(parts) <= MOST_ROUTES_IN_LEGEND
    badges: list[Floats] = []
    for number, title, colour, rows in parts:
        served = [lines[row] for row in rows if is_solid[row]]
        deadhead = [_to_the_right(lines[row], aside_m) for row in rows if not is_solid[row]]
        label = solid_label if alone else title if few else None
        _draw(
            ax,
            served,
            label,
            color=colour,
            linewidth=width if few else 1.4 * width,
            capstyle="round",
            zorder=2.1,
        )
        dashed: dict[str, Any] = {"color": look.DEADHEAD_COLOUR if alone else colour, "linestyle": DASHES}
        _draw(ax, deadhead, "Deadhead", linewidth=0.7 * width, alpha=1 if few else 0.4, **dashed)
        if few:
            _draw_arrows(ax, deadhead, dashed["color"], 0.8 * width, extent_m)
            _draw_arrows(ax, served, colour, width, extent_m)
        if not alone and served and itinerary.stops is None:
            badges.append(_middle(np.concatenate(served), badges, extent_m * BADGE_SPACING))
            _draw_badge(ax, badges[-1], str(number), colour, "circle,pad=0.25", size=10 if few else 7)


def _middle(points: Floats, taken: list[Floats], spacing_m: float) -> Floats:
    """Return the point nearest the middle of all, if possible among those clear of the taken ones."""
    crowding = sum((np.hypot(*(points - other).T) < spacing_m for other in taken), np.zeros(len(points)))
    middle: Floats = points[np.lexsort((np.hypot(*(points - np.median(points, axis=0)).T), crowding))[0]]
    return middle


def _draw_ends(ax: Axes, itinerary: Itinerary, lines: list[Floats]) -> None:
    marker: dict[str, Any] = {"color": INK, "markeredgecolor": "white", "markersize": 9, "zorder": 4}
    for rows in route_rows(itinerary).values():
        start, end = lines[rows[0]][0], lines[rows[-1]][-1]
        ax.plot(*start, "o", label="Start", **marker)
        if not np.allclose(start, end, atol=0.1):
            ax.plot(*end, "X", label="End", **marker)


def _draw_facilities(ax: Axes, itinerary: Itinerary, plane: LocalProjection) -> None:
    marker: dict[str, Any] = {"color": look.FACILITY_COLOUR, "markeredgecolor": "white", "markersize": 12}
    for facility in itinerary.facilities:
        x, y = plane.project(np.array([[facility.lon, facility.lat]]))[0]
        ax.plot(x, y, FACILITY_MARKERS[facility.kind], zorder=5, **marker)
        ax.annotate(
            facility_title(itinerary, facility),
            (x, y),
            (0, 11),
            textcoords="offset points",
            ha="center",
            size=8,
            weight="bold",
            color="white",
            bbox={"boxstyle": "round,pad=0.25", "facecolor": look.FACILITY_COLOUR, "edgecolor": "white"},
            parse_math=False,
            zorder=5,
        )


def _draw_stops(ax: Axes, places: Floats, orders: pd.Series, colours: list[str]) -> None:
    x, y = places.T
    ax.scatter(x, y, s=16, color=colours, marker="s", edgecolors="white", label="Stop", zorder=3)
    if len(places) <= MOST_NUMBERED_STOPS:
        for place, order, colour in zip(places, orders.astype("string").fillna("!"), colours, strict=True):
            _draw_badge(ax, place, order, colour, "square,pad=0.25", size=6.5)


def _draw_badge(ax: Axes, place: Floats, text: str, colour: str, shape: str, size: float) -> None:
    badge = {"boxstyle": shape, "facecolor": colour, "edgecolor": "white"}
    x, y = place
    # Unlike plain text, this is left out beyond the axes, where a far stop would squeeze the picture.
    ax.annotate(text, (x, y), color="white", size=size, weight="bold", ha="center", va="center", bbox=badge)


def _to_the_right(line: Floats, metres: float) -> Floats:
    east, north = np.gradient(line, axis=0).T
    shifted: Floats = (
        line + metres * np.column_stack([north, -east]) / np.hypot(east, north).clip(1e-9)[:, None]
    )
    return shifted


def _draw_arrows(ax: Axes, lines: list[Floats], colour: str, width: float, extent_m: float) -> None:
    shapes = np.array([shapely.linestrings(line) for line in lines], dtype=object)
    lengths = shapely.length(shapes)
    longest = np.argsort(-lengths)[:MOST_ARROWS]
    shapes = shapes[longest[lengths[longest] > extent_m / 25]]
    if len(shapes):
        before, middle = (
            shapely.get_coordinates(shapely.line_interpolate_point(shapes, at, normalized=True))
            for at in (0.48, 0.5)
        )
        heading = (middle - before) / np.hypot(*(middle - before).T).clip(1e-9)[:, None]
        head: dict[str, Any] = {"headwidth": 4, "headlength": 5, "headaxislength": 4.5, "width": width / 72}
        ax.quiver(
            *middle.T,
            *heading.T,
            color=colour,
            units="inches",
            scale=72 / (5 * width),
            pivot="mid",
            zorder=2.2,
            **head,
        )


def _is_not_route(label: str) -> bool:
    return not label.startswith(("Route", "Trip", "Return", "Served"))


def _caption(ax: Axes, itinerary: Itinerary, extent_m: float, units: str) -> None:
    summary = itinerary.summary
    shown = look.figures(summary, units, stops=itinerary.stops)
    figures = ", ".join(f"{caption} {value}" for caption, value in shown.items())
    time = f", about {duration_text(summary.duration_s)}" if len(summary.routes) == 1 else ""
    ax.set_title(
        look.headline(summary, units) + time, loc="left", weight="bold", color=INK, pad=18, parse_math=False
    )
    ax.annotate(figures, (0, 1), (0, 5), "axes fraction", "offset points", fontsize=9, color=QUIET)
    handles, labels = ax.get_legend_handles_labels()
    if key := {label: handles[labels.index(label)] for label in sorted(labels, key=_is_not_route)}:
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        legend = ax.legend(key.values(), key.keys(), ncols=4, frameon=False, fontsize=9, **below)
        for text in legend.get_texts():
            text.set_parse_math(False)

    unit_m = METRES_PER_MILE if units == "imperial" else 1000.0
    bar_m = unit_m * max((size for size in SCALE_BARS if size * unit_m < extent_m / 5), default=SCALE_BARS[0])
    ax.add_artist(
        AnchoredSizeBar(ax.transData, bar_m, distance_text(bar_m, units), "lower left", frameon=False)
    )
    credit = itinerary.streets.credit
    ax.text(1, 0.005, credit, transform=ax.transAxes, ha="right", fontsize=7, color=QUIET, parse_math=False)
