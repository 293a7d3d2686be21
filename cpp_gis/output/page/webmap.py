"""The map: one folium page that needs no network. Its scripts are in ``modules/`` and ``static/``."""

import base64
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
from branca.element import Element, Figure
from xstatic.pkg import jquery, leaflet

from cpp_gis.options.table import OSM_TILES, OutputOptions
from cpp_gis.output.language import Language, load_language
from cpp_gis.output.language.markup import translated_markup
from cpp_gis.output.page.data import page_data
from cpp_gis.output.page.scripts import import_map, module_name
from cpp_gis.output.scene import scene_of
from cpp_gis.planning.itinerary import Itinerary

# The Mercator map of the web ends at 85 degrees.
POLAR_LATITUDE = 84.0
NOTEBOOK_HEIGHT = "640px"
_PAGE = files("cpp_gis.output.page") / "static"
_LEAFLET = Path(leaflet.BASE_DIR)


def build_map(itinerary: Itinerary, options: OutputOptions) -> folium.Map:
    """Return the map, to which more layers can be added."""
    scene = scene_of(itinerary)
    centre = [scene.plane.lat, scene.plane.lon]
    polar = abs(scene.plane.lat) > POLAR_LATITUDE
    language = load_language(options.language)
    data = page_data(itinerary, scene, options.units, language)
    data["tiles"] = (
        None if polar or not options.tiles else {"url": options.tiles, "osm": options.tiles == OSM_TILES}
    )

    tour_map = _OfflineMap(centre, tiles=None, crs="Polar" if polar else "EPSG3857", zoom_snap=0.125)
    figure = _figure(tour_map)
    figure.title, figure.height = data["headline"], NOTEBOOK_HEIGHT
    if polar:
        figure.header.add_child(_script(f"{_asset('polar.js')}\nL.CRS.Polar = polarCrs(...{centre});"))
    _TourPage(data, language).add_to(tour_map)
    return tour_map


class _Verbatim(Element):
    """Text that goes into the page as it is. A plain Element would run it as a Jinja template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _OfflineMap(folium.Map):
    """A map that holds Leaflet itself, and loads folium's other files only for layers that need them."""

    def __init__(self, location: list[float], **options: Any) -> None:
        super().__init__(location, **options)
        self.default_js, self.default_css, self.glyphicons_css = [], [], ""
        header = _figure(self).header
        header.add_child(_Verbatim('<link rel="icon" href="data:,">'))
        header.add_child(_Verbatim(f"<style>{_leaflet_style()}</style>"), name="leaflet_css")
        header.add_child(_script(_leaflet_script()), name="leaflet")

    def get_name(self) -> str:
        # Not a random one, so that the same plan gives the same file.
        return "tour_map"

    def render(self, **kwargs: Any) -> str:
        added = [element for element in _descendants(self) if not isinstance(element, _TourPage)]
        if added:  # folium's popups are built with jQuery
            source = Path(jquery.BASE_DIR, "jquery.min.js").read_text(encoding="utf-8")
            _figure(self).header.add_child(_script(source), name="jquery")
        if any(isinstance(element, folium.Icon) for element in added):
            self.glyphicons_css = folium.Map.glyphicons_css
            for name, url in folium.Map.default_js:
                if name.startswith("awesome"):
                    self.add_js_link(name, url)
            for name, url in folium.Map.default_css:
                if name.startswith(("awesome", "glyphicons")):
                    self.add_css_link(name, url)
        super().render(**kwargs)  # type: ignore[no-untyped-call]
        return ""


class _TourPage(Element):
    """The tour's layer, with the panel and the player around the map."""

    def __init__(self, data: dict[str, Any], language: Language) -> None:
        super().__init__()
        self.body = "".join(
            [
                translated_markup(_asset("page.html"), language),
                _json_element("tour-language", language.for_scripts()),
                _json_element("tour-data", data),
            ]
        )

    def render(self, **kwargs: Any) -> str:
        figure = _figure(self)
        style = "".join(_asset(f"{name}.css") for name in ("page", "follow", "night", "print"))
        # A module runs after all of folium's code, and must not undo a view that the user has set there.
        is_fitted = any(
            isinstance(each, folium.FitBounds | folium.FitOverlays) for each in _descendants(figure)
        )
        start = (
            f'<script type="module">import {{ showTour }} from "{module_name("page.js")}";\n'
            f"window.cppGis = showTour(tour_map, {json.dumps({'keepsView': is_fitted})});</script>"
        )
        figure.header.add_child(_Verbatim(f"<style>{style}</style>"), name="tour_style")
        figure.header.add_child(_Verbatim(import_map()), name="tour_modules")
        figure.html.add_child(_Verbatim(self.body + start), name="tour_page")
        return ""


def _json_element(name: str, value: object) -> str:
    # With no "<" left in it, no name can end the element that holds the data.
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")
    return f'<script type="application/json" id="{name}">{text}</script>'


def _figure(element: Element) -> Figure:
    figure = element.get_root()
    assert isinstance(figure, Figure)
    return figure


def _descendants(element: Element) -> list[Element]:
    return [found for child in element._children.values() for found in (child, *_descendants(child))]


def _asset(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _script(code: str) -> _Verbatim:
    return _Verbatim(f"<script>{code}</script>")


def _leaflet_style() -> str:
    style = (_LEAFLET / "leaflet.css").read_text(encoding="utf-8")
    return re.sub(r"url\(images/([\w.-]+)\)", lambda match: f"url({_image(match[1])})", style)


def _leaflet_script() -> str:
    code = (_LEAFLET / "leaflet.js").read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]
    icon = _image("marker-icon-2x.png")
    marker = {"iconUrl": icon, "iconRetinaUrl": icon, "shadowUrl": _image("marker-shadow.png")}
    return f'{code}\nL.Icon.Default.imagePath = "";\nL.Icon.Default.mergeOptions({json.dumps(marker)});'


def _image(name: str) -> str:
    return "data:image/png;base64," + base64.b64encode((_LEAFLET / "images" / name).read_bytes()).decode()
