"""Dumps and refills: a table or a layer of points or addresses."""

import pandas as pd
import shapely

from cpp_gis.errors import InputError
from cpp_gis.files.columns import matching_columns
from cpp_gis.files.opening import FilePath
from cpp_gis.files.points import read_sheet
from cpp_gis.options.kinds import Point

_NAME = ("name", "(site|facility|dump|refill|depot|yard)(name)?", "title", "label")


def read_facilities(source: FilePath | pd.DataFrame) -> list[tuple[str, Point | str]]:
    """List the name and the point or address of each. Of a site's outline, its middle is taken."""
    sheet = read_sheet(source)
    column = next(iter(matching_columns(sheet.rows.columns, _NAME)), None)
    names = [""] * len(sheet.rows) if column is None else sheet.rows[column].str.strip()
    sites: list[tuple[str, Point | str]] = []
    for row, name, shape, address, problem in zip(
        sheet.rows.index, names, sheet.geometry, sheet.addresses, sheet.problems, strict=True
    ):
        if problem:
            raise InputError(f"Row {row}: {problem}")
        if shape is None and address:
            text = f"{address.text} {address.number}".strip()
            sites.append((name or text, f"{text}, {address.locality}" if address.locality else text))
        elif shapely.get_dimensions(shape) == 1:
            raise InputError("It holds lines. Give a point for each site.")
        else:
            sites += [(name, (spot.y, spot.x)) for spot in shapely.point_on_surface(shapely.get_parts(shape))]
    if not sites:
        raise InputError("It holds no points.")
    return sites
