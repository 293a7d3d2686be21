"""Writing ``plan.json``."""

import json
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from cpp_gis.planning.document.job_record import option_values
from cpp_gis.planning.document.model import FORMAT, TYPE, PlanDocument
from cpp_gis.planning.document.records import encode
from cpp_gis.planning.itinerary import Itinerary
from cpp_gis.planning.model.network import directed_lines
from cpp_gis.streets.model import Streets


def write_document(document: PlanDocument, path: Path) -> None:
    """Write a plan, with each of its parts on a line."""
    parts = {
        "type": TYPE,
        "format": FORMAT,
        "options": document.options,
        "output": option_values(document.output),
        **encode(_without_repeated_lines(document.itinerary)),
    }
    as_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    lines = ",\n".join(f'"{name}":{as_json(part)}' for name, part in parts.items())
    path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8", errors="replace", newline="\n")


def _without_repeated_lines(itinerary: Itinerary) -> Itinerary:
    """Leave out the passages' geometry if it is that of their links."""
    passages = itinerary.passages
    lines = driven_lines(itinerary.streets, passages)
    if not shapely.equals_exact(passages.geometry.to_numpy(), lines.to_numpy()).all():
        return itinerary
    return replace(itinerary, passages=passages.drop(columns="geometry"))


def driven_lines(streets: Streets, passages: pd.DataFrame) -> gpd.GeoSeries:
    """Return the line of each passage's link, in driving direction."""
    return directed_lines(streets, passages["link"].to_numpy(np.int64), passages["forward"].to_numpy(bool))
