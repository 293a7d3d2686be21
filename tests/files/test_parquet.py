"""Parquet needs pyarrow, which is optional. With it pandas stores text differently, so CI adds it last."""

import pandas as pd
import pytest

from cpp_gis.errors import InputError
from cpp_gis.streets.read import read_streets
from tests.streets.sketch import passages
from tests.streets.test_dialects import ONE_WAY, segments

pytest.importorskip("pyarrow")


@pytest.mark.parametrize(
    "encode", [lambda layer: layer, lambda layer: layer.to_wkb(), lambda layer: layer.to_wkt()]
)
def test_overture_with_and_without_geo_metadata(tmp_path, encode):
    encode(segments("AB", "BC", access_restrictions=[[ONE_WAY], None])).to_parquet(tmp_path / "roads.parquet")
    streets = read_streets(tmp_path / "roads.parquet")
    assert (passages(streets), set(streets.links["name"])) == (["AB", "BC", "CB"], {"Elm"})


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"shapes": [b""]}, "no column named geometry"),
        ({"geometry": [b"ab"]}, "neither"),
        ({"geom": [1]}, "neither"),
    ],
)
def test_parquet_without_shapes_is_refused(tmp_path, columns, message):
    pd.DataFrame(columns).to_parquet(tmp_path / "table.parquet")
    with pytest.raises(InputError, match=message):
        read_streets(tmp_path / "table.parquet")
