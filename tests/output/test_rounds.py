"""Routes that only visit stops, and kept plans, in the files and the picture."""

import geopandas as gpd
import pytest

from cpp_gis.output.scene import figures
from tests.output.rounds import changed_round, changed_streets, plan_round
from tests.output.test_kml import balloon, folders
from tests.output.test_picture import drawn, legend


def test_steps_say_where_they_visit_and_after_which_stop_to_turn(tmp_path):
    steps = plan_round(tmp_path).directions()
    assert steps["work"].tolist() == ["visit", "visit", "travel", "visit", "visit", "travel", ""]
    assert steps["instruction"][2] == "Make a U-turn after stop 2"


def test_a_round_is_told_in_stops_and_drawn_solid(tmp_path):
    plan = plan_round(tmp_path)
    assert figures(plan.summary, "metric", stops=plan.stops) == {"stops visited": "4", "not visited": "0"}
    assert legend(drawn(plan._itinerary)) == {"Route", "Start", "Stop"}
    plan.save(tmp_path / "tour", "kml")
    found = folders(tmp_path / "tour" / "tour.kml")
    assert list(found) == ["Routes", "Stops", "Directions"]
    assert balloon(found["Directions"][0])[1:] == ["400 m", "stop 1"]


def test_beside_service_the_way_to_a_stop_is_deadhead(tmp_path):
    plan = plan_round(tmp_path, serve="name=DA")
    assert figures(plan.summary, "metric", stops=plan.stops)["served"] == "200 m"
    assert {"Served", "Deadhead"} <= legend(drawn(plan._itinerary))


def test_a_stop_far_away_takes_no_room_from_the_picture(tmp_path):
    itinerary = plan_round(tmp_path)._itinerary
    points = itinerary.stop_points
    points.iloc[-1] = points.translate(0, 0.3).iloc[-1]
    ax = drawn(itinerary)
    assert ax.get_tightbbox().height < ax.figure.bbox.height


def test_routes_keep_their_numbers_in_every_file(tmp_path):
    plan = changed_round(tmp_path)
    paths = plan.save(tmp_path / "tour", "csv,gpx,tcx,fit,kml")
    names = {path.name for path in paths if path.name.startswith("tour-")}
    assert names == {f"tour-{n}.{suffix}" for n in (7, 12) for suffix in ("csv", "gpx", "tcx", "fit", "kml")}
    assert {"Route 7", "Route 12"} <= legend(drawn(plan._itinerary))


def test_the_geopackage_has_the_stops_that_changed_and_can_be_kept(tmp_path):
    changed_round(tmp_path).save(tmp_path / "tour", "gpkg")
    path = tmp_path / "tour" / "tour.gpkg"
    stops = gpd.read_file(path, layer="changed_stops").fillna({"from_route": 0, "to_route": 0})
    rows = stops.sort_values("name")[["change", "from_route", "to_route"]].to_numpy().tolist()
    assert rows == [["moved", 7, 12], ["gone", 12, 0], ["new", 0, 12]]
    assert set(stops.geom_type) == {"Point"}
    assert plan_round(tmp_path, ["P1", "P2", "P4"], [7, 12, 12], keep=path).changes.empty


def test_the_geopackage_has_the_streets_that_changed(tmp_path):
    changed_streets(tmp_path).save(tmp_path / "tour", "gpkg")
    streets = gpd.read_file(tmp_path / "tour" / "tour.gpkg", layer="changed_streets").set_index("name")
    assert streets["change"].to_dict() == {"BS": "new", "BC": "gone"}
    assert streets.to_crs(32632).length.to_dict() == pytest.approx({"BS": 600, "BC": 200}, abs=1)
