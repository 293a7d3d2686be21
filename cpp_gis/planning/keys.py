"""Keys: what tells a stop from all others, also in another run.

A stop's key is ``PLACE/CELLS`` or ``PLACE/CELLS/ID``. The last two parts are digests, so that a tour can be
passed on without the customers' data. Identical rows share a key.
"""

import hashlib
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from cpp_gis.arrays import Floats
from cpp_gis.files.columns import cell_text, matching_columns, plain_name
from cpp_gis.files.geodesy import Geometries

# In every release, the columns that stops.csv adds to the user's own begin with these.
FIRST_ADDED_COLUMNS = ("route", "order", "problem")
# What a user's column is called in stops.csv if its own name is taken.
RENAMED = "original_"

# A customer's number is not among these: one customer may get a new parcel every day.
_ID_COLUMNS = (
    "(stop|parcel|package|shipment|delivery|job|task|order|consignment|tracking)(id|no|nr|number|code|ref)",
    "id|uuid|guid",
    "parcel|package|shipment|consignment|tracking|barcode|reference|stop",
    "(paket|sendung|sendungs|auftrag|auftrags)(id|nr|nummer)?|colis|pedido|envio|encomenda",
)
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_STOP_KEY = re.compile(r"(?:(-?\d+\.\d+),(-?\d+\.\d+))?/([0-9a-f]*)(?:/([0-9a-f]+))?")
_DIGEST_BYTES = 5


class StopKey(NamedTuple):
    """The parts of a stop's key. The place is NaN, and a digest empty, where the stop has none."""

    lon: float
    lat: float
    cells: str
    id: str

    def __str__(self) -> str:
        place = "" if np.isnan(self.lon) else _place_text(self.lon, self.lat)
        return f"{place}/{self.cells}/{self.id}" if self.id else f"{place}/{self.cells}"

    @classmethod
    def parse(cls, text: str) -> "StopKey | None":
        """Read a key. Return None for any other text."""
        found = _STOP_KEY.fullmatch(text)
        if found is None:
            return None
        lat, lon, cells, identifier = found.groups()
        return cls(float(lon or "nan"), float(lat or "nan"), cells, identifier or "")


def stop_keys(cells: pd.DataFrame, places: Floats) -> list[StopKey]:
    """Return the key of each stop, given its `own_cells` and its longitude and latitude."""
    rows = cells[sorted(cells.columns)]
    digests = [
        _digest(f"{name}={cell}" for name, cell in zip(rows.columns, row, strict=True) if cell)
        for row in rows.to_numpy(object)
    ]
    ids = [""] * len(cells)
    if id_columns := matching_columns(rows.columns, _ID_COLUMNS):
        ids = [_digest([cell]) if cell else "" for cell in rows[id_columns[0]]]
    return [
        StopKey(lon, lat, digest, identifier)
        for (lon, lat), digest, identifier in zip(places.tolist(), digests, ids, strict=True)
    ]


def own_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the user's own columns, with names and cells in a form that survives a spreadsheet.

    What planning added is left out, also from a sheet that was planned several times.
    """
    names = [re.sub(f"^({RENAMED})+", "", str(name)) for name in rows.columns]
    added = (at for at in range(len(names)) if tuple(names[at : at + 3]) == FIRST_ADDED_COLUMNS)
    columns: dict[str, list[str]] = {}
    for position in range(next(added, len(names))):
        name = plain_name(names[position])
        while name in columns:
            name += "_"
        columns[name] = [_plain_cell(cell_text(cell)) for cell in rows.iloc[:, position].tolist()]
    return pd.DataFrame(columns, pd.RangeIndex(len(rows)), dtype=object)


def places_of(points: Geometries) -> Floats:
    """Return the longitude and latitude of each point, or NaN where there is none."""
    return np.asarray(shapely.bounds(points)[:, :2])


def _place_text(lon: float, lat: float) -> str:
    return f"{lat:.7f},{lon:.7f}"


@lru_cache(maxsize=4096)
def _plain_cell(cell: str) -> str:
    # The apostrophe is what keeps a spreadsheet from running the cell as a formula.
    text = " ".join(cell.lstrip("'").split()).casefold()
    if _NUMBER.fullmatch(text):
        number = f"{Decimal(text.replace(',', '.')):f}"
        return number.rstrip("0").rstrip(".") if "." in number else number
    return text


def _digest(texts: Iterable[str]) -> str:
    joined = "\n".join(texts).encode(errors="replace")
    return hashlib.blake2s(joined, digest_size=_DIGEST_BYTES).hexdigest() if joined else ""
