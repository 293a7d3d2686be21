"""Small cases with known answers, after public reports of faults in tools of this kind."""

import csv
import json
import shlex
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "inputs" / "reported"
with (FOLDER / "cases.tsv").open(encoding="utf-8", newline="") as file:
    CASES = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def figures(result):
    """The result's own fields, and the counts that the cases ask for."""
    routes = result.get("routes", [])
    counts = {"routes": len(routes), "trips": sum(route.get("trips", 0) for route in routes)}
    if Path("tour/stops.csv").exists():
        with Path("tour/stops.csv").open(encoding="utf-8-sig", newline="") as file:
            stops = list(csv.DictReader(file))
        counts["visited"] = sum(bool(stop["route"]) for stop in stops)
        counts["problems"] = sum(bool(stop["problem"]) for stop in stops)
    return result | counts


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['topic']}: {case['command']}")
def test_the_right_result(command, tmp_path, case):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    outcome = command(*shlex.split(case["command"]), "--json", "--quiet")
    if case["right result"].startswith("refuses="):
        assert outcome.status == 1
        assert case["right result"].removeprefix("refuses=") in outcome.err
        return
    assert outcome.status == 0, outcome.err
    found = figures(json.loads(outcome.out))
    for claim in case["right result"].split():
        name, _, value = claim.partition("=")
        if claim == "warns":
            assert "Warning: " in outcome.err
        elif name == "says":
            assert value.replace("_", " ") in Path("tour/tour.csv").read_text(encoding="utf-8-sig")
        elif name.endswith("<"):
            assert found[name[:-1]] <= float(value)
        else:
            assert found[name] == pytest.approx(float(value), rel=0.01), name
