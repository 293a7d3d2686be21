import dataclasses
import json
import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import cpp_gis
from cpp_gis.planning.document import columns
from cpp_gis.planning.document.model import NOT_STORED
from cpp_gis.planning.itinerary import Itinerary
from tests.document.conftest import NOTES, draw_town


def assert_same(opened, original, where="itinerary"):
    """Compare every field at every depth, to the last bit."""
    if dataclasses.is_dataclass(original):
        assert type(opened) is type(original), where
        for field in dataclasses.fields(original):
            if field.name not in NOT_STORED.get(type(original), ()):
                assert_same(
                    getattr(opened, field.name), getattr(original, field.name), f"{where}.{field.name}"
                )
    elif isinstance(original, pd.DataFrame):
        assert (type(opened), list(opened)) == (type(original), list(original)), where
        for name in original:
            assert_same(opened[name], original[name], f"{where}.{name}")
    elif isinstance(original, gpd.GeoSeries):
        assert opened.crs == original.crs, where
        assert opened.to_wkb().to_dict() == original.to_wkb().to_dict(), where
    elif isinstance(original, pd.Series):
        pd.testing.assert_series_equal(opened, original, check_exact=True, check_index_type=False, obj=where)
    elif isinstance(original, np.ndarray):
        np.testing.assert_array_equal(opened, original, strict=True, err_msg=where)
    else:
        assert opened == original, where


def reopened(plan, folder):
    plan.save(folder, "geojson")
    opened = cpp_gis.load_plan(folder)
    assert_same(opened._itinerary, plan._itinerary)
    return opened


def test_every_field_of_the_itinerary_is_stored(stored_round):
    """If a new field fails this, let `plan_round` fill it, and say in docs/outputs/plan.md what it holds."""
    plan, folder = stored_round
    assert_same(cpp_gis.load_plan(folder)._itinerary, plan._itinerary)
    manual = (Path(__file__).parents[2] / "docs/outputs/plan.md").read_text(encoding="utf-8")
    for field in dataclasses.fields(Itinerary):
        value = getattr(plan._itinerary, field.name)
        assert value is not None and not (isinstance(value, tuple) and not value), (
            f"{field.name} is not tried"
        )
        assert f"`{field.name}`" in manual


def test_an_opened_plan_has_all_its_methods(stored_round):
    plan, folder = stored_round
    opened = cpp_gis.load_plan(folder / "plan.json")
    assert (opened.summary, opened.warnings, repr(opened)) == (plan.summary, plan.warnings, repr(plan))
    assert_same(opened.to_geodataframe(), plan.to_geodataframe())
    assert_same(opened.directions(units="imperial"), plan.directions(units="imperial"))
    assert_same(opened.unserved, plan.unserved)
    assert sorted(opened.stops["note"]) == sorted(NOTES)
    assert "Van" in opened.explore().get_root().render()
    assert opened.plot().has_data()


def test_it_records_the_options_but_no_folder_of_the_user(stored_round):
    _, folder = stored_round
    text = (folder / "plan.json").read_text(encoding="utf-8")
    stored = json.loads(text)
    assert folder.parent.name not in text
    assert any(warning.startswith("vans.csv: ") for warning in stored["warnings"])
    assert stored["format"] == 3
    assert (
        stored["options"].items()
        >= {
            "streets": "town.osm",
            "serve": ["stops.csv", "name=CF"],
            "area": {"given_as": "Polygon"},
            "stop_time": 60,
        }.items()
    )
    assert "seed" not in stored["options"]


def test_a_plan_without_routes_opens(tmp_path):
    town = draw_town(tmp_path)
    plan = cpp_gis.plan_tour(town.path, serve="name=BC")
    empty = cpp_gis.plan_tour(town.path, serve="name=BC", done=plan.to_geodataframe(), u_turn_penalty="inf")
    assert reopened(empty, tmp_path / "tour").summary.routes == ()


def test_a_plan_of_a_real_map_with_addresses_opens(tmp_path):
    parcels = cpp_gis.sample_path().with_name("parcels.csv")
    plan = cpp_gis.plan_tour(cpp_gis.sample_path(), serve=parcels, start="Siltavuorenranta 18", time_limit=0)
    reopened(plan, tmp_path)


def test_a_plan_of_a_layer_keeps_its_defaults_but_not_the_layers_columns(tmp_path):
    lines = [shapely.LineString([(1e5, 5e6), (1e5 + 100, 5e6 + y), (1e5 + 200, 5e6)]) for y in (-50, 50)]
    layer = gpd.GeoDataFrame({"owner": ["Confidential", "Confidential"]}, geometry=lines, crs=32632)
    opened = reopened(cpp_gis.plan_tour(layer, units="imperial"), tmp_path)
    assert " mi" in repr(opened) or " ft" in repr(opened)
    assert "Confidential" not in (tmp_path / "plan.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "column",
    [
        pd.Series([0.1, math.nan, math.inf, -math.inf, 5e-324] * 3),
        pd.Series([2**62, None], dtype="Int64"),
        pd.Series(["a", None, "a", "a"]),
        pd.Series([1, True, 1.0, "1", None, math.nan, (1, "a")] * 3, dtype=object),
        pd.Series([], dtype=bool),
        gpd.GeoSeries(
            [shapely.Point(1 / 3, 1e-17), None, shapely.Point(), shapely.box(0, 0, 1, 1)], crs=4326
        ),
    ],
)
def test_a_column_comes_back_as_it_was(column):
    text = json.dumps(columns.encode_column(column), allow_nan=False)
    opened = columns.decode_column(json.loads(text), "column")
    assert_same(opened, column)
    assert list(map(type, opened)) == list(map(type, column))
