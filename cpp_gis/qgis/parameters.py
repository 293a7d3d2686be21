"""The table of options as the parameters of a Processing algorithm, and their values as options again.

A widget of QGIS takes one sort of value, so an option that takes several sorts gets several parameters.
The first has the option's name in capitals, and the others add a suffix to it.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cpp_gis.errors import OptionError
from cpp_gis.options import kinds
from cpp_gis.options.option import Group, Option
from cpp_gis.options.table import OPTIONS, Options, OutputOptions

STREETS = Option(
    "streets",
    Group.WHERE,
    kinds.Kind("streets", "STREETS"),
    "The street network. Without one, the streets of the place, area or extent are downloaded.",
    common=True,
)
# The layers whose columns an option can name.
STREET_LAYER = "STREETS"
STOP_LAYER = "SERVE"
VISIT_LAYER = "VISIT"

_DEFAULTS = {
    option.name: getattr(table, name)
    for table in (Options, OutputOptions)
    for name, option in table.options().items()
}
_UNIT_HINTS = {
    "m": "in m, km, ft or mi",
    "s": "in s, min or h",
    "km/h": "in km/h or mph",
    "t": "in t, kg or lb",
}
_SELECTOR_LINES = "key=value, LAT,LON, an address or a file; one on each line"


@dataclass(frozen=True)
class Widget:
    """One way to give an option.

    Attributes
    ----------
    type
        A key of ``WIDGETS`` in ``plugin/widgets.py``, which also says what ``settings`` it takes.
    suffix, hint
        What the parameter's name and label have after the option's.
    rare
        Whether it goes under Advanced even if the option is a common one.
    means
        The option's value when this switch is on.
    """

    type: str
    suffix: str = ""
    hint: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    rare: bool = False
    means: str | None = None


@dataclass(frozen=True)
class Parameter:
    """A widget for an option."""

    option: Option
    widget: Widget

    @property
    def name(self) -> str:
        """What models, scripts and ``qgis_process`` call it."""
        return "_".join(filter(None, (self.option.name.upper(), self.widget.suffix)))

    @property
    def label(self) -> str:
        """What the dialog calls it."""
        return f"{self.option.label} ({self.widget.hint})" if self.widget.hint else self.option.label

    @property
    def is_advanced(self) -> bool:
        """Whether the dialog lists it under Advanced."""
        return self.widget.rare or not self.option.common


def _streets(_: Option) -> list[Widget]:
    return [
        Widget("layer", hint="line layer", settings={"geometry": "lines", "as_file": "OSM"}),
        Widget("file", "FILE", "OpenStreetMap or GraphML file"),
    ]


def _area(_: Option) -> list[Widget]:
    return [
        Widget("layer", hint="polygons", settings={"geometry": "polygons"}),
        Widget("extent", "EXTENT", "extent"),
    ]


def _selector(option: Option) -> list[Widget]:
    hint = "stops, lines or polygons" if option.name.upper() == STOP_LAYER else "points, lines or polygons"
    return [
        Widget("layer", hint=hint, settings={"geometry": "any"}),
        Widget("lines", "WHERE", _SELECTOR_LINES, rare=True),
    ]


def _paths(_: Option) -> list[Widget]:
    return [
        Widget("file", hint="file"),
        Widget("folder", "FOLDER", "folder"),
        Widget("layer", "LAYER", "line layer", {"geometry": "lines", "as_file": "GPX"}),
    ]


def _stops(_: Option) -> list[Widget]:
    return [
        Widget("layer", hint="points or addresses", settings={"geometry": "any"}),
        Widget("lines", "WHERE", "LAT,LON, an address or a file; one on each line", rare=True),
    ]


def _plan(_: Option) -> list[Widget]:
    return [
        Widget("file", hint="plan.json or tour.geojson"),
        Widget("folder", "FOLDER", "folder"),
        Widget("layer", "LAYER", "tour layer", {"geometry": "lines"}),
    ]


def _point(option: Option) -> list[Widget]:
    widgets = [Widget("point"), Widget("text", "ADDRESS", "address", rare=True)]
    if kinds.ANYWHERE in option.kind.placeholder:
        widgets.append(Widget("switch", "ANYWHERE", "anywhere", means=kinds.ANYWHERE))
    return widgets


def _places(_: Option) -> list[Widget]:
    return [
        Widget("point"),
        Widget("layer", "LAYER", "point layer", {"geometry": "points"}),
        Widget("lines", "ADDRESS", "addresses, one on each line", rare=True),
    ]


def _column(option: Option) -> list[Widget]:
    return [Widget("column", settings={"layer": STREET_LAYER if option.group is Group.LAYER else STOP_LAYER})]


def _column_or_count(_: Option) -> list[Widget]:
    return [
        Widget("text"),
        Widget("column", "STREET_COLUMN", "column of the streets", {"layer": STREET_LAYER}),
    ]


def _column_or_amount(option: Option) -> list[Widget]:
    of_stops = Widget("column", "STOP_COLUMN", "column of the stops", {"layer": STOP_LAYER})
    of_visits = Widget("column", "VISIT_COLUMN", "column of the points to visit", {"layer": VISIT_LAYER})
    return [*_column_or_count(option), of_stops, of_visits]


def _text(option: Option) -> list[Widget]:
    form = option.kind.placeholder.replace("|", " or ")
    return [Widget("lines" if option.kind.many else "text", hint=form.lower() if form.isalpha() else form)]


def _choice(option: Option) -> list[Widget]:
    settings = {"choices": option.kind.choices, "default": _DEFAULTS.get(option.name)}
    return [Widget("choices" if option.kind.many else "choice", settings=settings)]


WIDGETS_OF_KIND: dict[str, Callable[[Option], list[Widget]]] = {
    "streets": _streets,
    "area": _area,
    "selector": _selector,
    "stops": _stops,
    "path": _paths,
    "plan": _plan,
    "point": _point,
    "places": _places,
    "table": lambda _: [Widget("table", hint="table or points", settings={"points_as": "start"})],
    "column": _column,
    "column or count": _column_or_count,
    "column or amount": _column_or_amount,
    "column of stops or streets": _column_or_amount,
    "choice": _choice,
    "switch": lambda _: [Widget("switch")],
    "whole number": lambda _: [Widget("whole number")],
    "quantity": lambda option: [Widget("text", hint=_UNIT_HINTS.get(option.kind.unit, "with its unit"))],
    "text": _text,
}


def parameters() -> list[Parameter]:
    """List the algorithm's inputs, in the order of the dialog."""
    options = sorted((STREETS, *OPTIONS.values()), key=lambda option: list(Group).index(option.group))
    return [
        Parameter(option, widget)
        for option in options
        for widget in WIDGETS_OF_KIND[option.kind.name](option)
    ]


def given_options(values: Mapping[str, Any], shown_as: Mapping[str, str]) -> dict[str, Any]:
    """Turn the values of the parameters that are filled in into those of options, by name.

    ``shown_as`` has what a message should call each parameter.
    """
    known = {parameter.name: parameter for parameter in parameters()}
    if unknown := [shown_as[name] for name in values if name not in known]:
        raise OptionError(
            f"This installation of cpp-gis is older than the plugin, and lacks {', '.join(unknown)}. "
            "Upgrade it, or leave that empty."
        )
    filled: dict[str, list[Parameter]] = defaultdict(list)
    for name in values:
        filled[known[name].option.name].append(known[name])

    given: dict[str, Any] = {}
    for name, ways in filled.items():
        found = [way.widget.means or values[way.name] for way in ways]
        if ways[0].option.kind.many:
            given[name] = [
                item for value in found for item in (value if isinstance(value, list) else [value])
            ]
        elif len(ways) > 1:
            raise OptionError(f"Give only one of {' and '.join(shown_as[way.name] for way in ways)}.")
        else:
            given[name] = found[0]
    return given


def spelling(values: Mapping[str, Any], shown_as: Mapping[str, str]) -> Callable[[str, object], str]:
    """Return how messages write an option: as the parameter that is filled in, or that takes the value."""

    def spell(name: str, value: object) -> str:
        ways = [parameter for parameter in parameters() if parameter.option.name == name]
        if value is None or value is True:
            fitting, equals = [way for way in ways if way.name in values], ""
        elif kinds.is_point(str(value)) and (fitting := [way for way in ways if way.widget.type == "point"]):
            lat, lon = str(value).split(",")
            equals = f" = {lon},{lat} [EPSG:4326]"
        else:
            fitting, equals = [way for way in ways if way.widget.type in ("text", "lines")], f" = {value}"
        chosen = fitting[0].name if fitting else name.upper()
        return shown_as.get(chosen, chosen) + equals

    return spell
