"""What to write, and how."""

from collections.abc import Iterable
from dataclasses import dataclass

from cpp_gis.errors import InputError

FORMATS = ("geojson", "gpx", "html", "csv", "fit", "tcx", "gpkg")
DEFAULT_FORMATS = FORMATS[:4]
DEVICE_FORMATS = ("gpx", "fit", "tcx")
UNITS = ("metric", "imperial")
GPX_TURNS = ("none", "osmand", "waypoints")
OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
# Less than this is a number that lacks its unit: it would give a file for each passage.
SHORTEST_STAGE_M = 100.0


@dataclass(frozen=True, init=False)
class OutputOptions:
    """The checked options of the written files.

    Attributes
    ----------
    formats
        Some of `FORMATS`, given as a list or as text with commas.
    units
        ``"metric"`` or ``"imperial"``, for text that people read.
    stage_length_m
        Also cut each route into stages of at most this many metres.
    gpx_turns
        How GPX files carry the turns: ``"none"``, ``"osmand"`` or ``"waypoints"``.
    tiles
        The URL template of the map's optional background. Given as None it is OpenStreetMap's;
        given as ``"none"`` it is empty, and the map offers no background.
    """

    formats: tuple[str, ...]
    units: str
    stage_length_m: float | None
    gpx_turns: str
    tiles: str

    def __init__(
        self,
        formats: str | Iterable[str] | None = None,
        units: str = "metric",
        stage_length_m: float | None = None,
        gpx_turns: str | None = None,
        tiles: str | None = None,
    ) -> None:
        vars(self).update(
            formats=_formats(DEFAULT_FORMATS if formats is None else formats),
            units=_one_of(UNITS, units, "system of units"),
            stage_length_m=stage_length_m,
            gpx_turns=_one_of(GPX_TURNS, gpx_turns or "none", "kind of GPX turns"),
            tiles=_tile_url(OSM_TILES if tiles is None else tiles),
        )
        if self.gpx_turns != "none" and "gpx" not in self.formats:
            raise InputError("GPX turns need a GPX file: add gpx to --format.")
        if stage_length_m is not None and not self.device_formats:
            raise InputError("Stages are files for a device: add gpx, fit or tcx to --format.")
        if stage_length_m is not None and not stage_length_m >= SHORTEST_STAGE_M:
            raise InputError(
                f"A stage of {stage_length_m:g} m is too short. Give --stage-length a unit, as in 10km."
            )

    @property
    def device_formats(self) -> tuple[str, ...]:
        """The formats that are written once for each route and stage."""
        return tuple(name for name in self.formats if name in DEVICE_FORMATS)


def _one_of(choices: tuple[str, ...], value: str, what: str) -> str:
    choice = str(value).strip().lower()
    if choice not in choices:
        raise InputError(f"{value!r} is not a known {what}. Choose from {', '.join(choices)}.")
    return choice


def _formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    listed = formats if isinstance(formats, str) else ",".join(map(str, formats))
    chosen = {_one_of(FORMATS, name.lstrip("."), "format") for name in listed.replace(",", " ").split()}
    return tuple(name for name in FORMATS if name in chosen)


def _tile_url(tiles: str) -> str:
    if tiles.strip().lower() in ("", "none"):
        return ""
    if not all(part in tiles for part in ("{z}", "{x}", "y}")):  # {-y} counts rows from the south
        raise InputError(f"{tiles!r} is not a tile URL. Give one with {{z}}, {{x}} and {{y}} in it, or none.")
    return tiles
