"""Choosing among the streets of a layer by its columns."""

import pytest

from cpp_gis import plan_tour
from tests.streets.sketch import at
from tests.streets.test_from_layer import layer


@pytest.mark.parametrize("cells", [[True, False, False], [True, False, None]])
@pytest.mark.parametrize("word", ["true", "TRUE"])
def test_a_column_of_truth_values(tmp_path, cells, word):
    (tmp_path / "a.json").write_text(layer("AB", "BC", "CF", required=cells).to_json())
    plan = plan_tour(tmp_path / "a.json", serve=f"required={word}")
    assert plan.summary.served_m == pytest.approx(100, abs=0.1)


def test_only_a_permit_opens_the_closed_part_of_a_street():
    town = layer("AB", "BC", name=["Elm", "Elm"], highway=["residential", "pedestrian"])
    plan = plan_tour(town, serve="name=Elm")
    assert (plan.summary.served_m, len(plan.unserved)) == (pytest.approx(100, abs=0.1), 1)
    plan = plan_tour(town, serve="name=Elm", allow="highway=pedestrian")
    assert plan.summary.served_m == pytest.approx(200, abs=0.1)


def test_nobody_stops_in_a_tunnel_of_geofabrik():
    town = layer("AB", "AD", name=["Elm", "Oak"], osm_id=[1, 2], fclass=["primary"] * 2, tunnel=["T", "F"])
    tour = plan_tour(town, serve=at(-50, 95)[::-1]).to_geodataframe()
    assert list(tour["name"][tour["serve"]]) == ["Oak"]
