"""Why a street or stop is left out, in other languages."""

from pathlib import Path

import pandas as pd
import pytest

import cpp_gis
from cpp_gis.output.language import extract, load_language
from cpp_gis.output.language.reasons import REASONS, reason_text

GERMAN = load_language("de")


def test_the_reasons_of_a_real_plan_are_translated_on_its_page(tmp_path):
    addresses = ["Bulevardi 7", "Bulevardi 999", "Bulevardix Qwerty 1", "Annankatu 16", ""]
    pd.DataFrame({"parcel": list("ABCDE"), "address": addresses}).to_csv(tmp_path / "stops.csv", index=False)
    streets = cpp_gis.sample_path("helsinki")
    plan = cpp_gis.plan_tour(streets, serve=tmp_path / "stops.csv", avoid="name=Annankatu", time_limit=0)
    problems = set(plan.stops["problem"]) - {""}
    assert len(problems) == 4
    page = plan.explore(language="de").get_root().render()
    assert [problem for problem in problems if reason_text(problem, GERMAN) == problem] == []
    assert "Die Karte kennt in Bulevardi keine Nummer 999." in page


def test_a_street_that_is_cut_off_says_why_in_the_kml(tmp_path):
    plan = cpp_gis.plan_tour(Path(__file__).parents[2] / "inputs" / "no-way-back.osm")
    plan.save(tmp_path, "kml", language="de")
    assert "Einbahnstraßen lassen keinen Weg" in (tmp_path / "tour.kml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("reason", "text"),
    [
        ("The map has no house numbers in St. {x} Rd.", "Die Karte kennt in St. {x} Rd keine Hausnummern."),
        ("A reason of a later release.", "A reason of a later release."),
    ],
)
def test_names_and_unknown_reasons_stay_as_they_are(reason, text):
    assert reason_text(reason, GERMAN) == text


def test_planning_still_words_each_reason_that_has_no_slot_like_this():
    files = [path for path in extract.PACKAGE.rglob("*.py") if "output" not in path.parent.parts[-2:]]
    source = " ".join(path.read_text(encoding="utf-8") for path in files)
    plain = [reason.removeprefix("Its street ").rstrip(".") for reason in REASONS if "{" not in reason]
    assert [reason for reason in plain if reason not in source] == []
