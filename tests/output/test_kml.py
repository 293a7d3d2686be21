"""KML, read back by lxml and by GDAL."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import lxml.html
import numpy as np
import pandas as pd
import pytest
import shapely
from lxml import etree

import cpp_gis
from cpp_gis.options.kinds import FORMATS
from cpp_gis.output import kml
from tests.output.drawn import AWKWARD, AWKWARD_ORIGINS, TOUR, block, with_loads, with_stops, zigzag

MAP = Path(__file__).parents[1] / "inputs" / "awkward-names.osm"


def folders(path):
    """The placemarks of each folder, by its name."""
    found = etree.parse(path).iterfind(".//{*}Folder")
    return {folder.findtext("{*}name"): folder.findall("{*}Placemark") for folder in found}


def names(placemarks):
    return [placemark.findtext("{*}name") for placemark in placemarks]


def points(placemark):
    return np.array([pair.split(",") for pair in placemark.findtext(".//{*}coordinates").split()], float)


def balloon(placemark):
    """The lines that a viewer shows. It must find no markup but line breaks."""
    shown = lxml.html.fragment_fromstring(placemark.findtext("{*}description"), create_parent=True)
    assert {child.tag for child in shown} <= {"br"}
    return list(shown.itertext())


@pytest.mark.parametrize("origin", [(48.0, 11.0), *AWKWARD_ORIGINS])
def test_gdal_reads_the_route_as_one_line_in_driving_order(saved, origin):
    itinerary = block(TOUR, origin=origin)
    layer = gpd.read_file(saved(itinerary, "kml") / "tour.kml", layer="Routes")
    assert layer["Name"].tolist() == ["Route 1", "Start and end"]
    lines = itinerary.passages.geometry
    junctions = [lines[0].coords[0], *(line.coords[-1] for line in lines)]
    assert shapely.get_coordinates(layer.geometry[0]) == pytest.approx(np.array(junctions), abs=1e-7)


def test_each_step_is_a_marker_where_its_instruction_applies(saved):
    folder = saved(with_loads(block(TOUR), 2, 6), "kml,csv", units="imperial")
    sheet = pd.read_csv(folder / "tour.csv")
    found = folders(folder / "tour.kml")
    assert list(found) == ["Routes", "Facilities", "Not served", "Directions"]
    assert names(found["Directions"]) == [f"{row.step}. {row.instruction}" for row in sheet.itertuples()]
    places = np.vstack([points(step) for step in found["Directions"]])
    assert places == pytest.approx(sheet[["lon", "lat"]].to_numpy(), abs=1e-7)
    assert balloon(found["Directions"][0]) == ["1. Head east on North Street", "660 ft", "serve"]
    assert balloon(found["Not served"][0]) == ["East Street", "330 ft", "No way back."]


def test_each_of_several_routes_has_its_colour_and_its_own_file(saved):
    folder = saved(block("abs", "abcda"), "kml")
    whole, second = folders(folder / "tour.kml"), folders(folder / "tour-2.kml")
    assert names(whole["Routes"]) == ["Route 1", "Start", "End", "Route 2", "Start and end"]
    assert list(whole) == ["Routes", "Not served"]
    assert list(second) == ["Routes", "Travel only", "Directions"]
    (deadhead,) = second["Travel only"]
    assert points(deadhead) == pytest.approx(points(second["Routes"][0])[:2])
    styles = etree.parse(folder / "tour.kml")
    assert styles.findtext(".//{*}Style[@id='route-1']/{*}LineStyle/{*}color") == "ffc06515"
    assert whole["Routes"][0].findtext("{*}styleUrl") == "#route-1"


@pytest.mark.parametrize("text", [*AWKWARD, "$[name] &amp; ]]> <img src=x>"])
def test_names_and_cells_stay_text(saved, text):
    itinerary = with_stops(block(TOUR, names=[text] * 5), pd.DataFrame({text: [text + "\x07"]}), [0])
    found = folders(saved(itinerary, "kml") / "tour.kml")
    assert balloon(found["Stops"][0]) == ["Stop 1", "Route 1", f"{text}: {text}"]
    assert "$[" not in found["Stops"][0].findtext("{*}description")
    assert names(found["Not served"]) == [text]


def test_a_stop_that_no_route_visits_says_why(saved):
    itinerary = with_stops(block(TOUR), pd.DataFrame({"name": ["Ann", "Bo"]}), [0, 1])
    stops = itinerary.stops.assign(route=[1, None], order=[1, None], problem=["", "Too far."])
    found = folders(saved(replace(itinerary, stops=stops), "kml") / "tour.kml")
    assert names(found["Stops"]) == ["Stop 1"]
    assert balloon(found["Not served"][0]) == ["Not visited", "Too far.", "name: Bo"]


def test_a_plan_without_routes_still_shows_what_is_not_served(saved):
    assert list(folders(saved(block(), "kml") / "tour.kml")) == ["Not served"]


def test_a_long_line_comes_in_pieces_that_join(saved):
    found = folders(saved(zigzag(3, points=5001), "kml") / "tour.kml")
    first, second = map(points, found["Routes"][:2])
    assert (len(first), len(second)) == (10_000, 5_002)
    assert first[-1].tolist() == second[0].tolist()


@pytest.mark.parametrize(("limit", "value"), [("MOST_PLACEMARKS", 9), ("MOST_BYTES", 1000)])
def test_a_file_too_large_for_my_maps_is_whole_and_warned_of(saved, caplog, monkeypatch, limit, value):
    whole = (saved(block(TOUR), "kml") / "tour.kml").read_bytes()
    assert not caplog.text
    monkeypatch.setattr(kml, limit, value)
    assert (saved(block(TOUR), "kml") / "tour.kml").read_bytes() == whole
    assert "To see all of tour.kml, use Google Earth." in caplog.text


def test_a_later_run_replaces_or_removes_the_files(saved):
    saved(block("abs", "abcda"), "kml")
    assert [path.name for path in saved(block(TOUR), "kml").glob("*.kml")] == ["tour.kml"]
    assert not list(saved(block(TOUR), "csv").glob("*.kml"))


def test_formats_keep_the_positions_that_saved_qgis_models_hold():
    assert FORMATS[:8] == ("geojson", "gpx", "html", "csv", "fit", "tcx", "gpkg", "kml")


def test_done_counts_a_folder_the_same_with_and_without_kml(tmp_path):
    first = cpp_gis.plan_tour(MAP, serve=f"name={AWKWARD[2]}")
    first.save(tmp_path / "plain", "geojson")
    first.save(tmp_path / "both", "geojson,kml")
    plain, both = (cpp_gis.plan_tour(MAP, done=tmp_path / name, passes=2) for name in ("plain", "both"))
    assert both.summary.done_m > 0
    assert (both.summary, both.warnings) == (plain.summary, plain.warnings)


def test_done_refuses_the_file_itself_whose_lines_are_not_all_served(tmp_path):
    cpp_gis.plan_tour(MAP).save(tmp_path, "kml")
    with pytest.raises(cpp_gis.InputError, match=r"tour\.geojson"):
        cpp_gis.plan_tour(MAP, done=tmp_path / "tour.kml")
