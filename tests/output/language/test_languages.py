"""Directions and device files in each language."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import fitdecode
import pandas as pd
import pytest
from lxml import etree

import cpp_gis
from cpp_gis.options.table import LANGUAGES
from cpp_gis.output.devices.course import Prompt, route_courses
from cpp_gis.output.devices.fit import NAME_BYTES
from cpp_gis.output.devices.tcx import NAME_CHARACTERS
from cpp_gis.output.directions.manoeuvres import Kind
from cpp_gis.output.directions.sheet import directions
from cpp_gis.output.language import load_language
from cpp_gis.output.text import amount_text, distance_text, duration_text
from tests.output.drawn import AWKWARD, TOUR, Street, block, draw, roundabout, with_loads, with_stops

MAP = Path(__file__).parents[2] / "inputs" / "awkward-names.osm"
WORDED = ["instruction", "work", "distance", "total_distance", "time", "total_time", "street"]


def said(itinerary, code):
    return directions(itinerary, language=load_language(code))["instruction"].tolist()


@pytest.mark.parametrize(
    ("code", "sentence"),
    [
        ("de", "Im Kreisverkehr die zweite Ausfahrt nehmen auf N Road"),
        ("es", "En la rotonda, tome la segunda salida hacia N Road"),
        ("fr", "Au rond-point, prenez la deuxième sortie sur N Road"),
        ("pt", "Na rotatória, pegue a segunda saída para N Road"),
        ("zh", "进入环岛，从第二个出口驶出，进入N Road"),
    ],
)
def test_an_exit_has_the_ordinal_of_the_language(code, sentence):
    assert said(draw(*roundabout("senws"), "SsenN"), code)[1] == sentence


def test_laps_take_the_singular_or_the_plural():
    once, twice = (draw(*roundabout("senws"), route) for route in ("SsenwseE", "SsenwsenwseE"))
    assert said(once, "fr")[1].startswith("Au rond-point, faites un tour complet, puis")
    assert said(twice, "fr")[1].startswith("Au rond-point, faites 2 tours, puis")
    assert "绕行1圈" in said(once, "zh")[1]


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("en", ["1,234.5 km", "0.4 mi", "3 h 05 min", "7.9 t", "12,500 kg"]),
        ("de", ["1.234,5 km", "0,4 mi", "3 Std. 05 Min.", "7,9 t", "12.500 kg"]),
        ("fr", ["1\u202f234,5 km", "0,4 mi", "3 h 05 min", "7,9 t", "12\u202f500 kg"]),
        ("zh", ["1,234.5公里", "0.4英里", "3小时05分", "7.9 t", "12,500 kg"]),
    ],
)
def test_numbers_are_written_as_the_language_does(code, texts):
    language = load_language(code)
    assert texts == [
        distance_text(1_234_500, "metric", language),
        distance_text(650, "imperial", language),
        duration_text(11_100, language),
        amount_text(7.9001, "t", language),
        amount_text(12_500, "kg", language),
    ]


@pytest.mark.parametrize("code", LANGUAGES)
def test_names_stay_as_they_are(code):
    names = ["{street} {0} %s", "the footpath", "north", *AWKWARD[:2]]
    sheet = directions(block(TOUR, names=names), language=load_language(code))
    assert set(sheet["street"]) == set(names)
    assert all(row.street in row.instruction for row in sheet.itertuples())


def test_unnamed_ways_are_described_and_a_namesake_is_still_another_way():
    places = {name: (100 * index, 0) for index, name in enumerate("abcd")}
    streets = [Street("ab", "Fußweg"), Street("bc", highway="footway"), Street("cd", ref="170")]
    assert said(draw(places, streets, "abcd"), "de") == [
        "Auf Fußweg Richtung Osten starten",
        "Weiter auf Fußweg",
        "Weiter auf Straße 170",
        "Ankunft am Ziel auf Straße 170",
    ]


def test_a_plan_has_a_language_that_each_method_can_override(tmp_path):
    plan = cpp_gis.plan_tour(MAP, language="es")
    spanish, english = plan.directions(), plan.directions(language="en")
    assert spanish["instruction"][0].startswith("Diríjase")
    assert english["instruction"][0].startswith("Head")
    pd.testing.assert_frame_equal(spanish.drop(columns=WORDED), english.drop(columns=WORDED))
    plan.save(tmp_path, "csv")
    assert "Diríjase" in (tmp_path / "tour.csv").read_text(encoding="utf-8")
    plan.save(tmp_path, "csv", language="pt")
    assert "Siga para o" in (tmp_path / "tour.csv").read_text(encoding="utf-8")
    with pytest.raises(cpp_gis.InputError, match="zh"):
        plan.directions(language="nl")


@pytest.mark.parametrize("kind", ["dump", "refill", "depot"])
def test_no_english_is_left_in_the_sheet_or_the_device_files(saved, kind):
    itinerary = with_loads(block(TOUR, names=["北街", "东街", "南街", "", "支路"]), 2, 5, kind=kind)
    itinerary = with_stops(itinerary, pd.DataFrame({"名": ["甲", "乙", "丙"]}), [0, 0, 3])
    folder = saved(itinerary, "csv,gpx,fit,tcx", language="zh", stage_length=250, gpx_turns="waypoints")
    texts = pd.read_csv(folder / "tour.csv")[[*WORDED, "stops"]].fillna("").to_numpy().ravel().tolist()
    for path in [*folder.rglob("*.gpx"), *folder.rglob("*.tcx")]:
        texts += [each.text for each in etree.parse(path).iter("{*}name", "{*}desc", "{*}Name", "{*}Notes")]
    for path in folder.rglob("*.fit"):
        with fitdecode.FitReader(path) as reader:
            messages = [each for each in reader if type(each) is fitdecode.FitDataMessage]
        texts += [each.get_value("name") for each in messages if each.has_field("name")]
    assert {text for text in texts if re.search("[A-Za-z]{2}", text)} == {itinerary.streets.credit}
    assert {"终点", "折返", "路线 #2", "第1段结束"} <= set(texts)


@pytest.mark.parametrize("code", LANGUAGES)
def test_the_words_of_a_label_fit_the_smallest_screen(code):
    language = load_language(code)
    course = route_courses(draw(*roundabout("senws"), "SsenN"), language)[1]
    exit_2 = course.prompts[1].manoeuvre

    def shown(**changes):
        label = Prompt(0, replace(exit_2, **changes), "").label(language).removesuffix("N Road").strip()
        return len(label) <= NAME_CHARACTERS and len(label.encode()) <= NAME_BYTES

    kinds = [Kind.ROUNDABOUT, Kind.ARRIVE, Kind.U_TURN, Kind.DEAD_END, Kind.DUMP, Kind.REFILL, Kind.DEPOT]
    assert [kind for kind in kinds if not shown(kind=kind)] == []
    assert shown(laps=1)
    name = replace(course, route=120, stage=345).name(NAME_BYTES)
    assert len(name.encode()) <= NAME_BYTES
    assert name.endswith("120 #345")


def test_an_english_tour_does_not_load_babel(tmp_path):
    code = (
        "import cpp_gis, sys; cpp_gis.plan_tour(sys.argv[1]).save(sys.argv[2]); print('babel' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code, MAP, tmp_path], capture_output=True, text=True)
    assert run.stdout.strip() == "False", run.stderr
