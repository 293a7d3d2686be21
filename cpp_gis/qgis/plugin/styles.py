"""How the result layers look: as on the web map, whose colours the installation sends. Sizes are in mm."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

# Passages keep to the right of their street, deadhead further out, so that repeated passes all show.
SERVE_OFFSET, DEADHEAD_OFFSET = 0.5, 1.5
DASHES = {"use_custom_dash": "1", "customdash": "1.4;1", "capstyle": "flat"}
DOTS = {"use_custom_dash": "1", "customdash": "0.01;1.6", "capstyle": "round"}
# Beyond 1:15,000 the lines of neighbouring streets would run together at their full width and offset.
SHRINKING = "clamp(0.35, 15000 / @map_scale, 1)"
# A passage shorter than this on the map would be all arrow.
ARROW_FROM_MM = 6
# From 1:5,000 a block of 100 m has room for the numbers at its corners. From afar every tenth shows.
# A scale that QGIS displays as 5,000 may be a fraction more.
ALL_STEPS_WITHIN_SCALE = 5001
IS_MILESTONE = '"step" = 1 OR "step" % 10 = 0'
# By kind: the legend's text, and the shape with its angle, as in plot().
FACILITIES = {
    "dump": ("Dump", "equilateral_triangle", "180"),
    "refill": ("Refill point", "equilateral_triangle", "0"),
    "depot": ("Depot", "diamond", "0"),
}


def style_tour(layer: Any, colours: dict[str, Any]) -> None:
    """Give each route, or each trip of the only one, its colour and arrows, and dash its deadhead."""
    rule = QgsRuleBasedRenderer.Rule
    root = rule(None)
    only_visits = colours.get("only_visits", [False] * len(colours["routes"]))
    for number, title, serve, deadhead, is_all_solid in zip(
        _part_numbers(colours), colours["titles"], colours["routes"], colours["deadhead"], only_visits
    ):
        route = rule(None, filterExp=f'"{colours["column"]}" = {number}', label=title)
        solid = _passage(serve, line_width="0.8", offset=str(SERVE_OFFSET), capstyle="round")
        dashed = _passage(deadhead, line_width="0.45", offset=str(DEADHEAD_OFFSET), **DASHES)
        if is_all_solid:  # there is no service to tell deadhead from
            route.setSymbol(solid)
        else:
            route.appendChild(rule(solid, filterExp='"serve"', label="Served"))
            route.appendChild(rule(dashed, filterExp='NOT "serve"', label="Deadhead"))
        root.appendChild(route)
    layer.setRenderer(QgsRuleBasedRenderer(root))


def style_directions(layer: Any, colours: dict[str, Any]) -> None:
    """Number the steps, in ovals."""
    _mark_by_route(layer, colours, name="circle", size="1.2", outline_style="no")
    labels = _numbers("step", colours, corner_radius=1.5)
    shown = f"{IS_MILESTONE} OR @map_scale <= {ALL_STEPS_WITHIN_SCALE}"
    _compute(labels, QgsPalLayerSettings.Property.Show, shown)
    _compute(labels, QgsPalLayerSettings.Property.Priority, f"if({IS_MILESTONE}, 8, 5)")
    _label(layer, labels)


def style_stops(layer: Any, colours: dict[str, Any]) -> None:
    """Number the stops, in boxes. One that is not visited has the colour of unserved streets."""
    _mark_by_route(layer, colours, name="square", size="2.4", outline_color="white")
    labels = _numbers("order", colours, corner_radius=0)
    labels.priority = 10
    _label(layer, labels)


def style_unserved(layer: Any, colours: dict[str, Any]) -> None:
    """Dot the streets, and give their reason in the legend and beside them."""
    dotted = {"line_color": colours["unserved"], "line_width": "1", **DOTS}
    reasons = sorted(layer.uniqueValues(layer.fields().lookupField("reason")))
    categories = [QgsRendererCategory(why, QgsLineSymbol.createSimple(dotted), why) for why in reasons]
    layer.setRenderer(QgsCategorizedSymbolRenderer("reason", categories))
    labels = QgsPalLayerSettings()
    labels.fieldName = "reason"
    labels.placement = QgsPalLayerSettings.Placement.Horizontal
    labels.autoWrapLength = 24
    labels.priority = 2
    labels.scaleVisibility, labels.minimumScale = True, ALL_STEPS_WITHIN_SCALE
    labels.setFormat(_with_halo(_text(colours["unserved"])))
    _label(layer, labels)


def style_facilities(layer: Any, colours: dict[str, Any]) -> None:
    """Give each kind of facility its shape, and each facility its name."""
    categories = []
    for kind in sorted(layer.uniqueValues(layer.fields().lookupField("kind"))):
        text, shape, angle = FACILITIES[kind]
        marker = {"name": shape, "angle": angle, "size": "7", "color": colours["facility"]}
        symbol = QgsMarkerSymbol.createSimple({**marker, "outline_color": "white", "outline_width": "0.5"})
        categories.append(QgsRendererCategory(kind, symbol, text))
    layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.dist, labels.priority = "name", 3, 10
    labels.setFormat(_with_halo(_text(colours["facility"], size=10)))
    _label(layer, labels)


def _passage(colour: str, **line: str) -> Any:
    symbol = QgsLineSymbol.createSimple({"line_color": colour, "joinstyle": "round", **line})
    keys = QgsSymbolLayer.Property
    arrows = QgsMarkerLineSymbolLayer.create({"placement": "centralpoint", "offset": line["offset"]})
    head = {"name": "arrowhead", "size": "2.4", "outline_color": colour, "outline_width": "0.45"}
    arrows.setSubSymbol(QgsMarkerSymbol.createSimple(head))
    has_room = QgsProperty.fromExpression(f'"length_m" * 1000 / @map_scale >= {ARROW_FROM_MM}')
    arrows.setDataDefinedProperty(keys.PropertyLayerEnabled, has_room)
    symbol.appendSymbolLayer(arrows)
    for key, size in ((keys.PropertyStrokeWidth, line["line_width"]), (keys.PropertyOffset, line["offset"])):
        for part in symbol.symbolLayers():
            part.setDataDefinedProperty(key, QgsProperty.fromExpression(f"{size} * {SHRINKING}"))
    return symbol


def _part_numbers(colours: dict[str, Any]) -> list[int]:
    """An older installation sends none, and its routes count from 1 without a gap."""
    return list(colours.get("numbers", range(1, len(colours["routes"]) + 1)))


def _route_colour(colours: dict[str, Any]) -> str:
    by_number = [(0, colours["unserved"]), *zip(_part_numbers(colours), colours["routes"])]
    listed = ", ".join(f"'{number}', '{colour}'" for number, colour in by_number)
    return f'map_get(map({listed}), to_string(to_int(coalesce("{colours["column"]}", 0))))'


def _mark_by_route(layer: Any, colours: dict[str, Any], **marker: str) -> None:
    symbol = QgsMarkerSymbol.createSimple({"color": "#444444", **marker})
    colour = QgsProperty.fromExpression(_route_colour(colours))
    symbol.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillColor, colour)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _numbers(field: str, colours: dict[str, Any], corner_radius: float) -> Any:
    badge = QgsTextBackgroundSettings()
    badge.setEnabled(True)
    badge.setRadii(QSizeF(corner_radius, corner_radius))
    badge.setStrokeWidth(0.3)
    text = _text("#222222")
    text.setBackground(badge)
    labels = QgsPalLayerSettings()
    # QGIS keeps only the text of labels apart, so spaces make the badge's margin.
    labels.fieldName, labels.isExpression = f'char(160) || "{field}" || char(160)', True
    labels.dist = 1.2
    labels.setFormat(text)
    _compute(labels, QgsPalLayerSettings.Property.ShapeStrokeColor, _route_colour(colours))
    return labels


def _text(colour: str, size: float = 8) -> Any:
    text = QgsTextFormat()
    text.setSize(size)
    text.setColor(QColor(colour))
    return text


def _with_halo(text: Any) -> Any:
    halo = text.buffer()
    halo.setEnabled(True)
    text.setBuffer(halo)
    return text


def _compute(labels: Any, key: Any, expression: str) -> None:
    labels.dataDefinedProperties().setProperty(key, QgsProperty.fromExpression(expression))


def _label(layer: Any, labels: Any) -> None:
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
