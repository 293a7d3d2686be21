"""Small maps that trip up tools of this kind, each with its right answer."""

import json
from pathlib import Path

import pytest

from tests.checker import assert_sound

INPUTS = Path(__file__).parents[1] / "inputs"
WEST, EAST = (47.9991007, 11.0013440), (47.9991007, 11.0040320)


@pytest.mark.parametrize(
    ("name", "options", "length_m", "unserved_m"),
    [
        ("dumbbell", {}, 1200, 0),
        ("dumbbell", {"start": WEST, "end": "anywhere"}, 1000, 0),
        ("dumbbell", {"start": WEST, "end": EAST}, 1000, 0),
        ("dumbbell", {"both_sides": True, "u_turn_penalty": 0}, 2000, 0),
        ("lone-ring", {}, 800, 0),
        ("lone-ring", {"start": (48.0, 11.0020160)}, 800, 0),
        ("lone-ring", {"both_sides": True}, 1600, 0),
        ("no-way-back", {}, 600, 400),
        ("around-the-block", {"area": (10.9999328, 47.9999550, 11.0040992, 48.0000450)}, 1000, 0),
        ("implied-one-ways", {}, 1800, 0),
        ("no-left-turn", {}, 1800, 0),
        ("no-left-turn", {"profile": "bike"}, 1400, 0),
        ("no-u-turn-via-way", {}, 2400, 0),
        ("no-u-turn-via-way", {"skip": ["name=ES Street"]}, 2400, 0),
        ("not-streets", {}, 600, 0),
        ("contraflow", {}, 1800, 0),
        ("contraflow", {"profile": "bike"}, 800, 0),
        ("contraflow", {"profile": "walk"}, 800, 0),
        ("awkward-names", {}, 600, 0),
    ],
)
def test_known_answer(command, name, options, length_m, unserved_m):
    flags = []
    for key, value in options.items():
        flags.append("--" + key.replace("_", "-"))
        if value is not True:
            flags.append(",".join(map(str, value)) if isinstance(value, tuple | list) else value)
    outcome = command("plan", INPUTS / f"{name}.osm", *flags, "--json")

    assert outcome.status == 0, outcome.err
    summary = json.loads(outcome.out)
    assert summary["length_m"] == pytest.approx(length_m, rel=0.005)
    assert summary["unserved_m"] == pytest.approx(unserved_m, rel=0.005)
    assert_sound("tour", INPUTS / f"{name}.osm", **options)
